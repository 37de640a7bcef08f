"""The specimens of a typed table, as they stand in it: their cells, and what tells each from the others."""

from collections import Counter
from dataclasses import dataclass, replace

from ...analysis.base import finite
from ..record.entries import short_hash
from .cells import is_missing, number
from .columns import Columns
from .ledger import RowTally
from .lives import CONDITIONS, read_lives
from .questions import Questions

TABLE_DIGITS, ROW_DIGITS = 6, 10
"""Of an id. Its second part stays the same when other rows or columns are added to the table."""
_LEVELS = ("stress", "strain", "load", "elastic", "plastic")
_MEASURED = (*_LEVELS, "cycles", "rate", "delta_K")


@dataclass(frozen=True)
class TypedSpecimen:
    id: str
    name: str
    lines: tuple[int, ...]
    """A life has one, and growth rates have many."""
    cells: dict[str, str]
    """By heading: those that are no measurement, and are the same on all its lines."""
    cycles: float | None = None
    outcome: str | None = None


def _cells_by_line(table: Columns) -> dict[int, list[list[str]]]:
    """A table that was stacked from a grid has several rows to a line."""
    indices, rows = list(range(len(table.source.headers))), dict[int, list[list[str]]]()
    for chunk in table.source.read([], indices):
        for at, line in enumerate(chunk.lines.tolist()):
            rows.setdefault(line, []).append([str(chunk.columns[~index][at]) for index in indices])
    return rows


def _groups(table: Columns, of_rates: bool) -> list[TypedSpecimen]:
    """Each with its name and its lines."""
    if not of_rates:
        # A life may be a text, like "> 2e6", and then only its level shows that the row is a specimen's.
        levels = [q for meaning in table.meanings if (q := meaning.quantity or "").startswith(_LEVELS)]
        table.spare(*levels, bare=True)
        lives = read_lives(
            table, [], unchecked=[each for each in levels if table.has(each) and table.readable(each)]
        )
        rows = zip(lives["specimen"], lives["line"].tolist(), lives["cycles"], lives["outcome"], strict=True)
        return [
            TypedSpecimen("", str(name), (line,), {}, finite(life), str(end))
            for name, line, life, end in rows
        ]
    rates, lines = table.read("delta_K", "rate", "specimen"), dict[str, list[int]]()
    for name, line in zip(
        rates.get("specimen", [""] * len(rates["line"])), rates["line"].tolist(), strict=True
    ):
        lines.setdefault(str(name), []).append(line)
    return [
        TypedSpecimen("", name, tuple(dict.fromkeys(own)), {}, None, "completed")
        for name, own in lines.items()
    ]


def typed_specimens(original: Columns, of_rates: bool) -> list[TypedSpecimen]:
    """The table's own ledger and notices stay as they are. A table of rates without names is one nameless specimen."""
    notices = list(original.source.notices)
    table = replace(
        original,
        meanings=list(original.meanings),
        used={},
        unitless=set(),
        lenient=set(),
        tally=RowTally(),
        questions=Questions(),
    )
    specimens, cells = _groups(table, of_rates), _cells_by_line(table)
    original.source.notices[:] = notices

    quantities = [meaning.quantity or "" for meaning in original.meanings]
    measured = [index for index, quantity in enumerate(quantities) if quantity.startswith(_MEASURED)]
    conditions = [index for index, quantity in enumerate(quantities) if quantity in CONDITIONS]
    unlisted = {
        *measured,
        *(at for at, q in enumerate(quantities) if q in ("specimen", "outcome", "run_out", "failed")),
    }

    def values(rows: list[list[str]], indices: list[int]) -> list[list[float | str]]:
        return [[number(row[at], table.source.decimal) or row[at] for at in indices] for row in rows]

    seen, found, whole = Counter[str](), list[TypedSpecimen](), list[str]()
    for specimen in specimens:
        rows = [row for line in specimen.lines for row in cells.get(line, ())]
        own_name = "" if specimen.name == f"line {specimen.lines[0]}" else specimen.name
        seen[mark := short_hash(own_name, values(rows, measured))] += 1
        columns = {at: {row[at] for row in rows} for at in range(len(quantities)) if at not in unlisted}
        alike = {table.source.headers[at]: min(own) for at, own in columns.items() if len(own) == 1}
        stated = {heading: cell for heading, cell in alike.items() if heading and not is_missing(cell)}
        found.append(replace(specimen, id=short_hash(mark, seen[mark], digits=ROW_DIGITS), cells=stated))
        whole.append(short_hash(mark, values(rows, conditions)))
    table_part = short_hash([table.source.headers[at] for at in measured], sorted(whole), digits=TABLE_DIGITS)
    return [replace(specimen, id=table_part + specimen.id) for specimen in found]
