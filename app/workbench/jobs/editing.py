"""Reading the folder's table of specimens, and making entries in it."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ....analysis.base import InputError
from ....daq.record.entries import LEFT_OUT, account, fold, value_of
from ....daq.record.examinations import Found, Location, checked_examination, examination_of
from ....daq.record.store import exclusive, read_record
from ....results.study import editing, joining
from ....results.study.cache import RowCache, keys_of
from ....results.study.facts import NAME, fact_named, is_correction, read_changes
from ....results.study.listing import list_source
from ....results.study.rows import Listed, SpecimenRow
from ....results.study.sources import Source
from ....results.study.table import SpecimenTable, picked, table_of
from ....results.study.writing import Author
from ...text.table import cell_of
from ...text.units import plural
from ..study import Stale, folder_study
from .work import Work

TURN_SECONDS = 300.0
"""Long enough for another page to finish tagging or bringing in a large study."""


def read_rows(work: Work, sources: list[Source]) -> list[Listed]:
    """Each is handed to the workbench as soon as it has been read."""
    found = []
    for done, (source, key) in enumerate(zip(sources, keys_of(sources), strict=True)):
        work.progress(done, len(sources), source.path.name)
        found.append(list_source(source))
        work.deliver((key, found[-1]))
    return found


def scan(work: Work, sources: list[Source]) -> None:
    read_rows(work, sources)


def folder_table(work: Work, also: Sequence[str] = (), cache: RowCache | None = None) -> SpecimenTable:
    opened = folder_study(work.folder, [work.folder.inside(name) for name in also])
    if opened.trouble:
        raise InputError(opened.trouble)
    return table_of(
        opened.study.sources, cache or RowCache(work.folder.root), lambda due: read_rows(work, due)
    )


@contextlib.contextmanager
def changing(work: Work, also: Sequence[str] = ()) -> Iterator[SpecimenTable]:
    """The table, which no other page changes meanwhile. So a second click finds that the first has done its work."""
    work.folder.own().mkdir(exist_ok=True)
    with exclusive(
        work.folder.own("editing.lock"), "Another page is still changing the folder. Try again.", TURN_SECONDS
    ):
        cache = RowCache(work.folder.root)
        yield folder_table(work, also, cache)
        folder_table(work, also, cache)  # so that the list has the new rows at once


def author_of(work: Work, by: str | None, reason: str = "") -> Author:
    return Author(account() if by is None else by, reason, [work.folder.root])


def row_in(table: SpecimenTable, id: str) -> SpecimenRow:
    """By the id of any of its copies."""
    for holders in table.holders.values():
        if any(holder.row.id == id for holder in holders):
            return holders[0].row
    raise Stale("That specimen is no longer in the folder, or its data have changed.")


def rows_of_file(work: Work, table: SpecimenTable, name: str) -> list[SpecimenRow]:
    path = work.folder.root / work.folder.inside(name)
    if rows := [row for row in table.rows if str(path) in row.files]:
        return rows
    raise InputError(
        next((why for source, why in table.failed if path in source.paths), f"{name} holds no specimen.")
    )


@dataclass(frozen=True)
class Change:
    id: str
    values: dict[str, str]
    """By key. An empty one clears it."""
    was: dict[str, str] = field(default_factory=dict)
    """What the page showed for these keys."""


@dataclass(frozen=True)
class Edit:
    changes: list[Change]
    by: str | None = None
    reason: str = ""
    files: list[str] = field(default_factory=list)
    """Any that hold these specimens, and are not in the folder's table yet."""


@dataclass(frozen=True)
class Done:
    words: str
    entry: str | None = None
    """Its id, if one was made."""
    specimens: Sequence[str] = ()
    """The ids of those that it is about."""
    notes: Sequence[str] = ()


def shown_value(row: SpecimenRow, key: str) -> str:
    fact = fact_named(key)
    if fact.tag:
        return cell_of(row, fact)
    return {NAME: row.specimen, LEFT_OUT: row.left_out}.get(
        fact.key, value_of(fold(row.entries), fact.key)
    ) or ""


def _read(row: SpecimenRow, change: Change, among_others: bool) -> dict[str, str | None]:
    try:
        changes = read_changes(change.values.items(), in_its_unit=True)
    except InputError as error:
        raise InputError(f"{row.specimen}: {error}" if among_others else str(error)) from None
    news = editing.needed(row, changes, "")
    for key, was in change.was.items():
        if fact_named(key).key in news and (now := shown_value(row, key)) != was:
            label = fact_named(key).label.lower()
            raise Stale(
                f'The {label} of {row.specimen} has been changed to "{now}" elsewhere, so nothing was saved.'
            )
    return changes


def _enter(table: SpecimenTable, changes: dict[str, dict[str, str | None]], author: Author) -> Done:
    made = editing.make_entries(table, changes, author)
    if not made:
        return Done("That is so already, so nothing was changed.")
    first, names = next(iter(made.values())), [table.holders[id][0].row.specimen for id in made]
    who = ", ".join(names) if len(names) <= editing.MOST_LISTED else plural(len(names), "specimen")
    alike = all(entry.changes == first.changes for entry in made.values())
    return Done(f"{who}: {first}" if alike else f"{who} changed.", first.id, list(made))


def edit(work: Work, asked: Edit) -> Done:
    with changing(work, asked.files) as table:
        rows = [row_in(table, change.id) for change in asked.changes]
        differ = any(change.values != asked.changes[0].values for change in asked.changes)
        changes = {
            row.id: _read(row, change, differ) for row, change in zip(rows, asked.changes, strict=True)
        }
        corrects = any(is_correction(key) for own in changes.values() for key in own)
        if corrects and not asked.reason.strip():
            raise InputError("Give the reason for the correction.")
        return _enter(table, changes, author_of(work, asked.by, asked.reason))


@dataclass(frozen=True)
class Undo:
    entry: str
    specimens: list[str]
    by: str | None = None


def undo(work: Work, asked: Undo) -> Done:
    with changing(work) as table:
        rows = [row_in(table, id) for id in asked.specimens]
        undone = editing.undo(table, rows, asked.entry, author_of(work, asked.by))
    return Done("The entry has been undone." if undone else "That entry has been undone already.")


@dataclass(frozen=True)
class LeaveOut:
    file: str
    specimen: str
    """Its name or its id."""
    reason: str
    """Empty to put the specimen back."""
    by: str | None = None


def leave_out(work: Work, asked: LeaveOut) -> None:
    with changing(work, [asked.file]) as table:
        own = rows_of_file(work, table, asked.file)
        rows = own if len(own) == 1 else picked(SpecimenTable([], own), [asked.specimen])
        changes = read_changes([(LEFT_OUT, asked.reason)])
        _enter(table, {rows[0].id: changes}, author_of(work, asked.by))


@dataclass(frozen=True)
class Seen:
    file: str
    by: str
    found: Found | None = None
    location: Location | None = None
    invalid: str | None = None
    note: str | None = None
    valid: bool = False


def examine(work: Work, seen: Seen) -> None:
    typed = {key: getattr(seen, key) for key in ("found", "by", "location", "invalid", "note")}
    earlier = examination_of(read_record(work.folder.inside(seen.file), put_off_loops=True))
    changes = dict(checked_examination(typed, earlier, seen.valid))
    with changing(work, [seen.file]) as table:
        _enter(table, {rows_of_file(work, table, seen.file)[0].id: changes}, author_of(work, seen.by))


@dataclass(frozen=True)
class Join:
    file: str
    sheet: str = ""
    by: str | None = None


def join(work: Work, asked: Join) -> Done:
    path = work.folder.root / work.folder.inside(asked.file)
    with changing(work, [asked.file]) as table:
        joined = joining.join_summary(table, path, asked.sheet or None, author_of(work, asked.by))
    specimens = plural(len(joined.changes), "specimen")
    words = f"{asked.file} was joined to {specimens}, of which {len(joined.made):,} changed."
    entry = next((entry.id for entry in joined.made.values()), None)
    return Done(words, entry, list(joined.made), joined.notes)
