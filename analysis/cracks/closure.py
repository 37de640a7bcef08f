"""The load at which a crack opens, by the compliance offset of ASTM E647."""

from collections.abc import Sequence

import numpy as np

from ..base import Array

OFFSET = 0.02
"""The compliance offset that E647 suggests for the opening load."""
OPEN_PART = 0.75
"""Of the load range. E647 takes the open crack's compliance from the unloading above it."""


def _slope(x: Array, y: Array) -> float:
    """By least squares. `np.polyfit` spends most of its time on its own checks, and a record has many loops."""
    if len(x) < 4 or not x.max() > x.min():
        return np.nan
    centred = x - x.mean()
    return float(centred @ y / (centred @ centred))


def opening_fraction(loops: Sequence[tuple[Array, Array]]) -> float | None:
    """Where in the load range, from 0 to 1, the loading compliance comes within 2 % of the open crack's.

    `loops` are (load, opening) pairs of like cycles. Each is scaled by its own open compliance, from
    the top quarter of its unloading, and they are pooled against noise. Segments span a tenth of the
    range and overlap by half. None if the crack is open throughout, or noise hides the offset.
    """
    levels, openings = [], []
    for load, opening in loops:
        if not np.ptp(load) > 0 or not np.isfinite(opening).all():
            continue
        start = int(np.argmin(load))
        level, opening = np.roll((load - load[start]) / np.ptp(load), -start), np.roll(opening, -start)
        loading = np.arange(len(level)) <= np.argmax(level)
        top = ~loading & (level >= OPEN_PART)
        if (compliance := _slope(level[top], opening[top])) > 0:
            levels.append(level[loading])
            openings.append((opening[loading] - opening[top].mean()) / compliance + level[top].mean())
    if not levels:
        return None
    level, opening = np.concatenate(levels), np.concatenate(openings)
    middles = np.arange(0.05, 0.96, 0.05)
    offsets = np.array(
        [1 - _slope(level[near], opening[near]) for near in np.abs(level - middles[:, None]) <= 0.05]
    )
    open_ = offsets < OFFSET
    first = int(np.argmax(open_))
    if not open_.any() or first == 0 or not np.nanstd(offsets[-5:]) < 2 * OFFSET:
        return None
    share = (offsets[first - 1] - OFFSET) / (offsets[first - 1] - offsets[first])
    return float(middles[first - 1] + 0.05 * share) if np.isfinite(share) else None
