"""One Beachmark process talks to a rig at a time, and meters give way to anything else."""

import contextlib
import hashlib
import re
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from ...analysis.base import InputError
from ...config.rig import Rig
from ..record.store import exclusive, is_held

GIVING_WAY_SECONDS = 20.0
"""Meters let go within a moment, unless they are waiting for a silent instrument."""


def key_of(rig: Rig) -> str:
    """Its controller's address, however that is written, as a name for a file."""
    address = re.sub(r"^([A-Z]+)0?::|::INSTR$", r"\1:", rig.controller.resource.upper()).rstrip(":")
    return hashlib.sha256(f"{rig.controller.server or ''}{address}".encode()).hexdigest()[:16]


def _lock_file(rig: Rig, purpose: str) -> Path:
    return Path(tempfile.gettempdir()) / f"beachmark-{purpose}-{key_of(rig)}.lock"


def _held(rig: Rig, purpose: str) -> bool:
    try:
        return is_held(_lock_file(rig, purpose))
    except OSError:  # another account's
        return True


def being_driven(rig: Rig) -> str:
    return f'The rig "{rig.name}" is being driven by another Beachmark process. Stop that one first.'


def in_use(rig: Rig) -> bool:
    """A watcher counts, so that the meters do not take the link from under it when its test dies."""
    return _held(rig, "rig") or _held(rig, "watcher")


def wait_until_free(rig: Rig, seconds: float) -> None:
    """The system may take a moment to release the lock of a process that has died."""
    deadline = time.monotonic() + seconds
    while _held(rig, "rig") and time.monotonic() < deadline:
        time.sleep(0.01)


def watcher_lock(rig: Rig) -> contextlib.AbstractContextManager[None]:
    return exclusive(_lock_file(rig, "watcher"), being_driven(rig), GIVING_WAY_SECONDS)


def meters_lock(rig: Rig) -> contextlib.AbstractContextManager[None]:
    return exclusive(_lock_file(rig, "meters"), f'The meters of "{rig.name}" are open in another program.')


@contextlib.contextmanager
def rig_lock(rig: Rig) -> Iterator[None]:
    with exclusive(_lock_file(rig, "rig"), being_driven(rig)):
        deadline = time.monotonic() + GIVING_WAY_SECONDS
        while is_held(_lock_file(rig, "meters")):
            if time.monotonic() > deadline:
                raise InputError(f'The meters of "{rig.name}" do not let go of it. Close them.')
            time.sleep(0.05)
        yield
