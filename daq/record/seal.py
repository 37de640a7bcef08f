"""The checksums that cover everything in a record's file. docs/record.md describes them.

The *trailer* ends the file and covers each byte before it, so a sound file is known before HDF5 parses any of it.
Any program that writes to the file spoils the trailer. The *seal* then tells what has changed, and what has not.
"""

import json
import struct
import zlib
from dataclasses import asdict, dataclass, field
from typing import Any, BinaryIO, Self

import numpy as np

from ...analysis.base import Array, Table, length

MARK = b"\x89Beachmark seal\xff"
"""It is not UTF-8, so no text in an unsealed record can hold it."""
_CRC = struct.Struct("<I")
TRAILER_BYTES = len(MARK) + _CRC.size
BLOCK_BYTES = 1 << 20
"""Read at a time, so that a large record is not held in memory twice."""


class Damage(ValueError):
    """What is wrong with a record's file, as a clause."""


def add_trailer(file: BinaryIO) -> None:
    file.seek(0)
    checksum = 0
    while block := file.read(BLOCK_BYTES):
        checksum = zlib.crc32(block, checksum)
    file.write(MARK + _CRC.pack(checksum))


def is_intact(image: bytes) -> bool:
    """Whether each byte is as Beachmark wrote it."""
    if image[-TRAILER_BYTES : -_CRC.size] != MARK:
        return False
    return image.endswith(_CRC.pack(zlib.crc32(memoryview(image)[:-TRAILER_BYTES])))


def was_sealed(image: bytes) -> bool:
    """The mark stands in three places, so that losing the seal does not make a record pass for an old one."""
    return MARK in image


@dataclass(frozen=True)
class Contents:
    """What a file holds, as it holds it."""

    attributes: dict[str, Any]
    tables: dict[str, Table]
    """With `events` among them."""
    state: str
    units: dict[str, Any] = field(default_factory=dict)
    """By "table/column"."""


def _checksum(column: Array) -> int:
    """Of its type, its shape and its values."""
    if column.dtype.kind == "O":
        return zlib.crc32(json.dumps(column.tolist()).encode())
    form = f"{column.dtype.str}{column.shape}"
    return zlib.crc32(np.ascontiguousarray(column).data, zlib.crc32(form.encode()))


def checksums_of(name: str, table: Table, rows: int | None = None) -> dict[str, int]:
    return {f"{name}/{key}": _checksum(column[:rows]) for key, column in table.items()}


def differing(sealed: dict[str, Any], found: dict[str, Any]) -> list[str]:
    """The keys that only one has, or whose values differ. As JSON, NaN equals itself and 1 is not True."""

    def is_same(key: str) -> bool:
        return key in sealed and key in found and json.dumps(sealed[key]) == json.dumps(found[key])

    return [key for key in sealed | found if not is_same(key)]


@dataclass(frozen=True)
class Seal:
    attributes: dict[str, Any]
    """A whole copy, so that a changed one can be named and put back."""
    units: dict[str, Any]
    events: int
    """How many are covered. An older Beachmark adds events and leaves the seal as it was."""
    checksums: dict[str, int]
    """Of each "table/column", and of "state"."""

    @classmethod
    def of(cls, contents: Contents, events: int | None = None) -> Self:
        events = length(contents.tables["events"]) if events is None else events
        checksums = {"state": zlib.crc32(contents.state.encode())}
        for name, table in contents.tables.items():
            checksums |= checksums_of(name, table, events if name == "events" else None)
        return cls(contents.attributes, contents.units, events, checksums)

    def encode(self) -> bytes:
        text = json.dumps(asdict(self)).encode()
        return MARK + _CRC.pack(zlib.crc32(text)) + text

    @classmethod
    def decode(cls, stored: bytes) -> Self:
        head, text = stored[:TRAILER_BYTES], stored[TRAILER_BYTES:]
        if head != MARK + _CRC.pack(zlib.crc32(text)):
            raise Damage("its checksums are missing or spoilt")
        return cls(**json.loads(text))

    def check(self, contents: Contents) -> None:
        """Refuse any change of what the seal cannot put back."""
        if changed := differing(self.checksums, Seal.of(contents, self.events).checksums):
            raise Damage(f"its checksums show a change in {', '.join(changed)}")
        if changed := differing(self.units, contents.units):
            raise Damage(f'the unit of {changed[0]} is no longer "{self.units.get(changed[0], "")}"')
