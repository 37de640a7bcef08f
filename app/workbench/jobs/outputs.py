"""Reports, plots, tables and constants, written into the folder for the browser to download."""

import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ....daq.record.export import export_record
from ....daq.record.sharing import move, write_whole
from ....daq.record.store import read_record
from ....results import fit_files
from ....results.files import names_a_record
from ....results.fits import constants_file
from ...filenames import safe_name
from ...report.building import Report, build_report
from ...report.saving import save_plots, write_report
from ...report.tested import papers_for
from ...text.document import Heading
from ...text.formats import RENDERERS
from ..decisions import job_files
from ..folder import REPORTS, command, word
from .series import Picked, Series, read_series
from .work import Work

_ENDINGS = {"markdown": "md", "latex": "tex", "csv": "csv"}
_REPORTS = {"pdf": ".pdf", "workbook": ".xlsx", "report": ".html"}


@dataclass(frozen=True)
class Wanted:
    what: Literal["pdf", "workbook", "report", "plots", "tables", "constants"]
    picked: Picked


@dataclass(frozen=True)
class Written:
    file: str
    command: str
    notes: tuple[str, ...] = ()


def _plots(work: Work, report: Report, paths: list[Path], into: Path) -> None:
    save_plots(report.results, into, work.progress)


def _tables(work: Work, report: Report, paths: list[Path], into: Path) -> None:
    blocks = [block for section in report.results for block in (Heading(section.title), *section.blocks)]
    for form, render_as in RENDERERS.items():
        # Excel reads a CSV file as UTF-8 only if it begins with a byte order mark.
        encoding = "utf-8-sig" if form == "csv" else "utf-8"
        (into / f"results.{_ENDINGS[form]}").write_text(render_as(blocks) + "\n", encoding=encoding)
    if len(paths) == 1 and names_a_record(paths[0]):
        export_record(read_record(paths[0]), into)


_ARCHIVES: dict[str, Callable[[Work, Report, list[Path], Path], None]] = {"plots": _plots, "tables": _tables}


def _archive(work: Work, what: str, report: Report, paths: list[Path], target: Path) -> None:
    work.folder.own().mkdir(exist_ok=True)
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=work.folder.own(), ignore_cleanup_errors=True) as draft:
        (into := Path(draft, "files")).mkdir()
        _ARCHIVES[what](work, report, paths, into)
        with zipfile.ZipFile(packed := Path(draft, "files.zip"), "w") as archive:
            for file in sorted(into.iterdir()):
                packed_already = file.suffix in (".png", ".pdf")
                archive.write(file, file.name, zipfile.ZIP_STORED if packed_already else zipfile.ZIP_DEFLATED)
        move(packed, target)


def _constants(work: Work, series: Series, model: str) -> Written:
    """Beside the tests, where a prediction finds them."""
    target = work.folder.free(".", f"{safe_name(model)}-constants", ".toml")
    write_whole(target, constants_file(fit_files(model, series.paths, series.decided.options)))
    return Written(target.as_posix(), command("fit", model, *series.words, "-o", word(target)))


def write_output(work: Work, wanted: Wanted) -> Written:
    folder, model, what = work.folder, wanted.picked.model, wanted.what
    series = read_series(folder, wanted.picked)
    if what == "constants":
        return _constants(work, series, model or "")
    for job in set(job_files(series.paths, folder.root).values()):
        folder.inside(job)
    papers = papers_for(series.paths, series.decided, within=folder.root)
    report = build_report(series.paths, series.decided.options, work.units, model, papers)
    subject = safe_name(model or (series.paths[0].stem if len(series.paths) == 1 else "series"))
    target = folder.free(
        REPORTS, f"{subject}-{'report' if what in _REPORTS else what}", _REPORTS.get(what, ".zip")
    )
    work.progress(0, 0, "writing")
    words, notes = ["report", *series.words, *(("--model", model) if model else ()), "-o"], report.notes
    if what in _REPORTS:
        notes, words = notes + write_report(report.document, target), [*words, word(target)]
    else:
        _archive(work, what, report, series.paths, target)
        words += [word(target.with_suffix(".pdf")), "--plots", word(target.with_suffix(""))]
    if what == "tables":
        words = [*(("fit", model) if model else ("reduce",)), *series.words, "--format", "csv"]
    return Written(target.as_posix(), command(*words), tuple(notes))
