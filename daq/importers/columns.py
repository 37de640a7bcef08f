"""Deciding which column is which quantity, and reading those in internal units."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ...analysis.base import InputError, Table, join
from ...config import units
from ...config.testfile import Test
from .table import Source
from .vocabulary import TEXTS, Meaning, all_quantities, kind_of, meaning_of, split_unit

FAILED = frozenset(
    ["failed", "failure", "fail", "fracture", "fractured", "broke", "broken", "f", "bruch", "rupture"]
)
SURVIVED = frozenset(
    ["runout", "censored", "rightcensored", "survived", "suspended", "nofailure", "ro", "durchläufer"]
)
UNFINISHED = frozenset(["interrupted", "stopped", "aborted", "invalid"])
_SENTINELS = (-999.0, -9999.0, -99999.0)
_EITHER_WILL_DO = ("time", "position", "position_max", "position_min", "specimen", "step", "frequency")


@dataclass(frozen=True)
class ImportOptions:
    """What a laboratory's file leaves out. `area` is in mm² and `modulus` in MPa."""

    test: Test | None = None
    test_file: str | None = None
    area: float | None = None
    modulus: float | None = None
    columns: tuple[str, ...] = ()
    """Each as HEADER=QUANTITY[:UNIT]."""
    decimal: str | None = None
    encoding: str | None = None
    specimen: str | None = None
    sheet: str | None = None


def outcome_word(text: str) -> str:
    return "".join(c for c in text.lower() if c.isalnum())


def _parse_option(option: str) -> tuple[str, Meaning]:
    header, equals, rest = option.rpartition("=")
    name, _, unit = (part.strip() for part in rest.partition(":"))
    known = {quantity.lower(): quantity for quantity in [*all_quantities(), "ignore"]}
    name = name.lower().replace("-", "_").replace(" ", "_")
    name = {"cycle": "cycles", "life": "cycles", "force": "load", "displacement": "position"}.get(name, name)
    first, _, last = name.partition("_")
    quantity = known.get(name) or known.get(f"{last}_{first}")
    if not equals or not quantity:
        close = difflib.get_close_matches(name, known, 1)
        hint = f'Did you mean "{known[close[0]]}"?' if close else "docs/importing.md lists the quantities."
        raise InputError(f"--column {option}: write HEADER=QUANTITY[:UNIT] with a known quantity. {hint}")
    return header.strip(), Meaning(None if quantity == "ignore" else quantity, unit or None, -1, "as asked")


def _matches(wanted: str, header: str, index: int) -> bool:
    return wanted.lower() in (header.lower(), split_unit(header)[0].strip().lower(), f"#{index + 1}")


def check_options(sources: list[Source], options: ImportOptions) -> None:
    """Refuse a --column that names no column of any of the tables."""
    for option in options.columns:
        wanted, _ = _parse_option(option)
        if not any(_matches(wanted, h, i) for source in sources for i, h in enumerate(source.headers)):
            names = ", ".join(f'"{header}"' for header in sources[0].headers)
            raise InputError(f'{sources[0].name}: --column names "{wanted}", but the columns are {names}.')


@dataclass
class Columns:
    """A table with its columns identified."""

    source: Source
    meanings: list[Meaning]
    used: dict[str, int] = field(default_factory=dict)

    @classmethod
    def identify(cls, source: Source, options: ImportOptions) -> "Columns":
        meanings = [meaning_of(header) for header in source.headers]
        for index, header in enumerate(source.headers):
            words = {outcome_word(row[index]) for row in source.sample if index < len(row)} - {""}
            if (
                words
                and words <= FAILED | SURVIVED | UNFINISHED
                and meanings[index].quantity in (None, "outcome")
            ):
                meanings[index] = Meaning("outcome")
            elif meanings[index].quantity is None and words & SURVIVED:
                meanings[index] = Meaning("outcome", rank=1)
            for wanted, given in map(_parse_option, options.columns):
                if _matches(wanted, header, index):
                    own = meanings[index].unit or split_unit(header)[1]
                    meanings[index] = replace(given, unit=given.unit or own)
        if not any(re.fullmatch(r"strain(_\w+)?", meaning.quantity or "") for meaning in meanings):
            # A lone "Strain 2" or "Strain gauge" is the strain.
            meanings = [
                replace(m, quantity=m.quantity.replace("strain2", "strain")) if m.quantity else m
                for m in meanings
            ]
        return cls(source, meanings)

    def has(self, *quantities: str) -> bool:
        """Whether any of these is in the table."""
        return any(meaning.quantity in quantities for meaning in self.meanings)

    def header(self, quantity: str) -> str:
        return self.source.headers[self.index(quantity)]

    def index(self, quantity: str) -> int:
        found = sorted((m.rank, i) for i, m in enumerate(self.meanings) if m.quantity == quantity)
        if len(found) > 1 and found[0][0] == found[1][0] and quantity not in _EITHER_WILL_DO:
            first, second = (self.source.headers[i] for _, i in found[:2])
            choice = first if first != second else f"#{found[0][1] + 1}"
            raise InputError(
                f'{self.source.name}: both "{first}" and "{second}" could be the {quantity}. '
                f"Choose one, as in --column '{choice}={quantity}'."
            )
        return found[0][1]

    def unit(self, quantity: str) -> str | None:
        return self.meanings[self.index(quantity)].unit

    def option(self, quantity: str, unit: str) -> str:
        return f"--column '{self.header(quantity)}={quantity}:{unit}'"

    def factor(self, quantity: str) -> float:
        kind, unit = kind_of(quantity), self.unit(quantity)
        if kind is None or (unit is None and kind in ("cycles", "strain")):
            return 1.0
        example = units.KINDS[kind][1].split(" ", 1)[1]
        place = f'{self.source.name}, column "{self.header(quantity)}"'
        if unit is None:
            raise InputError(f"{place}: no unit is given. Give it, as in {self.option(quantity, example)}.")
        try:
            return units.factor(unit, kind, any_case=True)
        except InputError as error:
            cause = str(error).partition(" Write it")[0]
            raise InputError(
                f"{place}: {cause} Give the unit, as in {self.option(quantity, example)}."
            ) from None

    def chunks(self, *quantities: str, texts: tuple[str, ...] = ()) -> Iterator[Table]:
        """Those of the quantities that the table has, with the file's line numbers as `line`.

        `texts` names further columns, by heading, to be read as they stand.
        """
        chosen = {quantity: self.index(quantity) for quantity in quantities if self.has(quantity)}
        factors = {quantity: self.factor(quantity) for quantity in chosen if quantity not in TEXTS}
        self.used |= chosen
        numeric = [chosen[quantity] for quantity in factors]
        text = [index for quantity, index in chosen.items() if quantity in TEXTS]
        extra = {header: self.find(header) for header in texts}
        text += [index for index in extra.values() if index not in (*text, *numeric)]
        for chunk in self.source.read(numeric, text):
            table = {quantity: chunk.columns[index] for quantity, index in chosen.items()}
            for quantity, factor in factors.items():
                values = table[quantity]
                if len(values) and not _SENTINELS[0] < values.min() <= values.max() < 1e30:
                    # An overloaded meter writes 9.9e37, and some loggers -999 for a missing value.
                    values = np.where((np.abs(values) >= 1e30) | np.isin(values, _SENTINELS), np.nan, values)
                table[quantity] = values if factor == 1 else values * factor
            if len(chunk.lines):
                yield (
                    table | {f"text:{h}": chunk.columns[i] for h, i in extra.items()} | {"line": chunk.lines}
                )

    def find(self, header: str) -> int:
        for index, own in enumerate(self.source.headers):
            if _matches(header, own, index):
                return index
        raise InputError(
            f'{self.source.name}: no column "{header}". It has: {", ".join(self.source.headers)}.'
        )

    def read(self, *quantities: str, texts: tuple[str, ...] = ()) -> Table:
        table = join(list(self.chunks(*quantities, texts=texts)))
        if not table:
            raise InputError(f"{self.source.name}: there are no rows of numbers under the headings.")
        return table

    def require(self, what: str, *quantities: str) -> None:
        if not self.has(*quantities):
            names = ", ".join(f'"{header}"' for header in self.source.headers[:30])
            raise InputError(
                f"{self.source.name}: found no {what} among {names}. "
                f"Name its column with --column 'HEADER={quantities[0]}[:UNIT]'."
            )

    def check_strain(self, quantity: str, span: float) -> None:
        """Stop where a strain range is too large for its unit."""
        unit = self.unit(quantity)
        if span > (0.06 if unit is None else 1.0):
            likely = "%" if span < 20 else "microstrain"
            raise InputError(
                f'{self.source.name}, column "{self.header(quantity)}": as {unit or "a fraction"} the strain '
                f"range would be {100 * span:.4g} %. Give its unit, as in {self.option(quantity, likely)} "
                "(or mm/mm for a fraction)."
            )

    def account(self) -> list[dict[str, str | None]]:
        """For each column, what it was taken for, or why it was ignored."""
        taken = {index: quantity for quantity, index in self.used.items()}
        rows = []
        for index, (header, meaning) in enumerate(zip(self.source.headers, self.meanings, strict=True)):
            quantity = taken.get(index)
            unit = meaning.unit or ("mm/mm" if kind_of(quantity or "") == "strain" else None)
            note = None if quantity else "not needed" if meaning.quantity else meaning.note
            rows.append(
                {"header": header, "quantity": quantity, "unit": unit if quantity else None, "ignored": note}
            )
        return rows
