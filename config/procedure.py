"""A test's loading as steps, in internal units. One level, blocks, a spectrum and written steps all become this."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, Protocol

from ..analysis.base import Array
from .programme import Stage
from .schema import Problem
from .steps import Kind, Place, Until

Mode = Literal["position", "load", "strain"]
Source = Literal["level", "programme", "steps"]
"""What the file gave: one level, which may switch to load control; blocks or a spectrum; or steps."""
CHOSEN: Place = (-1,)
"""The place of a step that a function chose. It stands in no list."""
FEW_PUT_IN = 0.02
"""Of the cycles. So few smaller ones change a life by less than that, which is far within its scatter."""


class Loading(Protocol):
    """What a cycling step needs of the test that would run its loading alone."""

    @property
    def control(self) -> Mode: ...

    @property
    def spectrum_file(self) -> str | None: ...

    @property
    def points(self) -> Array | None: ...

    def stage_at(self, crack_length: float) -> Stage: ...

    def with_spectrum(self, points: Array | None) -> "Loading": ...

    def problems(self) -> list[Problem]: ...

    def spectrum_problems(self) -> list[Problem]: ...


@dataclass(frozen=True, eq=False)
class Step:
    kind: Kind
    name: str
    place: Place
    mode: Mode
    number: int = 0
    """From one, in the order of the file. A group has none."""
    until: Until = field(default_factory=Until)
    every: int | None = None
    put_in: bool = False
    """Whether it, or a group around it, has `every`."""
    marker: bool = False

    # Of a cycling step.
    stage: Stage | None = None
    """Its first level. None for a step that goes on between the load peaks of the one before."""
    points: Array | None = None
    """Of a spectrum that has been read: a valley and a peak for each cycle."""
    test: Loading | None = None
    own_level: bool = False
    """Without one, it follows [loading] and any shedding."""
    frequency: float = 0.0
    stable_from: int | None = None
    """It ends once its loops are stable and nearly elastic. That is tried at this count, and at each double of it."""

    # Of the other kinds.
    level: float | None = None
    seconds: float = 0.0
    message: str = ""
    steps: tuple["Step", ...] = ()
    repeat: float = 1

    @property
    def key(self) -> str:
        """Its place in the test file."""
        return key_of(self.place)

    @property
    def is_spectrum(self) -> bool:
        return bool(self.test and self.test.spectrum_file)

    @property
    def ends(self) -> tuple[float, float] | None:
        """The lowest and the highest value that it asks for, where it names one."""
        if self.stage:
            return self.stage.low, self.stage.high
        return None if self.level is None else (self.level, self.level)

    @property
    def is_chosen(self) -> bool:
        return self.place == CHOSEN

    @cached_property
    def put_ins(self) -> tuple["Step", ...]:
        return tuple(step for step in self.steps if step.every)

    @cached_property
    def sequence(self) -> tuple["Step", ...]:
        """A group's steps that run in order."""
        return tuple(step for step in self.steps if not step.every)

    @property
    def period(self) -> float:
        holds = self.stage.hold_at_max + self.stage.hold_at_min if self.stage else 0.0
        return 1 / self.frequency + holds if self.frequency else 0.0

    @property
    def has_an_end(self) -> bool:
        if self.until.given or self.stable_from:
            return True
        if self.kind == "group":
            return self.repeat < math.inf and all(step.has_an_end for step in self.sequence)
        return self.kind in ("ramp", "wait", "pulse")

    @property
    def set_cycles(self) -> float:
        """After which its count of cycles or of passes ends it."""
        size = math.inf if self.points is None else len(self.points)
        return min(self.until.cycles or math.inf, (self.until.passes or math.inf) * size)

    @property
    def counted_cycles(self) -> float:
        """After which its own count or time ends it, if it cycles."""
        seconds = self.until.time
        by_time = cycles_in(seconds, self.period) if seconds and self.period else math.inf
        return min(self.set_cycles, by_time)

    def cycle_bounds(self) -> tuple[float, float]:
        """The fewest and the most cycles that one run of it can have, without those that are put in."""
        if self.kind == "cycle":
            fewest = most = self.counted_cycles
            unforeseen = self.until.given.keys() - {"cycles", "time"}
            unforeseen -= set() if self.points is None else {"passes"}
        elif self.kind == "group":
            bounds = [step.cycle_bounds() for step in self.sequence]
            in_a_pass = (sum(each[end] for each in bounds) for end in (0, 1))
            fewest, most = (min(n and n * self.repeat, self.until.cycles or math.inf) for n in in_a_pass)
            unforeseen = self.until.given.keys() - {"cycles"}
        else:
            return 0, 0
        return 0 if unforeseen else fewest, most

    def all_steps(self) -> Iterator["Step"]:
        """Those within it, in the order of the file, with each group before its own."""
        for step in self.steps:
            yield step
            yield from step.all_steps()


def key_of(place: Place) -> str:
    return ".".join(["loading", *(f"steps.{index + 1}" for index in place)])


def label_of(place: Place) -> str:
    """What a step without a name is called."""
    return f"step {'.'.join(str(index + 1) for index in place)}"


def cycles_in(seconds: float, period: float) -> int:
    """The whole cycles that fill a time. The margin keeps a rounding error from adding one."""
    return max(math.ceil(seconds / period - 1e-6), 0)


@dataclass(frozen=True, eq=False)
class Procedure:
    source: Source
    whole: Step
    """The group of all its steps."""

    @property
    def written(self) -> bool:
        """Whether the record and the result name the steps."""
        return self.source == "steps"

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """All but the groups."""
        return tuple(step for step in self.whole.all_steps() if step.kind != "group")

    @cached_property
    def cycling(self) -> tuple[Step, ...]:
        return tuple(step for step in self.steps if step.kind == "cycle")

    @cached_property
    def crack_lengths(self) -> list[float]:
        """At which steps end."""
        return [step.until.crack_length for step in self.whole.all_steps() if step.until.crack_length]

    def at(self, place: Place) -> Step:
        step = self.whole
        for index in place:
            step = step.steps[index]
        return step

    @cached_property
    def longest_pass(self) -> int:
        """The most cycles in a pass of a repeated group or of a spectrum, where that is known."""
        repeated = [step for step in (self.whole, *self.whole.all_steps()) if step.repeat > 1]
        sizes = [sum(step.cycle_bounds()[1] for step in group.sequence) for group in repeated]
        sizes += [len(step.points) for step in self.cycling if step.points is not None]
        return int(max((size for size in sizes if size < math.inf), default=0))

    def groups_around(self, step: Step) -> list[Step]:
        """From the outermost, which is the whole procedure."""
        return [self.at(step.place[:depth]) for depth in range(len(step.place))]

    def steps_over(self, begun: Collection[str]) -> set[Step]:
        """The steps and groups that can never run again. `begun` are the keys of the steps that have begun."""
        steps = list(self.whole.all_steps())
        if self.whole.key in begun:
            return {step for step in steps if any(each.key in begun for each in (step, *step.all_steps()))}
        latest = max((each.place for each in self.steps if each.key in begun and not each.put_in), default=())
        return {step for step in steps if self._lies_behind(step, latest)}

    def _lies_behind(self, step: Step, latest: Place) -> bool:
        for each in (*self.groups_around(step), step):
            is_open = each.place == latest[: len(each.place)]
            if each.every or (is_open and each.repeat > 1 and each is not step):
                return False
            if not is_open:
                return each.place < latest
        return False

    @cached_property
    def varies(self) -> bool:
        return self.varies_among(self.steps)

    def varies_among(self, steps: Sequence[Step], loads: tuple[float, float] | None = None) -> bool:
        """False if these make a test at one level, with no more than pauses and a few smaller cycles put in.

        `loads` are the measured valley and peak at that level, to hold a step in load control against.
        """
        cycling = [step for step in steps if step.kind == "cycle"]
        if not self.written or not cycling:
            return self.source == "programme"
        main = next((step for step in cycling if not step.put_in), cycling[0])
        if any(step.is_spectrum or not (step.put_in or _same_level(step, main)) for step in cycling):
            return True
        for step in steps:
            low, high = _ends(main) if step.mode == main.mode else loads or (0.0, 0.0)
            if not min(low, 0) <= _ends(step)[0] <= _ends(step)[1] <= max(high, 0):
                return True
        others = [step for step in cycling if not _same_level(step, main)]
        put_in = [
            step for step in self.whole.all_steps() if step.every and {step, *step.all_steps()} & {*others}
        ]
        return sum(step.cycle_bounds()[1] / (step.every or 1) for step in put_in) > FEW_PUT_IN


def _ends(step: Step) -> tuple[float, float]:
    return step.ends or (0.0, 0.0)


def _same_level(step: Step, other: Step) -> bool:
    both_follow = not (step.own_level or other.own_level)
    return step.mode == other.mode and (both_follow or all(map(math.isclose, _ends(step), _ends(other))))
