"""The files and options that a person has picked, as `fit` and `report` take them."""

from dataclasses import dataclass, field
from pathlib import Path

from ....analysis.base import InputError
from ....results.fit_kinds import FITS
from ....results.study.opening import Study, open_study
from ....results.study.sources import names_a_record
from ....results.typed_options import command_words
from ..folder import Folder, word
from ..options import options_in, typed_in

MOST_FILES = 5000


@dataclass(frozen=True)
class Picked:
    files: list[str]
    options: dict[str, str] = field(default_factory=dict)
    model: str | None = None
    """Empty for the usual one, and None where no fit is wanted."""


@dataclass(frozen=True)
class Series:
    study: Study
    words: list[str]
    """The same on a command line, which reads the folder's decisions too."""


def data_files(folder: Folder, names: list[str]) -> list[Path]:
    if not 0 < len(names) <= MOST_FILES:
        raise InputError(f"Pick from 1 to {MOST_FILES:,} files.")
    paths = [folder.inside(name) for name in dict.fromkeys(names)]
    if folders := [path for path in paths if path.is_dir()]:
        raise InputError(f"{folders[0]} is not a file. Pick the files in it.")
    for parent in {path.parent for path in paths if not names_a_record(path)}:
        # The importer looks for a test's summary beside its table.
        for summary in parent.glob("*Test Summary*"):
            folder.inside(summary)
    return paths


def read_series(folder: Folder, picked: Picked) -> Series:
    paths, typed = data_files(folder, picked.files), typed_in(folder, picked.options)
    study = open_study(paths, options_in(folder, typed), [picked.model] if picked.model else FITS)
    return Series(study, [*map(word, paths), *command_words(typed)])
