"""The latest samples at full rate, kept so that a trip can be judged."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ...analysis.base import Array, Table, join, length, take
from ...daq.machine import Spectrum
from .guard.watch import Watch

PERIODS = 10
"""No check needs more than four cycles to trip, which leaves several from before."""
SECONDS, LEAST_SECONDS = 5.0, 0.5
"""Without cycles, and under a fast wave."""
MOST_SAMPLES = 500_000
FEWEST_BLOCKS = 3
"""However old they are, since a machine that works in bursts leaves gaps between them."""
CHANNELS = ("time", "cycle", "load", "position", "opening", "strain")


@dataclass(frozen=True)
class _Kept:
    samples: Table
    ends: tuple[float, float]
    spectrum: Spectrum | None

    def commanded(self) -> tuple[Array, Array]:
        """The low and the high end of each sample's cycle."""
        cycle = self.samples["cycle"]
        if not self.spectrum:
            return np.full(len(cycle), self.ends[0]), np.full(len(cycle), self.ends[1])
        points, place = self.spectrum.points, cycle - 1 - self.spectrum.origin
        own, following = points[place % len(points)], points[(place + 1) % len(points)]
        return np.minimum(own[:, 0], following[:, 0]), own[:, 1]


class Hindsight:
    """It keeps the blocks themselves, and copies nothing until it is asked."""

    def __init__(self, watch: Watch) -> None:
        self._watch, self._size = watch, 0
        self._blocks: deque[_Kept] = deque()
        self._seconds = SECONDS
        self.tripped_at: float | None = None

    def add(self, samples: Table) -> None:
        motion = self._watch.motion
        self._blocks.append(
            _Kept(samples, self._watch.ends, motion if isinstance(motion, Spectrum) else None)
        )
        self._size += length(samples)
        if self.tripped_at is not None:
            return
        period = getattr(motion, "period", None)
        self._seconds = max(PERIODS * period, LEAST_SECONDS) if period else max(SECONDS, self._seconds)
        oldest = samples["time"][0] - self._seconds
        while (len(self._blocks) > FEWEST_BLOCKS and self._blocks[0].samples["time"][-1] < oldest) or (
            len(self._blocks) > 1 and self._size > MOST_SAMPLES
        ):
            self._size -= length(self._blocks.popleft().samples)

    def samples(self, unplugged: tuple[str, ...]) -> Table:
        names = [
            name
            for name in CHANNELS
            if name in ("time", "cycle", *self._watch.ranges) and name not in unplugged
        ]
        parts = [
            {name: kept.samples[name] for name in names}
            | dict(zip(("low", "high"), kept.commanded(), strict=True))
            for kept in self._blocks
        ]
        return take(join(parts), slice(-2 * MOST_SAMPLES, None))
