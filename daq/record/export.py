"""A record's tables as CSV."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...analysis.base import InputError, length
from ...config.paths import check_name
from .layout import event_table
from .model import Record, unit_of


def spreadsheet_cell(value: Any) -> Any:
    """A value that a spreadsheet shows and never runs."""
    if isinstance(value, str):
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return "" if value is None or value != value else value


def _write(path: Path, header: list[str], rows: Iterable[Iterable[Any]]) -> None:
    # The byte-order mark makes Excel read the file as UTF-8.
    with path.open("x", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows([spreadsheet_cell(value) for value in row] for row in rows)


def export_record(record: Record, folder: Path) -> list[Path]:
    """Write one file a table, and `about.csv`. Simulated data carry a column that says so."""
    check_name(folder)
    tables = {name: table for name, table in record.tables.items() if length(table)}
    tables["events"] = event_table(record.events)
    paths = {name: folder / f"{name}.csv" for name in (*tables, "about")}
    for path in paths.values():
        if path.exists():
            raise InputError(f"{path} already exists. Choose another folder with -o.")
    folder.mkdir(parents=True, exist_ok=True)
    mark = ["simulated"] if record.meta["simulated"] else []
    for name, table in tables.items():
        keys = sorted(table, key=lambda key: (key != "cycle", key != "time", key))
        units = ["mm/mm" if key.startswith("strain") else unit_of(key) for key in keys]
        header = [k if u in ("", "1") else f"{k} ({u})" for k, u in zip(keys, units, strict=True)]
        rows = zip(*(table[key] for key in keys), strict=True)
        _write(paths[name], header + ["origin"] * len(mark), ([*row, *mark] for row in rows))
    _write(paths["about"], ["key", "value"], record.meta.items())
    return list(paths.values())
