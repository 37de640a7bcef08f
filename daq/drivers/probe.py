"""Looking at a rig with queries only."""

import contextlib
from typing import Any

from ...config.instruments import FurnaceSettings
from ...config.rig import Rig
from ..machine import Fault
from .dead_man import DeadMan
from .link import WireLog
from .locks import rig_lock
from .registry import instrument, instruments

_KEYS = {"load": "load_N", "position": "position_mm"}


async def _furnace(settings: FurnaceSettings, log: WireLog | None) -> str:
    """A silent furnace is no fault of the rig: it is switched off between hot tests."""
    furnace = instrument("furnace", settings, log)
    try:
        return await furnace.open()
    except Fault as fault:
        return fault.message
    finally:
        await furnace.close()


async def _dead_man(rig: Rig, log: WireLog | None) -> str | None:
    if not rig.dead_man:
        return None
    line = DeadMan(rig.dead_man, rig.dead_man_seconds, log)
    try:
        return await line.identify()
    finally:
        await line.close()


async def probe(rig: Rig, log: WireLog | None = None) -> dict[str, Any]:
    """The rig's state. A sampler gives readings only after it has been set up, so it is just identified."""
    controller, sampler, meter = instruments(rig, log)
    async with contextlib.AsyncExitStack() as stack:
        stack.enter_context(rig_lock(rig))
        for each in filter(None, (controller, sampler, meter)):
            stack.push_async_callback(each.close)
        info, status = await controller.open(), await controller.status()
        readings = await controller.poll()
        return {
            "rig": rig.name,
            "simulated": rig.simulated,
            "controller": info.identity,
            "fault": status.fault,
            "mode": status.mode,
            "cycling": status.cycling,
            "readings": {_KEYS.get(name, name): value for name, value in readings.items()},
            "ranges": {_KEYS.get(name, name): value for name, value in info.ranges.items()},
            "gauge_length_mm": info.gauge_length,
            "sampler": await sampler.open() if sampler and not status.fault else None,
            "nanovoltmeter": await meter.open() if meter and not status.fault else None,
            "furnace": await _furnace(rig.furnace, log) if rig.furnace else None,
            "dead_man": await _dead_man(rig, log),
        }
