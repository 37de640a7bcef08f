"""Holding a campaign's plan against the tensile strength, and its proposed levels to fatigue lives."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ...analysis.base import Notice
from .evidence import Evidence
from .proposal import FEWEST_LEVELS, MOST_LEVELS, OF_THE_RUN_OUT, Proposal, levels_around, propose
from .series import Begun, Tests

SHORTEST_LIFE = 10.0
"""Cycles. A specimen that breaks sooner does so within about the soft start, and gives no fatigue life."""
OF_THE_STRENGTH = 0.95
"""The peak to which a proposal is brought down. Strengths within one batch differ by a few percent."""
LEAST_ROOM = 2.0
"""The longest life over the shortest. Closer lives are lost in the usual scatter."""
Lives = tuple[float, float]


@dataclass(frozen=True)
class Bounds:
    tests: Tests
    strength: float | None
    """In MPa."""

    def _share(self, level: float) -> float:
        """The peak over the strength. It is zero where no strength bounds the level, as in strain control."""
        test = self.tests.first
        if not self.strength or test.mode != "load" or test.crack_gauge:
            return 0.0
        return float(self.tests.cycles_at(level).high.max()) / (self.strength * test.specimen.area)

    def breaks(self, level: float) -> bool:
        return round(self._share(level), 9) >= 1

    def allow(self, proposal: Proposal) -> bool:
        return min(proposal.expected_cycles) >= SHORTEST_LIFE and not any(map(self.breaks, proposal.levels))

    def shortest_life(self, guide: Evidence) -> float:
        """That a proposal may aim at. It has a margin, since levels are rounded."""
        near, shortest = self.tests.campaign.levels[0], 1.2 * SHORTEST_LIFE
        if not self._share(near):
            return shortest
        highest, _ = levels_around(lambda level: self._share(level) < OF_THE_STRENGTH, near)
        return max(shortest, life.cycles if (life := guide.life(highest)) else math.inf)

    @property
    def words(self) -> str:
        below = self._share(self.tests.campaign.levels[0]) > 0
        return f"last {SHORTEST_LIFE:g} cycles or more" + " and stay clear of the tensile strength" * below


def above_strength(levels: Iterable[float], bounds: Bounds) -> list[Notice]:
    if not (broken := [level for level in dict.fromkeys(levels) if bounds.breaks(level)]):
        return []
    listed = ", ".join(map(bounds.tests.campaign.level_text, broken))
    message = (
        f"At {listed}, the peak stress reaches or exceeds the tensile strength of {bounds.strength:.4g} MPa, "
        "so a specimen would break on its first loading. Choose lower levels, or check the strength."
    )
    return [Notice("above-strength", message)]


def _fewer_levels(proposal: Proposal, tests: Tests, begun: dict[int, Begun]) -> list[Notice]:
    """A line with fewer levels than the file's own says why."""
    campaign = tests.campaign
    wanted = len(campaign.levels[:: campaign.repeats])
    found = math.ceil(max(begun, default=0) / campaign.repeats) + len(proposal.levels)
    if campaign.kind != "levels" or not FEWEST_LEVELS <= wanted <= MOST_LEVELS or found >= wanted:
        return []
    message = (
        f"The proposed line has only {found} of the file's {wanted} levels, because no more different ones "
        "give these lives. Ask for a wider span of lives (--lives), or raise the run-out."
    )
    return [Notice("no-room", message)]


def _no_room(bounds: Bounds, asked: Lives | None) -> Notice:
    cause, remedy = "The lives that you asked for leave", "Ask for longer lives (--lives)."
    if not asked:
        cause = f"The run-out of {bounds.tests.first.stop.max_cycles:,} cycles leaves"
        remedy = "Raise stop.max_cycles."
    return Notice(
        "no-room", f"{cause} no room for levels that {bounds.words}, so none are proposed. {remedy}"
    )


def bounded_proposal(
    guide: Evidence, bounds: Bounds, begun: dict[int, Begun], asked: Lives | None
) -> tuple[Proposal | None, list[Notice]]:
    """With what there is to say of it. `guide` is what it rests on."""
    tests = bounds.tests
    if not (free := propose(guide, tests, begun, asked)):
        return None, []
    if bounds.allow(free):
        return free, _fewer_levels(free, tests, begun)
    levels = [*(each.level for each in begun.values()), *free.levels]
    lives = [life.cycles for life in map(guide.life, levels) if life and math.isfinite(life.cycles)]
    shortest = bounds.shortest_life(guide)
    longest = asked[1] if asked else min(OF_THE_RUN_OUT * tests.first.stop.max_cycles, max(lives, default=0))
    has_room = tests.campaign.kind == "levels" and longest >= LEAST_ROOM * shortest
    bounded = propose(guide, tests, begun, (shortest, longest)) if has_room else None
    if not (bounded and bounds.allow(bounded)):
        return None, [_no_room(bounds, asked)]
    raised = f"The shortest life is longer than you asked for, because each level has to {bounds.words}."
    return bounded, _fewer_levels(bounded, tests, begun) + [Notice("no-room", raised)] * bool(asked)


def lives_unused(tests: Tests) -> Notice:
    why = (
        "Only a list of levels for life tests is proposed by its lives. Leave them out (--lives)."
        if tests.campaign.kind != "levels" or tests.first.crack_gauge
        else "Nothing shows yet which levels give them. Name a saved curve (--curve) or a tension test (--tension)."
    )
    return Notice("lives-unused", f"The lives that you asked for are not used. {why}")
