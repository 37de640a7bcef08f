"""The load-controlled test, after ASTM E466."""

from typing import Any, cast

import numpy as np

from ...analysis.base import Table, length
from ...analysis.failure.levels import LikeWithLike
from ...config.sn import SnTest
from ...config.testfile import Test
from ...daq.machine import NEVER, MachineInfo
from ..loading.stepping import Stepping
from ..script import Ending, Note, Observation, Script, Status, StopRules, move
from ..states import StressLifeState, restored
from .crack_reading import Reading, ask_operator
from .load_control import crack_rows, reading_load, take_load_control


class StressLifeMethod:
    """Fracture is the guard's to find, since it cannot wait for the end of a cycle."""

    def __init__(self, test: SnTest, saved: dict[str, Any], cycles: Table) -> None:
        self.test, self.state, self.status = test, restored(StressLifeState, saved), Status()
        (rules := self.rules_for(test)).update(cycles)
        self._apply(rules)
        self._loading = Stepping(test, self.state.cycling, self.status, cycles, lambda: self.state.crack)

    def rules_for(self, test: Test) -> StopRules:
        test = cast(SnTest, test)
        return StopRules(tuple(LikeWithLike(rule) for rule in (test.initiation.rule, test.stop.rule) if rule))

    def change(self, test: Test, rules: StopRules | None) -> None:
        self.test = cast(SnTest, test)
        self._loading.change(test)
        if rules:
            self._apply(rules)

    def _apply(self, rules: StopRules) -> None:
        self._trackers = rules.trackers
        self._initiation, *others = rules.trackers
        self._failure = others[0] if others else None

    @property
    def _present_loads(self) -> tuple[float, float]:
        """A later step's overload is no measure for the moves that lead to this one."""
        test = self.test
        if not test.procedure.written:
            return test.extremes
        return self.status.target or min(
            ((each.low, each.high) for each in test.stages), key=lambda ends: ends[1] - ends[0]
        )

    def script(self, machine: MachineInfo) -> Script[Ending]:
        test, state, soft = self.test, self.state, True
        seen = yield from take_load_control(test, state, self.status, self._present_loads)
        while not (ending := self._ending(seen)):
            every = self.test.initiation.inspect_every
            due = state.inspected + every if every else NEVER
            if seen.count < due:
                yield from self._loading.begin(machine, seen, due, soft, "load")
                while True:
                    seen = yield None
                    yield from self._follow(seen)
                    if (self._failure and self._failure.life) or not (yield from self._loading.follow(seen)):
                        break
                soft = self._loading.regulator.starting
            if every and not self._ending(seen):
                yield from self._inspect()
        return ending

    def _follow(self, seen: Observation) -> Script[None]:
        if not length(seen.rows):
            return
        status, initiated = self.status, self._initiation.life
        for tracker in self._trackers:
            tracker.update(seen.rows)
        if self._initiation.life and not initiated:
            yield Note(
                "initiation", f"Crack initiation at cycle {self._initiation.life:,}, by the loss of stiffness"
            )
        status.near_stop = any(
            not t.life and t.latest.level < t.criterion.drop_to + 0.004 for t in self._trackers
        )
        status.horizon = 1 if status.near_stop else NEVER
        most = self.test.stop.max_cycles
        status.cycles_left, status.progress = most - seen.count, seen.count / most
        status.distance = f"run-out at {most:,}"
        if self._failure and np.isfinite(level := self._failure.latest.level):
            goal = self.test.stop.displacement_rise or 0
            status.distance = f"travel {100 / level - 100:+.1f} %, stops at {100 * goal:+g} %"

    def _inspect(self) -> Script[None]:
        state, specimen = self.state, self.test.specimen
        self.status.phase = "holding for an inspection"
        seen = yield from move(reading_load(self._present_loads), 0.5)
        longest = 10 * (specimen.width or specimen.outer_diameter or specimen.diameter or 0)
        before = state.crack
        faces = yield from ask_operator(seen.count, before, max(5.0, 2 * before), np.inf, longest)
        # A crack starts on one face, so the longer one counts.
        state.crack, state.inspected = max(faces), seen.count
        yield crack_rows(Reading(seen.count, max(faces), self._present_loads, faces), "optical")
        if before < self.test.initiation.crack_length <= max(faces):
            yield Note("initiation", f"Crack initiation by cycle {seen.count:,}: {max(faces):g} mm seen")

    def _ending(self, seen: Observation) -> Ending | None:
        stop = self.test.stop
        if self._failure and self._failure.life:
            return Ending("failed", "displacement", f"Cycle {self._failure.life}: {self._failure.criterion}.")
        if stop.crack_length and self.state.crack >= stop.crack_length:
            return Ending("failed", "crack-length", f"The crack reached {self.state.crack:g} mm.")
        if seen.count >= stop.max_cycles:
            return Ending("run-out", "run-out", f"The specimen survived {seen.count:,} cycles.")
        return self._loading.ending
