"""Whether a strain-controlled test has become so stable and so nearly elastic that load control can take over."""

from collections import deque

import numpy as np

from ...analysis.base import Table
from ...config.quoting import quoting
from ...daq.machine import NEVER
from ..script import Note, Script
from ..states import CyclingState

OPEN_LOOP = 0.05
"""Plastic over total strain range. A wider loop would ratchet under load control, and heat at a high frequency."""
DRIFT = 0.01
"""Of the load range, between the two halves of the cycles that are looked at."""
LOOKED_AT = 200


class Stability:
    def __init__(self, state: CyclingState, area: float) -> None:
        self._state, self._area = state, area
        self.modulus = np.inf
        self._rows: deque[tuple[float, ...]] = deque(maxlen=LOOKED_AT)

    @staticmethod
    def next_try(first: int | None, count: int) -> int:
        """After a refusal it is at twice the last count."""
        due = first or NEVER
        while due <= count:
            due *= 2
        return due

    def watch(self, rows: Table) -> None:
        names = ("load_min", "load_max", "strain_min", "strain_max")
        columns = [rows[name][rows["settling"] == 0].tolist() for name in names]
        self._rows.extend(zip(*columns, strict=True))

    def decide(self, count: int) -> Script[None]:
        """If it is, the state is given its load peaks, which ends the step."""
        rows = np.array(self._rows).reshape(-1, 4)[-max(count // 2, 4) :]
        if len(rows) < 4:
            return
        earlier, later = (np.median(half, axis=0) for half in np.array_split(rows, 2))
        span = later[1] - later[0]
        plastic = 1 - span / self._area / self.modulus / (later[3] - later[2])
        drift = np.abs(later - earlier)[:2].max() / span
        if plastic > OPEN_LOOP or drift > DRIFT:
            why = (
                f"the loop is still open, with {100 * plastic:.0f} % of its strain plastic"
                if plastic > OPEN_LOOP
                else "the peaks still drift"
            )
            message = f"The test stayed in strain control at cycle {count:,}, because {why}."
            yield Note("warning", message, {"code": "switch-refused"})
            return
        self._state.peaks, self._state.switched = (float(later[0]), float(later[1])), count
        unit = quoting("load")
        message = f"Switched to load control, from {unit.number(later[0], 4)} to {unit.text(later[1], 4)}"
        yield Note("switch", message, {"load_min_N": float(later[0]), "load_max_N": float(later[1])})
