"""A study as it was asked for: its sources, its options with the folders' decisions, and a name for its state."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...daq.record.entries import short_hash
from ...daq.record.journal import journal_path
from ...daq.record.store import being_written
from ..options import OPTIONS, FitOptions, given_in, value_in
from ..typed_options import NAMES_A_FILE
from .decisions import Setting, decided
from .folder_file import FILE
from .homes import Homes
from .memory import digest_of
from .sources import Source, sources_of_paths

STATE_DIGITS = 8


@dataclass(frozen=True)
class Study:
    sources: list[Source]
    options: FitOptions
    """With the decisions."""
    given: list[str]
    """The options that were asked for. Each has to bear on something, which a decision need not."""
    settings: list[Setting]
    folder_files: list[Path]
    """Each workbench.toml that was read."""

    @property
    def paths(self) -> list[Path]:
        return [path for source in self.sources for path in source.paths]

    @property
    def settings_files(self) -> list[Path]:
        named = [text for name, text in self.options.typed.items() if OPTIONS[name].holds in NAMES_A_FILE]
        return [*self.folder_files, *(Path(str(name)) for name in named)]

    def state(self) -> str:
        """A name for the data, the facts and the options. Results of one state are the same."""
        sources = sorted(
            short_hash(sorted(map(_content, each.paths)), each.facts_hash()) for each in self.sources
        )
        options = [value_in(self.options, option) for option in OPTIONS.values() if option.part == "fit"]
        reasons = [setting.reason for setting in self.settings if setting.reason]
        return short_hash(sources, options, reasons, digits=STATE_DIGITS)


def is_running(path: Path) -> bool:
    return journal_path(path).exists() and being_written(path)


def _content(path: Path) -> str:
    """A running test changes all the time, and its result says that it is running."""
    return "running" if is_running(path) else digest_of(path)


def open_study(
    paths: Sequence[str | Path],
    options: FitOptions | None = None,
    models: Collection[str] = (),
    *,
    pair_all: bool = True,
    each_by_its_own: bool = False,
) -> Study:
    """Of files and folders. `models` are the fits that may be made of it. No data are read yet.

    Folders that have decided differently are refused, unless the specimens are listed `each_by_its_own` decisions.
    """
    asked = options or FitOptions()
    homes = Homes(asked.reduce.within)
    sources = sources_of_paths([Path(path) for path in paths], asked.reduce, homes, pair_all=pair_all)
    asking = [] if asked.reduce.no_decisions else [source.path for source in sources]
    deciding = {home.folder: home for path in asking if (home := homes.deciding(path))}
    options, settings = decided(asked, [] if each_by_its_own else list(deciding.values()), models)
    rules = {folder: decided(asked, [home], models) for folder, home in deciding.items() if each_by_its_own}
    settings += dict.fromkeys(setting for _, own in rules.values() for setting in own if setting.saved)

    def as_decided(source: Source) -> Source:
        home = homes.deciding(source.path) if rules else None
        rule = rules[home.folder][0] if home else options
        return replace(source, options=replace(rule.reduce, lab=source.options.lab))

    sources = list(map(as_decided, sources))
    files = dict.fromkeys(home.folder / FILE for path in asking for home in homes.of(path))
    return Study(sources, options, given_in(asked), settings, list(files))
