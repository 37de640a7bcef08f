"""Any controller, through an NI device's output on its external command input. It runs on the inputs' clock."""

import asyncio
import math
import re
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...analysis.base import Array, InputError
from ...config.instruments import ControllerSettings, SamplerSettings
from ...config.rig import FULL_SCALE_VOLTS
from ..machine import Fault, Mode
from ..segments import Segment
from .feeder import Feeder
from .host import PC, Host
from .interfaces import ControllerInfo, ControllerStatus
from .link import WireLog
from .ni import VOLTS, NiDevice
from .pauses import Pauses
from .synthesis import Synthesizer
from .tally import Reckoning

RAMP_SLEW = 50.0
"""V/s. The fastest ramp, which is the one to zero after a fracture."""
QUIET_SECONDS = 1.0
"""After a motion has begun, the lead stays short for so long."""
READBACK_SAMPLES = 50
COMPACT_DAQ = r"cDAQ|NI[ -]9\d{3}"
"""How the names of its chassis and its modules begin."""


class AnalogCommand:
    """It can be given segments once it has been armed."""

    counter_origin = running_since = None
    _feeder: Feeder

    def __init__(self, settings: ControllerSettings, log: WireLog | None = None, host: Host = PC) -> None:
        self._ni, self._settings, self._host = NiDevice(settings, "link", log, host), settings, host
        self._task: Any = None
        self._armed = False
        self._synthesizer = Synthesizer(1, 0, 0)
        self._limits: dict[str, tuple[float, float]] = {}
        self._bounds = (-FULL_SCALE_VOLTS, FULL_SCALE_VOLTS)
        self._scale = 0.0
        self.command_zero: float | None = None
        self.sent_more: Callable[[], None] = lambda: None
        self._faults: list[Fault] = []

    async def open(self) -> ControllerInfo:
        def job() -> str:
            device = self._ni.device
            model = device.product_type
            if re.match(COMPACT_DAQ, model):
                raise InputError(
                    f"{self._ni.name} is a {model}, part of a CompactDAQ. Its inputs and outputs are separate "
                    "modules, so Beachmark cannot stream a command through it. Use an X Series device."
                )
            if not (device.ao_physical_chans.channel_names and device.ao_samp_clk_supported):
                raise InputError(
                    f"{self._ni.name} is a {model}, which has no hardware-timed output, and so cannot stream a "
                    "command. Use a device that has one, such as an X Series."
                )
            return model

        return ControllerInfo(f"{await self._ni.run(job)}, {self._settings.output}", False)

    async def status(self) -> ControllerStatus:
        if self._armed and self._feeder.dead:
            raise self._feeder.dead
        return ControllerStatus()

    async def poll(self) -> dict[str, float]:
        return {}

    def _present_volts(self, sampler: SamplerSettings) -> float:
        """What the output was left at, as the device's own inputs measure it."""
        ni, source = self._ni, self._settings.readback or f"_{self._settings.output}_vs_aognd"
        task = ni.task("readback")
        # A spare input is wired like the others. The internal channel has no terminals to choose.
        wiring = {"terminal_config": ni.terminals(sampler)} if self._settings.readback else {}
        try:
            task.ai_channels.add_ai_voltage_chan(f"{ni.name}/{source}", **wiring, **VOLTS)
            return float(np.median(task.read(READBACK_SAMPLES)))
        except ni.library.errors.DaqError as error:
            raise InputError(
                f"{ni.name} cannot read its output back on {source} ({str(error).splitlines()[0]}), so the first "
                'sample might be a step. Wire the output to a spare input too, and name it: readback = "ai7".'
            ) from None
        finally:
            task.close()

    async def forget_old_tasks(self) -> None:
        """A server keeps those of a process that died, and its output would go on with the inputs' clock."""
        await self._ni.run(lambda: [self._ni.task(purpose).close() for purpose in ("inputs", "output")])

    async def halted_at(self, sent: Reckoning | None, rate: float, died_at: float) -> float:
        """End the command of a process that has died, and say when by the clock that happened.

        NI's own driver ends its tasks with the process. A server goes on with them, and can be asked afterwards.
        """
        ni = self._ni

        def job() -> float:
            if not self._settings.server:
                return died_at
            ni.task("inputs").close()  # which stops the output's clock
            try:
                generated = ni.left_behind("output").out_stream.total_samp_per_chan_generated / rate
            except ni.library.errors.DaqError:  # it has run dry
                return math.inf
            return sent.moment - (sent.output_end or 0.0) + generated if sent else died_at

        return await ni.run(job)

    async def arm(
        self,
        sampler: SamplerSettings,
        count: int,
        limits: dict[str, tuple[float, float]],
        pauses: Pauses,
        acquired: Callable[[], int],
    ) -> None:
        """Get ready to hold the present voltage, from the inputs' first sample on. `acquired` counts those."""
        ni, constants, self._limits = self._ni, self._ni.library.constants, limits
        rate = sampler.rate

        def job() -> None:
            level = float(np.clip(self._present_volts(sampler), *self._bounds))
            self._synthesizer = Synthesizer(rate, level, count)
            task = self._task = ni.task("output")
            task.ao_channels.add_ao_voltage_chan(f"{ni.name}/{self._settings.output}", **VOLTS)
            task.timing.cfg_samp_clk_timing(
                rate, f"/{ni.name}/ai/SampleClock", sample_mode=constants.AcquisitionType.CONTINUOUS
            )
            task.out_stream.regen_mode = constants.RegenerationMode.DONT_ALLOW_REGENERATION
            ni.note(f"> stream {self._settings.output} at {rate:g} Hz, from {level:.4f} V")
            self._feeder = Feeder(
                ni, self._settings, self._host, pauses, self._synthesizer, self._checked, acquired
            )
            self._feeder.wrote = lambda: self.sent_more()
            self._feeder.start(task)

        await self.forget_old_tasks()
        await ni.run(job)
        self._armed = True
        self._feeder.run_in_thread()

    def _checked(self, size: int, before: float) -> Array:
        """The next samples or, if one is beyond the limits or too steep, the last good one held."""
        synthesizer = self._synthesizer
        volts = synthesizer.render(size)
        # A command that a crash left outside the limits may come back, and go no further.
        inside = min(self._bounds[0], before) <= volts.min() and volts.max() <= max(self._bounds[1], before)
        if inside and np.abs(np.diff(volts, prepend=before)).max() <= self._settings.slew / synthesizer.rate:
            return volts
        why = "move faster than its slew limit" if inside else "pass the limits, or 10 V"
        self._faults.append(Fault("limit", f"The command was about to {why}, and was not sent."))
        synthesizer.take_back(synthesizer.made - size, before)
        return synthesizer.render(size)

    def stamps(self, inputs: Array) -> tuple[Array, int]:
        """The cycle of each of these samples of the inputs, and the count at the last."""
        with self._feeder.lock:
            return self._synthesizer.stamps(self._feeder.alignment.outputs(inputs))

    def take_fault(self) -> Fault | None:
        """What made the command stand still, once. It can be given new segments afterwards."""
        return self._faults.pop(0) if self._faults else None

    @property
    def count(self) -> int:
        """The cycles that have been written whole."""
        return self._synthesizer.count

    @property
    def lead(self) -> float:
        return self._feeder.lead

    @property
    def rests(self) -> int:
        return self._feeder.rests

    def reckoning(self, period: float) -> Reckoning:
        feeder, synthesizer = self._feeder, self._synthesizer
        with feeder.lock:
            cycles, end = synthesizer.progress(period)
        moment = feeder.generated_at + (end - feeder.generated) / synthesizer.rate
        return Reckoning(cycles, moment, 1 / period, feeder.seconds_into_task(end))

    def moving_since(self, at: float) -> float | None:
        """The time from which the command had been moving without a rest at this time, by the samples' clock."""
        synthesizer, alignment = self._synthesizer, self._feeder.alignment
        if synthesizer.moving_since is None:
            return None
        now = round(at * synthesizer.rate) - 1
        with self._feeder.lock:
            since = alignment.unbroken_since(synthesizer.moving_since, now)
            ended = (
                not synthesizer.playing and alignment.outputs(np.array([now]))[0] >= synthesizer.still_from
            )
        return None if since is None or ended else since / synthesizer.rate

    def keep_lead_short(self, seconds: float) -> None:
        """While further changes are to be expected. The time counts from when this one arrives."""
        self._feeder.steady_at = self._host.now() + self._feeder.lead + seconds

    def watched(self) -> None:
        """The guard has samples. From now on, a motion lasts only for the allowance after the latest call."""
        self._feeder.watched_at = self._host.now()

    async def take_control(self, channel: Mode, present: float) -> None:
        if self._scale:
            return
        self._scale = getattr(self._settings.command, channel)
        if self.command_zero is None:
            self.command_zero = present - self._synthesizer.level * self._scale
        low, high = (self._volts(end) for end in self._limits.get(channel, (-np.inf, np.inf)))
        self._bounds = (max(low, -FULL_SCALE_VOLTS), min(high, FULL_SCALE_VOLTS))

    def _volts(self, value: float) -> float:
        return (value - (self.command_zero or 0.0)) / self._scale

    async def play(self, segments: Iterator[Segment], quiet: float = QUIET_SECONDS) -> None:
        """Return once they have all gone out. The feeder's thread draws them, a lead ahead of their time."""
        await self._until(lambda: not self._feeder.cut)
        self.keep_lead_short(quiet)
        with self._feeder.lock:
            self._synthesizer.play(part._replace(target=self._volts(part.target)) for part in segments)
        await self.come_to_rest()

    async def _until(self, done: Callable[[], object]) -> None:
        while not done():
            await self.status()
            await asyncio.sleep(0.01)

    async def come_to_rest(self) -> None:
        synthesizer, feeder = self._synthesizer, self._feeder
        await self._until(lambda: not synthesizer.playing and feeder.generated >= synthesizer.still_from)

    async def ramp(self, target: float, seconds: float) -> None:
        shortest = abs(self._volts(target) - self._synthesizer.level) / min(
            RAMP_SLEW, self._settings.slew / 2
        )
        await self.play(iter([Segment(target, max(seconds, shortest))]))

    def finish_cycle(self) -> None:
        """Take back the cycles after the one that is going out, unless they are over in a moment anyway."""
        feeder, synthesizer = self._feeder, self._synthesizer
        with feeder.lock:
            end = synthesizer.end_of_cycle(feeder.generated)
            moving_until = synthesizer.made if synthesizer.playing else synthesizer.still_from
            if feeder.can_cut and end and (moving_until - end) / synthesizer.rate > self._settings.lead:
                feeder.cut = feeder.cut or synthesizer.end_of_cycle

    async def stop(self, now: bool) -> None:
        """What has been written is taken back. On a device that cannot do that, the lead is always short."""
        feeder, synthesizer = self._feeder, self._synthesizer
        with feeder.lock:
            feeder.watched_at = math.inf  # the stop has to be carried out even if the samples are lost
            if synthesizer.playing:
                synthesizer.halt()
            if feeder.can_cut and synthesizer.still_from > feeder.generated:
                feeder.cut = lambda next_sample: next_sample
        await self._until(lambda: not feeder.cut)
        await self.status()

    async def close(self) -> None:
        if self._armed:
            self._feeder.close()
            while self._feeder.alive:
                await asyncio.sleep(0.01)
        await self._ni.close(self._task)
