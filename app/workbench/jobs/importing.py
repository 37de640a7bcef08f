"""Bringing a laboratory's files in: how they would be read, what is open, and then their records."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ....analysis.base import InputError
from ....config.schema import Problem, Refused
from ....daq.importers.columns import Columns
from ....daq.importers.crack import LENGTHS
from ....daq.importers.dimensions import stated_specimen
from ....daq.importers.options import ImportOptions
from ....daq.importers.questions import Unclear
from ....daq.importers.records import identify, records_of
from ....daq.importers.summary import without_summaries
from ....daq.record.checksums import note_sources
from ....daq.record.model import Record
from ....daq.record.sharing import write_whole
from ....daq.record.store import write_record
from ....results import FitOptions, ReduceOptions, reduce_record
from ....results.fits import MODELS
from ....results.fits.gathering import typed_model, typed_table
from ...commands.options import LabFile
from ...filenames import safe_name
from ...text.audits import rows_in_words
from ...text.methods import METHODS
from ...text.remedies import without_options
from ..choices import Choices, Layout, read_choices, write_choices
from ..folder import command, message_of, word
from ..options import Given
from .geometry import described
from .layouts import LayoutShown, LayoutsShown
from .rows import stamp_of
from .series import MOST_FILES, data_files
from .work import Work

MOST_KEPT = 100
"""Specimens whose records are kept between the look at them and their writing."""


@dataclass(frozen=True)
class Batch:
    files: list[str]
    layouts: list[Layout] = field(default_factory=list)
    """The answers given on this screen. They replace any that are remembered."""
    options: dict[str, str] = field(default_factory=dict)
    together: bool = False
    """Whether all the files are of one specimen."""
    write: bool = False
    own: dict[str, dict[str, str]] = field(default_factory=dict)
    """By a specimen's first file: its options, where they differ from the others'."""
    crack: dict[str, Any] = field(default_factory=dict)
    """The form that describes a cracked specimen."""


@dataclass(frozen=True)
class Found:
    """What one specimen's files, or one typed table, turn out to be."""

    files: list[str]
    specimen: str = ""
    what: str = ""
    record: str | None = None
    warnings: list[str] = field(default_factory=list)
    doubt: str | None = None
    rows: str | None = None
    """What became of the files' rows, in words."""
    error: str | None = None
    waiting: bool = False
    """For the answer to a question."""
    command: str | None = None
    codes: list[str] = field(default_factory=list)
    """One for each warning."""
    cracked: bool = False


@dataclass(frozen=True)
class BatchShown:
    layouts: list[LayoutShown]
    found: list[Found]
    crack_problems: tuple[Problem, ...] = ()


@lru_cache(maxsize=MOST_FILES)
def _name_and_headings(path: Path, stamp: str, options: ImportOptions) -> tuple[str | None, str]:
    try:
        table = identify([path], options)[0]
        return stated_specimen(table), repr(table.source.headers)
    except Exception:
        return None, ""  # reading it will say why


Kept = tuple[list[Columns], list[Record]]
_KEPT: dict[str, Kept] = {}
"""What the last look read, by the files as they were and the options."""


def _of_a_crack(tables: list[Columns]) -> bool:
    return any(table.has(*LENGTHS) for table in tables)


def _with_modulus(record: Record, options: ImportOptions) -> Record:
    """The modulus is only noted, so a new one needs no new reading."""
    noted = {"modulus_MPa": options.modulus} if options.modulus and not record.crack else {}
    return replace(record, meta=record.meta | noted)


def _without_answers(paths: list[Path]) -> list[Columns]:
    """An answer that makes a table unreadable must still be shown, so that it can be taken back."""
    try:
        return identify(paths, ImportOptions())
    except Exception:
        return []


@dataclass
class _Reading:
    work: Work
    batch: Batch
    choices: Choices
    layouts: LayoutsShown
    crack: ImportOptions
    crack_file: Path
    taken: set[Path] = field(default_factory=set)
    earlier: dict[str, Kept] = field(default_factory=dict)

    def given(self, paths: list[Path]) -> Given:
        own = {key: value for key, value in self.batch.own.get(paths[0].as_posix(), {}).items() if value}
        return Given(self.work.folder, self.batch.options | own)

    def options(self, paths: list[Path]) -> ImportOptions:
        options = replace(self.given(paths).group(LabFile).read(), remembered=self.choices.answers())
        return (
            options
            if options.test
            else replace(options, test=self.crack.test, test_file=self.crack.test_file)
        )

    def by_specimen(self, paths: list[Path]) -> list[list[Path]]:
        """Files go together if they name one specimen and are different tables of it, like peaks and loops."""
        lab = Given(self.work.folder, self.batch.options).group(LabFile).read()
        reading = ImportOptions(
            decimal=lab.decimal, encoding=lab.encoding, sheet=lab.sheet, remembered=self.choices.answers()
        )
        named: dict[str | Path, list[tuple[Path, str]]] = {}
        for path in without_summaries(paths):
            name, headings = _name_and_headings(path, stamp_of(path), reading)
            named.setdefault(name or path, []).append((path, headings))
        groups = []
        for members in named.values():
            alike = max(Counter(headings for _, headings in members).values()) > 1
            groups += [[path] for path, _ in members] if alike else [[path for path, _ in members]]
        return groups

    def read(self, paths: list[Path]) -> list[Found]:
        blank, tables = Found([path.as_posix() for path in paths]), []
        try:
            options = self.options(paths)
            key = repr(([(path, stamp_of(path)) for path in paths], replace(options, modulus=None)))
            tables, records = self.earlier.get(key) or (identify(paths, options), [])
            if self.crack.test is options.test and not _of_a_crack(tables):
                options = replace(options, test=None, test_file=None)
            if model := typed_model(tables):
                found = [self._typed(blank, tables, model, options)]
            else:
                records = records or records_of(tables, replace(options, modulus=None), paths)
                if len(_KEPT) < MOST_KEPT and not self.batch.write:
                    _KEPT[key] = (tables, records)
                found = [
                    self._recorded(
                        blank,
                        _with_modulus(each, options),
                        paths,
                        self._words(paths, tables, options, each, records),
                    )
                    for each in records
                ]
        except Unclear as unclear:
            self.layouts.ask(tables, unclear.questions)
            found = [replace(blank, waiting=True)]
        except (InputError, OSError) as error:
            found = [replace(blank, error=self.work.folder.shortened(message_of(error)))]
        except Exception as error:  # one file must not lose the others, whatever is wrong with it
            found = [replace(blank, error=f"{paths[0]}: could not be read ({error!r}).")]
        self.layouts.add(tables or _without_answers(paths), bool(found[0].what))
        return [replace(each, cracked=_of_a_crack(tables)) for each in found]

    def _words(
        self,
        paths: list[Path],
        tables: list[Columns],
        options: ImportOptions,
        record: Record,
        among: list[Record],
    ) -> list[str]:
        """The command that makes this record."""
        layouts = list(filter(None, (self.choices.layout(table.source.headers) for table in tables)))
        answers = {
            "column": list(dict.fromkeys(option for layout in layouts for option in layout.options)),
            "decimal": next((layout.decimal for layout in layouts if layout.decimal), ""),
            "test": self.crack_file.as_posix() if options.test else "",
        }
        given = Given(
            self.work.folder,
            answers | {key: value for key, value in self.given(paths).values.items() if value},
        )
        picked = ["--specimen", record.meta["specimen"]] if len(among) > 1 else []
        return ["import", *map(word, paths), *given.words(LabFile), *picked]

    def _typed(self, found: Found, tables: list[Columns], model: str, options: ImportOptions) -> Found:
        # A fit asks for the modulus itself, and here any will show what else is open.
        lab = replace(options, modulus=options.modulus or 1e5)
        points = MODELS[model].from_table(typed_table(tables), FitOptions(ReduceOptions(lab=lab)))
        return replace(found, what=f"a table of {len(points):,} results, which is fitted as it is")

    def _recorded(self, found: Found, record: Record, paths: list[Path], words: list[str]) -> Found:
        result, stem = reduce_record(record), safe_name(record.meta["specimen"])
        target = self.work.folder.free(".", stem, ".h5", self.taken)
        warnings = {without_options(warning.message): warning.code for warning in result.warnings}
        if Path(f"{stem}.h5").exists() and Path(f"{stem}.h5") not in self.taken:
            warnings = {
                f"{stem}.h5 exists already, and stays. Was this specimen brought in before?": ""
            } | warnings
        self.taken.add(target)
        if self.batch.write:
            note_sources(record, paths)
            write_record(record, target)
        method = METHODS[result.method]
        kind = dict(method.heading(result)) if method.heading else {"method": method.name}
        why = f" ({result.control_reason})" if method.heading else ""
        what = f"{kind['method']}{why}" + f", {result.last_cycle:,} cycles" * bool(result.last_cycle)
        line = command(*words, "-o", word(target))
        return replace(
            found,
            specimen=result.specimen,
            what=what,
            record=target.as_posix(),
            warnings=list(warnings),
            codes=list(warnings.values()),
            doubt=next((without_options(check.message) for check in result.audit.failures()), None),
            rows=rows_in_words(result.audit),
            command=line,
        )


def bring_in(work: Work, batch: Batch) -> BatchShown:
    paths, remembered = data_files(work.folder, batch.files), read_choices(work.folder)
    Given(work.folder, batch.options).group(LabFile).read()  # a slip here is no fault of any one file
    choices = remembered.remembering(batch.layouts)
    crack_file, crack, problems = work.folder.free(".", "cracked-specimen", ".toml"), ImportOptions(), ()
    try:
        crack = described(batch.crack, crack_file)
    except Refused as refused:
        problems = refused.problems
    reading = _Reading(work, batch, choices, LayoutsShown(choices, remembered), crack, crack_file)
    if batch.write:
        write_choices(work.folder, choices)
    if batch.write and crack.test_file:
        write_whole(crack_file, crack.test_file)
    groups, found = [paths] if batch.together else reading.by_specimen(paths), []
    reading.earlier.update(_KEPT)
    _KEPT.clear()
    for done, group in enumerate(groups):
        work.progress(done, len(groups), group[0].name)
        found += reading.read(group)
    return BatchShown(reading.layouts.all(), found, problems)
