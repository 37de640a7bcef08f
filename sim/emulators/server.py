"""Serving an emulated rig on loopback, in real time."""

import contextlib
import socket
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from ...config.testfile import Test
from .gateway import Gateway
from .rig import EmulatedRig

TICK_SECONDS = 0.02
"""How often the frame is worked out, whether or not anybody asks."""


class Emulator(EmulatedRig):
    """Use it as a context manager."""

    def __init__(self, kind: str, test: Test, seed: int = 0, polled: bool = False) -> None:
        super().__init__(kind, test, seed, polled)
        self._listeners = {role: socket.create_server(("127.0.0.1", 0)) for role in self.roles}
        self._closed = threading.Event()
        self._ni_server = self.ni_device and self.ni_device.server()
        self._ni_port = self._ni_server.add_insecure_port("127.0.0.1:0") if self._ni_server else 0

    def __enter__(self) -> "Emulator":
        for role in self._listeners:
            threading.Thread(target=self._accept, args=(role,), daemon=True).start()
        if self._ni_server:
            self._ni_server.start()
        threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        if self._ni_server:
            self._ni_server.stop(0)

    def _tick(self) -> None:
        while not self._closed.wait(TICK_SECONDS):
            with self.bench.lock:
                self.bench.advance()

    def _accept(self, role: str) -> None:
        """An instrument takes one client at a time. A gateway takes several, so a dead one is in nobody's way."""
        with self._listeners[role] as listener:
            listener.settimeout(0.2)
            while not self._closed.is_set():
                with contextlib.suppress(OSError):
                    client, _ = listener.accept()
                    if self._on_gpib(role):
                        threading.Thread(target=self._serve, args=(role, client), daemon=True).start()
                    else:
                        self._serve(role, client)

    def _serve(self, role: str, client: socket.socket) -> None:
        with client, contextlib.suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if self._on_gpib(role):
                Gateway(partial(self.hear, role)).serve(client)
            elif role in self.handshakes:
                self.handshakes[role].serve(client)
            else:
                self.converse(role, partial(client.recv, 65536), client.sendall)

    def _on_gpib(self, role: str) -> bool:
        return (role, self.kind) == ("controller", "instron")

    def hear(self, role: str, line: str) -> bytes | None:
        if self._closed.is_set():
            raise OSError("The emulator has ended.")
        return super().hear(role, line)

    def converse(self, role: str, receive: Callable[[], bytes], send: Callable[[bytes], Any]) -> None:
        """Be one of the instruments on any byte stream, until it ends."""
        if role == "furnace" and self.furnace:
            return self.furnace.converse(receive, send)
        rest = b""
        while (data := receive()) and not self._closed.is_set():
            *lines, rest = (rest + data)[-1_000_000:].split(b"\n")
            for line in (raw.decode("ascii", "replace").strip() for raw in lines):
                if (reply := self.hear(role, line)) is not None:
                    send(reply + self.devices[role].ending)

    def port(self, role: str) -> int:
        return self._listeners[role].getsockname()[1]

    def _address(self, role: str) -> str:
        if role == "ni":
            return f"127.0.0.1:{self._ni_port}"
        if role in self.handshakes:
            return f"rfc2217://127.0.0.1:{self.port(role)}"
        if role == "furnace":
            return f"socket://127.0.0.1:{self.port(role)}"
        if self._on_gpib(role):
            return f"TCPIP0::127.0.0.1,{self.port(role)}::gpib0,3::INSTR"
        return f"TCPIP0::127.0.0.1::{self.port(role)}::SOCKET"

    def rig_file(self) -> str:
        heading = "# Written by `beachmark emulate`, and good for as long as that runs.\n"
        return heading + self.description(self._address)
