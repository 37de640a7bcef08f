"""An MTS or any other controller, through a Keysight generator on its external command input.

The generator makes counted bursts of at most 0.4 s, or one cycle if that is longer. It has no
watchdog, so this is what bounds how long the frame cycles on after the PC dies. Between bursts
its output rests at the offset.
"""

import asyncio
import math
from collections.abc import Callable

from ...config.instruments import ControllerSettings
from ...config.rig import FULL_SCALE_VOLTS
from ..machine import Fault, Mode, Wave
from .host import PC, Host
from .interfaces import ControllerInfo, ControllerStatus
from .link import Link, WireLog
from .pauses import NOTICED
from .scpi import forget_errors, identify, require_no_error
from .tally import Reckoning

BURST_SECONDS = 0.4
STRAIN_BURST_CYCLES = 2  # so that a life criterion stops the frame within five cycles
TRIGGER_MARGIN = 0.008
"""Seconds, beside two ticks of the clock. A trigger inside a burst is ignored."""
OFFSET_STEP = 0.02  # V
FADE_STEPS = 25
HURRIED_HERTZ = 20.0
"""A faded burst keeps the generator's least amplitude, which still moves an actuator whose specimen has broken."""


class ExternalCommand:
    counter_origin = None

    def __init__(
        self,
        settings: ControllerSettings,
        log: WireLog | None = None,
        link: Link | None = None,
        host: Host = PC,
    ) -> None:
        self._link, self._settings = link or Link(settings, "link", log, host=host), settings
        self._host = host
        self._least = self._scale = self._offset = self._volts = 0.0
        self.command_zero: float | None = None
        self.triggered: Reckoning | None = None
        """Of the latest wave."""
        self.sent_more: Callable[[], None] = lambda: None
        self._mode: Mode | None = None
        self._since: float | None = None
        self._burst_end = 0.0
        self._unbroken_until = 0.0
        """If the next burst has begun by then, the rest before it counts as no pause."""

    @property
    def running_since(self) -> float | None:
        now = self._host.now()
        if self._since is None or now > self._burst_end + 0.03:
            return None
        # A trigger that is late leaves the frame at rest, which must not be taken for a fault.
        return self._since if now < self._unbroken_until else now

    async def open(self) -> ControllerInfo:
        identity = await identify(self._link, "link", "332[12]|33[56]", "Keysight 33220A or 33500")
        await forget_errors(self._link)
        return ControllerInfo(identity, False)

    async def status(self) -> ControllerStatus:
        await require_no_error(self._link, "command", "generator")
        return ControllerStatus()

    async def poll(self) -> dict[str, float]:
        return {}

    async def take_control(self, channel: Mode, present: float) -> None:
        """Adopt whatever the generator puts out now: `*RST` or a new offset would be a step."""
        if self._mode:
            return
        link = self._link
        # This changes what the generator displays, not its output; until then it would give double.
        await link.write("OUTP:LOAD INF", "VOLT:UNIT VPP")
        if await link.number("OUTP:LOAD?") < 1e6:
            raise Fault(
                "command", "The generator did not accept OUTP:LOAD INF, and would double its voltage."
            )
        if await link.number("OUTP?"):
            self._offset, self._volts = await link.number("VOLT:OFFS?"), await link.number("VOLT?")
            self._least = await link.number("VOLT? MIN")
            await self._fade()
            if await link.number("BURS:STAT?"):
                self._burst_end = self._host.now() + await link.number("BURS:NCYC?") / await link.number(
                    "FREQ?"
                )
        await link.write("TRIG:SOUR BUS", "FUNC SIN", "BURS:MODE TRIG", "BURS:PHAS 0", "BURS:STAT ON")
        await link.write("OUTP:POL NORM")  # it turns the wave over about the offset, which stays
        found = self._offset  # `present` was read at this, and a small one is about to be taken away
        if self.command_zero is None:  # or a test has done so, and even a small offset is its command
            await self._hold_widest_range()
        await link.write("VOLT MIN")
        self._volts = self._least = await link.number("VOLT?")
        await self.status()
        await link.write("OUTP ON")
        self._scale = getattr(self._settings.command, channel)
        self._mode = channel
        if self.command_zero is None:
            self.command_zero = present - found * self._scale

    async def _hold_widest_range(self) -> None:
        """Held attenuators cap the voltage, and switching them breaks the output. So set them once, at 0 V."""
        link = self._link
        if abs(self._offset) <= OFFSET_STEP:
            self._offset = 0.0
            await link.write(
                "OUTP OFF", "VOLT:RANG:AUTO ON", "VOLT:OFFS 0.00000", "VOLT MAX", "VOLT:RANG:AUTO OFF"
            )
        elif await link.number("VOLT:RANG:AUTO?"):
            raise Fault(
                "command",
                f"The generator gives {self._offset:.3g} V and is autoranging, which could jolt the frame. Bring "
                "its offset to zero by hand first.",
            )

    def _to_volts(self, value: float, amplitude: float = 0.0) -> float:
        volts = (value - (self.command_zero or 0.0)) / self._scale
        if not abs(volts) + amplitude / self._scale <= FULL_SCALE_VOLTS:
            raise Fault("limit", "The command would exceed 10 V, and was not sent.")
        return volts

    async def ramp(self, target: float, seconds: float) -> None:
        start, end = self._offset, self._to_volts(target)
        if abs(end) + self._volts / 2 > FULL_SCALE_VOLTS:  # the last wave's amplitude counts, even at rest
            await self._fade()
        began = self._host.now()
        # With no time given the specimen has broken, and larger steps load nothing.
        fewest = math.ceil(abs(end - start) / (OFFSET_STEP if seconds else 10 * OFFSET_STEP))
        steps = max(1, fewest, min(int(100 * seconds), math.ceil(abs(end - start) / 0.0005)))
        for step in range(1, steps + 1):
            if (late := self._host.now() - began - seconds * step / steps) > NOTICED:
                began += late  # after a pause of the PC, the ramp goes on at its own rate
            await asyncio.sleep(max(0.002, began + seconds * step / steps - self._host.now()))
            self._offset = start + (end - start) * step / steps
            await self._link.write(f"VOLT:OFFS {self._offset:.5f}")
        await self.status()

    async def _burst_over(self) -> None:
        await asyncio.sleep(max(0.0, self._burst_end - self._host.now()))

    async def cycle(self, wave: Wave, cycles: int, finish: asyncio.Event) -> None:
        link, self.triggered = self._link, None
        self._to_volts(wave.mean, wave.amplitude)
        await self._burst_over()
        self._volts = 2 * wave.amplitude / self._scale
        if self._volts < self._least:
            message = f"The wave needs {self._volts:.3g} V, and the generator's least is {self._least:.3g} V."
            raise Fault("command", f"{message} Use a smaller command scale.")
        shape = ["FUNC SIN"] if wave.shape == "sine" else ["FUNC RAMP", "FUNC:RAMP:SYMM 50"]
        await link.write(*shape, f"FREQ {wave.frequency:.6f}", f"VOLT {self._volts:.5f}")
        longest, size = max(1, int(BURST_SECONDS * wave.frequency)), 0
        longest = min(longest, STRAIN_BURST_CYCLES) if self._mode == "strain" else longest
        while cycles > 0 and not finish.is_set():
            if size != min(longest, cycles):
                size = min(longest, cycles)
                await link.write(f"BURS:NCYC {size}")
                await self.status()
            sent = self._host.now()
            self._since, self._burst_end = self._since or sent, sent + size / wave.frequency
            before = self.triggered.cycles if self.triggered else 0
            self.triggered = Reckoning(before + size, self._burst_end, wave.frequency)
            self.sent_more()
            await link.write("*TRG")
            await self.status()  # its reply shows that the trigger has arrived
            arrived = self._host.now()
            if arrived > self._unbroken_until:
                self._since = arrived
            self._unbroken_until = sent + (size + 0.5) / wave.frequency + 0.03
            self._burst_end = arrived + size / wave.frequency + TRIGGER_MARGIN + 2 * self._host.tick
            cycles -= size
            await self._burst_over()
        self._since = None

    async def adjust(self, amplitude: float) -> bool:
        return False

    async def _fade(self) -> None:
        """A burst cannot be cut short without a step, so its amplitude is taken away instead."""
        start = self._volts
        for step in range(1, FADE_STEPS + 1 if start > self._least else 0):
            self._volts = start + (self._least - start) * step / FADE_STEPS
            await self._link.write(f"VOLT {self._volts:.5f}")
            await asyncio.sleep(0.003)

    async def stop(self, now: bool) -> None:
        self._since = None
        await (self._fade() if now else self._burst_over())
        if self._burst_end > self._host.now() + BURST_SECONDS:  # one slow cycle
            await self._link.write(f"FREQ {HURRIED_HERTZ:.6f}")
        await self.status()

    async def close(self) -> None:
        await self._link.close()
