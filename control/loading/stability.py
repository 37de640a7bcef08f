"""From strain control to load control, for a long test that has become stable and nearly elastic."""

from collections import deque

import numpy as np

from ...analysis.base import Table
from ...config.lcf import LcfTest
from ...config.programme import Stage
from ...config.quoting import quoting
from ...daq.machine import NEVER
from ..script import Note, Script
from ..states import StrainLifeState

OPEN_LOOP = 0.05
"""Plastic over total strain range. A wider loop would ratchet under load control, and heat at a high frequency."""
DRIFT = 0.01
"""Of the load range, between the two halves of the cycles that are looked at."""
LOOKED_AT = 200


class LoadSwitch:
    def __init__(self, test: LcfTest, state: StrainLifeState) -> None:
        self._test, self._state = test, state
        self._rows: deque[tuple[float, ...]] = deque(maxlen=LOOKED_AT)

    @property
    def stage(self) -> Stage | None:
        """The loads, once the switch is made."""
        loads = self._state.loads
        return Stage(loads[0], loads[1], "sine", self._test.loading.load_frequency or 0.0) if loads else None

    def due(self, count: int) -> int:
        """The count of the next try. After a refusal that is twice the last."""
        due = self._test.loading.switch_to_load_at
        if not due or self.stage:
            return NEVER
        while due <= count:
            due *= 2
        return due

    def watch(self, rows: Table) -> None:
        if self._test.loading.switch_to_load_at and not self.stage:
            columns = [
                rows[name][rows["settling"] == 0]
                for name in ("load_min", "load_max", "strain_min", "strain_max")
            ]
            self._rows.extend(zip(*(column.tolist() for column in columns), strict=True))

    def decide(self, count: int) -> Script[bool]:
        rows = np.array(self._rows).reshape(-1, 4)[-max(count // 2, 4) :]
        if len(rows) < 4 or self.stage:
            return False
        earlier, later = (np.median(half, axis=0) for half in np.array_split(rows, 2))
        span = later[1] - later[0]
        plastic = 1 - span / self._test.specimen.area / (self._state.modulus or np.inf) / (
            later[3] - later[2]
        )
        drift = np.abs(later - earlier)[:2].max() / span
        if plastic > OPEN_LOOP or drift > DRIFT:
            why = (
                f"the loop is still open, with {100 * plastic:.0f} % of its strain plastic"
                if plastic > OPEN_LOOP
                else "the peaks still drift"
            )
            message = f"The test stayed in strain control at cycle {count:,}, because {why}."
            yield Note("warning", message, {"code": "switch-refused"})
            return False
        self._state.loads, self._state.switched = (float(later[0]), float(later[1])), count
        unit = quoting("load")
        message = f"Switched to load control, from {unit.number(later[0], 4)} to {unit.text(later[1], 4)}"
        yield Note("switch", message, {"load_min_N": float(later[0]), "load_max_N": float(later[1])})
        return True
