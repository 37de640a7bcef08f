"""Opening a test, campaign, rig or prediction file for its form, starting a new one, and saving."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import tomli_w

from ....analysis.base import InputError
from ....config.campaign import LEVELS
from ....config.job import JOB_FILE
from ....config.prediction import files_named_in
from ....config.schema import MAX_FILE_BYTES, lookup, parse_toml, plain_text, read_text
from ....config.steps import typed_steps
from ....daq.record.sharing import write_whole
from ....daq.record.store import read_record
from ....results.study.folder_file import FILE as CHOICES
from ...filenames import safe_name
from ...runs.starters import PROCEDURES, template
from ..folder import REHEARSALS, Folder
from .editing import edited, values_of
from .forms import form_of
from .kinds import KINDS, kind_of
from .names import comparable, files_of, free_name, specimen_in


@dataclass(frozen=True)
class Opening:
    """One of: a file; a kind to start afresh; a test file or record to follow; a test file to make a series of."""

    file: str | None = None
    new: str | None = None
    like: str | None = None
    series: str | None = None
    text: str | None = None
    """Of the test file to follow, with changes that were not saved."""


@dataclass(frozen=True)
class Document:
    text: str
    directory: str = "."
    file: str | None = None
    """None until it is saved."""
    digest: str | None = None
    """Of the file as it was read, to tell whether someone else has changed it since."""
    proposed: str | None = None
    """The free name that a new specimen was given."""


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
    loadings = [test.get("loading"), *(step for _, step in typed_steps(lookup(test, "loading.steps")))]
    for spectrum in filter(None, (lookup(loading, "spectrum") for loading in loadings)):
        folder.inside(directory / str(spectrum))


def check_names(folder: Folder, path: Path, data: dict[str, Any] | None = None) -> None:
    """So must the constants and the spectra that a prediction names. `data` stands for what its file holds."""
    for named in files_named_in(path, data):
        folder.inside(named)


def _another_specimen(folder: Folder, directory: Path, text: str, first: bool) -> Document:
    """The test under a name that is not yet used, and without what was measured on the last specimen."""
    data = parse_toml(text, "the test")
    if not (kind := kind_of(data)) or KINDS[kind].role != "test":
        raise InputError("Only a test has a next specimen.")
    values = values_of(form_of(kind), data)
    name = free_name(folder, specimen_in(text) or "specimen", may_keep=first)
    values.setdefault("specimen", {})["id"] = name
    for measured in ("initial_length", "final_length"):
        values.get("reduction", {}).pop(measured, None)
    return Document(edited(plain_text(text), form_of(kind), values), directory.as_posix(), proposed=name)


def _like(folder: Folder, path: Path, changed: str | None) -> Document:
    if path.suffix.lower() == ".toml":
        text, directory = changed or read_text(folder.root / path), path.parent
    else:
        text = read_record(folder.root / path).test_file
        directory = Path() if REHEARSALS in path.parts else path.parent
    if not text:
        raise InputError(f"{path} holds no test file to follow. Start a new test.")
    return _another_specimen(folder, directory, text, False)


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
        return _like(folder, folder.inside(asked.like), asked.text)
    if asked.series:
        return _series(folder, settings_file(folder, asked.series))
    if asked.new not in (*KINDS, *PROCEDURES):
        raise InputError("There is no such kind of file.")
    text = template(asked.new)
    is_test = asked.new in PROCEDURES or KINDS[asked.new].role == "test"
    return _another_specimen(folder, Path(), text, True) if is_test else Document(text)


def _is_another_specimen(folder: Folder, path: Path, text: str) -> bool:
    """Whether the text gives another name to a saved test that has a record."""
    try:
        saved = specimen_in(read_text(folder.root / path))
    except (InputError, OSError):
        return False
    if not saved or comparable(saved) == comparable(specimen_in(text) or ""):
        return False
    return any(each.is_record for each in files_of(folder, saved))


def name_for(folder: Folder, document: Document) -> Path:
    """Its own, or the one that it will be saved under. A tested specimen's file never becomes another's."""
    own = settings_file(folder, document.file) if document.file else None
    if own and not _is_another_specimen(folder, own, document.text):
        return own
    directory = own.parent if own else document.directory
    data = parse_toml(document.text, "the file")
    if kind_of(data) == "job":
        return folder.free(directory, Path(JOB_FILE).stem, ".toml")
    test = data.get("test")
    series = f"{Path(test).stem}-campaign" if isinstance(test, str) else "campaign"
    usual = "prediction" if "kind" in data else "test"
    stem = safe_name(str(lookup(data, "specimen.id") or data.get("name") or (series if test else usual)))
    return folder.free(directory, stem, ".toml", {Path(CHOICES)})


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
