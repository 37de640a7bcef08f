"""What is known of a frame once it has been stopped. Nothing here comes from a command that was only sent."""

from dataclasses import dataclass
from enum import Enum, auto

from ...daq.machine import Mode
from ...daq.record.model import FrameSummary


class Motion(Enum):
    NOT_MOVED = auto()
    AT_REST = auto()
    UNSEEN = auto()
    """The instruments took the stop, but nothing shows what the frame did."""
    TRIPPED = auto()
    """The controller reports that its actuator and its waveform are off."""
    MAY_BE_MOVING = auto()


class Load(Enum):
    ZERO = auto()
    SEATED = auto()
    """Just enough to keep a bend specimen on its rollers."""
    AS_FOUND = auto()
    """In commissioning: at the command from which the rig started, and without load."""
    LOADED = auto()
    UNKNOWN = auto()


class Heat(Enum):
    OFF = auto()
    MAY_BE_ON = auto()
    LEFT_ON = auto()
    NOT_OURS = auto()


@dataclass(frozen=True)
class FrameState:
    motion: Motion
    load: Load = Load.UNKNOWN
    mode: Mode | None = None
    parted: bool = False
    """Whether the specimen has broken."""
    may_creep: bool = False
    """Whether it is left in load or strain control, with a specimen that may have broken."""
    heat: Heat | None = None

    @property
    def summary(self) -> FrameSummary:
        if self.motion is not Motion.AT_REST or self.load is Load.UNKNOWN:
            return "unknown"
        return "loaded" if self.load is Load.LOADED else "unloaded"

    @property
    def needs_a_person(self) -> bool:
        return self.motion is not Motion.NOT_MOVED and self.summary == "unknown"

    @property
    def alarming(self) -> bool:
        """Whether it is not known to be at rest."""
        return self.motion in (Motion.UNSEEN, Motion.MAY_BE_MOVING)

    @property
    def free_to_shrink(self) -> bool:
        return self.parted or (self.mode == "load" and self.summary == "unloaded")
