"""From any ending to a closed record: stop first, judge after, and then unload as far as the verdict allows."""

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import replace

from ...analysis.failure.judging import LOAD_LOST, Evidence, Verdict, judge
from ...daq.machine import Fault, Heat, Ramp, SetMode, Stop
from ...daq.record.model import Event
from ...daq.record.trips import trip_data, trip_table
from ..script import Ending, Note, Script, until_idle
from . import safe_state
from .heating import OFF_AT_ONCE, free_to_shrink, heat_words
from .session import Session

_NO_SAMPLES = ("stalled", "overrun", "sampler", "controller", "link", "lag")
_SYMPTOMS = ("not-following", "dead-channel", "slip", "stalled", "sampler", "command", "unexplained")
"""Of a fault that the controller or the link may report a moment later."""
_JUDGED = (*safe_state.MAY_BE_A_BREAK, "controller")
"""A runaway actuator may reach the panel's own limit before the guard has seen it."""
_SUSPECTS = {
    "fracture": "a broken specimen",
    "dead-channel": "a dead load channel",
    "not-following": "lost pressure",
    "slip": "an extensometer that has slipped",
}
UNLOAD_PATIENCE = 60.0  # s
AT_REST_SECONDS = 0.1
"""Of samples for judging, after the frame has come to rest."""
STIFFEST = 4e5  # MPa, of tungsten. It keeps the unloading's steps small where no modulus is stated.


def _as_fault(error: Exception) -> Fault:
    return error if isinstance(error, Fault) else Fault("software", repr(error))


def ending_of(fault: Fault) -> Ending:
    if fault.cause == "fracture":  # a machine with a break detector of its own may say so
        return Ending("failed", fault.cause, fault.message)
    return Ending("interrupted", fault.cause, fault.message, fault.cause != "operator", fault.channel)


def _as_judged(tripped: Ending, verdict: Verdict) -> Ending:
    if verdict.cause == "fracture":
        return Ending("failed", "fracture", f"The specimen broke: {verdict.reason}.")
    if not verdict.reason:
        return tripped
    if verdict.cause == "dead-channel":
        return Ending(
            "interrupted", verdict.cause, f"The load channel is dead: {verdict.reason}.", True, "load"
        )
    suspects = " or ".join(_SUSPECTS[cause] for cause in verdict.suspected)
    message = f"The signals do not show what happened: {verdict.reason}. It may be {suspects}. Examine the specimen."
    return Ending("interrupted", verdict.cause, message, True, "load", verdict.suspected)


async def unload(session: Session, ending: Ending, between: Callable[[], None] | None = None) -> str:
    """Returns the frame's state in words."""
    test, specimen, stiffness = session.test, session.test.specimen, {}
    if session.mode is None:
        return "The frame was not moved."
    if test.mode == "strain" and specimen.gauge_length:
        rigidity = (specimen.modulus or STIFFEST) * specimen.area
        stiffness = {"strain": rigidity, "position": rigidity / specimen.gauge_length}
    return await session.play(
        safe_state.unload(ending, session.mode, session.info, stiffness, test.rest_load), between
    )


def _at_rest() -> Script[None]:
    since = (yield from until_idle()).time
    while (yield None).time < since + AT_REST_SECONDS:
        pass


class Stopping:
    def __init__(self, session: Session) -> None:
        self._session, self._cycle, self._mode = session, session.count, session.mode
        self._further: Fault | None = None
        """A fault that was met on the way to the safe state."""

    async def end(self, ending: Ending) -> Event:
        session = self._session
        self._respond(ending)
        if ending.cause in _JUDGED and self._mode:
            ending = await self._judge(ending)
        event = self._log_stop(ending)
        frame = await self._make_safe(ending)
        if (fault := self._further) and fault.cause != ending.cause:
            # The samples show an emergency stop or a cut cable before the controller's status does.
            if (
                ending.fault
                and fault.cause in ("controller", "link", "underflow")
                and ending.cause in _SYMPTOMS
            ):
                event = self._log_stop(ending_of(fault))
            else:
                session.log(Note("warning", f"While stopping: {fault.message}", {"code": fault.cause}))
        unsafe = {"fault": True} if frame == safe_state.MAY_BE_MOVING else {}
        if session.test.conditions.hot and session.mode:
            frame += " " + await self._end_heat(ending, frame)
        session.log(Note("frame", frame))
        event = replace(event, data=event.data | {"frame": frame} | unsafe)
        if trouble := await session.clock.aside(lambda: session.recorder.close(session.state)):
            event = replace(event, data=event.data | {"record": trouble})
        session.monitor.ending, session.monitor.state = event, "ended"
        return event

    def _respond(self, ending: Ending) -> None:
        """The commands that wait for nothing, and that are safe whatever the cause proves to be."""
        session = self._session
        for command in safe_state.first_response(ending, session.mode, session.info, session.test.rest_load):
            with contextlib.suppress(Fault):
                session.send(command)
        session.guarding, session.monitor.state, session.desk.question = False, "stopping", None
        session.hindsight.tripped_at = session.time
        if session.info.heats and ending.cause in OFF_AT_ONCE:
            session.send(Heat(None))

    def _patience(self) -> asyncio.Timeout:
        """The wave may have to finish its cycle first, and a slow one takes minutes."""
        return asyncio.timeout(UNLOAD_PATIENCE + 3 * (self._session.monitor.period or 0))

    async def _judge(self, tripped: Ending) -> Ending:
        session, tripped_at = self._session, self._session.time
        session.log(Note("trip", tripped.message, {"symptom": tripped.cause, "channel": tripped.channel}))
        session.commit(now=True)
        try:
            if tripped.cause not in _NO_SAMPLES:
                async with self._patience():
                    await session.play(_at_rest())
        except Exception as error:
            self._further = _as_fault(error)
        try:
            samples = session.hindsight.samples(session.method.status.unplugged)
            evidence = Evidence(
                samples, tripped_at, self._mode or "", tripped.cause, session.info.ranges["load"]
            )
            session.trips += 1
            session.recorder.add_trip(trip_table(evidence, session.trips))
            verdict = judge(evidence)
        except Exception as error:  # the frame must still be unloaded, and the record closed
            session.log(Note("error", f"Judging failed: {error!r}"))
            lost = Verdict("unexplained", "judging failed", ("fracture", "dead-channel"))
            return _as_judged(tripped, lost) if tripped.cause == LOAD_LOST else tripped
        session.log(Note("judged", f"Judged as {verdict.cause}", trip_data(evidence, session.trips)))
        return replace(_as_judged(tripped, verdict), lost_in=verdict.cycle)

    def _log_stop(self, ending: Ending) -> Event:
        data = {"outcome": ending.outcome, "cause": ending.cause, "fault": ending.fault}
        data |= {"suspected": list(ending.suspected)} if ending.suspected else {}
        data |= {"load_lost_in": ending.lost_in} if ending.lost_in else {}
        event = self._session.log(Note("stop", ending.message, data), self._cycle)
        self._session.commit(now=True)
        return event

    async def _end_heat(self, ending: Ending, frame: str) -> str:
        session = self._session
        unloaded = frame in (safe_state.AT_ZERO, safe_state.SEATED, safe_state.UNCONFIRMED)
        free = free_to_shrink(session.mode, unloaded, ending.cause)
        off: bool | None = session.info.heats and (free or ending.cause in OFF_AT_ONCE)
        if off:
            try:
                session.send(Heat(None))
                await session.machine.cooling()
            except Fault:
                off = None
        return heat_words(session.info.heats, off, free)

    async def _make_safe(self, ending: Ending) -> str:
        """Returns the frame's state in words."""
        session = self._session
        if ending.cause not in _NO_SAMPLES and not self._further:
            try:
                async with self._patience():
                    frame = await unload(session, ending)
                await session.machine.settle()
                return frame
            except Exception as error:
                self._further = _as_fault(error)
        try:
            if self._further:
                session.send(Stop(now=True))  # the unloading may have left a ramp running
            return await self._unload_blind(ending)
        except Exception as error:
            self._further = _as_fault(error)
            return safe_state.TRIPPED if self._further.cause == "controller" else safe_state.MAY_BE_MOVING

    async def _unload_blind(self, ending: Ending) -> str:
        """The controller has its own load cell, and needs no samples of ours to reach zero."""
        session = self._session
        await session.machine.settle()
        load_is_trusted = ending.cause != "fracture" and not ending.channel
        can_control_load = session.mode == "load" or (session.mode is not None and session.info.switches_mode)
        if not (load_is_trusted and can_control_load):
            return safe_state.STILL_LOADED
        session.send(SetMode("load"))
        session.send(Ramp(session.test.rest_load, safe_state.UNLOAD_SECONDS))
        await session.machine.settle()
        return safe_state.UNCONFIRMED
