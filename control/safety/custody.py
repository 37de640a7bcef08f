"""The only way to a machine: it carries commands there, guards every block, and carries out the supervisor's stop.

The frame comes first. The books are told afterwards, and once a stop has begun, nothing that they do can hinder it.
"""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Any, Protocol

from ...analysis.base import Table
from ...analysis.failure.evidence import LOAD_LOST, Evidence, Verdict
from ...analysis.failure.judging import judge
from ...daq.clock import Answer, Clock
from ...daq.drivers.acquisition import HUM_SECONDS
from ...daq.machine import (
    Arrest,
    ArrestingMachine,
    Block,
    Command,
    Fault,
    Heat,
    Machine,
    Ramp,
    ReadBack,
    SetMode,
    Stop,
)
from ..inbox import OperatorInbox
from ..script import Ending, Note, Observation
from .causes import Lost, cause_of, ending_of
from .lookout import Lookout, Sight
from .recent_samples import Case
from .state import FrameState
from .supervisor import AskController, Judge, Phase, Supervisor
from .unloading import Footing

PATIENCE = 60.0
"""Seconds for a stop, beside three periods: the wave may have to finish its cycle, and a slow one takes minutes."""
JUDGING_FAILED = Verdict("unexplained", "judging failed", ("fracture", "dead-channel"))


class Books(Protocol):
    """Whoever keeps the record and the displays."""

    def seen(self, sight: Sight) -> None:
        """It may raise a `Fault` of its own, such as a full disk."""

    def commanded(self, command: Command) -> None: ...

    def log(self, note: Note) -> object: ...

    def judged(self, evidence: Evidence, verdict: Verdict) -> None: ...

    def stopping(self, supervisor: Supervisor) -> None:
        """Whenever a stop has begun, or more has become known of it."""


class _BeginAgain(Exception):
    """A further cause has overtaken the steps of the stop."""


class Custody:
    def __init__(
        self,
        machine: Machine,
        footing: Footing,
        lookout: Lookout,
        inbox: OperatorInbox,
        clock: Clock,
        books: Books,
    ) -> None:
        self._machine, self._lookout, self._books = machine, lookout, books
        self._inbox, self._clock = inbox, clock
        self._rig = machine if isinstance(machine, ArrestingMachine) else None
        self.supervisor = Supervisor(footing)
        self.interrupted = False
        """Whether the task was cancelled during the stop, which went on all the same."""
        self._block = Block({}, footing.machine.count, False)
        self._period = 0.0
        self._untold: list[Command] = []
        self._begin_again = False

    def send(self, command: Command) -> None:
        """For whoever runs the frame. Nothing gets past the operator's Stop, or past a stop that has begun."""
        self._raise_if_stopped()
        if self.supervisor.phase is not Phase.RUNNING:
            raise Fault("software", "A command was given to a frame that is being held.")
        self._send(command)
        self._books.commanded(self._untold.pop())

    async def look(self) -> Sight:
        """The next block. On a trip the frame has been arrested by the time that this raises it."""
        self._raise_if_stopped()
        running = self.supervisor.phase is Phase.RUNNING
        try:
            sight = self._lookout.see(await self._machine.read(self._lookout.status.horizon))
        except Exception as error:
            self._hear(ending_of(error))
            raise
        self._take(sight)
        if running and not sight.trips:
            self._books.seen(sight)
        else:
            self._tell(self._books.seen, sight)
        self._raise_if_stopped()
        return sight

    def release(self) -> None:
        """Hand a frame that was only paused back to the test."""
        self._raise_if_stopped()
        self.supervisor = Supervisor(self.supervisor.footing, self.supervisor.mode)
        self._lookout.guard.watch.stopping = False

    async def bring_to_rest(self, why: Ending, between: Callable[[], None] | None = None) -> FrameState:
        """It raises nothing. `between` is called after each block."""
        supervisor, seen_through = self.supervisor, False
        try:
            self._hear(why)
            seen_through = await self._persist(between)
            if supervisor.findings.unjudged:  # the stop was given up before it got so far
                await self._judge()
        except Exception:  # of the supervisor itself, so that nothing it has said can be relied on
            supervisor.give_up()
        finally:
            if not seen_through:
                self._last_resort()
        with contextlib.suppress(Exception):
            self._catch_up()
        if self._rig and supervisor.phase is Phase.AT_REST and supervisor.findings.ending:
            with contextlib.suppress(Exception):
                self._rig.stand_down()
        return supervisor.frame

    async def _persist(self, between: Callable[[], None] | None) -> bool:
        """Take the supervisor's steps as often as it asks, and say whether they were taken to their end."""
        while not self.supervisor.done:
            try:
                async with asyncio.timeout(PATIENCE + 3 * self._period):
                    await self._take_steps(between)
                return True
            except _BeginAgain:
                pass
            except TimeoutError:
                late = Fault("command", "The frame did not come to rest in time.")
                self._hear(ending_of(late), setback=True)
            except (Exception, asyncio.CancelledError, KeyboardInterrupt) as error:
                self.interrupted |= not isinstance(error, Exception)
                self._hear(ending_of(error), setback=True)
        return self.supervisor.phase is Phase.AT_REST

    def _last_resort(self) -> None:
        """Even if the supervisor itself is what has failed."""
        order = Arrest(final=True)
        with contextlib.suppress(Exception):
            if isinstance(wanted := self.supervisor.order(self._latest), Arrest):
                order = wanted
        with contextlib.suppress(Exception):
            if self.supervisor.mode:
                self._arrest(order)

    def _raise_if_stopped(self) -> None:
        self._listen_to_operator()
        if ending := self.supervisor.findings.ending:
            raise Fault(ending.cause, ending.message, ending.channel)

    def _listen_to_operator(self) -> None:
        if self._inbox.stop_reason:
            self._hear(Ending("interrupted", "operator", self._inbox.stop_reason))

    def _hear(self, ending: Ending, setback: bool = False) -> None:
        supervisor, new = self.supervisor, self.supervisor.findings.is_new(ending)
        if supervisor.hear(ending, setback=setback):
            self._give_order()
        if new and cause_of(ending).heat_off and supervisor.footing.machine.heats:
            with contextlib.suppress(Exception):  # it is sent again, and confirmed, once the frame is at rest
                self._send(Heat(None))

    def _give_order(self) -> None:
        order = self.supervisor.order(self._latest)
        self._lookout.recent_samples.mark(self.supervisor.mode)
        self._begin_again = self._lookout.guard.watch.stopping = True
        try:
            if isinstance(order, Arrest):
                self._arrest(order)
            elif order:
                self._send(order)
        except Exception as error:
            self._hear(ending_of(error), setback=True)

    def _latest(self) -> Table:
        return self._lookout.recent_samples.latest(HUM_SECONDS)

    def _arrest(self, arrest: Arrest) -> None:
        if not self._rig:
            for command in arrest.commands:
                self._send(command)
            return
        ramp = arrest.ramp and self._lookout.mounting.to_frame(arrest.ramp, arrest.mode)
        self._rig.arrest(replace(arrest, ramp=ramp))
        for command in arrest.commands:
            self._note(command)

    def _send(self, command: Command) -> None:
        self._machine.send(self._lookout.mounting.to_frame(command, self.supervisor.mode))
        self._note(command)

    def _note(self, command: Command) -> None:
        if isinstance(command, SetMode):
            self.supervisor.mode = command.channel
        self._period = getattr(command, "period", self._period)
        self._lookout.guard.commanded(command, self.supervisor.mode)
        self._untold.append(command)

    def _take(self, sight: Sight) -> None:
        self._block = sight.block
        for trip in sight.trips:
            self._hear(ending_of(trip))
        if self._rig:
            self._rig.guarded()

    def _tell(self, entry: Callable[..., object], *arguments: Any) -> None:
        """Make an entry in the books. If that fails, it is one more cause, and no more than that."""
        try:
            entry(*arguments)
        except Exception as error:
            self._hear(ending_of(error))

    def _catch_up(self) -> None:
        while self._untold:
            self._tell(self._books.commanded, self._untold.pop(0))
        self._tell(self._books.stopping, self.supervisor)

    async def _take_steps(self, between: Callable[[], None] | None) -> None:
        self._begin_again, steps, answer = False, self.supervisor.steps(), None
        while True:
            self._catch_up()
            if self._begin_again:
                raise _BeginAgain
            try:
                step, answer = steps.send(answer), None
            except StopIteration:
                return
            if step is None:
                answer = await self._observe()
                if between:
                    self._tell(between)
            elif isinstance(step, Judge):
                await self._judge()
            elif isinstance(step, AskController):
                answer = await self._meanwhile(self._read_back())
            elif isinstance(step, Note):
                self._tell(self._books.log, step)
            elif isinstance(step, SetMode | Ramp | Stop):
                self._send(step)

    async def _observe(self) -> Observation:
        """By the samples; without them, by the controller's own readings; without those, by its word alone."""
        blind = self.supervisor.findings.lost & (Lost.SAMPLES | Lost.PRESSURE)
        raw = (self._rig and await self._rig.glance()) if blind else await self._machine.read()
        if raw:
            self._take(sight := self._lookout.see(raw, glance=bool(blind)))
            self._tell(self._books.seen, sight)
        else:
            await self._settle()
            self._block = replace(self._block, samples={}, busy=False)
        self._listen_to_operator()
        return Sight(self._block, {}).observation()

    async def _settle(self) -> None:
        try:
            await self._machine.settle()
        except Fault as fault:
            if not (fault.cause == "controller" and Lost.PRESSURE in self.supervisor.findings.lost):
                raise

    async def _read_back(self) -> ReadBack:
        await self._settle()
        return await self._rig.read_back() if self._rig else ReadBack()

    async def _meanwhile(self, job: Awaitable[Answer]) -> Answer:
        """Go on guarding until the job is done."""
        task = asyncio.ensure_future(job)
        try:
            await asyncio.sleep(0)
            waits = self.supervisor.footing.machine.waits or self.supervisor.done
            while not (waits or task.done()) and self._block.samples:
                await self._observe()
                if self._begin_again:
                    raise _BeginAgain
            return await task
        finally:
            if not task.cancel() and not task.cancelled():
                task.exception()  # or asyncio would complain of an answer that is no longer wanted

    async def _judge(self) -> None:
        supervisor, recent_samples = self.supervisor, self._lookout.recent_samples
        symptom, case = supervisor.findings.symptom, None
        if supervisor.wants_judging:
            case = recent_samples.case(symptom, supervisor.mode, self._lookout.status.unplugged)
        found = case and await self._meanwhile(self._clock.aside(lambda: _tried(case)))
        verdict = Verdict(symptom)
        if isinstance(found, Exception):  # the frame must still be unloaded, and the record closed
            self._tell(self._books.log, Note("error", f"Judging failed: {found!r}"))
            verdict = JUDGING_FAILED if symptom == LOAD_LOST else verdict
        elif found:
            evidence, verdict = found
            if symptom or verdict.reason:
                self._tell(self._books.judged, evidence, verdict)
        recent_samples.close(case)
        if supervisor.take(verdict):
            self._give_order()


def _tried(case: Case) -> tuple[Evidence, Verdict] | Exception:
    try:
        return (evidence := case.evidence()), judge(evidence)
    except Exception as error:
        return error
