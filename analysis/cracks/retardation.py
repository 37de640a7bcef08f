"""How long a crack is held back after its peak load has fallen, and over what length.

It is measured against the specimen's own growth, and assumes no model of retardation. Lengths are in mm.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from ..base import Array, Table, join, length, run_starts, take
from .differentiation import secant, thin
from .geometry import Geometry, delta_k
from .measured_growth import SPACING

FINE_SPACING = 0.05
"""Between the points that follow a recovery, unless the readings are too noisy for it. A plastic zone is about 1 mm."""
NEARBY_RATES = 12
"""On either side, to which the free growth is fitted. Over these 3 mm, any growth curve is straight."""
FEWEST_RATES, SAME_RATIO = 2, 0.1
NARROW, USUAL_EXPONENT = 1.1, 3.0
"""Rates whose ΔK spans less than this factor show no slope, and are given that of most metals."""
SLOWED, RECOVERED = 0.8, 0.9
"""Of the free rate. Single rates scatter by a tenth."""
SHOWS_WITHIN = 0.5
"""A retardation that has not shown after this much growth, or three points, is too small to have a length."""
TAIL = (0.01, 0.25)
"""The shares of the delay that are still to come, over which the end of the recovery is extrapolated."""
CLEAR = 1.25
"""Times the length to the first recovered rate, from where the crack is taken to grow freely."""


@dataclass(frozen=True)
class Retardation:
    delay: float | None
    """In cycles. None if the crack did not recover, or there is no free growth to compare with."""
    length: float | None
    free_from: float | None
    """The crack length from which rates are sound again."""


UNKNOWN = Retardation(None, None, None)


def free_rates(readings: Table, geometry: Geometry) -> Table:
    """Secants in mm/cycle, within each stretch of readings that nothing has retarded."""
    edges, parts = np.append(run_starts(readings["step"]), length(readings)), []
    for start, end in itertools.pairwise(edges):
        part = _points(take(readings, slice(start, end)), SPACING)
        _, lengths, rates = secant(part["cycle"], part["length"])
        top, bottom = ((part[name][1:] + part[name][:-1]) / 2 for name in ("load_max", "load_min"))
        found = {"delta_k": delta_k(geometry, top, bottom, lengths), "ratio": bottom / top, "rate": rates}
        parts.append(take(found, rates > 0))
    return join(parts)


def _points(readings: Table, spacing: float) -> Table:
    """A gauge's readings are averaged, and an operator's stand as they are."""
    readings = {name: readings[name].astype(float) for name in ("cycle", "length", "load_max", "load_min")}
    is_dense = np.ptp(readings["length"]) < spacing / 2 * (length(readings) - 1)
    points = thin(readings, spacing) if is_dense else readings
    return take(points, run_starts(points["cycle"]))


def _free_cycles(points: Table, rates: Table, geometry: Geometry) -> Array:
    """That the crack would have needed from the first point to each, by a power law through the free rates."""
    spans, speeds = np.log(rates["delta_k"]), np.log(rates["rate"])
    exponent = np.polyfit(spans, speeds, 1)[0] if np.ptp(spans) > np.log(NARROW) else USUAL_EXPONENT
    own = np.log(delta_k(geometry, points["load_max"], points["load_min"], points["length"]))
    slowness = np.exp(-speeds.mean() - exponent * (own - spans.mean()))
    return np.append(0, np.cumsum(np.diff(points["length"]) * (slowness[1:] + slowness[:-1]) / 2))


def _first_recovered(growth: Array, taken: Array, free: Array) -> float | None:
    """The growth at which the rate is back. Zero if it never fell, and None if it never came back."""
    share = np.diff(free) / np.maximum(np.diff(taken), 1)
    early = (growth[:-1] < SHOWS_WITHIN) | (np.arange(len(share)) < 3)
    if not (slowed := early & (share < SLOWED)).any():
        return 0.0 if growth[-1] >= SHOWS_WITHIN else None
    back = np.flatnonzero((share >= RECOVERED) & (np.arange(len(share)) > np.argmax(slowed)))
    return float(growth[back[0]]) if len(back) else None


def _end_of_the_recovery(growth: Array, to_come: Array, roughly: float) -> float:
    """A rate that comes back at a steady pace leaves a delay that falls as the square of the growth still needed."""
    tail = (to_come > TAIL[0]) & (to_come < TAIL[1]) & (growth <= roughly)
    if tail.sum() < 3:
        return roughly
    slope, intercept = np.polyfit(growth[tail], np.sqrt(to_come[tail]), 1)
    return float(np.clip(-intercept / slope, growth[tail][-1], CLEAR * roughly)) if slope < 0 else roughly


def retardation(
    after: Table, cycle: float, crack_length: float, before: Table, geometry: Geometry
) -> Retardation:
    """`after` are the readings from the fall at this cycle and length to the next. `before` are earlier free rates."""
    if length(after) < 2 or not length(before):
        return UNKNOWN
    ratio = np.median(after["load_min"] / after["load_max"])
    before = take(take(before, np.abs(before["ratio"] - ratio) < SAME_RATIO), slice(-NEARBY_RATES, None))
    if length(before) < FEWEST_RATES:
        return UNKNOWN
    points = _points(take(after, after["cycle"] > cycle), FINE_SPACING)
    start = take(points, slice(1)) | {"cycle": np.array([cycle]), "length": np.array([crack_length])}
    points = join([start, points])
    growth, taken = points["length"] - crack_length, points["cycle"] - cycle
    roughly = _first_recovered(growth, taken, _free_cycles(points, before, geometry))
    if roughly is None:
        return UNKNOWN
    clear = max(CLEAR * roughly, SHOWS_WITHIN * (not roughly))
    later = take(
        free_rates(take(after, after["length"] > crack_length + clear), geometry), slice(NEARBY_RATES)
    )
    lag = taken - _free_cycles(points, join([before, later]), geometry)
    first = int(np.argmax(growth >= clear)) if growth[-1] >= clear else len(growth) - 1
    delay = float(np.median(lag[first:][growth[first:] <= growth[first] + SHOWS_WITHIN]))
    if not roughly or delay <= 0:
        return Retardation(delay, None, crack_length)
    return Retardation(delay, _end_of_the_recovery(growth, 1 - lag / delay, roughly), crack_length + clear)
