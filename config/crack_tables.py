"""The tables that only the file of a crack test has."""

import math
from typing import Annotated, Literal

from pydantic import StrictBool

from .programme import BlockList, Cycles, Spectrum
from .schema import (
    Count,
    Fraction,
    Frequency,
    Intensity,
    Length,
    Load,
    Rate,
    Ratio,
    Section,
    measured,
)
from .steps import StepKeys, StepList


class Precrack(Section):
    length: Length
    """The crack length at which the test itself begins."""
    start_above: Annotated[float, measured("fraction", -1e-9, 2, "it lies from 0 % to 200 %")] = 0.2
    """How far above the test's first load the pre-cracking starts."""
    step: Annotated[float, measured("fraction", 0.0099, 1, "it lies from 1 % to 100 %")] = 0.05
    """Each reduction of that load."""

    @property
    def factors(self) -> list[float]:
        """Each stage's load over the test's first."""
        stages = math.ceil(math.log1p(self.start_above) / -math.log1p(-self.step) - 1e-9)
        return [(1 + self.start_above) * (1 - self.step) ** stage for stage in range(stages)] + [1.0]


class CrackLevel(Section):
    waveform: Literal["sine", "triangle"] = "sine"
    """The shape of each cycle."""
    max_load: Load | None = None
    """The peak. Or give a load range, or ΔK."""
    load_range: Load | None = None
    """From valley to peak."""
    ratio: Ratio | None = None
    """R, the lowest load over the highest."""
    frequency: Frequency | None = None
    """Cycles in a second."""
    delta_K: Intensity | None = None
    """At the start. It is held there, unless it is shed."""
    max_K: Intensity | None = None
    """Held constant while the range is shed."""


class CrackBlock(CrackLevel, Cycles):
    pass


class CrackStep(CrackLevel, Spectrum, StepKeys):
    steps: Annotated[list["CrackStep"], StepList] | None = None
    """Of a group."""


class CrackLoading(CrackLevel, Spectrum):
    blocks: Annotated[list[CrackBlock], BlockList] | None = None
    """Run in order, and repeated until a stop. A block takes any key of [loading], and its cycles."""
    steps: Annotated[list[CrackStep], StepList] | None = None
    """Run once, in order. A step takes any key of [loading]. The last one lasts until a stop, unless it has an end."""


class Shedding(Section):
    gradient: Annotated[float, measured("gradient", -5, 5, "it lies within ±5 / mm")] | None = None
    """C in ΔK = ΔK₀·exp(C·Δa). Negative sheds; E647 asks for no steeper than -0.08 / mm."""
    start_at: Length | None = None
    """The load is constant until the crack is this long."""
    step: Fraction | None = None
    """In place of a gradient: each reduction of the load."""
    every: Length | None = None
    """The growth between two steps."""


class CrackStop(Section):
    crack_length: Length | None = None
    """Stops at this length; by default 90 % of the way across."""
    rate: Rate | None = None
    """Stops once growth is slower than this."""
    max_rate: Rate | None = None
    """Stops once growth is faster than this."""
    ligament: StrictBool = False
    """Whether to stop where E647's ligament rule fails."""
    max_cycles: Count = 1_000_000_000
    """The test ends here as a run-out."""


class Reduction(Section):
    initial_length: Length | None = None
    """The pre-crack, measured on the broken specimen."""
    final_length: Length | None = None
    """The final crack, measured on the broken specimen."""
    threshold_rate: Rate = 1e-10
    """The rate that defines the threshold."""
