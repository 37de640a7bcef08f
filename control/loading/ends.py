"""Whether a step has come to its end, and what will end it."""

import math
from collections.abc import Callable

import numpy as np

from ...analysis.base import Table, first_run, length, take
from ...analysis.failure.criteria import Criterion
from ...analysis.failure.levels import LikeWithLike
from ...analysis.failure.tracker import CONSECUTIVE
from ...config.procedure import Step
from ...config.quoting import quoting
from ...config.steps import SIGNALS
from ..script import Observation
from ..states import Approach, CyclingState, Visit
from .walk import Walk

ROUNDING = 1e-9
"""Of a step's time, which is a sum of periods."""


def _signals(step: Step) -> dict[str, float]:
    return {channel: value for channel, value in step.until.given.items() if channel in SIGNALS}


def _approach(channel: str, value: float, valley: float, peak: float) -> Approach:
    """The peak is watched for a value above the mean, and the valley for one below it.

    A load can rise or fall to its value. A deformation only grows, so one that is beyond it has reached it.
    """
    at_peak = value >= (valley + peak) / 2
    rising = value > (peak if at_peak else valley) if channel == "load" else at_peak
    return Approach(value, at_peak, rising)


class Ends:
    def __init__(
        self, walk: Walk, state: CyclingState, crack_length: Callable[[], float], earlier: Table
    ) -> None:
        """`earlier` are the recorded cycles of a test that is being resumed."""
        self._walk, self._state, self._crack_length = walk, state, crack_length
        self._earlier = earlier if any(step.until.stiffness_drop for step, _ in walk.opened()) else {}
        self._stiffness: dict[tuple[str, int, float], LikeWithLike] = {}
        self._in_a_row: dict[str, int] = {}

    def is_over(self, step: Step, visit: Visit, count: int) -> bool:
        until = step.until
        return bool(
            visit.met
            or self._walk.cycles_left(step, visit, count) <= 0
            or (until.time and visit.seconds >= until.time * (1 - ROUNDING))
            or self._crack_has_come(step)
            or (step.stable_from and self._state.peaks)
        )

    def _crack_has_come(self, step: Step) -> bool:
        return self._crack_length() >= (step.until.crack_length or math.inf)

    def met_by_cycles(self, rows: Table) -> bool:
        """Take more cycles, and say whether the wave has to rest before its count."""
        active = self._walk.active()
        if length(rows):
            for step, visit in active:
                visit.met |= self._softened(step, visit, rows)
            active[-1][1].met |= self._peaks_have_come(*active[-1], take(rows, rows["settling"] == 0))
        return any(visit.met or self._crack_has_come(step) for step, visit in active)

    def _softened(self, step: Step, visit: Visit, rows: Table) -> bool:
        if not (drop := step.until.stiffness_drop):
            return False
        if (key := (step.key, visit.since, drop)) not in self._stiffness:
            self._stiffness = {known: each for known, each in self._stiffness.items() if known[0] != step.key}
            self._stiffness[key] = LikeWithLike(Criterion("compliance", 1 - drop))
            if earlier := self._earlier:
                own = (earlier["cycle"] > visit.since) & (earlier["put_in"] == step.put_in)
                self._stiffness[key].update(take(earlier, own))
        return self._stiffness[key].update(rows) is not None

    def _peaks_have_come(self, step: Step, visit: Visit, rows: Table) -> bool:
        """In as many cycles running as a stop rule needs, so that no spike ends a step."""
        for channel, value in _signals(step).items() if length(rows) else ():
            valleys, peaks = rows[f"{channel}_min"], rows[f"{channel}_max"]
            if channel not in visit.approaches or visit.approaches[channel].value != value:
                visit.approaches[channel] = _approach(channel, value, float(valleys[0]), float(peaks[0]))
                self._in_a_row[channel] = 0
            approach = visit.approaches[channel]
            reached = approach.has_come(peaks if approach.at_peak else valleys)
            complete, self._in_a_row[channel] = first_run(
                reached, CONSECUTIVE, self._in_a_row.get(channel, 0)
            )
            if complete is not None:
                return True
        return False

    def met_by_samples(self, step: Step, visit: Visit, seen: Observation) -> bool:
        """Of a ramp or a hold. Each value is approached from the side on which the step began."""
        for channel, value in _signals(step).items():
            now = seen.value(channel)
            if channel not in visit.approaches or visit.approaches[channel].value != value:
                visit.approaches[channel] = Approach(value, True, value > now)
            visit.met |= bool(visit.approaches[channel].has_come(np.array(now)))
        return any(self.is_over(*each, seen.count) for each in self._walk.active())

    def words(self, count: int) -> str:
        """What will end the running step, for the displays."""
        active, (due, put_in) = self._walk.active(), self._walk.next_put_in()
        step = active[-1][0]
        ends = {"ramp": ["at its level"], "wait": ["when the operator says so"], "pulse": ["with its pulse"]}
        found = ends.get(step.kind, [])
        left = min(self._walk.cycles_left(*each, count) for each in active)
        if step.kind == "cycle" and left < math.inf:
            found.append(f"after {max(left, 0):,.0f} more cycle{'s' * (left != 1)}")
        elif (seconds := self._walk.seconds_left()) < math.inf:
            found.append(f"in {max(seconds, 0):,.0f} s")
        for until in (each.until for each, _ in active):
            if until.crack_length:
                found.append(f"at a crack of {quoting('position').text(until.crack_length)}")
            if until.stiffness_drop:
                found.append(f"when the stiffness has fallen by {100 * until.stiffness_drop:g} %")
        found += [f"at a {name} of {quoting(name).text(value)}" for name, value in _signals(step).items()]
        words = f"It ends {', or '.join(found)}." if found else "It lasts until the test stops."
        return words + (f' "{put_in.name}" is put in at cycle {due:,}.' if put_in else "")
