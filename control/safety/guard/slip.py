"""The extensometer has slipped. The servo hides that from the strain signal by moving the actuator."""

import numpy as np

from ....analysis.base import Array, Table, length, take
from ....analysis.failure.judging import CRACKING
from .trip import Trip
from .watch import Check, Seen, Usual, Watch

SHIFT = 0.10
"""Of a channel's range, within a few cycles. Hardening, creep and cracks move it a hundredth as fast."""
LOAD_SHIFT = 0.01
"""Of the load range. A specimen that is strained to other ends answers with other loads, even far into yield."""
PLUGGED_IN = 0.3
"""Of the strain range. A second gauge that moves less is not on the specimen."""
FEWEST = 3
"""Cycles, to know the usual ends by."""


class Slip(Check):
    def __init__(self, watch: Watch) -> None:
        super().__init__(watch)
        self._usual = Usual(("load", "strain", "strain2", "position"))

    def look(self, seen: Seen) -> None:
        if self.watch.mode != "strain" or not self.watch.cycling or not length(seen.rows):
            return
        # Under a spectrum, only its highest cycle is like the one a pass earlier.
        alike = seen.settled if self.watch.wave else seen.settled & (seen.rows["like"] >= 0)
        rows = seen.rows if alike.all() else take(seen.rows, alike)
        if not length(rows):
            return
        if len(self._usual) >= FEWEST and self._slipped(rows):
            message = "The extensometer has slipped: the specimen shifted while the strain reading did not."
            raise Trip("slip", message, "strain")
        self._usual.add(rows)

    def _moves(self, rows: Table, name: str) -> Array:
        """Of each cycle's peak and valley from the usual ones, as shares of the usual range."""
        ends = [rows[f"{name}_{end}"] - self._usual[f"{name}_{end}"] for end in ("max", "min")]
        return np.array(ends) / max(self._usual.span(name), 1e-12)

    def _shifted(self, rows: Table, name: str) -> Array:
        """A crack moves the tensile end alone, and a slip moves both ends the same way."""
        far = SHIFT * self._usual.span(name)
        if not np.abs(rows[f"{name}_min"] - self._usual[f"{name}_min"]).max() > far:
            return np.zeros(1, dtype=bool)
        up, down = self._moves(rows, name)
        return (up * down > 0) & (np.minimum(np.abs(up), np.abs(down)) > SHIFT)

    def _slipped(self, rows: Table) -> bool:
        usual = self._usual
        witness = "strain2" if usual.span("strain2") > PLUGGED_IN * usual.span("strain") else "position"
        if not usual.has(witness) or not (shifted := self._shifted(rows, witness)).any():
            return False
        whole = rows["load_max"] - rows["load_min"] > CRACKING * usual.span("load")
        hidden = np.abs(self._moves(rows, "strain")).max(axis=0) < SHIFT
        # A grip that settles shifts the position too, but the specimen does not feel it.
        felt = (np.abs(self._moves(rows, "load")).max(axis=0) > LOAD_SHIFT) | (witness == "strain2")
        return bool((shifted & whole & hidden & felt).any())
