"""Opening a test, campaign or rig file for its form, starting a new one, and saving."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from ....analysis.base import InputError
from ....config.campaign import LEVELS
from ....config.job import JOB_FILE
from ....config.schema import MAX_FILE_BYTES, lookup, parse_toml, plain_text, read_text
from ....daq.record.sharing import write_whole
from ....daq.record.store import read_record
from ....results.study.folder_file import FILE as CHOICES
from ...filenames import safe_name
from ...runs.starters import template
from ..folder import REHEARSALS, Folder
from .editing import edited, values_of
from .forms import form_of
from .kinds import KINDS, kind_of

PREDICTIONS = ("notch", "propagation", "damage")
"""Starting files that have no form."""


@dataclass(frozen=True)
class Opening:
    """One of: a file; a kind to start afresh; a test file or record to follow; a test file to make a series of."""

    file: str | None = None
    new: str | None = None
    like: str | None = None
    series: str | None = None


@dataclass(frozen=True)
class Document:
    text: str
    directory: str = "."
    file: str | None = None
    """None until it is saved."""
    digest: str | None = None
    """Of the file as it was read, to tell whether someone else has changed it since."""


def _digest(path: Path) -> str:
    return hashlib.sha256(read_text(path).encode(errors="replace")).hexdigest()


def settings_file(folder: Folder, name: str) -> Path:
    path = folder.inside(name)
    real = (folder.root / path).resolve()
    if {path.suffix.lower(), real.suffix.lower()} != {".toml"} or real == folder.root / CHOICES:
        raise InputError(f"{name} is no test, campaign or rig file.")
    return path


def check_references(folder: Folder, data: dict[str, Any], directory: Path) -> None:
    """A campaign may name a test file, and a test a spectrum. They too must be in the folder."""
    test = data.get("test", data)
    if not isinstance(test, dict):
        path = folder.inside(directory / str(test))
        test, directory = parse_toml(read_text(folder.root / path), str(path)), path.parent
    if spectrum := lookup(test, "loading.spectrum"):
        folder.inside(directory / str(spectrum))


def _is_used(folder: Folder, directory: Path, name: str) -> bool:
    stem = safe_name(name)
    return any(folder.free(directory, stem, suffix).stem != stem for suffix in (".toml", ".h5"))


def _next_name(name: str) -> str:
    if not (last := re.search(r"(\d{1,9})(\D*)$", name)):
        return f"{name}-2"
    return f"{name[: last.start()]}{int(last[1]) + 1:0{len(last[1])}}{last[2]}"


def _another_specimen(folder: Folder, directory: Path, text: str, first: bool) -> str:
    """The test under a name that is not yet used, and without what was measured on the last specimen."""
    data = parse_toml(text, "the test")
    if not (kind := kind_of(data)) or KINDS[kind].role != "test":
        raise InputError("Only a test has a next specimen.")
    values = values_of(form_of(kind), data)
    name = values.setdefault("specimen", {}).get("id", "specimen")
    name = name if first else _next_name(name)
    for _ in range(10_000):
        name = _next_name(name) if _is_used(folder, directory, name) else name
        if not _is_used(folder, directory, name):
            break
    values["specimen"]["id"] = name
    for measured in ("initial_length", "final_length"):
        values.get("reduction", {}).pop(measured, None)
    return edited(plain_text(text), form_of(kind), values)


def _like(folder: Folder, path: Path) -> Document:
    if path.suffix.lower() == ".toml":
        text, directory = read_text(folder.root / path), path.parent
    else:
        text = read_record(folder.root / path).test_file
        directory = Path() if REHEARSALS in path.parts else path.parent
    if not text:
        raise InputError(f"{path} holds no test file to follow. Start a new test.")
    return Document(_another_specimen(folder, directory, text, False), directory.as_posix())


def _series(folder: Folder, path: Path) -> Document:
    data = parse_toml(read_text(folder.root / path), str(path))
    levels = [level for key in LEVELS if (level := lookup(data, f"loading.{key}"))]
    text = tomli_w.dumps({"kind": "levels", "test": path.name, "levels": levels[:1]})
    return Document(text, path.parent.as_posix())


def open_document(folder: Folder, asked: Opening) -> Document:
    if asked.new == "job" and (folder.root / JOB_FILE).exists():
        asked = Opening(JOB_FILE)
    if asked.file:
        path = settings_file(folder, asked.file)
        whole = folder.root / path
        return Document(read_text(whole), path.parent.as_posix(), path.as_posix(), _digest(whole))
    if asked.like:
        return _like(folder, folder.inside(asked.like))
    if asked.series:
        return _series(folder, settings_file(folder, asked.series))
    if asked.new in PREDICTIONS:
        return Document(template(asked.new))
    if asked.new not in KINDS:
        raise InputError("There is no such kind of file.")
    text = template(asked.new)
    return Document(
        _another_specimen(folder, Path(), text, True) if KINDS[asked.new].role == "test" else text
    )


def name_for(folder: Folder, document: Document) -> Path:
    """Its own, or the one that it will be saved under."""
    if document.file:
        return settings_file(folder, document.file)
    data = parse_toml(document.text, "the file")
    if kind_of(data) == "job":
        return folder.free(document.directory, Path(JOB_FILE).stem, ".toml")
    test = data.get("test")
    series = f"{Path(test).stem}-campaign" if isinstance(test, str) else "campaign"
    usual = "prediction" if "kind" in data else "test"
    stem = safe_name(str(lookup(data, "specimen.id") or data.get("name") or (series if test else usual)))
    return folder.free(document.directory, stem, ".toml", {Path(CHOICES)})


def save(folder: Folder, document: Document) -> Document:
    path, text = name_for(folder, document), plain_text(document.text)
    whole = folder.root / path
    if len(text.encode(errors="replace")) > MAX_FILE_BYTES:
        raise InputError("That is larger than 1 MB, so it is no settings file.")
    if whole.exists():
        if plain_text(read_text(whole)) == text:
            return Document(text, path.parent.as_posix(), path.as_posix(), _digest(whole))
        if _digest(whole) != document.digest:
            raise InputError(
                f"{path} has been changed elsewhere since it was opened, so nothing was saved. "
                "Copy what you need from “The file as text”, and discard the changes."
            )
    windows_lines = whole.exists() and "\r\n" in read_text(whole)
    write_whole(whole.resolve(), text.replace("\n", "\r\n") if windows_lines else text)
    return Document(text, path.parent.as_posix(), path.as_posix(), _digest(whole))
