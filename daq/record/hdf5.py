"""The HDF5 form of a record. docs/record.md describes the layout."""

import importlib
import json
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...analysis.base import Array, InputError, Table, length, run_starts
from ...config.paths import file_trouble
from ...config.patience import read_whole
from .model import Event, Record, check_version, unit_of
from .sharing import replacing

SIGNATURE = b"\x89HDF\r\n\x1a\n"
TABLES = ("cycles", "loops", "crack", "samples")
OPTIONAL_TABLES = ("spectrum", "trips")
DEEPEST = 3
"""Groups within groups. A record has one level, and a group that holds itself has no end."""


def load_library() -> None:
    """Ahead of the first use, since that can take half a second on Windows."""
    importlib.import_module("h5py")


def _replacing_record(path: Path, seconds: float | None = None) -> AbstractContextManager[BinaryIO]:
    """The caller holds the record's lock, so one name serves for the draft, and a kill leaves no litter."""
    return replacing(path, seconds=seconds, draft=path.with_name(path.name + ".writing"))


def _write_table(group: Any, table: Table) -> None:
    import h5py

    for name, column in table.items():
        options: dict[str, Any] = {"chunks": (max(1, min(len(column), 32768)),), "maxshape": (None,)}
        if column.dtype.kind in "UO":
            text = [str(value).replace("\0", "") for value in column]
            group.create_dataset(name, (len(text),), h5py.string_dtype(), text or None, **options)
        else:
            options |= {"compression": "gzip", "compression_opts": 1, "shuffle": True, "fletcher32": True}
            group.create_dataset(name, data=column, **options).attrs["units"] = unit_of(name)


def event_table(events: list[Event]) -> Table:
    return {
        "time": np.array([event.time for event in events], dtype=float),
        "cycle": np.array([event.cycle for event in events], dtype=np.int64),
        "kind": np.array([event.kind for event in events], dtype=object),
        "message": np.array([event.message for event in events], dtype=object),
        "data": np.array([json.dumps(event.data) for event in events], dtype=object),
    }


def write_hdf5(record: Record, path: Path, seconds: float | None = None) -> None:
    """Write the file whole or not at all. `seconds` is how long another program may hold the old one."""
    import h5py

    with _replacing_record(path, seconds) as raw, h5py.File(raw, "w") as file:
        file.attrs.update(record.meta)
        for name in TABLES:
            _write_table(file.create_group(name), record.tables.get(name, {}))
        for name in record.tables.keys() & OPTIONAL_TABLES:
            _write_table(file.create_group(name), record.tables[name])
        loops = record.tables.get("loops", {})
        cycle = loops.get("cycle", np.zeros(0, dtype=np.int64))
        starts = run_starts(cycle).astype(np.int64)
        counts = np.diff(starts, append=length(loops))
        index = {"cycle": cycle[starts], "start": starts, "count": counts}
        _write_table(file.create_group("loop_index"), index)
        _write_table(file.create_group("events"), event_table(record.events))
        file.create_dataset("state", data=json.dumps(record.state))


def append_event(path: Path, event: Event) -> None:
    """Add to a copy, and move that into place. Nothing else in the file is written again."""
    import h5py

    with _replacing_record(path) as raw:
        raw.write(read_whole(path))
        with h5py.File(raw, "r+") as opened:
            file: Any = opened
            for name, (value,) in event_table([event]).items():
                column = file["events"][name]
                column.resize((len(column) + 1,))
                column[-1] = value.replace("\0", "") if isinstance(value, str) else value


def _column(dataset: Any) -> Array:
    import h5py

    values: Any = np.empty(dataset.shape, dataset.dtype)
    if values.size:
        dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, values)
    if values.dtype.kind != "O":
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


def read_hdf5(path: Path, *, put_off_loops: bool = False) -> Record:
    """The loops take most of the time, and the result of a test of our own seldom needs them."""
    import h5py

    try:
        # From memory, so that HDF5 takes no lock that a writer would meet, and the file is open only briefly.
        with h5py.File(h5py.h5f.open_file_image(read_whole(path))) as file:
            put_off = put_off_loops and "source_files" not in file.attrs
            stored = _datasets(file["/"].id, path, skipped=(b"loops", b"loop_index") * put_off)
            meta = {k: v.item() if isinstance(v, np.generic) else v for k, v in file.attrs.items()}
            check_version(meta, path)
            tables = {
                name: {key: _column(dataset) for key, dataset in stored[name].items()}
                for name in (*TABLES, "events", *(name for name in OPTIONAL_TABLES if name in stored))
            }
            state = json.loads(_column(stored["state"]).item())
        log = tables.pop("events")
        rows = zip(*(log[key].tolist() for key in ("time", "cycle", "kind", "message", "data")), strict=True)
        events = [Event(time, cycle, kind, text, json.loads(data)) for time, cycle, kind, text, data in rows]
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(file_trouble(error)) from None
    except (OSError, KeyError, ValueError, RuntimeError, AttributeError, TypeError) as error:
        raise InputError(f"{path}: the record is damaged or cut short ({error}). Use a backup.") from None
    return Record(
        meta, tables, events, state, late_loops=(lambda: read_hdf5(path).tables["loops"]) if put_off else None
    )
