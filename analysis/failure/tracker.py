"""Applying a failure criterion to cycles. The live stop and the reduction both use this code."""

from collections import deque
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..base import Array, Table, first_run, length
from .criteria import Criterion, ends_of, peaks, settled, watched
from .references import FirstStable, Follower, Highest, Median, NamedCycle, Origin, Outlook, Trend

Quantity = Literal["peak", "peak-ratio", "stiffness", "compliance"]

CONSECUTIVE = 3
"""Recorded cycles running that meet a criterion, so that one dropped reading ends no test."""
EVERY_CYCLE_UNTIL = 100_000
GROUPS_PER_E = 1000
"""Beyond that count, thinning groups are 0.1 % wide."""
SMALL_PEAK = 0.1
"""Of the load range. A smaller peak is mostly the servo's error, which is a per cent or two of the range."""

# The thresholds of `auto`, beside its `drop_to`. docs/methods.md gives the rule as a whole.
HALF_THE_SECTION = 0.5
"""E606's 50 % load drop. A crack wedged open takes from both peaks, and so hides from their ratio."""
LOAD_LOST = 0.25
"""Of the highest peak. Neither softening nor a relaxing mean stress takes three quarters of it."""
EASED_OFF = 0.9
"""Of the usual strain or stroke range. Below it the machine, not a crack, has lowered the load."""
PLAINLY_CRACKING = 0.9
"""Half-way to the usual 80 %, and three times the scatter of peaks in a noisy hot test."""

_WORDS = {
    "peak-ratio": "ratio of tensile to compressive peak at or below {drop} of its trend",
    "stiffness": "unloading modulus from tension and the {peak} peak both at or below {drop} of their trends",
    "load-drop": "{peak} peak at or below {drop} of its trend, in a fall that sped up",
    "half-load": "{peak} peak at or below half of its trend, in a fall that sped up",
    "load-lost": "{peak} peak at or below a quarter of the highest",
    "end-of-data": "the data end while the {peak} peak is falling ever faster",
}
_MEASURED_FROM = {"peak-ratio": "ratio", "stiffness": "stiffness", "load-lost": "highest"}
"""For `auto`, the reference behind each sign. All other signs rest on the outlook of the peak."""
_QUANTITIES: dict[str, Quantity] = {
    "ratio": "peak-ratio",
    "peak-ratio": "peak-ratio",
    "stiffness": "stiffness",
    "compliance": "compliance",
}
"""By the name of a reference. All others are of a peak."""


@dataclass(frozen=True)
class Baseline:
    """The value that a fall was measured from."""

    quantity: Quantity
    value: float
    """A peak is in the table's unit, and negative if it is the compressive one."""
    origin: Origin


def cycle_groups(cycle: Array) -> Array:
    """The thinning group of each cycle: its own up to 100,000 cycles, then groups 0.1 % wide."""
    if not len(cycle) or cycle[-1] <= EVERY_CYCLE_UNTIL:
        return cycle.astype(np.int64)
    late = np.log(np.maximum(cycle, EVERY_CYCLE_UNTIL) / EVERY_CYCLE_UNTIL) * GROUPS_PER_E
    return np.where(cycle <= EVERY_CYCLE_UNTIL, cycle, EVERY_CYCLE_UNTIL + 1 + late).astype(np.int64)


@dataclass(frozen=True)
class _Rows:
    cycles: Table
    leads: Array
    began: int

    references: Table = field(default_factory=dict)
    """By name, the value of each reference at each row. NaN where it had none, or the row had nothing to compare."""

    def share(self, name: str, values: Array, reference: Follower) -> Array:
        """The values over their reference: NaN where there is no value, and infinite without a reference."""
        usable = np.isfinite(values)
        shares = np.full(len(values), np.nan)
        if usable.any():
            known = reference(self.cycles["cycle"][usable] - self.began, values[usable], self.leads[usable])
            self.references[name] = shares.copy()
            self.references[name][usable] = known
            shares[usable] = np.divide(values[usable], known, np.full(len(known), np.inf), where=known > 0)
        return shares


class _Sides:
    """Which peaks are too small to judge by: those that were so in most cycles so far."""

    def __init__(self) -> None:
        self._votes = np.zeros((2, 1))

    def __call__(self, rows: _Rows) -> tuple[Array, Array]:
        top, bottom = peaks(rows.cycles)
        least = SMALL_PEAK * (top - bottom)
        counts = rows.leads & np.isfinite(settled(rows.cycles, top))
        # A table without valleys counts as having no compressive peak.
        votes = np.where([top < least, ~(-bottom >= least)], 1, -1) * counts
        tally = self._votes + np.cumsum(votes, axis=1)
        self._votes = tally[:, -1:]
        return tally[0] > 0, tally[1] > 0


def _load_reference(criterion: Criterion) -> Follower:
    if isinstance(criterion.reference, int):
        return NamedCycle(criterion.reference)
    if criterion.reference == "stable":
        return FirstStable(criterion.stable_cycles)
    return Trend() if criterion.reference == "trend" else Highest()


class LifeTracker:
    """Applies a criterion to cycles as they come. How they are cut into tables changes nothing."""

    def __init__(self, criterion: Criterion, began: int = 0) -> None:
        """`began` is the count at which this level did. Its reference counts the cycles from there."""
        self.criterion, self._began = criterion, began
        self.life: int | None = None
        self.level = self.lowest = np.nan
        """As fractions of the reference: the latest value, and the lowest in the latest table."""
        self.measured = False
        """Whether any cycle has had what the criterion watches."""
        self.compressive = False
        """Whether the test has no tensile peak to speak of, and is judged on the compressive one."""
        self.evidence: str = criterion.kind
        """For `auto`, what came nearest to showing a crack in the latest cycle."""
        self.judged: tuple[Array, Array] = np.zeros(0), np.zeros(0)
        """The cycles of the latest table that had what the criterion watches, and their levels."""
        self._run: list[int] = []
        self._recent_rows: deque[tuple[_Rows, int]] = deque(maxlen=CONSECUTIVE)
        self._last, self._group = 0, -1
        self._sides = _Sides()
        self._references: dict[str, Follower] = {}
        self._recent_falls: deque[float] = deque(maxlen=CONSECUTIVE)

    def update(self, cycles: Table) -> int | None:
        """Take more cycles, and return the life once it is known."""
        if self.life is not None or not length(cycles):
            return self.life
        groups = cycle_groups(cycles["cycle"])
        rows = _Rows(cycles, groups != np.concatenate(([self._group], groups[:-1])), self._began)
        self._group = groups[-1]
        no_tension, no_compression = self._sides(rows)
        shares = self._shares(rows, no_tension, no_compression)
        levels = np.fmin.reduce(list(shares.values()))
        usable = np.flatnonzero(~np.isnan(levels))
        if not len(usable):
            return None

        # The margin keeps a value of exactly 80 % from missing by a rounding error.
        met = levels[usable] <= self.criterion.drop_to * (1 + 1e-12)
        complete, run = first_run(met, CONSECUTIVE, len(self._run))
        seen = usable if complete is None else usable[: complete + 1]
        recent, last = self._run + cycles["cycle"][seen[-CONSECUTIVE:]].astype(int).tolist(), seen[-1]
        if complete is not None:
            self.life = recent[-CONSECUTIVE]
        self._run = recent[len(recent) - run :] if complete is None else []
        self._last, self.measured, self.compressive = recent[-1], True, bool(no_tension[last])
        self.level = float(levels[last]) if np.isfinite(levels[last]) else np.nan
        self.judged = cycles["cycle"][seen], levels[seen]
        self.lowest = float(self.judged[1].min())
        self._recent_rows.extend((rows, row) for row in seen[-CONSECUTIVE:].tolist())
        self.evidence = next(name for name, share in shares.items() if share[last] == levels[last])
        return self.life

    def life_at_end(self) -> int | None:
        """The life, given that the data end here because the test was over."""
        if self.life is not None or self._run:
            return self.life if self.life is not None else self._run[0]
        if len(self._recent_falls) == CONSECUTIVE and np.median(self._recent_falls) <= PLAINLY_CRACKING:
            self.evidence = "end-of-data"
            return self._last
        return None

    def baseline(self, life: int | None) -> Baseline | None:
        """The reference as it stood at the life that this tracker gave or, without a life, in the last cycle."""
        name = self.criterion.kind
        if name == "auto":
            name = _MEASURED_FROM.get(self.evidence, "peak") if life else "peak"
        quantity = _QUANTITIES.get(name, "peak")
        sign = -1 if self.compressive and quantity == "peak" else 1
        name = name if sign > 0 else f"-{name}"
        known = [
            (int(rows.cycles["cycle"][row]), float(rows.references[name][row]))
            for rows, row in self._recent_rows
            if name in rows.references and rows.references[name][row] > 0
        ]
        if not known:
            return None
        cycle, level = next((each for each in known if life and each[0] >= life), known[-1])
        own, began = self._references[name].origin(cycle - self._began, level), self._began
        origin = Origin(
            own.kind, own.cycle and own.cycle + began, tuple(each + began for each in own.set_aside)
        )
        return Baseline(quantity, sign * level, origin)

    def words(self) -> str:
        """The rule as it was applied. For `auto`, with the evidence that decided."""
        peak = "compressive" if self.compressive else "tensile"
        if self.criterion.kind != "auto" or not (self.life or self._run or self.evidence == "end-of-data"):
            return self.criterion.words(peak)
        return "auto: " + _WORDS[self.evidence].format(peak=peak, drop=f"{100 * self.criterion.drop_to:g} %")

    def _share(self, rows: _Rows, name: str, values: Array, reference: type[Follower] | None = None) -> Array:
        if name not in self._references:
            self._references[name] = reference() if reference else _load_reference(self.criterion)
        return rows.share(name, values, self._references[name])

    def _peak_share(
        self, rows: _Rows, name: str, no_tension: Array, reference: type[Follower] | None
    ) -> Array:
        """The share of the tensile peak or, where there is none, of the compressive one."""
        top, bottom = (settled(rows.cycles, end) for end in peaks(rows.cycles))
        if not no_tension.any():
            return self._share(rows, name, top, reference)
        tensile = self._share(rows, name, np.where(no_tension, np.nan, top), reference)
        compressive = self._share(rows, f"-{name}", np.where(no_tension, -bottom, np.nan), reference)
        return np.where(no_tension, compressive, tensile)

    def _shares(self, rows: _Rows, no_tension: Array, no_compression: Array) -> dict[str, Array]:
        """Each kind of evidence, scaled so that it shows a failure at `drop_to`."""
        kind, one_sided = self.criterion.kind, no_tension | no_compression
        if kind == "auto":
            return self._signs_of_a_crack(rows, no_tension, one_sided)
        if kind == "load-drop":
            return {kind: self._peak_share(rows, kind, no_tension, None)}
        values = watched(rows.cycles, kind)
        values = np.where(one_sided, np.nan, values) if kind == "peak-ratio" else values
        return {kind: self._share(rows, kind, values, Median)}

    def _signs_of_a_crack(self, rows: _Rows, no_tension: Array, one_sided: Array) -> dict[str, Array]:
        """A crack opens in tension and shuts in compression, and grows ever faster. Softening does neither."""
        cycles, drop_to = rows.cycles, self.criterion.drop_to
        ratio = self._share(
            rows, "ratio", np.where(one_sided, np.nan, watched(cycles, "peak-ratio")), Outlook
        )
        stiffness = self._share(rows, "stiffness", watched(cycles, "stiffness"), Outlook)
        peak = self._peak_share(rows, "peak", no_tension, Outlook)
        highest = self._peak_share(rows, "highest", no_tension, Highest)
        top, bottom = ends_of(cycles, "strain" if "strain_max" in cycles else "position")
        eased = self._share(rows, "stroke", settled(cycles, top - bottom), Outlook) < EASED_OFF
        peak[eased] = highest[eased] = np.inf

        falls = np.fmin(ratio, peak)
        self._recent_falls.extend(falls[~np.isnan(falls)][-CONSECUTIVE:].tolist())
        return {
            "peak-ratio": ratio,
            # A modulus comes from a few samples, so the peak has to bear it out.
            "stiffness": np.maximum(stiffness, peak),
            "load-drop": np.where(one_sided, peak, np.nan),
            "half-load": peak * max(drop_to / HALF_THE_SECTION, 1),
            "load-lost": highest * max(drop_to / LOAD_LOST, 1),
        }


def find_life(cycles: Table, criterion: Criterion | None = None, *, ended: bool = True) -> int | None:
    """The cycle at which a criterion is first met, or None.

    With `ended`, a run shorter than three counts if it reaches the end of the data. Pass False when
    the data are known to stop for another reason, such as a fault.
    """
    tracker = LifeTracker(criterion or Criterion())
    life = tracker.update(cycles)
    return tracker.life_at_end() if ended else life
