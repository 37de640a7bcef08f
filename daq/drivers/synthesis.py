"""Turning segments into the samples of a streamed command, and remembering which cycle each belongs to."""

import bisect
from collections.abc import Iterator

import numpy as np

from ...analysis.base import Array
from ..segments import PATHS, Segment

_ROUNDING = 1e-9  # of a sample


class Synthesizer:
    """Holds its level while it has no segments. Time carries over between them, so the frequency is exact."""

    def __init__(self, rate: float, level: float, count: int) -> None:
        self.rate, self.level, self.made = rate, level, 0
        self._source: Iterator[Segment] | None = None
        self._segment: Segment | None = None
        self._start = level
        self._elapsed = 0.0  # samples into the segment
        # From each of these samples on: the cycle in progress (or 0), and the cycles completed.
        self._indices, self._cycles, self._completed = [0], [0], [count]
        self.moving_since: int | None = None
        self.still_from = 0

    @property
    def playing(self) -> bool:
        return self._source is not None

    @property
    def count(self) -> int:
        return self._completed[-1]

    def play(self, source: Iterator[Segment]) -> None:
        self._source, self._segment, self._start, self._elapsed = source, None, self.level, 0.0
        self.moving_since = self.made

    def halt(self) -> None:
        """Stay at the latest sample."""
        self._rest(self.made, self.count)

    def take_back(self, at: int, level: float) -> None:
        """Forget the samples from `at` on, and stay at `level`. A cycle that ended just before is complete."""
        completed = self._completed[max(bisect.bisect_right(self._indices, at) - 1, 0)]
        kept = max(bisect.bisect_left(self._indices, at), 1)
        del self._indices[kept:], self._cycles[kept:], self._completed[kept:]
        self.made, self.level = at, level
        self._rest(at, completed)

    def end_of_cycle(self, at: int) -> int | None:
        """The first sample after the cycle that this sample is in, if that has been made."""
        later = bisect.bisect_right(self._indices, at)
        return self._indices[later] if later < len(self._indices) else None

    def progress(self, period: float) -> tuple[float, int]:
        """The cycles that have been made, with their fraction, and the sample at which those end."""
        if not self._cycles[-1]:
            return self.count, self._indices[-1]
        return self.count + (self.made - self._indices[-1]) / (period * self.rate), self.made

    def _rest(self, index: int, completed: int) -> None:
        self._source = self._segment = None
        self.still_from = index
        self._mark(index, 0, completed)

    def _mark(self, index: int, cycle: int, completed: int) -> None:
        if (cycle, completed) != (self._cycles[-1], self._completed[-1]):
            self._indices.append(index)
            self._cycles.append(cycle)
            self._completed.append(completed)

    def _next_segment(self, index: int) -> Segment | None:
        if self._source is None:
            return None
        segment, running = next(self._source, None), self._cycles[-1]
        completed = running if running and (not segment or segment.cycle != running) else self.count
        if segment:
            self._mark(index, segment.cycle, completed)
        else:
            self.level = self._start
            self._rest(index, completed)
        return segment

    def render(self, size: int) -> Array:
        samples, filled = np.empty(size), 0
        while filled < size:
            segment = self._segment = self._segment or self._next_segment(self.made + filled)
            if segment is None:
                samples[filled:] = self.level
                break
            span = segment.seconds * self.rate
            count = min(size - filled, int(span - self._elapsed + _ROUNDING))
            if count > 0:
                part = (self._elapsed + 1 + np.arange(count)) / span
                samples[filled : filled + count] = self._start + (segment.target - self._start) * PATHS[
                    segment.path
                ](part)
                self._elapsed, filled = self._elapsed + count, filled + count
            if span - self._elapsed < 1 - _ROUNDING:
                self._segment, self._start, self._elapsed = None, segment.target, self._elapsed - span
        self.made, self.level = self.made + size, float(samples[-1])
        return samples

    def stamps(self, indices: Array) -> tuple[Array, int]:
        """The cycle of each of these samples, and the count at the last. Earlier samples are then forgotten."""
        marks = np.maximum(np.searchsorted(self._indices, indices, side="right") - 1, 0)
        last = int(marks[-1])
        stamps, count = np.array(self._cycles, dtype=np.int64)[marks], self._completed[last]
        del self._indices[:last], self._cycles[:last], self._completed[:last]
        return stamps, count
