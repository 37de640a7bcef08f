"""A failure criterion under a level that varies. A step down in level must never read as a load drop."""

import numpy as np

from ..base import Table, last_flagged, length, take
from .criteria import Criterion, peaks, settled
from .tracker import Baseline, LifeTracker


class _MeanShift:
    """Takes out of one level's cycles a fall of the mean load that has followed a change of step.

    A hold relaxes the mean load, and an overload leaves one that relaxes. Both lower the valley with the peak,
    which a crack never does.
    """

    def __init__(self) -> None:
        self._highest, self._valley = -np.inf, np.nan

    def __call__(self, cycles: Table) -> Table:
        top, bottom = (settled(cycles, end) for end in peaks(cycles))
        highest = np.fmax.accumulate(np.append(self._highest, top))
        # The valley is held against that of the highest peak, or against the last before the first change.
        anchors = (top >= highest[1:]) | ((cycles["step_run"] <= 1) & np.isfinite(bottom))
        valleys = np.append(self._valley, bottom)[last_flagged(np.append(True, anchors))]
        self._highest, self._valley = highest[-1], valleys[-1]
        shift = np.fmax(valleys[1:] - bottom, 0)
        return cycles | {name: cycles[name] + shift for name in ("load_max", "load_min")}


class LikeWithLike:
    """One tracker for each value of the column `like`. Without the column, all cycles are alike."""

    def __init__(self, criterion: Criterion, switched: Criterion | None = None) -> None:
        """`switched` is the rule for the cycles of steps that run under another control than the test's own."""
        self.criterion, self._switched = criterion, switched or criterion
        self._fallen_before: dict[int, float] = {}
        self._shifts: dict[int, _MeanShift] = {}
        self._trackers = {0: LifeTracker(criterion)}
        self.latest = self._trackers[0]
        """The one that found the life or, until then, that was last given a cycle."""

    @property
    def life(self) -> int | None:
        return self.latest.life

    @property
    def fallen_before(self) -> float:
        """The share of its reference to which the level before had fallen, when the one that gave the life began."""
        key = next(key for key, tracker in self._trackers.items() if tracker is self.latest)
        return self._fallen_before.get(key, np.nan)

    def baseline(self) -> Baseline | None:
        """Of the level that gave the life. Until one has, none of several levels stands for all."""
        return (
            self.latest.baseline(self.life)
            if self.life or (len(self._shifts) or len(self._trackers)) == 1
            else None
        )

    def update(self, cycles: Table) -> int | None:
        if self.life is not None or not length(cycles):
            return self.life
        if "like" not in cycles:
            return self.latest.update(cycles)
        for key in dict.fromkeys(cycles["like"][cycles["like"] >= 0].astype(int).tolist()):
            alike = take(cycles, cycles["like"] == key)
            is_switched = "switched" in alike and alike["switched"][0] > 0
            if key not in self._trackers:
                self._fallen_before[key] = self.latest.level
                began = int(alike["cycle"][0]) - 1 if "step_run" in alike else 0
                self._trackers[key] = LifeTracker(self._switched if is_switched else self.criterion, began)
            if "step_run" in alike:
                alike = self._shifts.setdefault(key, _MeanShift())(alike)
            life = (tracker := self._trackers[key]).update(alike)
            if (life or np.inf) <= (self.life or np.inf):
                self.latest = tracker
        return self.life
