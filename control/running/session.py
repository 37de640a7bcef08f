"""One run's traffic: commands to the machine, and its samples to the guard, the record and the displays."""

import asyncio
import json
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np

from ...config.specimen import Limits
from ...config.testfile import Test
from ...daq.assembler import Assembler, Cycles, hold_columns
from ...daq.clock import Clock
from ...daq.machine import (
    NEVER,
    Block,
    Command,
    Level,
    Machine,
    MachineInfo,
    Mode,
    SetMode,
    Spectrum,
    Stop,
    Wave,
)
from ...daq.record.model import Event, Record
from ...daq.record.recorder import Recorder
from ..desk import Change, Desk
from ..methods import build_method
from ..monitor import Monitor
from ..safety.guard import Guard
from ..safety.hindsight import Hindsight
from ..safety.mounting import Mounting
from ..script import Ask, CrackRows, Keep, Note, Observation, Result, Script
from .heating import Heating

WAITING_SECONDS = 0.02
"""Between two blocks while a person is awaited, so that the simulator does not spin."""


class Session:
    def __init__(
        self,
        test: Test,
        machine: Machine,
        info: MachineInfo,
        recorder: Recorder,
        record: Record,
        rig_limits: Limits | None,
        desk: Desk,
        monitor: Monitor,
        clock: Clock,
    ) -> None:
        self.clock = clock
        self.test, self.machine, self.info = test, machine, info
        self.recorder, self.desk, self.monitor = recorder, desk, monitor
        self.method = build_method(test, record.state.get("method", {}), record.cycles)
        self._mounting = Mounting(test.load_sign)
        self.heating = Heating(test, record.state.get("heat", {}), self.method.status, self._mounting)
        self._rig_limits = rig_limits
        self.guard = Guard(self._limits(), info.ranges, test.needed_channels)
        self.hindsight = Hindsight(self.guard.watch)
        self.trips = sum(event.kind == "judged" for event in record.events)
        self._assembler = Assembler(record.meta.get("area_mm2"))
        holds = [hold for stage in test.stages for hold in (stage.hold_at_max, stage.hold_at_min) if hold]
        self._shortest_hold = min(holds, default=0)
        self.mode: Mode | None = None
        """The channel in control. None until the frame has been touched."""
        self.guarding, self.cycling = True, False
        self._time_origin = self.time = float(record.state.get("time", 0.0))
        self.count = info.count
        monitor.meta, monitor.status, monitor.count = record.meta, self.method.status, info.count
        monitor.test, monitor.limits, monitor.channels = test, self.guard.watch.limits, set(info.ranges)

    def _limits(self) -> dict[str, tuple[float, float]]:
        """Each holds for a channel both with and without its zero, so that a zero never hides a real load."""
        limits, zeros = self.test.limits.within(self._rig_limits), self.info.zeros
        return {
            name: (low - min(zeros.get(name, 0), 0), high - max(zeros.get(name, 0), 0))
            for name, (low, high) in limits.items()
            if name in self.info.ranges
        }

    def take(self, change: Change) -> None:
        self.test = self.monitor.test = change.test
        self.monitor.test_file = change.test_file
        self.guard.watch.limits = self.monitor.limits = self._limits()
        self.method.change(change.test, change.cycles)
        data = {
            "test_file": change.test_file,
            "by": change.by,
            "changes": list(map(asdict, change.differences)),
        }
        self.log(Note("change", f"{change.by} changed {'; '.join(map(str, change.differences))}", data))
        self.commit(now=True)

    async def play(self, script: Script[Result], between: Callable[[], None] | None = None) -> Result:
        """Carry out a script's actions. Whenever it waits, call `between` and read the machine."""
        seen: Any = None
        while True:
            try:
                action = script.send(seen)
            except StopIteration as end:
                return end.value
            if action is None:
                self.commit()
                if between:
                    between()
                seen = await self.observe()
                if self.desk.question:
                    await asyncio.sleep(WAITING_SECONDS)
            elif isinstance(action, Note):
                self.log(action)
            elif isinstance(action, Ask):
                self.desk.ask(action)
            elif isinstance(action, Keep):
                self.recorder.add_samples(action.samples)
                self.monitor.add_samples(action.samples)
            elif isinstance(action, CrackRows):
                self.recorder.add_crack(action.rows)
                self.monitor.add_crack(action.rows)
            else:
                self.send(action)

    def send(self, command: Command) -> None:
        self.machine.send(self._mounting.to_frame(command, self.mode))
        if isinstance(command, SetMode):
            self.mode = self.monitor.mode = command.channel
        elif isinstance(command, Wave | Spectrum):
            self.monitor.period, self.monitor.thermal_strain = (
                command.period,
                self._mounting.thermal.get("strain", 0.0),
            )
            self.monitor.paces.clear()
        elif isinstance(command, Stop) and command.now:
            self.method.status.settled_from = NEVER
        self.guard.commanded(command, self.mode)
        values = {key: value for key, value in vars(command).items() if key != "points" and value != NEVER}
        words = ", ".join(f"{k} {v:.6g}" if isinstance(v, float) else f"{k} {v}" for k, v in values.items())
        name = type(command).__name__
        self.log(
            Note(
                "level" if isinstance(command, Level) else "command",
                f"{name}: {words}",
                {"command": name, **values},
            )
        )

    def log(self, note: Note, cycle: int | None = None) -> Event:
        clock = (
            {}
            if note.kind in ("command", "level")
            else {"clock": datetime.now(UTC).isoformat("T", "seconds")}
        )
        event = Event(
            self.time, self.count if cycle is None else cycle, note.kind, note.message, note.data | clock
        )
        self.recorder.add_event(event)
        self.monitor.add_event(event)
        return event

    def state(self) -> dict[str, Any]:
        state = {
            "method": asdict(self.method.state),
            "heat": asdict(self.heating.state),
            "machine": self.machine.snapshot(),
        }
        # A copy, because the writer's thread reads it while the method goes on.
        return json.loads(json.dumps(state | {"count": self.count, "time": self.time, "clock": time.time()}))

    def commit(self, *, now: bool = False) -> None:
        self.recorder.commit(self.state, now=now)

    async def observe(self) -> Observation:
        """Read one block, record it and guard it."""
        status, monitor = self.method.status, self.monitor
        raw = await self.machine.read(status.horizon)
        block = self._on_the_tests_clock(self._mounting.from_frame(raw))
        self.time, self.count = float(block.samples["time"][-1]), block.count
        self.cycling = block.busy and self.guard.watch.cycling
        monitor.samples_now = raw.samples
        self.hindsight.add(block.samples)
        cycles = self._assembler.add(block.samples, block.count)
        if len(cycles):
            self._keep(cycles)
        for note in block.notes:
            self.log(Note("warning", note, {"code": "machine"}))
        monitor.count, monitor.time, monitor.updated = self.count, self.time, time.monotonic()
        if self.guarding:
            self.guard.check(block, cycles.rows, status, raw.samples)
            self.heating.check(block.samples)
            monitor.temperature = (
                float(block.samples["temperature"][-1]) if "temperature" in block.samples else None
            )
            if self.recorder.fault:
                raise self.recorder.fault
        answer = self.desk.take_answer() if self.guarding else None
        return Observation(
            self.time, block.count, block.busy, block.steady_from, cycles.rows, block.samples, answer
        )

    def _on_the_tests_clock(self, block: Block) -> Block:
        """A machine's clock starts again when a test is resumed."""
        if not self._time_origin:
            return block
        since = None if block.running_since is None else block.running_since + self._time_origin
        samples = block.samples | {"time": block.samples["time"] + self._time_origin}
        return replace(block, samples=samples, running_since=since)

    def _keep(self, cycles: Cycles) -> None:
        status = self.method.status
        # Cycles after the stop was decided belong to the record, but not to the life.
        unsettled = (cycles.rows["cycle"] < status.settled_from) | (not self.guarding)
        cycles.rows["settling"] = unsettled.astype(np.float64)
        if status.label:
            cycles.rows.update(status.label(cycles))
        if self._shortest_hold:
            cycles.rows.update(hold_columns(cycles, self.test.stress_area, self._shortest_hold))
        self.recorder.add_cycles(cycles, status.near_stop)
        self.monitor.add_cycles(cycles)
