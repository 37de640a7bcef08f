"""A campaign's levels and its plan, in words."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from ...config.campaign import Campaign
from ...results.planning import CampaignPlan, PlannedSpecimen
from ...results.planning.proposal import Proposal
from ...results.planning.series import Tests
from .document import Block, Heading, Paragraph, facts, filled_columns, warnings
from .units import NOTHING, Units, count, duration, plural

MOST_ROWS = 40
_SOURCES = {"curve": "the saved curve", "results": "the results so far", "tension": "a rough estimate"}
_RULES = {
    "load": "the elastic line of Manson's universal slopes, with Goodman's rule for the mean stress",
    "strain": "Bäumel and Seeger's uniform material law",
}
_COURSES = {
    "step-down": "A step-down ends at its first run-out, so it may need fewer or more specimens than these.",
    "staircase": "In a staircase each outcome sets the next level, so the later levels are only the likeliest.",
}


def level_words(campaign: Campaign, level: float, units: Units) -> str:
    """In the unit of the campaign's file, unless another is asked for."""
    if campaign.quantity in units.asked_for:
        return units.text(level, campaign.quantity)
    return campaign.level_text(level)


def finish(hours: float | None, now: datetime) -> datetime | None:
    """If the frame runs day and night from now on. None beyond the calendar."""
    try:
        return None if hours is None else (now + timedelta(hours=hours)).astimezone()
    except (OverflowError, OSError, ValueError):
        return None


def _date_words(hours: float | None, now: datetime) -> str | None:
    date = finish(hours, now)
    return date and f"{date:%A} {date.day} {date:%B %Y, %H:%M}"


def _time_words(hours: float | None) -> str:
    return duration(3600 * hours) if hours else NOTHING


def _life_words(planned: PlannedSpecimen) -> str:
    if planned.expected_cycles is None:
        return "not known"
    exact = planned.runs_out or planned.state == "finished"
    cycles = count(planned.expected_cycles if exact else float(f"{planned.expected_cycles:.3g}"))
    return cycles + " (run-out)" * bool(planned.runs_out)


def _left_words(planned: PlannedSpecimen) -> str:
    if planned.state == "finished":
        return "finished"
    left = "overdue" if planned.overdue else _time_words(planned.hours)
    if planned.state == "waiting":
        return left
    return f"{'not known' if planned.hours is None else left}, at cycle {count(planned.cycles_done)}"


def _rows(plan: CampaignPlan, tests: Tests, units: Units) -> Iterator[dict[str, str]]:
    """Specimens that are alike share a row."""
    for planned, alike in itertools.groupby(plan.specimens, lambda each: replace(each, number=0)):
        first, *others = (each.number for each in alike)
        level = level_words(tests.campaign, planned.level, units) if planned.level else "not known"
        source = _SOURCES.get(planned.rests_on or "", NOTHING)
        yield {
            "specimen": f"{first} to {others[-1]}" if others else str(first),
            plan.varied.replace("_", " "): level,
            "life in cycles": _life_words(planned),
            "rests on": source + ", extrapolated" * bool(planned.extrapolated),
            "time left": _left_words(planned) + " each" * bool(others and planned.hours),
            "at most": _time_words(planned.most_hours) + " each" * bool(others and planned.most_hours),
        }


def _rough_words(tests: Tests) -> str:
    return (
        f"The rough estimate comes from the tensile strength, by {_RULES[tests.first.mode]}. "
        "It is for smooth metal specimens at room temperature, and can be out by ten times in life."
    )


def _grounds(plan: CampaignPlan, tests: Tests) -> Iterator[str]:
    coming = [each for each in plan.specimens if each.state != "finished"]
    sources = {each.rests_on for each in coming}
    if "curve" in sources:
        yield "The saved curve gives median lives, and is taken to hold at this test's ratio and temperature."
        if tests.first.varies:
            yield "The cycles of the spectrum are added up by Miner's rule."
        elif any(each.rests_on == "curve" and each.extrapolated is None for each in coming):
            yield "Its file does not say which levels were tested, so a life may be extrapolated."
    if "results" in sources:
        yield f"The results so far are those of {plural(plan.results_used, 'finished specimen')}."
    if "tension" in sources:
        yield _rough_words(tests)
    if None in sources:
        yield "Where nothing shows a life yet, only the time to the run-out can be given."
        if not tests.first.crack_gauge:
            yield (
                "Lives follow as specimens finish. Before that, `beachmark check` can take them from a saved curve "
                "(--curve) or a tension test (--tension)."
            )
    if plan.kind in _COURSES and any(each.provisional and each.level for each in coming):
        yield _COURSES[plan.kind]
    yield (
        "The times include holds, heating and soaks. The dates are for a frame that runs day and night from now, "
        "so add the waits for each change of specimen."
    )


def _proposed(proposal: Proposal, plan: CampaignPlan, tests: Tests) -> list[Block]:
    source = _SOURCES[proposal.rests_on] + ", extrapolated" * proposal.extrapolated
    if plan.kind == "staircase":
        aim = f"By {source}, about half of the specimens run out at this level."
    else:
        *others, last = (
            f"{count(float(f'{cycles:.2g}'))} cycles at {tests.campaign.level_text(level)}"
            for level, cycles in zip(proposal.levels, proposal.expected_cycles, strict=True)
        )
        lives = f"{', '.join(others)} and {last}" if others else last
        aim = f"By {source}, the new levels give about {lives}, which spreads the lives evenly in log life."
        aim += " The levels that have been begun keep their places." * (plan.specimens[0].state != "waiting")
    unexplained = proposal.rests_on == "tension" and all(
        each.rests_on != "tension" for each in plan.specimens
    )
    words = [aim, *[_rough_words(tests)] * unexplained, "To use this, put the line into the campaign's file:"]
    return [Heading("Proposed levels"), Paragraph(" ".join(words)), Paragraph(proposal.line)]


def describe_plan(plan: CampaignPlan, tests: Tests, units: Units, now: datetime) -> list[Block]:
    rows = list(_rows(plan, tests, units))
    blocks: list[Block] = [
        Heading("Lives and times" + " (from simulated tests)" * plan.simulated),
        filled_columns(rows[:MOST_ROWS]),
        *[Paragraph("The later specimens are not listed, but are in the totals.")] * (len(rows) > MOST_ROWS),
    ]
    if all(each.state == "finished" for each in plan.specimens):
        blocks.append(Paragraph("Every specimen is finished."))
    else:
        totals = facts(
            ("machine time", "not known" if plan.hours is None else duration(3600 * plan.hours)),
            ("finished by", _date_words(plan.hours, now)),
            ("at most", duration(3600 * plan.most_hours)),
            ("at the latest", _date_words(plan.most_hours, now)),
        )
        blocks += [Heading("In all"), totals, Paragraph(" ".join(_grounds(plan, tests)))]
    proposed = _proposed(plan.proposal, plan, tests) if plan.proposal else []
    return [*blocks, *proposed, *warnings(plan.warnings)]
