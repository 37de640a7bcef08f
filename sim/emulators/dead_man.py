"""A controller's interlock input, and a timer relay on a serial port that can hold it closed."""

import math
from collections.abc import Callable

from ...analysis.base import Table
from .bench import PROMPT, Bench
from .handshake import HandshakePort

TRIP = "the dead-man line opened"
SHORTEST_PULSE = 0.02
"""Seconds. A timer relay takes anything shorter for noise."""


class Interlock:
    """An open contact leaves a frame at rest alone. One that moves, or begins to, loses its pressure."""

    def __init__(self, bench: Bench, moving: Callable[[], bool]) -> None:
        self._bench, self._moving = bench, moving
        self.wired = True
        """False for a contact that is wired to nothing, or bypassed."""
        self.opens_at = -math.inf
        """In the frame's time."""
        self.stopped_at: float | None = None
        """When it last stopped the frame."""
        bench.witnesses.append(self._act)
        bench.next_event = lambda: self.opens_at

    @property
    def now(self) -> float:
        return self._bench.time + self._bench.behind

    @property
    def closed(self) -> bool:
        return self.now < self.opens_at

    def _act(self, true: Table) -> None:
        bench = self._bench
        if self.wired and bench.time >= self.opens_at and self._moving() and not bench.frame.trip:
            self.stopped_at = bench.time
            bench.trip(TRIP)


class TimerRelay(HandshakePort):
    """Each rising edge of DTR closes it for `seconds`."""

    def __init__(self, bench: Bench, interlock: Interlock, seconds: float) -> None:
        self._bench, self._interlock, self.seconds = bench, interlock, seconds
        self.held_by: bool | None = None
        """For a relay of the wrong kind, an off-delay: the steady level that keeps it closed."""
        self._rose_at = self._before = -math.inf

    def _line_changes(self, high: bool) -> None:
        interlock = self._interlock
        with self._bench.lock:
            self._bench.catch_up(PROMPT)
            now = interlock.now
            if self.held_by is not None:
                interlock.opens_at = math.inf if high == self.held_by else now + self.seconds
            elif high:
                self._rose_at, self._before = now, interlock.opens_at
                interlock.opens_at = now + self.seconds
            elif now - self._rose_at < SHORTEST_PULSE:
                interlock.opens_at = self._before
