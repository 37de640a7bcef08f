"""What a controller and a sampler must do. docs/extending.md shows how to add one."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from ...analysis.base import Array
from ..machine import Mode, Wave


@dataclass(frozen=True)
class ControllerInfo:
    identity: str
    switches_mode: bool
    ranges: dict[str, float] = field(default_factory=dict)
    """The full scale of each channel that `poll` can read."""
    gauge_length: float | None = None


@dataclass(frozen=True)
class ControllerStatus:
    fault: str | None = None
    """In words, if the controller has stopped the frame."""
    cycling: bool | None = None
    """None if the controller cannot tell."""
    counter: float | None = None
    """Its own count of cycles, from any origin."""
    mode: str | None = None


class Controller(Protocol):
    """Moves the frame, in N, mm and strain as a fraction. Trouble is raised as `Fault`."""

    @property
    def running_since(self) -> float | None:
        """The `time.monotonic()` from which the wave has run without a pause, or None."""
        ...

    @property
    def counter_origin(self) -> float | None:
        """The counter's value when the latest wave began, if there is a counter."""
        ...

    async def open(self) -> ControllerInfo:
        """Connect, with queries only."""
        ...

    async def status(self) -> ControllerStatus:
        """Queries only. Called five times a second."""
        ...

    async def poll(self) -> dict[str, float]:
        """One reading of each channel in `ranges`, for a rig with no sampler."""
        ...

    async def take_control(self, channel: Mode, present: float) -> None:
        """Control this channel from now on, without a step. `present` is its reading."""
        ...

    async def ramp(self, target: float, seconds: float) -> None:
        """Return when the target is reached."""
        ...

    async def cycle(self, wave: Wave, cycles: int, finish: asyncio.Event) -> None:
        """Cycle about the present level, and return at rest there after `cycles`, or once `finish` is set."""
        ...

    async def adjust(self, amplitude: float) -> bool:
        """Change the running wave's amplitude smoothly, or return False to have it restarted."""
        ...

    async def stop(self, now: bool) -> None:
        """End any motion and make sure of it. A running `ramp` or `cycle` has been cancelled."""
        ...

    async def close(self) -> None: ...


@runtime_checkable
class SwitchingController(Protocol):
    """What a controller may offer besides, as the last resort of a stop."""

    async def pressure_off(self) -> None:
        """Return once it has confirmed that the actuator is off."""
        ...


@runtime_checkable
class ExternalInput(Protocol):
    """What our own sources of an external command offer besides, so that a watcher can take their place."""

    command_zero: float | None
    """What 0 V stands for. Unless it is set beforehand, `take_control` finds it."""
    sent_more: Callable[[], None]
    """Called whenever more cycles have been sent."""


class Sampler(Protocol):
    """Measures voltages of up to ±10 V at the rig file's rate."""

    async def open(self) -> str:
        """Connect, with queries only, and return the instrument's identity."""
        ...

    async def start(self, inputs: list[str]) -> None: ...

    async def read(self) -> Array:
        """The next 20 ms or so in volts, a row a sample and a column an input. Lost samples are a `Fault`."""
        ...

    async def close(self) -> None: ...


class Furnace(Protocol):
    """A temperature controller, in °C. A broken sensor is `Fault("thermocouple", …)`, and silence `"furnace"`."""

    async def open(self) -> str:
        """Connect, with queries only, and return the instrument's identity."""
        ...

    async def read(self) -> float: ...

    async def set(self, celsius: float) -> None:
        """Change the setpoint at once, and make sure of it. Beachmark makes the ramp."""
        ...

    async def close(self) -> None: ...


@runtime_checkable
class ConfirmingFurnace(Protocol):
    """What a furnace may offer besides. Without it, a setpoint of 0 °C is taken for heat off."""

    async def prepare(self, celsius: float | None) -> None:
        """Refuse, with `InputError`, settings that would keep it from reaching this or from being switched off."""
        ...

    async def switch_off(self) -> None:
        """Return only when the instrument has confirmed that its heater has no power."""
        ...
