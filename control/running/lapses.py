"""The times in which nobody watched the frame: what the record says of them, and whether the test may go on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from ...daq.machine import Lapse, LapsingMachine
from ...daq.record.model import COUNTED_TO, Event
from ..safety.findings import Findings
from ..safety.state import FrameState
from ..script import Ending, Note

GOES_ON: Final = "goes_on"
WAITS: Final = "waits"
"""The kinds of the events that say so, and the keys in the data of the stop that is returned."""
LONGEST_PAUSE = 600.0
"""Seconds. After a longer one, somebody may have come to a frame that seemed to have stopped for good."""
MOST_RESTARTS, WITHIN_SECONDS = 3, 3600.0
"""Of the test's time. A PC that pauses more often than that needs a person."""


def _doubt_words(doubt: int | None) -> str:
    if doubt is None:
        return (
            "The controller's counter does not follow on from the record, so the cycles that ran unseen cannot be "
            "known. The count may be too low."
        )
    return (
        f"This controller has no counter, and no watcher saw the test end. At most {doubt:,} cycles ran unseen, "
        "and are not counted."
    )


class Lapses:
    def __init__(self, machine: object, count: int, unseen: Sequence[range] = ()) -> None:
        self._machine = machine if isinstance(machine, LapsingMachine) else None
        self.accounted = count
        """The last cycle that the record has, or has been told of."""
        self.longest = 0.0
        """Of the pauses, in seconds."""
        self.count_is_true = True
        self._last_unseen = unseen[-1][-1] if unseen else 0

    def notes(self, count: int = 0) -> list[Note]:
        """Of those since the last call. A `count` that is known besides is accounted for too."""
        lapses = self._machine.take_lapses() if self._machine else []
        lapses += [Lapse(count=count)] if count else []
        return [note for lapse in lapses if (note := self._note(lapse))]

    def _note(self, lapse: Lapse) -> Note | None:
        if lapse.seconds:
            self.longest = max(self.longest, lapse.seconds)
            return Note("hiccup", f"This PC paused for {lapse.seconds:.1f} s", {"seconds": lapse.seconds})
        if lapse.doubt != 0:
            self.count_is_true = False
            return Note("warning", _doubt_words(lapse.doubt), {"code": "unseen-cycles", "most": lapse.doubt})
        if (cycles := lapse.count - self.accounted) <= 0:
            return None
        self.accounted = self._last_unseen = lapse.count
        ran = "One cycle ran unseen. It is" if cycles == 1 else f"{cycles:,} cycles ran unseen. They are"
        message = f"{ran} counted, up to cycle {lapse.count:,}, but no peaks were recorded."
        return Note("warning", message, {"code": "unseen-cycles", "cycles": cycles, COUNTED_TO: lapse.count})

    def as_far_as_seen(self, ending: Ending, count: int) -> Ending:
        """A method knows only the count, and cannot say of unseen cycles that the specimen survived them."""
        if ending.cause != "run-out" or count > self._last_unseen:
            return ending
        message = (
            f"It has run {count:,} cycles, but the last of them unseen. Look whether the specimen is whole."
        )
        return replace(ending, message=message)

    def _reason_to_wait(
        self, findings: Findings, frame: FrameState, unattended: bool, restarts: int
    ) -> str | None:
        if len(findings.heard) > 1:
            return "something else went wrong too"
        if not unattended:
            return "it was held, stopped or waiting for a person, or does not cycle"
        if frame.summary != "unloaded":
            return "the frame is not known to be unloaded"
        if not self.count_is_true:
            return "its count is not known"
        if self.longest > LONGEST_PAUSE:
            return f"the pause was longer than {LONGEST_PAUSE / 60:g} minutes"
        if restarts >= MOST_RESTARTS:
            return f"it has done so {restarts} times within an hour"
        return None

    def going_on(
        self, findings: Findings, frame: FrameState, unattended: bool, events: Sequence[Event], time: float
    ) -> Note | None:
        """For a user who allows it: the note that says whether a test that only paused starts again by itself."""
        if not findings.ending or findings.ending.cause != "lag":
            return None
        lately = sum(event.kind == GOES_ON and time - event.time < WITHIN_SECONDS for event in events)
        if reason := self._reason_to_wait(findings, frame, unattended, lately):
            return Note(WAITS, f"The test does not go on by itself, because {reason}.")
        return Note(GOES_ON, "Nothing else was found wrong, so the test goes on by itself.")
