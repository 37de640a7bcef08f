"""A typed table with a row for each specimen."""

import numpy as np

from ...analysis.base import Array, InputError, Notice, Table
from .columns import FAILED, SURVIVED, UNFINISHED, Columns, outcome_word
from .vocabulary import kind_of

SMALLEST_STRAIN = 5e-4
_YES, _NO = ("1", "true", "yes", "y", "x", "ja", "wahr"), ("0", "false", "no", "n", "nein", "falsch")


def _outcomes(table: Columns, words: Array, lines: Array) -> Array:
    header = outcome_word(table.header("outcome"))
    yes = "run-out" if header in SURVIVED else "failed" if header in FAILED else None
    plain = [outcome_word(word) for word in words]
    # A column that marks only the run-outs leaves the failures empty.
    blank = "failed" if yes == "run-out" or not set(plain) & (FAILED | set(_YES)) else None
    meanings: dict[str, str | None] = {"": blank}
    for group, outcome in ((FAILED, "failed"), (SURVIVED, "run-out"), (UNFINISHED, "interrupted")):
        meanings |= dict.fromkeys(group, outcome)
    if yes:
        meanings |= dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, "failed" if yes == "run-out" else "run-out")
    for word, text, line in zip(plain, words, lines, strict=True):
        if not meanings.get(word):
            raise InputError(
                f'{table.source.name}, line {line}, column "{table.header("outcome")}": "{text}" does not say '
                'whether the specimen failed. Write "failed" or "run-out".'
            )
    return np.array([meanings[word] for word in plain], dtype=object)


def read_lives(table: Columns, quantities: list[str], group: str | None = None) -> Table:
    """`cycles`, `outcome`, `specimen` (a name for messages), `group`, and the quantities that are there."""
    table.require("life in cycles", "cycles")
    rows = table.read("cycles", *quantities, "outcome", "specimen", texts=(group,) if group else ())
    lines = rows["line"]
    for quantity in ("cycles", *filter(table.has, quantities)):
        values = rows[quantity]
        signed = quantity.startswith("plastic") or quantity.endswith(("_min", "_mean")) or quantity == "ratio"
        if not signed and len(bad := np.flatnonzero(values <= 0)):
            place = f'{table.source.name}, line {lines[bad[0]]}, column "{table.header(quantity)}"'
            raise InputError(f"{place}: the value must be greater than zero. Correct it, or remove the row.")
        if kind_of(quantity) == "strain" and np.isfinite(values).any():
            table.check_strain(quantity, float(np.nanmax(values)))
            if quantity.startswith("strain") and np.nanmax(values) < SMALLEST_STRAIN:
                raise InputError(
                    f'{table.source.name}, column "{table.header(quantity)}": no strain reaches 0.05 %, which is '
                    f"implausible. If these are fractions, add {table.option(quantity, 'mm/mm')}."
                )
    failed = np.full(len(lines), "failed", dtype=object)
    rows["outcome"] = _outcomes(table, rows["outcome"], lines) if "outcome" in rows else failed
    longest = np.fmax.reduce(rows["cycles"])
    if (rows["outcome"] == "failed").all() and longest >= 1e6 and longest % 1e6 == 0:
        message = (
            f"Lives of exactly {longest:,.0f} cycles count as failures. For run-outs, add an outcome column."
        )
        table.source.notices.append(Notice("possible-run-outs", f"{table.source.name}: {message}"))
    names = rows.get("specimen", [""] * len(lines))
    rows["specimen"] = np.array(
        [n or f"line {line}" for n, line in zip(names, lines, strict=True)], dtype=object
    )
    rows["group"] = rows.pop(f"text:{group}", np.full(len(lines), "", dtype=object))
    return rows
