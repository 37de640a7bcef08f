"""Names and places for the files that commands write."""

import re
from pathlib import Path

from ..analysis.base import InputError
from ..daq.record.store import is_record


def safe_name(text: str) -> str:
    """Text as part of a file name on any system. Callers add a number, which keeps names apart."""
    return re.sub(r"[^\w-]+", "_", text).strip("_")[:60] or "specimen"


def write_output(path: Path, text: str, suffixes: tuple[str, ...]) -> None:
    """Write a report or table. It may replace an earlier one of its kind, but never a record or data."""
    if path.exists() and (is_record(path) or path.suffix.lower() not in suffixes):
        raise InputError(f"{path} already exists, and is never overwritten. Choose another name with -o.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
