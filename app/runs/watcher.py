"""The second process of a real run. It only listens, until the run dies or stays silent. Then it stops the frame.

It ends a silent run before it takes the link. So the two never talk to the controller together, the run cannot wake
up and move a frame that has been stopped, and a port that admits one program is free.
"""

import asyncio
import contextlib
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.base import InputError
from ...config.quoting import quote_as_written
from ...config.rig import parse_rig
from ...config.schema import read_text
from ...config.testfile import parse_test
from ...control.running.lapses import GOES_ON
from ...control.running.pulse import Pulse
from ...control.running.rescue import DIED, GRACE_SECONDS, Rescue, fell_silent
from ...control.safety.state import FrameState, Motion
from ...control.safety.words import words
from ...daq.clock import CLOCK
from ...daq.drivers.locks import wait_until_free, watcher_lock
from ...daq.drivers.takeover import TakenRig
from ...daq.record.model import Event
from ..collector import collect_seldom
from ..home import home
from ..text.stops import stop_sentences
from .alarms import conclude, rescuing
from .detaching import detached
from .watched import GOODBYE, LOOPBACK, ORDERS, PULSE, Orders, frame_by, loopback_socket
from .wire_log import wire_log_to

LOOK_SECONDS = 0.02
OWN_PAUSE = 0.5
"""Seconds. No more of a pause of the watcher's own is held against the run, which has then paused with it."""
DYING_SECONDS = 5.0
BOOKS_SECONDS = 20.0
"""For the record, before the alert goes without it. A disk that hangs may be what froze the run."""
RESUMING_SECONDS = 120.0
"""A test that cannot be carried on has been refused by then."""
LARGEST_DATAGRAM = 65_000


class _Listener:
    """The run's standard input to us closes when it dies, however it does."""

    def __init__(self, orders: Orders) -> None:
        self._orders, self._socket = orders, loopback_socket()
        self._socket.connect((LOOPBACK, orders.port))
        self._socket.settimeout(LOOK_SECONDS)
        self.pulse: Pulse | None = orders.pulse
        self._gone, self.dismissed, self.died_at = threading.Event(), False, 0.0

    def _await_its_end(self) -> None:
        self.dismissed = sys.stdin.buffer.readline() == GOODBYE
        self.died_at = CLOCK.now()
        self._gone.set()

    def _hear(self) -> bool:
        """Whether anything came."""
        try:
            self.pulse = PULSE.validate_json(self._socket.recv(LARGEST_DATAGRAM))
        except (OSError, ValueError):
            return False
        return True

    def _stays_silent(self, seconds: float) -> bool:
        silence, looked, beats = 0.0, CLOCK.now(), None
        while not self._gone.is_set():
            self._hear()
            now, pulse = CLOCK.now(), self.pulse
            silence, looked = silence + min(now - looked, OWN_PAUSE), now
            if not pulse or pulse.beats != beats or frame_by(pulse).motion is Motion.NOT_MOVED or pulse.frame:
                silence, beats = 0.0, pulse and pulse.beats
            if silence > seconds:
                return True
        return False

    def listen(self, seconds: float) -> bool:
        """Return once the run has gone, and say whether we had to end it."""
        threading.Thread(target=self._await_its_end, name="input", daemon=True).start()
        self._socket.send(self._orders.token.encode())
        if silent := self._stays_silent(seconds):
            with contextlib.suppress(OSError):
                os.kill(self._orders.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
            # One that is stuck in the system has not gone yet, but will never run again.
            self.died_at = CLOCK.now()
            self._gone.wait(DYING_SECONDS)
        while not self.dismissed and self._hear():
            pass
        return silent


class Watcher:
    def __init__(self, orders: Orders, stack: contextlib.ExitStack) -> None:
        self._orders, self._rig = orders, parse_rig(orders.rig_file)
        points = np.array([orders.extremes]) if orders.extremes else None
        self._test = parse_test(orders.test_file).with_spectrum(points)
        log = stack.enter_context(wire_log_to(Path(orders.wire_log) if orders.wire_log else None))
        self._new_machine = partial(TakenRig, self._rig, self._test, log, orders.zeros)
        self._machine = self._new_machine()
        self._stop: Event | None = None

    async def keep_watch(self) -> list[str]:
        """Gives what a person has to be told, which is nothing if the run has ended by itself."""
        listener, allowance = _Listener(self._orders), self._rig.limits.unwatched
        with contextlib.ExitStack() as busy, watcher_lock(self._rig):
            try:
                await self._machine.stand_by()
                silent = listener.listen(allowance + GRACE_SECONDS)
                if listener.dismissed:
                    return []
                with contextlib.suppress(InputError, OSError):  # it only has other commands wait for us
                    busy.enter_context(rescuing(self._orders.alarm))
                frame, pulse = frame_by(listener.pulse), listener.pulse
                if not pulse or not frame.alarming or pulse.frame:
                    return self._nothing_to_stop(frame)
                rescue = Rescue(
                    self._test, self._rig, pulse, fell_silent(allowance) if silent else DIED, CLOCK
                )
                wait_until_free(self._rig, DYING_SECONDS)
                await rescue.stop_frame(self._machine, listener.died_at, self._new_machine)
            finally:
                await self._machine.close()
            return [*stop_sentences(self._keep_the_books(rescue)), *rescue.later_faults]

    def _nothing_to_stop(self, frame: FrameState) -> list[str]:
        cause = "The test's program died before it had begun or after it had stopped."
        with contextlib.suppress(OSError):
            conclude(self._orders.alarm, frame, cause)
        return [words(frame), cause]

    def _keep_the_books(self, rescue: Rescue) -> Event:
        alarm, self._stop = self._orders.alarm, rescue.stop

        def write() -> None:
            with contextlib.suppress(OSError):
                conclude(alarm, rescue.frame, " ".join(each.message for each in rescue.findings.heard))
            with contextlib.suppress(InputError, OSError):  # its journal then stays as the run left it
                same_rig = read_text(Path(alarm.rig_file)) == self._orders.rig_file
                self._stop = rescue.write(Path(alarm.record), self._rig.limits.go_on and same_rig)

        books = threading.Thread(target=write, name="books")
        books.start()
        books.join(BOOKS_SECONDS)
        return self._stop

    def next_step(self) -> list[str]:
        data, record = self._stop.data if self._stop else {}, self._orders.alarm.record
        if GOES_ON in data:
            return [f'Follow it in the workbench, or end it with `beachmark steer "{record}" --stop`.']
        if data.get("outcome") == "interrupted" and not data.get("parted"):
            return [
                f'Once you have looked at the rig, carry "{record}" on with `beachmark resume`, or in the workbench.'
            ]
        return []

    def go_on(self) -> "subprocess.Popen[Any] | None":
        """The run's terminal may have gone with it, so what the new one prints is kept in a file."""
        if not (self._stop and GOES_ON in self._stop.data):
            return None
        command = [
            sys.executable,
            "-P",
            "-c",
            "from beachmark.app.cli import main; main()",
            *self._orders.resume,
        ]
        with (home() / "going-on.log").open("ab") as log:
            return subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | self._orders.environment,
                **detached(),
            )


def _print_last_words(sentences: list[str]) -> None:
    """On the run's terminal. Whoever reads that through a pipe is then not kept waiting for an alert."""
    from ..terminal.output import say

    with contextlib.suppress(Exception):
        say("\n" + "\n".join(sentences), "bold red")
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        for stream in (1, 2):
            os.dup2(nowhere.fileno(), stream)


def _alerter(orders: Orders) -> Callable[[str, str], None]:
    """Its libraries are loaded now, since by the time of the alert the disk may hang, or they may be upgraded."""
    if not orders.notify:
        return lambda _how, _body: None
    from ..live.alerts import Alerts

    alerts, alarm = Alerts(orders.notify), orders.alarm
    name = f"{alarm.specimen}{' (simulated)' * alarm.simulated} on {alarm.rig}"
    return lambda how, body: alerts.send(f"{name} {how}", body)


def main() -> None:
    if not (line := sys.stdin.buffer.readline()):
        return
    orders = ORDERS.validate_json(line)
    quote_as_written(orders.test_file, orders.rig_file)
    alert = _alerter(orders)
    with contextlib.ExitStack() as stack:
        watcher = Watcher(orders, stack)
        sentences = asyncio.run(watcher.keep_watch())
    if not sentences:
        return
    resumed = watcher.go_on()
    sentences += watcher.next_step()
    _print_last_words(sentences)
    alert("has paused, and goes on" if resumed else "has stopped: FAULT", " ".join(sentences))
    with contextlib.suppress(subprocess.TimeoutExpired):
        if resumed and resumed.wait(RESUMING_SECONDS) in (1, 2):
            alert("could not go on", f"The frame was not moved again. {home() / 'going-on.log'} says why.")


if __name__ == "__main__":
    collect_seldom()
    main()
