"""From the keys of a test file to its procedure."""

import math
from dataclasses import replace
from typing import Any, Protocol

from ..analysis.base import Array
from .procedure import CHOSEN, Loading, Mode, Procedure, Step, label_of
from .programme import ALTERNATIVES
from .schema import Section
from .specimen import Specimen
from .steps import FOREVER, USUAL_PULSE, Place, StepKeys, Until

LEVEL_KEYS = {*ALTERNATIVES[0], "ratio", "spectrum"}
"""A step that gives one of these has a level of its own."""
IMPLIED = "cycling"
"""The name of the step that [loading] stands for, where all written steps are put in."""


class Resolvable(Loading, Protocol):
    """What this module needs of a test."""

    @property
    def specimen(self) -> Specimen: ...

    @property
    def spectra(self) -> dict[int, Array]: ...

    @property
    def open_ended(self) -> bool: ...

    @property
    def procedure(self) -> Procedure: ...

    @property
    def cycles(self) -> bool: ...

    @classmethod
    def step_model(cls) -> type[StepKeys]: ...

    def at_level(self, keys: dict[str, Any], mode: str) -> Loading: ...


def given_keys(table: Section) -> dict[str, Any]:
    return {key: getattr(table, key) for key in table.model_fields_set}


def cycling_step(level: Loading, name: str, place: Place, crack_length: float = 0.0, **more: Any) -> Step:
    stage = level.stage_at(crack_length)
    return Step(
        "cycle",
        name,
        place,
        level.control,
        stage=stage,
        points=level.points,
        test=level,
        frequency=stage.frequency,
        **more,
    )


def _whole(mode: Mode, steps: list[Step], repeat: float = 1) -> Step:
    return Step("group", "the procedure", (), mode, steps=tuple(steps), repeat=repeat)


class StepReader:
    """Reads steps in the order of the file, so that it can number them and follow the crack."""

    def __init__(self, test: Resolvable, numbered: int = 0) -> None:
        self._test, self._numbered = test, numbered
        self._crack_length = 0.0
        """That the crack has at least, when the next step begins."""

    def read(self, keys: StepKeys, place: Place, around: Step | None = None) -> Step:
        until = keys.until or Until()
        shared: dict[str, Any] = {
            "until": until,
            "every": keys.every,
            "put_in": bool(keys.every or (around and around.put_in)),
            "marker": keys.marker or bool(around and around.marker),
        }
        name = keys.name or label_of(place)
        mode, crack_before = keys.control or self._test.control, self._crack_length
        if inner := getattr(keys, "steps", None):
            repeat = keys.repeat or (FOREVER if until.given else 1)
            step = Step(
                "group", name, place, mode, repeat=math.inf if repeat == FOREVER else repeat, **shared
            )
            step = replace(step, steps=tuple(self.read_all(inner, step)))
        else:
            self._numbered += 1
            step = self._leaf(keys, name, place, mode, shared | {"number": self._numbered})
        if until.given or step.put_in:
            self._crack_length = max(crack_before, 0.0 if step.put_in else until.sure_crack_length)
        return step

    def read_all(self, listed: list[StepKeys], around: Step | None = None) -> list[Step]:
        outer = around.place if around else ()
        return [self.read(keys, (*outer, index), around) for index, keys in enumerate(listed)]

    def _leaf(self, keys: StepKeys, name: str, place: Place, mode: Mode, shared: dict[str, Any]) -> Step:
        if keys.kind == "cycle":
            given = given_keys(keys)
            level = self._test.at_level(given, mode).with_spectrum(self._test.spectra.get(self._numbered))
            own_level = bool(LEVEL_KEYS & given.keys())
            return cycling_step(level, name, place, self._crack_length, own_level=own_level, **shared)
        by_stress = None if keys.stress is None else keys.stress * self._test.specimen.area
        level = next((each for each in (keys.load, by_stress, keys.strain) if each is not None), None)
        seconds = keys.duration or USUAL_PULSE * (keys.kind == "pulse")
        return Step(
            keys.kind, name, place, mode, level=level, seconds=seconds, message=keys.message or "", **shared
        )


def chosen_step(test: Resolvable, keys: dict[str, Any], serial: int) -> Step:
    """From keys that have been checked. Its number follows those of the file's steps."""
    typed = test.step_model().model_validate({"name": f"chosen step {serial}"} | keys)
    return StepReader(test, len(test.procedure.steps) + serial - 1).read(typed, CHOSEN)


def _written(test: Resolvable, listed: list[StepKeys]) -> Procedure:
    steps = StepReader(test).read_all(listed)
    if listed and all(step.every for step in steps) and test.cycles and not test.open_ended:
        number = 1 + sum(step.kind != "group" for step in _whole(test.control, steps).all_steps())
        steps.append(cycling_step(test.at_level({}, test.control), IMPLIED, (len(steps),), number=number))
    return Procedure("steps", _whole(test.control, steps))


def _blocks(test: Resolvable, blocks: list[Any]) -> Procedure:
    steps = []
    for index, block in enumerate(blocks):
        level, until = test.at_level(given_keys(block), test.control), Until(cycles=block.cycles)
        step = cycling_step(
            level, f"block {index + 1}", (index,), number=index + 1, until=until, own_level=True
        )
        steps.append(replace(step, stage=replace(level.stage_at(0.0), cycles=block.cycles)))
    return Procedure("programme", _whole(test.control, steps, math.inf))


def procedure_of(test: Resolvable) -> Procedure:
    loading = getattr(test, "loading", None)
    if (listed := getattr(loading, "steps", None)) or test.open_ended:
        return _written(test, listed or [])
    if blocks := getattr(loading, "blocks", None):
        return _blocks(test, blocks)
    only = cycling_step(test, IMPLIED, (0,), number=1, own_level=bool(test.spectrum_file))
    if test.spectrum_file:
        return Procedure("programme", _whole(test.control, [only]))
    if switch := getattr(loading, "switch_to_load_at", None):
        hertz = getattr(loading, "load_frequency", None) or 0.0
        under_load = Step("cycle", IMPLIED, (1,), "load", 2, frequency=hertz)
        return Procedure("level", _whole(test.control, [replace(only, stable_from=switch), under_load]))
    return Procedure("level", _whole(test.control, [only]))
