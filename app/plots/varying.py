"""Plots of rainflow counts and programmes."""

import numpy as np

from ...analysis.cycles.rainflow import Counted
from ...config.units import KIND_OF_UNIT
from ...daq.record.model import Record
from ...results import SpecimenResult
from ..text.units import Units
from ..text.varying import matrix, needs_counting
from .cyclic_curve import block_plot
from .model import Axis, Cells, Pen, Plot, Series
from .thinning import MOST_POINTS, few

CLASSES = 24


def count_plots(counted: Counted, unit: str, simulated: bool) -> list[Plot]:
    """`counted` has its largest cycle first."""
    if not len(counted.count):
        return []
    counts, spans, means = matrix(counted, CLASSES)
    x, y = (
        Axis(f"Mean ({unit})", False, means[0], means[-1]),
        Axis(f"Range ({unit})", False, spans[0], spans[-1]),
    )
    grid = Plot(
        "rainflow-matrix", "Rainflow matrix", x, y, [], simulated, cells=Cells(means, spans, counts, "Cycles")
    )
    rows = np.unique(np.geomspace(1, len(counted.count), MOST_POINTS).round().astype(int)) - 1
    total = np.cumsum(counted.count)[rows]
    edges, heights = (
        np.append(min(0.3, total[0] / 2), total.repeat(2)),
        np.append(counted.span[rows].repeat(2), 0),
    )
    x, y = Axis("Cycles of this range or more", log=True), Axis(f"Range ({unit})", low=0)
    return [
        grid,
        Plot("exceedance", "Exceedance", x, y, [Series("trace", "exceedance", edges, heights)], simulated),
    ]


def _error_plot(record: Record, result: SpecimenResult) -> Plot:
    rows = record.cycles
    sound = (rows["settling"] == 0) & (rows["cycle"] < (result.cycles_to_failure or np.inf) - 1)
    series = [
        Series("points", name, few(rows["passes"][sound]), 100 * few(rows[f"{name}_error"][sound]), Pen(slot))
        for slot, name in enumerate(("peak", "valley"))
    ]
    x, y = Axis("Passes", log=True), Axis("Error (% of the range)")
    return Plot("turning-points", "Error of the turning points", x, y, series, result.simulated)


def varying_plots(record: Record, result: SpecimenResult, units: Units) -> list[Plot]:
    if not (varying := result.varying):
        return []
    kind = KIND_OF_UNIT.get(varying.rainflow_unit, "length")
    span, mean, count = np.array([(c.range, c.mean, c.count) for c in varying.rainflow]).reshape(-1, 3).T
    counted = Counted(mean - span / 2, mean + span / 2, count).scaled(units.value(1.0, kind))
    plots = count_plots(counted, units.name(kind), result.simulated) if needs_counting(result) else []
    if varying.turning_points:
        plots.append(_error_plot(record, result))
    if varying.cyclic_curve:
        modulus = getattr(result, "modulus_MPa")  # noqa: B009
        plots.append(block_plot(varying.cyclic_curve, modulus, result.simulated, units))
    return plots
