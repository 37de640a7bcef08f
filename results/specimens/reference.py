"""What a life was measured from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...analysis.base import Table, finite
from ...analysis.failure.references import Source
from ...analysis.failure.tracker import Baseline
from ...analysis.showing import Shown


@dataclass(frozen=True)
class LifeReference(Shown):
    """The criterion's reference, at the life or at the end. A fracture or a crack that was seen has none."""

    kind: Source | None = None
    cycle: int | None = None
    """None for a line or a median, which no one cycle gives."""
    load_N: float | None = None
    """The peak, which is negative if the compressive one is judged."""
    stress_MPa: float | None = None
    peak_ratio: float | None = None
    modulus_ratio: float | None = None
    stiffness_N_per_mm: float | None = None
    set_aside: Sequence[int] = ()
    """The cycles whose peaks would have moved the reference, and were taken for spikes."""


def _load_and_stress(
    baseline: Baseline, cycles: Table, area: float | None
) -> tuple[float | None, float | None]:
    """A criterion watches the load if the table has it. Without the area, only a row can give the other."""
    value = baseline.value
    if "load_max" not in cycles:
        return value * area if area else None, value
    stresses = cycles.get("stress_max" if value > 0 else "stress_min")
    # With steps, a fall of the mean load has been added back, so the value may be that of no row.
    if stresses is not None and baseline.origin.cycle is not None and "step" not in cycles:
        return value, finite(stresses[np.argmax(cycles["cycle"] == baseline.origin.cycle)])
    return value, value / area if area else None


def life_reference(baseline: Baseline | None, cycles: Table, area: float | None) -> LifeReference:
    if baseline is None:
        return LifeReference()
    value, origin = baseline.value, baseline.origin
    load, stress = _load_and_stress(baseline, cycles, area)
    of_a_peak = baseline.quantity == "peak"
    return LifeReference(
        kind=origin.kind,
        cycle=origin.cycle,
        load_N=load if of_a_peak else None,
        stress_MPa=stress if of_a_peak else None,
        peak_ratio=value if baseline.quantity == "peak-ratio" else None,
        modulus_ratio=value if baseline.quantity == "stiffness" else None,
        stiffness_N_per_mm=load if baseline.quantity == "compliance" else None,
        set_aside=origin.set_aside,
    )
