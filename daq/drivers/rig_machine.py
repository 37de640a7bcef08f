"""A controller, a sampler and gauges as one machine."""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import Coroutine
from typing import Any

from ...analysis.base import InputError, join
from ...config.rig import Rig, check_rig
from ...config.testfile import Test
from ..machine import NEVER, Arrest, Block, Command, Fault, Heat, MachineInfo, ReadBack
from .acquisition import Acquisition
from .analog import AnalogCommand
from .furnace import FurnaceLoop
from .host import PC, Host
from .instron import Instron
from .interfaces import ControllerStatus
from .lag import LagWatch
from .link import WireLog
from .motion import Motion
from .registry import instrument, instruments
from .streamed_motion import StreamedMotion
from .zeros import DISAGREE, ZERO_ERROR, Zero

STATUS_SECONDS = 0.2
FASTER = 10
"""Times the frequency at the start. Of the 1,000 samples that are kept of a cycle, that leaves 100."""
SLOW_METER = 0.15  # of a cycle, which is about how long the load stays near its peak


def raise_if_faulty(status: ControllerStatus) -> None:
    if status.fault:
        raise Fault("controller", f"The controller has stopped the frame: {status.fault}.")


class RigMachine:
    def __init__(
        self,
        rig: Rig,
        test: Test,
        log: WireLog | None = None,
        *,
        trial_hertz: float | None = None,
        zeros: dict[str, Zero] | None = None,
        host: Host = PC,
    ) -> None:
        """`trial_hertz` is for commissioning, which samples for its own fastest wave and judges each move itself."""
        if not (test.conditions.hot or test.limits.temperature):
            rig = rig.model_copy(update={"furnace": None})  # which may well be switched off
        self._rig, self._test, self._wary = rig, test, trial_hertz is None
        self._host, self._lag = host, LagWatch()
        self.identities: dict[str, str] = {}
        self._controller, sampler, meter = instruments(rig, log, host)
        self._others: dict[str, Any] = {
            role: one for role, one in (("sampler", sampler), ("nanovoltmeter", meter)) if one
        }
        self._furnace: FurnaceLoop | None = None
        self._slow_meter = bool(
            meter and meter.seconds * test.hertz > SLOW_METER and "potential" in test.channels
        )
        if rig.furnace:
            self._others["furnace"] = furnace = instrument("furnace", rig.furnace, log, host)
            self._furnace = FurnaceLoop(furnace, rig.furnace, host)
        self._stream = Acquisition(rig, self._controller, sampler, meter, trial_hertz or test.fastest, host)
        self._stream.zeros = {name: zero.offset for name, zero in (zeros or {}).items()}
        if isinstance(self._controller, Instron):
            self._controller.zeros = {name: zero.own or 0.0 for name, zero in (zeros or {}).items()}
        self._motion = Motion(self._controller, self._stream, {}, True)
        self._tasks: list[asyncio.Task[None]] = []
        self._errors: deque[Exception] = deque()
        """Of the tasks that run beside the samples. Each is raised once."""
        self._polls = self._sound = False
        self._cleanup = contextlib.AsyncExitStack()

    async def open(self, saved: dict[str, Any] | None = None, count: int = 0) -> MachineInfo:
        rig, controller, stream = self._rig, self._controller, self._stream
        self._cleanup.enter_context(self._host.claim(rig))
        for each in (*self._others.values(), controller):
            self._cleanup.push_async_callback(each.close)
        info = await controller.open()
        ranges = (
            rig.ranges
            if rig.sampler
            else info.ranges | {k: v for k, v in rig.ranges.items() if k in ("potential", "temperature")}
        )
        usable = {name: min(scale, info.ranges.get(name, scale)) for name, scale in ranges.items()}
        if info.ranges:
            usable = {n: s for n, s in usable.items() if n in info.ranges or n not in ("load", "strain")}
        check_rig(self._test, rig, f'The rig "{rig.name}"', usable)
        stated = self._test.specimen.gauge_length
        if (
            self._test.mode == "strain"
            and info.gauge_length
            and stated
            and abs(info.gauge_length / stated - 1) > 0.01
        ):
            raise InputError(
                f"The controller's gauge length is {info.gauge_length:g} mm and the test file's {stated:g} mm. "
                "Correct the one that is wrong."
            )
        raise_if_faulty(status := await controller.status())
        if status.cycling and saved is None:
            raise InputError(
                "The frame is cycling already. Stop it, or resume the test if it is yours (`beachmark resume`)."
            )
        stream.count, notes = (count, []) if saved is None else await self._account(saved, count, status)
        self.identities = {"controller": info.identity}
        for role, each in self._others.items():
            self.identities[role] = await each.open()
        self._motion = Motion(controller, stream, ranges, info.switches_mode, self._wary)
        if isinstance(controller, AnalogCommand) and rig.sampler:
            await controller.arm(rig.sampler, stream.count, self._test.limits.within(rig.limits))
            self._motion, stream.stamper = (
                StreamedMotion(controller, stream, ranges, self._wary),
                controller.stamps,
            )
        if self._furnace:
            await self._furnace.start(
                self._test.conditions.temperature if self._test.conditions.hot else None
            )
            stream.furnace = self._furnace
        if self._slow_meter:
            notes.append(
                "The meter is too slow to read at the peak alone, so it averages the cycle. "
                "A crack that closes reads short."
            )
        await stream.start()
        self._polls, self._sound = bool(info.ranges), True
        jobs = (stream.follow_meter(), self._poll(), *([self._furnace.run()] if self._furnace else []))
        self._tasks = [asyncio.create_task(job) for job in (stream.run(), *map(self._watch, jobs))]
        await self.read()
        if rig.sampler and self._wary:
            notes += await self._compare_zeros(ranges)
        return MachineInfo(
            rig.name,
            rig.simulated,
            ranges,
            info.switches_mode,
            notes,
            stream.count,
            rig.controller.external,
            bool(rig.furnace),
            stream.zeros,
        )

    async def _compare_zeros(self, ranges: dict[str, float]) -> list[str]:
        """A sampler that is a little off the controller must not pass for a frame that does not follow."""
        notes, theirs = [], await self._controller.poll()
        names = [name for name in theirs if name in ranges]
        for name, ours in zip(
            names, await asyncio.gather(*map(self._stream.steady_reading, names)), strict=True
        ):
            apart = abs(ours - theirs[name]) / ranges[name]
            self._motion.slack[name] = min(apart, ZERO_ERROR)
            if apart > DISAGREE and name in self._test.channels:
                notes.append(
                    f"The sampler and the controller differ by {100 * apart:.2g} % of full scale on the {name} "
                    "channel. Check its zero and its scale."
                )
        return notes

    def check(self, test: Test) -> None:
        """Refuse a change to the running test that this rig cannot follow."""
        check_rig(test, self._rig, f'The rig "{self._rig.name}"')
        if self._stream.averages and test.fastest > FASTER * self._test.fastest:
            raise InputError(
                f"The sampling is too slow for that. To go over {FASTER} times as fast, stop and resume."
            )

    async def _account(
        self, saved: dict[str, Any], count: int, status: ControllerStatus
    ) -> tuple[int, list[str]]:
        """Bring a frame that has cycled on to rest, and find the cycles that the record lacks."""
        state = "was still cycling, and was stopped" if status.cycling else "was at rest"
        if status.cycling:
            await self._controller.stop(False)
            status = await self._controller.status()
        elif saved.get("at_rest"):
            return count, []
        if status.counter is not None and saved.get("start") is not None and saved.get("origin") is not None:
            total = saved["start"] + round(status.counter - saved["origin"])
            possible = 1.01 * (time.time() - saved["clock"] + 2) * self._test.hertz + 2
            if count - 1 <= total <= count + possible:
                missed = max(total - count, 0)
                return count + missed, [
                    f"The frame {state}. Its counter shows {missed:,} unrecorded cycles, now counted."
                ]
        if status.counter is None:
            most = int(1.5 * self._test.hertz) + 2
            return count, [
                f"This controller has no counter, so the missed cycles cannot be known; at most {most} ran."
            ]
        return count, [
            f"The frame {state}. Its counter does not follow on, so the missed cycles cannot be known."
        ]

    async def _watch(self, job: Coroutine[Any, Any, None]) -> None:
        try:
            await job
        except Exception as error:
            self._errors.append(error)
            self._sound = False
            self._stream.wake()

    async def _poll(self) -> None:
        while True:
            await asyncio.sleep(STATUS_SECONDS)
            raise_if_faulty(await self._controller.status())

    def send(self, command: Command) -> None:
        if not isinstance(command, Heat):
            self._motion.send(command)
        elif self._furnace:
            self._furnace.send(command)

    def arrest(self, arrest: Arrest) -> None:
        self._motion.arrest(arrest)

    async def cooling(self) -> None:
        if self._furnace:
            await self._furnace.follow_ramp()

    def _raise_faults(self) -> None:
        if error := self._motion.take_fault() or (self._furnace and self._furnace.take_fault()):
            raise error
        if self._errors:
            raise self._errors.popleft()

    async def read(self, horizon: int = NEVER) -> Block:
        stream, motion = self._stream, self._motion
        self._raise_faults()
        while not stream.pending:  # the last samples before a loss may be those that show a break
            if stream.failed:
                raise stream.failed
            await stream.next_arrival()
            self._raise_faults()
        samples, stream.pending = join(stream.pending), []
        notes, motion.notes = (*motion.notes, *self._check_lag(float(samples["time"][0]))), []
        return Block(samples, stream.count, motion.busy, motion.steady_from, motion.running_since, notes)

    def _check_lag(self, oldest: float) -> tuple[str, ...]:
        now = self._host.now()
        try:
            return self._lag.check(self._stream.sample_time(now) - oldest, now) if self._motion.busy else ()
        except Fault:
            self._tasks[0].cancel()  # so that the unloading waits for no sample
            raise

    @property
    def taken_at(self) -> float:
        return self._motion.taken_at

    async def panel(self) -> dict[str, float]:
        """The controller's own readings, where it gives any."""
        return await self._controller.poll()

    async def settle(self) -> None:
        await self._motion.settle()

    async def read_back(self) -> ReadBack:
        raise_if_faulty(status := await self._controller.status())
        return ReadBack(self._motion.busy or status.cycling, status.mode)

    async def glance(self) -> Block | None:
        if not self._polls:
            return None
        self._tasks[0].cancel()  # a polled rig must not be asked twice as often
        busy = self._motion.busy
        samples = await self._stream.glance()
        self._raise_faults()
        return Block(samples, self._stream.count, busy or self._motion.busy)

    def snapshot(self) -> dict[str, Any]:
        running = self._controller.running_since is not None
        origin = self._controller.counter_origin if running else None
        at_rest = not self._motion.busy and self._sound
        return {
            "start": self._motion.stretch_start,
            "origin": origin,
            "clock": time.time(),
            "at_rest": at_rest,
        }

    async def close(self) -> None:
        async with self._cleanup:
            try:
                await self._motion.close()
            finally:
                for task in self._tasks:
                    task.cancel()
                await asyncio.gather(*self._tasks, return_exceptions=True)
