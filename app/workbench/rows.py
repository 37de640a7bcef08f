"""The table of specimens, as the browser takes it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...analysis.base import Notice
from ...daq.record.entries import standing
from ...results.checks.audit import Audit, Check
from ...results.study.facts import Fact, tag_words
from ...results.study.rows import SpecimenRow
from ..text.audits import with_fitting_codes
from ..text.methods import METHODS
from ..text.stops import stop_code, stopped
from ..text.table import cell_of, ending_words, heading_of, key_in, level_words, what_was_done, when
from ..text.units import Units
from .folder import Folder


@dataclass(frozen=True)
class Row:
    file: str
    stamp: str
    """Changes with each entry. It is empty for a row that cannot be edited."""
    specimen: str
    state: str
    """Its outcome, or "unreadable"."""
    method: str = ""
    level: str | None = None
    life: int | None = None
    last_cycle: int | None = None
    warnings: Sequence[str] = ()
    codes: Sequence[str] = ()
    """One for each warning."""
    doubtful: bool = False
    simulated: bool = False
    resumable: bool = False
    extendable: bool = False
    """Whether other stops or limits could let it go on."""
    created: str = ""
    sources: Sequence[str] = ()
    """The names of the files that it was imported from."""
    ending: str = ""
    """The outcome in words."""
    series: str = ""
    """What the specimens that belong together have in common."""
    rule: str = ""
    """The folder's decisions that gave it, in words."""
    id: str = ""
    files: Sequence[str] = ()
    """All those that hold its data."""
    line: int | None = None
    """In a typed table."""
    cells: dict[str, str] = field(default_factory=dict)
    """By the columns' keys, like the next."""
    stated_in: dict[str, str] = field(default_factory=dict)
    left_out: str | None = None


@dataclass(frozen=True)
class Column:
    key: str
    heading: str

    @classmethod
    def of(cls, fact: Fact) -> "Column":
        return cls(fact.key, heading_of(fact))


def _series_of(name: str, kind: str, row: SpecimenRow) -> str:
    temperature = row.tags.get("temperature_C")
    shared = [
        kind,
        row.tags.get("material"),
        row.tags.get("environment"),
        temperature is not None and f"{tag_words(temperature)} °C",
    ]
    if row.line:  # a typed table is fitted as a whole
        return f"{name}: {kind}"
    directory = name.rpartition("/")[0]
    return f"{directory}: " * bool(directory) + ", ".join(map(str, filter(None, shared)))


def _kind_of(row: SpecimenRow) -> str:
    if row.control == "position":
        return "position-controlled"
    if row.method and row.last_cycle and not row.control:
        return "of unknown control"
    return METHODS[row.method].name if row.method else "typed table" if row.line else ""


def _warnings_of(row: SpecimenRow) -> list[Notice]:
    """Each once, under the code whose Help fits it."""
    audit = Audit([Check(name, False, message) for name, message in row.failed_checks.items()])
    found = with_fitting_codes(row.warnings, [audit])
    if row.stopped_by:
        cause, message = row.stopped_by
        found.insert(
            0, Notice(stop_code(cause, "interrupted"), stopped(f"at cycle {row.last_cycle or 0:,}", message))
        )
    return found


def shown_row(row: SpecimenRow, columns: Sequence[Fact], folder: Folder, units: Units, rule: str) -> Row:
    name, kind = folder.name_of(row.file), _kind_of(row)
    codes = {folder.shortened(warning.message): warning.code for warning in reversed(_warnings_of(row))}
    codes |= {folder.shortened(row.error): ""} if row.error else {}
    filled = {column: key for column in columns if (key := key_in(row, column))}
    return Row(
        file=name,
        stamp=row.revision,
        specimen=row.specimen,
        state=row.outcome or "unreadable",
        method=kind,
        level=level_words(row, units),
        life=row.cycles_to_failure,
        last_cycle=row.last_cycle,
        warnings=list(codes)[::-1],
        codes=list(codes.values())[::-1],
        ending=ending_words(row),
        series=_series_of(name, kind, row),
        doubtful=row.doubtful,
        simulated=row.simulated,
        resumable=row.can_resume,
        extendable=row.can_go_on,
        created=row.created,
        sources=[each.file for each in row.originals],
        rule=rule,
        id=row.id,
        files=[folder.name_of(file) for file in row.files],
        line=row.line,
        cells={column.key: cell_of(row, column) for column in filled},
        stated_in={column.key: row.stated_in[key] for column, key in filled.items()},
        left_out=row.left_out,
    )


def unreadable_row(name: str, why: str) -> Row:
    return Row(name, "", Path(name).stem, "unreadable", warnings=[why], files=[name])


@dataclass(frozen=True)
class Past:
    """An entry of a specimen's history."""

    entry: str
    when: str
    words: str
    stands: bool
    """If not, it has been undone."""


def history_of(row: SpecimenRow) -> list[Past]:
    """The latest first."""
    stands = {entry.id for entry in standing(row.entries)}
    return [
        Past(entry.id, when(entry), what_was_done(entry, row.entries), entry.id in stands)
        for entry in reversed(row.entries)
    ]
