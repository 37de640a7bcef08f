"""All that a method must remember, so that a new one can carry the test on after a hold or a crash."""

from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import TypeAdapter

from ..analysis.base import Array
from ..daq.machine import Mode

Pair = tuple[float, float]


@dataclass
class Learnt:
    """The frame is commanded `gain` times the wanted amplitude, about the wanted mean plus `offset`."""

    gain: float = 1.0
    offset: float = 0.0


@dataclass
class Place:
    """How releases up to 3cb1e22 saved their place in blocks or a spectrum."""

    visit: int
    """How many blocks were finished before the one that is running."""
    since: int
    """The count at which that block, or the spectrum's first pass, began."""


@dataclass
class Approach:
    """How a signal will come to the value that ends a step."""

    value: float
    at_peak: bool
    """Whether a cycle's peak is watched, or its valley."""
    rising: bool

    def has_come(self, readings: Array) -> Array:
        return readings >= self.value if self.rising else readings <= self.value


@dataclass
class Visit:
    """A step or a group that has begun."""

    place: list[int]
    since: int
    """The count at which it did."""
    put_in: int = 0
    """The cycles of the steps that have interrupted it."""
    seconds: float = 0.0
    waited: float = 0.0
    """For the operator, in seconds."""
    entered: bool = False
    """Whether the record has been told of it."""
    met: bool = False
    """Whether it has come to an end that the count and the time do not show."""
    approaches: dict[str, Approach] = field(default_factory=dict)
    origin: float | None = None
    """Of a ramp."""
    passes: int = 0
    index: int = -1
    """Of a group: its finished passes, and the last of its steps that has begun in this one."""

    def cycles_at(self, count: int) -> int:
        return count - self.since - self.put_in


@dataclass
class Stand:
    """Where the steps have left the frame."""

    mode: Mode
    level: float


@dataclass
class CyclingState:
    learnt: dict[str, Learnt] = field(default_factory=dict)
    """By the wave's frequency and shape."""
    programme: Place | None = None
    visits: list[Visit] = field(default_factory=list)
    counted: int = 0
    """The count up to which the visits have been given their time."""
    put_in_at: dict[str, int] = field(default_factory=dict)
    """By a step's key and its `every`, the count at which it was last put in."""
    since: int = 0
    """The count at the latest change of step."""
    runs: int = 0
    runs_of: dict[str, int] = field(default_factory=dict)
    """How often written steps have begun or gone on: in all, and by their keys."""
    latest_key: str = ""
    stand: Stand | None = None
    widest: float = 0.0
    """The widest range that any step has asked for."""
    peaks: Pair | None = None
    """The load's valley and peak, once a stable test has switched to load control."""
    switched: int = 0
    """The count at which it did."""
    chosen: dict[str, Any] | None = None
    """The keys of the latest step that a function chose."""
    steps_chosen: int = 0


@dataclass
class MethodState:
    soaked: float = 0.0
    """In seconds."""
    cycling: CyclingState = field(default_factory=CyclingState)


@dataclass
class StrainLifeState(MethodState):
    modulus: float | None = None
    """As measured before the first cycle."""


@dataclass
class StressLifeState(MethodState):
    inspected: int = 0
    """The count at the latest inspection."""
    crack: float = 0.0
    """The length that was seen then."""


@dataclass
class Origin:
    """Where the test itself began, after any pre-crack."""

    length: float
    k_max: float
    delta_k: float


@dataclass
class ScheduleState:
    stage: int = 0
    """Of the pre-crack."""
    loads: Pair | None = None
    origin: Origin | None = None
    next_step: float | None = None
    """The crack length at which the load is next stepped down."""


@dataclass
class GaugeState:
    calibration: float | None = None
    """The effective modulus, or the potential at the notch."""
    reading: float = 0.0
    """The latest length that was believed."""


@dataclass
class CrackState(MethodState):
    length: float = 0.0
    """The length that steers the load. It is zero until the method begins."""
    recent: list[float] = field(default_factory=list)
    """The latest three readings."""
    anchor: Pair = (0, 0.0)
    """The cycle and the length from which the next rate is taken."""
    marks: list[Pair] = field(default_factory=list)
    """Cycles and lengths over the window in which a slow rate would show."""
    step: int = 0
    """Rises with each step in load. No rate is taken across one."""
    rate: float | None = None
    """In mm/cycle."""
    due: int = 0
    """The count of the next optical reading."""
    interval: int = 0
    soft_from: int | None = None
    """The count at which a soft start began, until it has been taken out of the marks."""
    read_since: int = -1
    """The count from which the latest reading was averaged."""
    schedule: ScheduleState = field(default_factory=ScheduleState)
    gauge: GaugeState = field(default_factory=GaugeState)


@dataclass
class TensionState(MethodState):
    off: float | None = None
    """The position to pull to, once the extensometer is off."""
    highest: float | None = None
    """The load, once the pull has begun."""


@dataclass
class HeatState:
    thermal_strain: dict[str, float] | None = None
    """What each strain channel read after the first heating."""


State = TypeVar("State")


def _renamed(saved: dict[str, Any]) -> dict[str, Any]:
    """Releases up to 55c5d61 saved the same values under looser names."""
    found = {key.replace(" ", "_"): value for key, value in saved.items() if not key.startswith("amplitude")}
    if "cycling" not in saved:
        found["cycling"] = _cycling(saved)
        found["under_load"] = _cycling(saved.get("under load", {}))
    if isinstance(origin := found.get("schedule", {}).get("origin"), list):
        found["schedule"] = found["schedule"] | {
            "origin": dict(zip(("length", "k_max", "delta_k"), origin, strict=True))
        }
    return found


def _with_the_switch(saved: dict[str, Any]) -> dict[str, Any]:
    """Releases up to 3cb1e22 saved the switch to load control apart from the rest of the loading."""
    if not saved.get("switched"):
        return saved
    learnt = {f"{name} under load": each for name, each in saved["under_load"]["learnt"].items()}
    switch = {"peaks": saved["loads"], "switched": saved["switched"], "learnt": learnt}
    return saved | {"cycling": saved["cycling"] | switch}


def _cycling(saved: dict[str, Any]) -> dict[str, Any]:
    learnt = {key: value for key, value in saved.items() if key.startswith("amplitude")}
    return {"learnt": learnt, "programme": saved.get("programme")}


def restored(kind: type[State], saved: dict[str, Any]) -> State:
    """From what a record holds. Nothing saved gives the state of a new test."""
    return TypeAdapter(kind).validate_python(_with_the_switch(_renamed(saved)))
