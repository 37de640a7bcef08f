"""An NI device's watchdog timer and its first digital line, which holds a controller's interlock closed."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import grpc
from nidaqmx._stubs import nidaqmx_pb2_grpc

from .bench import PROMPT, Bench
from .dead_man import Interlock
from .ni import DEVICE, Channel, DaqError, NiEmulator, Servicer

LINES = [f"{DEVICE}/port0/line{number}" for number in range(8)]
WIRED = LINES[0]
WITHOUT_WATCHDOG = ("USB-6009", "USB-6211")
LONGEST = (2**32 - 1) * 8e-9
"""Seconds, about 34: what the timer of a USB-6453 can count."""
_LOW, _RESET_TIMER = 10214, 0
_PRODUCT_TYPE, _DO_LINES, _TASK_NAME, _EXPIRED = 0x631, 0x2322, 0x1276, 0x21A8


@dataclass
class _Watchdog:
    name: str
    seconds: float
    takes_line_low: bool = False
    runs_out_at: float = math.inf
    """In the frame's time. It is infinite until the task is started."""


class NiWatchdog:
    """Each public method with a capital answers the call of that name. Other calls go to the `rest` of the device."""

    def __init__(self, bench: Bench, interlock: Interlock, rest: NiEmulator | None) -> None:
        self._interlock, self._rest = interlock, rest
        self.model = rest.model if rest else "USB-6341"
        self._lines: dict[str, str | None] = {}
        """Of each task but the watchdog's: the digital line that it drives."""
        self._watchdog: _Watchdog | None = None
        self._high = self._locked = self._unplugged = False
        self._servicer: Any = Servicer(self, bench)

    def __getattr__(self, call: str) -> Any:
        return getattr(self._rest, call)

    @property
    def unplugged(self) -> bool:
        return self._unplugged or bool(self._rest and self._rest.unplugged)

    def unplug(self) -> None:
        """From the PC only. It has its own supply, and its timer goes on."""
        self._unplugged = True

    def server(self) -> grpc.Server:
        server = grpc.server(ThreadPoolExecutor(6))
        nidaqmx_pb2_grpc.add_NiDAQmxServicer_to_server(self._servicer, server)
        return server

    def channel(self, travel: Callable[[], None]) -> Channel:
        return Channel(self._servicer, travel)

    def may_lag(self, call: str) -> float:
        return self._rest.may_lag(call) if self._rest else PROMPT

    def _expired(self) -> bool:
        """The device stays locked until that is cleared, even when the task has gone."""
        if (watchdog := self._watchdog) and self._interlock.now >= watchdog.runs_out_at:
            self._locked, watchdog.runs_out_at = True, math.inf
            self._high &= not watchdog.takes_line_low
        return self._locked

    def _drive_contact(self) -> None:
        watchdog = self._watchdog
        until = watchdog.runs_out_at if watchdog and watchdog.takes_line_low else math.inf
        self._interlock.opens_at = until if self._high else -math.inf

    def _its_watchdog(self, request: Any) -> _Watchdog | None:
        self._expired()
        return self._watchdog if self._watchdog and self._watchdog.name == request.task.name else None

    def _require_watchdog(self, request: Any) -> _Watchdog:
        if not (watchdog := self._its_watchdog(request)):
            raise DaqError(-200635, "The task is not a watchdog's.")
        return watchdog

    def _start_timer(self, watchdog: _Watchdog) -> None:
        watchdog.runs_out_at = self._interlock.now + watchdog.seconds
        self._drive_contact()

    def GetSystemInfoAttributeUInt32(self, request: Any) -> dict[str, Any]:
        return {"value": 24}

    def GetDeviceAttributeString(self, request: Any) -> dict[str, Any]:
        if request.device_name != DEVICE:
            raise DaqError(-200220, "The device identifier is invalid.")
        if self._rest and request.attribute_raw != _DO_LINES:
            return self._rest.GetDeviceAttributeString(request)
        return {"value": {_PRODUCT_TYPE: self.model, _DO_LINES: ", ".join(LINES)}[request.attribute_raw]}

    def CreateTask(self, request: Any) -> dict[str, Any]:
        name = request.session_name
        answer = {"task": {"name": name}, "new_session_initialized": name not in self._lines}
        self._lines.setdefault(name, None)
        return self._rest.CreateTask(request) if self._rest else answer

    def CreateWatchdogTimerTaskEx(self, request: Any) -> dict[str, Any]:
        if self.model in WITHOUT_WATCHDOG:
            raise DaqError(-200662, "This device has no watchdog timer.")
        if not 0 < request.timeout <= LONGEST:
            raise DaqError(-200668, "The watchdog's time-out is out of range.")
        if self._watchdog and self._watchdog.name != request.session_name:
            raise DaqError(-50103, "The resource is reserved by another task.")
        new = self._watchdog is None
        self._watchdog = self._watchdog or _Watchdog(request.session_name, request.timeout)
        return {"task": {"name": request.session_name}, "new_session_initialized": new}

    def GetTaskAttributeString(self, request: Any) -> dict[str, Any]:
        if self._rest and not self._its_watchdog(request):
            return self._rest.GetTaskAttributeString(request)
        return {"value": {_TASK_NAME: request.task.name}[request.attribute_raw]}

    def CfgWatchdogDOExpirStates(self, request: Any) -> None:
        if request.channel_names not in LINES:
            raise DaqError(-200170, "The physical channel does not exist on this device.")
        wired_low = (request.channel_names, list(request.expir_state_array)) == (WIRED, [_LOW])
        self._require_watchdog(request).takes_line_low = wired_low

    def StartTask(self, request: Any) -> None:
        if watchdog := self._its_watchdog(request):
            self._locked = False  # NI's example says that starting the task clears an expiry too
            self._start_timer(watchdog)
        elif self._rest:
            self._rest.StartTask(request)

    def ControlWatchdogTask(self, request: Any) -> None:
        watchdog = self._require_watchdog(request)
        if request.action_raw != _RESET_TIMER:
            self._locked = False
        elif self._locked:
            raise DaqError(-200644, "A watchdog that has expired cannot be reset.")
        elif watchdog.runs_out_at < math.inf:
            self._start_timer(watchdog)

    def GetWatchdogAttributeBool(self, request: Any) -> dict[str, Any]:
        if self._require_watchdog(request).runs_out_at == math.inf and not self._locked:
            raise DaqError(-200983, "The property can be read only while the task runs.")
        return {"value": {_EXPIRED: self._locked}[request.attribute_raw]}

    def CreateDOChan(self, request: Any) -> None:
        if request.lines not in LINES:
            raise DaqError(-200170, "The physical channel does not exist on this device.")
        if request.lines in self._lines.values():
            raise DaqError(-200587, "The digital line is reserved by another task.")
        self._lines[request.task.name] = request.lines

    def WriteDigitalLines(self, request: Any) -> dict[str, Any]:
        if self._expired():
            raise DaqError(-200678, "The write failed, because the watchdog has expired.")
        if self._lines[request.task.name] == WIRED:
            self._high = any(request.write_array)
            self._drive_contact()
        return {"samps_per_chan_written": 1}

    def ClearTask(self, request: Any) -> None:
        """A line keeps its level when its task is cleared."""
        if self._its_watchdog(request):
            self._watchdog = None
            self._drive_contact()
            return
        self._lines.pop(request.task.name, None)
        if self._rest:
            self._rest.ClearTask(request)
