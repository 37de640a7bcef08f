"""The latest samples at full rate, kept so that a trip can be judged."""

from collections import deque
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ...analysis.base import Array, Table, join, last_seconds, length, take
from ...analysis.failure.evidence import RAIL, Evidence
from ...daq.machine import Spectrum
from .guard.watch import Watch

PERIODS = 10
"""No check needs more than four cycles to trip, which leaves several from before."""
SECONDS, LEAST_SECONDS = 5.0, 0.5
"""Without cycles, and under a fast wave."""
MOST_SAMPLES = 500_000
FEWEST_BLOCKS = 3
"""However old they are, since a machine that works in bursts leaves gaps between them."""
OVERLAP_SECONDS = 0.1
"""At rest. They are judged again with what follows, so that no loss falls between two judgings."""
NEAR_RAIL = 0.9
"""Of full scale. A channel that travels to the end of its range is further out than this just before."""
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


def _leapt_to_its_end(values: Array, full_scale: float) -> bool:
    """A transducer that has failed so is no witness of how the frame moved."""
    railed = np.abs(values) >= RAIL * full_scale
    first = int(np.argmax(railed))
    return bool(railed[first] and (first == 0 or abs(values[first - 1]) < NEAR_RAIL * full_scale))


@dataclass(frozen=True)
class _Mark:
    time: float
    mode: str


@dataclass(frozen=True)
class Case:
    """What is to be judged. It shares nothing that changes, so a thread may take it."""

    blocks: tuple[_Kept, ...]
    names: tuple[str, ...]
    mark: _Mark
    symptom: str
    ranges: dict[str, float]

    def evidence(self) -> Evidence:
        parts = [
            {name: kept.samples[name] for name in self.names}
            | dict(zip(("low", "high"), kept.commanded(), strict=True))
            for kept in self.blocks
        ]
        samples = take(join(parts), slice(-2 * MOST_SAMPLES, None))
        for name in samples.keys() & {"position", "opening", "strain"}:
            if _leapt_to_its_end(samples[name], self.ranges[name]):
                del samples[name]
        return Evidence(samples, self.mark.time, self.mark.mode, self.symptom, self.ranges["load"])


class RecentSamples:
    """It keeps the blocks themselves, and copies nothing until it is asked."""

    def __init__(self, watch: Watch) -> None:
        self._watch, self._size = watch, 0
        self._blocks: deque[_Kept] = deque()
        self._seconds = SECONDS
        self._mark: _Mark | None = None

    def add(self, samples: Table) -> None:
        motion = self._watch.motion
        self._blocks.append(
            _Kept(samples, self._watch.ends, motion if isinstance(motion, Spectrum) else None)
        )
        self._size += length(samples)
        if self._mark:
            return
        period = getattr(motion, "period", None)
        self._seconds = max(PERIODS * period, LEAST_SECONDS) if period else max(SECONDS, self._seconds)
        oldest = samples["time"][0] - self._seconds
        while (len(self._blocks) > FEWEST_BLOCKS and self._blocks[0].samples["time"][-1] < oldest) or (
            len(self._blocks) > 1 and self._size > MOST_SAMPLES
        ):
            self._size -= length(self._blocks.popleft().samples)

    def latest(self, seconds: float) -> Table:
        recent = list(
            takewhile(lambda kept: kept.samples["time"][-1] > self._now - seconds, reversed(self._blocks))
        )
        samples = join([kept.samples for kept in reversed(recent)])
        return samples and last_seconds(samples, seconds)

    @property
    def _now(self) -> float:
        return float(self._blocks[-1].samples["time"][-1])

    def mark(self, mode: str | None) -> None:
        """Note that the frame is being stopped, and drop nothing more until it has been judged."""
        if self._blocks and not self._mark:
            self._mark = _Mark(self._now, mode or "")

    def case(self, symptom: str, mode: str | None, unplugged: tuple[str, ...]) -> Case | None:
        self.mark(mode)
        ranges = self._watch.ranges
        names = tuple(
            name for name in CHANNELS if name in ("time", "cycle", *ranges) and name not in unplugged
        )
        return self._mark and Case(tuple(self._blocks), names, self._mark, symptom, ranges)

    def close(self, case: Case | None) -> None:
        """What comes next is no part of that motion, and must not be compared with it."""
        self._mark = None
        oldest = case.blocks[-1].samples["time"][-1] - OVERLAP_SECONDS if case else np.inf
        while self._blocks and (
            self._blocks[0].samples["time"][-1] <= oldest or self._blocks[0].samples["cycle"].any()
        ):
            self._size -= length(self._blocks.popleft().samples)
