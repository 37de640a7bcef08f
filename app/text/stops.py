"""How a test stopped, for a person who may have to act on it."""

from ...control.safety.causes import CAUSES
from ...daq.record.model import Event

_OWN_ROWS = {"modulus": "modulus-check", "hold": "held"}
"""Causes whose names are also the codes of warnings that mean something else."""


def stop_code(cause: str, outcome: str) -> str:
    """Its row in the manual. A method names its own endings, and another package's driver its own faults."""
    if cause in CAUSES:
        return _OWN_ROWS.get(cause, cause)
    return "software" if outcome == "interrupted" else "end"


def stopped(when: str, message: str) -> str:
    why = message.removeprefix("Stopped") if message.startswith("Stopped ") else f": {message}"
    return f"Stopped {when}{why}"


def stop_sentences(stop: Event, *, coded: bool = False) -> list[str]:
    """If the frame needs a person, the first says what to do. `coded` adds the cause's code, for a terminal."""
    # The count is of whole cycles, but the life of a specimen includes the one in which it broke.
    broke_in = stop.data.get("load_lost_in", 0)
    when = f"in cycle {broke_in:,}" if broke_in > stop.cycle else f"at cycle {stop.cycle:,}"
    cause, frame = stopped(when, stop.message), stop.data.get("frame")
    if coded:
        cause += f" [{stop_code(stop.data['cause'], stop.data['outcome'])}]"
    ordered = (frame, cause) if stop.data.get("frame_state") == "unknown" else (cause, frame)
    afterwards = (stop.data.get(key) for key in ("record", "goes_on", "waits"))
    return [sentence for sentence in (*ordered, *afterwards) if sentence]
