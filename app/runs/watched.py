"""A real run's side of its watcher: starting it, beating to it, and sending it home."""

import contextlib
import os
import secrets
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import TypeAdapter

from ...analysis.cycles.loops import warm_up
from ...config.rig import Rig
from ...control.inbox import OperatorInbox, Request
from ...control.running.pulse import Pulse, Watcher
from ...control.safety.state import FrameState, Motion
from ...daq.drivers.locks import rig_lock
from ...daq.drivers.zeros import Zero
from ...daq.machine import Fault
from .alarms import Alarm, conclude, marked
from .detaching import detached

LOOPBACK = "127.0.0.1"
GOODBYE = b"goodbye\n"
STARTING_SECONDS = 120.0
"""A busy PC whose virus scanner reads each library can take a minute."""
LEAVING_SECONDS = 10.0
AGAIN_SECONDS = 10.0
"""Between two attempts to replace a watcher that has died."""


@dataclass(frozen=True)
class Orders:
    """All that a watcher needs. They go through its standard input, since an alert's address may hold a password."""

    alarm: Alarm
    rig_file: str
    test_file: str
    """The texts of both."""
    extremes: tuple[float, float] | None
    """Of a spectrum, whose file the watcher does not read."""
    zeros: dict[str, Zero]
    notify: list[str] = field(repr=False)
    resume: list[str]
    """The command's words for going on."""
    environment: dict[str, str] = field(repr=False)
    """What that command needs besides."""
    wire_log: str | None = None
    pid: int = 0
    port: int = 0
    token: str = ""
    pulse: Pulse | None = None
    """The latest, for a watcher that replaces another. The run may die before this one has heard any."""


ORDERS, PULSE = TypeAdapter(Orders), TypeAdapter(Pulse)


def loopback_socket() -> socket.socket:
    """For datagrams, because sending one never waits, whatever state the other process is in."""
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    made.bind((LOOPBACK, 0))
    return made


class _Watching:
    def __init__(self, orders: Orders, inbox: OperatorInbox) -> None:
        self._orders, self._inbox, self._ending = orders, inbox, threading.Event()
        self.latest: Pulse | None = None
        self._socket: socket.socket | None = None
        self._process, self._answering = self._spawn()

    def _spawn(self) -> tuple["subprocess.Popen[Any]", socket.socket]:
        answering, self._token = loopback_socket(), secrets.token_hex(16)
        port = answering.getsockname()[1]
        orders = replace(self._orders, pid=os.getpid(), port=port, token=self._token, pulse=self.latest)
        # -P keeps the folder's own files from being imported. Its linear algebra needs no threads.
        command = [sys.executable, "-P", "-m", f"{__package__}.watcher"]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        process = subprocess.Popen(command, stdin=subprocess.PIPE, env=environment, **detached())
        _say_to(process, ORDERS.dump_json(orders) + b"\n")
        return process, answering

    def _await_answer(self) -> None:
        answering, deadline = self._answering, time.monotonic() + STARTING_SECONDS
        answering.settimeout(0.1)
        while self._process.poll() is None and time.monotonic() < deadline and not self._ending.is_set():
            with contextlib.suppress(OSError):
                token, address = answering.recvfrom(100)
                if token == self._token.encode():
                    answering.connect(address)
                    answering.setblocking(False)
                    self._socket = answering
                    return
        self._process.kill()
        answering.close()
        raise Fault("software", "The test's watcher could not be started, so nothing was moved. Try again.")

    def wait_until_ready(self) -> None:
        self._await_answer()
        threading.Thread(target=self._keep_a_watcher, name="watcher", daemon=True).start()

    def _keep_a_watcher(self) -> None:
        while True:
            self._process.wait()
            if self._ending.wait(0.1):
                return
            self._note("The test's watcher died, and another is being started.")
            self._answering.close()
            try:
                self._process, self._answering = self._spawn()
                self._await_answer()
                self._note("The test has a watcher again.")
            except (Fault, OSError):
                self._ending.wait(AGAIN_SECONDS)

    def _note(self, sentence: str) -> None:
        self._inbox.request(Request("note", sentence, "Beachmark"))

    def beat(self, pulse: Pulse) -> None:
        self.latest = pulse
        with contextlib.suppress(OSError):
            if self._socket:
                self._socket.send(PULSE.dump_json(pulse))

    def dismiss(self) -> None:
        self._ending.set()
        _say_to(self._process, GOODBYE)
        try:
            self._process.wait(LEAVING_SECONDS if self._socket else 0)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        for each in filter(None, (self._answering, self._process.stdin)):
            with contextlib.suppress(OSError):
                each.close()


def frame_by(pulse: Pulse | None) -> FrameState:
    """As far as a run's last pulse tells."""
    if not pulse or not pulse.mode:
        return FrameState(Motion.NOT_MOVED)
    return pulse.frame or FrameState(Motion.MAY_BE_MOVING)


def causes_in(pulse: Pulse | None) -> str:
    return " ".join(cause.message for cause in pulse.causes) if pulse else ""


def _say_to(process: "subprocess.Popen[Any]", line: bytes) -> None:
    with contextlib.suppress(OSError, ValueError):  # that it has died shows soon enough
        if process.stdin:
            process.stdin.write(line)
            process.stdin.flush()


@contextlib.contextmanager
def watched(rig: Rig, orders: Orders, inbox: OperatorInbox) -> Iterator[Watcher]:
    """For as long as a test has a real rig: its watcher, and the mark that becomes an alarm if both die."""
    with rig_lock(rig):
        pass  # a rig that another account is driving is refused now, and not by way of the watcher
    with marked(orders.alarm, rig):
        watching = _Watching(orders, inbox)
        try:
            warm_up()  # while the watcher starts
            watching.wait_until_ready()
            yield watching.beat
        finally:
            with contextlib.suppress(OSError):  # the mark then stays, which errs on the safe side
                conclude(orders.alarm, frame_by(watching.latest), causes_in(watching.latest))
            watching.dismiss()
