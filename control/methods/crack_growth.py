"""Crack growth and threshold tests, after ASTM E647."""

from typing import Any, cast

import numpy as np

from ...analysis.base import Table, length, take
from ...analysis.cracks.geometry import delta_k
from ...config.growth import CrackTest
from ...config.procedure import Step
from ...config.quoting import quoting
from ...config.testfile import Test
from ...daq.machine import NEVER, MachineInfo, Stop
from ..loading.stepping import Stepping
from ..script import CrackRows, Ending, Note, Observation, Script, Status, StopRules, move, until_idle
from ..states import CrackState, restored
from .crack_reading import Gauge, Reading, ask_operator
from .load_control import crack_rows, reading_load, take_load_control
from .schedule import Schedule

ARREST_RATE = 1e-11
"""In m/cycle: a tenth of the rate that defines the threshold."""
ARRESTED = 0.2
"""Of the stop rate. Shedding passes that rate gently, so a crack this far below it has stopped."""
RESOLVED = 0.1
"""The growth, in mm, over which a rate is judged: E647's resolution of a crack length."""
READING_GROWTH = 0.005
"""In mm. A gauge reading averages no more growth than this, so it lags the crack by less than its error."""
UNSEEN_GROWTH = 0.001, 0.02
"""In mm, where a machine works in bursts: near where a step ends at a crack length, and otherwise."""
TELLING = 0.5
"""Of a spectrum's tensile range. A smaller cycle may not open the crack, and its compliance is mostly noise."""


class CrackGrowthMethod:
    def __init__(self, test: CrackTest, saved: dict[str, Any], cycles: Table | None = None) -> None:
        self.state = state = restored(CrackState, saved)
        self.test, self.status = test, Status()
        if not state.recent:
            notch = test.specimen.notch_length or 0.0
            state.length, state.recent, state.anchor = notch, [notch], (0, notch)
            state.due = state.interval = test.crack.first_reading
        self._schedule = Schedule(test, state.schedule)
        self._loading = Stepping(
            test, state.cycling, self.status, cycles, lambda: state.length, self._loads_of
        )
        self._regulator = self._loading.regulator
        self._gauge, self._count = Gauge(test, state.gauge), 0
        self._source = "potential" if test.crack.channel == "potential" else test.crack.gauge

    def rules_for(self, test: Test) -> StopRules:
        return StopRules()

    def change(self, test: Test, rules: StopRules | None) -> None:
        if test.hertz != self.test.hertz and not test.procedure.written:
            # No rate is taken across the soft start at the new frequency.
            self.state.step, self.state.soft_from = self.state.step + 1, self._count
            self._gauge.forget()
        self.test = cast(CrackTest, test)
        self._loading.change(test)

    def script(self, machine: MachineInfo) -> Script[Ending]:
        seen = yield from take_load_control(self.test, self.state, self.status, self._schedule.loads)
        if seen.count:
            # No rate is taken across a restart, whose cycles were not all at full load.
            self.state.step += 1
            self._gauge.forget()
        return (
            yield from self._by_eye(machine, seen)
            if self._source == "optical"
            else self._by_gauge(machine, seen)
        )

    @property
    def _in_programme(self) -> bool:
        """Whether blocks, a spectrum or steps set the load."""
        return self.test.procedure.source != "level" and not self._schedule.precracking

    def _is_scheduled(self, step: Step | None) -> bool:
        return not self._in_programme or bool(step and self.test.sheds and not step.own_level)

    def _loads_of(self, step: Step) -> tuple[float, float]:
        if self._is_scheduled(step):
            return self._schedule.loads
        return cast(CrackTest, step.test).loads_at(self.state.length)

    @property
    def _present_loads(self) -> tuple[float, float]:
        return (self._in_programme and self.status.target) or self._schedule.loads

    def _start(self, machine: MachineInfo, seen: Observation, until: int, soft: bool) -> Script[None]:
        has_levels = self.test.procedure.source != "level"
        lead_in = self.test.precracking_step if has_levels and self._schedule.precracking else None
        if soft and self.state.soft_from is None:
            self.state.soft_from = seen.count
        yield from self._loading.begin(machine, seen, until, soft, "load", lead_in)
        self._report(seen.count)

    def _telling(self, rows: Table) -> Table:
        """The cycles that open the crack enough to measure it by."""
        if "peak_error" not in rows:
            return rows
        low, high = self._present_loads
        return take(rows, rows["load_max"] - np.maximum(rows["load_min"], 0) > TELLING * (high - max(low, 0)))

    def _by_gauge(self, machine: MachineInfo, seen: Observation) -> Script[Ending]:
        yield from self._start(machine, seen, NEVER, True)
        step_from = 0
        while seen.count < self.test.stop.max_cycles and not self._loading.ending:
            seen = yield None
            yield from self._loading.follow(seen)
            if not length(rows := self._telling(seen.rows)):
                continue
            if step_from is None and seen.steady_from <= seen.count:
                step_from = seen.steady_from
            rate = self.state.rate
            span = min(READING_GROWTH / rate if rate else np.inf, 0.001 * seen.count, 5000)
            if not (reading := (yield from self._gauge.update(rows, span))):
                continue
            # A reading counts for rates only if all its cycles ran at the step's own load.
            if self._in_programme:
                if not self.test.sheds or (step_from is not None and self._gauge.first_cycle >= step_from):
                    yield self._rows(reading, self._gauge.first_cycle - 1)
            elif step_from is not None and self._gauge.first_cycle >= max(
                step_from, self.status.settled_from
            ):
                yield self._rows(reading)
            if ending := self._take(reading):
                return ending
            if seen.busy and seen.steady_from <= seen.count and (level := self._loading.follow_crack()):
                yield level
            # One change at a time: the next waits until the machine has made the last.
            if seen.steady_from <= seen.count and (change := (yield from self._advance())):
                if self._in_programme and not self._loading.has_levels:  # the pre-crack is over
                    yield Stop()
                    yield from self._start(machine, (yield from until_idle()), NEVER, False)
                elif self._is_scheduled(self._loading.running):
                    yield self._regulator.retarget(self._schedule.loads)
                if change == "step":
                    self._gauge.forget()
                    step_from = None
        return self._run_out(seen)

    def _by_eye(self, machine: MachineInfo, seen: Observation) -> Script[Ending]:
        test, state, geometry, soft = self.test, self.state, self.test.specimen.geometry, True
        if not seen.count:
            yield self._rows(Reading(0, state.length, self._schedule.loads))
        while seen.count < self.test.stop.max_cycles and not self._loading.ending:
            measured = self._present_loads if self.test.procedure.written else self._schedule.loads
            if seen.count < state.due:
                yield from self._start(machine, seen, state.due, soft)
                while (yield from self._loading.follow(seen := (yield None))):
                    if length(seen.rows) and seen.rows["cycle"][0] >= self.status.settled_from:
                        last = take(seen.rows, slice(-20, None))
                        measured = float(np.median(last["load_min"])), float(np.median(last["load_max"]))
                soft = self._regulator.starting
            self.status.phase = "holding for a reading"
            seen = yield from move(reading_load(min(self._present_loads, self._schedule.loads, key=max)), 0.5)
            expected = 4 * test.crack.every
            faces = yield from ask_operator(
                seen.count, state.recent[-1], expected, 0.25 * geometry.thickness, geometry.full_length
            )
            reading = Reading(seen.count, sum(faces) / 2, measured, faces)
            if self._in_programme and self._loading.changed_at(state.read_since):
                # The step changed at the last reading, which is also the first at these loads.
                state.step += 1
                yield self._rows(Reading(state.read_since, state.length, measured))
            yield self._rows(reading)
            if ending := self._take(reading):
                return ending
            if self._schedule.precracking:
                state.read_since = seen.count  # in case the first step begins here
            if (yield from self._advance()) and (
                self._is_scheduled(self._loading.running) or not self.test.procedure.written
            ):
                yield self._rows(Reading(seen.count, reading.length, self._schedule.loads, faces))
            self._plan_reading(seen.count)
        return self._run_out(seen)

    def _next_step_length(self) -> float:
        """The next at which a step ends."""
        return min(
            (mark for mark in self.test.procedure.crack_lengths if mark > self.state.length), default=np.inf
        )

    def _plan_reading(self, count: int) -> None:
        """The next reading comes when the set growth is due, and never after more than thrice the last wait."""
        test, state = self.test, self.state
        ahead = min(self._schedule.next_mark, self._next_step_length()) - state.length
        growth = ahead if 0.2 * test.crack.every < ahead < 1.4 * test.crack.every else test.crack.every
        longest = test.crack.every / (1000 * (test.stop_rate or ARREST_RATE))
        due = growth / state.rate if state.rate else np.inf
        state.interval = max(10, round(min(due, 3 * state.interval, longest)))
        state.due = count + state.interval

    def _rows(self, reading: Reading, since: int | None = None) -> CrackRows:
        """`since` is the count from which the reading was averaged. No rate is taken between two steps."""
        if self._in_programme:
            self.state.step += self.state.read_since < self._loading.level_since
            self.state.read_since = reading.cycle if since is None else since
        return crack_rows(reading, self._source, self.state.step, self._schedule.precracking)

    def _advance(self) -> Script[str | None]:
        was_precracking = self._schedule.precracking
        if not (change := self._schedule.advance(self.state.length)):
            return None
        (low, high), step = change
        self.state.step += step
        if was_precracking and not self._schedule.precracking:
            self.state.marks = []
            yield Note("precrack", f"Pre-cracked to {self.state.length:.2f} mm")
        elif step:
            loads = f"{quoting('load').number(low, 4)} to {quoting('load').text(high, 4)}"
            yield Note("step", f"Load {loads} at {self.state.length:.2f} mm")
        return "step" if step else "change"

    def _take(self, reading: Reading) -> Ending | None:
        state, test = self.state, self.test
        state.recent = [*state.recent[-2:], reading.length]
        # The median of three, so that no single reading of a gauge moves the load or ends the test.
        # Of the first two it takes the shorter, unlike `spikes.latest`, since the length is never taken back.
        now = (
            reading.length
            if self._source == "optical"
            else sorted(state.recent)[(len(state.recent) - 1) // 2]
        )
        state.length = now if self._source == "optical" else max(state.length, now)
        cycles, growth = max(reading.cycle - state.anchor[0], 1), now - state.anchor[1]
        if growth >= RESOLVED:
            state.rate, state.anchor = growth / cycles, (reading.cycle, now)
        elif state.rate:
            state.rate = min(state.rate, RESOLVED / cycles)
        self._report(reading.cycle)
        stop, strength = test.stop, test.specimen.yield_strength or np.inf
        high = (self._present_loads if test.procedure.written else self._schedule.loads)[1]
        if state.length >= test.end_length:
            return Ending("completed", "crack-length", f"The crack reached {state.length:.2f} mm.")
        if stop.ligament and not test.specimen.geometry.ligament_holds(high, state.length, strength):
            return Ending("completed", "ligament", f"The ligament became too small at {state.length:.2f} mm.")
        if (
            stop.max_rate
            and state.rate
            and not self._schedule.precracking
            and state.rate >= 1000 * stop.max_rate
        ):
            return Ending("completed", "rate", f"The growth rate rose to {state.rate / 1000:.2g} m/cycle.")
        return self._too_slow(reading.cycle, now)

    def _too_slow(self, cycle: int, now: float) -> Ending | None:
        """Judge the rate over the cycles in which the stop rate would show, whether or not the crack grew."""
        precracking = self._schedule.precracking
        limit = ARREST_RATE if precracking else self.test.stop_rate or ARREST_RATE
        resolved = 0.6 * self.test.crack.every if self._source == "optical" else RESOLVED
        window, marks = resolved / (1000 * limit), self.state.marks
        # A crack may stand still through a low block, so a programme is judged over whole passes.
        window = max(window, 2 * self.test.procedure.longest_pass)
        if self.state.soft_from is not None:
            # The cycles of a soft start ran below the load, so they are left out of the window.
            if cycle < self.status.settled_from and not self._in_programme:
                return None
            skipped = max(min(self.status.settled_from, cycle) - self.state.soft_from, 0)
            self.state.soft_from = None
            marks[:] = [(when + skipped, size) for when, size in marks]
        if marks and cycle - marks[-1][0] < window / 16:
            return None
        marks.append((cycle, now))
        while len(marks) > 2 and cycle - marks[1][0] >= window:
            del marks[0]
        cycles, lengths = np.transpose(marks)
        if cycle - marks[0][0] < window or (rate := np.polyfit(cycles, lengths, 1)[0] / 1000) > limit:
            return None
        if limit == ARREST_RATE or rate < ARRESTED * limit:
            stage = " during pre-cracking" if precracking else ""
            return Ending("completed", "arrest", f"The crack arrested at {now:.2f} mm{stage}.")
        return Ending("completed", "rate", f"The growth rate fell to {rate:.2g} m/cycle at {now:.2f} mm.")

    def _run_out(self, seen: Observation) -> Ending:
        return self._loading.ending or Ending(
            "run-out", "run-out", f"The test reached its {seen.count:,} cycles."
        )

    def _report(self, count: int) -> None:
        status, test, state, self._count = self.status, self.test, self.state, count
        now, rate, notch = state.length, state.rate, test.specimen.notch_length or 0.0
        low, high = self._present_loads
        if not self._in_programme:
            status.phase = "pre-cracking" if self._schedule.precracking else "cycling"
        to_a_step = min((abs(mark - now) for mark in test.procedure.crack_lengths), default=np.inf) / 4
        status.horizon = max(1, int(np.clip(to_a_step, *UNSEEN_GROWTH) / rate)) if rate else NEVER
        status.distance = (
            f"a = {now:.2f} mm, ΔK = {delta_k(test.specimen.geometry, high, low, now):.2f} MPa√m"
        )
        status.progress, status.cycles_left = (now - notch) / (test.end_length - notch), None
        status.foreseen = True
        if rate and test.seeks_threshold and test.stop_rate:
            status.distance += f", {rate / 1000:.1e} m/cycle, stops at {test.stop_rate:g}"
            status.progress = float(np.clip(1 - np.log10(rate / 1000 / test.stop_rate) / 2, 0, 1))
            # Near threshold the rate falls about as ΔK^20, and the stop needs a window to be sure.
            steepness = 20 * abs(
                test.shedding.gradient or (test.shedding.step or 0) / (test.shedding.every or 1)
            )
            to_go = max(1 - 1000 * test.stop_rate / rate, 0) / max(steepness, 0.1) + RESOLVED
            status.cycles_left = min(to_go / (1000 * test.stop_rate), test.stop.max_cycles - count)
        elif rate:
            status.distance += f", stops at {test.end_length:g} mm"
            status.cycles_left = min((test.end_length - now) / rate, test.stop.max_cycles - count)
