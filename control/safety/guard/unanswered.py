"""Under strain control, the strain has moved and the load, which reads nothing, has not."""

import numpy as np

from ....analysis.failure.evidence import NEVER_LOADED, RAIL
from ...script import latest
from .trip import LOADED, load_lost
from .watch import Check, Seen, Watch

OWED = 0.01
"""Of full scale: the load that the strain must have made. Less is within a load cell's zero error."""
FEWEST = 2
"""Cycles, to know that a wave has never had a load."""
_NONE = (np.inf, -np.inf)


class Unanswered(Check):
    """A load cell that died without load never loses one, and would confirm any unloading."""

    per_wave = False

    def __init__(self, watch: Watch) -> None:
        super().__init__(watch)
        self._since: float | None = None
        """The strain when the load last showed anything."""
        self._furthest, self._loads = 0.0, _NONE
        """How far the strain has gone since, and the lowest and the highest load."""

    def look(self, seen: Seen) -> None:
        watch, samples, full = self.watch, seen.block.samples, self.watch.ranges["load"]
        silent = watch.mode == "strain" and abs(samples["load"][-1]) < LOADED * full
        low, high = self._loads = (
            (min(self._loads[0], samples["load"].min()), max(self._loads[1], samples["load"].max()))
            if silent
            else _NONE
        )
        if not (silent and high - low < NEVER_LOADED * full):
            self._since, self._furthest, self._loads = None, 0.0, _NONE
            return
        if abs(strain := latest(samples["strain"])) < RAIL * watch.ranges["strain"]:
            self._since = strain if self._since is None else self._since
            self._furthest = max(self._furthest, abs(strain - self._since))
        at_rest = watch.stopping and not seen.block.busy
        never_loaded = len(watch.usual) >= FEWEST and watch.usual.span("load") < NEVER_LOADED * full
        owed = max(self._furthest, watch.usual.span("strain") * never_loaded) * watch.least_rigidity
        if (at_rest or never_loaded) and owed > OWED * full:
            raise load_lost("The strain has changed, and the load shows nothing of it.")
