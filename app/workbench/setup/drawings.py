"""What the browser needs to draw a specimen and its waveform."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....analysis.base import InputError, finite
from ....config.prediction import AnyCase, DamageCase
from ....config.schema import choice_key
from ....config.testfile import Test
from ....config.units import quantity
from ....results.predictions.damage import loading_test
from ...report.sketch import Size, sketch
from ...text.units import Units
from .step_drawing import STEPS_DRAWN, DrawnStep, course_of, cycle_moves

CYCLES_DRAWN, BLOCKS_DRAWN, TURNS_DRAWN = 2, 12, 80


@dataclass(frozen=True)
class Sketch:
    shape: str
    sizes: dict[str, Size]
    svg: str | None


@dataclass(frozen=True)
class Waveform:
    caption: str
    time: list[float]
    level: list[float | None]
    label: str
    time_label: str = "Time (s)"
    steps: Sequence[DrawnStep] = ()
    other_level: Sequence[float | None] = ()
    other_label: str | None = None
    """Of the steps under another control."""


def sizes_in(table: Mapping[str, Any]) -> dict[str, Size]:
    """Those of its values that are lengths."""
    sizes = {}
    for key, value in table.items():
        with contextlib.suppress(InputError):
            if (size := quantity(value, "length")) > 0:
                sizes[key] = Size(size, str(value))
    return sizes


def sketch_of(specimen: Any) -> Sketch | None:
    """From the file's own table, so that there is a sketch while other fields are still wrong."""
    if not isinstance(specimen, dict):
        return None
    shape, sizes = choice_key(specimen.get("shape")), sizes_in(specimen)
    return Sketch(shape, sizes, sketch(shape, sizes))


def _steps(test: Test) -> tuple[str, list[tuple[float, float]]]:
    first, programme = test.stages[0], test.programme
    if not test.hertz:
        rate = getattr(test.loading, "strain_rate", None) or 1.0
        return "The pull", [(0, 0), (first.high / rate, first.high)]
    if programme and programme.points is not None:
        turns = programme.points[:TURNS_DRAWN].ravel().tolist()
        caption = f"The turning points of the first {len(turns) // 2} of {programme.cycles:,} cycles"
        return caption, [(0, turns[0]), *((0.5 / first.frequency, turn) for turn in turns[1:])]
    steps = []
    for stage in test.stages[:BLOCKS_DRAWN]:
        steps += [
            (0, (stage.high + stage.low) / 2),
            *cycle_moves(stage) * min(CYCLES_DRAWN, stage.cycles or CYCLES_DRAWN),
        ]
    if programme:
        return (
            f"Up to {CYCLES_DRAWN} cycles of each of the first {len(test.stages[:BLOCKS_DRAWN])} blocks",
            steps,
        )
    return "The first cycles at the test's level", steps


def _of_written_steps(test: Test, units: Units) -> Waveform:
    course, is_cut = course_of(test)
    own, other = (
        [finite(value) for value in units.value(np.array(levels), mode)]
        for levels, mode in ((course.level, test.mode), (course.other_level, "load"))
    )
    caption = f"A few cycles of each{f' of the first {STEPS_DRAWN} steps' if is_cut else ' step'}"
    other_label = units.label("Load", "load") if any(value is not None for value in other) else None
    label = units.label(test.mode.capitalize(), test.mode)
    return Waveform(caption, course.time, own, label, "Time, not to scale", course.steps, other, other_label)


def waveform_of(test: Test, units: Units) -> Waveform:
    if test.procedure.written:
        return _of_written_steps(test, units)
    caption, steps = _steps(test)
    seconds, levels = np.transpose(steps)
    label = units.label(test.mode.capitalize(), test.mode)
    return Waveform(caption, np.cumsum(seconds).tolist(), units.value(levels, test.mode).tolist(), label)


def loading_waveform(case: AnyCase, units: Units) -> Waveform | None:
    """Of a prediction's blocks or spectrum. Their test has a made-up bar and frequency, which must not show."""
    if not (test := loading_test(case)):
        return None
    drawn = replace(waveform_of(test, units), time_label="Time, not to scale")
    if not (isinstance(case, DamageCase) and case.stress_life and case.stress_life.S_unit == "MPa"):
        return drawn
    stresses = np.transpose(_steps(test)[1])[1] / (case.area or 1.0)
    return replace(
        drawn, level=units.value(stresses, "stress").tolist(), label=units.label("Stress", "stress")
    )
