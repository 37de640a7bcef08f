"""What the simulated frame needs from a specimen."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ..analysis.base import Array, Table

Turn = tuple[float, float, bool]
"""Where a half cycle began and ended, and whether it ended in a peak."""
FINE_GATE = 0.002
"""For a level that varies, where a small cycle may follow a large one."""


class SimSpecimen(Protocol):
    broken: bool

    def respond(self, mode: str, path: Array) -> Table:
        """The true channels while the controlled one follows `path`. Ends early if the specimen breaks."""
        ...

    def steady_cycles(self) -> int:
        """How many more cycles like the last would leave the specimen looking the same."""
        ...

    def age(self, cycles: int) -> None:
        """Suffer that many more cycles like the last."""
        ...

    @property
    def wear(self) -> float:
        """A measure of its damage that adds up from cycle to cycle."""
        ...

    def steady_passes(self, wear: float) -> int:
        """How many more passes, each with this much wear, would leave the specimen looking the same."""
        ...

    def repeat(self, wear: float, cycles: int) -> None:
        """Suffer this much more wear, in that many cycles."""
        ...

    def crack_length(self) -> float:
        """What a microscope would show, in mm."""
        ...

    def snapshot(self) -> dict[str, Any]: ...

    def restore(self, saved: dict[str, Any]) -> None: ...


def steps_from(start: float, path: Array) -> Array:
    """As `np.diff` with `prepend`, in a quarter of its time."""
    return path - np.concatenate(((start,), path[:-1]))


def monotonic_pieces(start: float, path: Array) -> list[tuple[slice, float]]:
    """The path cut at its reversals, each piece with its direction."""
    signs = np.sign(steps_from(start, path))
    moving = np.flatnonzero(signs)
    if not len(moving):
        return [(slice(0, len(path)), 1.0)]
    turns = moving[1:][signs[moving[1:]] != signs[moving[:-1]]].tolist()
    edges = [0, *turns, len(path)]
    directions = signs[[moving[0], *turns]].tolist()
    return [(slice(a, b), d) for a, b, d in zip(edges, edges[1:], directions, strict=False)]


class Reversals:
    """Finds half cycles in a path, passing over wiggles of less than `gate` of the range."""

    def __init__(self, gate: float = 0.1) -> None:
        self._gate = gate
        self.origin = self.extreme = 0.0

    def reach(self, value: float) -> Turn | None:
        """Move on to `value`, and return the half cycle that this shows to be over."""
        span = self.extreme - self.origin
        if (value - self.extreme) * span >= 0:
            self.extreme = value
        elif abs(value - self.extreme) > self._gate * abs(span) * (abs(span) > 0):
            turn = (self.origin, self.extreme, span > 0)
            self.origin, self.extreme = self.extreme, value
            return turn
        return None


def rainflow_step(stack: list[float], turn: Turn, harm: Callable[[float, float], float]) -> float:
    """The harm that one more half cycle adds, by rainflow. `stack` holds the turning points still open.

    What is open counts as half cycles, so that the sum is right at every moment.
    """
    start, end, _ = turn
    if not stack or stack[-1] != start:
        stack[:] = [start]
    added = 0.0
    while (
        len(stack) >= 3 and min(stack[-3], end) <= min(stack[-2:]) and max(stack[-2:]) <= max(stack[-3], end)
    ):
        added += (harm(stack[-2], stack[-1]) - harm(stack[-3], stack[-2])) / 2
        del stack[-2:]
    stack.append(end)
    return added + harm(stack[-2], end) / 2
