"""A controller's external command input, fed sample by sample."""

import numpy as np

from ...analysis.base import Array
from ..specimen import Reversals, monotonic_pieces, steps_from
from .bench import Bench

LARGEST_STEP = 1.5  # V between two samples, beyond which the controller's error detector trips
STILL_SECONDS = 0.1
SMALLEST_CYCLE = 0.05
"""In V, from peak to valley. The small move that tries the control mode is less, and is no cycle."""
UNEVEN = 3
"""A rise and a fall that differ by more than this factor are ramps, and no cycle."""


class ExternalInput:
    """It knows nothing of cycles, so those that bring a fault due are found in the voltage."""

    def __init__(self, bench: Bench, mode: str) -> None:
        self._bench, self._reversals = bench, Reversals()
        self.volts = self.largest_step = 0.0
        self.moved_at = -np.inf
        self._rise = 0.0
        self._rested = False
        """Since the latest turn."""
        bench.frame.set_mode(mode)

    @property
    def moving(self) -> bool:
        return self._bench.time - self.moved_at < STILL_SECONDS

    def follow(self, volts: Array) -> Array:
        """The servo's command for these voltages."""
        bench, steps = self._bench, np.abs(steps_from(self.volts, volts))
        scale = bench.frame.ranges[bench.frame.mode] / 10
        if steps.any():
            self.moved_at = bench.time + (np.flatnonzero(steps)[-1] + 1) / bench.rate
            self.largest_step = max(self.largest_step, float(steps.max()))
            for piece, _ in monotonic_pieces(self.volts, volts):
                if turn := self._reversals.reach(float(volts[piece][-1])):
                    self._turned(*turn, scale)
        if self.largest_step > LARGEST_STEP:
            bench.trip("the command made a step")
        bench.frame.cycling &= self.moving
        self._rested |= not self.moving
        self.volts = float(volts[-1])
        return scale * volts

    def _turned(self, start: float, end: float, peak: bool, scale: float) -> None:
        if peak:
            self._rise = end - start
        elif (fall := start - end) > SMALLEST_CYCLE and 1 / UNEVEN < self._rise / fall < UNEVEN:
            self._bench.frame.cycling = not self._rested  # after a rest, a rise may be an unloading
            self._bench.count(1, scale * (start + end) / 2, scale * fall / 2)
        self._rested = False
