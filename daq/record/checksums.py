"""Checksums, by which a report names the very files that it was made from."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...config.patience import open_to_read
from .journal import journal_path
from .model import Record


@dataclass(frozen=True)
class Checksum:
    file: str
    sha256: str


def checksum(path: Path) -> Checksum:
    """Of a record that has a journal, the journal's: the data are there."""
    source = journal_path(path) if journal_path(path).exists() else path
    with open_to_read(source) as file:
        return Checksum(source.name, hashlib.file_digest(file, "sha256").hexdigest())


def note_sources(record: Record, paths: Sequence[Path]) -> None:
    record.meta["source_sha256"] = "\n".join(f"{each.sha256} {each.file}" for each in map(checksum, paths))


def sources_of(record: Record) -> list[Checksum]:
    """The files that it was imported from. A record from before checksums were kept has only their names."""
    if lines := record.meta.get("source_sha256"):
        return [
            Checksum(name, digest) for digest, _, name in (line.partition(" ") for line in lines.splitlines())
        ]
    return [Checksum(name, "") for name in record.meta.get("source_files", "").splitlines()]
