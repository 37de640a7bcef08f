"""Where a test is in its procedure, and which step comes next. All that it knows lies in the saved state."""

import math
from collections.abc import Callable
from typing import Any

from ...config.procedure import CHOSEN, Procedure, Step, cycles_in
from ...config.resolving import chosen_step
from ...config.testfile import Test
from ...daq.machine import NEVER
from ..states import CyclingState, Visit

Open = tuple[Step, Visit]
"""A step that has begun, and has not ended."""


def _rhythm(step: Step) -> str:
    return f"{step.key} every {step.every}"


class Walk:
    """The state's `visits` lead from the whole procedure to the running step. One that is put in comes on top."""

    def __init__(self, test: Test, state: CyclingState) -> None:
        self._state = state
        self.change(test)
        if earlier := state.programme:  # as releases up to 3cb1e22 saved it
            passes, index = divmod(earlier.visit, len(self.procedure.steps))
            state.visits = [Visit([], 0, passes=passes, index=index), Visit([index], earlier.since)]
            state.programme, state.since = None, earlier.since

    def change(self, test: Test) -> None:
        state, self._test = self._state, test
        self.procedure: Procedure = test.procedure
        self._chosen = chosen_step(test, state.chosen, state.steps_chosen) if state.chosen else None
        for step in (step for step in self.procedure.whole.all_steps() if step.every):
            state.put_in_at.setdefault(_rhythm(step), state.counted)  # one that is new has missed nothing

    def take_chosen(self, keys: dict[str, Any], count: int) -> None:
        state = self._state
        state.chosen, state.steps_chosen = keys, state.steps_chosen + 1
        self.change(self._test)
        state.visits.append(Visit(list(CHOSEN), count))

    def opened(self) -> list[Open]:
        at, chosen = self.procedure.at, self._chosen
        return [
            (chosen if chosen and tuple(visit.place) == CHOSEN else at(tuple(visit.place)), visit)
            for visit in self._state.visits
        ]

    def active(self) -> list[Open]:
        """The running step and the groups around it, from the outermost. Those that it interrupts are left out."""
        found = self.opened()
        return found[next((depth for depth, (step, _) in enumerate(found) if step.every), 0) :]

    @property
    def passes(self) -> int:
        """Of the whole procedure, that are finished."""
        return self._state.visits[0].passes

    def add_seconds(self, seconds: float) -> None:
        for _, visit in self.active():
            visit.seconds += seconds

    def count_to(self, count: int) -> None:
        """A cycle takes its period, so a step's time does not depend on pauses or on who was watching."""
        state = self._state
        if count > state.counted and (found := self.opened()):
            self.add_seconds((count - state.counted) * found[-1][0].period)
        state.counted = max(count, state.counted)

    def cycles_left(self, step: Step, visit: Visit, count: int) -> float:
        """Until this step or group ends by its count or its time, if the running step went on."""
        until, period = step.until, self.opened()[-1][0].period
        by_count = step.set_cycles - visit.cycles_at(count)
        by_time = cycles_in(until.time - visit.seconds, period) if until.time and period else math.inf
        return min(by_count, by_time)

    def seconds_left(self) -> float:
        left = (step.until.time - visit.seconds for step, visit in self.active() if step.until.time)
        return min(left, default=math.inf)

    def next_put_in(self) -> tuple[int, Step | None]:
        """The count at which a step is next put in, and that step. None is put into another."""
        found, first = self.opened(), (NEVER, None)
        for group, visit in () if found and found[-1][0].put_in else found:
            for step in group.put_ins:
                every, last = step.every or 1, max(self._state.put_in_at[_rhythm(step)], visit.since)
                if (due := (last // every + 1) * every) < first[0]:
                    first = due, step
        return first

    def end_count(self, count: int) -> int:
        """The count at which the running step's wave has to rest."""
        left = min(self.cycles_left(step, visit, count) for step, visit in self.active())
        return int(min(count + left, self.next_put_in()[0]))

    def go_on(self, count: int, is_over: Callable[[Step, Visit], bool]) -> tuple[Open | None, bool]:
        """The step that has to run now, if any is left, and whether that is a change of step."""
        visits, changed = self._state.visits, False
        if not visits:
            visits.append(Visit([], count))
        while True:
            (due, put_in), active = self.next_put_in(), self.active()
            step, visit = active[-1]
            if put_in and due <= count:
                self._state.put_in_at[_rhythm(put_in)] = count
                visits.append(Visit(list(put_in.place), count))
            elif ended := next((each for each in active if is_over(*each)), None):
                self._end(*ended, count)
            elif step.kind != "group":
                return (step, visit), changed
            elif not self._next_in(step, visit, count):
                if visit is visits[0]:
                    return None, changed
                self._end(step, visit, count)
            changed = True

    def _next_in(self, group: Step, visit: Visit, count: int) -> bool:
        later = next((step for step in group.steps[visit.index + 1 :] if not step.every), None)
        if not later and visit.passes + 1 < group.repeat:
            visit.passes, later = visit.passes + 1, group.sequence[0]
        if later:
            visit.index = later.place[-1]
            self._state.visits.append(Visit(list(later.place), count))
        return later is not None

    def _end(self, step: Step, visit: Visit, count: int) -> None:
        visits = self._state.visits
        del visits[next(depth for depth, each in enumerate(visits) if each is visit) :]
        for interrupted in visits if step.every else ():
            interrupted.put_in += count - visit.since
