"""An NI X Series device behind the gRPC stubs that the nidaqmx package ships, wired to an external controller."""

import random
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import grpc
import numpy as np
from nidaqmx._stubs import nidaqmx_pb2, nidaqmx_pb2_grpc

from ...analysis.base import Array, Table
from .bench import UNHURRIED, Bench
from .external import ExternalInput

DEVICE = "Dev1"
TIMEBASE = 100e6  # Hz, which the sample clock divides by a whole number
GLITCH = 3.0  # V. NI gives no size for it.
_DO_NOT_REGENERATE, _CONTINUOUS, _INPUT, _OUTPUT = 10158, 10123, 10100, 10102
_TERMINALS = (-1, 10083, 10078, 10106)  # the default, RSE, NRSE and differential
_STUBS: Any = nidaqmx_pb2


class DaqError(Exception):
    """With NI's code, and its message."""


@dataclass
class _Task:
    name: str
    channels: list[str] = field(default_factory=list)
    rate: float = 0.0
    clock: str = ""
    size: int = 0
    regenerates: bool = True
    running: bool = False
    buffer: Array = field(default_factory=lambda: np.zeros(0))
    moved: int = 0
    error: DaqError | None = None

    @property
    def is_output(self) -> bool:
        return self.channels[:1] == ["ao0"]


class NiEmulator:
    """Each public method with a capital answers the call of that name. A task outlives its client."""

    def __init__(self, bench: Bench, wiring: dict[str, str], mode: str, model: str = "USB-6341") -> None:
        self._bench, self._wiring, self.model = bench, wiring, model
        self.input = ExternalInput(bench, mode)
        self.terminals: list[int] = []
        self.forgets_its_count = False
        """NI does not say that a stopped task still tells how many samples it has generated."""
        self._tasks: dict[str, _Task] = {}
        bench.command = self._command
        bench.listeners.append(self._take)
        self._servicer: Any = Servicer(self, bench)

    def leave_used(self, dice: random.Random) -> None:
        """With a little voltage on its output, and the tasks of a process that died."""
        self.input.volts = dice.uniform(0, 0.3)
        for purpose, channel in (("inputs", "ai0"), ("output", "ao0")):
            name = f"beachmark-{DEVICE}-{purpose}"
            self._tasks[name] = _Task(name, [channel], 1000, size=10, running=dice.random() < 0.5)

    def plug_in_again(self) -> None:
        """A USB device's output glitches as it powers up, and then starts at 0 V."""
        with self._bench.lock:
            self._tasks.clear()
            self._bench.frame.faults.pop("link-lost", None)
            self.input.follow(np.array([GLITCH, 0.0]))

    @property
    def unplugged(self) -> bool:
        return "link-lost" in self._bench.frame.faults

    def hold(self, level: float) -> None:
        self.input.volts = 10 * level / self._bench.frame.ranges[self._bench.frame.mode]

    def server(self) -> grpc.Server:
        server = grpc.server(ThreadPoolExecutor(6))
        nidaqmx_pb2_grpc.add_NiDAQmxServicer_to_server(self._servicer, server)
        return server

    def channel(self, travel: Callable[[], None]) -> "Channel":
        return Channel(self._servicer, travel)

    @property
    def moving(self) -> bool:
        return self.input.moving

    @property
    def seconds_ahead(self) -> float:
        """For which the output would go on, if nothing more were written."""
        return len(output.buffer) / output.rate if (output := self._running(True)) else 0.0

    def may_lag(self, call: str) -> float:
        """As for the other instruments. A write must not hide that the output has already run dry."""
        if call in ("StartTask", "StopTask", "ClearTask"):
            return 0.0
        return min(UNHURRIED, self.seconds_ahead) if self._running(True) else UNHURRIED

    def _running(self, output: bool) -> _Task | None:
        return next((t for t in self._tasks.values() if t.running and t.is_output == output), None)

    def _command(self, times: Array) -> Array:
        volts, task = np.full(len(times), self.input.volts), self._running(True)
        if task and not task.error and self._running(False):
            given, task.buffer = task.buffer[: len(times)], task.buffer[len(times) :]
            task.moved += len(given)
            volts = np.concatenate(
                (given, np.full(len(times) - len(given), given[-1] if len(given) else volts[0]))
            )
            if len(given) < len(times):
                task.error = DaqError(-200290, "The generation has stopped, so as not to repeat old samples.")
        return self.input.follow(np.rint(volts * 3276.8) / 3276.8)

    def _take(self, sensed: Table) -> None:
        task, frame = self._running(False), self._bench.frame
        if not task or task.error or "stall" in frame.faults:
            return
        names = [self._wiring.get(channel) for channel in task.channels]
        columns = [10 * sensed[name] / frame.ranges[name] if name else 0 * sensed["load"] for name in names]
        task.buffer = np.concatenate((task.buffer.reshape(-1, len(names)), np.column_stack(columns)))
        task.moved += len(columns[0])
        if len(task.buffer) > task.size or "overrun" in frame.faults:
            task.error = DaqError(-200279, "The application is not keeping up with the acquisition.")

    def _task(self, request: Any) -> _Task:
        if request.task.name not in self._tasks:
            raise DaqError(-200088, "The task does not exist.")
        return self._tasks[request.task.name]

    def _channel(self, request: Any, known: list[str]) -> None:
        device, _, channel = request.physical_channel.partition("/")
        if device != DEVICE or channel not in known:
            raise DaqError(-200170, "The physical channel does not exist on this device.")
        self._task(request).channels.append(channel)

    def GetSystemInfoAttributeUInt32(self, request: Any) -> dict[str, Any]:
        return {"value": 24}

    def GetDeviceAttributeString(self, request: Any) -> dict[str, Any]:
        if request.device_name != DEVICE:
            raise DaqError(-200220, "The device identifier is invalid.")
        return {"value": {0x631: self.model, 0x231F: f"{DEVICE}/ao0, {DEVICE}/ao1"}[request.attribute_raw]}

    def GetDeviceAttributeBool(self, request: Any) -> dict[str, Any]:
        return {"value": {0x2996: self.model != "USB-6009"}[request.attribute_raw]}

    def CreateTask(self, request: Any) -> dict[str, Any]:
        new = request.session_name not in self._tasks
        self._tasks.setdefault(request.session_name, _Task(request.session_name))
        return {"task": {"name": request.session_name}, "new_session_initialized": new}

    def ClearTask(self, request: Any) -> None:
        del self._tasks[self._task(request).name]

    def GetTaskAttributeString(self, request: Any) -> dict[str, Any]:
        task = self._task(request)
        channels = ", ".join(f"{DEVICE}/{channel}" for channel in task.channels)
        return {"value": {0x1276: task.name, 0x1273: channels}[request.attribute_raw]}

    def GetReadAttributeString(self, request: Any) -> dict[str, Any]:
        return {
            "value": {0x1823: ", ".join(f"{DEVICE}/{name}" for name in self._task(request).channels)}[
                request.attribute_raw
            ]
        }

    def GetChanAttributeInt32(self, request: Any) -> dict[str, Any]:
        kind = _OUTPUT if self._task(request).is_output else _INPUT
        return {"value_raw": {0x187F: kind, 0x695: 10322}[request.attribute_raw]}

    def CreateAIVoltageChan(self, request: Any) -> None:
        if request.terminal_config_raw not in _TERMINALS:
            raise DaqError(-200077, "The terminal configuration is not supported by this device.")
        self.terminals.append(request.terminal_config_raw)
        self._channel(request, [*(f"ai{number}" for number in range(8)), "_ao0_vs_aognd"])

    def CreateAOVoltageChan(self, request: Any) -> None:
        self._channel(request, ["ao0"])

    def CfgSampClkTiming(self, request: Any) -> None:
        task = self._task(request)
        if request.sample_mode_raw != _CONTINUOUS:
            raise DaqError(-200077, "Only continuous tasks are emulated.")
        task.rate, task.clock = TIMEBASE / round(TIMEBASE / request.rate), request.source
        task.size = request.samps_per_chan

    def GetTimingAttributeDouble(self, request: Any) -> dict[str, Any]:
        return {"value": {0x1344: self._task(request).rate}[request.attribute_raw]}

    def SetWriteAttributeInt32(self, request: Any) -> None:
        self._task(request).regenerates = {0x1453: request.value_raw != _DO_NOT_REGENERATE}[
            request.attribute_raw
        ]

    def SetBufferAttributeUInt32(self, request: Any) -> None:
        self._task(request).size = {0x186D: request.value}[request.attribute_raw]

    def StartTask(self, request: Any) -> None:
        task = self._task(request)
        if self._running(task.is_output):
            raise DaqError(-50103, "The resource is reserved by another task.")
        if task.is_output and not len(task.buffer):
            raise DaqError(-200462, "The generation cannot start with an empty buffer.")
        if task.is_output and (task.regenerates or task.clock != f"/{DEVICE}/ai/SampleClock"):
            self._bench.trip("the output was started with regeneration, or on a clock of its own")
        task.running, task.moved = True, 0
        if not task.is_output:
            self._bench.rate = task.rate

    def StopTask(self, request: Any) -> None:
        task = self._task(request)
        error, task.error, task.running, task.buffer = task.error, None, False, np.zeros(0)
        task.moved *= not self.forgets_its_count
        if error:
            raise error

    def GetWriteAttributeUInt64(self, request: Any) -> dict[str, Any]:
        if (task := self._task(request)).error:
            raise task.error
        return {"value": {0x192B: task.moved}[request.attribute_raw]}

    def WriteAnalogF64(self, request: Any) -> dict[str, Any]:
        task, volts = self._task(request), np.array(request.write_array)
        if task.error:
            raise task.error
        if not np.abs(volts).max() <= 10:
            raise DaqError(-200561, "A sample is beyond the range of the output.")
        if len(task.buffer) + len(volts) > task.size:
            raise DaqError(-200292, "The buffer has no room for these samples.")
        task.buffer = np.concatenate((task.buffer, volts))
        return {"samps_per_chan_written": len(volts)}

    def GetReadAttributeUInt64(self, request: Any) -> dict[str, Any]:
        return {"value": {0x192A: self._task(request).moved}[request.attribute_raw]}

    def GetReadAttributeUInt32(self, request: Any) -> dict[str, Any]:
        return {"value": {0x1223: len(self._task(request).buffer)}[request.attribute_raw]}

    def ReadAnalogF64(self, request: Any) -> dict[str, Any]:
        task, count, deadline = (
            self._task(request),
            request.num_samps_per_chan,
            self._bench.clock.now() + request.timeout,
        )
        if not task.rate:  # on demand, which is how the output is read back
            if self._running(False):
                raise DaqError(-50103, "The resource is reserved by another task.")
            volts = self.input.volts + self._bench.frame.random.normal(0, 3e-4, count)
            return {"read_array": volts.tolist(), "samps_per_chan_read": count}
        while len(task.buffer) < count and not task.error:
            if self._bench.clock.now() > deadline:
                raise DaqError(-200284, "The samples asked for have not been acquired.")
            self._bench.wait((count - len(task.buffer) + 1) / task.rate - self._bench.behind)
        if task.error:
            raise task.error
        block, task.buffer = task.buffer[:count], task.buffer[count:]
        return {"read_array": block.T.ravel().tolist(), "samps_per_chan_read": count}


class Servicer:
    """Any call that the device has no answer to is refused, as by a server that lacks it."""

    def __init__(self, device: Any, bench: Bench) -> None:
        self._device, self._bench = device, bench

    def __getattr__(self, call: str) -> Any:
        def answer(request: Any, context: Any) -> Any:
            if self._device.unplugged:
                context.abort(grpc.StatusCode.UNAVAILABLE, "The link is lost.")
            try:
                with self._bench.lock:
                    self._bench.catch_up(self._device.may_lag(call))
                    return getattr(_STUBS, f"{call}Response")(**(getattr(self._device, call)(request) or {}))
            except DaqError as error:
                context.set_trailing_metadata([("ni-error", str(error.args[0]))])
                context.abort(grpc.StatusCode.UNKNOWN, error.args[1])
            except (AttributeError, KeyError):
                context.abort(grpc.StatusCode.UNIMPLEMENTED, call)

        return answer


class _Refusal(grpc.RpcError):
    """It is both the context of a call and, once that is aborted, the error that the client gets."""

    _metadata: tuple[SimpleNamespace, ...] = ()

    def set_trailing_metadata(self, pairs: list[tuple[str, str]]) -> None:
        self._metadata = tuple(SimpleNamespace(key=key, value=value) for key, value in pairs)

    def abort(self, code: grpc.StatusCode, details: str) -> None:
        self.args = code, details
        raise self

    def code(self) -> Any:
        return self.args[0]

    def details(self) -> Any:
        return self.args[1]

    def trailing_metadata(self) -> Any:
        return self._metadata


class Channel:
    """Takes the nidaqmx package's calls straight to the device, with no socket between."""

    def __init__(self, servicer: Servicer, travel: Callable[[], None]) -> None:
        self._servicer, self._travel = servicer, travel

    def unary_unary(self, path: str, **_: Any) -> Any:
        def call(request: Any, metadata: Any = None) -> Any:
            self._travel()
            return getattr(self._servicer, path.rpartition("/")[2])(request, _Refusal())

        return call

    unary_stream = stream_stream = stream_unary = unary_unary
