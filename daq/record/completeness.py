"""What each record has. Where no checksum covers a record, this is how a damaged header shows."""

import re
import struct
from typing import get_args

from ...analysis.base import Table, length
from ...config.testfile import METHODS
from ..machine import Mode
from .model import Event, Record
from .seal import Damage

ATTRIBUTES = {"software_version": str, "created": str, "specimen": str, "method": str, "simulated": int}
KIND_ATTRIBUTES = {"control", "control_reason", "variable_amplitude"}
"""An import has all or none."""
COLUMNS = {"cycles": {"cycle"}, "loops": {"cycle"}, "crack": {"cycle", "length", "load_max", "load_min"}}
"""Of a table that has rows."""
EVENT_KEYS = {
    "stop": {"outcome", "cause"},
    "warning": {"code"},
    "examination": {"found", "by", "time"},
    "import": {"table", "rows", "columns"},
    "judged": {"trip", "tripped_at", "mode", "symptom", "load_range"},
    "job": {"job_file"},
}
"""By the kind of event."""
COLUMN_KEYS = {"header", "quantity", "unit", "ignored"}
"""Of each column in an `import` event."""
_UNDECODED = re.compile("[\\udc80-\\udcff]")
"""How h5py gives a byte that is not UTF-8."""

# From the HDF5 file format: a global heap, which holds the texts, and each object in it.
_HEAP_START = b"GCOL\x01"
_HEAP_HEAD = struct.Struct("<8xQ")  # the size of the whole
_OBJECT_HEAD = struct.Struct("<H6xQ")  # its number, which is 0 for the free space, and its size
# The same for the filter that shuffles a column's bytes. The size of one number follows it.
_SHUFFLE = b"\x02\x00\x08\x00\x01\x00\x01\x00shuffle\x00"


def check_shuffling(image: bytes) -> None:
    """With a wrong size, sound bytes pass their checksum and are then put together into nonsense."""
    for rest in image.split(_SHUFFLE)[1:]:
        if int.from_bytes(rest[:4], "little").bit_count() != 1:
            raise Damage("a column's header gives an impossible size for its numbers")


def heaps_add_up(image: bytes) -> bool:
    """Whether the objects in each heap of texts fill it exactly. HDF5 may loop for ever in one where they do not."""
    start = 0
    while (start := image.find(_HEAP_START, start + 1, -_HEAP_HEAD.size)) > 0:
        at, end = start + _HEAP_HEAD.size, start + _HEAP_HEAD.unpack_from(image, start)[0]
        while at + _OBJECT_HEAD.size <= end <= len(image):
            number, size = _OBJECT_HEAD.unpack_from(image, at)
            if not number and at + size != end:
                return False
            padded = size + -size % 8
            at += _OBJECT_HEAD.size + padded if number else size
        if not at <= end <= len(image):
            return False
    return True


def _check_attributes(record: Record) -> None:
    meta = record.meta
    spoilt = [key for key, kind in ATTRIBUTES.items() if not isinstance(meta.get(key), kind)]
    spoilt += [key for key, value in meta.items() if isinstance(value, str) and _UNDECODED.search(value)]
    if KIND_ATTRIBUTES & meta.keys():
        spoilt += sorted(KIND_ATTRIBUTES - meta.keys())
    if meta.get("method") not in METHODS:
        spoilt.append("method")
    if not set(meta.get("control", "").split()) <= set(get_args(Mode)):
        spoilt.append("control")
    if spoilt:
        raise Damage(f"the attribute {spoilt[0]} is missing or cannot be read")


def _check_table(name: str, table: Table) -> None:
    needed = set(COLUMNS.get(name, ()) if length(table) else ())
    for key, column in table.items():
        if column.shape != (length(table),):
            raise Damage(f"the columns of the table {name} differ in length")
        if not column.dtype.isnative or (column.dtype.kind == "f" and column.dtype.itemsize > 8):
            raise Damage(f"the numbers of {name}/{key} are of a kind that Beachmark never writes")
        channel, _, ending = key.rpartition("_")
        if ending == "noise" and f"{channel}_min" in table:
            needed.add(f"{channel}_max")
    if missing := sorted(needed - table.keys()):
        raise Damage(f"the column {name}/{missing[0]} is missing")


def _is_complete(event: Event) -> bool:
    if not isinstance(event.data, dict) or not EVENT_KEYS.get(event.kind, set()) <= event.data.keys():
        return False
    return all(column.keys() >= COLUMN_KEYS for column in event.data.get("columns", ()))


def check_events(events: list[Event]) -> None:
    for event in events:
        if not _is_complete(event):
            raise Damage(f"the {event.kind} event at cycle {event.cycle:,} is incomplete")


def check_complete(record: Record) -> None:
    _check_attributes(record)
    for name, table in record.tables.items():
        _check_table(name, table)
    check_events(record.events)
