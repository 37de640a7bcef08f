"""Runs one specimen to its end, and serves the operator meanwhile."""

import asyncio
import contextlib
import math
import traceback
from dataclasses import replace

from ...daq import machine
from ...daq.drivers.rig_machine import RigMachine
from ...daq.machine import Fault
from ...daq.record.model import Event
from ..safety.causes import OWN_FAILURE, cause_of, ending_of
from ..safety.state import FrameState, Heat, Motion
from ..safety.words import words
from ..script import Ending, Note
from .changing import Changing
from .pulse import BEAT_SECONDS, Pulse, Watcher
from .session import WAITING_SECONDS, Session
from .stopping import closing_notes, end_heat, told


class Runner:
    """Whatever happens, it leaves the frame safe and the cause recorded."""

    def __init__(self, session: Session, watcher: Watcher | None = None, go_on: bool = False) -> None:
        """`go_on` says that the caller will start the test again after a long pause, if all is well."""
        self._session, self._inbox, self._monitor = session, session.inbox, session.monitor
        self._watcher, self._go_on, self._beats = watcher, go_on, 0
        self._left: FrameState | None = None
        """How the frame was left, once the test has ended."""
        self._changing: Changing | None = None
        self._held_by: str | None = None
        """Who has asked for a hold. It stands until somebody continues, whatever else happens meanwhile."""

    async def run(self, opening: list[Note]) -> Event:
        """Returns the `stop` event, whose data give the outcome, the cause and the frame's state."""
        session, failure = self._session, None
        ending, beating = OWN_FAILURE, asyncio.create_task(self._keep_beating())
        try:
            ending = await self._run_method(opening)
        except (Exception, asyncio.CancelledError, KeyboardInterrupt) as error:
            ending, failure = ending_of(error), error
        finally:
            frame = await session.custody.bring_to_rest(ending)
        if isinstance(failure, Exception) and not isinstance(failure, Fault):
            with contextlib.suppress(Exception):
                session.log(Note("error", "".join(traceback.format_exception(failure))))
        try:
            event = await self._close(frame)
        finally:
            beating.cancel()
        if session.custody.interrupted or not isinstance(failure, Exception | None):
            raise asyncio.CancelledError
        return event

    @property
    def _unattended(self) -> bool:
        inbox = self._inbox
        return bool(self._session.test.hertz) and not (self._held_by or inbox.question or inbox.stop_reason)

    def _tell_watcher(self) -> None:
        """Nothing that goes wrong here may reach the test."""
        session, usual = self._session, self._session.guard.watch.usual
        supervisor = session.custody.supervisor
        with contextlib.suppress(Exception):
            travel = (usual["position_min"], usual["position_max"]) if usual.has("position") else None
            travel = travel if travel and math.isfinite(sum(travel)) else None
            pulse = Pulse(
                self._beats,
                session.count,
                session.machine.snapshot(),
                supervisor.mode,
                list(supervisor.findings.heard),
                session.mounting.thermal,
                travel,
                self._unattended,
                self._left,
            )
            if self._watcher:
                self._watcher(pulse)

    async def _keep_beating(self) -> None:
        if not self._watcher:
            return
        self._session.on_news = self._tell_watcher
        if isinstance(rig := self._session.machine, RigMachine):
            rig.on_sending(self._tell_watcher)
        while True:
            self._beats += 1
            self._tell_watcher()
            await asyncio.sleep(BEAT_SECONDS)

    async def _close(self, frame: FrameState) -> Event:
        """Returns the `stop` event, with what the person is to be told. A step that fails leaves out no other."""
        session, findings = self._session, self._session.custody.supervisor.findings
        if session.test.conditions.hot and frame.motion is not Motion.NOT_MOVED:
            frame = replace(frame, heat=await end_heat(session.machine, session.info, findings, frame))
        self._left = frame
        session.on_news()
        going_on = None
        with contextlib.suppress(Exception):
            if frame.heat in (Heat.OFF, Heat.MAY_BE_ON):
                session.commanded(machine.Heat(None))
            session.note_lapses()
            self._serve_requests()
            if self._go_on:
                going_on = session.lapses.going_on(
                    findings, frame, self._unattended, session.restarts, session.time
                )
        with contextlib.suppress(Exception):
            session.save_stop(findings)
        for note in closing_notes(findings, frame, going_on):
            with contextlib.suppress(Exception):
                session.log(note)
        try:
            trouble = await session.clock.aside(lambda: session.recorder.close(session.state))
        except Exception as error:
            trouble = f"{session.recorder.path} may not be finished ({error!r}). Keep any journal beside it."
        event = told(session.stop_event(findings), frame, going_on, trouble)
        session.monitor.ending, session.monitor.state = event, "ended"
        return event

    async def _run_method(self, opening: list[Note]) -> Ending:
        session = self._session
        for note in opening:
            session.log(note)
        session.note_lapses()
        session.commit(now=True)
        await session.observe()  # the guard sees how the specimen was mounted, before anything moves
        while True:
            self._monitor.state = "running"
            try:
                await session.play(session.heating.bring_up(session.info), self._while_running)
                ending = await session.play(session.method.script(session.info), self._while_running)
                return session.lapses.as_far_as_seen(ending, session.count)
            except Fault as fault:
                if cause_of(why := ending_of(fault)).ends:
                    raise
            await self._pause(why)

    def _while_running(self) -> None:
        self._monitor.state = "waiting" if self._inbox.question else "running"
        self._serve_inbox()
        if self._held_by:
            raise Fault("hold", "")

    def _serve_inbox(self) -> None:
        session = self._session
        if change := self._inbox.change:
            self._changing = self._changing or Changing(session, change)
            if self._changing.is_done():
                self._inbox.change = self._changing = None
        self._serve_requests()

    def _serve_requests(self) -> None:
        session = self._session
        while request := self._inbox.next_request():
            if request.kind == "note":
                session.log(Note("note", request.text, {"by": request.by}))
            elif request.kind == "hold" and not self._held_by:
                self._held_by = request.by
                session.log(Note("pause", f"Held by {request.by}"))
            elif request.kind == "continue" and self._held_by:
                self._held_by = None
                session.log(Note("continue", f"Continued by {request.by}"))

    async def _pause(self, why: Ending) -> None:
        """Come to rest at zero load, and stay there for as long as the test is held."""
        session, monitor = self._session, self._monitor
        self._inbox.question, session.heating.ready = None, False
        monitor.state, session.method.status.phase = "running", "coming to rest"
        frame = await session.custody.bring_to_rest(why, self._serve_inbox)
        if session.custody.interrupted:
            raise asyncio.CancelledError
        if why.cause == "temperature":
            session.log(Note("warning", why.message, {"code": "temperature"}))
        if not session.custody.supervisor.findings.ending:
            if frame.needs_a_person:
                raise Fault(
                    "command", "The frame could not be confirmed at rest, so the test cannot be held."
                )
            monitor.held = frame
            session.log(Note("rest", words(frame), {"state": frame.summary}))
        while self._held_by:
            await session.observe()
            monitor.state = "holding"
            self._serve_inbox()
            session.commit()
            if session.info.waits:
                await asyncio.sleep(WAITING_SECONDS)
        monitor.held = None
        session.custody.release()
