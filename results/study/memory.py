"""What has been found out about files, kept for as long as they stay as they were."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ...daq.record.checksums import checksum
from ...daq.record.journal import journal_path

Found = TypeVar("Found")
NOTES: dict[str, tuple[str, Any]] = {}
"""By the question and the file: the file's stamp, and the answer as plain JSON values."""


def stamp_of(path: Path) -> str:
    """Changes with the file, or with its journal. A file that has been replaced has another inode."""
    parts = []
    for part in (path, journal_path(path)):
        with contextlib.suppress(OSError):
            status = os.stat(part)
            parts.append(f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}")
    return " ".join(parts)


def recalled(question: str, path: Path, find: Callable[[Path], Found]) -> Found:
    key, stamp = f"{question} {os.path.abspath(path)}", stamp_of(path)
    if key not in NOTES or NOTES[key][0] != stamp:
        NOTES[key] = (stamp, find(path))
    return NOTES[key][1]


def digest_of(path: Path) -> str:
    """Empty for a file that cannot be read. Whoever reads it next will say why."""
    try:
        return recalled(
            "digest", path, lambda path: checksum(path).sha256 if stamp_of(path) and not path.is_dir() else ""
        )
    except OSError:
        return ""
