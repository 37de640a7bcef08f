"""Where each part of a record lies in an open HDF5 file. docs/record.md describes the layout."""

import json
import math
from pathlib import Path
from typing import Any, cast

import numpy as np

from ...analysis.base import Array, InputError, Table, length, run_starts
from .fields import Meta
from .model import Event, Record, check_version, unit_of
from .seal import MARK, Contents, Damage, Seal

TABLES = ("cycles", "loops", "crack", "samples")
OPTIONAL_TABLES = ("spectrum", "trips", "step_samples")
EVENT_COLUMNS = ("time", "cycle", "kind", "message", "data")
DEEPEST = 3
"""Groups within groups. A record has one level, and a group that holds itself has no end."""
GREATEST_COMPRESSION = 1032
"""Deflate's limit. A column that claims more would only fill the memory."""


def event_table(events: list[Event]) -> Table:
    return {
        "time": np.array([event.time for event in events], dtype=float),
        "cycle": np.array([event.cycle for event in events], dtype=np.int64),
        "kind": np.array([event.kind for event in events], dtype=object),
        "message": np.array([event.message for event in events], dtype=object),
        "data": np.array([json.dumps(event.data) for event in events], dtype=object),
    }


def _storable(column: Array) -> Array:
    """HDF5's text cannot hold a null character."""
    if column.dtype.kind not in "UO":
        return column
    return np.array([str(value).replace("\0", "") for value in column], dtype=object)


def _loop_index(loops: Table) -> Table:
    cycle = loops.get("cycle", np.zeros(0, dtype=np.int64))
    starts = run_starts(cycle).astype(np.int64)
    return {"cycle": cycle[starts], "start": starts, "count": np.diff(starts, append=length(loops))}


def write_contents(file: Any, record: Record) -> Contents:
    import h5py

    file.attrs.update(record.meta)
    given = {name: record.tables.get(name, {}) for name in TABLES}
    given |= {name: record.tables[name] for name in OPTIONAL_TABLES if name in record.tables}
    given |= {"loop_index": _loop_index(given["loops"]), "events": event_table(record.events)}
    tables = {
        name: {key: _storable(column) for key, column in table.items()} for name, table in given.items()
    }
    units = {}
    for name, table in tables.items():
        group = file.create_group(name)
        if name == "cycles":
            _mark(group)
        for key, column in table.items():
            options: dict[str, Any] = {"chunks": (max(1, min(len(column), 32768)),), "maxshape": (None,)}
            if column.dtype.kind == "O":
                group.create_dataset(
                    key, (len(column),), h5py.string_dtype(), column.tolist() or None, **options
                )
            else:
                options |= {"compression": "gzip", "compression_opts": 1, "shuffle": True, "fletcher32": True}
                dataset = group.create_dataset(key, data=column, **options)
                dataset.attrs["units"] = units[f"{name}/{key}"] = unit_of(key)
    state = json.dumps(record.state)
    file.create_dataset("state", data=state)
    return Contents(read_attributes(file), tables, state, units)


def write_events(file: Any, events: list[Event]) -> None:
    """After those that it has."""
    for name, values in event_table(events).items():
        column = file["events"][name]
        column.resize((len(column) + len(events),))
        column[-len(events) :] = _storable(values)


def _mark(group: Any) -> None:
    """Not on the root. An older Beachmark's `resume` would copy it from there into a file that has no seal."""
    if "sealed" not in group.attrs:
        group.attrs["sealed"] = np.frombuffer(MARK, np.uint8)


def write_seal(file: Any, seal: Seal) -> None:
    _mark(file["cycles"])
    if "seal" in file:
        del file["seal"]
    file["seal"] = np.frombuffer(seal.encode(), np.uint8)


def read_seal(file: Any, path: Path) -> Seal:
    stored = _datasets(file["/"].id, path, skipped=(b"loops", b"loop_index")).get("seal")
    return Seal.decode(_column(stored, file.id.get_filesize()).tobytes() if stored else b"")


def _plain(value: Any) -> Any:
    """As JSON can hold it. Other programs write arrays and bytes where Beachmark has a number or text."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str | int | float) else str(value)


def _check_text(dtype: np.dtype[Any]) -> None:
    """One wrong bit makes text into another type of varying length, and HDF5 crashes when it reads that."""
    import h5py

    if not h5py.check_string_dtype(dtype):
        raise Damage("a text in it is no longer marked as text")


def read_attributes(file: Any) -> dict[str, Any]:
    attributes, found = file.attrs, {}
    for key in attributes:
        dtype = attributes.get_id(key).dtype
        if dtype.kind == "O":
            _check_text(dtype)
        found[_plain(key)] = _plain(attributes[key])
    return found


def _column(dataset: Any, file_size: int) -> Array:
    import h5py

    shape, dtype = dataset.shape, dataset.dtype
    is_text = dtype.kind == "O"
    if is_text:
        _check_text(dtype)
    if math.prod(shape) * dtype.itemsize > file_size * (1 if is_text else GREATEST_COMPRESSION):
        raise Damage("a column is longer than the file can hold")
    values: Any = np.empty(shape, dtype)
    if values.size:
        dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, values)
    if not is_text:
        return values
    return np.array([text.decode() for text in values.flat], dtype=object).reshape(values.shape)


def _datasets(group: Any, path: Path, depth: int = 0, skipped: tuple[bytes, ...] = ()) -> dict[str, Any]:
    """A group's datasets by name, and its groups' as dictionaries.

    This is h5py's low-level interface, because its objects take five times as long as a record's data.
    """
    import h5py
    import h5py.h5l
    import h5py.h5o

    found: dict[str, Any] = {key.decode(): {} for key in skipped}
    for key in (key for key in group if key not in skipped):
        plain = group.links.get_info(key).type == h5py.h5l.TYPE_HARD and depth <= DEEPEST
        name, member = key.decode(), h5py.h5o.open(group, key) if plain else None
        if isinstance(member, h5py.h5g.GroupID):
            found[name] = _datasets(member, path, depth + 1)
        elif not plain or (isinstance(member, h5py.h5d.DatasetID) and _is_elsewhere(member)):
            raise InputError(
                f'{path}: "{name}" is a link, or has its data in another file. A record holds all of its own '
                "data, so this one was not read."
            )
        else:
            found[name] = member
    return found


def _is_elsewhere(dataset: Any) -> bool:
    """HDF5 can point at other files, and would then hand out their bytes as this record's."""
    import h5py

    settings = dataset.get_create_plist()
    return settings.get_external_count() > 0 or settings.get_layout() == h5py.h5d.VIRTUAL


def read_contents(file: Any, path: Path, *, skipped: tuple[str, ...] = (), to_seal: bool = False) -> Contents:
    """The `skipped` tables are left empty. Contents that are `to_seal`, or to hold against a seal, have units."""
    stored = _datasets(file["/"].id, path, skipped=tuple(name.encode() for name in skipped))
    attributes, size = read_attributes(file), file.id.get_filesize()
    if not to_seal:
        check_version(attributes, path)  # before a file of another layout is called a damaged one
    names = (*TABLES, "loop_index", "events", *(name for name in OPTIONAL_TABLES if name in stored))
    tables = {name: {key: _column(dataset, size) for key, dataset in stored[name].items()} for name in names}
    columns = [f"{name}/{key}" for name, table in tables.items() for key in table] if to_seal else []
    found_units = {
        name: _plain(unit) for name in columns if (unit := file[name].attrs.get("units")) is not None
    }
    return Contents(attributes, tables, _column(stored["state"], size).item(), found_units)


def record_of(contents: Contents, path: Path) -> Record:
    check_version(contents.attributes, path)
    tables = {name: table for name, table in contents.tables.items() if name not in ("events", "loop_index")}
    rows = zip(*(contents.tables["events"][key].tolist() for key in EVENT_COLUMNS), strict=True)
    events = [Event(time, cycle, kind, text, json.loads(data)) for time, cycle, kind, text, data in rows]
    return Record(cast(Meta, contents.attributes), tables, events, json.loads(contents.state))
