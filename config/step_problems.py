"""Steps that cannot end, cannot be reached or cannot be run. Each problem names its step."""

import math
from typing import Any

from .common import BaseTest
from .procedure import Procedure, Step, key_of
from .quoting import quoting
from .schema import Problem, failing
from .steps import (
    SIGNALS,
    Place,
)

QUICKEST_RAMP = 0.1
"""In seconds. A quicker one is a blow, which overshoots, and no guard could follow it."""


def placed(place: Place, name: object, problems: list[Problem]) -> list[Problem]:
    """Those of a key of [loading] become those of the step's own key."""
    which = f'step "{name}"' if isinstance(name, str) else "this step"
    return [
        (key_of(place) + key.removeprefix("loading"), f"in {which}, {why}")
        if key.startswith("loading")
        else (key, why)
        for key, why in problems
    ]


def _end_problems(test: BaseTest, step: Step) -> list[Problem]:
    until, limits, (shortest, longest) = step.until, test.limits.within(), test.crack_span or (0, math.inf)
    crack = until.crack_length
    found = failing(
        [
            (
                "loading.until",
                step.kind == "hold" and not until.given,
                'is missing, so the hold cannot end. Add it, like until = { time = "10 min" }.',
            ),
            (
                "loading.duration",
                step.kind == "ramp" and step.seconds < QUICKEST_RAMP,
                f"must be {QUICKEST_RAMP:g} s at least.",
            ),
            (
                f"loading.until.{step.mode}",
                step.mode in until.given,
                f"cannot end the step, because the {step.mode} is in control. Use another end.",
            ),
            (
                "loading.until.crack_length",
                crack and not test.crack_span,
                "cannot end the step, because this test measures no crack.",
            ),
            (
                "loading.until.crack_length",
                crack and crack <= shortest,
                f"is not beyond {shortest:g} mm, where the test starts. So the step would never run.",
            ),
            (
                "loading.until.crack_length",
                crack and crack > longest,
                f"cannot end the step, because the test stops at {longest:g} mm. Correct one of them.",
            ),
            (
                "loading.until.crack_length",
                crack
                and (step.put_in or any(group.repeat > 1 for group in test.procedure.groups_around(step))),
                "is reached only once, but the step runs again and again. End it by its cycles instead.",
            ),
            (
                "loading.until.strain",
                until.strain is not None and "strain" not in test.channels,
                "cannot end the step, because this test measures no strain.",
            ),
            (
                "loading.stress",
                step.test is None and step.level and test.crack_gauge and _typed(test, step).stress,
                "has no meaning for a cracked specimen. Give a load.",
            ),
        ]
    )
    for channel in (name for name in SIGNALS if name in until.given and name in limits):
        (least, most), unit = limits[channel], quoting(channel)
        if not least < until.given[channel] < most:
            within = f"{unit.number(least)} to {unit.text(most)}"
            why = f"cannot end the step, because the {channel} limits of {within} stop the test first."
            found.append((f"loading.until.{channel}", why))
    return found


def _typed(test: BaseTest, step: Step) -> Any:
    keys: Any = getattr(test, "loading", None)
    for index in step.place:
        keys = keys.steps[index]
    return keys


def _group_problems(group: Step) -> list[Problem]:
    cycles = any(step.kind == "cycle" for each in group.sequence for step in (each, *each.all_steps()))
    ends_without_cycles = group.repeat < math.inf or group.until.time
    nested = group.put_in and any(step.every for step in group.steps)
    return failing(
        [
            (
                "loading.steps",
                not group.sequence,
                "needs a step without every, for the others to be put into.",
            ),
            (
                "loading.repeat",
                not (cycles or ends_without_cycles),
                "is needed as a count, because the group has no cycles and so cannot end otherwise.",
            ),
            ("loading.every", nested, "cannot be used both on a group and on a step within it."),
        ]
    )


def _put_in_problems(step: Step, around: Step, run_out: float) -> list[Problem]:
    every, (fewest, _) = step.every or 0, step.cycle_bounds()
    host_cycles = max((each.cycle_bounds()[1] for each in around.sequence), default=0)
    most = min(run_out - 1, around.cycle_bounds()[1] if not around.place else math.inf)
    if not step.has_an_end:
        why = "is missing, so the step cannot end and the test could never go on after it. Add it."
        return [("loading.until", why)]
    return failing(
        [
            ("loading.every", fewest >= every, f"must exceed the step's own {fewest:,.0f} cycles."),
            (
                "loading.every",
                every > most or not host_cycles,
                f"is never reached, because the cycling is over before cycle {every:,}.",
            ),
        ]
    )


class _Course:
    """Follows the steps that run in order, to find those that the test cannot come to."""

    def __init__(self, test: BaseTest, run_out: float) -> None:
        self._run_out, self._count = run_out, 0.0
        self._crack, self._longest = test.crack_span or (0.0, math.inf)
        self._before: Step | None = None
        self.found: list[Problem] = []

    def follow(self, group: Step) -> None:
        for step in group.sequence:
            self._arrive(step)
            count, crack = self._count, self._crack
            self._before = None
            self.follow(step)
            self._count, self._before = count + step.cycle_bounds()[0], step
            if step.until.given:
                self._crack = max(crack, step.until.sure_crack_length)

    def _arrive(self, step: Step) -> None:
        before, wanted = self._before, step.until.crack_length
        if before and not before.has_an_end:
            if before.kind == "hold":
                return  # which has been said
            key = "loading.repeat" if before.repeat == math.inf else "loading.until"
            why = (
                f'there is no end, so step "{step.name}" cannot be reached. Add one, or move this step last.'
            )
            if before.kind != "group" or before.repeat == math.inf or not before.sequence:
                self.found += placed(before.place, before.name, [(key, why)])
            else:
                self._before = before.sequence[-1]
                self._arrive(step)
        elif before and self._run_out <= self._count < math.inf:
            why = (
                f"nothing can run, because the steps before it take {self._count:,.0f} cycles and the run-out is "
                f"{self._run_out:,.0f}. So it cannot be reached."
            )
            self._fail(step, "loading", why)
        elif before and self._crack >= self._longest:
            why = f"nothing can run, because the test stops at {self._longest:g} mm. So it cannot be reached."
            self._fail(step, "loading", why)
        elif wanted and wanted <= self._crack:
            why = (
                f"is not beyond {self._crack:g} mm, which the crack has by then. So the step would never run."
            )
            self._fail(step, "loading.until.crack_length", why)

    def _fail(self, step: Step, key: str, why: str) -> None:
        """Only the first is named, since all later ones have the same cause."""
        self.found += [] if self.found else placed(step.place, step.name, [(key, why)])


def value_problems(test: BaseTest, settled: bool) -> list[Problem]:
    """Steps that cannot end or cannot be reached. A `settled` test has begun, and may be given an earlier run-out."""
    procedure: Procedure = test.procedure
    run_out = math.inf if settled else test.run_out or math.inf
    found = []
    for step in procedure.whole.all_steps():
        own = _end_problems(test, step) + (step.test.problems() if step.test else test.step_problems(step))
        own += _group_problems(step) if step.kind == "group" else []
        own += _put_in_problems(step, procedure.at(step.place[:-1]), run_out) if step.every else []
        found += placed(step.place, step.name, own)
    cycles = any(step.mode == test.mode and not step.put_in for step in procedure.cycling)
    if test.cycles and not (cycles or test.open_ended):
        found.append(("loading.steps", f"needs a step that cycles in {test.mode} control, without every."))
    for group in (procedure.whole, *(step for step in procedure.whole.all_steps() if step.every)):
        (course := _Course(test, run_out if group is procedure.whole else math.inf)).follow(group)
        found += course.found
    return found
