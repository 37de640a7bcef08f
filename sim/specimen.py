"""What the simulated frame needs from a specimen."""

from typing import Any, Protocol

import numpy as np

from ..analysis.base import Array, Table

Turn = tuple[float, float, bool]
"""Where a half cycle began and ended, and whether it ended in a peak."""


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

    def crack_length(self) -> float:
        """What a microscope would show, in mm."""
        ...

    def snapshot(self) -> dict[str, Any]: ...

    def restore(self, saved: dict[str, Any]) -> None: ...


def monotonic_pieces(start: float, path: Array) -> list[tuple[slice, float]]:
    """The path cut at its reversals, each piece with its direction."""
    signs = np.sign(np.diff(path, prepend=start))
    moving = np.flatnonzero(signs)
    if not len(moving):
        return [(slice(0, len(path)), 1.0)]
    turns = moving[1:][signs[moving[1:]] != signs[moving[:-1]]].tolist()
    edges = [0, *turns, len(path)]
    directions = signs[[moving[0], *turns]].tolist()
    return [(slice(a, b), d) for a, b, d in zip(edges, edges[1:], directions, strict=False)]


class Reversals:
    """Finds half cycles in a path, passing over wiggles of less than a tenth of the range."""

    def __init__(self) -> None:
        self.origin = self.extreme = 0.0

    def reach(self, value: float) -> Turn | None:
        """Move on to `value`, and return the half cycle that this shows to be over."""
        span = self.extreme - self.origin
        if (value - self.extreme) * span >= 0:
            self.extreme = value
        elif abs(value - self.extreme) > 0.1 * abs(span) * (abs(span) > 0):
            turn = (self.origin, self.extreme, span > 0)
            self.origin, self.extreme = self.extreme, value
            return turn
        return None
