"""A procedure's loading, step by step. Each cycle and each pause is as wide as any other."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ....config.procedure import Mode, Step
from ....config.programme import Stage
from ....config.testfile import Test

CYCLES_DRAWN, TURNS_DRAWN, PASSES_DRAWN, STEPS_DRAWN = 3, 16, 2, 40
QUARTER_POINTS = 12
LONGEST_NAME = 16
NO_LEVEL = float("nan")


@dataclass(frozen=True)
class DrawnStep:
    name: str
    start: float
    end: float


@dataclass
class Course:
    """A level is NaN where its channel is not in control, or its value cannot be foreseen."""

    mode: Mode
    time: list[float] = field(default_factory=lambda: [0.0])
    level: list[float] = field(default_factory=lambda: [0.0])
    other_level: list[float] = field(default_factory=lambda: [NO_LEVEL])
    steps: list[DrawnStep] = field(default_factory=list)

    def add(self, width: float, mode: Mode, level: float | None) -> None:
        """Without a level, it stays where it is."""
        own, other = (self.level, self.other_level) if mode == self.mode else (self.other_level, self.level)
        self.time.append(self.time[-1] + width)
        own.append(NO_LEVEL if mode == "position" else own[-1] if level is None else level)
        other.append(NO_LEVEL)


def cycle_moves(stage: Stage) -> list[tuple[float, float]]:
    """Steps of time and the level after each: from the mean to the peak, the valley, and the mean again."""
    mean, amplitude, steps = (stage.high + stage.low) / 2, (stage.high - stage.low) / 2, []
    for index in range(1, 4 * QUARTER_POINTS + 1):
        sine = np.sin(np.pi / 2 * index / QUARTER_POINTS)
        level = mean + amplitude * float(sine if stage.shape == "sine" else np.arcsin(sine) * 2 / np.pi)
        steps.append((1 / (4 * QUARTER_POINTS * stage.frequency), level))
        if hold := {QUARTER_POINTS: stage.hold_at_max, 3 * QUARTER_POINTS: stage.hold_at_min}.get(index):
            steps.append((hold, level))
    return steps


def _in_order(group: Step) -> Iterator[Step]:
    """Those that are put in are shown once, within the group's first step."""
    for turn in range(int(min(group.repeat, PASSES_DRAWN))):
        for index, step in enumerate(group.sequence):
            own = list(_in_order(step)) if step.kind == "group" else [step]
            yield from own
            if group.put_ins and turn == index == 0:
                for put_in in group.put_ins:
                    yield from _in_order(put_in) if put_in.kind == "group" else [put_in]
                yield from own[-1:]


def _moves(step: Step) -> list[tuple[float, float | None]]:
    if step.points is not None:
        return [(0.25, turn) for turn in step.points[:TURNS_DRAWN].ravel().tolist()]
    if stage := step.stage:
        holds = {name: 0.5 * bool(getattr(stage, name)) for name in ("hold_at_max", "hold_at_min")}
        cycle = cycle_moves(replace(stage, frequency=1.0, **holds))
        return [(0.2, (stage.high + stage.low) / 2), *cycle * int(min(CYCLES_DRAWN, step.counted_cycles))]
    return [(0, None), (1.5, step.level)] if step.kind == "ramp" else [(0.2, step.level), (1.3, step.level)]


def course_of(test: Test) -> tuple[Course, bool]:
    """And whether some steps are left out."""
    course, steps = Course(test.mode), _in_order(test.procedure.whole)
    for step in itertools.islice(steps, STEPS_DRAWN):
        start = course.time[-1]
        for width, level in _moves(step):
            course.add(width, step.mode, level)
        name = step.name if len(step.name) <= LONGEST_NAME else f"{step.name[: LONGEST_NAME - 1]}…"
        course.steps.append(DrawnStep(name, start, course.time[-1]))
    return course, next(steps, None) is not None
