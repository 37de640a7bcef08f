"""The spectrum that a test file names: read, gated, scaled, and checked as a whole."""

from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from ....analysis.base import Array, InputError
from ....analysis.cycles.turning_points import turning_points
from ....config.programme import MAX_POINTS
from ....config.schema import read_text, refuse
from ....config.step_problems import placed
from ....config.testfile import Test, limit_problems, parse_test
from ..basics.options import ImportOptions
from .history import History, read_history

AnyTest = TypeVar("AnyTest", bound=Test)


def _closed_turns(history: History, gate: float, source: Path) -> Array:
    """Valleys and peaks in turn, from the first valley on, as they are when the history repeats."""
    parts, size = [], 0
    for piece in history.pieces:
        if (size := size + len(piece)) > MAX_POINTS:
            raise InputError(
                f"{source}: a spectrum has at most {MAX_POINTS:,} points. Give its turning points only."
            )
        parts.append(piece)
    values = np.concatenate([np.zeros(0), *parts])
    if history.notices:
        raise InputError(
            f"{history.notices[0].message} A spectrum must be whole, so correct or remove that line."
        )
    if len(values) < 2 or not np.ptp(values):
        raise InputError(f"{source}: a spectrum needs two different points at least.")
    lowest = int(np.argmin(values))
    turns = turning_points(np.append(np.roll(values, -lowest), values[lowest]), gate * np.ptp(values))[:-1]
    places = ((turns + lowest) % len(values)).reshape(-1, 2)
    return values[np.roll(places, -int(np.argmin(places[:, 1])), axis=0)]


def _scale(test: Test, history: History, points: Array, source: Path) -> float:
    loading: Any = test.loading
    key = {name: getattr(loading, name, None) or 0.0 for name in ("max_stress", "max_load", "max_strain")}
    if top := key["max_load"] or key["max_strain"] or key["max_stress"] * test.specimen.area:
        if points.max() <= 0:
            raise InputError(
                f"{source}: it has no point above zero to scale to the peak. Give a range instead."
            )
        return top / points.max()
    if span := test.stage.high - test.stage.low:
        return span / np.ptp(points)
    scales = {"strain": 1.0} if test.mode == "strain" else {"load": 1.0, "stress": test.stress_area}
    if not history.unit or not (scale := scales.get(history.quantity or "")):
        example = "max_strain or strain_range" if test.mode == "strain" else "max_load or load_range"
        raise InputError(
            f'{source}: "{history.header}" has no unit of {test.mode}. Scale it with {example} under [loading].'
        )
    return scale


def _read(test: Test, folder: Path) -> Array:
    path = folder / (test.spectrum_file or "")
    loading: Any = test.loading
    preferred = ("strain", "stress", "load") if test.mode == "strain" else ("load", "stress", "strain")
    history = read_history(path, ImportOptions(), loading.spectrum_column, preferred)
    points = _closed_turns(history, loading.gate or 0.0, path)
    return points * _scale(test, history, points, path)


def with_spectrum(test: AnyTest, folder: Path, source: str = "test file", text: str = "") -> AnyTest:
    """The test with its spectra, whose names are taken from `folder`. One that names none comes back as it is."""
    if not (steps := test.spectrum_steps) or test.spectra:
        return test
    written = test.procedure.written
    spectra = {step.number * written: _read(cast(Test, step.test), folder) for step in steps}
    test, problems = cast(AnyTest, test.with_spectra(spectra)), []
    for step in test.spectrum_steps:
        own = step.test.spectrum_problems() if step.test else []
        problems += placed(step.place, step.name, own) if written else own
    refuse(source, text, limit_problems(test) + problems)
    return test


def read_test(path: Path, text: str | None = None) -> Test:
    """A test file with the spectrum beside it."""
    text = read_text(path) if text is None else text
    return with_spectrum(parse_test(text, str(path)), path.parent, str(path), text)
