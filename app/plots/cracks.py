"""Crack length against cycles."""

import numpy as np

from ...analysis.base import Table, length
from ...results import CrackResult
from ..text.units import Units
from .model import Axis, Pen, Plot, Series
from .thinning import few

MOST_MARKED = 200
"""Readings. More would run together, and are drawn as a line alone."""
Marks = dict[str, list[tuple[int, float]]]
"""By what they are, the cycles and crack lengths of the places that stand out."""


def length_plot(history: Table, simulated: bool, units: Units, marks: Marks | None = None) -> Plot:
    before, series = history.get("precrack", np.zeros(length(history))) > 0, []
    for rows, role, pen in ((before, "pre-cracking", Pen("faint")), (~before, "test", Pen(0))):
        if not rows.any():
            continue
        x, y = few(history["cycle"][rows]), few(units.value(history["length"][rows], "length"))
        part = "data" if role == "test" else "unfitted"
        series.append(Series("trace", role, x, y, pen, part))
        if length(history) <= MOST_MARKED:
            series.append(Series("points", role, x, y, pen, part, named_by="nothing"))
    for slot, (role, places) in enumerate((marks or {}).items(), 1):
        if places:
            x, y = np.transpose(places)
            series.append(Series("points", role, x, units.value(y, "length"), Pen(slot)))
    y = Axis(units.label("Crack length", "length"))
    return Plot("crack-length", "Crack length against cycles", Axis("Cycles"), y, series, simulated)


def retardation_plots(result: CrackResult, units: Units) -> list[Plot]:
    """Against the crack length, since ΔK may hardly change through an overload's wake."""
    if not result.overloads:
        return []
    series = []
    for slot, role in enumerate(("free", "retarded")):
        rates = [r for r in result.rates if ("retarded" in r.flags) == bool(slot) and r.rate_m_per_cycle > 0]
        lengths, speeds = np.array([(r.crack_length_mm, r.rate_m_per_cycle) for r in rates]).reshape(-1, 2).T
        x, y = units.value(lengths, "length"), units.value(speeds, "growth rate")
        series += [Series("points", role, x, y, Pen(slot))] if rates else []
    x, y = Axis(units.label("Crack length", "length")), Axis(units.label("da/dN", "growth rate"), log=True)
    return (
        [Plot("retardation", "Growth rate against crack length", x, y, series, result.simulated)]
        if series
        else []
    )
