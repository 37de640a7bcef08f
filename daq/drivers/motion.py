"""Carries out a test's commands on a real controller, one after another, while sampling goes on."""

import asyncio
import math
from collections import deque
from dataclasses import replace
from typing import Any

from ...config.quoting import quoting
from ..machine import NEVER, Arrest, Command, Fault, Lapse, Level, Mode, Ramp, SetMode, Spectrum, Stop, Wave
from .acquisition import Acquisition
from .interfaces import Controller
from .latch import Latch, Queue
from .mts import ExternalCommand
from .tally import Reckoning, Tally

MODE_CHECK = 0.002  # of full scale
MEAN_TOLERANCE = 0.002  # of the amplitude: less is not worth stopping the wave for


class Motion:
    def __init__(
        self,
        controller: Controller,
        stream: Acquisition,
        ranges: dict[str, float],
        switches: bool,
        wary: bool = True,
    ) -> None:
        """Unless `wary`, moves are not checked against the samples, because the caller does that."""
        self._wary = wary
        self._controller, self._stream, self._ranges, self._switches = controller, stream, ranges, switches
        self._queue: deque[Command] = deque()
        self._worker: asyncio.Task[None] | None = None
        self._latch = Latch(
            controller, stream, Queue(self._out_of_the_way, self._halted, self._rest_after_arrest, self._fail)
        )
        self._mode: Mode | None = None
        self._asked_for: Mode | None = None
        self._wave: Any = None
        self._changed, self._finish = asyncio.Event(), asyncio.Event()
        self._finishing = self._after_fault = self._mode_is_shown = False
        self._ramping_since: float | None = None
        self.steady_from = 0
        self.taken_at = 0.0
        """What the first channel to be controlled read at that moment."""
        self.stretch_start: int | None = None
        """The count when the controller's latest wave began, until all its cycles have been counted."""
        self._halted_at, self._gaps = 0.0, 0
        self.lapses: list[Lapse] = []
        self._errors: deque[Exception] = deque()
        self.notes: list[str] = []
        self.slack: dict[str, float] = {}
        """Of full scale, by which each channel is known to be off the controller's own reading."""

    @property
    def busy(self) -> bool:
        return bool(self._latch.held or (self._worker and not self._worker.done()))

    @property
    def running_since(self) -> float | None:
        """By the samples' clock."""
        since = self._ramping_since or self._controller.running_since
        return None if since is None else self._stream.sample_time(since)

    @property
    def lead(self) -> float:
        return 0.0

    @property
    def sent(self) -> Reckoning | None:
        start, controller = self.stretch_start, self._controller
        triggered = controller.triggered if isinstance(controller, ExternalCommand) else None
        return (
            replace(triggered, cycles=start + triggered.cycles) if triggered and start is not None else None
        )

    @property
    def tally(self) -> Tally:
        origin = self._controller.counter_origin
        # Until an Instron's counter has been noted, its wave has not begun.
        begun = origin is not None or self.sent is not None
        return Tally(self.stretch_start if begun else None, origin, sent=self.sent)

    def watched(self) -> None:
        """The guard has been given samples."""

    def paused(self, until: float) -> None:
        """A wave that is made of ramps stands still while the PC does."""
        self._ramping_since = self._ramping_since and max(self._ramping_since, until)

    def take_fault(self) -> Exception | None:
        """Each is given once."""
        return self._errors.popleft() if self._errors else None

    def _fail(self, error: Exception) -> None:
        self._queue.clear()
        self._errors.append(error)
        self._stream.wake()

    async def _come_to_rest(self) -> None:
        await self._stream.catch_up()

    async def _rest_after_arrest(self) -> None:
        stream = self._stream
        await self._come_to_rest()
        stream.end_counting(False)
        if self._samples_lost and self.stretch_start is not None:
            counter = (await self._controller.status()).counter
            stream.count = max(stream.count, self.tally.total(counter, self._halted_at) or 0)
            self.lapses.append(Lapse(count=stream.count))
        self.stretch_start = None

    def send(self, command: Command) -> None:
        if isinstance(command, Level):
            if self._wave:
                self._wave = replace(self._wave, mean=command.mean, amplitude=command.amplitude)
                self.steady_from = NEVER
                self._changed.set()
        elif isinstance(command, Stop) and self._wave and not command.now:
            self._queue.clear()
            self._finishing = True
            self._finish.set()
        elif isinstance(command, Stop):
            # It takes the mode that later ramps are meant for.
            self.arrest(self._latch.held or Arrest(self._asked_for))
            self._after_fault = command.now
        else:
            if isinstance(command, SetMode):
                self._asked_for = command.channel
            elif isinstance(command, Wave | Spectrum):
                self.steady_from, self._after_fault = NEVER, False
            self._queue.append(command)
            self._start_work()

    def _start_work(self) -> None:
        if not self._worker or self._worker.done() or self._worker.cancelling():
            self._worker = asyncio.create_task(self._work(self._worker))

    def arrest(self, arrest: Arrest) -> None:
        self._queue.clear()
        self._wave, self._after_fault, self._asked_for = None, True, arrest.mode or self._asked_for
        self._mode = arrest.mode or self._mode  # no queued command runs before the latch has taken it
        if self._worker:
            self._worker.cancel()
        self._latch.set(arrest)

    async def _out_of_the_way(self) -> None:
        if self._worker and self._worker.cancelling():
            await asyncio.wait([self._worker])

    def _halted(self) -> None:
        self._stream.halted()
        self._halted_at = min(self._halted_at, self._stream.clock.now())

    def _begin_stretch(self, start: int | None) -> None:
        self.stretch_start, self._halted_at, self._gaps = start, math.inf, self._stream.gaps

    @property
    def _samples_lost(self) -> bool:
        return bool(self._stream.failed) or self._stream.gaps > self._gaps

    def _end_stretch(self) -> None:
        if not self._samples_lost:  # or the arrest that follows has to count it
            self.stretch_start = None

    async def settle(self) -> None:
        await self._latch.wait()
        while self._worker and not self._worker.done():
            await asyncio.wait([self._worker])
            await self._latch.wait()
        if error := self.take_fault():
            raise error
        if self._latch.held:
            raise Fault("command", "The controller has not confirmed its stop.")

    async def close(self) -> None:
        """An arrest that is under way is seen through."""
        if self._worker:
            self._worker.cancel()
            await asyncio.wait([self._worker])
        await self._latch.wait()

    async def _work(self, earlier: asyncio.Task[None] | None) -> None:
        try:
            if earlier:
                await asyncio.wait([earlier])
            await self._latch.wait()
            while self._queue and not self._latch.held:
                command = self._queue.popleft()
                if isinstance(command, SetMode):
                    await self._set_mode(command.channel)
                elif isinstance(command, Ramp):
                    await self._ramp(command.target, command.seconds)
                elif isinstance(command, Wave):
                    await self._run_wave(command)
                elif isinstance(command, Spectrum):
                    await self._run_spectrum(command)
                if not self._queue:
                    await self._come_to_rest()
        except Exception as error:
            self._fail(error)

    async def _set_mode(self, channel: Mode) -> None:
        # A Hold may have cut the first one short. A later change of mode may be a stop's, which must not wait.
        first = not (self._mode_is_shown or self._after_fault)
        present = await self._stream.steady_reading(channel) if first else self._stream.reading(channel)
        await self._controller.take_control(channel, present)
        self.taken_at = present if first else self.taken_at
        self._mode = channel
        if first and self._wary and not self._switches:
            # Only the operator can choose the control channel, so try a small, slow move.
            size = MODE_CHECK * self._ranges[channel]
            await self._controller.ramp(present + size, 1.0)
            moved = (await self._stream.steady_reading(channel) - present) / size
            await self._controller.ramp(present, 0.3)
            if not 0.75 < moved < 1.25:
                raise Fault(
                    "mode",
                    f"A small test move changed the {channel} by {100 * moved:.0f} % of what was commanded. Put the "
                    f"controller in {channel} control on its external input, and check the command scale.",
                )
        self._mode_is_shown |= first

    async def _ramp(self, target: float, seconds: float) -> None:
        channel = self._mode or "position"
        start = self._stream.reading(channel)
        await self._controller.ramp(target, seconds)
        await self._stream.catch_up()
        allowed = max(0.1 * abs(target - start), MODE_CHECK * self._ranges[channel])
        allowed += self.slack.get(channel, 0.0) * self._ranges[channel]
        # A wrong scale shows here, before amplitude correction could turn it into an overload.
        if (
            not self._wary
            or self._after_fault
            or self._stream.failed
            or abs(self._stream.reading(channel) - target) <= allowed
        ):
            return
        if abs(await self._stream.steady_reading(channel) - target) > allowed:
            unit = quoting(channel)
            raise Fault(
                "not-following",
                f"The {channel} reads {unit.text(self._stream.reading(channel))} after a ramp to {unit.text(target)}. "
                "Check the pressure, the channel's cable, and its scale in the rig file.",
            )

    async def _run_spectrum(self, spectrum: Spectrum) -> None:
        raise Fault("command", "A spectrum needs a streamed command.")

    async def _run_wave(self, first: Wave) -> None:
        stream, mean = self._stream, first.mean
        self._wave, self._finishing = first, False
        while not self._finishing and stream.count < first.until:
            wave = self._wave
            self._changed.clear()
            self._finish.clear()
            if abs(wave.mean - mean) > MEAN_TOLERANCE * wave.amplitude:
                await self._ramp(mean := wave.mean, 0.1)
            stream.begin_counting(self._mode or "position", mean, wave.amplitude)
            self.steady_from = NEVER if self._changed.is_set() else stream.count + 1
            await self._stretch(replace(wave, mean=mean), first.until - stream.count)
        self._wave = None

    async def _stretch(self, wave: Wave, cycles: int) -> None:
        """Cycle until the count is reached, or a stop or a new mean needs the wave to rest."""
        stream, controller = self._stream, self._controller
        holds, start = wave.hold_at_max or wave.hold_at_min, stream.count
        self._begin_stretch(None if holds else start)
        follower = asyncio.create_task(self._follow_changes(wave, bool(holds)))
        try:
            await (self._by_ramps(wave, cycles) if holds else controller.cycle(wave, cycles, self._finish))
        finally:
            follower.cancel()
        if follower.done() and not follower.cancelled():
            follower.result()
        await stream.catch_up()
        stream.end_counting(True)
        counter, origin = (await controller.status()).counter, controller.counter_origin
        self._end_stretch()
        if not holds and counter is not None and origin is not None and stream.count > start:
            theirs = start + round(counter - origin)
            if theirs != stream.count:
                self.notes.append(
                    f"The controller counted {theirs:,} cycles and the samples show {stream.count:,}."
                )
                stream.count = max(stream.count, theirs)

    async def _follow_changes(self, running: Wave, restart: bool) -> None:
        try:
            while await self._changed.wait() and (wave := self._wave):
                self._changed.clear()
                moved = abs(wave.mean - running.mean) > MEAN_TOLERANCE * wave.amplitude
                if restart or moved or not await self._controller.adjust(wave.amplitude):
                    return
                self._stream.begin_counting(self._mode or "position", running.mean, wave.amplitude)
                await self._stream.catch_up()
                if not self._changed.is_set():
                    self.steady_from = self._stream.count + 2
        finally:
            self._finish.set()

    async def _by_ramps(self, wave: Wave, cycles: int) -> None:
        """Neither controller has a sourced trapezoid, so a triangle with holds is made of ramps."""
        quarter = 0.25 / wave.frequency
        self._ramping_since, self._stream.paused = self._stream.clock.now(), False
        try:
            while cycles > 0 and not self._finish.is_set():
                await self._controller.ramp(wave.mean + wave.amplitude, quarter)
                await asyncio.sleep(wave.hold_at_max)
                await self._controller.ramp(wave.mean - wave.amplitude, 2 * quarter)
                await asyncio.sleep(wave.hold_at_min)
                await self._controller.ramp(wave.mean, quarter)
                cycles -= 1
        finally:
            self._ramping_since, self._stream.paused = None, True
