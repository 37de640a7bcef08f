"""A record as a display reads it."""

import contextlib
from pathlib import Path

from ...daq.record.journal import journal_path, read_journal
from ...daq.record.model import Record
from ...daq.record.store import read_record


def glance_at(path: Path) -> Record:
    """Without finishing the record, which would take its lock just when its test may be resumed."""
    with contextlib.suppress(FileNotFoundError):
        if record := read_journal(journal_path(path)):
            return record
    return read_record(path, put_off_loops=True)
