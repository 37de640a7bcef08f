"""Moving a rig that is not yet trusted, and keeping what its samples show."""

import contextlib
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ...analysis.base import Table, join
from ...config.rig import POLL_RATE, Rig
from ...config.testfile import Test
from ...daq.drivers.host import PC, Host
from ...daq.drivers.link import WireLog
from ...daq.drivers.rig_machine import RigMachine
from ...daq.machine import NEVER, Block, Command, Fault, MachineInfo, Mode, SetMode, Wave
from ..inbox import OperatorInbox
from ..safety.causes import ending_of
from ..safety.custody import Custody
from ..safety.guard import OF_ANY_RIG, Guard
from ..safety.lookout import Lookout
from ..safety.mounting import Mounting
from ..safety.state import FrameState, Motion
from ..safety.unloading import Footing
from ..safety.words import words
from ..script import Status

GENTLE = 0.3
"""Of a load-controlled test's peak: enough to measure a scale by, and harmless if that is wrong threefold."""
SLOW_HERTZ, POLLED_HERTZ = 2.0, 0.15
SETTLE_SECONDS = 0.3


class Failed(Exception):
    """The rig failed a check, for the reason in the message."""


class NotTried(Exception):
    """The check does not apply here, for the reason in the message."""


class LeftOut(NotTried):
    """The check does apply, and has yet to be shown."""


@dataclass
class Evidence:
    """What the report draws."""

    traces: dict[str, tuple[str, Table]] = field(default_factory=dict)
    """By title: a channel, and samples."""
    response: list[tuple[float, float]] = field(default_factory=list)
    """The share of the commanded amplitude that was reached at each frequency."""


def trial_load(test: Test) -> float:
    """The furthest that the dummy is loaded: well within its elastic range."""
    load = max(test.envelope()["load"], key=abs)
    return GENTLE * load if test.mode == "load" else load


def slow_hertz(rig: Rig) -> float:
    return min(SLOW_HERTZ, rig.sampler.rate / 100) if rig.sampler else POLLED_HERTZ


class _NoBooks:
    """Commissioning keeps no record of a test. Its checks keep their own evidence."""

    def seen(self, *_: object, **__: object) -> None:
        return None

    commanded = log = judged = stopping = seen


class Trial:
    def __init__(
        self,
        rig: Rig,
        test: Test,
        log: WireLog | None,
        inbox: OperatorInbox,
        ask: Callable[[str], Awaitable[bool]] | None,
        host: Host = PC,
    ) -> None:
        """`ask` puts a question to the person at the rig, if there is one."""
        self.rig, self.test, self.inbox, self.ask, self._log = rig, test, inbox, ask, log
        self.evidence, self._host = Evidence(), host
        self.cue: Callable[[str | None], None] = lambda _: None
        """Tells that person what to do at this moment, and with None that the moment has passed."""
        self.slow_hertz = slow_hertz(rig)
        self.machine = self._new_machine()
        self.info = MachineInfo(rig.name, rig.simulated, {})
        self.mode: Mode = test.mode
        self.noise: dict[str, float] = {}
        self.rest: float | None = None
        """The command at which the frame was found, once it has been moved."""
        self.frame = FrameState(Motion.NOT_MOVED)
        self.last_words = words(self.frame)
        """Its state, as the latest stop left it."""
        self.block = Block({}, 0, False)
        self._custody = self._new_custody()

    def _new_machine(self) -> RigMachine:
        return RigMachine(
            self.rig, self.test, self._log, trial_hertz=max(self.slow_hertz, self.test.hertz), host=self._host
        )

    def _new_custody(self) -> Custody:
        limits = self.test.limits.within(self.rig.limits)
        guard = Guard(limits, self.info.ranges, self.test.channels, OF_ANY_RIG)
        lookout = Lookout(guard, Status(), Mounting(load_sign=1))
        return Custody(self.machine, Footing(self.info), lookout, self.inbox, self._host, _NoBooks())

    async def open(self) -> None:
        self.info = await self.machine.open()
        self._custody = self._new_custody()
        self.mode = "load" if self.info.switches_mode else self.test.mode

    async def reopen(self) -> None:
        await self.machine.close()
        self.machine, self.rest = self._new_machine(), None
        await self.open()

    @property
    def channels(self) -> list[str]:
        """Those that the dummy's test relies on. Others may be unplugged."""
        return [name for name in self.info.ranges if name in self.test.channels and name != "potential"]

    @property
    def level(self) -> float:
        """How far the channel in control may go."""
        load, specimen = trial_load(self.test), self.test.specimen
        return load if self.mode == "load" else load / specimen.area / (specimen.modulus or np.inf)

    def wave(self, hertz: float, cycles: int = NEVER, share: float = 1.0) -> Wave:
        """All on one side of zero, where grips have no play."""
        until = min(self.block.count + cycles, NEVER)
        return Wave(
            "sine", (self.rest or 0) + 0.55 * self.level, 0.45 * share * abs(self.level), hertz, until=until
        )

    async def read(self) -> Table:
        self.block = (await self._custody.look()).block
        return self.block.samples

    def send(self, command: Command) -> None:
        self._custody.send(command)

    async def watch(self, until: Callable[[], object]) -> Table:
        parts = [await self.read()]
        while not until():
            parts.append(await self.read())
        return join(parts)

    @property
    def now(self) -> float:
        return float(self.block.samples["time"][-1])

    async def wait(self, seconds: float) -> Table:
        """From a fresh block on."""
        await self.read()
        return await self.go_on(seconds)

    async def go_on(self, seconds: float) -> Table:
        """With no gap after the last samples, since a gap in a wave would look like a step."""
        end = self.now + max(seconds, 0 if self.rig.sampler else 3 / POLL_RATE)
        return await self.watch(lambda: self.now >= end)

    async def do(self, *commands: Command) -> Table:
        for command in commands:
            self.send(command)
        return await self.watch(lambda: not self.block.busy)

    async def readings(self) -> dict[str, float]:
        samples = await self.wait(SETTLE_SECONDS)
        return {name: float(np.nanmean(samples[name])) for name in self.channels}

    async def take_control(self) -> Table:
        present = (await self.readings())[self.mode]
        # A controller that takes absolute targets has a zero of its own, whatever the sampler reads.
        self.rest = (
            (await self.machine.panel()).get(self.mode, present) if self.info.switches_mode else present
        )
        self._found_at(self.rest)
        samples = await self.do(SetMode(self.mode))
        if not self.info.switches_mode:
            self._found_at(self.machine.taken_at)
        return samples

    def _found_at(self, level: float) -> None:
        self.rest, supervisor = level, self._custody.supervisor
        supervisor.footing = replace(supervisor.footing, found_at=(self.mode, level))

    async def finish(self) -> str:
        """Have the supervisor take the frame back to the command at which it was found, and disconnect."""
        try:
            if self.rest is not None:
                why = ending_of(Fault("operator", "The checks have ended."))
                self.frame = FrameState(Motion.MAY_BE_MOVING)  # until the supervisor says otherwise
                self.frame = await self._custody.bring_to_rest(why)
                self.last_words, self.rest = words(self.frame), None
            elif self._custody.supervisor.mode is None:
                self.machine.stand_down()  # nothing was moved
            return self.last_words
        finally:
            with contextlib.suppress(Fault):
                await self.machine.close()
