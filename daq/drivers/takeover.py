"""A rig as its watcher opens it, once the process that drove it has died."""

import asyncio
from typing import Any

from ...config.rig import Channels, Rig
from ...config.testfile import Test
from ..machine import Fault, MachineInfo
from .analog import AnalogCommand
from .arby import Instron8800MT
from .host import PC, Host
from .interfaces import ExternalInput
from .latch import overruled
from .link import WireLog
from .ports import load_libraries
from .rig_machine import RigMachine
from .tally import Tally
from .zeros import Zero


def _for_a_stop(rig: Rig) -> Rig:
    """With no instrument that a stop can do without. An Instron's own readings are enough."""
    needless: dict[str, Any] = {"nanovoltmeter": None, "current_source": None, "trigger": None}
    if rig.controller.kind.startswith("instron"):
        needless |= {"sampler": None, "channels": Channels()}
    return rig.model_copy(update=needless)


class TakenRig(RigMachine):
    def __init__(
        self,
        rig: Rig,
        test: Test,
        log: WireLog | None = None,
        zeros: dict[str, Zero] | None = None,
        host: Host = PC,
    ) -> None:
        super().__init__(_for_a_stop(rig), test, log, zeros=zeros, host=host)
        self.wave_ended = False

    async def stand_by(self) -> None:
        """Load all that `take_over` would have to wait for. No instrument is spoken to."""
        load_libraries(self._rig)
        if isinstance(self._controller, Instron8800MT):
            self._cleanup.push_async_callback(self._controller.close)
            await self._controller.stand_by()

    async def take_over(self, saved: dict[str, Any], count: int, died_at: float) -> MachineInfo:
        """In place of `open`, from a process that has just died. The wave is ended before anything else is tried."""
        controller, tally = self._controller, Tally.restored(saved)
        info, ranges = await self._connect(after_a_death=True)
        if isinstance(controller, ExternalInput):
            controller.command_zero = tally.command_zero
        halted_at = await self._end_leftover_wave(tally, died_at)
        self.wave_ended, self._stream.count = True, count
        await self._account(tally, True, halted_at)
        for step in (self._open_dead_man, *self._starts(info, ranges)):
            try:
                await step()
            except Fault as fault:  # the stop has to do without that instrument
                self._errors.append(fault)
        if not self._tasks:
            self._stream.failed = Fault("sampler", "The sampler could not be started.")
        return self._info(info, ranges, [])

    async def _end_leftover_wave(self, tally: Tally, died_at: float) -> float:
        """Gives the clock's time at which it ended."""
        rig, controller = self._rig, self._controller
        if isinstance(controller, AnalogCommand) and rig.sampler:
            return await controller.halted_at(tally.sent, rig.sampler.rate, died_at)
        if not isinstance(controller, ExternalInput):
            await asyncio.sleep(rig.controller.pace)  # the dead process may just have sent a setting
            try:
                await controller.stop(True)
            except Fault as fault:
                self._errors.append(await overruled(controller, fault))
        elif tally.command_zero is not None:  # so it needs no reading, and fades a burst that is running
            await controller.take_control(self._test.mode, tally.command_zero)
        return self._host.now()
