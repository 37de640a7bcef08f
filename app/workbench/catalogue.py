"""What is in the folder. Each record is reduced once, and its row kept until the file changes."""

import contextlib
import json
import os
import threading
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ... import analysis, config, daq, results
from ...analysis.base import InputError
from ...config.patience import read_whole
from ...config.schema import lookup, parse_toml, read_text
from ...daq.record.journal import journal_path
from ...daq.record.sharing import write_whole
from ...daq.record.store import being_written
from .. import text
from ..commands.options import EXCEL_LOCK
from ..text.units import Units
from .choices import read_choices
from .folder import COMMISSIONING, DEEPEST, REPORTS, Folder
from .jobs.rows import Row, rule_of, stamp_of
from .setup.kinds import KINDS, kind_of

MOST_ENTRIES = 20_000
"""Forty times a large study. A folder beyond this is a home directory or a disk, opened by mistake."""
RECORDS = (".h5", ".hdf5")
TABLES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".xls", ".xlsx", ".xlsm", ".ods", ".tdms", ".rsp", ".rpc")


@dataclass(frozen=True)
class Settings:
    """A test, campaign, rig, job, prediction or constants file. One that cannot be read has the kind "unreadable"."""

    file: str
    kind: str
    title: str
    name: str


@dataclass
class Listing:
    rows: list[Row] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    """Records that have no row yet."""
    settings: list[Settings] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    """Laboratory files from which no record here was made."""
    cut_short: bool = False
    decisions: dict[str, Any] = field(default_factory=dict)
    trouble: str | None = None
    """With the file of decisions."""


def _code_stamp() -> str:
    """Changes with any code that a row depends on, so that no life outlasts its correction."""
    folders = [Path(package.__path__[0]) for package in (analysis, config, daq, results, text)]
    sources = [path for folder in (*folders, Path(__file__).parent) for path in folder.rglob("*.py")]
    return f"{version('beachmark')} {max((path.stat().st_mtime_ns for path in sources), default=0)}"


@lru_cache(maxsize=MOST_ENTRIES)
def _settings(path: Path, name: str, stamp: str) -> Settings | None:
    try:
        data = parse_toml(read_text(path), name)
    except (InputError, OSError):
        return Settings(name, "unreadable", "cannot be read", "")
    if not (kind := kind_of(data)):
        role = "prediction" if "kind" in data else "constants" if "simulated" in data else None
        return role and Settings(name, role, role, str(data.get("kind", "")))
    own = lookup(data, "specimen.id") or data.get("name") or data.get("kind") or ""
    return Settings(name, KINDS[kind].role, KINDS[kind].title, str(own))


class Catalogue:
    def __init__(self, folder: Folder, units: Units) -> None:
        self._folder, self._valid_for = folder, f"{_code_stamp()} {units.system}"
        self._rows: dict[str, Row] = {}
        self._unsaved, self._saving = False, threading.Lock()
        with contextlib.suppress(InputError, OSError, ValueError, LookupError, TypeError):
            kept = json.loads(read_whole(folder.own("list.json")))
            if kept["valid_for"] == self._valid_for:
                self._rows = {row["file"]: Row(**row) for row in kept["rows"]}

    def learn(self, row: Row) -> None:
        self._rows[row.file], self._unsaved = row, True

    def _save(self, rows: list[Row]) -> None:
        """A folder that cannot be written to is only slower to open."""
        with self._saving, contextlib.suppress(InputError, OSError):
            self._unsaved = False
            kept = {"valid_for": self._valid_for, "rows": list(map(asdict, rows))}
            write_whole(self._folder.own("list.json"), json.dumps(kept))

    def _entries(self) -> Iterator[tuple[str, os.DirEntry[str]]]:
        """With their names from the folder, the nearest first. Linked directories are not entered."""
        due = [""]
        for above in due:
            with contextlib.suppress(OSError), os.scandir(self._folder.root / above) as entries:
                for entry in entries:
                    name = above + entry.name
                    if entry.name.startswith((".", EXCEL_LOCK)) or name in (REPORTS, COMMISSIONING):
                        continue
                    if entry.is_dir(follow_symlinks=False) and name.count("/") < DEEPEST:
                        due += [f"{name}/"] * self._folder.holds(Path(name))
                    yield name, entry

    def listing(self) -> Listing:
        found, files, strays = Listing(), set[str](), set[str]()
        for number, (name, entry) in enumerate(self._entries()):
            if number >= MOST_ENTRIES:
                found.cut_short = True
                break
            if entry.is_symlink() and not self._folder.holds(Path(name)):
                strays.add(name.removesuffix(".journal").removesuffix(".lock"))
            elif entry.is_file():
                files.add(name.removesuffix(".journal"))
        try:
            found.decisions = read_choices(self._folder).model_dump()["decisions"]
        except InputError as error:
            found.trouble = self._folder.shortened(str(error))
        rule = rule_of(self._folder)
        for name in sorted(files - strays):
            with contextlib.suppress(OSError):  # it may have gone meanwhile
                self._enter(name, rule, found)
        used = {source for row in found.rows for source in row.sources}
        found.tables = [name for name in found.tables if name.rpartition("/")[2] not in used]
        if self._unsaved:
            self._save([row for row in found.rows if row.stamp])
        return found

    def _enter(self, name: str, rule: str, found: Listing) -> None:
        path, suffix = self._folder.root / name, Path(name).suffix.lower()
        if suffix == ".toml":
            found.settings += filter(None, [_settings(path, name, stamp_of(path))])
        elif suffix in TABLES:
            found.tables.append(name)
        elif suffix in RECORDS or journal_path(path).exists():
            if journal_path(path).exists() and being_written(path):
                found.rows.append(Row(name, "", path.stem, "running"))
            elif (row := self._rows.get(name)) and (row.stamp, row.rule) == (stamp_of(path), rule):
                found.rows.append(row)
            else:
                found.unread.append(name)
