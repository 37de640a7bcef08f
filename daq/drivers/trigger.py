"""An output that starts a camera: a handshake line of a serial port."""

import contextlib
import threading
from typing import Any

from ...config.instruments import TriggerSettings
from ..machine import Fault
from .host import PC, Host
from .link import WireLog

CAUSE = "trigger"
LOOK_SECONDS = 0.05
"""How soon a long pulse ends once the rig is being closed."""


class TriggerLine:
    """A thread of its own times each pulse, so that neither the guard nor the pulse waits for the other."""

    def __init__(self, settings: TriggerSettings, log: WireLog | None = None, host: Host = PC) -> None:
        self._settings, self._log, self._host = settings, log, host
        self._thread = host.worker("trigger")
        self._port: Any = None
        self._fault: Fault | None = None
        self._closing = threading.Event()

    def _trouble(self, error: Exception) -> Fault:
        remedy = f"Check the cable of {self._settings.resource}, and that no other program has that port open"
        return Fault(CAUSE, f"The trigger output cannot be reached. {remedy} ({error}).")

    async def open(self) -> str:
        try:
            self._port = await self._thread.run(lambda: self._host.open_handshake(self._settings.resource))
        except (OSError, ValueError) as error:  # pyserial raises the second when a port on a network refuses
            raise self._trouble(error) from None
        return f"{self._settings.handshake.upper()} of {self._settings.resource}"

    def pulse(self, seconds: float) -> None:
        self._thread.start(lambda: self._pulse(seconds))

    def _pulse(self, seconds: float) -> None:
        if self._log:
            self._log(f"trigger > pulse for {seconds:g} s")
        try:
            setattr(self._port, self._settings.handshake, True)
            until = self._host.now() + seconds
            while (left := until - self._host.now()) > 1e-6 and not self._closing.is_set():
                self._host.sleep(min(left, LOOK_SECONDS))
            setattr(self._port, self._settings.handshake, False)
        except (OSError, ValueError) as error:
            self._fault = self._trouble(error)

    def take_fault(self) -> Fault | None:
        """Each is given once."""
        fault, self._fault = self._fault, None
        return fault

    async def close(self) -> None:
        self._closing.set()
        if self._port is not None:
            with contextlib.suppress(OSError, ValueError):
                await self._thread.run(self._port.close)
        self._thread.close()
