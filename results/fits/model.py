"""What all fits have in common, and what `fit` needs to know of one kind of curve."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np

from ...analysis.base import Array, InputError, Notice
from ...analysis.statistics.comparison import Shared
from ...daq.importers.columns import Columns
from ...daq.record.model import Record
from ..checks.audit import Audit, Weight
from ..options import FitOptions
from ..plain_json import inline, internal, optional
from ..specimens.common import SpecimenResult
from ..study.facts import NAME, tag_named, tag_words
from .conditions import conditions_in, frequency_in
from .holding import Holdable


@dataclass(frozen=True, kw_only=True)
class Point:
    """One specimen, or one growth rate."""

    specimen: str
    group: str = ""
    simulated: bool | None = optional()
    left_out: str | None = optional()
    """Why it cannot be fitted."""
    conditions: dict[str, Any] = internal(default_factory=dict)
    frequency_Hz: float | None = internal(default=None)
    file: str | None = internal(default=None)
    doubt: str | None = internal(default=None)
    """Why its specimen's result is doubtful."""
    id: str = internal(default="")
    """Of its specimen."""
    line: int | None = internal(default=None)
    """In a typed table."""
    set_aside: str | None = internal(default=None)
    """Why a person has left its specimen out."""

    @property
    def names(self) -> tuple[str, ...]:
        """By which a user may leave its specimen out."""
        file = self.file and Path(self.file).as_posix()
        return (
            self.specimen,
            self.id,
            *([f"{file}:{self.specimen}", f"{file}:line {self.line}"] if file else []),
        )

    @property
    def whereabouts(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else str(self.file)


@dataclass(frozen=True)
class LeftOut:
    specimen: str
    reason: str


@dataclass(frozen=True)
class Comparison:
    """Whether the groups differ. A p-value is the chance of so large a difference if they do not."""

    same_curve_p: float | None
    same_slope_p: float | None
    sentence: str


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A curve fitted to a series. Each model adds its constants, and their 95 % `intervals`."""

    model: str = ""
    simulated: bool = False
    left_out: Sequence[LeftOut] = ()
    warnings: Sequence[Notice] = ()
    doubtful: bool = False
    """Whether a check failed that bears on the constants. One that cannot be true is NaN."""
    audit: Audit = field(default_factory=Audit)
    errors: Sequence[str] = ()
    """Of files that could not be read."""
    by: str | None = optional()
    """What the groups differ in."""
    groups: "Sequence[Part] | None" = optional()
    comparison: "Comparison | None" = optional()
    specimens: "Sequence[Part] | None" = optional()
    """Where one specimen has many points, the fit of each by itself."""

    @property
    def withheld(self) -> str | None:
        """Why some of its constants cannot be true, if that is so."""
        return next((check.message for check in self.audit.checks if check.withholds), None)

    def constants(self) -> dict[str, Any]:
        """The keys that a prediction file takes."""
        return {}


def why_left_out(entries: Sequence[LeftOut]) -> str:
    """Lines to end an error with, for a fit that has too little left."""
    return "".join(f"\n  left out {entry.specimen}: {entry.reason}" for entry in entries[:10])


def left_out_of(points: Sequence[Point]) -> list[LeftOut]:
    return [LeftOut(point.specimen, point.left_out) for point in points if point.left_out]


@dataclass(frozen=True)
class Part:
    """The fit of one group or one specimen, or why there is none."""

    group: str | None = optional()
    specimen: str | None = optional()
    fit: Fit | None = inline("data", "model", "simulated", "errors", "doubtful", "audit")
    error: str | None = optional()

    @property
    def name(self) -> str:
        return self.group or self.specimen or ""


AnyPoint = TypeVar("AnyPoint", bound=Point)


@dataclass(frozen=True)
class Model(Generic[AnyPoint]):
    point: type[AnyPoint]
    from_result: dict[str, Callable[[Any, AnyPoint, FitOptions], list[AnyPoint]]]
    """By method: fills a blank point in from a specimen's result."""
    unsuited: str
    """Why a specimen of any other method is left out."""
    from_table: Callable[[Columns, FitOptions], list[AnyPoint]]
    fit: Callable[[list[AnyPoint], FitOptions], Fit]
    allows: Callable[[list[AnyPoint], FitOptions], set[str]]
    """The conditions that may vary within a series, because the model accounts for them."""
    compare: Callable[[list[Any]], tuple[Shared, str]] | None = None
    """From the groups' fits: the p-values, and any words that qualify them."""
    needs: str = ""
    """What data it takes, as sentences for somebody whose files hold none."""
    holdable: Sequence[Holdable] = ()
    from_record: Callable[[Record, SpecimenResult, AnyPoint], list[AnyPoint]] | None = None
    """In place of `from_result`, for a model of the samples themselves."""
    heeds: Collection[str] | None = None
    """The specimens' checks and warnings that bear on it, if not all do."""

    def heeded(self, code: str) -> bool:
        return self.heeds is None or code in self.heeds

    def points_of(
        self, result: SpecimenResult, options: FitOptions, record: Record | None = None
    ) -> list[AnyPoint]:
        failures = [check for check in result.audit.failures() if self.heeded(check.name)]
        measured = {} if result.load_ratio is None else {"ratio": result.load_ratio}
        blank = self.point(
            specimen=result.specimen,
            id=result.id,
            file=result.file,
            simulated=result.simulated,
            conditions=measured | conditions_in(result.tags),
            frequency_Hz=frequency_in(result.tags),
            doubt=next((check.message for check in failures), None),
            set_aside=result.left_out,
        )
        if result.left_out:
            return [blank]
        blank = replace(blank, group=_group_of(result, options.by))
        if unfit := [check for check in failures if check.weight >= Weight.UNFIT]:
            return [replace(blank, left_out=f"its result is doubtful. {unfit[0].message.rstrip('.')}")]
        if self.from_record:
            if not record:
                raise InputError("This fit needs the samples themselves, so give it the files.")
            return self.from_record(record, result, blank)
        if not result.at_known_levels:
            return [replace(blank, left_out="its amplitude varies")]
        if result.method not in self.from_result:
            return [replace(blank, left_out=self.unsuited)]
        return self.from_result[result.method](result, blank, options)


def _group_of(result: SpecimenResult, by: str | None) -> str:
    if by is None:
        return ""
    measured = {} if result.load_ratio is None else {"load_ratio": float(round(result.load_ratio, 2))}
    for tags in (result.tags, {NAME: result.specimen, **measured}):
        if (tag := tag_named(tags, by)) is not None:
            return tag_words(tag)
    raise InputError(
        f'"{result.specimen}" has no "{by}" to group by; it has {", ".join([*result.tags, "specimen"])}. '
        "Give it one in the table of specimens (`beachmark tag`)."
    )


def numbers(values: Sequence[float | None]) -> Array:
    """With NaN for None."""
    return np.array(values, dtype=float)


def split(points: Sequence[AnyPoint], name_of: Callable[[AnyPoint], str]) -> dict[str, list[AnyPoint]]:
    parts: dict[str, list[AnyPoint]] = {}
    for point in points:
        parts.setdefault(name_of(point), []).append(point)
    return parts


def fit_part(part: Part, fit: Callable[[], Fit]) -> Part:
    try:
        return replace(part, fit=fit())
    except InputError as error:
        return replace(part, error=str(error))
