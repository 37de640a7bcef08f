"""The specimens of a study, each once, however many files hold its data."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, Protocol, TypeVar

from ...analysis.base import Notice
from ...daq.record.entries import Entry, merged
from ..plain_json import internal
from .facts import is_about_the_file
from .sources import Source


@dataclass(frozen=True, kw_only=True)
class Identified:
    """A specimen as one source has it."""

    id: str
    specimen: str
    file: str
    entries: Sequence[Entry] = ()
    """All that has been said about it, the earliest first."""
    origins: Sequence[str] = internal(default=())
    """Marks of the run, or of the laboratory's columns, that its data came from."""
    rank: str = internal(default="")
    """Of the copies of one specimen, the one with the highest is used."""
    called: str = internal(default="")
    """What its own file calls it. A name that is not unique there has its line as well."""
    sheet: str = internal(default="")
    """If its file is a workbook."""


class Holding(Protocol):
    @property
    def members(self) -> Sequence[Identified]: ...


Read = TypeVar("Read", bound=Holding)
Place = tuple[int, str]
"""The number of a source, and the id of a specimen in it."""


@dataclass
class Together(Generic[Read]):
    sources: list[Source]
    found: list[Read | None]
    """One for each source."""
    copies: dict[Place, Place] = field(default_factory=dict)
    """For each further copy of a specimen, the one that is used."""

    def notices(self) -> list[Notice]:
        """One for each pair of files, however many specimens they share."""
        return list(dict.fromkeys(self.notice(copy) for copy in self.copies))

    def notice(self, copy: Place) -> Notice:
        spare, used = (self.sources[place[0]].path for place in (copy, self.copies[copy]))
        return Notice(
            "same-data",
            f"{spare} holds specimens that are in {used} too. They count once, as {used} has them.",
        )


def _same_specimens(found: Sequence[Holding | None]) -> list[dict[Place, Identified]]:
    """The groups of two or more. They share their data, or were read from the same column of one file."""
    groups: dict[str, dict[Place, Identified]] = {}
    for number, each in enumerate(found):
        for member in each.members if each else ():
            group = {(number, member.id): member}
            for mark in (member.id, *member.origins):
                group = groups.get(mark, {}) | group
            groups |= {mark: group for one in group.values() for mark in (one.id, *one.origins)}
    return list({id(group): group for group in groups.values() if len(group) > 1}.values())


def read_together(
    sources: Sequence[Source], read_all: Callable[[list[Source]], Sequence[Read | None]]
) -> Together[Read]:
    """What was said about one copy of a specimen holds for all, so any that lacks it is read a second time."""
    together = Together(list(sources), list(read_all(list(sources))))
    lent: dict[int, dict[str, Sequence[Entry]]] = {}
    for group in _same_specimens(together.found):
        used = max(sorted(group), key=lambda place: group[place].rank)
        together.copies |= {place: used for place in sorted(group) if place != used}
        histories = (group[place].entries for place in sorted(group))
        entries = [entry for entry in merged(*histories) if not is_about_the_file(entry.changes)]
        for (number, own), member in group.items():
            if {entry.id for entry in entries} - {entry.id for entry in member.entries}:
                lent.setdefault(number, {})[own] = entries
    for number, entries in lent.items():
        together.sources[number] = replace(sources[number], lent=entries)
    for number, again in zip(lent, read_all([together.sources[number] for number in lent]), strict=True):
        together.found[number] = again
    return together
