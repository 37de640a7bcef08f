"""The thread that puts journal frames on disk, so that the disk never delays a stop."""

import contextlib
import errno
import os
import shutil
from pathlib import Path

from ...config.patience import open_to_read
from ..clock import CLOCK, Clock
from ..machine import Fault
from .journal import Frame, frames, replacing_journal
from .sharing import Held, discard

BACKLOG_FRAMES = 20
LOW_DISK_BYTES = 64 << 20
RESERVE_BYTES = 1 << 20
COMPACT_BYTES = 64 << 20


class JournalWriter:
    """Appends and syncs each frame. Trouble shows in `fault`; frames not yet written stay queued."""

    def __init__(self, path: Path, first: Frame, clock: Clock = CLOCK) -> None:
        self.path = path
        self.fault: Fault | None = None
        # Given up when the disk fills, to make room for the frames that say so.
        self._reserve = path.with_suffix(".reserve")
        self._reserve.write_bytes(bytes(RESERVE_BYTES))
        with replacing_journal(path) as file:
            self._size = file.write(first.encode())
        self._compact_at = self._size + COMPACT_BYTES
        self._file = path.open("r+b", buffering=0)
        self._unwritten: list[Frame] = []
        self.given = self._taken = self.saved = 0  # frames
        self._thread = clock.worker("journal")

    def put(self, frame: Frame) -> None:
        self.given += 1
        self._thread.start(lambda: self._take(frame))
        if self.given - self._taken > BACKLOG_FRAMES and not self.fault:
            self.fault = Fault("disk-slow", "The disk has fallen ten seconds behind the test.")

    def close(self) -> bool:
        """Write what is queued, and say whether all of it reached the disk."""
        self._thread.start(self._flush)
        self._thread.close(wait=True)
        self._file.close()
        discard(self._reserve)
        return not self._unwritten

    def _take(self, frame: Frame) -> None:
        self._taken += 1
        self._unwritten.append(frame)
        self._flush()

    def _flush(self) -> None:
        try:
            while self._unwritten:
                self._append(self._unwritten[0].encode())
                del self._unwritten[0]
                self.saved += 1
            if not self.fault and shutil.disk_usage(self.path.parent).free < LOW_DISK_BYTES:
                raise OSError(errno.ENOSPC, "less than 64 MB is left")
            if self._size > self._compact_at:
                self._compact()
        except Exception as error:
            cause = "disk-full" if getattr(error, "errno", 0) in (errno.ENOSPC, errno.EFBIG) else "disk-error"
            self.fault = self.fault or Fault(cause, f"The record cannot be written: {error}.")
            discard(self._reserve)

    def _append(self, data: bytes) -> None:
        self._file.seek(self._size)  # over the remains of a write that failed
        view = memoryview(data)
        while view:
            view = view[self._file.write(view) :]
        os.fsync(self._file.fileno())
        self._size += len(data)

    def _compact(self) -> None:
        """Copy the journal without its superseded states, which make up most of a month-long test."""
        self._file.close()
        try:
            self._copy_without_old_states()
        finally:
            self._file = self.path.open("r+b", buffering=0)
        self._size = self._file.seek(0, 2)
        self._compact_at = self._size + COMPACT_BYTES

    def _copy_without_old_states(self) -> None:
        # While a reader has the journal open, Windows refuses at once, and the journal just grows on.
        with (
            contextlib.suppress(Held),
            replacing_journal(self.path, 0) as new,
            open_to_read(self.path) as old,
        ):
            latest = Frame()
            for frame, _ in frames(old, self._size):
                if frame.state:
                    latest = Frame(state=frame.state, tail=frame.tail)
                if frame.tables or frame.events or frame.meta:
                    new.write(Frame(frame.tables, frame.events, frame.meta).encode())
            new.write(latest.encode())
