"""The simulated frame running by a clock, shared by the emulated instruments."""

import math
import threading
from collections.abc import Callable

import numpy as np

from ...analysis.base import Array, Table
from ...daq.clock import CLOCK, Clock
from ..frame import Frame

_PIECE = 1000  # samples worked out at once
PROMPT, UNHURRIED = 0.004, 0.05
"""Seconds by which the frame may be behind: for a message that bears on its motion, and for any other."""


class Bench:
    """Hold `lock` while using it. `command` gives the servo's command at an array of times."""

    def __init__(self, frame: Frame, rate: float, clock: Clock = CLOCK) -> None:
        self.frame, self.rate, self.clock = frame, rate, clock
        self.lock = threading.Lock()
        self.command: Callable[[Array], Array] = lambda times: np.full(len(times), frame.command)
        self.listeners: list[Callable[[Table], None]] = []
        self.witnesses: list[Callable[[Table], None]] = []
        """Listeners are given what the transducers sense, and witnesses what is true."""
        self.next_event: Callable[[], float] = lambda: math.inf
        """A time at which the listeners and witnesses have to be called, however long nobody has asked."""
        self.latest = dict.fromkeys(frame.ranges, 0.0)
        self.time = 0.0
        self.cycles = 0
        self._start = clock.now()

    @property
    def behind(self) -> float:
        """The seconds that have yet to be worked out."""
        return self.clock.now() - self._start - self.time

    def advance(self) -> None:
        """Work out the samples up to the present."""
        due = int(self.behind * self.rate)
        while due > 0:
            size, to_event = min(_PIECE, due), (self.next_event() - self.time) * self.rate
            if 0 < to_event < size:
                size = math.ceil(to_event)
            due -= size
            times = self.time + np.arange(1, size + 1) / self.rate
            true = self.frame.drive(self.command(times), 1 / self.rate) | {"time": times}
            self.time = float(times[-1])
            sensed = self.frame.sense(true)
            self.latest = {name: float(values[-1]) for name, values in sensed.items()}
            if self.frame.is_used:  # the cable to the sampler disturbs nothing that the controller reads
                self.latest["load"] = self.frame.reading("load")
            for listener in self.listeners:
                listener(sensed)
            for witness in self.witnesses:
                witness(true)

    def catch_up(self, allowed: float) -> None:
        """Advance, if it is further behind than that many seconds."""
        if self.behind > allowed:
            self.advance()

    def wait(self, seconds: float) -> None:
        """Let go of the lock for a while, and then work out what has happened."""
        self.lock.release()
        try:
            self.clock.sleep(max(seconds, 0.0))
        finally:
            self.lock.acquire()
        self.advance()

    def count(self, begun: int, mean: float, amplitude: float) -> None:
        """Note that cycles have begun, which may bring a fault due."""
        if begun > 0:
            self.cycles += begun
            self.frame.begin_cycle(self.cycles, mean, amplitude)

    def trip(self, reason: str) -> None:
        self.frame.trip = self.frame.trip or reason
