"""A serial port that carries no data, and whose DTR line is wired to something."""

import socket
from types import SimpleNamespace
from typing import Any


class HandshakePort:
    """It has as much of a pyserial port as its users need."""

    baudrate, bytesize, parity, stopbits = 9600, 8, "N", 1
    rts = cts = dsr = ri = cd = xonxoff = rtscts = False
    _high = False

    def _line_changes(self, high: bool) -> None:
        raise NotImplementedError

    @property
    def dtr(self) -> bool:
        return self._high

    @dtr.setter
    def dtr(self, high: bool) -> None:
        if high != self._high:
            self._line_changes(high)
            self._high = high

    def close(self) -> None:
        """The system lowers the lines of a port that is closed, also when its process has died."""
        self.dtr = False

    def reset_input_buffer(self) -> None:
        """No data travel on this port."""

    reset_output_buffer = reset_input_buffer

    def serve(self, client: socket.socket) -> None:
        """By RFC 2217, which carries a port's handshake lines over a network."""
        from serial.rfc2217 import PortManager

        connection: Any = SimpleNamespace(write=client.sendall)
        manager = PortManager(self, connection)  # pyright: ignore[reportArgumentType]
        try:
            while data := client.recv(1024):
                list(manager.filter(data))
        finally:
            self.close()
