"""What is said and kept when a sealed record was changed by another program, in a way that loses nothing."""

import json
from pathlib import Path
from typing import Any

from ...analysis.base import Notice
from .model import Event, Record
from .seal import differing

LONGEST_SHOWN = 40
"""Characters of a value in a message. A longer one, such as a test file, is only named."""


def how_to_correct(path: Path) -> str:
    name = f'"{path.name}"' if " " in path.name else path.name
    return f"To correct a fact, use `beachmark correct {name} --set KEY=VALUE`, which keeps its history."


def _change_words(key: str, sealed: dict[str, Any], found: dict[str, Any]) -> str:
    name = key if key.isprintable() else ascii(key)
    if key not in found:
        return f"{name} was removed"
    if key not in sealed:
        return f"{name} was added"
    old, new = (json.dumps(values[key]) for values in (sealed, found))
    is_short = max(len(old), len(new)) <= LONGEST_SHOWN
    return f"{name} was changed from {old} to {new}" if is_short else f"{name} was changed"


def note_changed_attributes(record: Record, found: dict[str, Any], path: Path) -> None:
    """The record has its sealed attributes. What was `found` in their place is kept in an event."""
    sealed = dict(record.meta)
    if not (keys := differing(sealed, found)):
        return
    changes = "; ".join(_change_words(key, sealed, found) for key in keys)
    message = (
        f"{path.name} was edited in another program, such as HDFView, or is damaged: {changes}. "
        f"Beachmark ignores that change, and uses what it wrote itself. {how_to_correct(path)}"
    )
    record.notices.append(Notice("record-edited", message))
    time = max((event.time for event in record.events), default=0.0)
    note = f"Attributes that had been changed outside Beachmark were put back: {changes}."
    values = {key: found.get(key) for key in keys}
    record.events.append(Event(time, record.last_cycle, "note", note, {"attributes_found": values}))


def note_unsealed_events(record: Record, covered: int, path: Path) -> None:
    if added := record.events[covered:]:
        kinds = ", ".join(event.kind for event in added)
        message = (
            f"An older Beachmark, or another program, added to the events of {path.name} ({kinds}). What it added "
            "is used, but no checksum covers it yet. Check that it is right. The next tag, correction or "
            "examination brings it under the checksum."
        )
        record.notices.append(Notice("events-unsealed", message))
