"""The rows of a folder, kept under the hash of the data, the facts and the options that gave them."""

import contextlib
import json
import os
import threading
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from ...analysis.base import InputError
from ...config.patience import read_whole
from ...daq.record.entries import short_hash
from ...daq.record.sharing import write_whole
from .finding import has_a_records_name
from .memory import NOTES, stamp_of
from .rows import Listed
from .sources import Source

OWN = ".beachmark"
"""A folder's cache. Deleting it loses no result."""
_PACKAGES = ("analysis", "config", "daq", "results")


@cache
def _code_stamp() -> str:
    """Changes with any code that a row depends on, so that no life outlasts its correction."""
    sources = [path for name in _PACKAGES for path in (Path(__file__).parents[2] / name).rglob("*.py")]
    return short_hash(sorted((path.name, path.stat().st_mtime_ns) for path in sources))


def keys_of(sources: Sequence[Source]) -> list[str]:
    @cache
    def summaries(folder: Path) -> list[str]:
        """A table of cracks may be read with a summary that lies beside it."""
        return [stamp_of(path) for path in sorted(folder.glob("*[Ss]ummary*"))]

    def key(source: Source) -> str:
        beside = [] if has_a_records_name(source.path) else summaries(source.path.parent)
        return short_hash([(str(path), stamp_of(path)) for path in source.paths], beside, source.facts_hash())

    return list(map(key, sources))


class RowCache:
    """Without a folder, or in one that cannot be written to, it lasts as long as the process."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder, self._rows, self._plain = folder, dict[str, Listed](), dict[str, Any]()
        self._unsaved, self._saving = False, threading.Lock()
        with contextlib.suppress(InputError, OSError, ValueError, LookupError, TypeError):
            kept = json.loads(read_whole(self._file()))
            if kept["program"] == _code_stamp():
                self._plain = kept["rows"]
                NOTES.update({key: (stamp, note) for key, (stamp, note) in kept["notes"].items()} | NOTES)

    def _file(self) -> Path:
        if not self._folder:
            raise InputError("There is no folder to keep the rows in.")
        file = self._folder / OWN / "list.json"
        if not Path(os.path.realpath(file)).is_relative_to(os.path.realpath(self._folder)):
            raise InputError(f"{OWN} is a link out of the folder.")
        return file

    def get(self, key: str) -> Listed | None:
        if key not in self._rows and key in self._plain:
            with contextlib.suppress(LookupError, TypeError):
                self._rows[key] = Listed.from_plain(self._plain[key])
        return self._rows.get(key)

    def put(self, key: str, listed: Listed) -> None:
        self._rows[key], self._unsaved = listed, True

    def save(self, wanted: Collection[str]) -> None:
        """Rows of other states are kept too, up to as many again, since a command and a workbench may differ."""
        if not self._unsaved:
            return
        with self._saving, contextlib.suppress(InputError, OSError):
            self._unsaved, rows = False, dict(self._rows)
            others = [key for key in self._plain | rows if key not in wanted]
            keys = [*others[max(len(others) - len(wanted), 0) :], *wanted]
            self._rows = {key: rows[key] for key in keys if key in rows}
            self._plain = {
                key: self._plain.get(key) or rows[key].plain()
                for key in keys
                if key in rows or key in self._plain
            }
            file, inside = self._file(), os.path.abspath(self._folder or "")
            notes = {key: note for key, note in dict(NOTES).items() if inside in key}
            write_whole(
                file,
                json.dumps({"program": _code_stamp(), "rows": self._plain, "notes": notes}),
                durable=False,
            )
