"""The peaks of a wave miss their target."""

import numpy as np

from ....analysis.base import length
from ....config.quoting import quoting
from .trip import Trip
from .watch import FOLLOWING, Check, Run, Seen, Watch


class Following(Check):
    def __init__(self, watch: Watch) -> None:
        super().__init__(watch)
        # An overload is believed sooner than a peak that falls short.
        self._over, self._off = Run(2), Run(3)
        self._previous_target: tuple[float, float] | None = None

    def look(self, seen: Seen) -> None:
        rows, target, mode = seen.rows, seen.status.target, self.watch.mode
        if not (self.watch.wave and target and length(rows)):
            return
        (low, high), top, bottom = target, rows[f"{mode}_max"], rows[f"{mode}_min"]
        allowed, fresh = FOLLOWING * (high - low), rows["cycle"] >= seen.block.steady_from
        if fresh.all():
            self._previous_target = target
        # Until a new level has arrived, the old one is allowed too.
        old_low, old_high = self._previous_target or target
        over = (top > max(high, old_high) + allowed) | (bottom < min(low, old_low) - allowed)
        off = (np.abs(top - high) > allowed) | (np.abs(bottom - low) > allowed)
        if self._over.completed(over) is None and self._off.completed(off[fresh & seen.settled]) is None:
            return
        unit = quoting(mode or "load")
        raise Trip(
            "not-following",
            f"The {mode} peaks, {unit.number(bottom[-1])} and {unit.text(top[-1])}, do not follow the command, "
            f"{unit.number(low)} and {unit.text(high)}. Check the tuning, the pump and the frequency.",
        )
