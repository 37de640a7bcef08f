"""The books of a stop: its events, the heat, and the closing of the record. The frame never waits for these."""

import contextlib
from dataclasses import replace

from ...daq import machine
from ...daq.record.model import Event
from ..safety.causes import cause_of
from ..safety.findings import Findings
from ..safety.state import FrameState, Heat, Motion
from ..safety.words import words
from ..script import Ending, Note
from .session import Session


async def _end_heat(session: Session, findings: Findings, frame: FrameState) -> Heat:
    """A specimen that is held as it cools would be pulled, so only a danger of fire outweighs that."""
    if not session.info.heats:
        return Heat.NOT_OURS
    if not (frame.free_to_shrink or any(cause_of(each).heat_off for each in findings.heard)):
        return Heat.LEFT_ON
    try:
        session.machine.send(machine.Heat(None))
        with contextlib.suppress(Exception):
            session.commanded(machine.Heat(None))
        await session.machine.cooling()
    except Exception:
        return Heat.MAY_BE_ON
    return Heat.OFF


def _warning(later: Ending) -> Note:
    return Note("warning", f"While stopping: {later.message}", {"code": later.cause})


async def close(session: Session, frame: FrameState) -> Event:
    """Returns the `stop` event, with what the person is to be told. A step that fails leaves out no other."""
    findings = session.custody.supervisor.findings
    if session.test.conditions.hot and frame.motion is not Motion.NOT_MOVED:
        frame = replace(frame, heat=await _end_heat(session, findings, frame))
    with contextlib.suppress(Exception):
        session.save_stop(findings)
    told = {"frame": words(frame), "frame_state": frame.summary}
    for note in (*map(_warning, findings.besides), Note("frame", told["frame"], {"state": frame.summary})):
        with contextlib.suppress(Exception):
            session.log(note)
    try:
        trouble = await session.clock.aside(lambda: session.recorder.close(session.state))
    except Exception as error:
        trouble = f"{session.recorder.path} may not be finished ({error!r}). Keep any journal beside it."
    stop = session.stop_event(findings)
    data = stop.data | told | ({"record": trouble} if trouble else {})
    event = replace(stop, data=data | {"fault": stop.data["fault"] or frame.needs_a_person})
    session.monitor.ending, session.monitor.state = event, "ended"
    return event
