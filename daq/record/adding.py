"""Writing entries into a record, so that they travel with it."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .entries import EXAMINED, FOUND, INVALID, LOCATION, NOTE, Entry
from .model import Record
from .store import add_events


def as_event(entry: Entry) -> tuple[str, str, Any]:
    """Its kind, message and data. An examination also has the keys that programs have always read from it."""
    if FOUND not in entry.changes:
        return "entry", str(entry), asdict(entry)
    seen = {key.removeprefix(EXAMINED): entry.changes.get(key) for key in (FOUND, LOCATION, INVALID, NOTE)}
    return "examination", str(entry), asdict(entry) | seen


def add_entries(path: Path, entries: Sequence[Entry]) -> None:
    """Those that the record has already are passed over."""

    def missing(record: Record) -> list[tuple[str, str, Any]]:
        known = {entry.id for entry in record.entries}
        return [as_event(entry) for entry in entries if entry.id not in known]

    add_events(path, missing)
