"""Runs one specimen to its end, and serves the operator meanwhile."""

import asyncio
import contextlib
import traceback

from ...daq.machine import Fault
from ...daq.record.model import Event
from ..safety.causes import OWN_FAILURE, cause_of, ending_of
from ..safety.words import words
from ..script import Ending, Note
from .changing import Changing
from .session import WAITING_SECONDS, Session
from .stopping import close


class Runner:
    """Whatever happens, it leaves the frame safe and the cause recorded."""

    def __init__(self, session: Session) -> None:
        self._session, self._desk, self._monitor = session, session.desk, session.monitor
        self._changing: Changing | None = None
        self._held_by: str | None = None
        """Who has asked for a hold. It stands until somebody continues, whatever else happens meanwhile."""

    async def run(self, opening: list[Note]) -> Event:
        """Returns the `stop` event, whose data give the outcome, the cause and the frame's state."""
        session, failure = self._session, None
        ending = OWN_FAILURE
        try:
            ending = await self._run_method(opening)
        except (Exception, asyncio.CancelledError, KeyboardInterrupt) as error:
            ending, failure = ending_of(error), error
        finally:
            frame = await session.custody.bring_to_rest(ending)
        if isinstance(failure, Exception) and not isinstance(failure, Fault):
            with contextlib.suppress(Exception):
                session.log(Note("error", "".join(traceback.format_exception(failure))))
        event = await close(session, frame)
        if session.custody.interrupted or not isinstance(failure, Exception | None):
            raise asyncio.CancelledError
        return event

    async def _run_method(self, opening: list[Note]) -> Ending:
        session = self._session
        for note in opening:
            session.log(note)
        session.commit(now=True)
        await session.observe()  # the guard sees how the specimen was mounted, before anything moves
        while True:
            self._monitor.state = "running"
            try:
                await session.play(session.heating.bring_up(session.info), self._while_running)
                return await session.play(session.method.script(session.info), self._while_running)
            except Fault as fault:
                if cause_of(why := ending_of(fault)).ends:
                    raise
            await self._pause(why)

    def _while_running(self) -> None:
        self._monitor.state = "waiting" if self._desk.question else "running"
        self._serve_desk()
        if self._held_by:
            raise Fault("hold", "")

    def _serve_desk(self) -> None:
        session = self._session
        if change := self._desk.change:
            self._changing = self._changing or Changing(session, change)
            if self._changing.is_done():
                self._desk.change = self._changing = None
        while request := self._desk.next_request():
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
        self._desk.question, session.heating.ready = None, False
        monitor.state, session.method.status.phase = "running", "coming to rest"
        frame = await session.custody.bring_to_rest(why, self._serve_desk)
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
            self._serve_desk()
            session.commit()
            if session.info.waits:
                await asyncio.sleep(WAITING_SECONDS)
        monitor.held = None
        session.custody.release()
