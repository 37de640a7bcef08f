"""A rig whose frame is not known to be at rest. Its alarm stands until a person clears it, or the rig shows rest.

A run leaves a mark before it moves the frame, and holds a lock beside it. So if the run dies with its whole PC,
the mark without its lock is the alarm, and nothing has to be written at the worst moment.
"""

import contextlib
import json
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ...analysis.base import InputError, Table
from ...config.patience import read_whole
from ...config.rig import Rig
from ...control.safety.causes import Lost
from ...control.safety.state import FrameState, Motion
from ...control.safety.unloading import is_still
from ...control.safety.words import words
from ...daq.drivers.locks import being_driven, key_of
from ...daq.drivers.meters import Meters
from ...daq.record.fields import EventData
from ...daq.record.sharing import move, remove, write_whole
from ...daq.record.store import add_event, exclusive, is_held
from ..home import home
from ..terminal.output import say

MOVING = words(FrameState(Motion.MAY_BE_MOVING))
NO_WORD = "Its test ended without a word: the program died, or this PC went down."
REST_SECONDS = 1.0
"""For which the load and the actuator have to stand still."""
LIFTED = "The rig shows that its frame is at rest, so its alarm is cleared. It may still be loaded."
WATCHER_SECONDS = 90.0
"""For a watcher to stop a frame and close its record. A silent controller may take a minute of that."""


@dataclass(frozen=True)
class Alarm:
    id: str
    """Of the controller's address, so that it holds for every copy of the rig's file."""
    rig: str
    rig_file: str = ""
    simulated: bool = False
    specimen: str = ""
    record: str = ""
    time: float = 0.0
    """In seconds since 1970."""
    frame: str = MOVING
    """It begins with what to do."""
    cause: str = NO_WORD

    @property
    def message(self) -> str:
        when = f"{datetime.fromtimestamp(self.time):%d %b %Y at %H:%M}"
        test = f', testing "{self.specimen}"' * bool(self.specimen)
        return f'{self.frame} The rig is "{self.rig}"{" (simulated)" * self.simulated}{test}, {when}. {self.cause}'


def alarm_for(rig: Rig, rig_file: Path, specimen: str, record: Path | None) -> Alarm:
    whole = str(record.resolve()) if record else ""
    return Alarm(key_of(rig), rig.name, str(rig_file.resolve()), rig.simulated, specimen, whole, time.time())


def _file(id: str, kind: str) -> Path:
    return home() / "alarms" / f"{id}.{kind}"


def _read(path: Path) -> Alarm | None:
    try:
        alarm = Alarm(**json.loads(read_whole(path)))
        return alarm if alarm.message and alarm.id == path.stem else None
    except FileNotFoundError:
        return None
    except (OSError, ValueError, TypeError, OverflowError):  # a damaged alarm is an alarm all the same
        return Alarm(path.stem, "unknown", time=time.time(), cause=f"Its alarm, {path}, cannot be read.")


def _standing(id: str) -> Alarm | None:
    """While a test runs, it watches the rig itself."""
    if is_held(_file(id, "lock")):
        return None
    if mark := _read(_file(id, "running")):
        with contextlib.suppress(OSError):  # the journal knows best when the test was last alive
            mark = replace(mark, time=Path(f"{mark.record}.journal").stat().st_mtime)
    return mark or _read(_file(id, "alarm"))


def alarms() -> list[Alarm]:
    """Of all the rigs that this account has driven from this PC."""
    ids = {path.stem for path in (home() / "alarms").glob("*") if path.suffix in (".alarm", ".running")}
    return [alarm for id in sorted(ids) if (alarm := _standing(id))]


def alarms_of(rig: Rig, rig_file: Path) -> list[Alarm]:
    """The file counts too, since its address may have been corrected after the link was lost."""
    return [
        alarm for alarm in alarms() if alarm.id == key_of(rig) or alarm.rig_file == str(rig_file.resolve())
    ]


def sound_alarms(rig: Rig, rig_file: Path) -> list[Alarm]:
    """Before anything else is said or tried, since a link that is still down gives an error of its own."""
    wait_for_watcher(rig)
    for alarm in (standing := alarms_of(rig, rig_file)):
        say(f"ALARM: {alarm.message}", "bold red")
    return standing


def lift_if_at_rest(rig: Rig, rig_file: Path, samples: Table, full_load: float, cycling: bool | None) -> bool:
    """`cycling` is the controller's word, if it has one. Say whether an alarm was lifted."""
    if cycling or not {"load", "position"} <= samples.keys() or np.ptp(samples["time"]) < REST_SECONDS:
        return False
    if not ((standing := alarms_of(rig, rig_file)) and is_still(samples, Lost.NOTHING, full_load)):
        return False
    for alarm in standing:
        lift(alarm)
    return True


def lift_by_meters(meters: Meters, rig_file: Path) -> bool:
    samples = {} if meters.trouble else meters.latest(2 * REST_SECONDS)
    return lift_if_at_rest(meters.rig, rig_file, samples, meters.ranges.get("load", 0.0), meters.cycling)


def _raise(alarm: Alarm, frame: str, cause: str) -> None:
    raised = replace(alarm, frame=frame, cause=cause, time=time.time())
    write_whole(_file(alarm.id, "alarm"), json.dumps(asdict(raised)))
    remove(_file(alarm.id, "running"))


def lift(alarm: Alarm) -> None:
    """The rig has shown that it is at rest."""
    for kind in ("alarm", "running"):
        remove(_file(alarm.id, kind))


def clear(alarm: Alarm, by: str) -> None:
    """On a person's word. The test's record notes that, if it can still be found."""
    if not (by := " ".join(by.split())[:100]):
        raise InputError("Give the name of the person who has seen the frame at rest (--by).")
    lift(alarm)
    with contextlib.suppress(InputError, OSError):
        data: EventData = {"by": by, "clock": datetime.now().astimezone().isoformat("T", "seconds")}
        if alarm.record:
            add_event(Path(alarm.record), "note", f"{by} saw the frame at rest, and cleared the alarm.", data)


def conclude(alarm: Alarm, frame: FrameState, cause: str) -> None:
    """At the end of a run. One that moved nothing leaves any earlier alarm as it was."""
    if frame.alarming:
        _raise(alarm, words(frame), cause)
    elif frame.motion is Motion.NOT_MOVED:
        remove(_file(alarm.id, "running"))
    else:
        for earlier in (alarm, *(each for each in alarms() if each.rig_file == alarm.rig_file)):
            lift(earlier)


def rescuing(alarm: Alarm) -> contextlib.AbstractContextManager[None]:
    """For a watcher, while it is at work on the rig and on the record."""
    return exclusive(_file(alarm.id, "rescue"), "Another watcher is stopping this rig.")


def wait_for_watcher(rig: Rig) -> None:
    deadline = time.monotonic() + WATCHER_SECONDS
    while is_held(_file(key_of(rig), "rescue")) and time.monotonic() < deadline:
        time.sleep(0.1)


@contextlib.contextmanager
def marked(alarm: Alarm, rig: Rig) -> Iterator[None]:
    """For as long as a run has the rig. It has to `conclude`, or its mark becomes an alarm."""
    mark = _file(alarm.id, "running")
    mark.parent.mkdir(parents=True, exist_ok=True)
    with exclusive(_file(alarm.id, "lock"), being_driven(rig)):
        if mark.exists():
            move(mark, _file(alarm.id, "alarm"))
        write_whole(mark, json.dumps(asdict(alarm)))
        yield
