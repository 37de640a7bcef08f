"""Blocking byte ports over pyvisa and pyserial."""

import contextlib
import re
import warnings
from typing import Any, Protocol

from ...analysis.base import InputError
from ...config.rig import Instrument


class Port(Protocol):
    """Reads raise TimeoutError when nothing comes, and any call raises OSError when the link is gone."""

    def write(self, data: bytes) -> None: ...

    def read_line(self) -> bytes: ...

    def read_exactly(self, count: int) -> bytes: ...

    def close(self) -> None: ...


class SerialPort:
    def __init__(self, settings: Instrument) -> None:
        import serial

        time = settings.timeout
        self._port = serial.Serial(
            settings.resource, settings.baud, timeout=time, write_timeout=time, exclusive=True
        )
        self._port.reset_input_buffer()
        self._partial = b""

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read_line(self) -> bytes:
        # Half a late reply is kept, so that its other half is never taken for a reply of its own.
        self._partial += self._port.read_until(b"\n", 4096)
        if not self._partial.endswith(b"\n"):
            raise TimeoutError
        line, self._partial = self._partial, b""
        return line

    def read_exactly(self, count: int) -> bytes:
        if len(data := self._port.read(count)) < count:
            raise TimeoutError
        return data

    def close(self) -> None:
        self._port.close()


class VisaPort:
    def __init__(self, settings: Instrument) -> None:
        import pyvisa
        from pyvisa import rname

        try:
            if "::" not in settings.resource:
                raise rname.InvalidResourceName(settings.resource)
            rname.parse_resource_name(settings.resource)
        except (rname.InvalidResourceName, ValueError):
            raise InputError(
                f'"{settings.resource}" is no instrument address. Write it like "GPIB0::3::INSTR", '
                '"TCPIP0::host::5025::SOCKET", "ASRL3::INSTR" or "COM3".'
            ) from None
        milliseconds = int(1000 * settings.timeout)
        manager = None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                manager = pyvisa.ResourceManager(settings.visa_library)
                self._resource: Any = manager.open_resource(settings.resource, open_timeout=milliseconds)
        except Exception as error:  # each VISA backend has its own exceptions
            if manager is None or re.search(r"install|librar", str(error), re.IGNORECASE):
                raise OSError(
                    f"no VISA library can open it ({str(error).splitlines()[0]}). Install NI-VISA or Keysight IO "
                    "Libraries for GPIB and USB, or correct visa_library in the rig file"
                ) from None
            raise OSError(str(error)) from None
        self._resource.timeout, self._resource.read_termination = milliseconds, "\n"
        if settings.resource.upper().startswith("ASRL"):
            self._resource.baud_rate = settings.baud
        elif settings.resource.upper().endswith("SOCKET"):
            self._send_at_once()

    def _send_at_once(self) -> None:
        """Switch Nagle's algorithm off: it would hold a stop command back for 40 ms or more."""
        import socket

        session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        if isinstance(getattr(session, "interface", None), socket.socket):  # pyvisa-py; VISA's default is off
            with contextlib.suppress(OSError):
                session.interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # pyright: ignore

    def _call(self, name: str, *arguments: Any) -> Any:
        from pyvisa import constants, errors

        try:
            return getattr(self._resource, name)(*arguments)
        except errors.Error as error:
            timed_out = getattr(error, "error_code", None) == constants.StatusCode.error_timeout
            raise TimeoutError if timed_out else OSError(str(error)) from None

    def write(self, data: bytes) -> None:
        self._call("write_raw", data)

    def read_line(self) -> bytes:
        return bytes(self._call("read_raw"))

    def read_exactly(self, count: int) -> bytes:
        # Or VISA would return at each sample that happens to hold a line feed.
        self._resource.read_termination = None
        try:
            return bytes(self._call("read_bytes", count))
        finally:
            self._resource.read_termination = "\n"

    def close(self) -> None:
        self._call("close")


def open_port(settings: Instrument) -> Port:
    plain_serial = re.fullmatch(r"COM\d+|/dev/.+", settings.resource, re.IGNORECASE)
    return SerialPort(settings) if plain_serial else VisaPort(settings)
