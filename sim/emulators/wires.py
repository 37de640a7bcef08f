"""A computer on a virtual clock, whose wires end at emulators in the same process."""

import contextlib
from collections.abc import Callable
from typing import Any

from ...config.instruments import Instrument
from ...config.rig import Rig
from ...daq.drivers.host import Host
from ...daq.drivers.ports import Port
from ..virtual_clock import VirtualClock
from .rig import EmulatedRig

MESSAGE_SECONDS = 0.001
"""For a short message over GPIB, USB or a network."""
FURNACE_SECONDS = 0.05
"""By which a furnace's reading may be out of date."""


def address(role: str) -> str:
    """It names no real port, so that a rehearsal's rig file can reach nothing."""
    on_a_network = {
        "ni": "rehearsal.invalid:1",
        "dead_man": "rfc2217://rehearsal.invalid:1",
        "trigger": "rfc2217://rehearsal.invalid:2",
    }
    return on_a_network.get(role, f"rehearsal/{role}")


class _Wire:
    """A `Port` to an instrument that takes lines of text."""

    def __init__(self, host: "EmulatedHost", settings: Instrument) -> None:
        self._host, self._patience, self._waiting = host, settings.patience, b""
        self._role = settings.resource.rpartition("/")[2]

    def write(self, data: bytes) -> None:
        self._host.travel(self._role)
        if (reply := self._host.rig.hear(self._role, data.decode().strip())) is not None:
            self._waiting += reply + self._host.rig.devices[self._role].ending

    def read_line(self) -> bytes:
        return self.read_exactly(self._waiting.find(b"\n") + 1 or len(self._waiting) + 1)

    def read_exactly(self, count: int) -> bytes:
        if len(self._waiting) < count:
            self._host.sleep(self._patience)
            raise TimeoutError
        data, self._waiting = self._waiting[:count], self._waiting[count:]
        return data

    def close(self) -> None:
        """What it has not read is lost with it."""


class _FurnaceLine:
    """As much of a pyserial port as minimalmodbus uses."""

    is_open, port, baudrate = True, address("furnace"), 115_200

    def __init__(self, host: "EmulatedHost", settings: Instrument) -> None:
        self._host, self.timeout, self._waiting = host, settings.patience, bytearray()

    def write(self, data: bytes) -> None:
        self._host.travel("furnace")
        self._host.rig.bench.catch_up(FURNACE_SECONDS)
        if furnace := self._host.rig.furnace:
            furnace.converse(iter([data, b""]).__next__, self._waiting.extend)

    def read(self, count: int) -> bytes:
        if len(self._waiting) < count:
            self._host.sleep(self.timeout)
        data, self._waiting = bytes(self._waiting[:count]), self._waiting[count:]
        return data

    def reset_input_buffer(self) -> None:
        self._waiting.clear()

    open = close = reset_output_buffer = reset_input_buffer


class EmulatedHost(VirtualClock, Host):
    rig: EmulatedRig

    def __init__(self, speed: float | None = None) -> None:
        super().__init__(speed)
        self.delay: Callable[[str], float] = lambda role: MESSAGE_SECONDS
        """The seconds that the next message to an instrument takes."""

    def travel(self, role: str) -> None:
        self.sleep(self.delay(role))

    def open_port(self, settings: Instrument) -> Port:
        return _Wire(self, settings)

    def open_serial(self, settings: Instrument) -> Any:
        return _FurnaceLine(self, settings)

    def open_handshake(self, resource: str) -> Any:
        role = "trigger" if resource == address("trigger") else "dead_man"
        self.travel(role)
        if not (port := self.rig.handshakes.get(role)):
            raise OSError(f"could not open port {resource}")
        port.close()  # as the system has done, if its last user died
        return port

    def open_channel(self, server: str, timeout: float) -> Any:
        return (device := self.rig.ni_device) and device.channel(lambda: self.travel("ni"))

    def claim(self, rig: Rig) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext()
