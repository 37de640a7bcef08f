"""Failure criteria of a strain-controlled test. The live stop and the reduction both use this code."""

import heapq
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .base import Array, InputError, Table, first_run, length

CONSECUTIVE = 3
EVERY_CYCLE_UNTIL = 100_000

Kind = Literal["load-drop", "peak-ratio", "stiffness"]
Watched = Kind | Literal["compliance"]
"""Under load control, "compliance" watches the load range over the displacement range."""
Reference = Literal["highest", "stable", "trend"] | int


@dataclass(frozen=True)
class Criterion:
    """A quantity has fallen *to* `drop_to` of its reference in three recorded cycles running."""

    kind: Watched = "load-drop"
    drop_to: float = 0.8
    reference: Reference = "highest"
    stable_cycles: int = 10

    def __post_init__(self) -> None:
        if not 0 < self.drop_to < 1:
            raise InputError("The drop must be to between 0 % and 100 % of the reference, such as 80 %.")

    def __str__(self) -> str:
        level = f"at or below {100 * self.drop_to:g} % of"
        if self.kind == "compliance":
            return f"displacement range, for the load, {100 / self.drop_to - 100:.3g} % above its median"
        if self.kind == "peak-ratio":
            return f"ratio of tensile to compressive peak {level} its median"
        if self.kind == "stiffness":
            return f"ratio of unloading moduli, tension to compression, {level} its median"
        names: dict[Reference, str] = {
            "highest": "the highest",
            "stable": "the first stable cycle",
            "trend": "the trend of the stable part",
        }
        return f"peak tensile load {level} {names.get(self.reference, f'cycle {self.reference}')}"


def cycle_groups(cycle: Array) -> Array:
    """The thinning group of each cycle: its own up to 100,000 cycles, then groups 0.1 % wide."""
    late = np.log(np.maximum(cycle, EVERY_CYCLE_UNTIL) / EVERY_CYCLE_UNTIL) * 1000
    return np.where(cycle <= EVERY_CYCLE_UNTIL, cycle, EVERY_CYCLE_UNTIL + 1 + late).astype(np.int64)


def peaks(cycles: Table) -> tuple[Array, Array]:
    """The tensile and compressive peaks, as load if the table has it and else as stress."""
    missing = np.full(length(cycles), np.nan)
    name = "load" if "load_max" in cycles else "stress"
    return cycles.get(f"{name}_max", missing), cycles.get(f"{name}_min", missing)


def watched(cycles: Table, kind: Watched) -> Array:
    """The quantity that a criterion watches. NaN where it was not measured or the test was restarting."""
    top, bottom = peaks(cycles)
    if kind == "peak-ratio":
        with np.errstate(divide="ignore", invalid="ignore"):
            values = np.where(bottom < 0, top / -bottom, np.nan)
    elif kind == "compliance":
        travel = cycles.get("position_max", np.nan) - cycles.get("position_min", np.nan)
        values = (top - bottom) / np.where(travel > 0, travel, np.nan)
    elif kind == "stiffness":
        values = cycles.get("stiffness_ratio", np.full(len(top), np.nan))
    else:
        values = top
    return np.where(cycles["settling"] > 0, np.nan, values) if "settling" in cycles else values


class LifeTracker:
    """Applies a criterion to cycles as they come. How they are cut into tables changes nothing.

    Medians, trends and the stable cycle are taken from the first row of each thinning group, which
    every record keeps, so a thinned table gives the same life as the live stream did.
    """

    def __init__(self, criterion: Criterion) -> None:
        self.criterion = criterion
        self.life: int | None = None
        self.reference = np.nan
        self.level = np.nan
        """The latest value as a fraction of the reference."""
        self._run: list[int] = []
        self._group = -1
        self._kept: list[Array] = []
        self._lower: list[float] = []
        self._upper: list[float] = []
        self._line = (np.nan, np.nan)
        self._refit_at = 0

    @property
    def unconfirmed(self) -> int | None:
        """The first cycle of a run, at the end of the data, that is still too short to count."""
        return self._run[0] if self._run else None

    def update(self, cycles: Table) -> int | None:
        """Take more cycles, and return the life once it is known."""
        if self.life is not None or not length(cycles):
            return self.life
        cycle, values = cycles["cycle"], watched(cycles, self.criterion.kind)
        groups = cycle_groups(cycle)
        leads = np.diff(groups, prepend=self._group) != 0
        self._group = groups[-1]
        usable = np.isfinite(values)
        if not usable.any():
            return None
        cycle, values, leads = cycle[usable], values[usable], leads[usable]
        reference = self._references(cycle, values, leads)
        met = (values <= self.criterion.drop_to * reference) & (reference > 0)
        complete, run = first_run(met, CONSECUTIVE, len(self._run))
        last = len(cycle) - 1 if complete is None else complete
        recent = self._run + cycle[max(0, last - CONSECUTIVE) : last + 1].astype(int).tolist()
        self.reference = float(reference[last])
        self.level = float(values[last]) / self.reference if self.reference > 0 else np.nan
        if complete is not None:
            self.life = recent[-CONSECUTIVE]
        self._run = recent[len(recent) - run :] if complete is None else []
        return self.life

    def _references(self, cycle: Array, values: Array, leads: Array) -> Array:
        reference = self.criterion.reference
        if self.criterion.kind != "load-drop":
            return self._medians(values, leads)
        if reference == "highest":
            return np.fmax(np.maximum.accumulate(values), self.reference)
        if reference == "trend":
            return self._trend(cycle, values, leads)
        if np.isfinite(self.reference):
            return np.full(len(values), self.reference)
        if reference == "stable":
            return self._stable(cycle, values, leads)
        known = (cycle >= reference) & leads
        return np.where(np.logical_or.accumulate(known), values[np.argmax(known)], np.nan)

    def _medians(self, values: Array, leads: Array) -> Array:
        lower, upper, median = self._lower, self._upper, self.reference
        medians = []
        for value, counts in zip(values.tolist(), leads.tolist(), strict=True):
            if counts:
                heapq.heappush(upper, -heapq.heappushpop(lower, -value))
                if len(upper) > len(lower):
                    heapq.heappush(lower, -heapq.heappop(upper))
                median = -lower[0] if len(lower) > len(upper) else (upper[0] - lower[0]) / 2
            medians.append(median)
        return np.array(medians)

    def _stable(self, cycle: Array, values: Array, leads: Array) -> Array:
        size = self.criterion.stable_cycles
        history = np.hstack([*self._kept, [cycle[leads], values[leads]]])
        self._kept = [history[:, -size:]]
        if history.shape[1] >= size:
            windows = sliding_window_view(history[1], size)
            steady = np.ptp(windows, axis=1) <= 0.01 * np.abs(windows[:, 0])
            if steady.any():
                first = int(np.argmax(steady))
                return np.where(cycle >= history[0, first + size - 1], history[1, first], np.nan)
        return np.full(len(values), np.nan)

    def _trend(self, cycle: Array, values: Array, leads: Array) -> Array:
        """A line through the cycles from 20 % to 60 % of the count, fitted anew each 10 % of the count."""
        self._kept.append(np.array([cycle[leads], values[leads]]))
        reference = self._line[0] * cycle + self._line[1]
        while len(due := np.flatnonzero(leads & (cycle >= self._refit_at))):
            now = cycle[due[0]]
            self._refit_at = int(1.1 * now) + 1
            history = np.hstack(self._kept)
            self._kept = [history[:, history[0] >= 0.2 * now]]
            x, y = self._kept[0][:, self._kept[0][0] <= 0.6 * now]
            if len(x) >= 4:
                # A dropped reading among a few early cycles would tilt the line.
                sound = np.abs(y - np.median(y)) <= 0.15 * abs(np.median(y))
                if sound.sum() >= 3:
                    self._line = tuple(np.polyfit(x[sound], y[sound], 1))
            reference[due[0] :] = self._line[0] * cycle[due[0] :] + self._line[1]
        return reference


def find_life(cycles: Table, criterion: Criterion | None = None, *, ended: bool = True) -> int | None:
    """The cycle at which a criterion is first met, or None.

    With `ended`, a run shorter than three counts if it reaches the end of the data. Pass False when
    the data are known to stop for another reason, such as a fault.
    """
    tracker = LifeTracker(criterion or Criterion())
    life = tracker.update(cycles)
    return tracker.unconfirmed if life is None and ended else life


def fracture_cycle(cycles: Table) -> int | None:
    """Under load control, the first of the last cycles in which the specimen lost its load or ran away."""
    top, bottom = peaks(cycles)
    span, usual = np.fmax(top - bottom, top), slice(-50, None)
    broken = span < 0.5 * np.nanmedian(span[usual])
    if "position_max" in cycles:
        travel = cycles["position_max"] - cycles["position_min"]
        broken[1:] |= np.abs(travel[1:] - travel[:-1]) > 0.15 * travel[:-1]
    intact = np.flatnonzero(~broken)
    return int(cycles["cycle"][intact[-1] + 1]) if len(intact) and broken[-1] else None
