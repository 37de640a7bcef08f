"""Serving emulated instruments on loopback, and the rig file that reaches them."""

import contextlib
import socket
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any, Protocol

import tomli_w

from ...config.testfile import Test
from ..build import build_frame
from .bench import Bench
from .instron import InstronEmulator
from .scpi import GeneratorEmulator, MeterEmulator, SamplerEmulator

_UNITS = {"load": "N", "strain": "mm/mm", "strain2": "mm/mm", "position": "mm", "opening": "mm"}
_NAMES = {"instron": "Emulated Instron", "mts": "Emulated MTS"}
POSITION_LIMIT = 15.0  # mm


class Device(Protocol):
    ending: bytes

    def handle(self, line: str) -> bytes | None: ...


class Emulator:
    """One frame with one specimen. Use it as a context manager."""

    def __init__(self, kind: str, test: Test, seed: int = 0, polled: bool = False) -> None:
        self._kind, self._test = kind, test
        frame = build_frame(test, seed)
        self.bench = Bench(frame, 1000 if polled else min(20_000, max(2000, 200 * round(5 * test.hertz))))
        self.controller: InstronEmulator | GeneratorEmulator = (
            InstronEmulator(self.bench, test.specimen.gauge_length or 25.0)
            if kind == "instron"
            else GeneratorEmulator(self.bench, test.mode)
        )
        self._wiring = dict(
            zip(range(101, 105), (name for name in frame.ranges if name in _UNITS), strict=False)
        )
        self._devices: dict[str, Device] = {"controller": self.controller}
        if not polled:
            self._devices["sampler"] = SamplerEmulator(self.bench, self._wiring)
        if "potential" in frame.ranges:
            self._devices["nanovoltmeter"] = MeterEmulator(self.bench)
        self._listeners = {role: socket.create_server(("127.0.0.1", 0)) for role in self._devices}
        self._closed = threading.Event()
        self.heard: deque[tuple[float, str]] = deque(maxlen=100_000)
        """What the controller was sent, with the frame's time."""

    def __enter__(self) -> "Emulator":
        for role in self._devices:
            threading.Thread(target=self._accept, args=(role,), daemon=True).start()
        threading.Thread(target=self._tick, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()

    def _tick(self) -> None:
        while not self._closed.wait(0.02):
            with self.bench.lock:
                self.bench.advance()

    def _accept(self, role: str) -> None:
        """One client at a time, as on the instruments."""
        with self._listeners[role] as listener:
            listener.settimeout(0.2)
            while not self._closed.is_set():
                with contextlib.suppress(OSError):
                    client, _ = listener.accept()
                    with client:
                        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        self.converse(role, lambda client=client: client.recv(65536), client.sendall)

    def converse(self, role: str, receive: Callable[[], bytes], send: Callable[[bytes], Any]) -> None:
        """Be one of the instruments on any byte stream, until it ends."""
        device, rest = self._devices[role], b""
        while (data := receive()) and not self._closed.is_set():
            *lines, rest = (rest + data)[-1_000_000:].split(b"\n")
            for line in (raw.decode("ascii", "replace").strip() for raw in lines):
                time.sleep(getattr(device, "delay", 0))
                with self.bench.lock:
                    if role == "controller":
                        self.bench.advance()
                        if "link-lost" in self.bench.frame.faults:
                            continue
                        self.heard.append((self.bench.time, line))
                    reply = device.handle(line)
                if reply is not None:
                    send(reply + device.ending)

    def rig_file(self) -> str:
        ranges = self.bench.frame.ranges
        address = {
            role: f"TCPIP0::127.0.0.1::{s.getsockname()[1]}::SOCKET" for role, s in self._listeners.items()
        }
        scales = {name: f"{ranges[name] / 10:.9g} {_UNITS[name]}/V" for name in self._wiring.values()}
        rig: dict[str, Any] = {
            "name": _NAMES[self._kind],
            "simulated": True,
        }
        controller: dict[str, Any] = {
            "kind": self._kind,
            "resource": address["controller"],
            "visa_library": "@py",
        }
        rig["controller"] = controller
        if self._kind == "mts":
            controller["command"] = {self.bench.frame.mode: scales[self.bench.frame.mode]}
        if "sampler" in address:
            rig["sampler"] = {"kind": "keysight-u2500", "resource": address["sampler"], "visa_library": "@py"}
            rig["sampler"]["rate"] = f"{self.bench.rate:g} Hz"
            rig["channels"] = {name: {"input": n, "scale": scales[name]} for n, name in self._wiring.items()}
        if "nanovoltmeter" in address:
            rig["nanovoltmeter"] = {
                "kind": "keithley-2182",
                "resource": address["nanovoltmeter"],
                "visa_library": "@py",
            }
        limits = {name: 0.9 * ranges[name] for name in ("load", "strain") if name in ranges} | {
            "position": min(POSITION_LIMIT, 0.9 * ranges["position"])
        }
        rig["limits"] = {
            name: [f"{sign * limit:.6g} {_UNITS[name]}" for sign in (-1, 1)] for name, limit in limits.items()
        }
        return "# Written by `beachmark emulate`, and good for as long as that runs.\n" + tomli_w.dumps(rig)
