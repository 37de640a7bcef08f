"""The keys of a step in a test file. Each method adds those of its own [loading]."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field, StrictBool

from ..analysis.base import InputError
from .numbers import read_whole_number
from .schema import (
    Count,
    Fraction,
    Length,
    Name,
    Notation,
    Section,
    SignedStrain,
    SignedStress,
    choice_key,
    measured,
)

MAX_STEPS = 1000
DEEPEST = 2
"""Groups within groups. A repeated pair of steps within a repeated sequence needs two."""
FOREVER = "forever"
USUAL_PULSE = 0.1
"""In seconds. Long enough for a relay to close, and short enough not to start a camera's series of pictures."""
StepList = Field(min_length=1, max_length=MAX_STEPS)

Place = tuple[int, ...]
"""A step's index in each list on the way to it, from zero."""
Kind = Literal["cycle", "ramp", "hold", "wait", "pulse", "group"]
_SignedLoad = Annotated[float, measured("load", None)]
_Time = Annotated[float, measured("time", 0, 1e9)]

FOR_EVERY_KIND = ("name", "kind", "every")
_STANDS_AT = ("control", "load", "stress", "strain")
KEYS_OF: dict[Kind, tuple[str, ...]] = {
    "cycle": ("until", "control", "marker"),
    "ramp": (*_STANDS_AT, "duration", "until"),
    "hold": (*_STANDS_AT, "until"),
    "wait": (*_STANDS_AT, "message"),
    "pulse": (*_STANDS_AT, "duration"),
    "group": ("steps", "repeat", "until", "marker"),
}
"""Beside those. A cycling step also takes the keys of [loading]."""
SIGNALS = ("load", "strain", "position")
ENDS_OF: dict[Kind, tuple[str, ...]] = {
    "cycle": ("cycles", "passes", "time", "crack_length", *SIGNALS, "stiffness_drop"),
    "ramp": SIGNALS,
    "hold": ("time", *SIGNALS),
    "group": ("cycles", "time", "crack_length", "stiffness_drop"),
}
"""The keys of `until` that can end each kind."""


def _repeats(value: Any) -> int | str:
    if choice_key(value) == FOREVER:
        return FOREVER
    if isinstance(value, bool) or not any(letter.isdigit() for letter in str(value)):
        raise InputError(f'must be a count, like 5, or "{FOREVER}".')
    if not 0 < (count := read_whole_number(str(value))) <= 10**10:
        raise InputError("must be a count from 1 to ten thousand million.")
    return count


class Until(Section):
    """The step ends at the first of these that is met."""

    cycles: Count | None = None
    """The step's own cycles."""
    passes: Count | None = None
    """Of a spectrum."""
    time: _Time | None = None
    """The step's own time. Pauses are not counted."""
    crack_length: Length | None = None
    """As the test measures it."""
    load: _SignedLoad | None = None
    """The load has come to this value, from either side."""
    strain: SignedStrain | None = None
    """The strain has come to this value."""
    position: Annotated[float, measured("length", None)] | None = None
    """The actuator has come to this reading."""
    stiffness_drop: Fraction | None = None
    """The load over the actuator's travel has fallen by this much since the step began."""

    @property
    def given(self) -> dict[str, float]:
        return {key: value for key, value in self if value is not None}

    @property
    def sure_crack_length(self) -> float:
        """That the crack has once the step is over. It is zero if anything else can end the step."""
        return (self.crack_length or 0.0) if len(self.given) == 1 else 0.0


def _a_table(value: Any) -> Any:
    if not isinstance(value, dict | Until):
        raise InputError("has to say what is counted. Write it like until = { cycles = 1000 }.")
    return value


class StepKeys(Section):
    instead: ClassVar[dict[str, str]] = {
        "cycles": "Write it like until = { cycles = 1000 }.",
        "time": 'Write it like until = { time = "10 min" }.',
        "rate": "A ramp has a duration, and cycles have a frequency or a strain_rate.",
    }

    name: Name | None = None
    """It is shown while the step runs, and in the results."""
    kind: Kind = "cycle"
    """What the step does."""
    until: Annotated[Until, BeforeValidator(_a_table)] | None = None
    """What ends the step. The first of these that is met counts."""
    every: Count | None = None
    """Takes the step out of the order, and puts it in whenever the count reaches a multiple of this."""
    control: Literal["load", "strain", "position"] | None = None
    """The channel in control, if it is not the test's own."""
    load: _SignedLoad | None = None
    """Where a ramp goes, or where the frame stands. Without a level, it stands where it is."""
    stress: SignedStress | None = None
    """In place of the load."""
    strain: SignedStrain | None = None
    """In place of the load, under strain control."""
    duration: _Time | None = None
    """Of a ramp, or of a pulse."""
    message: Name | None = None
    """What the operator is asked to do."""
    marker: StrictBool = False
    """Lists these cycles as a marker band, with the crack length."""
    repeat: Annotated[Any, BeforeValidator(_repeats), Notation.WHOLE] = None
    """How often a group runs: a count, or forever. Without this and without an end, it runs once."""


def kind_in(step: dict[str, Any]) -> str:
    """Of a step as it was typed. One that has steps is a group without saying so."""
    return choice_key(step.get("kind", "group" if "steps" in step else "cycle"))


def typed_steps(listed: Any, outer: Place = ()) -> Iterator[tuple[Place, dict[str, Any]]]:
    """Every step of a file that has not been checked yet."""
    for index, step in enumerate(listed if isinstance(listed, list) and len(outer) <= DEEPEST else ()):
        if isinstance(step, dict):
            yield (*outer, index), step
            yield from typed_steps(step.get("steps"), (*outer, index))
