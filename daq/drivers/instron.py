"""Instron 8500 and 8800 controllers, by the commands that the ISIS stress rigs use."""

import asyncio
import contextlib
import math

from ...config.instruments import ControllerSettings
from ..machine import Fault, Mode, Wave
from .host import PC, Host
from .interfaces import ControllerInfo, ControllerStatus
from .link import Link, WireLog

CHANNELS = {"position": 1, "load": 2, "strain": 3}
FAULTS = {
    1: "the actuator is at its travel limit",
    2: "the amplifier is too hot",
    3: "the emergency stop is pressed",
    4: "it reports an invalid status",
    5: "it reports an invalid status",
    6: "the emergency stop is pressed",
    7: "the oil is too hot",
    8: "the oil level is low",
    9: "the pump motor is too hot",
    10: "the oil pressure is too high",
    11: "the oil pressure is too low",
    12: "the manifold or pump is blocked",
    13: "the oil level is low",
    14: "the manifold pressure is low",
}
_TYPES = {"position": 3, "load": 2, "strain": 4}
_RELATIVE, _ABSOLUTE = 0, 3
_CYCLING = (1, 2, 3, 8, 9)  # running, holding, finishing, sweeping or dwelling
_RAMPING = (1, 6)
"""A ramp that has arrived does not say that it has stopped. It says that it holds, until it is told to stop."""
MARKER = ("Q307,2", r"\d+,\d+")
LATE_SECONDS = 5.0
"""By which a ramp or a last cycle may outlast its time."""
ABORTS, ABORT_SECONDS = 3, 0.3
"""How often an abort is sent, and how long each may take to show. A controller that falls silent may miss one."""
AMPLITUDE_STEP = 0.08  # the largest relative change of a running wave at once


def fault_in(word: int) -> str | None:
    return FAULTS.get(word >> 9 & 15) or ("the actuator is off" if word & 8 else None)


class Instron:
    name = "Instron 8500/8800"

    def __init__(
        self,
        settings: ControllerSettings,
        log: WireLog | None = None,
        link: Link | None = None,
        host: Host = PC,
    ) -> None:
        self._link = link or Link(settings, "link", log, MARKER, host=host)
        self._pace, self._host = settings.pace, host
        self._ranges: dict[str, float] = {}
        self._mode = "position"
        self._known: dict[str, float] = {}
        self._amplitude = 0.0
        self._since: float | None = None
        self.counter_origin: float | None = None
        self.zeros: dict[str, float] = {}
        """What its own channels read without load or strain. Its readings and our targets are counted from there."""

    @property
    def running_since(self) -> float | None:
        """While the start is on its way, and `_since` is infinite, the wave has run for no time."""
        return self._since and min(self._since, self._host.now())

    def expect_leftovers(self) -> None:
        """A process that died may have left the reply to its last question unread."""
        self._link.lose_step()

    async def open(self) -> ControllerInfo:
        link, gauge_length = self._link, None
        for name, channel in CHANNELS.items():
            kind = (await link.query(f"Q307,{channel}", like_marker=True)).rpartition(",")[2]
            if not kind.isdigit():
                raise Fault("link", "The instrument does not answer like an Instron. Check its address.")
            if int(kind) != _TYPES[name]:
                continue
            scale = await link.number(f"Q308,{channel}") * (1 if name == "load" else 1000)
            if name == "strain":
                gauge_length = await link.number("Q340,3")
                scale = scale / gauge_length if gauge_length > 0 else 0
            if scale > 0:
                self._ranges[name] = scale
        return ControllerInfo(self.name, True, self._ranges, gauge_length)

    async def status(self) -> ControllerStatus:
        word, wave, quarters, channel = [
            int(await self._link.number(q)) for q in ("Q22", "Q200", "Q210", "Q300")
        ]
        mode = next((name for name, number in CHANNELS.items() if number == channel), None)
        return ControllerStatus(fault_in(word), wave in _CYCLING, quarters / 4, mode)

    async def poll(self) -> dict[str, float]:
        return {
            name: scale * await self._link.number(f"Q134,{CHANNELS[name]},0") - self.zeros.get(name, 0.0)
            for name, scale in self._ranges.items()
        }

    async def _write(self, command: str) -> None:
        """Waveform settings in quick succession trip the hydraulics."""
        paced = command.startswith("C2") and command[2].isdigit()
        await self._link.write(*self._bracketed(command), pace=self._pace * paced)

    def _bracketed(self, command: str) -> tuple[str, ...]:
        """Any write outside this bracket trips the hydraulics."""
        return "P909,1", "C904,0", command, "P909,0"

    async def _start_ramp(self, channel: int) -> None:
        await self._write("C1,1")

    async def _stop_ramp(self) -> None:
        await self._write("C1,0")

    async def _set(self, setting: str, value: float, places: int = 0, *, remember: bool = False) -> None:
        """Settings get no reply, so each is read back. One that did not take is never sent again."""
        if remember and self._known.get(setting) == value:
            return
        text = f"{value:.{places}f}"
        await self._write(f"C{setting},{text}")
        found = await self._link.number(f"Q{setting}")
        if not math.isclose(found, float(text), rel_tol=1e-3, abs_tol=1e-5):
            raise Fault("command", f"The controller was sent C{setting},{text} but holds {found:g}.")
        self._known[setting] = value

    def _fraction(self, value: float) -> float:
        if not abs(fraction := value / self._ranges[self._mode]) <= 1:
            raise Fault(
                "limit", f"A {self._mode} of {value:g} is beyond the transducer's range, and was not sent."
            )
        return fraction

    async def take_control(self, channel: Mode, present: float) -> None:
        if await self._link.number("Q300") != CHANNELS[channel]:
            await self._set("300", CHANNELS[channel])
        self._mode = channel

    async def _wait_until_still(self, question: str, moving: tuple[int, ...], seconds: float) -> None:
        deadline = self._host.now() + seconds
        while True:
            late = self._host.now() > deadline  # before the question, since the PC may pause after it
            if await self._link.number(question) not in moving:
                return
            if late:
                raise Fault(
                    "command", f"The controller is still moving when it should have stopped ({question})."
                )
            await asyncio.sleep(0.05 if seconds < LATE_SECONDS + 2 else 0.2)

    async def ramp(self, target: float, seconds: float) -> None:
        channel, seconds = CHANNELS[self._mode], max(seconds, 0.05)
        await self._set(f"2,{channel}", _ABSOLUTE)
        await self._set(f"4,{channel}", self._fraction(target + self.zeros.get(self._mode, 0.0)), 8)
        await self._set(f"86,{channel}", seconds, 4)
        await self._stop_ramp()
        await self._start_ramp(channel)
        await asyncio.sleep(seconds)
        await self._wait_until_still("Q1", _RAMPING, 0.01 * seconds + LATE_SECONDS)
        await self._stop_ramp()

    async def cycle(self, wave: Wave, cycles: int, finish: asyncio.Event) -> None:
        channel, self.counter_origin = CHANNELS[self._mode], None
        self._fraction(abs(wave.mean) + wave.amplitude)
        await self._set(f"201,{channel}", ("sine", "triangle").index(wave.shape), remember=True)
        await self._set(f"202,{channel}", wave.frequency, 8, remember=True)
        await self._set(f"203,{channel}", self._fraction(wave.amplitude), 8)
        await self._set("209", 2**29, remember=True)
        await self._set(f"2,{channel}", _RELATIVE)
        for command in ("C200,0", "C212,0", "C213,3", "C214,0"):
            await self._write(command)
            await self._link.query("Q200")  # shows that it has been taken in
        await self._set("212", 2)
        self.counter_origin = (
            await self._link.number("Q210") / 4
        )  # so that the journal has it before the start
        await asyncio.sleep(1)
        self._amplitude, origin = wave.amplitude, await self._link.number("Q210") / 4
        if not finish.is_set():
            self.counter_origin, self._since = origin, math.inf
            await self._write("C200,1")
            await self._link.query("Q200")
            self._since = self._host.now()
        # The counter is not known to stop the wave, so we do, in the middle of the last cycle.
        while not finish.is_set():
            left = (cycles - 0.6 - (await self._link.number("Q210") / 4 - origin)) / wave.frequency
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(max(left, 0) if left < 0.5 else min(left / 2, 60)):
                    await finish.wait()
            if left < 0.5:
                break
        await self._finish_wave(wave.period)

    async def _finish_wave(self, seconds: float) -> None:
        self._since = None
        await self._write("C200,4")
        await self._wait_until_still("Q200", _CYCLING, seconds + LATE_SECONDS)
        await self._set(f"2,{CHANNELS[self._mode]}", _ABSOLUTE)

    async def _abort(self) -> None:
        """A stop moves nothing, so it is the one command that is sent again."""
        self._since = None
        for attempts_left in reversed(range(ABORTS)):
            await self._write("C200,0")
            await self._stop_ramp()
            try:
                await self._wait_until_still("Q200", _CYCLING, ABORT_SECONDS)
                await self._wait_until_still("Q1", _RAMPING, ABORT_SECONDS)
                break
            except Fault as fault:
                if fault.cause != "command" or not attempts_left:
                    raise
        await self._set(f"2,{CHANNELS[self._mode]}", _ABSOLUTE)

    async def adjust(self, amplitude: float) -> bool:
        if self.running_since is None:
            return False
        start, steps = self._amplitude, math.ceil(abs(amplitude / self._amplitude - 1) / AMPLITUDE_STEP)
        for step in range(1, steps + 1):
            self._amplitude = start + (amplitude - start) * step / steps
            await self._set(f"203,{CHANNELS[self._mode]}", self._fraction(self._amplitude), 8)
        return True

    async def stop(self, now: bool) -> None:
        if now:
            await self._abort()
        else:
            frequency = await self._link.number(f"Q202,{int(await self._link.number('Q300'))}")
            await self._finish_wave(1 / max(frequency, 1e-4))

    async def pressure_off(self) -> None:
        """ISIS's panic stop. It also locks the panel's On button, so that is unlocked again."""
        await self._set("23", 0)
        await self._write("C23,1")

    async def close(self) -> None:
        await self._link.close()
