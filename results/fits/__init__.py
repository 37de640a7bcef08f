"""Fitting a model to a series, whole and by group."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, overload

import tomli_w

from ...analysis.base import InputError, Notice
from ...daq.importers.ledger import Ledger, combined
from ...daq.importers.options import ImportOptions
from ...daq.importers.summary import without_summaries
from ..checks.audit import Failure, Rule, Verdict, audited
from ..files import all_sound, each_file
from ..fit_kinds import FITS
from ..options import FitOptions
from ..readings import with_tried_answers
from ..series import flag_outliers, ledger_of_results, pooled_warnings
from ..specimens.common import SpecimenResult
from . import chaboche, growth, strain_life
from .comparing import compare
from .conditions import mixed_conditions
from .gathering import Gathered, gather
from .holding import held_values
from .model import Fit, LeftOut, Model, Part, fit_part, split
from .sn_results import RandomLimitFit, SnFit

CONSTANTS_HEADING = "# Constants from `beachmark fit"


def _named(package: str, place: str) -> Any:
    module, _, name = place.partition(".")
    return getattr(import_module(f"{package}.{module}", __package__), name)


MODELS: dict[str, Model[Any]] = {name: _named("..fits", kind.model) for name, kind in FITS.items()}
RULES: dict[str, Sequence[Rule[Any]]] = {
    name: _named("..checks", kind.checks) if kind.checks else () for name, kind in FITS.items()
}


def _gather(name: str, options: FitOptions, keep_records: bool, path: Path) -> Gathered:
    def gathered(lab: ImportOptions) -> Gathered:
        return gather(MODELS[name], replace(options, reduce=replace(options.reduce, lab=lab)), path)

    def passes(found: Gathered) -> bool:
        if found.results:  # one specimen may be too little to fit
            return all_sound(found.results)
        return not _fit_points(name, found.points, options, [], found.ledger).doubtful

    found = with_tried_answers(gathered, passes, options.reduce.lab, [path])
    return found if keep_records else replace(found, records=[])


def _as_the_user_chose(
    points: list[Any], options: FitOptions, notices: list[Notice]
) -> tuple[list[Any], list[LeftOut]]:
    """The points that stay, and the specimens that --leave-out names."""
    left_out = []
    for name, reason in options.leave_out:
        named = [point for point in points if name in point.names or Path(name).as_posix() in point.names]
        if not named:
            notices.append(Notice("not-left-out", f'"{name}" was to be left out, but is not in this series.'))
        specimens = dict.fromkeys(point.specimen for point in named)
        left_out += [LeftOut(specimen, reason.rstrip(". ")) for specimen in specimens]
        gone = set(map(id, named))
        points = [point for point in points if id(point) not in gone]
    if left_out and not points:
        raise InputError("Every specimen has been left out, so there is nothing to fit.")
    return points, left_out


def _specimens_sound(points: list[Any], fit: Fit) -> Verdict:
    """A doubted specimen that the fit has taken in passes its doubt on."""
    doubts = {point.specimen: point.doubt for point in points if point.doubt and not point.left_out}
    if not doubts:
        return True
    first, doubt = next(iter(doubts.items()))
    others = f" and {len(doubts) - 1} more" if len(doubts) > 1 else ""
    return Failure(f"The fit uses the doubtful result of {first}{others}. {doubt}")


def _fit_points(
    name: str, points: list[Any], options: FitOptions, notices: list[Notice], ledger: Ledger
) -> Fit:
    model, by = MODELS[name], options.by
    held = held_values(options.fix, model.holdable)
    options = replace(
        options, **{c.option: held[c.name] for c in model.holdable if c.option and c.name in held}
    )
    points, left_out = _as_the_user_chose(points, options, notices)
    origins = {bool(point.simulated) for point in points}
    if len(origins) > 1:
        notices.append(Notice("mixed-origin", "Simulated and measured data are fitted together."))
    if not by:
        mixed, by, groups = mixed_conditions(
            [point.conditions for point in points], model.allows(points, options)
        )
        notices += mixed
        points = [replace(point, group=group) for point, group in zip(points, groups, strict=True)]
    fit = model.fit(points, options)
    # The groups take the curve that the whole was given.
    options = replace(options, curve=getattr(fit, "curve", None))
    fit = replace(fit, model=name, simulated=True in origins, warnings=(*fit.warnings, *notices))
    fit = replace(fit, left_out=[*left_out, *fit.left_out])
    if by:
        groups = split(points, lambda point: point.group)
        parts = [
            fit_part(Part(group=group), partial(model.fit, members, options))
            for group, members in groups.items()
        ]
        fit = replace(fit, by=by, groups=parts, comparison=compare(model, by, parts))
    sound = Rule("specimens-sound", "No specimen in the fit is doubted.", partial(_specimens_sound, points))
    return audited(fit, fit, [sound, *RULES[name]], ledger, blank=math.nan)


def fit_results(model: str, results: Sequence[SpecimenResult], options: FitOptions | None = None) -> Fit:
    """Fit specimens that have been reduced already."""
    options = options or FitOptions()
    points = [point for result in results for point in MODELS[model].points_of(result, options)]
    return _fit_points(model, points, options, [], ledger_of_results(results))


Paths = Sequence[str | Path]


@overload
def fit_files(
    model: Literal["strain-life"], paths: Paths, options: FitOptions | None = None
) -> strain_life.StrainLifeFit: ...
@overload
def fit_files(
    model: Literal["sn"], paths: Paths, options: FitOptions | None = None
) -> SnFit | RandomLimitFit: ...
@overload
def fit_files(
    model: Literal["paris", "walker", "forman"], paths: Paths, options: FitOptions | None = None
) -> growth.GrowthFit: ...
@overload
def fit_files(
    model: Literal["chaboche"], paths: Paths, options: FitOptions | None = None
) -> chaboche.ChabocheFit: ...
@overload
def fit_files(model: str, paths: Paths, options: FitOptions | None = None) -> Fit: ...
def fit_files(model: str, paths: Paths, options: FitOptions | None = None) -> Fit:
    """Fit records, laboratory files or typed tables. Files that cannot be read are in the fit's `errors`."""
    options = options or FitOptions()
    return fit_gathered(model, gather_files(model, paths, options), options)


def gather_files(
    model: str, paths: Paths, options: FitOptions, *, keep_records: bool = False
) -> list[Gathered | InputError]:
    if model not in MODELS:
        raise InputError(f'"{model}" is no model. Choose one of: {", ".join(MODELS)}.')
    held_values(options.fix, MODELS[model].holdable)  # a slip is told before the files are read
    files = without_summaries(list({Path(path).resolve(): Path(path) for path in paths}.values()))
    return each_file(partial(_gather, model, options, keep_records), files)


def fit_gathered(model: str, gathered: Sequence[Gathered | InputError], options: FitOptions) -> Fit:
    errors = [str(entry) for entry in gathered if isinstance(entry, InputError)]
    read = [entry for entry in gathered if not isinstance(entry, InputError)]
    if not read:
        raise InputError("\n".join(filter(None, [MODELS[model].needs, *errors])))
    try:
        points, notices = (
            [p for entry in read for p in entry.points],
            [n for entry in read for n in entry.notices],
        )
        fit = _fit_points(model, points, options, notices, combined([entry.ledger for entry in read]))
    except InputError as error:
        raise InputError("\n".join([*errors, str(error)])) from None
    results = flag_outliers([result for entry in read for result in entry.results])
    pooled = [notice for notice in pooled_warnings(results) if MODELS[model].heeded(notice.code)]
    return replace(fit, warnings=(*fit.warnings, *pooled), errors=errors)


def constants_file(fit: Fit) -> str:
    """The fit as TOML that a prediction file can name."""
    if fit.withheld:
        raise InputError(f"The constants were not saved. {fit.withheld}")
    data = {"simulated": fit.simulated} | fit.constants()
    doubts = "".join(f"# Doubtful: {' '.join(check.message.split())}\n" for check in fit.audit.failures())
    if groups := {part.name: part.fit.constants() for part in fit.groups or () if part.fit}:
        data["groups"] = groups
    return f"{CONSTANTS_HEADING} {fit.model}`, for a prediction file.\n{doubts}{tomli_w.dumps(data)}"
