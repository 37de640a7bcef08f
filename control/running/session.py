"""One run's books: what was commanded and measured goes to the record and the displays."""

import asyncio
import json
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, cast

import numpy as np

from ...analysis.base import Table
from ...analysis.failure.evidence import Evidence, Verdict
from ...config.quoting import quote_as_changed
from ...config.specimen import Limits
from ...config.testfile import Test
from ...daq.assembler import Cycles, hold_columns
from ...daq.clock import Clock
from ...daq.machine import (
    NEVER,
    Command,
    Fault,
    Level,
    Machine,
    MachineInfo,
    SetMode,
    Spectrum,
    Stop,
    Wave,
)
from ...daq.record.fields import EventData
from ...daq.record.model import Event, Record
from ...daq.record.recorder import Recorder
from ...daq.record.trips import trip_data, trip_table
from ..inbox import Change, OperatorInbox
from ..monitor import Monitor
from ..safety.custody import Custody
from ..safety.findings import Findings
from ..safety.lookout import Lookout, Sight
from ..safety.mounting import Mounting
from ..safety.supervisor import Supervisor
from ..script import (
    Ask,
    Choose,
    CrackRows,
    Ending,
    Keep,
    Method,
    Note,
    Observation,
    Result,
    Script,
    StepBegins,
    StopRules,
)
from .choosing import Chooser
from .guarding import footing_of, guard_of, limits_of, require_possible
from .heating import Heating
from .lapses import GOES_ON, Lapses
from .stopping import stop_note

WAITING_SECONDS = 0.02
"""Between two blocks while a person is awaited, so that the simulator does not spin."""
CHOOSING_SECONDS = 0.002
"""The same while a function is at work, which is usually soon done."""


class Session:
    def __init__(
        self,
        test: Test,
        method: Method,
        machine: Machine,
        info: MachineInfo,
        recorder: Recorder,
        record: Record,
        rig_limits: Limits | None,
        inbox: OperatorInbox,
        monitor: Monitor,
        clock: Clock,
        chooser: Chooser | None = None,
    ) -> None:
        self.clock, self.chooser = clock, chooser
        self.test, self.machine, self.info = test, machine, info
        self.recorder, self.inbox, self.monitor = recorder, inbox, monitor
        self.method = method
        self.mounting = Mounting(test.load_sign)
        self.heating = Heating(test, record.state.get("heat", {}), self.method.status, self.mounting)
        self._rig_limits = rig_limits
        self.guard = guard_of(test, info, rig_limits)
        self.lapses = Lapses(machine, record.state.get("count", 0), record.unseen)
        self.restarts = [event for event in record.events if event.kind == GOES_ON]
        self.on_news: Callable[[], None] = lambda: None
        """Called at each command and each turn of a stop, before the frame has had time to answer."""
        self._trips = sum(event.kind == "judged" for event in record.events)
        holds = [hold for stage in test.stages for hold in (stage.hold_at_max, stage.hold_at_min) if hold]
        self._shortest_hold = min(holds, default=0)
        self.time, self.count, self.cycling = float(record.state.get("time", 0.0)), info.count, False
        lookout = Lookout(
            self.guard, self.method.status, self.mounting, record.meta.get("area_mm2"), self.time
        )
        self.custody = Custody(machine, footing_of(test, info), lookout, inbox, clock, self)
        self.rows_since: list[Table] | None = None
        """The cycles that have finished, for as long as a new stop rule is going through the earlier ones."""
        self._choosing = False
        self._stopped_in: int | None = None
        self._logged: list[Ending] = []
        self._saved_stop: tuple[Ending | None, bool] | None = None
        monitor.meta, monitor.status, monitor.count = record.meta, self.method.status, info.count
        monitor.test, monitor.limits, monitor.channels = test, self.guard.watch.limits, set(info.ranges)
        monitor.require_possible = self._require_possible
        if chooser:
            chooser.require_possible = self._require_possible

    def _require_possible(self, test: Test) -> None:
        """Any thread may call it."""
        require_possible(test, self.machine, self.info, self._rig_limits, self.guard)

    def take(self, change: Change, rules: StopRules | None) -> None:
        self.test = self.monitor.test = change.test
        self.monitor.test_file = change.test_file
        quote_as_changed(change.test_file)
        self.guard.watch.limits = self.monitor.limits = limits_of(self.test, self.info, self._rig_limits)
        self.method.change(change.test, rules)
        # The format gave this kind a list under `changes` before entries took that key for their fields.
        listed: Any = list(map(asdict, change.differences))
        data: EventData = {"test_file": change.test_file, "by": change.by, "changes": listed}
        self.log(Note("change", f"{change.by} changed {'; '.join(map(str, change.differences))}", data))
        self.commit(now=True)

    async def play(self, script: Script[Result], between: Callable[[], None] | None = None) -> Result:
        """Carry out a script's actions. Whenever it waits, call `between` and read the machine."""
        seen: Any = None
        self._choosing = False  # an answer that came during a hold waits until it is asked for again
        while True:
            try:
                action = script.send(seen)
            except StopIteration as end:
                return end.value
            if action is None:
                self.commit()
                if between:
                    between()
                seen = await self._observe_for_a_script()
            elif isinstance(action, StepBegins):
                await self._begin_step(action, between)
            elif isinstance(action, Choose):
                self._choose(action)
            elif isinstance(action, Note):
                self.log(action)
            elif isinstance(action, Ask):
                self.inbox.ask(action)
            elif isinstance(action, Keep):
                self.recorder.add_samples(action.samples, action.table)
                self.monitor.add_samples(action.samples if action.table == "samples" else {})
            elif isinstance(action, CrackRows):
                self.recorder.add_crack(action.rows)
                self.monitor.add_crack(action.rows)
            else:
                self.custody.send(action)

    async def _observe_for_a_script(self) -> Observation:
        seen = await self.observe()
        if self.info.waits and (self.inbox.question or (self.chooser and self.chooser.is_busy)):
            await asyncio.sleep(WAITING_SECONDS if self.inbox.question else CHOOSING_SECONDS)
        return replace(seen, choice=self.chooser.take_choice()) if self.chooser and self._choosing else seen

    def _choose(self, asked: Choose) -> None:
        if not self.chooser:
            raise Fault("software", "A step was to be chosen, but there is no function for that.")
        crack = self.monitor.latest_crack_length
        self.chooser.ask(self.monitor.test_file or "", self.count, asked.steps_chosen, crack)
        self._choosing = True

    async def _begin_step(self, change: StepBegins, between: Callable[[], None] | None) -> None:
        """A machine whose time stands still is saved in the same journal, so it need not wait for the disk."""
        self.recorder.keep_latest(change.last_loops)
        self.log(change.note)
        if self.info.waits:
            return self.commit(now=self.recorder.frames_saved == self.recorder.frames_given)
        self.commit(now=True)
        frame = self.recorder.frames_given
        while self.recorder.frames_saved < frame:
            if between:
                between()
            await self.observe()

    def commanded(self, command: Command) -> None:
        self.on_news()
        if isinstance(command, SetMode):
            self.monitor.mode = command.channel
        elif isinstance(command, Wave | Spectrum):
            self.monitor.period, self.monitor.thermal_strain = (
                command.period,
                self.mounting.thermal.get("strain", 0.0),
            )
            self.monitor.paces.clear()
            holds = (
                self._shortest_hold,
                getattr(command, "hold_at_max", 0),
                getattr(command, "hold_at_min", 0),
            )
            self._shortest_hold = min(filter(None, holds), default=0)  # a step may have come since the start
        elif isinstance(command, Stop) and command.now:
            self.method.status.settled_from = NEVER
        values = {key: value for key, value in vars(command).items() if key != "points" and value != NEVER}
        words = ", ".join(f"{k} {v:.6g}" if isinstance(v, float) else f"{k} {v}" for k, v in values.items())
        name = type(command).__name__
        data: EventData = {"command": name, **cast(EventData, values)}
        self.log(Note("level" if isinstance(command, Level) else "command", f"{name}: {words}", data))

    def log(self, note: Note) -> None:
        self._add(note.event(self.time, self.count))

    def note_lapses(self) -> None:
        notes = self.lapses.notes()
        self.count = self.monitor.count = max(self.count, self.lapses.accounted)
        for note in notes:
            self.log(note)

    def _add(self, event: Event) -> None:
        self.recorder.add_event(event)
        self.monitor.add_event(event)

    def stop_event(self, findings: Findings) -> Event:
        # After a pause, the cycles that the samples or the counter show later had run before the stop.
        paused = findings.ending is not None and findings.ending.cause == "lag"
        return stop_note(findings).event(
            self.time, self.count if paused or self._stopped_in is None else self._stopped_in
        )

    def stopping(self, supervisor: Supervisor) -> None:
        """The stop is saved as soon as it is known, and again if a later cause changes it."""
        findings = supervisor.findings
        self.on_news()
        if not findings.ending:
            return
        self._stopped_in = self.count if self._stopped_in is None else self._stopped_in
        self.monitor.state, self.inbox.question = "stopping", None
        for sign in (sign for sign in findings.unjudged if sign not in self._logged):
            self._logged.append(sign)
            self.log(Note("trip", sign.message, {"symptom": sign.cause, "channel": sign.channel}))
            self.commit(now=True)
        if not findings.unjudged and findings.ending.cause != "lag":  # whose cycle is not yet known
            self.save_stop(findings)

    def save_stop(self, findings: Findings) -> None:
        if (findings.ending, findings.parted) != self._saved_stop:
            self._saved_stop = findings.ending, findings.parted
            self._add(self.stop_event(findings))
            self.commit(now=True)

    def judged(self, evidence: Evidence, verdict: Verdict) -> None:
        self._trips += 1
        self.recorder.add_trip(trip_table(evidence, self._trips))
        self.log(Note("judged", f"Judged as {verdict.cause}", trip_data(evidence, self._trips)))

    def state(self) -> dict[str, Any]:
        state = {
            "method": asdict(self.method.state),
            "heat": asdict(self.heating.state),
            "machine": self.machine.snapshot(),
        }
        # A copy, because the writer's thread reads it while the method goes on.
        return json.loads(
            json.dumps(state | {"count": self.count, "time": self.time, "clock": self.clock.wall()})
        )

    def commit(self, *, now: bool = False) -> None:
        self.recorder.commit(self.state, now=now)

    async def observe(self) -> Observation:
        """Read one block, guard it and record it."""
        return (await self.custody.look()).observation(self.inbox.take_answer())

    def seen(self, sight: Sight) -> None:
        block, monitor = sight.block, self.monitor
        self.time, self.count = float(block.samples["time"][-1]), block.count
        self.cycling = block.busy and self.guard.watch.cycling
        monitor.count, monitor.time, monitor.updated = self.count, self.time, time.monotonic()
        self.note_lapses()
        if sight.glance:
            return
        monitor.samples_now = sight.raw
        monitor.temperature = (
            float(block.samples["temperature"][-1]) if "temperature" in block.samples else None
        )
        if len(sight.cycles):
            self._keep(sight.cycles)
        for note in block.notes:
            self.log(Note("warning", note, {"code": "machine"}))
        if self.guard.watch.stopping:
            self.commit()  # no method is running to do it
        self.heating.check(block.samples)
        if self.recorder.fault:
            raise self.recorder.fault

    def _keep(self, cycles: Cycles) -> None:
        status = self.method.status
        # Cycles after the stop was decided belong to the record, but not to the life.
        unsettled = (cycles.rows["cycle"] < status.settled_from) | (self._stopped_in is not None)
        cycles.rows["settling"] = unsettled.astype(np.float64)
        if self._shortest_hold:
            cycles.rows.update(hold_columns(cycles, self.test.stress_area, self._shortest_hold))
        self.lapses.accounted = max(self.lapses.accounted, int(cycles.rows["cycle"][-1]))
        self.recorder.add_cycles(cycles, status.near_stop, status.keep_until)
        if self.chooser:
            self.chooser.add_cycles(cycles.rows)
        self.monitor.add_cycles(cycles)
        if self.rows_since is not None:
            self.rows_since.append(cycles.rows)
