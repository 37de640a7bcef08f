"""The strain-controlled test, after ASTM E606."""

from collections import deque
from typing import Any, cast

import numpy as np

from ...analysis.base import Table, length
from ...analysis.failure.levels import LikeWithLike
from ...config.lcf import LcfTest
from ...config.testfile import Test
from ...daq.machine import NEVER, Fault, MachineInfo, Mode, SetMode
from ..loading.stepping import Stepping
from ..script import Ending, Note, Observation, Script, Status, StopRules, move, soak, until_idle
from ..states import StrainLifeState, restored

ZEROED = 0.05, 1e-4
"""An extensometer off zero by this share of the range, and this strain, would shift the mean strain noticeably."""
FIRST_STEP = 0.25, 0.5
"""The share of the check's load tried first, and its tolerance: enough to catch a wrong scale or sign."""


class StrainLifeMethod:
    def __init__(self, test: LcfTest, saved: dict[str, Any], cycles: Table) -> None:
        self.state = state = restored(StrainLifeState, saved)
        self.test, self.status = test, Status()
        self._levels: deque[tuple[int, float]] = deque(maxlen=30)
        (rules := self.rules_for(test)).update(cycles)
        (self._life,) = rules.trackers
        self._after = rules.after
        self._loading = Stepping(test, state.cycling, self.status, cycles)

    def rules_for(self, test: Test) -> StopRules:
        test, switched = cast(LcfTest, test), self.state.cycling.switched
        rule = test.rule_under_load if switched else test.stop.rule
        return StopRules((LikeWithLike(rule, test.rule_under_load),), switched)

    def change(self, test: Test, rules: StopRules | None) -> None:
        self.test = cast(LcfTest, test)
        self._loading.change(test)
        if rules:
            self._apply(rules)

    def _apply(self, rules: StopRules) -> None:
        (self._life,), self._after = rules.trackers, rules.after
        self._levels.clear()

    def script(self, machine: MachineInfo) -> Script[Ending]:
        if self.state.modulus is None:
            yield from self._check_modulus(machine)
        self._loading.stability.modulus = self.state.modulus or np.inf
        seen = yield None
        if ending := self._ending(seen):
            return ending
        yield from self._loading.begin(machine, seen, NEVER, soft=bool(seen.count))
        while True:
            seen = yield None
            if self._after != self.state.cycling.switched:  # no cycle before the switch counts
                self._apply(self.rules_for(self.test))
            if length(seen.rows):
                self._life.update(seen.rows)
                self._report(seen)
            if ending := self._ending(seen):
                return ending
            yield from self._loading.follow(seen)

    def _ending(self, seen: Observation) -> Ending | None:
        if self._life.life is not None:
            cause = (
                "displacement"
                if self._life.latest.criterion.kind == "compliance"
                else self.test.stop.criterion
            )
            return Ending("failed", cause, f"Cycle {self._life.life}: {self._life.latest.words()}.")
        if seen.count >= self.test.stop.max_cycles:
            return Ending("run-out", "run-out", f"The specimen survived {seen.count:,} cycles.")
        return self._loading.ending

    def _check_modulus(self, machine: MachineInfo) -> Script[None]:
        """Load elastically in two steps, the first so small that a wrong extensometer does no harm."""
        test, area = self.test, self.test.specimen.area
        modulus = test.specimen.modulus or 0.0
        channel: Mode = "load" if machine.switches_mode else "strain"
        self.status.phase = "checking the modulus"
        yield SetMode(channel)
        start = yield from until_idle()
        rest = 0.0 if channel == "load" else start.value("strain")
        yield from move(rest, 0.5)
        yield from soak(self.state, self.status, test.conditions.cold_soak, rest)
        start = yield None
        if abs(start.value("strain")) > max(ZEROED[0] * test.span, ZEROED[1]):
            reading = f"{100 * start.value('strain'):.3f} %"
            raise Fault("modulus", f"The extensometer reads {reading} before the test. Zero it.", "strain")
        full = test.check_stress * (area if channel == "load" else 1 / modulus)
        measured = np.nan
        for part, tolerance in (FIRST_STEP, (1.0, test.modulus_check.tolerance)):
            seen = yield from move(rest + part * full, 0.5)
            stress = (seen.value("load") - start.value("load")) / area
            strain = seen.value("strain") - start.value("strain")
            measured = stress / strain if strain else np.inf
            if not abs(measured / modulus - 1) <= max(tolerance, test.modulus_check.tolerance):
                raise Fault(
                    "modulus",
                    f"The modulus check gave {measured / 1000:.4g} GPa against the stated "
                    f"{modulus / 1000:.4g} GPa. Check the extensometer's seating and calibration, the "
                    "load cell, and the specimen's dimensions. The specimen has not been cycled.",
                    "strain",
                )
        yield from move(rest, 0.5)
        self.state.modulus = measured
        yield Note("modulus", f"Measured modulus {measured / 1000:.1f} GPa", {"modulus_MPa": measured})

    def _report(self, seen: Observation) -> None:
        status, life, stop = self.status, self._life.latest, self.test.stop
        goal = life.criterion.drop_to
        status.cycles_left, status.progress = stop.max_cycles - seen.count, seen.count / stop.max_cycles
        if not np.isfinite(life.level):
            status.distance = "waiting for the reference"
            return
        self._levels.append((seen.count, life.level))
        status.near_stop = bool(min(life.lowest, *(level for _, level in self._levels)) < goal + 0.01)
        status.horizon = 1 if status.near_stop else NEVER
        status.distance = f"{100 * life.level:.1f} % of reference, stops at {100 * goal:g} %"
        status.progress = max(status.progress, min(1.0, (1 - life.level) / (1 - goal)))
        first_count, first_level = self._levels[0]
        status.foreseen = first_level - life.level > 0.005
        if status.foreseen:
            fall = (first_level - life.level) / (seen.count - first_count)
            status.cycles_left = min(status.cycles_left, max(0.0, life.level - goal) / fall)
