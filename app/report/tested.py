"""All that a report knows of one specimen, and of how it was asked for."""

import contextlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from ...analysis.base import InputError
from ...config.job import JobFile
from ...config.rig import Rig, parse_rig
from ...config.testfile import Test
from ...daq.record.model import Record
from ...results import ReduceOptions, SpecimenResult
from ...results.achieved import Achieved, achieved, days_of
from ...results.study.decisions import Setting
from ...results.study.homes import job_file
from ...results.study.opening import Study
from .jobs import Statement, combined, read_job, statements_in, with_tags
from .methods import METHODS

MOST_LISTED = 6
"""Different values in one cell."""


@dataclass(frozen=True)
class Papers:
    """What a report is told beside its data and options."""

    settings: Sequence[Setting] = ()
    folder_jobs: dict[Path, Statement] = field(default_factory=dict)
    """By data file: the job of its folder."""
    named_job: Statement | None = None
    files: Sequence[Path] = ()
    """The settings files that were read."""

    def around(self, path: Path, own: Sequence[Statement] = ()) -> list[Statement]:
        """From the most general to the most deliberate."""
        return [each for each in (self.folder_jobs.get(path), *own, self.named_job) if each]


def papers_for(study: Study, job: Path | None = None) -> Papers:
    """`job` is a job file that the user named."""
    found = {path: file for path in study.paths if (file := job_file(path, study.options.reduce.within))}
    read = {file: read_job(file) for file in found.values()}
    return Papers(
        study.settings,
        {path: read[file] for path, file in found.items()},
        job and read_job(job),
        [*study.settings_files, *read, *filter(None, [job])],
    )


@dataclass(frozen=True)
class Tested:
    path: Path
    record: Record
    result: SpecimenResult
    options: ReduceOptions
    test: Test | None
    rig: Rig | None
    statements: list[Statement]
    about: JobFile
    achieved: Achieved
    days: tuple[date, date] | None
    """The first and the last of the test."""


def _rig_of(record: Record) -> Rig | None:
    with contextlib.suppress(InputError):  # a record is worth reporting even if its rig's driver is gone
        return parse_rig(text) if (text := record.latest("rig_file")) else None
    return None


def tested(
    path: Path, record: Record, result: SpecimenResult, options: ReduceOptions, papers: Papers
) -> Tested:
    test, rig = options.lab.test or record.test, _rig_of(record)
    statements = papers.around(path, statements_in(record, test, path.parent))
    about = with_tags(combined(statements, rig), result.tags, papers.named_job)
    days = days_of(record) or (about.job.tested and (about.job.tested, about.job.tested))
    reached = achieved(record, result, test, METHODS[result.method].one_level)
    return Tested(path, record, result, options, test, rig, statements, about, reached, days)


def distinct(values: Iterable[object]) -> str | None:
    """What several specimens have, each said once. It never passes off some specimens' value as all of theirs."""
    texts = list(
        dict.fromkeys(value if isinstance(value, str) or value is None else str(value) for value in values)
    )
    known = [text for text in texts if text]
    if len(texts) == 1 or not known:
        return known[0] if known else None
    more = [f"and {len(known) - MOST_LISTED} more"] * (len(known) > MOST_LISTED)
    return "; ".join([*known[:MOST_LISTED], *more, *["not stated for some"] * (len(known) < len(texts))])


def period(days: Iterable[tuple[date, date] | None]) -> str | None:
    spans = list(days)
    if not (known := [day for span in spans if span for day in span]):
        return None
    return " to ".join(dict.fromkeys(map(str, (min(known), max(known))))) + "; not stated for some" * (
        None in spans
    )


def whom(names: Sequence[str], among: int) -> str:
    if len(names) == among > 1:
        return "all"
    return ", ".join(names) if len(names) <= 2 * MOST_LISTED else f"{len(names)} specimens"
