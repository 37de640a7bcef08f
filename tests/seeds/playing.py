"""Runs a scenario, and keeps what really happened beside what the person was told."""

import asyncio
import math
import random
from dataclasses import dataclass, replace

import numpy as np
from beachmark.control.inbox import OperatorInbox, Request
from beachmark.control.launch import resume_test, run_test
from beachmark.control.monitor import Monitor
from beachmark.daq.drivers.rig_machine import RigMachine
from beachmark.sim.timetable import Timetable
from dying import Mortal
from support import Rehearsed, settings, write_table

from .drawing import SPECTRUM, SPECTRUM_FILE
from .sabotage import Sabotage, Saboteur

LONGEST_TEST, LONGEST_RUN = 30.0, 400.0
"""Seconds after which the operator stops it, and after which it counts as hanging."""
GLANCE = 0.02


@dataclass
class Statement:
    time: float
    state: str
    message: str
    looked_at: float
    """When the last block that it rests on came."""
    taken_over: bool


class _Monitor(Monitor):
    """It notes each event by the frame's own clock, and can be made to fail."""

    def add_event(self, event):
        if not self.played.process.dead:
            self.played.heard(event)
        if self.played.books_fail:
            raise Sabotage("the displays have failed")
        super().add_event(event)


class Played(Rehearsed):
    def __init__(self, scenario, folder):
        monitor = _Monitor()
        monitor.played = self
        write_table(folder / SPECTRUM_FILE, "Level", SPECTRUM)
        test = settings(folder, scenario.start, f"{scenario.seed}.toml", **scenario.changes)
        inbox = OperatorInbox(lambda _: self.frame.read_crack())
        super().__init__(test, scenario.kind, scenario.seed, monitor=monitor, inbox=inbox)
        self.scenario, self._dice = scenario, random.Random(-scenario.seed)
        self.host.tick, self.host.delay = scenario.tick, self._delay
        self.timeline, self.statements, self.done, self.holds = [], [], {}, []
        self.pauses, self.died_at, self._rescue = [], math.inf, None
        self.process = Mortal(self.host)
        self.setup = replace(self.setup, watcher=self.process.beat)
        self.books_fail, self.stop, self.raised = False, None, None
        self.broke_at, self.cycling_from, self._looked = math.inf, math.inf, (0.0, 0.0)
        self._steps_begun, self.was_resumed = 0, False
        self._pieces, self.load_lost = [], math.inf
        self.bench.witnesses.append(self._witness)
        self._saboteur = Saboteur(self._dice, self.note)

    @property
    def now(self):
        return self.bench.time + self.bench.behind

    def note(self, words):
        self.timeline.append((self.now, words))

    def _delay(self, role):
        hesitates = self.scenario.hesitation and self._dice.random() < 0.01
        longest = self.scenario.hesitation if hesitates else self.scenario.message_seconds
        return self._dice.uniform(0.5, 1) * longest

    def _witness(self, true):
        self._pieces.append(true)
        if self.frame.specimen.broken and self.broke_at == math.inf:
            self.broke_at = float(true["time"][0])
            loads = np.concatenate([piece["load"] for piece in self._pieces[-2:]])
            last = float(loads[loads != 0][-1:].sum())
            still_pressed = last < 0 and self.rehearsal.test.simulation.halves_touch
            self.load_lost = 0.0 if still_pressed else abs(last)
            self.timeline.append((self.broke_at, "THE SPECIMEN PARTS"))
        # An external input knows of a cycle only once it is nearly over.
        streamed = self.scenario.kind == "analog" and self.monitor.period
        if self.bench.cycles or streamed or (not self.scenario.hertz and self.now > 3):
            self.cycling_from = min(self.cycling_from, self.now)
        if self.monitor.time != self._looked[0] and not self.process.dead:
            self._looked = self.monitor.time, self.now

    def heard(self, event):
        if event.kind != "level":
            self.note(f"{event.kind}: {event.message.strip().splitlines()[-1] if event.message else ''}")
        self._steps_begun += event.kind == "procedure"
        if event.kind == "rest":
            self._said(event.data["state"], event.message)

    def _said(self, state, message):
        self.statements.append(Statement(self.now, state, message, self._looked[1], bool(self.monitor.mode)))

    async def _act(self, act):
        began = {
            "start": lambda: True,
            "cycling": lambda: self.cycling_from < math.inf,
            "stop": lambda: self.frame.timetable.stopped_at is not None,
        }.get(act.after, lambda: self._steps_begun >= int(act.after.split()[1]))
        while not began():
            await asyncio.sleep(GLANCE)
        await asyncio.sleep(act.delay)
        if self.process.dead or (act.what in ("kill", "freeze") and not self.process.has_the_frame):
            return
        if act.what.startswith("fault"):
            timetable = self.frame.timetable
            timetable._due_at[int(act.what.split()[1])] = timetable.seconds
            return
        self.note(f"ACT: {act.what}")
        self.done[act.what] = self.now
        if act.what == "stop":
            self.inbox.stop()
        elif act.what == "hold":
            await self._hold(act.lasts)
        elif act.what == "silence" and "link-lost" not in self.frame.faults:
            self.frame.faults["link-lost"] = act
            await asyncio.sleep(act.lasts)
            if self.frame.faults["link-lost"] is act:
                del self.frame.faults["link-lost"]
            self.done["silence over"] = self.now
        elif act.what == "cancel":
            self.task.cancel()
        elif act.what.endswith("pause"):
            self.pauses.append((self.now, self.now + act.lasts))
            self.host.sleep(act.lasts)
        elif act.what in ("kill", "freeze"):
            self.died_at, self._saboteur.armed = self.now, False
            self.process.die(self)
            self._rescue = asyncio.Task(self._be_rescued(act.what == "freeze"))
        self._saboteur.armed |= act.what == "exception"
        self.books_fail |= act.what == "books fail"

    async def _be_rescued(self, frozen):
        def looked():
            self._looked = None, self.now

        stop = await self.process.rescue(self, frozen, looked)
        self.rescued_at = self.now
        self.note(f"the watcher says: {stop.message} {stop.data['frame']}")
        return stop

    async def _hold(self, seconds):
        self.inbox.request(Request("hold"))
        while self.monitor.state != "holding":
            await asyncio.sleep(GLANCE)
        self.holds.append([self.now, math.inf])
        await asyncio.sleep(seconds / 2)
        self.holds[-1][1] = self.now
        self.note("ACT: continue")
        self.inbox.request(Request("continue"))

    async def _play(self):
        loop = asyncio.get_running_loop()
        if any(act.what == "exception" for act in self.scenario.acts):
            loop.set_task_factory(self._saboteur.task)
        loop.set_exception_handler(lambda _, context: self.note(f"UNHANDLED: {context}"))
        machine = self.process.machine(self.rehearsal)
        self.task = asyncio.create_task(run_test(self.text, self.path, machine, self.setup))
        acts = [asyncio.create_task(self._act(act)) for act in self.scenario.acts]
        loop.call_later(LONGEST_TEST, self.inbox.stop)
        await asyncio.wait([self.task], timeout=LONGEST_RUN)
        if self._rescue:
            self.task = self._rescue
            await asyncio.wait([self.task], timeout=LONGEST_RUN)
        self.hangs = not self.task.done()
        self._saboteur.armed = False
        for task in (*acts, self.task):
            task.cancel()
        if not self.hangs and not self.task.cancelled():
            self.raised = self.task.exception()
        self.stop = self.task.result() if self._rescue else self.monitor.ending

    def play(self):
        self.host.run(self._play())
        self.bench.advance()
        self.ended_at, self.stopped_at = self.now, self.frame.timetable.stopped_at
        if self.stop:
            told = self.stop.data
            self._said(told["frame_state"], told["frame"])
        self.frame.timetable = Timetable([])  # what strikes after the end is no business of the run's
        self.truth = self.rehearsal.truth()
        self._gather_the_trace()
        for moment, fault in self.frame.struck:
            channel = f" ({fault.channel})" * (fault.kind in ("dead", "saturated", "dropout"))
            self.timeline.append((moment, f"FAULT: {fault.kind}{channel}"))
        return self

    def _gather_the_trace(self):
        names = ("time", "load", "position")
        self.trace = {name: np.concatenate([piece[name] for piece in self._pieces]) for name in names}

    def resume(self):
        """In a new process, on the rig as the watcher left it."""
        monitor, self.process, self.was_resumed = _Monitor(), Mortal(self.host), True
        monitor.played, inbox = self, OperatorInbox(lambda _: self.frame.read_crack())
        setup = replace(self.setup, monitor=monitor, inbox=inbox, watcher=None)
        machine = RigMachine(self.rehearsal.rig, self.rehearsal.test, host=self.host)
        self.note("ACT: resume")
        self.stop = self.host.run(resume_test(None, self.path, machine, setup))
        self._gather_the_trace()

    def struck(self, *kinds, channel=None):
        """When the first such fault did."""
        found = (
            at for at, fault in self.frame.struck if fault.kind in kinds and channel in (None, fault.channel)
        )
        return min(found, default=math.inf)

    def between(self, name, start, end=math.inf):
        return self.trace[name][slice(*np.searchsorted(self.trace["time"], [start, end]))]

    def story(self):
        lines = [str(self.scenario)]
        for moment, words in sorted(self.timeline, key=lambda entry: entry[0]):
            position, load = (
                np.interp(moment, self.trace["time"], self.trace[name]) for name in ("position", "load")
            )
            lines.append(f"{moment:8.3f} s {position:8.3f} mm {load:8.0f} N  {words}")
        return "\n".join([*lines, f"truth: {self.truth}; tripped: {self.frame.trip}"])
