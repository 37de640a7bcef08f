"""The progress display in the terminal. It runs in its own thread, and only looks at the monitor."""

import contextlib
import threading
from collections.abc import Iterator

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar

from ...analysis.base import length
from ...control.monitor import Monitor
from ..text.units import Units, count, duration
from .output import console, plain, say

LOG_SECONDS = 10
NOTEBOOK_SECONDS = 2


def status_line(monitor: Monitor, units: Units, speed: float | None) -> str:
    """`speed` is the test's pace against the clock; None where it runs flat out."""
    rows, status, meta = monitor.latest.rows, monitor.status, monitor.meta
    name = f"{meta.get('specimen', '')}{' (simulated)' if meta.get('simulated') else ''}"
    parts = [
        name,
        status.step,
        status.phase if monitor.state == "running" else monitor.state,
        f"cycle {count(monitor.count)}",
    ]
    if length(rows):
        kind = "stress" if "stress_max" in rows else "load"
        parts.append(units.between((rows[f"{kind}_min"][-1], rows[f"{kind}_max"][-1]), kind))
    parts.append(status.distance)
    left = monitor.seconds_left
    if left is not None:
        wait = duration(left / speed) if speed else f"{duration(left)} of test time"
        parts.append(f"{'about' if status.foreseen else 'at most'} {wait} left")
    return " · ".join(filter(None, parts))


@contextlib.contextmanager
def progress(monitor: Monitor, units: Units, speed: float | None) -> Iterator[None]:
    out, done = console(errors=True), threading.Event()

    def picture() -> Group:
        bar = ProgressBar(1.0, min(monitor.status.progress or 0.0, 1.0), width=min(out.width, 60))
        return Group(plain(status_line(monitor, units, speed)), bar)

    def draw() -> None:
        live = Live(
            console=out, transient=True, auto_refresh=False, redirect_stdout=False, redirect_stderr=False
        )
        while not done.wait(0.2):
            if monitor.state == "waiting":
                live.stop()  # the operator is typing a reading
            else:
                live.start()
                live.update(picture(), refresh=True)
        live.stop()

    def log() -> None:
        while not done.wait(LOG_SECONDS):
            say(status_line(monitor, units, speed))

    def overwrite() -> None:
        """A notebook passes for a terminal, but can go back only to the start of a line."""
        width = 0
        while not done.wait(NOTEBOOK_SECONDS):
            line = plain(status_line(monitor, units, speed)).plain
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=out.file, flush=True)
        if width:
            print(f"\r{'':{width}}\r", end="", file=out.file, flush=True)

    in_place = draw if out.file.isatty() else overwrite
    thread = threading.Thread(target=in_place if out.is_terminal else log, name="progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join(1)
