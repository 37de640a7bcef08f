"""NI-DAQmx devices, on this PC or behind NI's gRPC Device Server, and their inputs as a sampler."""

import contextlib
import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...analysis.base import Array, InputError
from ...config.instruments import Instrument, SamplerSettings
from ...config.rig import FULL_SCALE_VOLTS
from ..machine import Fault
from .host import PC, Host
from .link import WireLog
from .samplers import BLOCK_SECONDS, OVERRUN

OVERRUN_CODES = (-200279, -200361)  # the buffer, or the device's own memory, overflowed
BUFFER_ALLOWANCES, LEAST_BUFFER_SECONDS = 2, 10
"""The buffer outlasts a pause that is allowed, and the catching up after it."""
LONGEST_BLOCK = 0.25
"""Seconds. The guard sees the first samples after a pause at once, and a gRPC message stays below its limit."""
VOLTS = {"min_val": -FULL_SCALE_VOLTS, "max_val": FULL_SCALE_VOLTS}
_TERMINALS = {
    "default": "DEFAULT",
    "differential": "DIFF",
    "pseudo-differential": "PSEUDO_DIFF",
    "rse": "RSE",
    "nrse": "NRSE",
}


class NiDevice:
    """One user's way to a device. `cause` is the cause of the faults that it raises."""

    def __init__(self, settings: Instrument, cause: str, log: WireLog | None, host: Host) -> None:
        try:
            import nidaqmx.stream_readers
            import nidaqmx.stream_writers
            import nidaqmx.system

            self._grpc = host.open_channel(settings.server, settings.timeout) if settings.server else None
        except ImportError:
            raise InputError('NI-DAQmx needs the extra "ni": pip install ".[ni]".') from None
        if not re.fullmatch(r"[\w-]+", settings.resource):
            raise InputError('NI-DAQmx needs a resource like "Dev1". Correct the rig file.')
        self.library: Any = nidaqmx
        self.name, self._cause, self._log = settings.resource, cause, log
        self._thread = host.worker("ni-daqmx")

    def _options(self) -> Any:
        return self._grpc and self.library.GrpcSessionOptions(self._grpc, "")

    @cached_property
    def device(self) -> Any:
        return self.library.system.Device(self.name, grpc_options=self._options())

    def task(self, purpose: str) -> Any:
        return self._fresh(purpose, self.library.Task)

    def watchdog(self, seconds: float) -> Any:
        return self._fresh("watchdog", partial(self.library.system.WatchdogTask, self.name, timeout=seconds))

    def _task_name(self, purpose: str) -> str:
        return f"beachmark-{self.name}-{purpose}"

    def left_behind(self, purpose: str) -> Any:
        """The task that a server keeps of a process that died."""
        name = self._task_name(purpose)
        return self.library.Task(name, grpc_options=self.library.GrpcSessionOptions(self._grpc, name))

    def _fresh(self, purpose: str, make: Callable[..., Any]) -> Any:
        name = self._task_name(purpose)
        if not self._grpc:
            return make(name)
        # A server keeps the task of a process that died, and with it the device.
        options = self.library.GrpcSessionOptions(self._grpc, name)
        make(name, grpc_options=options).close()
        return make(name, grpc_options=options)

    def terminals(self, sampler: SamplerSettings) -> Any:
        return self.library.constants.TerminalConfiguration[_TERMINALS[sampler.terminals]]

    def note(self, text: str) -> None:
        if self._log:
            self._log(f"{self.name} {text}")

    @contextlib.contextmanager
    def errors_as_faults(self) -> Iterator[None]:
        try:
            yield
        except self.library.errors.Error as error:
            self.note(f"! {error!r}")
            if getattr(error, "error_code", None) in OVERRUN_CODES:
                raise Fault(*OVERRUN) from None
            if isinstance(
                error, (self.library.errors.DaqNotFoundError, self.library.errors.DaqNotSupportedError)
            ):
                message = (
                    "This rig needs the NI-DAQmx runtime, which is not on this PC. "
                    "Install it from National Instruments."
                )
                raise Fault(self._cause, message) from None
            remedy = "Check the cable, and the device's name in NI MAX."
            raise Fault(self._cause, f"NI-DAQmx: {str(error).splitlines()[0]} {remedy}") from None

    async def run(self, job: Callable[[], Any]) -> Any:
        with self.errors_as_faults():
            return await self._thread.run(job)

    async def close(self, task: Any) -> None:
        if task is not None:
            with contextlib.suppress(Fault):
                await self.run(task.close)
        self._thread.close()


class NiDaqmx:
    def __init__(self, settings: SamplerSettings, log: WireLog | None = None, host: Host = PC) -> None:
        self._ni, self._settings = NiDevice(settings, "sampler", log, host), settings
        self._task: Any = None
        self._reader: Any = None
        self._inputs = 0
        self.allowance = 0.0

    async def open(self) -> str:
        return await self._ni.run(lambda: self._ni.device.product_type)

    async def start(self, inputs: list[str]) -> None:
        ni, rate, constants = self._ni, self._settings.rate, self._ni.library.constants
        if not all(re.fullmatch(r"ai\d+", name) for name in inputs):
            raise InputError('NI-DAQmx needs inputs like "ai0". Correct the rig file.')
        terminals = ni.terminals(self._settings)

        def job() -> None:
            if self._task is not None:
                self._task, old = None, self._task
                old.close()
            task = self._task = ni.task("inputs")
            for name in inputs:
                task.ai_channels.add_ai_voltage_chan(f"{ni.name}/{name}", terminal_config=terminals, **VOLTS)
            task.timing.cfg_samp_clk_timing(
                rate,
                sample_mode=constants.AcquisitionType.CONTINUOUS,
                samps_per_chan=int(max(BUFFER_ALLOWANCES * self.allowance, LEAST_BUFFER_SECONDS) * rate),
            )
            if abs((actual := task.timing.samp_clk_rate) / rate - 1) > 1e-3:
                raise InputError(
                    f'{ni.name} samples at {actual:g} Hz, not {rate:g}. Write rate = "{actual:g} Hz".'
                )
            self._reader = ni.library.stream_readers.AnalogMultiChannelReader(task.in_stream)
            self._reader.verify_array_shape = False
            task.start()

        self._inputs = len(inputs)
        ni.note(f"> sample {', '.join(inputs)} ({terminals.name}) at {rate:g} Hz")
        await ni.run(job)

    def acquired(self) -> int:
        """The samples since the start. It is for a thread, and waits for the answer."""
        if (task := self._task) is None:
            raise Fault("sampler", "The sampler is being started.")
        with self._ni.errors_as_faults():
            return task.in_stream.total_samp_per_chan_acquired

    async def read(self) -> Array:
        def job() -> Array:
            rate, waiting = self._settings.rate, self._task.in_stream.avail_samp_per_chan
            count = max(1, round(BLOCK_SECONDS * rate), min(waiting, round(LONGEST_BLOCK * rate)))
            volts = np.empty((self._inputs, count))
            self._reader.read_many_sample(volts, count, self._settings.timeout)
            self._ni.note(f"< {count} samples")
            return volts.T

        return await self._ni.run(job)

    async def close(self) -> None:
        await self._ni.close(self._task)
