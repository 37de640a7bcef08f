"""Any controller, through an NI device's output on its external command input.

The output runs on the inputs' sample clock, so its sample n belongs to their sample n. It never
regenerates: if nothing more is written, it stops and keeps its last voltage.
"""

import asyncio
import re
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...analysis.base import Array, InputError
from ...config.instruments import ControllerSettings, SamplerSettings
from ...config.rig import FULL_SCALE_VOLTS
from ..machine import Fault, Mode
from ..segments import Segment
from .host import PC, Host
from .interfaces import ControllerInfo, ControllerStatus
from .link import WireLog
from .ni import VOLTS, NiDevice
from .synthesis import Synthesizer

UNDERFLOW_CODES = (-200290, -200621, -200018, -200016)  # the buffer, or the device's own memory, ran dry
UNDERFLOW = "The command ran dry, because this PC fell behind. Relieve it, or raise lead under [controller]."
RAMP_SLEW = 50.0
"""V/s. The fastest ramp, which is the one to zero after a fracture."""
WRITES_IN_LEAD = 10
"""The buffer is topped up this often within the lead, so that it is always nearly full."""
CLOCK_PATIENCE = 100
"""Top-ups in a row that find no sample gone out. The clock has then stopped."""
READBACK_SAMPLES = 50
COMPACT_DAQ = r"cDAQ|NI[ -]9\d{3}"
"""How the names of its chassis and its modules begin."""


class AnalogCommand:
    """A thread keeps the buffer a little ahead of the device. `_lock` guards the synthesizer."""

    counter_origin = running_since = None

    def __init__(self, settings: ControllerSettings, log: WireLog | None = None, host: Host = PC) -> None:
        self._ni, self._settings = NiDevice(settings, "link", log, host), settings
        self._task: Any = None
        self._stream: Any = None
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._host, self._writing = host, False
        self._synthesizer = Synthesizer(1, 0, 0)
        self._written = np.zeros(1)  # the latest samples, of which some have yet to go out
        self._origin = self._generated = 0  # of the present task; and in all
        self._limits: dict[str, tuple[float, float]] = {}
        self._bounds = (-FULL_SCALE_VOLTS, FULL_SCALE_VOLTS)
        self._scale = self._zero = 0.0
        self._dead: Exception | None = None
        self._faults: list[Fault] = []
        self._ran_dry = False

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
        if self._dead:
            raise self._dead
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

    async def arm(self, sampler: SamplerSettings, count: int, limits: dict[str, tuple[float, float]]) -> None:
        """Get ready to hold the present voltage, from the inputs' first sample on."""
        ni, constants, self._limits = self._ni, self._ni.library.constants, limits
        rate = sampler.rate

        def job() -> None:
            level = float(np.clip(self._present_volts(sampler), *self._bounds))
            self._synthesizer, self._written = Synthesizer(rate, level, count), np.array([level])
            task = self._task = ni.task("output")
            task.ao_channels.add_ao_voltage_chan(f"{ni.name}/{self._settings.output}", **VOLTS)
            task.timing.cfg_samp_clk_timing(
                rate, f"/{ni.name}/ai/SampleClock", sample_mode=constants.AcquisitionType.CONTINUOUS
            )
            task.out_stream.regen_mode = constants.RegenerationMode.DONT_ALLOW_REGENERATION
            task.out_stream.output_buf_size = 4 * self._lead
            self._stream = ni.library.stream_writers.AnalogSingleChannelWriter(task.out_stream, False)
            self._stream.verify_array_shape = False
            ni.note(f"> stream {self._settings.output} at {rate:g} Hz, from {level:.4f} V")
            self._start_task()

        await self.forget_old_tasks()
        await ni.run(job)
        self._writing = True
        self._host.thread("command", self._keep_ahead)

    @property
    def _lead(self) -> int:
        return max(2, round(self._settings.lead * self._synthesizer.rate))

    def _start_task(self) -> None:
        self._origin = self._generated = self._synthesizer.made
        self._write(self._lead)
        self._task.start()

    def _checked(self, size: int) -> Array:
        """The next samples or, if one is beyond the limits or too steep, the last good one held."""
        synthesizer, before = self._synthesizer, float(self._written[-1])
        volts = synthesizer.render(size)
        # A command that a crash left outside the limits may come back, and go no further.
        inside = min(self._bounds[0], before) <= volts.min() and volts.max() <= max(self._bounds[1], before)
        if inside and np.abs(np.diff(volts, prepend=before)).max() <= self._settings.slew / synthesizer.rate:
            return volts
        why = "move faster than its slew limit" if inside else "pass the limits, or 10 V"
        self._faults.append(Fault("limit", f"The command was about to {why}, and was not sent."))
        synthesizer.halt(synthesizer.made - size, before)
        return synthesizer.render(size)

    def _write(self, size: int) -> None:
        with self._lock:
            volts = self._checked(size)
        try:
            self._stream.write_many_sample(volts, self._settings.timeout)
        except Exception:
            with self._lock:
                self._synthesizer.halt(self._synthesizer.made - size, float(self._written[-1]))
            raise
        self._written = np.append(self._written, volts)[-2 * self._lead :]
        self._ni.note(f"> {size} samples, {volts.min():.4f} to {volts.max():.4f} V")

    def _top_up(self) -> None:
        errors = self._ni.library.errors
        try:
            self._generated = self._origin + self._task.out_stream.total_samp_per_chan_generated
            if (size := self._generated + self._lead - self._synthesizer.made) > 0:
                self._write(size)
        except errors.DaqError as error:
            if error.error_code not in UNDERFLOW_CODES:
                raise
            self._recover()

    def _recover(self) -> None:
        """Start again at the voltage that the output stopped at, so that the specimen can be unloaded."""
        synthesizer, errors = self._synthesizer, self._ni.library.errors
        try:
            self._generated = self._origin + self._task.out_stream.total_samp_per_chan_generated
        except errors.DaqError:
            self._generated = synthesizer.made
        unsent = int(np.clip(synthesizer.made - self._generated, 0, len(self._written) - 1))
        self._written = self._written[: len(self._written) - unsent]
        with self._lock:
            synthesizer.halt(synthesizer.made - unsent, float(self._written[-1]))
            self._note_underflow()
        self._ni.note(f"! underflow at {synthesizer.level:.4f} V")
        try:
            self._task.stop()
        except errors.DaqError as error:
            if error.error_code not in UNDERFLOW_CODES:
                raise
        self._start_task()

    def _note_underflow(self) -> None:
        if not self._ran_dry:
            self._faults.append(Fault("underflow", UNDERFLOW))
        self._ran_dry = True

    def _keep_ahead(self) -> None:
        idle = 0
        try:
            with self._ni.errors_as_faults():
                while not self._closing.is_set():
                    before = self._generated
                    self._top_up()
                    idle = idle + 1 if 0 < before == self._generated else 0
                    if idle > CLOCK_PATIENCE:
                        raise Fault(
                            "link", "The device's clock has stopped, and the command stays where it is."
                        )
                    self._host.sleep(self._settings.lead / WRITES_IN_LEAD)
        except Exception as error:
            self._dead = error
        finally:
            self._writing = False

    def stamps(self, indices: Array) -> tuple[Array, int]:
        with self._lock:
            if indices[-1] > self._synthesizer.made:
                self._note_underflow()
            return self._synthesizer.stamps(indices)

    def take_fault(self) -> Fault | None:
        """What made the command stand still, once. It can be given new segments afterwards."""
        return self._faults.pop(0) if self._faults else None

    @property
    def count(self) -> int:
        """The cycles that have been written whole."""
        return self._synthesizer.count

    def moving_since(self, at: float) -> float | None:
        """The time from which the command had been moving at this time, by the samples' clock."""
        synthesizer = self._synthesizer
        if synthesizer.moving_since is None or (
            not synthesizer.playing and at * synthesizer.rate >= synthesizer.still_from
        ):
            return None
        return synthesizer.moving_since / synthesizer.rate

    async def take_control(self, channel: Mode, present: float) -> None:
        if self._scale:
            return
        self._scale = getattr(self._settings.command, channel)
        self._zero = present - self._synthesizer.level * self._scale
        low, high = (self._volts(end) for end in self._limits.get(channel, (-np.inf, np.inf)))
        self._bounds = (max(low, -FULL_SCALE_VOLTS), min(high, FULL_SCALE_VOLTS))

    def _volts(self, value: float) -> float:
        return (value - self._zero) / self._scale

    async def play(self, segments: Iterator[Segment]) -> None:
        """Return once they have all gone out. The writer's thread draws them, a lead ahead of their time."""
        with self._lock:
            self._synthesizer.play(part._replace(target=self._volts(part.target)) for part in segments)
        await self.come_to_rest()

    async def come_to_rest(self) -> None:
        while self._synthesizer.playing or self._generated < self._synthesizer.still_from:
            await self.status()
            await asyncio.sleep(0.01)

    async def ramp(self, target: float, seconds: float) -> None:
        shortest = abs(self._volts(target) - self._synthesizer.level) / min(
            RAMP_SLEW, self._settings.slew / 2
        )
        await self.play(iter([Segment(target, max(seconds, shortest))]))

    async def stop(self, now: bool) -> None:
        """What has been written still goes out. A ramp that follows need not wait for that."""
        with self._lock:
            if self._synthesizer.playing:
                self._synthesizer.halt()
        await self.status()

    async def close(self) -> None:
        self._closing.set()
        while self._writing:
            await asyncio.sleep(0.01)
        await self._ni.close(self._task)
