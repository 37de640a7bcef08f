"""Levels whose lives lie evenly on a logarithmic scale."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .evidence import Evidence, Source
from .series import Begun, Tests

USUAL_LIVES = {"load": (1e4, 2e6), "strain": (300.0, 1e5)}
"""By the channel in control. Shorter lives mean gross yielding or buckling, and longer ones cost weeks."""
OF_THE_RUN_OUT = 0.5
"""The longest life aimed at. With the usual scatter, most such specimens still fail."""
LEAST_SPREAD = 30.0
"""The longest life over the shortest. An early run-out or a knee moves both."""
ABOVE_THE_LIMIT = 1.05
"""The lowest level over a fatigue limit, at which half of the specimens would run out."""
FEWEST_LEVELS, USUAL_LEVELS, MOST_LEVELS = 3, 5, 20
"""A list with fewer or more is no statement of how many levels the user wants."""
SEARCHED = 1e3
"""Levels are looked for within this factor of the campaign's first."""


@dataclass(frozen=True)
class Proposal:
    levels: list[float]
    """The new ones, from the highest down. For a staircase, its start."""
    expected_cycles: list[float]
    rests_on: Source
    extrapolated: bool
    line: str
    """For the campaign's file. Levels that have been begun keep their places in it."""


def levels_around(is_too_low: Callable[[float], bool], near: float) -> tuple[float, float]:
    """The highest level that is too low, and the lowest that is not. By halving, because a life leaps at a limit."""
    low, high = near / SEARCHED, near * SEARCHED
    for _ in range(24):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if is_too_low(middle) else (low, middle)
    return low, high


def _level_for(life: Callable[[float], float], cycles: float, near: float) -> float:
    """The lowest level whose life is no longer than this."""
    return levels_around(lambda level: life(level) > cycles, near)[1]


def _usual_lives(life: Callable[[float], float], tests: Tests) -> tuple[float, float]:
    shortest, longest = USUAL_LIVES[tests.first.mode]
    longest = min(longest, OF_THE_RUN_OUT * tests.first.stop.max_cycles)
    lowest = _level_for(life, longest, tests.campaign.levels[0])
    if math.isinf(life(lowest / ABOVE_THE_LIMIT)):
        longest = life(ABOVE_THE_LIMIT * _level_for(life, 1e300, lowest))
    return min(shortest, longest / LEAST_SPREAD), longest


def _aims(lives: tuple[float, float], count: int, taken: Sequence[float]) -> list[float]:
    """An even row of lives, less the one nearest to each life that is taken already."""
    aims = np.geomspace(*lives, count + len(taken)).tolist()
    for cycles in taken:
        aims.remove(min(aims, key=lambda aim: abs(math.log(aim / min(max(cycles, 1), lives[1])))))
    return aims


def propose(
    evidence: Evidence, tests: Tests, begun: dict[int, Begun], lives: tuple[float, float] | None
) -> Proposal | None:
    """For the places of a list that have not been begun, or for more of them once all are."""
    campaign = tests.campaign

    def life(level: float) -> float:
        found = evidence.life(level)
        return found.cycles if found else math.inf

    def level_for(cycles: float) -> float:
        return campaign.rounded(_level_for(life, cycles, campaign.levels[0]))

    def beyond(levels: Sequence[float]) -> bool:
        return any(found.extrapolated for found in map(evidence.life, levels) if found)

    if campaign.kind == "staircase" and not begun:
        start = level_for(run_out := tests.first.stop.max_cycles)
        return Proposal(
            [start], [run_out], evidence.source, beyond([start]), f'start = "{campaign.level_text(start)}"'
        )
    if campaign.kind != "levels":
        return None
    listed = campaign.levels[:: campaign.repeats]
    kept = [
        begun[number].level if number in begun else campaign.levels[number - 1]
        for number in range(1, max(begun, default=0) + 1, campaign.repeats)
    ]
    wanted = len(listed) if FEWEST_LEVELS <= len(listed) <= MOST_LEVELS else USUAL_LEVELS
    count = wanted - len(kept) if wanted > len(kept) else FEWEST_LEVELS
    taken = [life(level) for level in kept]
    shortest, longest = lives or _usual_lives(life, tests)
    aims = _aims(lives or (min([shortest, *taken]), longest), count, taken)
    # Below a fatigue limit there is no life to aim at.
    levels = [level for level in dict.fromkeys(map(level_for, aims)) if math.isfinite(life(level))]
    if not levels:
        return None
    texts = ", ".join(f'"{campaign.level_text(level)}"' for level in (*kept, *levels))
    return Proposal(
        levels,
        [round(life(level)) for level in levels],
        evidence.source,
        beyond(levels),
        f"levels = [{texts}]",
    )
