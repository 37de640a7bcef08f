"""The load-controlled test file."""

import math
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from ..analysis.failure.criteria import Criterion
from .common import BaseTest, Envelope
from .programme import BlockList, Cycles, Spectrum, Stage
from .schema import (
    Count,
    Fraction,
    Frequency,
    Length,
    Load,
    Problem,
    Section,
    Stress,
    any_ratio,
    failing,
    measured,
)
from .steps import StepKeys, StepList

LEVEL_KEYS = ("max_stress", "max_load", "stress_range", "load_range", "stress_amplitude")


class StressLevel(Section):
    waveform: Literal["sine", "triangle"] = "sine"
    """The shape of each cycle."""
    max_stress: Stress | None = None
    """The nominal peak. Give one level only: a peak, a range or an amplitude."""
    max_load: Load | None = None
    """The peak, in place of a stress."""
    stress_range: Stress | None = None
    """From valley to peak."""
    load_range: Load | None = None
    """From valley to peak."""
    stress_amplitude: Stress | None = None
    """Half the range."""
    ratio: Annotated[float, BeforeValidator(any_ratio)] = 0.1
    """R, the lowest load over the highest."""
    frequency: Frequency | None = None
    """Cycles in a second."""


class StressBlock(StressLevel, Cycles):
    pass


class StressStep(StressLevel, Spectrum, StepKeys):
    steps: Annotated[list["StressStep"], StepList] | None = None
    """Of a group."""


class StressLoading(StressLevel, Spectrum):
    blocks: Annotated[list[StressBlock], BlockList] | None = None
    """Run in order, and repeated until a stop. A block takes any key of [loading], and its cycles."""
    steps: Annotated[list[StressStep], StepList] | None = None
    """Run once, in order. A step takes any key of [loading]. The last one lasts until a stop, unless it has an end."""


class StressStop(Section):
    max_cycles: Count = 10_000_000
    """The test ends here as a run-out. Fracture always ends it."""
    displacement_rise: Annotated[float, measured("fraction", 0, 100)] | None = None
    """Stops once the actuator's range has grown by this much."""
    crack_length: Length | None = None
    """Stops once an inspection finds a crack this long."""

    @property
    def rule(self) -> Criterion | None:
        return Criterion("compliance", 1 / (1 + self.displacement_rise)) if self.displacement_rise else None


class Initiation(Section):
    stiffness_drop: Fraction = 0.05
    """The loss of stiffness that counts as the start of a crack."""
    crack_length: Length = 0.5
    """The length, seen at an inspection, that counts as the start of a crack."""
    inspect_every: Count | None = None
    """Cycles between pauses to look for a crack."""

    @property
    def rule(self) -> Criterion:
        return Criterion("compliance", 1 - self.stiffness_drop)


class SnTest(BaseTest):
    method: Literal["sn"]
    loading: StressLoading = Field(default_factory=StressLoading)
    stop: StressStop = Field(default_factory=StressStop)
    initiation: Initiation = Field(default_factory=Initiation)

    run_keys = (tuple(f"loading.{key}" for key in LEVEL_KEYS), ("loading.ratio",), ("loading.frequency",))

    @property
    def stage(self) -> Stage:
        return Stage(*self.loads, self.loading.waveform, self.loading.frequency or 0.0)

    @property
    def loads(self) -> tuple[float, float]:
        """The valley and the peak, in N."""
        loading, area = self.loading, self.specimen.area
        if top := loading.max_load or (loading.max_stress or 0) * area:
            return loading.ratio * top, top
        span = loading.load_range or (loading.stress_range or 2 * (loading.stress_amplitude or 0)) * area
        top = span / (1 - loading.ratio)
        return top - span, top

    def problems(self) -> list[Problem]:
        loading, strength = self.loading, self.specimen.tensile_strength
        by_peak = loading.max_load or loading.max_stress
        checks = [
            (
                "loading.ratio",
                by_peak and not -1000 < loading.ratio < 1,
                "has no tensile peak. Give stress_range instead.",
            ),
            (
                "stop.crack_length",
                self.stop.crack_length and not self.initiation.inspect_every,
                "needs inspect_every under [initiation].",
            ),
            (
                "specimen.tensile_strength",
                strength and self.loads[1] > strength * self.specimen.area,
                "is below the test's peak stress. Check both.",
            ),
        ]
        return super().problems() + failing(checks)

    @property
    def channels(self) -> set[str]:
        ends_by_strain = any(step.until.strain is not None for step in self.procedure.steps)
        return super().channels | ({"strain"} if ends_by_strain else set())

    @property
    def crack_span(self) -> tuple[float, float] | None:
        return (0.0, self.stop.crack_length or math.inf) if self.initiation.inspect_every else None

    def own_envelope(self) -> Envelope:
        low, high = self.extremes
        return {"load": (min(low, 0), max(high, 0))}
