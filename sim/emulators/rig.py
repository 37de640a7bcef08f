"""An emulated rig: one frame with one specimen, its instruments, and the rig file that describes them."""

import random
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Protocol

import tomli_w

from ...analysis.base import InputError
from ...config.rig import DEAD_MAN_GRACE, RigLimits
from ...config.testfile import Test
from ...daq.clock import CLOCK, Clock
from ..build import build_frame
from .bench import Bench
from .camera import Camera
from .dead_man import Interlock, TimerRelay
from .eurotherm import EurothermEmulator
from .generator import GeneratorEmulator
from .handshake import HandshakePort
from .instron import Instron8800MTEmulator, InstronEmulator
from .potential_drop import MeterEmulator, SourceEmulator
from .sampler import SamplerEmulator

if TYPE_CHECKING:
    from .ni import NiEmulator
    from .ni_watchdog import NiWatchdog

_UNITS = {"load": "N", "strain": "mm/mm", "strain2": "mm/mm", "position": "mm", "opening": "mm"}
_NAMES = {"instron": "Emulated Instron", "mts": "Emulated MTS", "analog": "Emulated analog rig"}
_NAMES["instron-8800mt"] = "Emulated 8800MT"
_INSTRONS = {"instron": InstronEmulator, "instron-8800mt": Instron8800MTEmulator}
_ANALOG_RATES = (2000, 5000, 10_000, 20_000)  # which the device's timebase gives exactly
POSITION_LIMIT = 15.0  # mm


class Device(Protocol):
    ending: bytes

    def handle(self, line: str) -> bytes | None: ...

    def may_lag(self, line: str) -> float:
        """The seconds by which the frame may be behind the clock when this is handled. Working it out is slow."""
        ...

    def leave_used(self, dice: random.Random) -> None:
        """Take on settings that another user might have left."""


def _ni_input(number: int) -> str:
    return f"ai{number - 101}"


def _ni_emulator(bench: Bench, wiring: dict[str, str], mode: str) -> "NiEmulator":
    try:
        from .ni import NiEmulator
    except ImportError:
        raise InputError('The analog emulator needs the extra "ni": pip install ".[ni]".') from None
    return NiEmulator(bench, wiring, mode)


def _ni_watchdog(bench: Bench, interlock: Interlock, rest: "NiEmulator | None") -> "NiWatchdog":
    try:
        from .ni_watchdog import NiWatchdog
    except ImportError:
        raise InputError('An emulated NI watchdog needs the extra "ni": pip install ".[ni]".') from None
    return NiWatchdog(bench, interlock, rest)


class EmulatedRig:
    def __init__(
        self, kind: str, test: Test, seed: int = 0, polled: bool = False, clock: Clock = CLOCK
    ) -> None:
        self.kind, self._test, self._seed = kind, test, seed
        frame = build_frame(test, seed)
        self.bench = Bench(
            frame, 1000 if polled else min(20_000, max(2000, 200 * round(5 * test.fastest))), clock
        )
        self._wiring = dict(
            zip(range(101, 105), (name for name in frame.ranges if name in _UNITS), strict=False)
        )
        self.devices: dict[str, Device] = {}
        self.ni: NiEmulator | None = None
        self.controller: InstronEmulator | GeneratorEmulator | NiEmulator
        mode = test.simulation.left_in or test.mode
        if kind == "analog":
            self.bench.rate = next(rate for rate in _ANALOG_RATES if rate >= 160 * min(test.fastest, 100))
            self.controller = self.ni = _ni_emulator(
                self.bench, {_ni_input(n): name for n, name in self._wiring.items()}, mode
            )
        else:
            self.controller = self.devices["controller"] = (
                _INSTRONS[kind](self.bench, test.specimen.gauge_length or 25.0)
                if kind in _INSTRONS
                else GeneratorEmulator(self.bench, mode)
            )
            if not polled:
                self.devices["sampler"] = SamplerEmulator(self.bench, self._wiring)
        if "potential" in frame.ranges:
            drift = test.simulation.potential_drift
            self.source = SourceEmulator() if drift and drift.reversal else None
            self.devices["nanovoltmeter"] = MeterEmulator(self.bench, self.source)
            self.devices |= {"current_source": self.source} if self.source else {}
        self.furnace = EurothermEmulator(self.bench) if frame.furnace else None
        self._add_dead_man(test.simulation.dead_man)
        if test.simulation.instruments == "used":
            dice = random.Random(seed)
            for device in filter(None, (*self.devices.values(), self.ni, self.furnace)):
                device.leave_used(dice)
        self.camera = Camera(self.bench) if test.pulses or test.open_ended else None
        ports = {"dead_man": self.relay, "trigger": self.camera}
        self.handshakes: dict[str, HandshakePort] = {role: port for role, port in ports.items() if port}
        self.roles = [*self.devices, *["furnace"] * bool(self.furnace), *self.handshakes]
        self.heard: deque[tuple[float, str]] = deque(maxlen=100_000)
        """What the controller was sent, with the frame's time."""

    def _add_dead_man(self, kind: str | None) -> None:
        """A watchdog is part of the rig's NI device, or a device of its own. A relay suits the default allowance."""
        self.interlock: Interlock | None = None
        self.relay: TimerRelay | None = None
        self.watchdog: NiWatchdog | None = None
        if not kind:
            return
        self.interlock = Interlock(self.bench, lambda: self.controller.moving)
        if kind == "serial-pulse":
            self.relay = TimerRelay(self.bench, self.interlock, RigLimits().unwatched + DEAD_MAN_GRACE)
        else:
            self.watchdog = _ni_watchdog(self.bench, self.interlock, self.ni)

    @property
    def ni_device(self) -> "NiWatchdog | NiEmulator | None":
        """What answers at the address of NI's server."""
        return self.watchdog or self.ni

    def hear(self, role: str, line: str) -> bytes | None:
        """An instrument's reply to a line, if it gives one."""
        device = self.devices[role]
        if line.endswith("READ?"):
            self.bench.clock.sleep(getattr(device, "delay", 0))
        with self.bench.lock:
            self.bench.catch_up(device.may_lag(line))
            if role == "controller":
                if "link-lost" in self.bench.frame.faults:
                    return None
                self.heard.append((self.bench.time, line))
            return device.handle(line)

    def snapshot(self) -> dict[str, Any]:
        return {"kind": self.kind, "seed": self._seed, "frame": self.bench.frame.snapshot()}

    def restore(self, saved: dict[str, Any], count: int) -> None:
        """The specimen as it was left, in a frame that holds it where it is."""
        frame, mode = self.bench.frame, self.bench.frame.mode
        frame.restore(saved["frame"], count)
        frame.set_mode(mode)
        self.bench.cycles = count
        self.controller.hold(frame.command)

    def description(self, address_of: Callable[[str], str]) -> str:
        """The text of a rig file, with the address of each instrument by its role."""
        ranges, address = self.bench.frame.ranges, {role: address_of(role) for role in self.roles}
        scales = {name: f"{ranges[name] / 10:.9g} {_UNITS[name]}/V" for name in self._wiring.values()}
        rig: dict[str, Any] = {
            "name": _NAMES[self.kind],
            "simulated": True,
        }
        rate, inputs = f"{self.bench.rate:g} Hz", {name: number for number, name in self._wiring.items()}
        if self.ni:
            device = {"resource": "Dev1", "server": address_of("ni")}
            rig["controller"] = {"kind": self.kind, **device, "output": "ao0"}
            rig["sampler"] = {"kind": "ni-daqmx", **device, "rate": rate}
            inputs = {name: _ni_input(number) for name, number in inputs.items()}
        else:
            rig["controller"] = {"kind": self.kind, "resource": address["controller"], "visa_library": "@py"}
        if self.kind not in _INSTRONS:
            controller: dict[str, Any] = rig["controller"]  # pyright: ignore[reportAssignmentType]
            controller["command"] = {name: scales[name] for name in ("load", "strain") if name in scales}
        if "sampler" in address:
            rig["sampler"] = {
                "kind": "keysight-u2500",
                "resource": address["sampler"],
                "visa_library": "@py",
                "rate": rate,
            }
        if "sampler" in rig:
            rig["channels"] = {
                name: {"input": number, "scale": scales[name]} for name, number in inputs.items()
            }
        if "nanovoltmeter" in address:
            rig["nanovoltmeter"] = {
                "kind": "keithley-2182",
                "resource": address["nanovoltmeter"],
                "visa_library": "@py",
            }
        if (drift := self._test.simulation.potential_drift) and "nanovoltmeter" in rig:
            rig["nanovoltmeter"] = {**rig["nanovoltmeter"], "reference": drift.reference}
        if "current_source" in address:
            rig["current_source"] = {
                "kind": "keithley-6220",
                "resource": address["current_source"],
                "visa_library": "@py",
                "current": "100 mA",
            }
        if self.furnace:
            rig["furnace"] = {
                "kind": "eurotherm",
                "resource": address["furnace"],
                "highest": "1100 °C",
                "unit": "C",
            }
        if self.camera:
            rig["trigger"] = {"resource": address["trigger"]}
        if self.relay:
            rig["dead_man"] = {"kind": "serial-pulse", "resource": address["dead_man"]}
        elif self.watchdog:
            line = {"resource": "Dev1/port0/line0", "server": address_of("ni")}
            rig["dead_man"] = {"kind": "ni-watchdog", **line}
        limits = {name: 0.9 * ranges[name] for name in ("load", "strain") if name in ranges} | {
            "position": min(POSITION_LIMIT, 0.9 * ranges["position"])
        }
        rig["limits"] = {
            name: [f"{sign * limit:.6g} {_UNITS[name]}" for sign in (-1, 1)] for name, limit in limits.items()
        }
        return tomli_w.dumps(rig)
