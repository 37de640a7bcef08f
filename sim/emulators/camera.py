"""A camera whose release is wired to DTR of a serial port."""

from dataclasses import dataclass

from .bench import PROMPT, Bench
from .handshake import HandshakePort

SHORTEST_PULSE = 0.02
"""Seconds. A camera's remote input passes over anything shorter."""


@dataclass(frozen=True)
class Picture:
    time: float
    load: float
    cycles: int


class Camera(HandshakePort):
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self.pictures: list[Picture] = []
        self.unplugged = False
        self._released: Picture | None = None

    def _line_changes(self, high: bool) -> None:
        bench = self._bench
        if self.unplugged and high:
            raise OSError("the device does not recognise the command")
        with bench.lock:
            bench.catch_up(PROMPT)
            now = bench.time + bench.behind
            if high:
                self._released = Picture(now, bench.frame.true["load"], bench.cycles)
            elif self._released and now - self._released.time >= SHORTEST_PULSE:
                self.pictures.append(self._released)
