"""Every reason to stop the frame: what it lets us still trust, and what is done. docs/safety.md repeats the table."""

from dataclasses import dataclass
from enum import Flag, IntEnum, auto

from ...analysis.failure.evidence import LOAD_LOST
from ...daq.machine import Fault
from ..script import Ending


class Halt(IntEnum):
    """How the motion is ended. Each is safer than the one before."""

    FINISH = auto()
    """At the end of the cycle."""
    AT_ONCE = auto()
    REFUGE = auto()
    """At once, and then to where the actuator chases nothing, even if the specimen has broken."""


class Lost(Flag):
    """What can no longer be trusted."""

    NOTHING = 0
    LOAD = auto()
    STRAIN = auto()
    POSITION = auto()
    SAMPLES = auto()
    SPECIMEN = auto()
    """To be whole. Without it, load or strain control chases a value that never comes."""
    COMMAND = auto()
    """To move the channel that it is meant for."""
    PRESSURE = auto()

    @classmethod
    def channel(cls, name: str | None) -> "Lost":
        """A gauge that the frame is never controlled by is no loss to a stop."""
        return cls[name.upper()] if name in ("load", "strain", "position") else cls.NOTHING


@dataclass(frozen=True)
class Cause:
    halt: Halt
    loses: Lost = Lost.NOTHING
    """A fault that names a channel loses that channel, in place of the samples as a whole."""
    fault: bool = True
    ends: bool = True
    """False for a pause, after which the test goes on."""
    judged: bool = False
    """Whether it may be the first sign of a break."""
    heat_off: bool = False
    unconfirms: bool = False
    """Whether it leaves in doubt that our commands were carried out."""
    symptom: bool = False
    """Whether the samples may show it a moment before a cause that `explains` it is reported."""
    explains: bool = False


_SIGN_OF_A_BREAK = Cause(Halt.REFUGE, judged=True)
_SIGN_OF_ANYTHING = Cause(Halt.REFUGE, judged=True, symptom=True)
CAUSES = {
    "end": Cause(Halt.FINISH, fault=False),
    "hold": Cause(Halt.FINISH, fault=False, ends=False),
    "temperature": Cause(Halt.AT_ONCE, fault=False, ends=False),
    "operator": Cause(Halt.AT_ONCE, fault=False),
    LOAD_LOST: Cause(Halt.REFUGE, Lost.SPECIMEN | Lost.LOAD, judged=True),
    "adrift": Cause(Halt.REFUGE, Lost.SPECIMEN, judged=True),
    "fracture": Cause(Halt.REFUGE, Lost.SPECIMEN, fault=False),
    "unexplained": Cause(Halt.REFUGE, Lost.SPECIMEN | Lost.LOAD, symptom=True),
    "limit": _SIGN_OF_A_BREAK,
    "saturated": _SIGN_OF_A_BREAK,
    "crack-gauge": _SIGN_OF_A_BREAK,
    "not-following": _SIGN_OF_ANYTHING,
    "slip": _SIGN_OF_ANYTHING,
    "dead-channel": _SIGN_OF_ANYTHING,
    "modulus": Cause(Halt.AT_ONCE),
    "mode": Cause(Halt.AT_ONCE, Lost.COMMAND),
    "stalled": Cause(Halt.REFUGE, Lost.SAMPLES, symptom=True),
    "sampler": Cause(Halt.REFUGE, Lost.SAMPLES, symptom=True),
    "overrun": Cause(Halt.REFUGE, Lost.SAMPLES),
    "lag": Cause(Halt.REFUGE, explains=True),
    "died": Cause(Halt.REFUGE),
    # A runaway actuator may reach the panel's own limit before the guard has seen it.
    "controller": Cause(Halt.AT_ONCE, Lost.PRESSURE, judged=True, explains=True),
    "dead-man": Cause(Halt.REFUGE, explains=True),
    "link": Cause(Halt.REFUGE, unconfirms=True, explains=True),
    "command": Cause(Halt.REFUGE, unconfirms=True, symptom=True),
    "software": Cause(Halt.REFUGE, unconfirms=True),
    "overheat": Cause(Halt.AT_ONCE, heat_off=True),
    "thermocouple": Cause(Halt.AT_ONCE, heat_off=True),
    "furnace": Cause(Halt.AT_ONCE),
    "trigger": Cause(Halt.AT_ONCE),
    "next-step": Cause(Halt.AT_ONCE),
    "disk-full": Cause(Halt.AT_ONCE),
    "disk-error": Cause(Halt.AT_ONCE),
    "disk-slow": Cause(Halt.AT_ONCE),
}


OWN_FAILURE = Ending("interrupted", "software", "Beachmark itself failed.", fault=True)
"""For when not even the cause could be found."""


def cause_of(ending: Ending) -> Cause:
    """A method names its own endings, and another package's driver may name its own faults."""
    return CAUSES.get(ending.cause, CAUSES["software" if ending.fault else "end"])


def lost_by(ending: Ending) -> Lost:
    loses = cause_of(ending).loses
    return (loses & ~Lost.SAMPLES if ending.channel else loses) | Lost.channel(ending.channel)


def ending_of(error: BaseException) -> Ending:
    if not isinstance(error, Exception):
        return Ending("interrupted", "operator", "The program was interrupted.")
    if not isinstance(error, Fault):
        return Ending("interrupted", "software", f"Beachmark itself failed: {error!r}.", fault=True)
    # A machine with a break detector of its own may report a fracture.
    outcome = "failed" if error.cause == "fracture" else "interrupted"
    is_fault = CAUSES.get(error.cause, CAUSES["software"]).fault
    return Ending(outcome, error.cause, error.message, is_fault, error.channel)
