"""A rehearsal through a rig's own driver: the real drivers against their emulators, on a virtual clock."""

from dataclasses import dataclass
from typing import Any

from ..config.rig import parse_rig
from ..config.testfile import Test
from ..daq.drivers.link import WireLog
from ..daq.drivers.rig_machine import RigMachine
from ..daq.machine import NEVER, Arrest, Block, Command, MachineInfo, Stop
from .emulators.rig import EmulatedRig
from .emulators.wires import EmulatedHost, address

AFTERWARDS = 5.0
"""Seconds for which the frame is left to itself, before the truth is taken."""
CREEP = 0.5
"""In mm/s. An actuator that is faster is moving. The last bit of a 16-bit command can drive it at a third of this."""


@dataclass(frozen=True)
class EmulatedFrame:
    """What the frame really did, whatever the samples or the record say."""

    position_min_mm: float
    position_max_mm: float
    load_N: float
    mode: str
    moving: bool
    tripped: str | None
    """Why its own controller has switched the hydraulics off, if it has."""
    broken: bool


class Rehearsal:
    """Run its `machine` with `host.run`."""

    def __init__(
        self, kind: str, test: Test, seed: int = 0, speed: float | None = None, polled: bool = False
    ) -> None:
        self.test, self.host = test, EmulatedHost(speed)
        self.emulator = self.host.rig = EmulatedRig(kind, test, seed, polled, self.host)
        self.rig_file = "# A rehearsal. These instruments were emulated.\n" + self.emulator.description(
            address
        )
        self.rig = parse_rig(self.rig_file)

    def machine(self, log: WireLog | None = None) -> RigMachine:
        return _RehearsedRig(self, log)

    def stop_begins(self) -> None:
        self.emulator.bench.advance()
        self.emulator.bench.frame.timetable.stop_begins()

    def truth(self) -> EmulatedFrame:
        """Once the run has ended."""
        frame, last_part = self.emulator.bench.frame, 0.5
        self._leave_alone(AFTERWARDS - last_part)
        before = frame.true["position"]
        self._leave_alone(last_part)
        creeping = abs(frame.true["position"] - before) > CREEP * last_part
        moving = bool(self.emulator.controller.moving or creeping)
        return EmulatedFrame(
            *frame.travel, frame.true["load"], frame.mode, moving, frame.trip, frame.specimen.broken
        )

    def _leave_alone(self, seconds: float) -> None:
        self.host.sleep(seconds)
        self.emulator.bench.advance()


class _RehearsedRig(RigMachine):
    """It tells the emulator when the stop begins, and keeps the specimen in the record for a resume."""

    def __init__(self, rehearsal: Rehearsal, log: WireLog | None) -> None:
        super().__init__(rehearsal.rig, rehearsal.test, log, host=rehearsal.host)
        self._rehearsal = rehearsal

    async def open(self, saved: dict[str, Any] | None = None, count: int = 0) -> MachineInfo:
        if saved:
            self._rehearsal.emulator.restore(saved["rehearsal"], count)
        # These instruments are new, so no counter of theirs follows on.
        return await super().open(saved and {"at_rest": True}, count)

    async def read(self, horizon: int = NEVER) -> Block:
        if pause := self._rehearsal.emulator.bench.frame.faults.pop("pause", None):
            self._rehearsal.host.sleep(pause.lasts)
        return await super().read(horizon)

    def send(self, command: Command) -> None:
        if isinstance(command, Stop) and command.final:
            self._rehearsal.stop_begins()
        super().send(command)

    def arrest(self, arrest: Arrest) -> None:
        if arrest.final:
            self._rehearsal.stop_begins()
        super().arrest(arrest)

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"rehearsal": self._rehearsal.emulator.snapshot()}
