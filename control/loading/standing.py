"""The steps that do not cycle: a ramp, a hold, a wait for the operator, and a pulse."""

from collections.abc import Callable

import numpy as np

from ...analysis.base import Table, take
from ...config.procedure import Step
from ...config.steps import SIGNALS
from ...config.testfile import Test
from ...daq.machine import MachineInfo, Mode, Ramp, SetMode, Stop, Trigger
from ..script import Ask, Keep, Note, Observation, Script, move, until_idle
from ..states import CyclingState, Stand, Visit
from .ends import Ends
from .walk import Walk

APPROACH_SECONDS = 0.5
"""For a load to come to where a step stands. A strain comes at the test's own rate."""
PULSE_MARGIN = 0.1
"""Seconds, in which the port's driver has long since ended the pulse."""
LONGEST_PIECE = 60.0
"""Seconds of a hold that a simulator passes at one time. A Stop has to wait for so long."""
UNWATCHED_PIECE = 1.0
"""Of the time so far, where only the time can end the hold."""
RAMP_SAMPLES = 200
CLOSEST, SPACING = 0.02, 0.02
"""Between two kept samples of a frame that stands: in seconds, and as a share of the time so far.

Creep and relaxation are read on a logarithmic time axis, so a hold of any length needs under a thousand.
"""
Onlooker = Callable[[Step, Observation], Script[None]]


def strain_rate(test: Test) -> float:
    first = test.stages[0]
    return (
        2 * (first.high - first.low) * first.frequency or getattr(test.loading, "strain_rate", None) or 1e-3
    )


def _between(one: float, other: float, value: float) -> float:
    return sorted((one, other, value))[1]


class Standing:
    """It also keeps track of the channel in control, and of where the steps have left the frame."""

    def __init__(self, test: Test, state: CyclingState, walk: Walk, ends: Ends) -> None:
        self._test, self._state, self._walk, self._ends = test, state, walk, ends
        self.mode: Mode | None = None
        """As last commanded, if that is known."""
        self.displaced = True
        """Whether a wave, or something other than a step, has moved the frame since the last ramp."""
        self.onlooker: Onlooker | None = None
        """It is shown every block of these steps."""
        self.report: Callable[[int], None] = lambda count: None
        self._kept_at = -np.inf

    def take_control(self, mode: Mode, seen: Observation) -> Script[Observation]:
        if mode == self.mode:
            return seen
        yield SetMode(mode)
        self.mode = mode
        return (yield from until_idle())

    def _go_to(self, mode: Mode, level: float, seen: Observation) -> Script[Observation]:
        seen = yield from self.take_control(mode, seen)
        at_its_rate = max(0.2, abs(level - seen.value("strain")) / strain_rate(self._test))
        return (yield from move(level, at_its_rate if mode == "strain" else APPROACH_SECONDS))

    @property
    def _stand(self) -> Stand:
        own = self._test.mode
        self._state.stand = self._state.stand or Stand(own, self._test.rest_load if own == "load" else 0.0)
        return self._state.stand

    def stand_still(self, seen: Observation) -> Script[Observation]:
        """Where the steps have left the frame. After a wave, the ramp tells the guard that no more is asked for."""
        if self.displaced:
            seen = yield from self._go_to(self._stand.mode, self._stand.level, seen)
        self.displaced = False
        return seen

    def _come_to_the_start(self, step: Step, seen: Observation) -> Script[Observation]:
        """A position is never gone back to, since the specimen may have been gripped anew."""
        state = self._state
        if step.level is not None and step.kind != "ramp":
            state.stand = Stand(step.mode, step.level)
            return (yield from self._go_to(step.mode, step.level, seen))
        stand, seen = self._stand, (yield from self.stand_still(seen))
        seen = yield from self.take_control(step.mode, seen)
        if step.mode not in (stand.mode, "position"):
            state.stand = Stand(step.mode, seen.value(step.mode))
        return seen

    def play(self, step: Step, visit: Visit, machine: MachineInfo, seen: Observation) -> Script[Observation]:
        """To its end."""
        seen = yield from self._come_to_the_start(step, seen)
        self.displaced, self._kept_at = step.mode == "position", -np.inf
        if step.kind == "ramp":
            seen = yield from self._ramp(step, visit, seen)
        elif step.kind == "hold":
            seen = yield from self._hold(step, visit, machine, seen)
        elif step.kind == "wait":
            seen = yield from self._wait(step, visit, seen)
        else:
            seen = yield from self._pulse(step, visit, seen)
        visit.met = True
        return seen

    def _look(self, step: Step, visit: Visit, before: Observation) -> Script[Observation]:
        seen = yield None
        if step.kind != "wait":
            self._walk.add_seconds(seen.time - before.time)
        yield Keep(self._thinned(step, visit, seen.samples), "step_samples")
        if self.onlooker:
            yield from self.onlooker(step, seen)
        self.report(seen.count)
        return seen

    def _thinned(self, step: Step, visit: Visit, samples: Table) -> Table:
        times, rows = samples["time"], []
        standing = max(CLOSEST, SPACING * max(visit.seconds, visit.waited))
        apart = step.seconds / RAMP_SAMPLES if step.kind == "ramp" else standing
        while (row := int(np.searchsorted(times, self._kept_at + apart, side="right"))) < len(times):
            rows.append(row)
            self._kept_at = float(times[row])
        kept = take(samples, np.array(rows, dtype=np.intp))
        kept.pop("cycle", None)
        return kept | {
            "step": np.full(len(rows), step.number),
            "step_run": np.full(len(rows), self._state.runs),
        }

    def _ramp(self, step: Step, visit: Visit, seen: Observation) -> Script[Observation]:
        """After a hold or a resume it goes on from where it had come to, at the same rate."""
        target, stand = step.level or 0.0, self._stand
        origin = visit.origin = stand.level if visit.origin is None else visit.origin
        share_left = abs((target - stand.level) / (target - origin)) if target != origin else 1.0
        self._ends.met_by_samples(step, visit, seen)
        yield Ramp(target, step.seconds * share_left)
        while (seen := (yield from self._look(step, visit, seen))).busy:
            stand.level = _between(origin, target, seen.value(step.mode))
            if self._ends.met_by_samples(*self._walk.active()[-1], seen):
                yield Stop()
                seen = yield from until_idle()
                stand.level = _between(origin, target, seen.value(step.mode))
                return seen
        stand.level = target
        return seen

    def _hold(self, step: Step, visit: Visit, machine: MachineInfo, seen: Observation) -> Script[Observation]:
        here = seen.value(step.mode)
        level = here if step.mode == "position" else self._stand.level
        share = SPACING if step.until.given.keys() & set(SIGNALS) else UNWATCHED_PIECE
        while not self._ends.met_by_samples(*self._walk.active()[-1], seen):
            if machine.waits and not seen.busy:  # its time passes only while it is told to do something
                yield Ramp(
                    level,
                    min(self._walk.seconds_left(), max(CLOSEST, share * visit.seconds), LONGEST_PIECE),
                )
            seen = yield from self._look(step, visit, seen)
        return seen

    def _wait(self, step: Step, visit: Visit, seen: Observation) -> Script[Observation]:
        task = (step.message or f'Step "{step.name}" waits for you').rstrip(". ")
        yield Ask(f"Cycle {seen.count:,}: {task}", confirm=True)
        began = seen.time
        while (seen := (yield from self._look(step, visit, seen))).answer is None:
            visit.waited = seen.time - began
        yield Note("waited", f'The wait "{step.name}" is over', {"stood_s": seen.time - began})
        return seen

    def _pulse(self, step: Step, visit: Visit, seen: Observation) -> Script[Observation]:
        yield Trigger(step.seconds)
        over_at = seen.time + step.seconds + PULSE_MARGIN
        while seen.time < over_at:
            seen = yield from self._look(step, visit, seen)
        return seen
