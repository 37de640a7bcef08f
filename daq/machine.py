"""The interface between a test and the frame that runs it, real or simulated."""

from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, runtime_checkable

from ..analysis.base import Array, Table

Mode = Literal["position", "load", "strain"]
NEVER = 2**62


class Fault(Exception):
    """Something that must stop the test. `cause` is a stable code; `channel` is the one to distrust."""

    def __init__(self, cause: str, message: str, channel: str | None = None) -> None:
        super().__init__(message)
        self.cause, self.message, self.channel = cause, message, channel


@dataclass(frozen=True)
class SetMode:
    """Take control on another channel, at its present value."""

    channel: Mode


@dataclass(frozen=True)
class Ramp:
    """Move the controlled channel to `target` in `seconds`."""

    target: float
    seconds: float


@dataclass(frozen=True)
class Wave:
    """Cycle about `mean`, upwards first, and come to rest there once the count reaches `until`."""

    shape: Literal["sine", "triangle"]
    mean: float
    amplitude: float
    frequency: float
    hold_at_max: float = 0.0
    hold_at_min: float = 0.0
    until: int = NEVER

    @property
    def period(self) -> float:
        return 1 / self.frequency + self.hold_at_max + self.hold_at_min


@dataclass(frozen=True, eq=False)
class Spectrum:
    """From each valley over its peak to the next valley, round and round, until the count reaches `until`."""

    shape: Literal["sine", "triangle"]
    points: Array
    """A valley and a peak for each cycle. The sender corrects them in place while they run."""
    frequency: float
    origin: int = 0
    """The count at which the first pass began."""
    until: int = NEVER
    sign: int = 1
    zero: float = 0.0
    """The frame is sent to `zero` plus `sign` times each point."""

    @property
    def period(self) -> float:
        return 1 / self.frequency


@dataclass(frozen=True)
class Level:
    """Change the running wave's mean and amplitude."""

    mean: float
    amplitude: float


@dataclass(frozen=True)
class Stop:
    """End all motion: at the end of this cycle, or with `now` as soon as can be done without a step."""

    now: bool = False
    final: bool = False
    """Whether the test is ending."""


@dataclass(frozen=True)
class Heat:
    """Take the furnace to `target` °C at `rate` K/s; or, with None, switch its heat off. `Stop` leaves it alone."""

    target: float | None
    rate: float = 0.0


@dataclass(frozen=True)
class Trigger:
    """Raise the trigger output for so long. The frame does not wait for it."""

    seconds: float


Command = SetMode | Ramp | Wave | Spectrum | Level | Stop | Heat | Trigger


@dataclass(frozen=True)
class Arrest:
    """End all motion at once. Then take control on `mode`, and then make `ramp` there."""

    mode: Mode | None = None
    ramp: Ramp | None = None
    pressure_off: bool = False
    """Do that instead, if the controller can."""
    final: bool = False
    """Whether the test is ending."""

    @property
    def commands(self) -> list[Command]:
        """The same for the record, and for a machine that takes no arrests."""
        then = (self.mode and SetMode(self.mode), self.ramp)
        return [Stop(now=True, final=self.final), *filter(None, then)]


@dataclass(frozen=True)
class Block:
    """Samples, and the machine's state at the last of them."""

    samples: Table
    """`time` in s, `cycle` (the one in progress, or 0 outside cycling) and one column a channel."""
    count: int
    """Cycles completed. A burst leaves cycles out between blocks, never inside one."""
    busy: bool
    """A ramp or wave is under way, or the samples do not yet show the end of the last command."""
    steady_from: int = 0
    """The first cycle that ran wholly at the level last asked for."""
    running_since: float | None = None
    """The time from which the wave has run without a pause, or None while it does not."""
    notes: tuple[str, ...] = ()
    lead: float = 0.0
    """The seconds for which the command is written already, so that a change comes that much later."""


@dataclass(frozen=True)
class MachineInfo:
    name: str
    simulated: bool
    ranges: dict[str, float]
    """The full scale of each channel that the machine measures."""
    switches_mode: bool = True
    """False where only the operator can choose the control channel."""
    notes: list[str] = field(default_factory=list)
    count: int = 0
    """Cycles that the specimen has had before this run."""
    counts_exactly: bool = True
    """False where a fast wave may run a few cycles past its count."""
    heats: bool = False
    """Whether it has a furnace."""
    zeros: dict[str, float] = field(default_factory=dict)
    """What has been taken from each channel that was zeroed."""
    waits: bool = False
    """Whether its time stands still while it is not read."""


class Machine(Protocol):
    """A frame with its sensors. Any method raises `Fault` when the machine cannot go on."""

    async def open(self, saved: dict[str, Any] | None = None, count: int = 0) -> MachineInfo:
        """Connect and start sampling. To resume, give the last `snapshot` and the recorded count."""
        ...

    def send(self, command: Command) -> None:
        """Start a command without waiting for it. `Stop` overtakes any that are still waiting."""
        ...

    async def read(self, horizon: int = NEVER) -> Block:
        """The next samples. A machine that works in bursts lets at most `horizon` cycles pass."""
        ...

    async def settle(self) -> None:
        """Wait until every command has been carried out, without relying on samples."""
        ...

    async def cooling(self) -> None:
        """Wait until the furnace has confirmed that its heat is off. Only a machine that `heats` is asked."""
        ...

    def snapshot(self) -> dict[str, Any]:
        """What `open` needs in order to carry on after a crash, as JSON values."""
        ...

    async def close(self) -> None:
        """Disconnect, leaving the frame as it is."""
        ...


@dataclass(frozen=True)
class ReadBack:
    """What a controller says of itself. None is what it cannot tell."""

    moving: bool | None = None
    mode: str | None = None


@runtime_checkable
class ArrestingMachine(Protocol):
    """What a machine may offer besides, to make a stop safer."""

    def arrest(self, arrest: Arrest) -> None:
        """It is served before any command, and no command cancels it. Trouble is raised by `read` or `settle`."""
        ...

    async def read_back(self) -> ReadBack: ...

    async def glance(self) -> Block | None:
        """In place of samples that are lost: the controller's own next readings, or None if it gives none."""
        ...

    def guarded(self) -> None:
        """The guard has just looked at a block or a glance. This alone feeds a dead-man line."""
        ...

    def stand_down(self) -> None:
        """The frame is confirmed at rest for good, or was never moved. Without this, `close` trips a dead-man line."""
        ...


@dataclass(frozen=True)
class Lapse:
    """A pause of the PC, or cycles that no samples show."""

    seconds: float = 0.0
    count: int = 0
    """The cycles of the whole test, with those that no samples show."""
    doubt: int | None = 0
    """How many more may have run. None if that cannot be known."""


@runtime_checkable
class LapsingMachine(Protocol):
    """A machine that goes on while nobody reads it."""

    def take_lapses(self) -> list[Lapse]:
        """Each is given once."""
        ...
