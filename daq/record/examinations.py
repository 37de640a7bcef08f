"""What a person saw on the specimen, added to its record."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

from ...analysis.base import InputError
from .adding import add_entries
from .entries import (
    INVALID,
    LONGEST_TEXT,
    Changes,
    dated,
    examination_changes,
    new_entry,
)
from .fields import Found, Location
from .model import Record
from .store import read_record

PLACES = {
    "gauge": "in the gauge length",
    "knife-edge": "at a knife edge",
    "shoulder": "at a shoulder",
    "grip": "in the grip",
    "other": "elsewhere",
}


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


@dataclass(frozen=True)
class Examination:
    found: Found
    by: str
    location: Location | None = None
    invalid: str | None = None
    """Why the test does not count, if it does not."""
    note: str | None = None
    time: str = field(default_factory=_now)

    def __str__(self) -> str:
        place = f" {PLACES[self.location]}" if self.location else ""
        invalid = f" The test is invalid: {self.invalid.rstrip('.')}." if self.invalid else ""
        return f"{self.by} found the specimen {self.found}{place}.{invalid}{f' {self.note}' if self.note else ''}"

    @property
    def unfit(self) -> str | None:
        """Why fits must leave the specimen out."""
        if self.invalid:
            return f"{self.by} declared the test invalid: {self.invalid.rstrip('.')}"
        return (
            f"it {'broke' if self.found == 'broken' else 'cracked'} in the grip"
            if self.location == "grip"
            else None
        )


def examination_of(record: Record) -> Examination | None:
    if not (seen := record.examination):
        return None
    data = seen.data
    return Examination(
        data["found"], data["by"], data.get("location"), data.get("invalid"), data.get("note"), data["time"]
    )


def checked_examination(typed: Mapping[str, str | None], earlier: Examination | None, valid: bool) -> Changes:
    """The changes that these fields of an `Examination` amount to. `valid` takes an "invalid" back."""
    found, location, invalid = (typed.get(key) for key in ("found", "location", "invalid"))
    state = found or (earlier and earlier.found)
    if state not in get_args(Found) or location not in (None, *get_args(Location)):
        raise InputError(
            "Say whether the specimen is broken, cracked or intact (--found), and choose one of the locations."
        )
    if not (typed.get("by") or "").strip():
        raise InputError("Give the name of the person who examined the specimen.")
    if invalid is not None and not invalid.strip():
        raise InputError("Give the reason why the test is invalid.")
    if invalid and valid:
        raise InputError("A test cannot be both valid and invalid. Say one of the two.")
    if state == "intact" and location:
        raise InputError("An intact specimen has no place of failure. Leave the location out.")
    if any(len(text or "") > LONGEST_TEXT for text in typed.values()):
        raise InputError(f"A name, a reason or a note has at most {LONGEST_TEXT:,} characters.")
    if not (found or location or invalid or typed.get("note") or valid):
        raise InputError(
            "This says nothing new. Say what you found (--found), where, or why the test is invalid."
        )
    return examination_changes(typed) | ({INVALID: None} if valid else {})


def examine(path: str | Path, seen: Examination, *, valid: bool = False) -> Record:
    """Add an entry, and return the record with it. It changes only what it names. `valid` takes an "invalid" back."""
    changes = checked_examination(asdict(seen), None, valid)
    earlier = read_record(path, put_off_loops=True).entries
    add_entries(Path(path), [dated(new_entry(earlier, seen.by, changes), seen.time, earlier)])
    return read_record(path)
