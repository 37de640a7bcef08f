"""Every replacing and deleting of a file. Windows refuses both while another program has the file open."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from ...config.patience import patiently

PATIENCE_SECONDS = 10.0
"""A report reads a record, and a virus scanner a new file, for seconds at most."""
BRIEFLY = 1.0
"""Seconds, for a file that does no harm by staying."""
DRAFT_NAME_BYTES = 5
"""Random ones. Two drafts in a folder never meet by chance, and the name is short enough for Windows's paths."""


class Held(PermissionError):
    """Another program still had the file open when the waiting ended."""


def _once_free(change: Callable[[], object], path: Path, seconds: float | None) -> None:
    try:
        patiently(change, PATIENCE_SECONDS if seconds is None else seconds)
    except PermissionError:
        raise Held(errno.EACCES, "it is open in another program, or is read-only", str(path)) from None


def move(source: Path, target: Path, seconds: float | None = None) -> None:
    """In one step, over any file that is there."""
    _once_free(lambda: os.replace(source, target), target, seconds)


def remove(path: Path, seconds: float | None = None) -> None:
    _once_free(lambda: path.unlink(missing_ok=True), path, seconds)


def discard(path: Path, seconds: float = BRIEFLY) -> None:
    """Remove a file or a folder that holds nothing of value. If it cannot go, it stays."""
    with contextlib.suppress(OSError):
        if path.is_dir() and not path.is_symlink():
            _once_free(lambda: shutil.rmtree(path), path, seconds)
        else:
            remove(path, seconds)


def _created(draft: Path, mode: int, path: Path) -> BinaryIO:
    try:
        return open(draft, "x+b", opener=lambda name, flags: os.open(name, flags, mode))
    except OSError as error:
        error.filename = str(path)  # the name that the user knows
        raise


@contextlib.contextmanager
def replacing(
    path: Path,
    mode: int = 0o666,
    *,
    durable: bool = True,
    seconds: float | None = None,
    draft: Path | None = None,
) -> Iterator[BinaryIO]:
    """A new file beside `path`, which then takes its place. A reader, or a power cut, finds the old or the new.

    Each writer has a draft of its own, so of two at once the later wins whole. Only a caller whose lock keeps
    all other writers out may name the `draft`. What a killed writer left under that name is then cleared away.
    """
    if draft:
        remove(draft, seconds)
    else:
        draft = path.with_name(f"{secrets.token_hex(DRAFT_NAME_BYTES)}.writing")
    try:
        with _created(draft, mode, path) as file:
            yield file
            file.flush()
            if durable:
                os.fsync(file.fileno())
        move(draft, path, seconds)
    finally:
        discard(draft)


def write_whole(path: Path, content: str | bytes, mode: int = 0o666, *, durable: bool = True) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path, mode, durable=durable) as file:
        file.write(content.encode(errors="replace") if isinstance(content, str) else content)
