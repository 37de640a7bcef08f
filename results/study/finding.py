"""The data files in a folder."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ...config.paths import EXCEL_LOCK

REPORTS, COMMISSIONING = "reports", "commissioning"
"""What these directories hold is no specimen."""
DEEPEST = 4
"""Folders within the folder that belong to it."""
MOST_ENTRIES = 20_000
"""Forty times a large study. A folder beyond this is a home directory or a disk, opened by mistake."""
RECORDS = (".h5", ".hdf5")
TABLES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".xls", ".xlsx", ".xlsm", ".ods", ".tdms", ".rsp", ".rpc")


def has_a_records_name(path: Path) -> bool:
    return path.suffix.lower() in RECORDS


@dataclass
class Contents:
    """Names from the folder, with forward slashes, in order."""

    records: list[str] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    cut_short: bool = False


def _leads_out(root: Path, name: str) -> bool:
    return not Path(os.path.realpath(root / name)).is_relative_to(os.path.realpath(root))


def _entries(root: Path) -> Iterator[tuple[str, os.DirEntry[str]]]:
    """With their names from the folder, the nearest first. Linked directories are not entered."""
    due = [""]
    for above in due:
        with contextlib.suppress(OSError), os.scandir(root / above) as entries:
            for entry in entries:
                name = above + entry.name
                if entry.name.startswith((".", EXCEL_LOCK)) or name in (REPORTS, COMMISSIONING):
                    continue
                if (
                    entry.is_dir(follow_symlinks=False)
                    and name.count("/") < DEEPEST
                    and not _leads_out(root, name)
                ):
                    due.append(f"{name}/")
                yield name, entry


def contents_of(root: Path) -> Contents:
    """Without any file that is a link out of the folder, or that has such a link for its journal or its lock."""
    found, files, strays = Contents(), set[str](), set[str]()
    for number, (name, entry) in enumerate(_entries(root)):
        if number >= MOST_ENTRIES:
            found.cut_short = True
            break
        if entry.is_symlink() and _leads_out(root, name):
            strays.add(name.removesuffix(".journal").removesuffix(".lock"))
        elif entry.is_file():
            files.add(name)
    for name in sorted({name.removesuffix(".journal") for name in files} - strays):
        suffix = os.path.splitext(name)[1].lower()
        is_record = suffix in RECORDS or f"{name}.journal" in files
        (found.records if is_record else found.tables if suffix in TABLES else found.others).append(name)
    return found
