"""The folders around a data file, and what they have to say about it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ...analysis.base import InputError
from ...config.job import JOB_FILE, parse_job
from ...config.schema import read_text
from .facts import Value
from .finding import DEEPEST, has_a_records_name
from .folder_file import FILE, Choices, FolderEntry, read_choices
from .likeness import resembles
from .memory import digest_of
from .stated import THE_JOB_FILE, described_in, from_source

SHA_DIGITS = 16


def around(directory: Path, name: str, within: Path | None) -> list[Path]:
    """The files of this name in the directory and above it, as far as a workbench would reach. The nearest is first."""
    start = Path(os.path.abspath(directory))
    folders = [start, *start.parents[:DEEPEST]]
    return [
        folder / name
        for folder in folders
        if (not within or folder.is_relative_to(within)) and (folder / name).is_file()
    ]


@dataclass(frozen=True)
class Placed:
    """An entry of a folder, and how it came to be held against a file."""

    entry: FolderEntry
    folder: Path
    of_this_file: bool
    """If not, the file that it names has gone, and only a specimen's data can show that it is meant."""


@dataclass(frozen=True)
class Home:
    """A folder that has a workbench.toml."""

    folder: Path
    choices: Choices

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        """The entries' numbers, by the path and by the checksum of their files. "" has those whose file has gone."""
        places: dict[str, list[int]] = {}
        paths = {each.file: self.folder / each.file for each in self._entries}
        keys = {file: os.path.normcase(os.path.normpath(path)) for file, path in paths.items()}
        gone = {file for file, path in paths.items() if _is_inside(file) and not path.exists()}
        for number, each in enumerate(self._entries):
            lost = [""] * (each.file in gone)
            for key in (keys[each.file], *filter(None, [each.sha256]), *lost):
                places.setdefault(key, []).append(number)
        return places

    @cached_property
    def _entries(self) -> list[FolderEntry]:
        return list(self.choices.all_entries())

    def about(self, paths: Sequence[Path]) -> list[Placed]:
        if not self._entries:
            return []
        keys = [os.path.normcase(os.path.abspath(path)) for path in paths]
        tables = [path for path in paths if not has_a_records_name(path)]
        keys += filter(None, (digest_of(path)[:SHA_DIGITS] for path in tables))
        own = {number for key in keys for number in self._places.get(key, ())}
        strays = {number for number in self._places.get("", ()) if tables or not self._entries[number].sha256}
        lost = [self._entries[number] for number in strays - own]
        found = {each.file for each in lost if any(resembles(path, each.likeness) for path in tables)}
        own |= {number for number in strays if self._entries[number].file in found}
        return [Placed(self._entries[number], self.folder, number in own) for number in sorted(own | strays)]


def _is_inside(name: str) -> bool:
    """Judged by the text, because on Windows even looking at a network path connects to it."""
    return not Path(name).anchor and ".." not in Path(name).parts


@dataclass
class Homes:
    """Reads each folder's files once."""

    within: Path | None = None
    _homes: dict[Path, list[Home]] = field(default_factory=dict)
    _read: dict[Path, Home] = field(default_factory=dict)
    _jobs: dict[Path, dict[str, Value]] = field(default_factory=dict)

    def of(self, path: Path) -> list[Home]:
        """The nearest first."""
        if path.parent not in self._homes:
            folders = [file.parent for file in around(path.parent, FILE, self.within)]
            self._read |= {
                folder: Home(folder, read_choices(folder)) for folder in folders if folder not in self._read
            }
            self._homes[path.parent] = [self._read[folder] for folder in folders]
        return self._homes[path.parent]

    def deciding(self, path: Path) -> Home | None:
        return next((home for home in self.of(path) if home.choices.decisions), None)

    def job_tags(self, path: Path) -> dict[str, Value]:
        if path.parent not in self._jobs:
            self._jobs[path.parent] = self._job_tags(job_file(path, self.within))
        return self._jobs[path.parent]

    def _job_tags(self, file: Path | None) -> dict[str, Value]:
        """A job file that cannot be used holds no result up. A report, which needs it, says what is wrong with it."""
        if not file or (self.within and not file.resolve().is_relative_to(self.within)):
            return {}
        try:
            return from_source(THE_JOB_FILE, described_in(parse_job(read_text(file), str(file))))
        except InputError:
            return {}


def job_file(path: Path, within: Path | None) -> Path | None:
    return next(iter(around(path.parent, JOB_FILE, within)), None)
