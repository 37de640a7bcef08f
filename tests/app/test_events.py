"""Events for a reader: the time of day, the time standing, and none left out."""

from datetime import UTC, datetime

import pytest
from beachmark.app.text.events import event_grid
from beachmark.control.script import Ask, Observation, answer_to
from beachmark.daq.record.model import Event


def test_the_event_that_ends_a_standstill_says_how_long_it_was():
    story = [
        (100, "pause", {}, ""),
        (102, "rest", {}, ""),
        (200, "hiccup", {"seconds": 1.5}, ""),
        (3702, "continue", {}, "1:00:00"),
        (4000, "reading", {"stood_s": 75}, "0:01:15"),
        (5000, "pause", {}, ""),
        (5001, "continue", {}, ""),  # before the frame had come to rest
        (6000, "pause", {}, ""),
        (6002, "rest", {}, ""),
        (6032, "stop", {}, "0:00:30"),
        (6032, "resume", {"stood_s": 2 * 86400 + 60}, "2 days, 0:01:00"),
        (6500, "rest", {}, ""),  # for the furnace, after which it goes on by itself
        (6510, "soak", {}, ""),
        (9000, "stop", {}, ""),
    ]
    grid = event_grid(Event(time, 0, kind, "words", data) for time, kind, data, _ in story)
    column = grid.header.index("time standing")
    assert [row[column] for row in grid.rows] == [stood for *_, stood in story]


def test_every_event_is_listed_with_its_time_of_day():
    events = [Event(n, n, "note", f"note {n}", {"clock": "2026-03-01T23:30:00+00:00"}) for n in range(3000)]
    rows = event_grid([*events, Event(0, 0, "command", "Stop")]).rows
    assert [row[-1] for row in rows] == [event.message for event in events]
    assert datetime.strptime(rows[0][0], "%Y-%m-%d %H:%M:%S %z") == datetime(2026, 3, 1, 23, 30, tzinfo=UTC)


def test_a_wait_for_an_answer_is_timed():
    script = answer_to(Ask("Read the crack"))
    next(script), next(script)
    script.send(Observation(10.0, 0, False, 0, {}, {}))
    with pytest.raises(StopIteration) as end:
        script.send(Observation(85.0, 0, False, 0, {}, {}, (1.0, 2.0)))
    assert end.value.value == ((1.0, 2.0), 75.0)
