"""The turning points of a spectrum are missed."""

from collections import deque

import numpy as np

from ....analysis.base import length
from .motion import STILL
from .trip import Trip, load_lost, stands_still
from .watch import FOLLOWING, Check, Seen, Watch

MISSES, AMONG = 3, 10
"""Cycles. A small one may lie near its target by chance, so the misses need not come in a row."""


class TurningPoints(Check):
    def __init__(self, watch: Watch) -> None:
        super().__init__(watch)
        self._missed: deque[bool] = deque(maxlen=AMONG)

    def look(self, seen: Seen) -> None:
        rows = seen.rows
        if not length(rows) or "peak_error" not in rows or not self.watch.cycling:
            return
        errors = np.maximum(np.abs(rows["peak_error"]), np.abs(rows["valley_error"]))
        for row, missed in enumerate((errors > FOLLOWING).tolist()):
            self._missed.append(missed)
            if missed and sum(self._missed) >= MISSES:
                raise self._trip({name: float(values[row]) for name, values in rows.items()})

    def _trip(self, cycle: dict[str, float]) -> Trip:
        mode, travel, (low, high) = self.watch.mode or "load", self.watch.travel, self.watch.ends
        still = cycle[f"{mode}_max"] - cycle[f"{mode}_min"] < STILL * (high - low)
        if (
            still
            and travel
            and cycle[f"{travel}_max"] - cycle[f"{travel}_min"] > 2 * STILL * self.watch.usual.span(travel)
        ):
            return (
                load_lost("The load stands still while the frame moves.")
                if mode == "load"
                else stands_still(mode)
            )
        message = (
            f"The {mode} misses the spectrum's turning points by over {100 * FOLLOWING:.0f} % of its range."
        )
        return Trip("not-following", f"{message} Check the tuning, the pump and the frequency.")
