"""Cycles at one level, and the pass that blocks or a spectrum repeat."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..analysis.base import Array
from ..analysis.cycles.rainflow import Counted, rainflow
from .schema import Count, Fraction, Name, Section

MAX_BLOCKS = 1000
MAX_POINTS = 10_000_000
ALTERNATIVES = (
    {
        "max_stress",
        "max_load",
        "stress_range",
        "load_range",
        "stress_amplitude",
        "strain_range",
        "strain_amplitude",
        "max_strain",
        "delta_K",
        "max_K",
    },
    {"frequency", "strain_rate"},
)
"""A block or a step that gives one key of a set replaces whichever of them [loading] has."""
BlockList = Field(min_length=1, max_length=MAX_BLOCKS)


class Spectrum(Section):
    """The keys of [loading] that name a spectrum."""

    spectrum: Annotated[str, Field(min_length=1, max_length=1000)] | None = None
    """A file of turning points or a sampled history, beside the test file. It repeats until a stop."""
    spectrum_column: Name | None = None
    """Its column, where it has several."""
    gate: Fraction | None = None
    """Reversals of a spectrum that are smaller than this share of its range are left out."""


class Cycles(Section):
    cycles: Count
    """How long the block lasts."""


def overlaid(loading: dict[str, Any], block: dict[str, Any]) -> dict[str, Any]:
    """The keys of [loading] as they are during a block or a step."""
    replaced = {key for keys in ALTERNATIVES if keys & block.keys() for key in keys}
    return {
        key: value
        for key, value in (loading | block).items()
        if key in block or key not in {*replaced, "blocks", "steps"}
    }


@dataclass(frozen=True)
class Stage:
    """Cycles at one level, in the units of the channel in control."""

    low: float
    high: float
    shape: Literal["sine", "triangle"]
    frequency: float
    hold_at_max: float = 0.0
    hold_at_min: float = 0.0
    cycles: int = 0


@dataclass(frozen=True)
class Programme:
    """One pass. A spectrum has one stage, which spans it."""

    stages: tuple[Stage, ...]
    points: Array | None = None
    """Of a spectrum: a valley and a peak for each cycle."""

    @property
    def cycles(self) -> int:
        return sum(stage.cycles for stage in self.stages)

    @property
    def extremes(self) -> tuple[float, float]:
        return min(stage.low for stage in self.stages), max(stage.high for stage in self.stages)

    def counted(self) -> Counted:
        """The rainflow cycles of one pass among many."""
        if self.points is not None:
            return rainflow(self.points.ravel(), repeating=True).merged()
        # Only a block's first and last cycles meet its neighbours, so it need not be written out.
        written = [[stage.high, stage.low] * min(stage.cycles, 2) for stage in self.stages]
        others = np.array([(stage.low, stage.high, stage.cycles - 2) for stage in self.stages])
        return (rainflow(np.concatenate(written), repeating=True) + Counted(*others.T)).merged()
