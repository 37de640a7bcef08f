"""The cycles that ran while no samples showed them: by the controller's counter, or by what it was sent."""

from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter

from ..machine import Lapse
from .interfaces import ControllerStatus

UNSAVED_SECONDS = 1.0
"""What a journal may lack after a crash: the half second between its frames, and a generator's next burst."""
SLACK_SECONDS, SLACK_SHARE = 2.0, 0.01
"""By which the time since a crash, and a controller's frequency, may be off."""


@dataclass(frozen=True)
class Reckoning:
    """A controller without a counter has been sent `cycles`, and will have run them at `moment` by the PC's clock."""

    cycles: float
    moment: float
    hertz: float

    def at(self, moment: float) -> float:
        """The cycles that had run, if the command was cut off then."""
        return self.cycles - max(self.moment - moment, 0.0) * self.hertz


@dataclass(frozen=True)
class Tally:
    """What a rig's driver saves, so that another process can find the count and carry on."""

    start: int | None = None
    """The count at which the latest wave began, for as long as that wave's cycles are not all counted."""
    origin: float | None = None
    """What the controller's counter read then."""
    clock: float = 0.0
    """In seconds since 1970."""
    at_rest: bool = False
    sent: Reckoning | None = None
    """In the cycles of the whole test."""
    command_zero: float | None = None
    """What a command of 0 V stands for, on an external input."""

    @classmethod
    def restored(cls, saved: dict[str, Any]) -> "Tally":
        return TypeAdapter(cls).validate_python(saved)

    def total(self, counter: float | None, halted_at: float) -> int | None:
        """The count of a wave that has been halted, if anything tells it."""
        if counter is not None and self.start is not None and self.origin is not None:
            return self.start + round(counter - self.origin)
        return round(self.sent.at(halted_at)) if self.sent else None

    def missed(
        self, count: int, status: ControllerStatus, hertz: float, now: float, halted_at: float | None
    ) -> Lapse:
        """Against a record of `count` cycles. Only a watcher knows when the command was cut off."""
        if status.counter is not None:
            return self._by_the_counter(count, status, hertz, now)
        if self.at_rest:
            return Lapse(count=count)
        if halted_at is not None:
            return Lapse(count=max(self.total(None, halted_at) or 0, count))
        sent = self.sent.cycles if self.sent else count
        return Lapse(count=count, doubt=max(round(sent) - count, 0) + int(UNSAVED_SECONDS * hertz) + 1)

    def _by_the_counter(self, count: int, status: ControllerStatus, hertz: float, now: float) -> Lapse:
        if self.start is None and not status.cycling:
            return Lapse(count=count)  # the counter is noted a second before each wave, so none has begun
        total = self.total(status.counter, 0.0)
        possible = (1 + SLACK_SHARE) * (now - self.clock + SLACK_SECONDS) * hertz + 2
        if total is None or not count - 1 <= total <= count + possible:
            return Lapse(count=count, doubt=None)  # it has been switched off, or used for something else
        return Lapse(count=max(total, count))
