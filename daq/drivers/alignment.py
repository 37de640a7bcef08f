"""Which sample of a streamed command was going out when a sample of the inputs was taken.

Both run on one clock, but the inputs go on while the output is stopped. So each start shifts one against the other.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...analysis.base import Array

CLOSE_ENOUGH = 2
"""Samples. A cycle has at least 50."""
MOST_TRIES = 8
"""To find the shift. A slow link cannot find it any closer."""


@dataclass
class _Stretch:
    """From one start of the output to the next stop."""

    first: int
    end: int
    shift: float = math.inf
    """The inputs' number for a sample, less the output's. Until it is known, the output is taken to stand."""


class Alignment:
    def __init__(self) -> None:
        self._stretches = [_Stretch(0, 0, 0)]
        self._bounds, self._tries = (-math.inf, math.inf), 0

    @property
    def end(self) -> int:
        """The first sample that the output does not reach, as far as is known."""
        return self._stretches[-1].end

    @end.setter
    def end(self, sample: int) -> None:
        self._stretches[-1].end = sample

    @property
    def unsure(self) -> bool:
        return self._bounds[1] - self._bounds[0] > CLOSE_ENOUGH and self._tries < MOST_TRIES

    @property
    def unplaced(self) -> bool:
        """Whether the output has sent samples since its latest start, and nothing is known of their shift."""
        latest = self._stretches[-1]
        return latest.shift == math.inf and latest.end > latest.first

    def gone_by(self, input: int) -> None:
        """For an output that stopped before its shift was found. Its cycles are then all counted at this input."""
        last = self.end - 1
        self._stretches[-1] = _Stretch(last, self.end, input - last)

    def restart(self, first: int) -> None:
        self._stretches.append(_Stretch(first, first))
        self._bounds, self._tries = (-math.inf, math.inf), 0

    def narrow(self, least: int, most: int) -> None:
        """The shift lies between these."""
        self._bounds = max(least, self._bounds[0]), min(most, self._bounds[1])
        self._stretches[-1].shift, self._tries = sum(self._bounds) // 2, self._tries + 1

    def settle(self, shift: int) -> None:
        self.narrow(shift, shift)

    def outputs(self, inputs: Array) -> Array:
        """For rising numbers of the inputs. Earlier ones are then forgotten."""
        found, latest = np.full(len(inputs), self._stretches[0].first - 1), 0
        for place, stretch in enumerate(self._stretches):
            if (begun := inputs >= stretch.first + stretch.shift).any():
                found[begun], latest = np.minimum(inputs[begun] - stretch.shift, stretch.end - 1), place
        del self._stretches[:latest]
        return found

    def unbroken_since(self, first_output: int, input: int) -> float | None:
        """The input from which the output has run without a rest, since that sample and up to this input."""
        stretch = self._stretches[0]
        if not stretch.first <= input - stretch.shift < stretch.end:
            return None
        return max(first_output, stretch.first) + stretch.shift
