"""The tension test, after ISO 6892-1 and ASTM E8."""

from typing import Any, cast

import numpy as np

from ...analysis.base import Table
from ...analysis.no_load import NOTHING_LEFT, zero_band
from ...config.procedure import Step
from ...config.specimen import SOFTEST
from ...config.tensile import LONGEST_PULL, TensileTest
from ...config.testfile import Test
from ...daq.machine import NEVER, Fault, MachineInfo, Mode, Ramp, SetMode
from ..loading.stepping import Stepping
from ..safety.guard.trip import load_lost
from ..script import (
    Ask,
    Ending,
    Keep,
    Note,
    Observation,
    Script,
    Status,
    StopRules,
    answer_to,
    move,
    until_idle,
)
from ..states import TensionState, restored

FIRST_PULL = 2e-4
"""A strain that every metal bears elastically. It shows that the extensometer is on the specimen."""
ZEROED = 5e-4
PARALLEL_LENGTH = 1.5
"""Gauge lengths, in a standard specimen."""


class TensionMethod:
    def __init__(self, test: TensileTest, saved: dict[str, Any], cycles: Table) -> None:
        self.test, self.state, self.status = test, restored(TensionState, saved), Status()
        self.status.unplugged = () if self.state.off is None else ("strain",)
        self._loading = Stepping(test, self.state.cycling, self.status)
        self._loading.standing.onlooker = self._in_a_step
        self._slack, self._carried, self._full_load = 0, False, np.inf

    @property
    def mode(self) -> Mode:
        return "strain" if self.state.off is None else "position"

    def rules_for(self, test: Test) -> StopRules:
        return StopRules()

    def change(self, test: Test, rules: StopRules | None) -> None:
        self.test = cast(TensileTest, test)
        self._loading.change(test)

    def script(self, machine: MachineInfo) -> Script[Ending]:
        loading, rate = self.test.loading, self.test.loading.strain_rate or 0.0
        self._full_load = machine.ranges["load"]
        if self.state.off is None:
            yield from self._check_extensometer(machine)
            if self.test.procedure.written and not self._loading.ending:
                self._slack, self._carried = 0, False
                yield from self._loading.begin(machine, (yield None), NEVER, soft=False)
                self.status.step = None
            yield SetMode("strain")
            yield from self._pull(self.test.extremes[1], rate)
            if not loading.extensometer_off_at:
                return Ending("completed", "strain", f"The strain reached {100 * self.test.extremes[1]:g} %.")
        yield SetMode("position")
        seen = yield from until_idle()
        length = self.test.specimen.gauge_length or 0.0
        if self.state.off is None:
            self.state.off = seen.value("position") + LONGEST_PULL * length
        self.status.unplugged, self.status.phase = ("strain",), "waiting for the extensometer to be taken off"
        question = Ask("The frame holds its position under load. Take the extensometer off", confirm=True)
        _, stood = yield from answer_to(question)
        yield Note("extensometer", "The extensometer was taken off", {"stood_s": stood})
        end = min(self.state.off, 0.95 * machine.ranges["position"])
        yield from self._pull(end, loading.position_rate or rate * PARALLEL_LENGTH * length)
        return Ending("completed", "position", "The actuator reached the end of its pull.")

    def _check_extensometer(self, machine: MachineInfo) -> Script[None]:
        """Strain control on a loose extensometer would tear the specimen apart."""
        if self.state.highest is not None:
            return
        start, area = (yield None), self.test.specimen.area
        if abs(start.value("strain")) > ZEROED:
            raise Fault(
                "modulus",
                f"The extensometer reads {100 * start.value('strain'):.3f} % before the test. Zero it.",
                "strain",
            )
        if not machine.switches_mode:
            return  # the rig has tried a small move of its own
        self.status.phase = "checking the extensometer"
        yield SetMode("load")
        start = yield from move(0.0, 0.5)
        modulus = self.test.specimen.modulus
        load = FIRST_PULL * area * modulus if modulus else zero_band(machine.ranges["load"])
        strain = (yield from move(load, 0.5)).value("strain") - start.value("strain")
        yield from move(0.0, 0.5)
        if not load / area / 2e6 < strain < load / area / SOFTEST:
            raise Fault(
                "modulus",
                "The extensometer does not follow a small load. Check its seating and its sign.",
                "strain",
            )

    def _pull(self, target: float, rate: float) -> Script[None]:
        seen = yield from until_idle()
        start, self._slack, self._carried = seen.value(self.mode), 0, False
        self.status.phase = "pulling"
        yield Ramp(target, abs(target - start) / rate)
        while True:
            seen = yield None
            yield Keep(self._kept(seen))
            self._watch_for_a_break(seen)
            self.status.progress = (seen.value(self.mode) - start) / (target - start or 1)
            self.status.distance = f"{seen.value('load') / self.test.specimen.area:.0f} MPa"
            if not seen.busy:
                return

    def _in_a_step(self, step: Step, seen: Observation) -> Script[None]:
        """Only a ramp draws the curve."""
        if step.kind == "ramp":
            yield Keep(self._kept(seen))
        self._watch_for_a_break(seen)

    def _watch_for_a_break(self, seen: Observation) -> None:
        load = seen.samples["load"]
        highest = self.state.highest = max(self.state.highest or 0.0, seen.value("load"))
        carrying = np.flatnonzero(load > NOTHING_LEFT * highest)
        self._slack = len(load) - 1 - carrying[-1] if len(carrying) else self._slack + len(load)
        # After a hold the pull begins without load, which is no fracture.
        self._carried |= len(carrying) > 0 and highest > 5 * zero_band(self._full_load)
        if self._carried and self._slack >= 3:
            raise load_lost("The load vanished.")

    def _kept(self, seen: Observation) -> Table:
        samples = {
            name: seen.samples[name]
            for name in ("time", "load", "position", "strain")
            if name in seen.samples
        }
        return samples | ({"strain": samples["strain"] * np.nan} if self.status.unplugged else {})
