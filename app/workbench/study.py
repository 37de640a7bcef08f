"""The study that a workbench's folder holds."""

from dataclasses import dataclass, replace
from pathlib import Path

from ...analysis.base import InputError
from ...results.options import FitOptions, ReduceOptions
from ...results.study.finding import Contents, contents_of
from ...results.study.homes import Homes
from ...results.study.opening import Study, is_running, open_study
from ...results.study.pairing import by_specimen
from ...results.study.sources import source_of
from .folder import Folder


class Stale(InputError):
    """The page asked for something on the strength of a state that has passed."""

    option = "state"


@dataclass(frozen=True)
class FolderStudy:
    study: Study
    contents: Contents
    running: list[str]
    """The records that are being written. They have no result yet."""
    trouble: str | None = None
    """Why the folder's decisions are not used."""


def _spoken_of(tables: list[Path], options: ReduceOptions) -> list[Path]:
    """A laboratory's file joins the table once something has been said about it. Until then it is only offered."""
    homes = Homes(options.within)
    sources = [source_of([path], options, homes) for path in tables if homes.of(path)]
    known = [
        each for each in sources if any(own.of_this_file for own in each.said) and each.read_as != "summary"
    ]
    paths = {source.path for source in known}
    if all(source.read_as == "table" for source in known):
        return sorted(paths)
    return [
        path for group in by_specimen(tables, known[0].options.lab) if paths & set(group) for path in group
    ]


def folder_study(folder: Folder, also: list[Path] | None = None) -> FolderStudy:
    """`also` are files that belong to it even if nothing has been said about them yet."""
    contents, options = contents_of(folder.root), ReduceOptions(within=folder.root)
    running = [name for name in contents.records if is_running(folder.root / name)]
    records = [folder.root / name for name in contents.records if name not in running]
    try:
        tables = _spoken_of([folder.root / name for name in contents.tables], options)
        paths = [*records, *tables, *(folder.root / path for path in also or ())]
        return FolderStudy(open_study(paths, FitOptions(options), each_by_its_own=True), contents, running)
    except InputError as error:
        study = open_study(records, FitOptions(replace(options, no_decisions=True)))
        return FolderStudy(study, contents, running, folder.shortened(str(error)))
