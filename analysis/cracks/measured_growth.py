"""A crack history reduced to rates against ΔK, each flagged by the validity rules of ASTM E647."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from ..base import Array, InputError, Notice, Table, join, length, run_starts, take
from .differentiation import secant, seven_point, thin
from .geometry import Geometry, delta_k
from .growth_curve import History, Lies
from .rate_methods import Bias, IntegratedLaw, integrated_law
from .straight_part import where_rates_lie

RateMethod = Literal["secant", "seven-point"]
LOAD_STEP = 0.02
"""A larger change between two readings is a step in load."""
SPACING = 0.25
"""In mm: E647's least growth between readings. Half of it is used where the load changes, to keep five in a decade."""
CONTINUOUS = 0.75
"""If more than this share of the readings differ in load, the load was following the crack."""

FEWEST_FOR_SEVEN = 12
"""Readings. Seven points give six rates fewer, which must leave enough to fit."""
SYMMETRY = 0.025
"""Of the width: E647's largest difference between the two tips of an M(T) specimen."""

RULES = {
    "growth": "the crack did not grow",
    "geometry": "the crack length is outside the range of the K formula",
    "ligament": "the ligament is too small to stay elastic",
    "faces": "the front and back lengths differ by more than a quarter of the thickness",
    "symmetry": "the two tips differ by more than 2.5 % of the width",
    "precrack": "the crack is still too close to the notch",
    "source": "the file marks it as invalid",
    "closed": "the residual stress, as given, would keep the crack shut",
    "retarded": "the crack was still held back by a higher load before",
}
SLOW_START = Notice(
    "slow-start", "The crack started more slowly than its ΔK explains. Fits leave those rates out."
)


@dataclass(frozen=True)
class CrackSpecimen:
    geometry: Geometry
    yield_strength: float | None = None
    notch_length: float | None = None
    notch_height: float | None = None

    @property
    def shortest_precrack(self) -> float:
        return max(0.1 * self.geometry.thickness, self.notch_height or 0.0, 1.0)


@dataclass(frozen=True)
class Growth:
    points: Table
    """cycles, length (mm), delta_k and k_max (MPa√m), ratio, rate (m/cycle), and the number of its stretch."""
    broken: dict[str, Array]
    """For each rule that could be checked, which points break it."""
    method: str
    bias: Bias | None = None
    """Of that method, on readings this far apart."""

    @property
    def valid(self) -> Array:
        return ~np.logical_or.reduce(list(self.broken.values()))


def _place(history: Table, row: int) -> str:
    return f"line {history['line'][row]:.0f}" if "line" in history else f"cycle {history['cycle'][row]:,.0f}"


def _check(history: Table, geometry: Geometry) -> None:
    lengths, limit = history["length"], geometry.full_length
    for flags, problem in (
        ((lengths <= 0) | (lengths >= limit), f"the crack length must lie between 0 and {limit:g} mm"),
        (np.diff(history["cycle"], prepend=-np.inf) < 0, "the cycle count goes back"),
        (
            history["load_max"] <= np.maximum(history["load_min"], 0),
            "the peak load is not above zero and the valley",
        ),
    ):
        if flags.any():
            raise InputError(
                f"{_place(history, int(np.argmax(flags)))}: {problem}. Check the row and its units."
            )


def _steps(history: Table, notices: list[Notice]) -> Array:
    """A number for each stretch of readings with no step in load."""
    if "step" in history:
        return history["step"]
    span = history["load_max"] - history["load_min"]
    changed = np.abs(np.diff(np.log([history["load_max"], span]), axis=1)).max(axis=0, initial=0) > LOAD_STEP
    if len(changed) > 2 and changed.mean() > CONTINUOUS:
        message = (
            "The load differs at nearly every reading, so it was taken to change continuously between them."
        )
        notices.append(Notice("load-changes", message))
        changed[:] = False
    return np.concatenate(([0], np.cumsum(changed)))


def _stretches(history: Table, dense: bool | None, increment: float, notices: list[Notice]) -> list[Table]:
    edges = np.append(run_starts(_steps(history, notices)), length(history))
    if dense is None:
        dense = length(history) > 50 and np.ptp(history["length"]) / length(history) < increment / 4
    stretches = []
    for start, end in itertools.pairwise(edges):
        part = take(history, slice(start, end))
        firsts = run_starts(part["cycle"])
        if len(firsts) < length(part):
            place = _place(part, int(np.argmin(np.diff(part["cycle"]) > 0)) + 1)
            notices.append(
                Notice("repeated-cycles", f"At {place} a cycle count repeats; its lengths were averaged.")
            )
            part = {k: np.add.reduceat(v, firsts) / np.diff(firsts, append=len(v)) for k, v in part.items()}
        if dense:
            part = thin(part, increment)
        elif (shrinks := np.diff(part["length"]) < 0).any():
            place = _place(part, int(np.argmax(shrinks)) + 1)
            notices.append(
                Notice("crack-shrinks", f"At {place} the crack is shorter than before. Check the reading.")
            )
        stretches.append(part)
    return stretches


def _rates(part: Table, method: RateMethod, stretch: int) -> Table:
    cycles, lengths, rate = (secant if method == "secant" else seven_point)(part["cycle"], part["length"])
    others = {
        name: (part[name][1:] + part[name][:-1]) / 2 if method == "secant" else part[name][3 : 3 + len(rate)]
        for name in ("load_max", "load_min", "gap", "tips")
    }
    return {
        "cycles": cycles,
        "length": lengths,
        "rate": rate / 1000,
        "stretch": np.full(len(rate), stretch),
    } | others


def _span_at(part: Table, geometry: Geometry) -> Callable[[Array], Array]:
    """ΔK at any length, in a stretch of constant load."""
    top, bottom = (np.median(part[end]) for end in ("load_max", "load_min"))
    return partial(delta_k, geometry, top, bottom)


def _after_slow_start(part: Table, geometry: Geometry, notices: list[Notice]) -> Table:
    """The readings of a stretch at constant load, from where they follow a law."""
    _, middles, rates = secant(part["cycle"], part["length"])
    grew = np.flatnonzero(rates > 0)
    history = History(middles[grew], np.zeros(len(grew)))
    lies = where_rates_lie(_span_at(part, geometry)(middles[grew]), rates[grew] / 1000, history)
    if not len(slow := grew[lies == Lies.AFTER_THE_START]):
        return part
    notices.append(SLOW_START)
    return take(part, slice(slow[-1] + 1, None))


def _chosen_method(law: IntegratedLaw | None, constant: bool) -> RateMethod:
    """Seven points smooth the readings, but only where the rate changes little among them."""
    bias = law and law.bias("seven-point")
    too_few = law and bias and len(law.lengths) < FEWEST_FOR_SEVEN
    return "seven-point" if constant and not (too_few or (bias and bias.matters)) else "secant"


def _is_cut_up(stretches: list[Table]) -> bool:
    """Whether seven points would lose most of the rates, since they give none near either end of a stretch."""
    sizes = np.array([length(part) for part in stretches])
    return len(sizes) > 2 and bool(np.maximum(sizes - 6, 0).sum() < (sizes - 1).sum() / 2)


def _differences(history: Table, geometry: Geometry) -> Table:
    """Between the two faces, and between the two tips. With one tip, its left and right are its faces."""
    faces, sides = (
        np.abs(history[one] - history[other])
        if {one, other} <= history.keys()
        else np.full(length(history), np.nan)
        for one, other in (("front", "back"), ("left", "right"))
    )
    return (
        {"gap": faces, "tips": sides}
        if geometry.two_tips
        else {"gap": np.fmax(faces, sides), "tips": sides * np.nan}
    )


def _points(
    stretches: list[Table],
    geometry: Geometry,
    asked: RateMethod | None,
    constant: bool,
    notices: list[Notice],
) -> tuple[Table, str, Bias | None]:
    """The rates, the name of the method that gave them, and its bias."""
    law, longest = None, max(range(len(stretches)), key=lambda at: length(stretches[at]))
    if constant:
        steady = _after_slow_start(stretches[longest], geometry, notices)
        law = integrated_law(steady["cycle"], steady["length"], _span_at(steady, geometry))
    method, readings = (
        asked or _chosen_method(law, constant and not _is_cut_up(stretches)),
        length(stretches[longest]),
    )
    if method == "seven-point" and 2 <= readings < 7:
        message = (
            f"The seven-point method needs 7 readings at one load, and there are {readings}; used the secant."
        )
        notices.append(Notice("few-readings", message))
        method = "secant"
    parts = [_rates(part, method, number) for number, part in enumerate(stretches)]
    bias = law and law.bias(method)
    if not (law and bias and bias.matters and not asked and method == "secant"):
        return join(parts) or parts[0], method, bias
    for part, rates in zip(stretches, parts, strict=True):
        rates["rate"] = rates["rate"] * replace(law, lengths=part["length"]).secant_correction()
    return join(parts), "corrected secant", None


def reduce_growth(
    history: Table,
    specimen: CrackSpecimen,
    notices: list[Notice],
    method: RateMethod | None = None,
    dense: bool | None = None,
    spacing: float | None = None,
) -> Growth:
    """`history` has cycle, length, load_max and load_min, and may have front, back, left, right, step and line.

    Without a `method`, the readings choose it. `dense` says whether to thin them first; None decides by
    their spacing. They are thinned to E647's spacing, unless another is given.
    """
    geometry = specimen.geometry
    names = ("cycle", "length", "load_max", "load_min", "step", "line")
    history = {name: history[name].astype(float) for name in names if name in history} | _differences(
        history, geometry
    )
    _check(history, geometry)
    span = history["load_max"] - history["load_min"]
    constant = not len(span) or np.ptp(np.percentile(span, [2, 98])) <= LOAD_STEP * np.median(span)
    spacing = spacing or (SPACING if constant else SPACING / 2)
    stretches = _stretches(history, dense, spacing, notices) if len(span) else []
    points, used, bias = _points(
        stretches or [history], geometry, method, constant and bool(stretches), notices
    )
    if not length(points):
        notices.append(Notice("few-readings", "There are no two readings of a growing crack at one load."))
    top, bottom, gap, tips = (points.pop(name) for name in ("load_max", "load_min", "gap", "tips"))
    fraction = points["length"] / geometry.full_length
    crack = np.clip(points["length"], 1e-6, 0.9999 * geometry.full_length)
    points |= {"delta_k": delta_k(geometry, top, bottom, crack), "k_max": geometry.intensity(top, crack)}
    low, high = geometry.valid_fraction
    broken = {"growth": points["rate"] <= 0, "geometry": (fraction < low - 1e-9) | (fraction >= high)}
    if specimen.yield_strength:
        broken["ligament"] = ~geometry.ligament_holds(top, crack, specimen.yield_strength)
    if np.isfinite(gap).any():
        broken["faces"] = gap > 0.25 * geometry.thickness
    if np.isfinite(tips).any():
        broken["symmetry"] = tips > SYMMETRY * geometry.width
    if specimen.notch_length:
        broken["precrack"] = crack - specimen.notch_length < specimen.shortest_precrack
    return Growth(points | {"ratio": bottom / top}, broken, used, bias)


def corrected(lengths: Array, first: float, initial: float | None, final: float | None) -> Array:
    """Lengths stretched linearly so that the reading `first`, and the last one, match the broken specimen."""
    start = first if initial is None else initial
    if final is None:
        return lengths + start - first
    if final <= start or lengths[-1] <= first:
        raise InputError(f"The final crack length must exceed the initial one, {start:.2f} mm.")
    return start + (lengths - first) * (final - start) / (lengths[-1] - first)
