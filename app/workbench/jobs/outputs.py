"""Reports, plots, tables and constants, written into the folder for the browser to download."""

import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from ....config.schema import read_text
from ....daq.record.export import export_record
from ....daq.record.sharing import move, write_whole
from ....daq.record.store import read_record
from ....results.fits import constants_file, fit_together, gather_study
from ....results.options import OPTIONS
from ....results.study.correcting import corrected
from ....results.study.finding import REPORTS
from ....results.study.homes import job_file
from ....results.study.sources import names_a_record
from ...filenames import safe_name
from ...report.building import Report, build_report
from ...report.reading import as_reported
from ...report.saving import save_plots, write_report
from ...report.tested import papers_for
from ...text.document import Heading
from ...text.formats import RENDERERS
from ..folder import command, word
from ..study import Stale
from .fitting import fit_command
from .series import Picked, Series, read_series
from .work import Work

_ENDINGS = {"markdown": "md", "latex": "tex", "csv": "csv"}
_REPORTS = {"pdf": ".pdf", "workbook": ".xlsx", "report": ".html"}


@dataclass(frozen=True)
class Wanted:
    what: Literal["pdf", "workbook", "report", "plots", "tables", "constants"]
    picked: Picked
    state: str | None = None
    """The one that the screen shows."""
    usual_fits: bool = False
    """Whether to report these in place of the screen's model, which could not be fitted."""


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
        export_record(corrected(read_record(paths[0])), into)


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


def state_now(work: Work, picked: Picked) -> dict[str, str]:
    return {"state": read_series(work.folder, picked).study.state()}


def _require_the_screens_state(work: Work, wanted: Wanted) -> None:
    if wanted.state and state_now(work, wanted.picked)["state"] != wanted.state:
        raise Stale(
            "The data or the decisions have changed since this screen was drawn, so nothing was made."
        )


def _constants(work: Work, wanted: Wanted, series: Series, model: str) -> Written:
    """Beside the tests, where a prediction finds them. The same constants are saved once."""
    text = constants_file(
        fit_together(model, gather_study(model, series.study), as_reported(series.study.options))
    )
    _require_the_screens_state(work, wanted)
    stem = f"{safe_name(model)}-constants"
    same = [
        path
        for path in sorted(Path().glob(f"{stem}*.toml"))
        if work.folder.holds(path) and read_text(path) == text
    ]
    target = same[0] if same else work.folder.free(".", stem, ".toml")
    write_whole(target, text)
    return Written(target.as_posix(), fit_command(model, series, "-o", word(target)))


def _series(work: Work, wanted: Wanted) -> tuple[Series, str | None]:
    picked = wanted.picked
    if wanted.usual_fits:  # the options of the fit that failed would not suit the others
        kept = {
            name: value
            for name, value in picked.options.items()
            if name in OPTIONS and OPTIONS[name].part != "fit"
        }
        picked = replace(picked, model="", options=kept)
    return read_series(work.folder, picked), picked.model


def write_output(work: Work, wanted: Wanted) -> Written:
    _require_the_screens_state(work, wanted)
    (series, model), folder, what = _series(work, wanted), work.folder, wanted.what
    if what == "constants":
        return _constants(work, wanted, series, model or "")
    paths = series.study.paths
    for job in filter(None, {job_file(path, folder.root) for path in paths}):
        folder.inside(job)
    report = build_report(series.study, work.units, model, papers_for(series.study))
    _require_the_screens_state(work, wanted)  # something may have changed while the files were read
    subject = safe_name(model or (paths[0].stem if len(paths) == 1 else "series"))
    target = folder.free(
        REPORTS, f"{subject}-{'report' if what in _REPORTS else what}", _REPORTS.get(what, ".zip")
    )
    work.progress(0, 0, "writing")
    words, notes = ["report", *series.words, *(("--model", model) if model else ()), "-o"], report.notes
    if what in _REPORTS:
        notes, line = notes + write_report(report.document, target), command(*words, word(target))
    else:
        _archive(work, what, report, paths, target)
        line = command(*words, word(target.with_suffix(".pdf")), "--plots", word(target.with_suffix("")))
    if what == "tables":
        as_csv = ("--format", "csv")
        line = fit_command(model, series, *as_csv) if model else command("reduce", *series.words, *as_csv)
    return Written(target.as_posix(), line, tuple(notes))
