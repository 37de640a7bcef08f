"""The journal: an append-only file of checksummed frames from which the record can be rebuilt."""

import io
import json
import struct
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...analysis.base import Notice, Table, length
from ...config.patience import open_to_read, read_whole
from .fields import Meta
from .model import Event, Record, check_version, joiner_of
from .sharing import replacing

_HEAD = struct.Struct("<4sIQI")  # mark, size of the description, size of the arrays, CRC-32 of both
_MARK = b"BMJ1"


@dataclass
class Frame:
    """What happened since the frame before. `state` and `tail` replace those of earlier frames."""

    tables: dict[str, Table] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    meta: Meta = field(default_factory=Meta)
    state: dict[str, Any] = field(default_factory=dict)
    tail: Table = field(default_factory=dict)
    """The newest cycles, which thinning has not yet settled."""

    def encode(self) -> bytes:
        columns = [
            (name, key, np.ascontiguousarray(column.astype(str) if column.dtype.kind == "O" else column))
            for name, table in (self.tables | {"tail": self.tail}).items()
            if length(table)
            for key, column in table.items()
        ]
        description = {
            "columns": [(name, key, column.dtype.str, len(column)) for name, key, column in columns],
            "events": [asdict(event) for event in self.events],
            "meta": self.meta,
            "state": self.state,
        }
        head = zlib.compress(json.dumps(description).encode(), 1)
        body = b"".join(column.tobytes() for _, _, column in columns)
        return _HEAD.pack(_MARK, len(head), len(body), zlib.crc32(body, zlib.crc32(head))) + head + body


def journal_path(record: Path) -> Path:
    return record.with_name(record.name + ".journal")


def replacing_journal(path: Path, seconds: float | None = None) -> AbstractContextManager[BinaryIO]:
    return replacing(path, seconds=seconds, draft=path.with_suffix(".starting"))


def frames(file: BinaryIO, size: int) -> Iterator[tuple[Frame, int]]:
    """Each sound frame with the offset of its end, up to the first that is cut or damaged."""
    end = 0
    while len(start := file.read(_HEAD.size)) == _HEAD.size:
        mark, head_size, body_size, checksum = _HEAD.unpack(start)
        end += _HEAD.size + head_size + body_size
        if mark != _MARK or end > size:
            return
        head, body = file.read(head_size), file.read(body_size)
        if not head or zlib.crc32(body, zlib.crc32(head)) != checksum:
            return
        description = json.loads(zlib.decompress(head))
        tables: dict[str, Table] = {}
        offset = 0
        for name, key, dtype, count in description["columns"]:
            column = tables.setdefault(name, {})[key] = np.frombuffer(body, dtype, count, offset)
            offset += column.nbytes
        tail = tables.pop("tail", {})
        events = [Event(**event) for event in description["events"]]
        yield Frame(tables, events, description["meta"], description["state"], tail), end


def append_to_journal(path: Path, event: Event) -> None:
    """For a journal whose writer has died. The event goes before any damage at its end, which stays as it was."""
    data = read_whole(path)
    sound = max((end for _, end in frames(io.BytesIO(data), len(data))), default=0)
    with replacing_journal(path) as file:
        file.write(data[:sound] + Frame(events=[event]).encode() + data[sound:])


def read_journal(path: Path) -> Record | None:
    """Everything before the first damage, or None if not even the first frame is whole."""
    record, tail, sound = Record({}), {}, 0
    parts: dict[str, list[Table]] = {}
    with open_to_read(path) as file:
        size = file.seek(0, 2)
        file.seek(0)
        for frame, end in frames(file, size):
            record.meta |= frame.meta
            check_version(record.meta, path)
            record.events += frame.events
            for name, table in frame.tables.items():
                parts.setdefault(name, []).append(table)
            if frame.state:
                record.state, tail = frame.state, frame.tail
            sound = end
    if not sound:
        return None
    parts.setdefault("cycles", []).append(tail)
    record.tables = {name: joiner_of(name)(pieces) for name, pieces in parts.items()}
    if sound < size:
        last = int(record.cycles["cycle"][-1]) if length(record.cycles) else 0
        message = (
            f"The last {size - sound:,} bytes of {path.name} are cut off or damaged. Everything up to "
            f"cycle {last:,} was read; whatever followed is lost."
        )
        record.notices.append(Notice("journal-damaged", message))
    return record
