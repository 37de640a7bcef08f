"""A channel is at the end of its range, or gives no readings."""

import numpy as np

from ....analysis.failure.evidence import RAIL
from .trip import Trip
from .watch import Check, Excursion, Run, Seen, Watch

MISSING = 5
"""Samples running. A busy link drops one or two."""


class Readings(Check):
    """Each channel trips once, so that one which stays lost hides no other."""

    per_wave, takes_glances = False, True

    def __init__(self, watch: Watch) -> None:
        super().__init__(watch)
        self._rails = {name: Excursion(scale) for name, scale in watch.ranges.items()}
        self._missing = {name: Run(MISSING) for name in watch.ranges}
        self._tripped: set[str] = set()

    def look(self, seen: Seen) -> None:
        for name, scale in self.watch.ranges.items():
            if name in seen.status.unplugged or name in self._tripped or name not in seen.raw:
                continue
            at_once = (
                seen.glance and abs(seen.raw[name][-1]) >= RAIL * scale
            )  # a controller's reading has no spikes
            if at_once or self._rails[name].found(seen.raw[name], -RAIL * scale, RAIL * scale) is not None:
                self._tripped.add(name)
                raise Trip("saturated", f"The {name} channel is at the end of its range.", name)
            if self._missing[name].completed(np.isnan(seen.raw[name])) is not None:
                self._tripped.add(name)
                raise Trip("dead-channel", f"The {name} channel gives no readings.", name)
