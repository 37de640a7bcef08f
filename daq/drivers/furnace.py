"""Driving any furnace: the ramp, its upper limit, and its faults."""

import asyncio
import re

from ...config.instruments import FurnaceSettings
from ..clock import CLOCK, Clock
from ..machine import Fault, Heat
from .interfaces import ConfirmingFurnace, Furnace

POLL_SECONDS = 0.5
STEP = 5.0
"""In K. The ramp is made of steps, because a controller keeps its setpoint in memory that wears with each write."""
OFF = 0.0
"""In °C: a setpoint at which any heater is off."""


class FurnaceLoop:
    """Each fault is reported once for as long as it lasts, and again if it comes back."""

    def __init__(self, furnace: Furnace, settings: FurnaceSettings, clock: Clock = CLOCK) -> None:
        self._furnace, self._highest, self._clock = furnace, settings.highest, clock
        self.temperature = float("nan")
        self.readings: list[tuple[float, float]] = []
        """Each with the clock's time. Whoever takes them drops the old ones."""
        self._ramp: tuple[Heat, float, float] | None = None  # with the temperature and the time at its start
        self._setpoint: float | None = None
        self._faults: list[Fault] = []
        self._lasting: set[str] = set()
        self._turn = asyncio.Lock()

    async def start(self, celsius: float | None) -> None:
        """`celsius` is the test's temperature, if it heats."""
        if isinstance(self._furnace, ConfirmingFurnace):
            await self._furnace.prepare(celsius)
        await self._read()

    async def _read(self) -> None:
        self.temperature = await self._furnace.read()
        self.readings.append((self._clock.now(), self.temperature))

    def send(self, command: Heat) -> None:
        self._ramp = command, self.temperature, self._clock.now()

    def take_fault(self) -> Fault | None:
        return self._faults.pop(0) if self._faults else None

    async def follow_ramp(self) -> None:
        async with self._turn:
            if not self._ramp:
                return
            heat, start, since = self._ramp
            wanted = (
                OFF
                if heat.target is None
                else min(heat.target, self._highest, start + heat.rate * (self._clock.now() - since))
            )
            if wanted != self._setpoint and (
                self._setpoint is None
                or heat.target in (None, wanted)
                or abs(wanted - self._setpoint) >= STEP
            ):
                if heat.target is None and isinstance(self._furnace, ConfirmingFurnace):
                    await self._furnace.switch_off()
                else:
                    await self._furnace.set(wanted)
                self._setpoint = wanted

    async def _measure(self) -> None:
        await self._read()
        if self.temperature > self._highest:
            raise Fault(
                "overheat",
                f"The furnace is at {self.temperature:.0f} °C, above its limit of {self._highest:g} °C.",
            )

    async def run(self) -> None:
        while True:
            found: set[str] = set()
            for step in (self.follow_ramp, self._measure):  # a refused setpoint must not hide an overheat
                try:
                    await step()
                except Fault as fault:
                    kind = re.sub(r"[\d.]+", "", fault.message)  # whatever the reading is by now
                    if kind not in self._lasting | found:
                        self._faults.append(fault)
                    found.add(kind)
            self._lasting = found
            await asyncio.sleep(POLL_SECONDS)
