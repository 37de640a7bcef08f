"""Takes a specimen through its procedure. Every method loads by this, whatever its file gave."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...analysis.base import Table, length
from ...config.procedure import Step
from ...config.programme import Stage
from ...config.testfile import Test
from ...daq.assembler import Cycles
from ...daq.machine import NEVER, Level, MachineInfo, Mode
from ...daq.record.model import STEPS_OVER
from ..script import Choose, Ending, Note, Observation, Script, Status, StepBegins
from ..states import CyclingState, Stand, Visit
from .cycling import Cycling
from .ends import Ends
from .labels import block_labels, likeness, step_labels, step_note
from .stability import Stability
from .standing import Standing
from .walk import Open, Walk

SOFT_START_ROOM = 50
"""Cycles. A soft start would use up a shorter step."""
SHORT_WAVE, SURE_HERTZ = 2.0, 1.0
"""A controller that Beachmark has to stop by hand runs steps of fewer seconds at this frequency, to count them."""
FIRST_APPROACH, NEXT_APPROACH = 1.0, 0.3
"""Seconds in which a load comes to the mean of its wave: from rest, and from the mean of another."""
SHORT_STEP = 100
"""Cycles. All loops of such a step are kept, as are the first and last hundred of a test."""
MOST_LOOPS = 2000
"""Of one short step, over all its runs. After that it keeps the first and last of each, or the record would swell."""
Loads = Callable[[Step], tuple[float, float]]


class Stepping:
    """Its place lies in `state`, so that a hold or a resume carries on from there."""

    def __init__(
        self,
        test: Test,
        state: CyclingState,
        status: Status,
        earlier: Table | None = None,
        crack_length: Callable[[], float] = lambda: 0.0,
        loads_of: Loads | None = None,
    ) -> None:
        """`earlier` are the recorded cycles. `loads_of` gives a step's valley and peak, where they follow a crack."""
        self._test, self._state, self._status, self._loads_of = test, state, status, loads_of
        self._walk = Walk(test, state)
        self._ends = Ends(self._walk, state, crack_length, earlier or {})
        self._cycling = Cycling(state, status)
        self.regulator = self._cycling.regulator
        self.standing = Standing(test, state, self._walk, self._ends)
        self.standing.report = self._report
        self.stability = Stability(state, test.specimen.area)
        self._machine = MachineInfo("", False, {})
        self._due = self._limit = self._try_at = NEVER
        """The count that the method asked for, that or the run-out, and the count of the next try for stability."""
        self._lead_in: Step | None = None
        self.running: Step | None = None
        self.ending: Ending | None = None
        """Once the last step is over."""
        self._changed = self._retuned = False
        self._was_cut_off = bool(state.visits)
        status.begun = frozenset(state.runs_of)

    @property
    def _written(self) -> bool:
        return self._walk.procedure.written

    @property
    def has_levels(self) -> bool:
        """Whether blocks, a spectrum or steps are running, and not one level or a pre-crack."""
        return self._walk.procedure.source != "level" and not self._lead_in

    @property
    def level_since(self) -> int:
        """The count from which it has stayed in one step, at one level."""
        return 0 if not self.has_levels else NEVER if self._cycling.turns else self._state.since

    def changed_at(self, count: int) -> bool:
        """Whether the running step took over at this count. The first block goes on at the loads of its pre-crack."""
        visits = self._state.visits
        return count == self.level_since and (self._written or (bool(visits) and count > visits[0].since))

    def change(self, test: Test) -> None:
        """A wave that has to change comes to rest at its mean, and starts again from there."""
        own = self._walk.procedure.source == "level" and not self._state.peaks
        self._retuned |= bool(self.running and own and test.hertz != self._test.hertz)
        self._test, self._changed = test, True
        self._walk.change(test)

    def begin(
        self,
        machine: MachineInfo,
        seen: Observation,
        until: int,
        soft: bool,
        mode: Mode | None = None,
        lead_in: Step | None = None,
    ) -> Script[None]:
        """Start, to rest at the count `until` or at run-out. `mode` is the channel in control, if that is known.

        A `lead_in`, such as a pre-crack, takes the place of the procedure.
        """
        self._machine, self._due, self._lead_in = machine, until, lead_in
        self.standing.mode, self.standing.displaced = mode, True
        yield from self._go_on(seen, soft)

    def follow(self, seen: Observation) -> Script[bool]:
        """Correct the level, or go on to the next step. False once the frame rests at `until`, or after the last."""
        if self.ending:
            return False
        met = self._watch(seen)
        limit = min(self._due, self._test.run_out or NEVER)
        if seen.busy:
            too_long = self._changed and self._rest_count(seen.count) < self._cycling.until
            self._changed = False
            yield from self._cycling.keep_up(seen, met or too_long or self._retuned)
            return True
        if seen.count >= limit:
            return False
        if self._written and length(seen.rows):
            return True  # the method sees a step's last cycles, and may stop, before another begins
        if seen.count >= self._try_at:
            yield from self.stability.decide(seen.count)
            self.standing.mode = None
        cut_short = self._cycling.resting or limit != self._limit or self._written
        yield from self._go_on(seen, self.regulator.starting and cut_short and seen.count < self._try_at)
        return not self.ending

    def follow_crack(self) -> Level | None:
        """The running step's new level, if the crack has grown enough to change it."""
        if not (self._loads_of and self.running and self.has_levels) or self._cycling.resting or self.ending:
            return None
        return self._cycling.retarget(self._loads_of(self.running))

    def _watch(self, seen: Observation) -> bool:
        if self.running and self.running.stable_from and length(seen.rows):
            self.stability.watch(seen.rows)
        if not self._written or self._lead_in:
            return False
        self._walk.count_to(seen.count)
        self._report(seen.count)
        return self._ends.met_by_cycles(seen.rows)

    def _report(self, count: int) -> None:
        self._status.step_end = self._ends.words(count)

    def _rest_count(self, count: int) -> int:
        own = NEVER if self._lead_in else self._walk.end_count(count)
        return min(own, self._due, self._try_at, self._test.run_out or NEVER)

    def _go_on(self, seen: Observation, soft: bool) -> Script[None]:
        """Through any steps that do not cycle, until a wave runs or no step is left."""
        if self._lead_in:
            return (yield from self._cycle(self._lead_in, Visit([], 0), seen, soft))
        while True:
            found, seen = yield from self._next_step(seen)
            if not found:
                yield StepBegins(Note(STEPS_OVER, "The last step is over"), self._last_loops(seen.count))
                self.ending = Ending("completed", "last-step", "The last step is over.")
                return
            if found[0].kind == "cycle":
                return (yield from self._cycle(*found, seen, soft))
            self._status.phase = {"ramp": "ramping", "hold": "dwelling"}.get(found[0].kind, "standing")
            seen = yield from self.standing.play(*found, self._machine, seen)

    def _next_step(self, seen: Observation) -> Script[tuple[Open | None, Observation]]:
        walk, state, count = self._walk, self._state, seen.count
        walk.count_to(count)
        found, changed = walk.go_on(count, partial(self._ends.is_over, count=count))
        while not found and self._test.open_ended:
            self._status.phase, self._status.step, self._status.step_end = "choosing a step", None, ""
            seen = yield from self.standing.stand_still(seen)
            yield Choose(state.steps_chosen)
            while (seen := (yield None)).choice is None:
                pass
            if not seen.choice.keys:
                break
            walk.take_chosen(seen.choice.keys, count)
            found, changed = walk.go_on(count, partial(self._ends.is_over, count=count))[0], True
        if found and self._written:
            yield from self._enter(*found, count, changed)
        elif changed:
            state.since = count
        self._was_cut_off = False
        return found, seen

    def _whole_loops(self, key: str, cycles: float) -> bool:
        return cycles <= SHORT_STEP and self._state.runs_of.get(key, 0) * cycles <= MOST_LOOPS

    def _last_loops(self, count: int) -> int:
        """How many of the latest loops the step that has just ended keeps."""
        cycles = count - self._state.since if self._state.runs else 0
        return cycles if self._whole_loops(self._state.latest_key, cycles) else 1

    def _enter(self, step: Step, visit: Visit, count: int, changed: bool) -> Script[None]:
        state, status = self._state, self._status
        status.step = step.name
        self._report(count)
        if not changed:
            if self._was_cut_off and 0 < step.counted_cycles <= SOFT_START_ROOM and step.kind == "cycle":
                message = (
                    f'The test was interrupted in the short step "{step.name}". The cycle that was running is not '
                    "counted, so the specimen may have had its peak once more than the record shows."
                )
                yield Note("warning", message, {"code": "step-interrupted"})
            return
        last_loops, goes_on = self._last_loops(count), visit.entered
        state.since, state.runs, state.latest_key, visit.entered = count, state.runs + 1, step.key, True
        state.runs_of[step.key] = state.runs_of.get(step.key, 0) + 1
        status.begun = frozenset(state.runs_of)
        stage = self._stage(step) if step.kind == "cycle" else None
        yield StepBegins(step_note(step, stage, state, goes_on), last_loops)

    def _stage(self, step: Step) -> Stage:
        """Its level as it is now."""
        if not step.stage:
            return Stage(*(self._state.peaks or (0.0, 0.0)), "sine", step.frequency)
        if not self._loads_of or step.is_spectrum:
            return step.stage
        low, high = self._loads_of(step)
        return replace(step.stage, low=low, high=high)

    def _cycle(self, step: Step, visit: Visit, seen: Observation, soft: bool) -> Script[None]:
        state, status, cycling = self._state, self._status, self._cycling
        # What was learnt at another frequency, or under another control, could overload the specimen.
        soft |= self._retuned or (step.mode == "load" and self.standing.mode != "load")
        seen = yield from self.standing.take_control(step.mode, seen)
        stage, count = self._stage(step), seen.count
        self.running, self._retuned, self._changed = step, False, False
        self._try_at = self.stability.next_try(step.stable_from, count)
        self._limit, until = min(self._due, self._test.run_out or NEVER), self._rest_count(count)
        room = (NEVER if self._lead_in else self._walk.end_count(count)) - count
        state.stand, self.standing.displaced = Stand(step.mode, (stage.low + stage.high) / 2), True
        if step.mode == self._test.mode and not self._lead_in:
            state.widest = max(state.widest, stage.high - stage.low)
        if self._written and not self._lead_in:
            status.keep_until = count + room if self._whole_loops(step.key, room) else state.since + 1
        if step.points is not None:
            cycling.prepare_spectrum(step.number, step.points, step.mode, stage)
        if step.points is not None and cycling.turns:
            status.label = self._labelling(step, visit)
            yield from cycling.spectrum(cycling.turns, stage, visit.since + visit.put_in, until)
        else:
            if not self._machine.counts_exactly and room / stage.frequency < SHORT_WAVE:
                stage = replace(stage, frequency=min(stage.frequency, SURE_HERTZ))
            is_new = self.regulator.recall(self._memory_of(step, stage))
            soft |= is_new and self._written and step.mode == "load"
            status.label, seconds = (
                self._labelling(step, visit),
                NEXT_APPROACH if self.has_levels else FIRST_APPROACH,
            )
            yield from cycling.wave(seen, step.mode, stage, until, soft and room > SOFT_START_ROOM, seconds)
        status.phase = self._phase(step)

    def _memory_of(self, step: Step, stage: Stage) -> str:
        """The name under which the frame's gain is learnt. It holds for one frequency only."""
        wave = f" at {stage.frequency:g} Hz, {stage.shape}" * (self.has_levels or self._written)
        return f"amplitude{wave}" + " under load" * (step.mode != self._test.mode)

    def _labelling(self, step: Step, visit: Visit) -> Callable[[Cycles], Table] | None:
        walk, turns = self._walk, self._cycling.turns if step.points is not None else None
        if self._written:
            label = partial(
                step_labels,
                step,
                self._state.runs,
                likeness(step, self._state.widest),
                step.mode != self._test.mode,
            )
            return lambda cycles: label(turns.labels(cycles) if turns else {}, cycles)
        if not self.has_levels:
            return None
        return turns.labels if turns else partial(block_labels, walk.procedure, step, visit, walk.passes)

    def _phase(self, step: Step) -> str:
        if step.is_spectrum:
            return "running the spectrum"
        is_block = self.has_levels and not self._written
        return f"{step.name} of pass {self._walk.passes + 1}" if is_block else "cycling"
