"""Blocking byte ports over pyvisa and pyserial."""

import contextlib
import re
import warnings
from collections.abc import Callable
from typing import Any, Protocol

from ...analysis.base import InputError
from ...config.instruments import Instrument, Line
from ...config.rig import Rig


class Port(Protocol):
    """Reads raise TimeoutError when nothing comes, and any call raises OSError when the link is gone."""

    def write(self, data: bytes) -> None: ...

    def read_line(self) -> bytes: ...

    def read_exactly(self, count: int) -> bytes: ...

    def close(self) -> None: ...


LONGEST_LINE = 4096


def open_serial(settings: Instrument) -> Any:
    """A pyserial port, with every setting of its line."""
    import serial

    line = settings.line
    return serial.serial_for_url(
        settings.resource,
        line.baud,
        line.data_bits,
        line.parity[0].upper(),
        line.stop_bits,
        timeout=settings.patience,
        write_timeout=settings.patience,
        xonxoff=line.flow_control == "xon-xoff",
        rtscts=line.flow_control == "rts-cts",
        dsrdtr=line.flow_control == "dtr-dsr",
        exclusive=True,
    )


def open_handshake(resource: str) -> Any:
    """A pyserial port of which only DTR and RTS are used. Both start low, where the system lets them."""
    import serial

    port = serial.serial_for_url(resource, do_not_open=True, exclusive=True)
    port.dtr = port.rts = False
    port.open()
    return port


class SerialLines:
    """Cuts replies at CR or LF, because each instrument's menu offers both, in either order."""

    def __init__(self, read: Callable[[int], bytes]) -> None:
        self._read, self._partial = read, b""

    def next(self) -> bytes:
        # Half a late reply is kept, so that its other half is never taken for a reply of its own.
        for _ in range(LONGEST_LINE):
            byte = self._read(1)
            if byte not in b"\r\n":
                self._partial += byte
            elif self._partial:
                line, self._partial = self._partial, b""
                return line
        raise TimeoutError


class SerialPort:
    def __init__(self, settings: Instrument) -> None:
        self._port = open_serial(settings)
        self._port.reset_input_buffer()
        self._lines = SerialLines(self.read_exactly)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read_line(self) -> bytes:
        return self._lines.next()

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
        milliseconds = int(1000 * settings.patience)
        manager = None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                manager = pyvisa.ResourceManager(settings.visa_library)
                self._resource: Any = manager.open_resource(settings.resource, open_timeout=milliseconds)
        except Exception as error:  # each VISA backend has its own exceptions
            if manager is None or re.search(r"install|librar|no class registered", str(error), re.IGNORECASE):
                raise OSError(
                    f"no VISA library can open it ({str(error).splitlines()[0]}). Install NI-VISA or Keysight IO "
                    "Libraries for GPIB and USB, or correct visa_library in the rig file"
                ) from None
            raise OSError(str(error)) from None
        self._ends_at = "\n" if settings.line.ending else None
        self._resource.timeout, self._resource.read_termination = milliseconds, self._ends_at
        self._lines = SerialLines(self.read_exactly) if settings.serial else None
        if settings.serial:
            self._set_line(settings.line)
        elif settings.resource.upper().endswith("SOCKET"):
            self._send_at_once()

    def _set_line(self, line: Line) -> None:
        from pyvisa.constants import ControlFlow, Parity, StopBits

        port = self._resource
        try:
            port.baud_rate, port.data_bits, port.parity = line.baud, line.data_bits, Parity[line.parity]
            port.stop_bits = StopBits.two if line.stop_bits == 2 else StopBits.one
            port.flow_control = ControlFlow[line.flow_control.replace("-", "_")]
        except Exception as error:  # each VISA backend has its own exceptions
            raise OSError(f"the port does not take these serial settings ({error})") from None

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
        return self._lines.next() if self._lines else bytes(self._call("read_raw"))

    def read_exactly(self, count: int) -> bytes:
        # Or VISA would return at each sample that happens to hold a line feed.
        self._resource.read_termination = None
        try:
            return bytes(self._call("read_bytes", count))
        finally:
            self._resource.read_termination = self._ends_at

    def close(self) -> None:
        self._call("close")


def load_libraries(rig: Rig) -> None:
    """They take a second to load. Any that is missing is named when its port is opened."""
    for settings in (rig.controller, rig.sampler):
        with contextlib.suppress(Exception), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if settings and "::" in settings.resource:
                import pyvisa

                pyvisa.ResourceManager(settings.visa_library)


def open_port(settings: Instrument) -> Port:
    plain_serial = re.fullmatch(r"COM\d+|/dev/.+", settings.resource, re.IGNORECASE)
    return SerialPort(settings) if plain_serial else VisaPort(settings)
