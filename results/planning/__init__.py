"""A campaign's plan: each specimen's expected life and machine time, and levels that spread the lives."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from ...analysis.base import InputError, Notice
from ...config.campaign import Campaign
from ...config.testfile import Test
from .bounds import Bounds, above_strength, bounded_proposal, lives_unused
from .evidence import Evidence, Source, from_results, from_strength, usable
from .machine_time import cycling_seconds, preparing_seconds, switch_of
from .proposal import Proposal
from .series import Begun, Tests

DISAGREE = 3.0
"""The lives so far over a saved curve's, in the mean. One specimen's scatter seldom reaches this."""
HOUR = 3600.0
_UNITS = {"strain": "mm/mm", "stress": "MPa", "load": "N", "stress intensity": "MPa*m^0.5"}


@dataclass(frozen=True)
class Procedure:
    """What the plan has to know of how a campaign is run."""

    next_level: Callable[[Campaign, Sequence[tuple[float, str]]], float | None]
    usual_heating_rate: float


@dataclass(frozen=True, kw_only=True)
class PlannedSpecimen:
    number: int
    state: Literal["finished", "begun", "waiting"]
    level: float | None
    """None in a staircase, behind a specimen whose outcome is not known."""
    provisional: bool = False
    """Whether its level, or its being needed, depends on an outcome that is only expected."""
    cycles_done: int = 0
    expected_cycles: int | None = None
    """The median life, or the run-out if that comes first. Of a finished specimen, what it lasted."""
    runs_out: bool | None = None
    rests_on: Source | Literal["record"] | None = None
    extrapolated: bool | None = None
    hours: float | None = None
    """Of machine time that is still to come."""
    most_hours: float
    """The same if it runs out."""

    @property
    def overdue(self) -> bool:
        return self.state == "begun" and self.cycles_done > (self.expected_cycles or math.inf)


@dataclass(frozen=True, kw_only=True)
class CampaignPlan:
    kind: str
    varied: str
    level_unit: str
    simulated: bool
    """Whether it rests on simulated tests."""
    specimens: list[PlannedSpecimen]
    hours: float | None
    """None unless every specimen's is known."""
    most_hours: float
    """If each specimen lasts until the run-out, and a step-down takes every step."""
    results_used: int
    proposal: Proposal | None
    warnings: list[Notice]


class _Planner:
    def __init__(
        self, tests: Tests, begun: dict[int, Begun], evidence: Sequence[Evidence], procedure: Procedure
    ) -> None:
        self._tests, self._begun, self._procedure = tests, begun, procedure
        self._evidence = [replace(each, life=cache(each.life)) for each in evidence]
        self._test_at = cache(tests.at)

    def _hours(self, test: Test, begun: Begun | None, cycles: float, *, expected: bool) -> float:
        done, running = (begun.cycles, begun.result.outcome == "running") if begun else (0, False)
        switched = bool(begun and getattr(begun.result, "switched_to_load_at", None))
        refused = bool(begun and begun.result.warns("switch-refused"))
        rate = self._procedure.usual_heating_rate
        before = preparing_seconds(test, rate, cycled=done > 0, running=running)
        switches = switched or (expected and not refused)
        return (before + cycling_seconds(test, done, cycles, switches=switches)) / HOUR

    def _specimen(self, number: int, level: float, *, expecting: bool) -> PlannedSpecimen:
        begun = self._begun.get(number)
        level, test = (begun.level, begun.test) if begun else (level, self._test_at(level))
        run_out = test.stop.max_cycles
        planned = PlannedSpecimen(
            number=number,
            state="waiting" if not begun else "finished" if begun.ended else "begun",
            level=level,
            cycles_done=begun.cycles if begun else 0,
            most_hours=self._hours(test, begun, run_out, expected=False),
        )
        if begun and begun.ended:
            lasted = replace(planned, expected_cycles=begun.cycles, runs_out=begun.ran_out)
            return replace(lasted, rests_on="record", hours=0.0, most_hours=0.0)
        for evidence in self._evidence if expecting else ():
            if life := evidence.life(level):
                cycles = max(round(min(life.cycles, run_out)), 1)
                return replace(
                    planned,
                    expected_cycles=cycles,
                    runs_out=cycles == run_out,
                    rests_on=evidence.source,
                    extrapolated=life.extrapolated,
                    hours=self._hours(test, begun, cycles, expected=True),
                )
        return planned

    def course(self, *, expecting: bool) -> Iterator[PlannedSpecimen]:
        """Each outcome is the expected one. Where none is, it is the one that keeps the frame busy the longest."""
        campaign, done, provisional, lost = self._tests.campaign, [], False, False
        while (level := self._procedure.next_level(campaign, done)) is not None:
            planned = self._specimen(len(done) + 1, level, expecting=expecting and not lost)
            waiting = planned.state == "waiting"
            yield replace(
                planned,
                provisional=provisional and waiting,
                level=None if lost and waiting else planned.level,
            )
            runs_out = campaign.kind == "staircase" if planned.runs_out is None else planned.runs_out
            done.append((planned.level, "run-out" if runs_out else "failed"))
            provisional |= campaign.kind != "levels" and planned.state != "finished"
            lost |= campaign.kind == "staircase" and planned.runs_out is None


def _refusal(tests: Tests, levels: Sequence[float | None], what: str) -> Iterator[Notice]:
    known = [level for level in levels if level]
    try:
        for level in {min(known), max(known)} if known else ():
            tests.checked(level)
    except InputError as error:
        reason = str(error).splitlines()[0]
        yield Notice("level-refused", f"{what} would be refused {reason}")


def _disagreement(curve: Evidence, begun: Sequence[Begun]) -> Iterator[Notice]:
    logarithms = []
    for each in usable(begun):
        if life := curve.life(each.level):
            expected = min(life.cycles, each.test.stop.max_cycles)
            logarithms.append(math.log(each.cycles / max(expected, 1)))
    if logarithms and not 1 / DISAGREE < (ratio := math.exp(sum(logarithms) / len(logarithms))) < DISAGREE:
        yield Notice(
            "curve-disagrees",
            f"The specimens so far lasted {ratio:.2g} times as long as the curve says. "
            "Plan from them instead, by leaving the curve out (--curve).",
        )


def _doubts(specimens: Sequence[PlannedSpecimen], tests: Tests) -> Iterator[Notice]:
    if beyond := [each.level for each in specimens if each.extrapolated and each.level]:
        listed = ", ".join(map(tests.campaign.level_text, dict.fromkeys(beyond)))
        message = f"The plan rests on no test near {listed}, so the life there is extrapolated."
        yield Notice("extrapolated", message)
    switch = switch_of(tests.first)
    if switch and any((each.expected_cycles or 0) > switch[0] and each.hours for each in specimens):
        yield Notice(
            "switch-assumed",
            "The expected times take the switch to load control for granted. "
            "A specimen whose loop is still open stays in strain control, and takes longer.",
        )


def _for_proposing(evidence: Sequence[Evidence], tests: Tests) -> Evidence | None:
    """A strength that the file merely states is enough to choose levels by, but not to promise a date."""
    found = next((each for each in evidence if each.has_slope), None)
    if not found and (strength := tests.first.specimen.tensile_strength):
        with contextlib.suppress(InputError):
            return from_strength(strength, tests)
    return found


def plan_campaign(
    tests: Tests,
    begun: dict[int, Begun],
    procedure: Procedure,
    curve: Evidence | None = None,
    tension: Evidence | None = None,
    lives: tuple[float, float] | None = None,
    strength: float | None = None,
) -> CampaignPlan:
    """A life comes from the curve, else from the `begun` specimens, else from the tension test.

    `lives` are the shortest and the longest that proposed levels aim at. No level may reach the `strength`, in MPa.
    """
    if lives and not 1 <= lives[0] < lives[1] <= tests.first.stop.max_cycles:
        raise InputError(
            "Give the shortest life and then the longest, "
            f"up to the run-out of {tests.first.stop.max_cycles:,} cycles (--lives)."
        )
    campaign, records = tests.campaign, list(begun.values())
    evidence = [each for each in (curve, from_results(records, tests), tension) if each]
    planner = _Planner(tests, begun, evidence, procedure)
    specimens = list(planner.course(expecting=True))
    hours = [each.hours for each in specimens if each.hours is not None]
    guide = None if tests.first.crack_gauge else _for_proposing(evidence, tests)
    bounds = Bounds(tests, strength or tests.first.specimen.tensile_strength)
    proposal, remarks = bounded_proposal(guide, bounds, begun, lives) if guide else (None, [])
    if lives and not ((proposal or remarks) and campaign.kind == "levels"):
        remarks.append(lives_unused(tests))
    to_run = [each.level for each in specimens if each.level and each.state != "finished"]
    possible = [
        each for each in specimens if each.level not in to_run or not bounds.breaks(each.level or 0.0)
    ]
    used = {each.rests_on for each in (*specimens, proposal) if each}
    coming = [each.level for each in specimens if each.provisional]
    return CampaignPlan(
        kind=campaign.kind,
        varied=campaign.key,
        level_unit=_UNITS[campaign.quantity],
        simulated=any(each.simulated for each in evidence if each.source in used)
        or any(each.result.simulated for each in records),
        specimens=specimens,
        hours=sum(hours) if len(hours) == len(specimens) else None,
        most_hours=max(
            sum(each.most_hours for each in course) for course in (specimens, planner.course(expecting=False))
        ),
        results_used=len(usable(records)),
        proposal=proposal,
        warnings=[
            *above_strength(to_run, bounds),
            *_doubts(possible, tests),
            *(_disagreement(curve, records) if curve else ()),
            *_refusal(tests, coming, "A specimen of this campaign"),
            *_refusal(tests, proposal.levels if proposal else [], "A proposed specimen"),
            *remarks,
        ],
    )
