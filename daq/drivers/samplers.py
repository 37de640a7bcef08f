"""The Keysight U2500A series and NI-DAQmx devices."""

import asyncio
import contextlib
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ...analysis.base import Array, InputError
from ...config.rig import FULL_SCALE_VOLTS, SamplerSettings
from ..machine import Fault
from .link import Link, WireLog

BLOCK_SECONDS = 0.02
OVERRUN = ("overrun", "The sampler overran, and samples were lost. Lower its rate, or relieve the PC.")


class KeysightU2500:
    def __init__(
        self, settings: SamplerSettings, log: WireLog | None = None, link: Link | None = None
    ) -> None:
        self._link, self._rate = link or Link(settings, "sampler", log), settings.rate
        self._order: list[int] = []

    async def open(self) -> str:
        return await self._link.query("*IDN?", like_marker=True)

    async def start(self, inputs: list[str]) -> None:
        if not set(inputs) <= {"101", "102", "103", "104"} or self._rate != round(self._rate):
            raise InputError(
                "A U2500A has the inputs 101 to 104, and a rate in whole Hz. Correct the rig file."
            )
        # The instrument interleaves by input number, whatever order they are enabled in.
        self._order, chosen = [sorted(inputs).index(name) for name in inputs], ",".join(sorted(inputs))
        await self._link.write(
            "STOP",
            "ROUT:ENAB OFF,(@101:104)",
            f"ROUT:ENAB ON,(@{chosen})",
            f"ROUT:CHAN:RANG 10,(@{chosen})",
            f"ROUT:CHAN:POL BIP,(@{chosen})",
            f"ACQ:SRAT {self._rate:.0f}",
            f"WAV:POIN {max(1, round(BLOCK_SECONDS * self._rate))}",
            "RUN",
        )

    async def read(self) -> Array:
        while (state := await self._link.query("WAV:STAT?")) != "DATA":
            if state == "OVER":
                raise Fault(*OVERRUN)
            await asyncio.sleep(BLOCK_SECONDS / 3)
        data = await self._link.query_block("WAV:DATA?")
        if len(data) % (2 * len(self._order)):
            raise Fault("sampler", "The sampler sent a block that does not hold whole samples.")
        codes = np.frombuffer(data, "<i2").reshape(-1, len(self._order))
        return codes[:, self._order] * (FULL_SCALE_VOLTS / 32768)

    async def close(self) -> None:
        if self._order:
            with contextlib.suppress(Fault):
                await self._link.write("STOP")
        await self._link.close()


class NiDaqmx:
    _OVERRUN_CODES = (-200279, -200361)  # the buffer, or the device's own memory, overflowed

    def __init__(self, settings: SamplerSettings, log: WireLog | None = None) -> None:
        try:
            import nidaqmx.system
        except ImportError:
            raise InputError('The ni-daqmx sampler needs the extra "ni": pip install ".[ni]".') from None
        self._library: Any = nidaqmx
        self._settings, self._thread = settings, ThreadPoolExecutor(1, "ni-daqmx")
        self._task: Any = None
        self._inputs = 0

    async def _run(self, job: Callable[[], Any]) -> Any:
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, job)
        except self._library.errors.Error as error:
            if getattr(error, "error_code", None) in self._OVERRUN_CODES:
                raise Fault(*OVERRUN) from None
            remedy = "Check that the NI-DAQmx runtime is installed, and the device's name in NI MAX."
            raise Fault("sampler", f"NI-DAQmx: {str(error).splitlines()[0]} {remedy}") from None

    async def open(self) -> str:
        return await self._run(lambda: self._library.system.Device(self._settings.resource).product_type)

    async def start(self, inputs: list[str]) -> None:
        device, rate = self._settings.resource, self._settings.rate
        if not all(re.fullmatch(r"ai\d+", name) for name in inputs) or not re.fullmatch(r"[\w-]+", device):
            raise InputError(
                'NI-DAQmx needs a resource like "Dev1" and inputs like "ai0". Correct the rig file.'
            )

        def job() -> float:
            task = self._task = self._library.Task()
            for name in inputs:
                task.ai_channels.add_ai_voltage_chan(f"{device}/{name}", min_val=-10.0, max_val=10.0)
            continuous = self._library.constants.AcquisitionType.CONTINUOUS
            task.timing.cfg_samp_clk_timing(rate, sample_mode=continuous, samps_per_chan=int(10 * rate))
            task.start()
            return task.timing.samp_clk_rate

        self._inputs = len(inputs)
        if abs((actual := await self._run(job)) / rate - 1) > 1e-3:
            raise InputError(
                f'{device} samples at {actual:g} Hz, not {rate:g}. Write rate = "{actual:g} Hz".'
            )

    async def read(self) -> Array:
        def job() -> Any:
            count = max(
                1, round(BLOCK_SECONDS * self._settings.rate), self._task.in_stream.avail_samp_per_chan
            )
            return self._task.read(number_of_samples_per_channel=count, timeout=self._settings.timeout)

        return np.reshape(await self._run(job), (self._inputs, -1)).T

    async def close(self) -> None:
        if self._task:
            with contextlib.suppress(Fault):
                await self._run(self._task.close)
        self._thread.shutdown(wait=False)
