"""Wiring one run: the machine, the operator, the displays and the signals."""

import asyncio
import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..config.testfile import parse_test
from ..control.desk import Desk
from ..control.monitor import Monitor
from ..control.session import run_test
from ..daq.record.model import Event
from ..sim.machine import SimMachine
from .display import Units
from .progress import progress
from .prompts import TerminalReader


@dataclass(frozen=True)
class RunOptions:
    speed: float | None = None
    seed: int = 0
    units: str = "si"


@contextlib.contextmanager
def stop_on_signals(desk: Desk) -> Iterator[None]:
    """Turn Ctrl-C and its kin into an orderly stop. A second one does not cut the unloading short."""
    names = (
        ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP")
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # A test started under nohup is meant to outlive its terminal.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]

    def handle(number: int, _: object) -> None:
        desk.stop(f"Stopped by the operator ({signal.Signals(number).name}).")

    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def run_text(text: str, source: str, output: Path, options: RunOptions) -> Event:
    test = parse_test(text, source)
    machine, monitor = SimMachine(test, options.seed, options.speed), Monitor()
    attended = options.speed and sys.stdin and sys.stdin.isatty()
    desk = TerminalReader(False).desk if attended else Desk(lambda _: machine.read_crack())
    output.parent.mkdir(parents=True, exist_ok=True)
    with stop_on_signals(desk), progress(monitor, Units(options.units), options.speed):
        return asyncio.run(run_test(test, machine, output, test_file=text, desk=desk, monitor=monitor))


def exit_status(stop: Event) -> int:
    if stop.data["fault"] or "record" in stop.data:
        return 3
    return 130 if stop.data["cause"] == "operator" else 0
