"""Waiting for a file that Windows refuses for a moment. Every file that may change is opened for reading here."""

import sys
import time
from collections.abc import Callable
from io import BufferedReader
from pathlib import Path
from typing import TypeVar

FIRST_PAUSE, LONGEST_PAUSE = 0.002, 0.1
"""Seconds. Our own programs let go of a file almost at once, and others need not be asked so often."""
READING_SECONDS = 1.0 if sys.platform == "win32" else 0.0
"""Windows refuses to open a file while it is being replaced or deleted. Elsewhere a refusal is final."""
Result = TypeVar("Result")


def patiently(attempt: Callable[[], Result], seconds: float) -> Result:
    """Try again for as long as permission is refused. After `seconds`, the refusal is passed on."""
    deadline, pause = time.monotonic() + seconds, FIRST_PAUSE
    while True:
        try:
            return attempt()
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, LONGEST_PAUSE)


def open_to_read(path: Path) -> BufferedReader:
    return patiently(lambda: path.open("rb"), READING_SECONDS)


def read_whole(path: Path) -> bytes:
    with open_to_read(path) as file:
        return file.read()
