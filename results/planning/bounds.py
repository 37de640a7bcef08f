"""Holding a campaign's plan against the tensile strength, and its proposed levels to fatigue lives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...analysis.base import Notice
from ...results.planning import CampaignPlan
from ...results.planning.evidence import Evidence
from ...results.planning.proposal import FEWEST_LEVELS, MOST_LEVELS, OF_THE_RUN_OUT, SEARCHED, Proposal
from ...results.planning.series import Tests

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
        low, high = near / SEARCHED, near * SEARCHED
        for _ in range(24):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if self._share(middle) < OF_THE_STRENGTH else (low, middle)
        return max(shortest, life.cycles if (life := guide.life(low)) else math.inf)

    @property
    def words(self) -> str:
        below = self._share(self.tests.campaign.levels[0]) > 0
        return f"last {SHORTEST_LIFE:g} cycles or more" + " and stay clear of the tensile strength" * below


def with_strength_told(plan: CampaignPlan, bounds: Bounds) -> CampaignPlan:
    coming = [each.level for each in plan.specimens if each.level and each.state != "finished"]
    if not (broken := [level for level in dict.fromkeys(coming) if bounds.breaks(level)]):
        return plan
    listed = ", ".join(map(bounds.tests.campaign.level_text, broken))
    notice = Notice(
        "above-strength",
        f"At {listed}, the peak stress reaches or exceeds the tensile strength of {bounds.strength:.4g} MPa, "
        "so a specimen would break on its first loading. Choose lower levels, or check the strength.",
    )
    others = any(each.extrapolated and each.level not in broken for each in plan.specimens)
    kept = [each for each in plan.warnings if others or each.code != "extrapolated"]
    return replace(plan, warnings=[notice, *kept])


def _told(plan: CampaignPlan, message: str) -> CampaignPlan:
    return replace(plan, warnings=[*plan.warnings, Notice("no-room", message)])


def _counted(plan: CampaignPlan, tests: Tests) -> CampaignPlan:
    """A line with fewer levels than the file's own says why."""
    campaign = tests.campaign
    wanted = len(campaign.levels[:: campaign.repeats])
    if not plan.proposal or campaign.kind != "levels" or not FEWEST_LEVELS <= wanted <= MOST_LEVELS:
        return plan
    begun = max((each.number for each in plan.specimens if each.state != "waiting"), default=0)
    if (found := math.ceil(begun / campaign.repeats) + len(plan.proposal.levels)) >= wanted:
        return plan
    return _told(
        plan,
        f"The proposed line has only {found} of the file's {wanted} levels, because no more different ones "
        "give these lives. Ask for a wider span of lives (--lives), or raise the run-out.",
    )


def with_sound_proposal(
    plan: CampaignPlan,
    bounds: Bounds,
    guide: Evidence,
    taken: Sequence[float],
    asked: Lives | None,
    plan_for: Callable[[Lives], CampaignPlan],
) -> CampaignPlan:
    """`guide` is what the proposal rests on, and `taken` are the levels that have been begun."""
    if not plan.proposal or bounds.allow(plan.proposal):
        return _counted(plan, bounds.tests)
    run_out = bounds.tests.first.stop.max_cycles
    lives = [life.cycles for life in map(guide.life, (*taken, *plan.proposal.levels)) if life]
    shortest = bounds.shortest_life(guide)
    longest = (
        asked[1] if asked else min(OF_THE_RUN_OUT * run_out, max(filter(math.isfinite, lives), default=0))
    )
    if plan.kind == "levels" and longest >= LEAST_ROOM * shortest:
        again = plan_for((shortest, longest))
        if again.proposal and bounds.allow(again.proposal):
            again = _counted(again, bounds.tests)
            raised = (
                f"The shortest life is longer than you asked for, because each level has to {bounds.words}."
            )
            return _told(again, raised) if asked else again
    cause, remedy = (
        ("The lives that you asked for leave", "Ask for longer lives (--lives).")
        if asked
        else (f"The run-out of {run_out:,} cycles leaves", "Raise stop.max_cycles.")
    )
    kept = [each for each in plan.warnings if not each.message.startswith("A proposed specimen")]
    return _told(
        replace(plan, proposal=None, warnings=kept),
        f"{cause} no room for levels that {bounds.words}, so none are proposed. {remedy}",
    )
