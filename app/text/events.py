"""A record's events for a reader: when each happened, and how long the frame stood."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from ...daq.record.model import Event
from .document import Grid, filled_columns
from .remedies import without_options
from .units import count, duration


def with_standing(events: Iterable[Event]) -> Iterator[tuple[Event, float | None]]:
    """Each with the seconds for which the frame had stood, if it is the one that ended a hold, a wait or a stop."""
    held, resting_since = False, None
    for event in events:
        stood = event.data.get("stood_s")
        if event.kind == "pause":
            held = True
        elif event.kind == "rest" and held:  # a rest for the furnace has no event at its end
            resting_since = event.time
        elif event.kind in ("continue", "stop", "resume"):
            if resting_since is not None and event.kind != "resume":
                stood = event.time - resting_since
            held, resting_since = False, None
        yield event, stood


def standing_words(seconds: float | None) -> str:
    return "" if seconds is None else str(timedelta(seconds=round(seconds)))


def event_words(event: Event) -> str:
    # A traceback belongs in the record, not on a network or in a report.
    return "See the record." if event.kind == "error" else event.message


def _time_of_day(event: Event) -> str:
    """In this PC's time zone. It is named each time, because summer time may end during a test."""
    clock = event.data.get("clock") or event.data.get("time")
    try:
        return f"{datetime.fromisoformat(clock or '').astimezone():%Y-%m-%d %H:%M:%S %z}"
    except ValueError:
        return ""


def event_grid(events: Iterable[Event]) -> Grid:
    """All but the commands to the machine."""
    rows = [
        {
            "time of day": _time_of_day(event),
            "test time": duration(event.time),
            "cycle": count(event.cycle),
            "kind": event.kind,
            "time standing": standing_words(stood),
            "event": without_options(event_words(event)),
        }
        for event, stood in with_standing(events)
        if event.kind not in ("command", "level")
    ]
    return filled_columns(rows)
