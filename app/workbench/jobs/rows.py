"""A record's row in the folder's list."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ....analysis.base import InputError
from ....control.launch import resumable_test
from ....daq.record.journal import journal_path
from ....daq.record.model import Record
from ....daq.record.store import read_record
from ....results import ReduceOptions, SpecimenResult, reduce_record
from ...commands.fit_options import Asked
from ...text.methods import METHODS
from ...text.remedies import without_options
from ...text.specimens import how_it_ended
from ...text.units import Units
from ..choices import read_choices
from ..decisions import SCOPES, decided
from ..folder import Folder
from .work import Work


@dataclass(frozen=True)
class Row:
    file: str
    stamp: str
    """Of the file as it was read; empty for a row that must not be kept."""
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
    """The folder's decisions as they were when it was read."""


def stamp_of(path: Path) -> str:
    parts = [part.stat() for part in (path, journal_path(path)) if part.exists()]
    return " ".join(f"{part.st_size} {part.st_mtime_ns}" for part in parts)


def can_resume(record: Record) -> bool:
    if record.imported or (record.ending and record.ending.data["outcome"] != "interrupted"):
        return False
    try:
        resumable_test(record, "", None, "rig_file" in record.meta)
    except InputError:
        return False
    return not record.running


def can_go_on(record: Record) -> bool:
    """At least under other stops or limits. Whether the specimen broke is for its examiner to say."""
    stop, seen = record.ending.data if record.ending else {}, record.examination
    broke = seen.data["found"] == "broken" if seen else stop.get("cause") == "fracture" or stop.get("parted")
    return bool(record.state and record.test) and not (broke or record.running)


def rule_of(folder: Folder) -> str:
    """Changes with any decision that bears on a single specimen."""
    try:
        decisions = read_choices(folder).decisions
    except InputError:
        return ""
    return repr([decisions[topic].options for topic in sorted(decisions) if not SCOPES[topic].models])


def _series_of(name: str, kind: str, result: SpecimenResult) -> str:
    temperature = result.tags.get("temperature_C")
    shared = [
        kind,
        result.tags.get("material"),
        result.tags.get("environment"),
        temperature and f"{temperature} °C".replace(".0 ", " "),
    ]
    directory = name.rpartition("/")[0]
    return f"{directory}: " * bool(directory) + ", ".join(map(str, filter(None, shared)))


def _row(name: str, options: ReduceOptions, units: Units) -> Row:
    stamp, record = stamp_of(Path(name)), read_record(name, put_off_loops=True)
    try:
        result = reduce_record(record, options)
    except InputError:  # the folder's rule may not suit this test
        result = reduce_record(record)
    words = METHODS[result.method]
    kind = words.name if result.control != "position" else "position-controlled"
    codes = {without_options(warning.message): warning.code for warning in reversed(result.warnings)}
    return Row(
        file=name,
        stamp="" if record.running else stamp,
        specimen=result.specimen,
        state=result.outcome,
        method=kind,
        level="varies" if result.variable_amplitude else words.level(result, units),
        life=result.cycles_to_failure,
        last_cycle=result.last_cycle,
        warnings=list(codes)[::-1],
        codes=list(codes.values())[::-1],
        ending=how_it_ended(result),
        series=_series_of(name, kind, result),
        doubtful=result.doubtful,
        simulated=result.simulated,
        resumable=can_resume(record),
        extendable=can_go_on(record),
        created=record.meta["created"],
        sources=record.meta.get("source_files", "").splitlines(),
    )


def read_rows(work: Work, names: list[str]) -> None:
    rule = rule_of(work.folder)
    try:
        options = decided(Asked(), {Path(): work.folder}, None).options.reduce
    except InputError:  # the list says what is wrong with the decisions
        options = ReduceOptions()
    for done, name in enumerate(names):
        work.progress(done, len(names), name)
        try:
            work.folder.inside(name)
            row = _row(name, options, work.units)
        except Exception as error:  # one file must not hide the others, whatever is wrong with it
            row = Row(
                name,
                stamp_of(Path(name)),
                Path(name).stem,
                "unreadable",
                warnings=[work.folder.shortened(str(error))],
            )
        work.deliver(replace(row, rule=rule))
