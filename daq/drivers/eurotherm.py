"""Eurotherm 2000 and 3000 series temperature controllers, over Modbus RTU."""

import asyncio
import math
from collections.abc import Callable
from typing import Any

from ...analysis.base import InputError
from ...config.instruments import FurnaceSettings
from ...config.units import temperature
from ..machine import Fault
from .host import PC, Host
from .link import WireLog

PROCESS_VALUE, SETPOINT, POWER, STATUS = 1, 2, 3, 75
HIGHEST_SETPOINT, LOWEST_SETPOINT, AUTO_MANUAL, RESOLUTION = 111, 112, 273, 12550
MANUAL, SENSOR_BREAK, LOOP_BREAK, HEATER_FAILED, OUT_OF_RANGE = 0x10, 0x20, 0x40, 0x80, 0x400
COOL = 50.0
"""In °C. A furnace whose setpoint cannot go below this cannot be switched off through it."""
ROUNDING = 0.6
"""Degrees, by which a controller that shows whole ones may round a setpoint."""
OFF_SECONDS = 5.0
"""For the heater's power to fall to nothing, once the setpoint is far below the temperature."""


def _as_float(register: int) -> int:
    """Where a parameter is kept a second time, free of the display's decimals and of the wire's resolution."""
    return 2 * register + 0x8000


class Eurotherm:
    def __init__(self, settings: FurnaceSettings, log: WireLog | None = None, host: Host = PC) -> None:
        self._settings, self._log, self._thread = settings, log, host.worker("eurotherm")
        self._host = host
        self._instrument: Any = None
        self._zero, hundred = (temperature(f"{degrees} {settings.unit}") for degrees in (0, 100))
        self._degree = (hundred - self._zero) / 100
        self._lowest = -math.inf
        """The lowest setpoint, in the display's unit."""

    def _connected(self) -> Any:
        import minimalmodbus

        if not self._instrument:
            self._instrument = minimalmodbus.Instrument(
                self._host.open_serial(self._settings), self._settings.address
            )
        return self._instrument

    async def _run(self, what: str, job: Callable[[Any], Any]) -> Any:
        def twice() -> Any:
            try:
                return job(self._connected())
            except OSError:  # one garbled frame is usual beside a heater's wiring
                return job(self._connected())

        try:
            reply = await self._thread.run(twice)
        except (OSError, ValueError) as error:
            message = f"The furnace at {self._settings.resource} does not answer ({error}). "
            message += "Check its cable, its address, the baud rate and the parity."
            raise Fault("furnace", message) from None
        if self._log:
            self._log(f"eurotherm {what}: {reply}")
        return reply

    async def _register(self, number: int) -> int:
        return await self._run(f"read {number}", lambda device: device.read_register(number, signed=True))

    async def _number(self, register: int) -> float:
        return await self._run(
            f"read {register} as a float", lambda device: device.read_float(_as_float(register))
        )

    def _celsius(self, shown: float) -> float:
        return self._zero + self._degree * shown

    async def open(self) -> str:
        return f"Eurotherm, at {await self.read():.1f} °C"

    async def prepare(self, celsius: float | None) -> None:
        await self._check_decimals()
        self._lowest = await self._number(LOWEST_SETPOINT)
        if celsius is None:
            return
        if (lowest := self._celsius(self._lowest)) > COOL:
            raise InputError(
                f"The furnace's setpoint low limit is {lowest:.0f} °C, so Beachmark could not switch its heat "
                "off. Lower that limit on the controller."
            )
        if (highest := self._celsius(await self._number(HIGHEST_SETPOINT))) < celsius:
            raise InputError(
                f"The furnace's setpoint high limit is {highest:.0f} °C, and the test needs {celsius:g} °C. "
                "Raise that limit on the controller."
            )

    async def _check_decimals(self) -> None:
        """Beachmark does not need them. But a rig file that is wrong about them may describe another furnace."""
        if (stated := self._settings.decimals) is None:
            return
        shown, counts = await self._number(PROCESS_VALUE), await self._register(PROCESS_VALUE)
        if abs(shown) < 10 or counts * shown <= 0:  # too near zero to tell
            return
        found = round(math.log10(counts / shown))
        # At integer resolution the wire has whole degrees, whatever the display has.
        if found != stated and (found or not await self._register(RESOLUTION)):
            raise InputError(
                f"The rig file says decimals = {stated}, but the furnace's controller has {found}. Correct it, or "
                "leave it out."
            )

    async def read(self) -> float:
        status = await self._register(STATUS)
        if status & SENSOR_BREAK:
            raise Fault("thermocouple", "The furnace's thermocouple is broken.")
        if status & OUT_OF_RANGE:
            raise Fault("thermocouple", "The furnace's temperature is outside the range of its controller.")
        if status & (LOOP_BREAK | HEATER_FAILED):
            raise Fault("furnace", "The furnace reports that its heater does not answer its control.")
        if status & MANUAL:
            raise Fault(
                "furnace", "The furnace is in manual mode, where no setpoint governs it. Put it in auto."
            )
        return self._celsius(await self._number(PROCESS_VALUE))

    async def set(self, celsius: float) -> None:
        shown = max((celsius - self._zero) / self._degree, self._lowest)
        await self._run(
            f"write {SETPOINT} {shown:g}", lambda device: device.write_float(_as_float(SETPOINT), shown)
        )
        if abs(await self._number(SETPOINT) - shown) > ROUNDING:
            message = f"The furnace did not take the setpoint {celsius:.0f} °C. Check its setpoint limits."
            raise Fault("furnace", message)

    async def switch_off(self) -> None:
        self._lowest = await self._number(LOWEST_SETPOINT)
        await self.set(0.0)
        if await self._register(STATUS) & MANUAL:
            await self._run(
                f"write {AUTO_MANUAL} 0", lambda device: device.write_register(AUTO_MANUAL, 0, 0, 6)
            )
        deadline = self._host.now() + OFF_SECONDS
        while await self._number(POWER) > 0:
            if self._host.now() > deadline:
                raise Fault(
                    "furnace", "The furnace's heater still has power, though its setpoint is at its lowest."
                )
            await asyncio.sleep(0.2)
        if await self._register(STATUS) & MANUAL or self._celsius(self._lowest) > COOL:
            raise Fault("furnace", "The furnace is in manual mode, or its setpoint low limit keeps it hot.")

    async def close(self) -> None:
        if self._instrument:
            self._thread.start(self._instrument.serial.close)
        self._thread.close()
