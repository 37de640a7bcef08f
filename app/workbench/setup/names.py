"""The names that a folder's specimens have, and the name of the next one."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ....analysis.base import InputError
from ....config.patience import open_to_read
from ....config.schema import lookup, parse_toml, read_text
from ....daq.record.journal import journal_path
from ....results.study.finding import MOST_ENTRIES, contents_of
from ...filenames import safe_name
from ...live.events import glance_at
from ..folder import REHEARSALS, Folder

LONGEST_STEM = 60
"""Characters that `safe_name` keeps."""
_SUFFIXES = (".toml", ".h5", ".hdf5")


@dataclass(frozen=True)
class Named:
    """A test file or a record."""

    file: Path
    specimen: str | None
    """None if it names none, or cannot be read."""

    @property
    def is_record(self) -> bool:
        return self.file.suffix.lower() != ".toml"

    @property
    def is_rehearsal(self) -> bool:
        return REHEARSALS in self.file.parts


def comparable(name: str) -> str:
    """Names are the same if their files would be, on Windows too."""
    whole = " ".join(name.split())  # a long name is cut short in its file's, and would lose its counter
    return (safe_name(name) if len(name) <= LONGEST_STEM else whole).casefold()


def specimen_in(text: str) -> str | None:
    """The name in a test file."""
    with contextlib.suppress(InputError):
        data = parse_toml(text, "the test")
        if "method" in data and (name := lookup(data, "specimen.id")) is not None:
            return str(name).strip()
    return None


def _stamp(path: Path) -> tuple[int, ...]:
    """A journal grows all the time, but keeps its name."""
    with contextlib.suppress(FileNotFoundError):
        return (journal_path(path).stat().st_ino,)
    found = path.stat()
    return found.st_size, found.st_mtime_ns


def _name_in_record(path: Path) -> str:
    """From its header alone, because a form must not wait for a whole folder's samples."""
    import h5py

    if journal_path(path).exists():
        return glance_at(path).meta["specimen"]
    with open_to_read(path) as raw, h5py.File(raw, "r") as record:
        return str(record.attrs["specimen"])


@lru_cache(maxsize=MOST_ENTRIES)
def _specimen_of(folder: Folder, file: Path, stamp: tuple[int, ...]) -> str | None:
    try:
        path = folder.root / folder.inside(file)
        return specimen_in(read_text(path)) if path.suffix.lower() == ".toml" else _name_in_record(path)
    except (
        OSError,
        KeyError,
        ValueError,
        RuntimeError,
        TypeError,
        InputError,
    ):  # the list says what is damaged
        return None


def named_files(folder: Folder) -> list[Named]:
    found, contents = [], contents_of(folder.root)
    for file in map(Path, sorted([*contents.records, *contents.others])):
        if file.suffix.lower() in _SUFFIXES:
            with contextlib.suppress(OSError):  # it may have gone meanwhile
                found.append(Named(file, _specimen_of(folder, file, _stamp(folder.root / file))))
    return found


def files_of(folder: Folder, specimen: str) -> list[Named]:
    wanted = comparable(specimen)
    return [each for each in named_files(folder) if each.specimen and comparable(each.specimen) == wanted]


def _with_number(name: str, place: re.Match[str], number: int) -> str:
    return (
        f"{name[: place.start()]}{number:0{len(place[0]) if place[0][0] == '0' else 1}}{name[place.end() :]}"
    )


def _counts_specimens(name: str, place: re.Match[str], is_used: Callable[[str], bool]) -> bool:
    """The 7 of P-7 does. The numbers in 316L, S355, Al-7075 and R0.1 say what is tested, and must stay."""
    digits, before, after = place[0], name[: place.start()], name[place.end() :]
    if int(digits) > 1 and is_used(_with_number(name, place, int(digits) - 1)):
        return True
    if re.search(r"\d[.,]$", before) or re.match(r"[.,]\d", after):
        return False
    is_padded = len(digits) > 1 and digits[0] == "0"
    is_last = not re.search(r"\w", after)
    stands_apart = not before or before[-1] in "-_#"
    return is_padded or (is_last and (digits == "1" or (stands_apart and len(digits) <= 2)))


def free_name(folder: Folder, name: str, *, may_keep: bool) -> str:
    """The name with its counter raised until no specimen or file has it. One without a counter gets one."""
    used = {
        comparable(text) for each in named_files(folder) for text in (each.specimen, each.file.stem) if text
    }

    def is_used(candidate: str) -> bool:
        return comparable(candidate) in used

    if may_keep and not is_used(name):
        return name
    places = reversed(list(re.finditer(r"(?<!\d)[0-9]{1,9}(?!\d)", name)))
    counter = next((place for place in places if _counts_specimens(name, place, is_used)), None)
    for step in range(1, len(used) + 2):
        candidate = _with_number(name, counter, int(counter[0]) + step) if counter else f"{name}-{step + 1}"
        if not is_used(candidate):
            return candidate
    raise AssertionError
