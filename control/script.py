"""What a method sees and what it may ask for.

A method is a generator: it yields an action, or None to wait, and is sent an `Observation` after
each wait. It does no I/O and reads no clock. All it must remember lies in `state`, so a new
generator over a saved state carries the test on, after a hold or after a crash.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal, Protocol, TypeVar

from ..analysis.base import Table, take
from ..analysis.failure.levels import LikeWithLike
from ..analysis.spikes import latest
from ..config.testfile import Test
from ..daq.assembler import Cycles
from ..daq.machine import NEVER, Command, MachineInfo, Ramp
from ..daq.record.fields import EventData, Outcome
from ..daq.record.model import Event
from .states import MethodState


@dataclass(frozen=True)
class Choice:
    keys: dict[str, Any] | None
    """Of the step that a function has chosen, after they were checked. None ends the test."""


@dataclass(frozen=True)
class Observation:
    time: float
    count: int
    busy: bool
    steady_from: int
    rows: Table
    """The cycles that have finished since the last observation."""
    samples: Table
    answer: tuple[float, float] | None = None
    lead: float = 0.0
    """The seconds by which a change of the command comes late."""
    choice: Choice | None = None

    def value(self, channel: str) -> float:
        """The channel's present value, or NaN if it has none."""
        return latest(self.samples[channel]) if channel in self.samples else float("nan")


@dataclass(frozen=True)
class Note:
    kind: str
    message: str
    data: EventData = field(default_factory=EventData)

    def event(self, time: float, cycle: int) -> Event:
        """For the books, and not for a method, since it reads the time of day."""
        data = self.data.copy()
        if self.kind not in ("command", "level"):
            data["clock"] = datetime.now(UTC).isoformat("T", "seconds")
        return Event(time, cycle, self.kind, self.message, data)


@dataclass(frozen=True)
class Ask:
    """Ask the operator for the crack length on the front and back faces, in mm."""

    prompt: str
    again: bool = False
    confirm: bool = False
    """Only for the operator's word that something has been done."""


@dataclass(frozen=True)
class CrackRows:
    rows: Table


@dataclass(frozen=True)
class Keep:
    """Samples for the record: of a pull, or of a step that has no cycles."""

    samples: Table
    table: Literal["samples", "step_samples"] = "samples"


@dataclass(frozen=True)
class StepBegins:
    """The script goes on once this is in the journal, so that no kill can make a step run twice."""

    note: Note
    last_loops: int
    """How many of the latest cycles the record keeps whole."""


@dataclass(frozen=True)
class Choose:
    """Ask the researcher's function for the next step. A later observation has its `choice`."""

    steps_chosen: int


@dataclass(frozen=True)
class Ending:
    outcome: Outcome
    cause: str
    message: str
    fault: bool = False
    channel: str | None = None
    """The one that cannot be trusted."""
    suspected: tuple[str, ...] = ()
    """The causes that remain possible, where the signals do not decide."""
    lost_in: int | None = None
    """The cycle in which the load was lost."""


@dataclass
class Status:
    """What a method tells the runner, the guard and the displays about itself."""

    phase: str = "starting"
    target: tuple[float, float] | None = None
    """The valley and peak that the controlled channel should reach."""
    settled_from: int = NEVER
    """The first cycle that counts, after a start or restart."""
    horizon: int = NEVER
    """How many cycles may pass before the method must see one."""
    near_stop: bool = False
    progress: float | None = None
    distance: str = ""
    cycles_left: float | None = None
    foreseen: bool = False
    """Whether `cycles_left` is an estimate from the trend, and not just the way to run-out."""
    label: Callable[[Cycles], Table] | None = None
    """Gives further columns for finished cycles, such as their place in a programme."""
    unplugged: tuple[str, ...] = ()
    """Channels whose transducer has been taken off."""
    step: str | None = None
    step_end: str = ""
    """The name of the written step that is running, and what will end it."""
    begun: frozenset[str] = frozenset()
    """The keys of the written steps that have begun."""
    keep_until: int = 0
    """The count up to which the record keeps every cycle whole."""


@dataclass(frozen=True)
class StopRules:
    """The trackers that a method stops by. Any one thread may feed them."""

    trackers: tuple[LikeWithLike, ...] = ()
    after: int = 0
    """Cycles up to this count are none of their business."""

    def update(self, cycles: Table) -> None:
        cycles = cycles and take(cycles, cycles["cycle"] > self.after)
        for tracker in self.trackers:
            tracker.update(cycles)


Action = Command | Note | Ask | CrackRows | Keep | StepBegins | Choose | None
Result = TypeVar("Result")
Script = Generator[Action, Observation, Result]


class Method(Protocol):
    status: Status

    @property
    def state(self) -> MethodState: ...

    def script(self, machine: MachineInfo) -> Script[Ending]:
        """Run the test from wherever `state` says it is."""
        ...

    def rules_for(self, test: Test) -> StopRules:
        """That test's stop rules, which have seen no cycle yet."""
        ...

    def change(self, test: Test, rules: StopRules | None) -> None:
        """Go on under other stops, or at another frequency. New `rules` have been given the cycles so far."""
        ...


def answer_to(question: Ask) -> Script[tuple[tuple[float, float], float]]:
    """The operator's answer, and the seconds for which the frame stood waiting for it."""
    yield question
    first = seen = yield None
    while seen.answer is None:
        seen = yield None
    return seen.answer, seen.time - first.time


def until_idle() -> Script[Observation]:
    while (seen := (yield None)).busy:
        pass
    return seen


def move(target: float, seconds: float) -> Script[Observation]:
    """Ramp the controlled channel, and return the samples taken at rest afterwards."""
    yield Ramp(target, seconds)
    yield from until_idle()
    return (yield None)


def soak(state: MethodState, status: Status, seconds: float, level: float) -> Script[None]:
    """Keep the controlled channel at `level` for what is left of the soak."""
    if state.soaked < seconds:
        status.phase = "soaking"
        yield Note("soak", f"Soaking for {(seconds - state.soaked) / 3600:.3g} h")
    while (left := seconds - state.soaked) > 0:
        yield from move(level, min(left, 60.0))
        state.soaked += min(left, 60.0)
