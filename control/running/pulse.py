"""What a running test keeps telling its watcher: that it is alive, and all that a stop would have to know."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ...daq.machine import Mode
from ..safety.state import FrameState
from ..script import Ending

BEAT_SECONDS = 0.1


@dataclass(frozen=True)
class Pulse:
    beats: int
    """It rises for as long as the thread that guards the test is alive."""
    count: int
    machine: dict[str, Any]
    """Its `snapshot`."""
    mode: Mode | None = None
    """None until the frame has been touched."""
    causes: list[Ending] = field(default_factory=list)
    """Of a stop that has begun."""
    thermal: dict[str, float] = field(default_factory=dict)
    travel: tuple[float, float] | None = None
    """The actuator's usual ends, under a wave."""
    unattended: bool = False
    """Whether it is cycling, with nothing asked by a person or of one."""
    frame: FrameState | None = None
    """Once the test has ended, and has left the frame so."""


Watcher = Callable[[Pulse], None]
"""It never waits, and any thread may call it."""
