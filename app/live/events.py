"""A test's events as JSON: the latest from its monitor, and all of them from its record."""

import contextlib
from collections import deque
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ...control.monitor import Monitor
from ...daq.record.journal import journal_path, read_journal
from ...daq.record.model import Event, Record
from ...daq.record.store import read_record
from ..text.events import event_words, standing_words, with_standing
from ..text.remedies import without_options


def event_json(serial: int, event: Event) -> dict[str, Any]:
    return {
        "serial": serial,
        "time_s": event.time,
        "cycle": event.cycle,
        "kind": event.kind,
        "message": event_words(event),
        "clock": event.data.get("clock"),
    }


def events_json(numbered: Sequence[tuple[int, Event]]) -> list[dict[str, Any]]:
    standing = with_standing(event for _, event in numbered)
    return [
        event_json(serial, event) | {"standing": standing_words(stood)}
        for (serial, _), (event, stood) in zip(numbered, standing, strict=True)
    ]


def latest_warnings(events: Iterable[Event]) -> list[dict[str, Any]]:
    """One of each code, so that a warning which keeps coming does not fill the page."""
    latest = {event.data.get("code"): event for event in events if event.kind == "warning"}
    return [{"text": without_options(event.message), "code": code} for code, event in latest.items()]


def glance_at(path: Path) -> Record:
    """Read a record without finishing it, which would take its lock just when its test may be resumed."""
    with contextlib.suppress(FileNotFoundError):
        if record := read_journal(journal_path(path)):
            return record
    return read_record(path, put_off_loops=True)


def all_events(record: Path) -> dict[str, Any]:
    """With the serial numbers that the test's own monitor has given them."""
    unbounded = Monitor(events=deque())
    for event in glance_at(record).events:
        unbounded.add_event(event)
    return {"events": events_json(unbounded.events)}
