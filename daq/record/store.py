"""Opening and creating records on disk."""

import contextlib
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from ...analysis.base import InputError, Notice
from ...config.paths import check_name, file_trouble
from ...config.text import read_head
from .fields import EventData
from .folding import fold
from .hdf5 import SIGNATURE, append_event, read_hdf5, write_hdf5
from .journal import append_to_journal, journal_path, read_journal
from .model import Event, Record
from .sharing import Held, discard

FRESH_SECONDS = 3
"""A live journal grows twice a second."""
LOCK_SECONDS = 0.2
"""Long enough for a reader that is only trying the lock to let go of it."""
TURN_SECONDS = 5.0
"""Long enough for somebody else to finish adding an entry to a large record."""
FURTHER_LOOKS = (0.005, 0.015)
"""Seconds before each. Another reader who is trying a lock has it for an instant, and its owner has it throughout."""


def is_record(path: Path) -> bool:
    return journal_path(path).exists() or read_head(path, len(SIGNATURE)) == SIGNATURE


def _lock_path(path: Path) -> Path:
    return path.with_name(path.name + ".lock")


def _is_taken(lock_file: Path) -> bool:
    from filelock import FileLock, Timeout

    if not lock_file.exists():
        return False
    try:
        with FileLock(lock_file, timeout=0):
            return False
    except Timeout:
        return True


def is_held(lock_file: Path) -> bool:
    """Whether its owner lives. The system releases a dead process's lock."""
    for pause in FURTHER_LOOKS:
        if not _is_taken(lock_file):
            return False
        time.sleep(pause)
    return _is_taken(lock_file)


def being_written(path: Path) -> bool:
    """Where we may not even try the writer's lock, a fresh journal has to do."""
    try:
        return is_held(_lock_path(path))
    except OSError:
        return time.time() - journal_path(path).stat().st_mtime < FRESH_SECONDS


def _finish(path: Path) -> list[Notice]:
    """Fold in the journal of a test that ended while another program held its file, if that can be done now."""
    try:
        with record_lock(path, 0):
            # Read again, because the test may have been resumed and ended since.
            if (record := read_journal(journal_path(path))) and record.ending and not record.notices:
                fold(record, path, 0)
    except Held:
        message = (
            f"Another program has {path.name} open, so the test's data are still in {journal_path(path).name}. "
            "Nothing is lost. Close that program and keep both files together. Beachmark finishes the record "
            "when it next reads it."
        )
        return [Notice("file-held", message)]
    except (InputError, OSError, RuntimeError):
        pass  # its writer is at work, or this reader may not write here
    return []


def read_record(path: str | Path, *, put_off_loops: bool = False) -> Record:
    """Read a finished, interrupted or still-running record, without disturbing its writer."""
    path = Path(path)
    journal, notices = journal_path(path), []
    # The journal may vanish at any moment, once its writer has folded it into the file.
    with contextlib.suppress(FileNotFoundError):
        if record := read_journal(journal):
            if record.ending is None:
                record.running = being_written(path)
                state = "is still running" if record.running else "did not end cleanly, and may have run on"
                record.notices.append(
                    Notice("unfinished", f"The test {state}. This was read from its journal.")
                )
            elif not record.notices:
                record.notices += _finish(path)
            return record
        message = f"{journal.name} is damaged from its start, so what was recorded in it is lost."
        notices.append(Notice("journal-damaged", message))
    if read_head(path, len(SIGNATURE)) != SIGNATURE:
        raise InputError(
            f"{path}: not a Beachmark record. A table has to be brought in first (`beachmark import`)."
        )
    record = read_hdf5(path, put_off_loops=put_off_loops)
    if not notices and record.meta.get("in_progress"):
        message = f"The test's data are in {journal.name}, which is not beside this file. Copy it here too."
        notices.append(Notice("journal-missing", message))
    record.notices += notices
    return record


def refuse_existing(path: Path) -> None:
    check_name(path)
    for taken in (path, journal_path(path)):
        if taken.exists():
            raise InputError(f"{taken} already exists, and is never overwritten. Choose another name (-o).")


@contextlib.contextmanager
def exclusive(lock_file: Path, refusal: str, seconds: float = LOCK_SECONDS) -> Iterator[None]:
    """Hold a lock that the system releases if this process dies."""
    from filelock import FileLock, Timeout

    lock = FileLock(lock_file, timeout=seconds, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(refusal) from None
    except OSError as error:
        raise InputError(file_trouble(error, lock_file.parent)) from None
    try:
        yield
    finally:
        # POSIX lets a held file be removed, which leaves no gap for another process; Windows refuses.
        discard(lock_file, 0)
        lock.release()


def record_lock(path: Path, seconds: float = LOCK_SECONDS) -> contextlib.AbstractContextManager[None]:
    refusal = f"{path} is being written by another Beachmark process. Stop that one first."
    return exclusive(_lock_path(path), refusal, seconds)


def write_record(record: Record, path: str | Path) -> None:
    """Store a record under a name that is not yet taken."""
    check_name(path := Path(path))
    with record_lock(path):
        refuse_existing(path)
        write_hdf5(record, path)


def add_events(path: Path, make: Callable[[Record], Sequence[tuple[str, str, EventData]]]) -> None:
    """Add events after the test. `make` gives the kind, message and data of each, and nobody else writes meanwhile.

    If this is interrupted, each event is there whole or not at all.
    """
    if not is_record(path):
        read_record(path)  # to refuse it, before a lock file is made beside it
    journal = journal_path(path)
    with record_lock(path, LOCK_SECONDS if journal.exists() else TURN_SECONDS):
        record = read_record(path, put_off_loops=True)
        if record.meta.get("in_progress"):
            raise InputError(f"{path}: {record.notices[0].message}")
        time = max((event.time for event in record.events), default=0.0)
        for kind, message, data in make(record):
            event = Event(time, record.last_cycle, kind, message, data)
            if journal.exists() and read_journal(journal):
                append_to_journal(journal, event)
            else:
                append_event(path, event)


def add_event(path: Path, kind: str, message: str, data: EventData) -> None:
    add_events(path, lambda record: [(kind, message, data)])
