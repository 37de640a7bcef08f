"""A controller, a sampler and gauges as one machine."""

import asyncio
import contextlib
import math
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from ...analysis.base import InputError, join
from ...analysis.no_load import ZERO_ERROR
from ...config.rig import Rig, check_rig
from ...config.testfile import Test
from ..machine import NEVER, Arrest, Block, Command, Fault, Heat, Lapse, MachineInfo, ReadBack, Trigger
from .acquisition import Acquisition
from .analog import AnalogCommand
from .dead_man import DeadMan
from .furnace import FurnaceLoop
from .host import PC, Host
from .instron import Instron
from .interfaces import ControllerInfo, ControllerStatus, ExternalInput
from .link import WireLog
from .motion import Motion
from .ni import NiDaqmx
from .pauses import Pauses
from .registry import instrument, instruments
from .streamed_motion import StreamedMotion
from .tally import Tally
from .trigger import TriggerLine
from .zeros import DISAGREE, Zero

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
        self._host, self._pauses = host, Pauses(rig.limits.unwatched, host)
        self.identities: dict[str, str] = {}
        self._controller, sampler, meter = instruments(rig, log, host)
        self._others: dict[str, Any] = {
            role: one for role, one in (("sampler", sampler), ("nanovoltmeter", meter)) if one
        }
        self.dead_man = rig.dead_man and DeadMan(rig.dead_man, rig.dead_man_seconds, log, host)
        wanted = rig.trigger and (test.pulses or test.open_ended)  # the camera may well be away otherwise
        self._trigger = TriggerLine(rig.trigger, log, host) if rig.trigger and wanted else None
        self._furnace: FurnaceLoop | None = None
        self._slow_meter = bool(
            meter and meter.seconds * test.hertz > SLOW_METER and "potential" in test.channels
        )
        if rig.furnace:
            self._others["furnace"] = furnace = instrument("furnace", rig.furnace, log, host)
            self._furnace = FurnaceLoop(furnace, rig.furnace, host)
        self._stream = Acquisition(rig, self._controller, sampler, meter, trial_hertz or test.fastest, host)
        self._stream.zeros = {name: zero.offset for name, zero in (zeros or {}).items()}
        self._stream.just_paused = self._pauses.just_paused
        if isinstance(sampler, NiDaqmx):
            sampler.allowance = rig.limits.unwatched
        if isinstance(self._controller, Instron):
            self._controller.zeros = {name: zero.own or 0.0 for name, zero in (zeros or {}).items()}
        self._motion = Motion(self._controller, self._stream, {}, True)
        self._tasks: list[asyncio.Task[None]] = []
        self._errors: deque[Exception] = deque()
        """Of the tasks that run beside the samples. Each is raised once."""
        self._polls = self._sound = False
        self._lapses: list[Lapse] = []
        self._gaps, self._counted_at = 0, math.inf
        self._cleanup = contextlib.AsyncExitStack()

    async def open(self, saved: dict[str, Any] | None = None, count: int = 0) -> MachineInfo:
        info, ranges = await self._connect(after_a_death=saved is not None)
        self._require_suitable(info, ranges)
        raise_if_faulty(status := await self._controller.status())
        if status.cycling and saved is None:
            raise InputError(
                "The frame is cycling already. Stop it, or resume the test if it is yours (`beachmark resume`)."
            )
        if status.cycling:
            await self._controller.stop(False)
        self._stream.count = count
        if saved is not None:
            await self._account(Tally.restored(saved), bool(status.cycling))
        found = f"When the test was resumed, the frame was still cycling, in cycle {self._stream.count:,}."
        notes = [found] if status.cycling else []
        if self._trigger:
            self._cleanup.push_async_callback(self._trigger.close)
            self.identities["trigger"] = await self._trigger.open()
        for step in self._starts(info, ranges):
            await step()
        if self._slow_meter:
            notes.append(
                "The meter is too slow to read at the peak alone, so it averages the cycle. "
                "A crack that closes reads short."
            )
        if self._rig.sampler and self._wary:
            notes += await self._compare_zeros(ranges)
        await self._open_dead_man()
        return self._info(info, ranges, notes)

    async def _connect(self, after_a_death: bool) -> tuple[ControllerInfo, dict[str, float]]:
        """Gives what the controller says of itself, and the full scale of each channel."""
        rig, controller = self._rig, self._controller
        self._cleanup.enter_context(self._host.claim(rig))
        for each in (*self._others.values(), controller):
            self._cleanup.push_async_callback(each.close)
        if after_a_death and isinstance(controller, Instron):
            controller.expect_leftovers()
        info = await controller.open()
        self.identities, self._polls = {"controller": info.identity}, bool(info.ranges)
        gauges = {name: scale for name, scale in rig.ranges.items() if name in ("potential", "temperature")}
        return info, rig.ranges if rig.sampler else info.ranges | gauges

    def _require_suitable(self, info: ControllerInfo, ranges: dict[str, float]) -> None:
        rig = self._rig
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

    def _starts(
        self, info: ControllerInfo, ranges: dict[str, float]
    ) -> tuple[Callable[[], Awaitable[None]], ...]:
        """The steps that start the other instruments."""
        self._motion = Motion(self._controller, self._stream, ranges, info.switches_mode, self._wary)
        return self._start_furnace, partial(self._start_sampling, ranges)

    async def _start_furnace(self) -> None:
        if self._furnace:
            self.identities["furnace"] = await self._others["furnace"].open()
            await self._furnace.start(
                self._test.conditions.temperature if self._test.conditions.hot else None
            )
            self._stream.furnace = self._furnace

    async def _start_sampling(self, ranges: dict[str, float]) -> None:
        rig, controller, stream = self._rig, self._controller, self._stream
        for role, each in self._others.items():
            if role != "furnace":
                self.identities[role] = await each.open()
        if isinstance(controller, AnalogCommand) and rig.sampler:
            sampler, limits = self._others["sampler"], self._test.limits.within(rig.limits)
            await controller.arm(
                rig.sampler,
                stream.count,
                limits,
                self._pauses,
                lambda: stream.first_input + sampler.acquired(),
            )
            self._motion = StreamedMotion(controller, stream, ranges, self._wary)
            stream.stamper = controller.stamps
        await stream.start()
        jobs = [stream.follow_meter(), self._poll(), self._pauses.run()]
        jobs += [stream.furnace.run()] if stream.furnace else []
        self._tasks = [asyncio.create_task(job) for job in (stream.run(), *map(self._watch, jobs))]
        self._sound = True
        while not (stream.pending or stream.failed):
            await stream.next_arrival()
        if not stream.pending and stream.failed:
            raise stream.failed

    def _info(self, info: ControllerInfo, ranges: dict[str, float], notes: list[str]) -> MachineInfo:
        rig, stream = self._rig, self._stream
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

    async def _open_dead_man(self) -> None:
        """Once no wave is left that its contact could restart, and when the guard's first look is near."""
        if self.dead_man:
            self._cleanup.push_async_callback(self.dead_man.close)
            self.identities["dead-man line"] = await self.dead_man.open()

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
        if test.pulses and not self._trigger:
            raise InputError("The trigger output was not opened at the start. To use it, stop and resume.")
        if self._stream.averages and test.fastest > FASTER * self._test.fastest:
            raise InputError(
                f"The sampling is too slow for that. To go over {FASTER} times as fast, stop and resume."
            )

    async def _account(self, tally: Tally, was_cycling: bool, halted_at: float | None = None) -> None:
        """Find the cycles that the record lacks, now that the frame has stopped cycling."""
        status = replace(await self._controller.status(), cycling=was_cycling)
        lapse = tally.missed(self._stream.count, status, self._test.fastest, self._host.wall(), halted_at)
        self._stream.count = lapse.count
        self._lapses.append(lapse)

    def take_lapses(self) -> list[Lapse]:
        found = [*self._lapses, *self._pauses.take_lapses(), *self._motion.lapses]
        self._lapses, self._motion.lapses = [], []
        return found

    def on_sending(self, told: Callable[[], None]) -> None:
        """Have this called, from any thread, whenever `snapshot` shows that more cycles have been sent."""
        if isinstance(self._controller, ExternalInput):
            self._controller.sent_more = told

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
        if isinstance(command, Trigger):
            if self._trigger:
                self._trigger.pulse(command.seconds)
        elif not isinstance(command, Heat):
            self._motion.send(command)
        elif self._furnace:
            self._furnace.send(command)

    def arrest(self, arrest: Arrest) -> None:
        self._motion.arrest(arrest)

    def guarded(self) -> None:
        if self.dead_man:
            self.dead_man.feed()

    def stand_down(self) -> None:
        if self.dead_man:
            self.dead_man.stand_down()

    async def cooling(self) -> None:
        if self._furnace:
            await self._furnace.follow_ramp()

    def _raise_if_unseen(self) -> None:
        """A frame that was only holding still has lost nothing by a pause."""
        self._pauses.notice()
        self._motion.paused(self._pauses.ended_at)
        gap, self._gaps = self._stream.gaps > self._gaps, self._stream.gaps
        if (fault := self._pauses.take_fault(gap)) and self._motion.busy:
            raise fault

    def _raise_faults(self) -> None:
        self._raise_if_unseen()
        if error := self.dead_man and self.dead_man.take_fault():
            raise error
        if error := self._trigger and self._trigger.take_fault():
            raise error
        if error := self._motion.take_fault() or (self._furnace and self._furnace.take_fault()):
            raise error
        if self._errors:
            raise self._errors.popleft()

    async def _samples(self) -> None:
        """Wait until there are some."""
        stream = self._stream
        self._raise_faults()
        while not stream.pending:  # the last samples before a loss may be those that show a break
            if stream.failed:
                raise stream.failed
            await stream.next_arrival()
            self._raise_faults()

    async def read(self, horizon: int = NEVER) -> Block:
        stream, motion = self._stream, self._motion
        await self._samples()
        late = stream.sample_time(self._host.now()) - float(stream.pending[0]["time"][0])
        if self._pauses.falls_behind(late):
            self._end_sampling()  # so that the unloading waits for no sample
            raise Fault(
                "overrun", "This PC cannot keep up with the sampler. Lower its rate, or relieve the PC."
            )
        self._raise_if_unseen()
        samples, stream.pending = join(stream.pending), []
        notes, motion.notes = tuple(motion.notes), []
        motion.watched()
        age = stream.sample_time(self._host.now()) - float(samples["time"][-1])
        self._counted_at = self._host.wall() - max(age, 0.0)
        return Block(
            samples, stream.count, motion.busy, motion.steady_from, motion.running_since, notes, motion.lead
        )

    def _end_sampling(self) -> None:
        for task in self._tasks[:1]:
            task.cancel()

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
        self._end_sampling()  # a polled rig must not be asked twice as often
        busy = self._motion.busy
        samples = await self._stream.glance()
        self._raise_faults()
        return Block(samples, self._stream.count, busy or self._motion.busy)

    def snapshot(self) -> dict[str, Any]:
        controller, tally = self._controller, self._motion.tally
        zero = controller.command_zero if isinstance(controller, ExternalInput) else None
        at_rest = self._sound and not self._motion.busy and tally.start is None
        clock = min(self._counted_at, self._host.wall())
        return asdict(replace(tally, clock=clock, at_rest=at_rest, command_zero=zero))

    async def close(self) -> None:
        async with self._cleanup:
            try:
                await self._motion.close()
            finally:
                for task in self._tasks:
                    task.cancel()
                await asyncio.gather(*self._tasks, return_exceptions=True)
