"""Writing entries into a record, so that they travel with it."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .entries import EXAMINED, FOUND, INVALID, LOCATION, NOTE, Entry
from .fields import EventData
from .model import Record
from .store import add_events


def as_event(entry: Entry) -> tuple[str, str, EventData]:
    """Its kind, message and data. An examination also has the keys that programs have always read from it."""
    data = EventData(**asdict(entry))
    if FOUND not in entry.changes:
        return "entry", str(entry), data
    seen: Any = {
        key.removeprefix(EXAMINED): entry.changes.get(key) for key in (FOUND, LOCATION, INVALID, NOTE)
    }
    return "examination", str(entry), data | seen


def add_entries(path: Path, entries: Sequence[Entry]) -> None:
    """Those that the record has already are passed over."""

    def missing(record: Record) -> list[tuple[str, str, EventData]]:
        known = {entry.id for entry in record.entries}
        return [as_event(entry) for entry in entries if entry.id not in known]

    add_events(path, missing)
