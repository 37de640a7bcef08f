"""A controller's interlock input, and a timer relay on a serial port that can hold it closed."""

import math
import socket
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from ...analysis.base import Table
from .bench import PROMPT, Bench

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


class TimerRelay:
    """Each rising edge of DTR closes it for `seconds`. It has as much of a pyserial port as its users need."""

    baudrate, bytesize, parity, stopbits = 9600, 8, "N", 1
    rts = cts = dsr = ri = cd = xonxoff = rtscts = False

    def __init__(self, bench: Bench, interlock: Interlock, seconds: float) -> None:
        self._bench, self._interlock, self.seconds = bench, interlock, seconds
        self.held_by: bool | None = None
        """For a relay of the wrong kind, an off-delay: the steady level that keeps it closed."""
        self._high, self._rose_at, self._before = False, -math.inf, -math.inf

    @property
    def dtr(self) -> bool:
        return self._high

    @dtr.setter
    def dtr(self, high: bool) -> None:
        interlock = self._interlock
        with self._bench.lock:
            self._bench.catch_up(PROMPT)
            if high == self._high:
                return
            self._high, now = high, interlock.now
            if self.held_by is not None:
                interlock.opens_at = math.inf if high == self.held_by else now + self.seconds
            elif high:
                self._rose_at, self._before = now, interlock.opens_at
                interlock.opens_at = now + self.seconds
            elif now - self._rose_at < SHORTEST_PULSE:
                interlock.opens_at = self._before

    def close(self) -> None:
        """The system lowers the lines of a port that is closed, also when its process has died."""
        self.dtr = False

    def reset_input_buffer(self) -> None:
        """No data travel on this port."""

    reset_output_buffer = reset_input_buffer

    def serve(self, client: socket.socket) -> None:
        """By RFC 2217, which carries a port's handshake lines over a network."""
        from serial.rfc2217 import PortManager

        connection: Any = SimpleNamespace(write=client.sendall)
        manager = PortManager(self, connection)  # pyright: ignore[reportArgumentType]
        try:
            while data := client.recv(1024):
                list(manager.filter(data))
        finally:
            self.close()
