"""Watching a rig's channels between tests. The controller is only asked, and the sampler only read."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Callable, Sequence
from datetime import UTC, datetime

import numpy as np

from ...analysis.base import InputError, Table, join, last_seconds, length, middle_mean, take
from ...config.rig import POLL_RATE, Rig
from ..machine import Fault
from .acquisition import HUM_SECONDS, Acquisition
from .analog import AnalogCommand
from .interfaces import Controller
from .link import WireLog
from .locks import in_use, meters_lock
from .registry import instrument, instruments
from .zeros import LARGEST, Zero, wiring_of

KEPT_SECONDS = 10.0
SHOWN_SECONDS = HUM_SECONDS
"""Over which a reading is averaged, so that hum cancels."""
ZERO_SECONDS = 1.0
STEADY = 0.003
"""Of full scale, between the quartiles. A channel that moves more while it is zeroed is not at rest."""
OWN_SECONDS, RETRY_SECONDS = 0.5, 2.0
FASTEST_HERTZ = 1.0
"""Samples are averaged down to 1,000 in a cycle of this."""


class Meters:
    """Other threads may read its fields, which are only ever replaced. They hold readings without any zero."""

    def __init__(self, rig: Rig, log: WireLog | None = None) -> None:
        self.rig, self._log = rig, log
        self.ranges: dict[str, float] = {}
        self.recent: Table = {}
        self.extremes: dict[str, tuple[float, float]] = {}
        self.own: dict[str, float] = {}
        """The controller's readings, where it gives any."""
        self.trouble: str | None = "Connecting to the rig."
        """Why there are no readings."""
        self.fault: str | None = None
        self.cycling: bool | None = None
        """By the controller's word."""
        self.updated = 0.0
        self._temperature: float | None = None

    def add(self, samples: Table) -> None:
        samples = {name: values for name, values in samples.items() if name != "cycle"}
        if self.rig.furnace and "temperature" not in samples:
            samples["temperature"] = np.full(length(samples), self._temperature or np.nan)
        recent = join([self.recent, samples])
        self.recent = take(
            recent, slice(np.searchsorted(recent["time"], recent["time"][-1] - KEPT_SECONDS), None)
        )
        before = self.extremes
        self.extremes = {
            name: (
                float(np.fmin.reduce(values, initial=before.get(name, (np.nan, np.nan))[0])),
                float(np.fmax.reduce(values, initial=before.get(name, (np.nan, np.nan))[1])),
            )
            for name, values in samples.items()
        }
        self.trouble, self.updated = None, time.monotonic()

    def latest(self, seconds: float = SHOWN_SECONDS) -> Table:
        recent = self.recent
        return last_seconds(recent, seconds) if recent else {}

    @property
    def can_zero(self) -> bool:
        recent = self.recent
        return bool(recent) and not self.trouble and np.ptp(recent["time"]) >= ZERO_SECONDS - 1 / POLL_RATE

    def zeros(self, channels: Sequence[str], by: str) -> dict[str, Zero]:
        """The present readings as zeros, or an error that says why they cannot be."""
        latest = self.latest(ZERO_SECONDS)
        if not (latest and self.can_zero):
            raise InputError(self.trouble or "The meters have only just started. Try again.")
        zeros, now = {}, datetime.now(UTC).isoformat("T", "seconds")
        for name in channels:
            if name not in LARGEST or name not in self.ranges:
                possible = ", ".join(name for name in LARGEST if name in self.ranges)
                raise InputError(f'"{name}" cannot be zeroed. On this rig these can: {possible}.')
            (lower, upper), offset = np.percentile(latest[name], [25, 75]), middle_mean(latest[name])
            own, scale = self.own.get(name) if self.rig.sampler else offset, self.ranges[name]
            if upper - lower > STEADY * scale:
                raise InputError(f"The {name} is still moving. Zero it when it is at rest.")
            if (share := max(abs(offset), abs(own or 0)) / scale) > LARGEST[name]:
                raise InputError(
                    f"The {name} reads {100 * share:.2g} % of full scale, and a zero takes away at most "
                    f"{100 * LARGEST[name]:g} %. Look for a real {name}, or zero it on the controller."
                )
            zeros[name] = Zero(offset, own, wiring_of(self.rig, name), by, now)
        return zeros

    async def _follow(self, stream: Acquisition) -> None:
        while True:
            await stream.next_arrival()
            if stream.failed:
                raise stream.failed
            pending, stream.pending = stream.pending, []
            self.add(join(pending))

    async def _ask_controller(self, controller: Controller) -> None:
        while True:
            status = await controller.status()
            self.fault, self.cycling = status.fault, status.cycling
            self.own = await controller.poll() if self.rig.sampler else {}
            await asyncio.sleep(OWN_SECONDS)

    async def _ask_furnace(self) -> None:
        """A furnace may well be switched off, and then has no reading."""
        if not (settings := self.rig.furnace):
            return await asyncio.Event().wait()  # pyright: ignore[reportReturnType]
        furnace = instrument("furnace", settings, self._log)
        try:
            while True:
                try:
                    self._temperature = await furnace.read()
                except Fault:
                    self._temperature = None
                await asyncio.sleep(RETRY_SECONDS)
        finally:
            await furnace.close()

    @contextlib.asynccontextmanager
    async def _connected(self) -> AsyncIterator[list[asyncio.Task[None]]]:
        rig = self.rig
        controller, sampler, _ = instruments(rig, self._log)
        async with contextlib.AsyncExitStack() as stack:
            for each in filter(None, (controller, sampler)):
                stack.push_async_callback(each.close)
            info = await controller.open()
            if isinstance(controller, AnalogCommand):
                await controller.forget_old_tasks()
            if sampler:
                await sampler.open()
            measured = {name: rig.ranges[name] for name in rig.inputs} if sampler else info.ranges
            self.ranges = measured | ({"temperature": rig.furnace.highest} if rig.furnace else {})
            stream = Acquisition(rig, controller, sampler, None, FASTEST_HERTZ)
            await stream.start()
            jobs = (self._follow(stream), stream.run(), self._ask_controller(controller), self._ask_furnace())
            tasks = [asyncio.create_task(job) for job in jobs]
            try:
                yield tasks
            finally:
                self.recent = {}
                for task in tasks:
                    task.cancel()
                await asyncio.gather(*tasks, return_exceptions=True)

    async def read_while(self, wanted: Callable[[], bool]) -> None:
        """The caller holds a lock on the rig."""
        async with self._connected() as tasks:
            while wanted():
                for task in (await asyncio.wait(tasks, timeout=SHOWN_SECONDS))[0]:
                    task.result()

    async def run(self, wanted: Callable[[], bool]) -> None:
        """Give way to whatever takes the rig, and come back afterwards or after a fault."""
        while wanted():
            try:
                if not in_use(self.rig):
                    with meters_lock(self.rig):
                        if not in_use(self.rig):
                            await self.read_while(lambda: wanted() and not in_use(self.rig))
                self.trouble = "A test or another command has the rig. The meters come back when it ends."
                await asyncio.sleep(SHOWN_SECONDS)
            except (Fault, InputError) as error:
                self.trouble = str(error)
                await asyncio.sleep(RETRY_SECONDS)
