"""Where an entry is kept: in each record of its specimen, or else in the folder of its laboratory file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ...analysis.base import InputError
from ...daq.record.adding import add_entries
from ...daq.record.entries import (
    LONGEST_TEXT,
    Changes,
    Entry,
    new_entry,
)
from .folder_file import FILE, Choices, FolderEntry, change_choices
from .homes import SHA_DIGITS, around
from .likeness import likeness_of
from .memory import digest_of, recalled
from .rows import SpecimenRow
from .sources import Source, names_a_record
from .table import SpecimenTable


@dataclass(frozen=True)
class Author:
    by: str
    reason: str = ""
    folders: Sequence[Path] = ()
    """Those that were named. A file with no workbench.toml around it gets one there, or else beside it."""

    def entry(self, earlier: Sequence[Entry], changes: Changes, undoes: str | None = None) -> Entry:
        by, reason = (" ".join(text.split()) for text in (self.by, self.reason))
        if not by:
            raise InputError("Give your name (--by).")
        if max(len(by), len(reason)) > LONGEST_TEXT:
            raise InputError(f"A name or a reason has at most {LONGEST_TEXT:,} characters.")
        return new_entry(earlier, by, changes, reason, undoes)


def home_of(source: Source, author: Author) -> Path:
    if known := around(source.path.parent, FILE, source.options.within):
        return known[0].parent
    own, named = (
        Path(os.path.abspath(source.path.parent)),
        (Path(os.path.abspath(each)) for each in author.folders),
    )
    return next((folder for folder in named if own.is_relative_to(folder)), own)


def for_the_folder(entry: Entry, source: Source, row: SpecimenRow | None, home: Path) -> FolderEntry:
    return FolderEntry(
        file=Path(os.path.relpath(source.path, home)).as_posix(),
        specimen=row.called if row else "",
        specimen_id=row.id if row else "",
        sha256=digest_of(source.path)[:SHA_DIGITS],
        sheet=row.sheet if row else "",
        likeness=recalled("likeness", source.path, likeness_of),
        changes={key: value or "" for key, value in entry.changes.items()},
        reason=entry.reason,
        by=entry.by,
        time=entry.time,
        id=entry.id,
        undoes=entry.undoes or "",
    )


def write_to_folders(due: Mapping[Path, Sequence[FolderEntry]]) -> None:
    for home, entries in due.items():

        def added(choices: Choices, entries: Sequence[FolderEntry] = entries) -> Choices:
            kept, known = list(choices.entries), {(each.file, each.likeness) for each in choices.entries}
            for entry in entries:  # a file's likeness is long, and needs saying once
                is_known = (entry.file, entry.likeness) in known
                kept.append(entry.model_copy(update={"likeness": ""}) if is_known else entry)
                known.add((entry.file, entry.likeness))
            return choices.model_copy(update={"entries": kept})

        change_choices(home, added)


def write_entries(table: SpecimenTable, entries: Mapping[str, Entry], author: Author) -> None:
    """A record is also given what it lacked from its copies, so that it can travel alone."""
    due: dict[Path, list[FolderEntry]] = {}
    for id, entry in entries.items():
        holders = table.holders[id]
        records = [holder for holder in holders if names_a_record(holder.source.path)]
        for holder in records:
            by_hand = {each.entry.entry().id for each in holder.source.said}
            earlier = [each for each in holder.row.entries if each.id not in by_hand]
            add_entries(holder.source.path, [*earlier, entry])
        for holder in () if records else holders:
            home = home_of(holder.source, author)
            due.setdefault(home, []).append(for_the_folder(entry, holder.source, holder.row, home))
    write_to_folders(due)
