"""Running a campaign: one record a specimen, carried on from whatever its folder holds."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...analysis.base import InputError
from ...analysis.life_curves.fatigue_limit import FatigueLimit, fatigue_limit
from ...config.campaign import Campaign
from ...config.testfile import parse_test
from ...config.units import quantity
from ...control.campaign import next_level
from ...daq.record.store import read_record
from ...results import SpecimenResult
from ...results.files import reduce_records
from ..commands.filenames import safe_name
from ..terminal.output import say
from ..terminal.prompts import ask
from ..text.document import Block, Heading, Paragraph
from ..text.specimens import describe_series, title
from ..text.units import Units
from .rehearsing import rehearsed_on
from .single import RunOptions, exit_status, resume_record, run_text

EXAMINE_FIRST = "Examine the specimen, add what you saw to its record, and start the campaign again."


@dataclass(frozen=True)
class CampaignSummary:
    kind: str
    varied: str
    """The key of [loading] that the levels set."""
    levels: list[float]
    complete: bool
    fatigue_limit: FatigueLimit | None
    specimens: list[SpecimenResult]


def _agree_level(campaign: Campaign, number: int, level: float) -> float:
    """Have the operator change the specimen, and accept the proposed level or give another."""
    while True:
        answer = ask(
            f"Mount specimen {number}. The proposed {campaign.key.replace('_', ' ')} is {campaign.level_text(level)}. "
            "Go on at that level?",
            "another level with its unit",
        )
        if answer.lower() in ("n", "no"):
            say("Started again, the campaign carries on from here.")
            raise SystemExit(130)
        try:
            chosen = level if answer.lower() in ("y", "yes") else quantity(answer, campaign.quantity)
            parse_test(campaign.test_text(number, chosen))
        except InputError as error:
            say(str(error), "yellow")
        else:
            return chosen


def run_campaign(campaign: Campaign, folder: Path, options: RunOptions) -> tuple[CampaignSummary, int]:
    """The campaign's summary, and the exit status."""
    done: list[tuple[float, str]] = []
    results, status, started = [], 0, False
    while (level := next_level(campaign, done)) is not None:
        number = len(done) + 1
        path = folder / f"{number:03}-{safe_name(str(campaign.test['specimen']['id']))}.h5"
        # --yes covers the specimen that is mounted now. Nothing can stand in for changing it.
        own = replace(options, seed=1000 * options.seed + number, yes=options.yes and not started)
        if not options.rig:
            own = replace(own, name=options.name or f"Simulator {campaign.test['specimen']['id']}")
        stop, record = None, read_record(path) if path.exists() else None
        if record and options.rig and ("rig_file" not in record.meta or rehearsed_on(record)):
            raise InputError(f"{path} was simulated, so it cannot count in a real series. Move it away.")
        if record and not options.emulate and (rehearsed := rehearsed_on(record)):
            options = replace(options, emulate=rehearsed[0])  # the series goes on as it began
        if record is None:
            if options.rig and not own.yes:
                if started and options.alerts:
                    options.alerts.tell(
                        f"The campaign in {folder.name} is waiting", f"Mount specimen {number}."
                    )
                level = _agree_level(campaign, number, level)
            stop = run_text(
                campaign.test_text(number, level), f"specimen {number}", path, own, campaign.folder
            )
        elif record.awaits_a_person:
            say(f"{path.name} stopped for a reason that the signals do not show. {EXAMINE_FIRST}", "yellow")
            status = 3
            break
        elif not record.ending or record.ending.data["outcome"] == "interrupted":
            stop = resume_record(path, None, own)
        if stop or record is None:
            record = read_record(path)
        test = record.test
        if not test or not campaign.includes(test):
            raise InputError(f"{path} belongs to another campaign. Choose another folder with -o.")
        results += reduce_records([record], path)
        if stop:
            started = True
            say(
                f"{title(results[-1])} at {campaign.level_text(getattr(test.loading, campaign.key))}: {stop.message}"
            )
            if status := exit_status(stop):
                again = (
                    f"Started again, the campaign resumes this specimen; move {path.name} away to repeat it."
                )
                say(f"{stop.data['frame']} {EXAMINE_FIRST if record.awaits_a_person else again}", "yellow")
                break
        done.append((getattr(test.loading, campaign.key), results[-1].outcome))
    levels = np.array([level for level, _ in done])
    failed = np.array([end == "failed" for _, end in done], dtype=bool)
    valid = np.array(
        [not (each.examination and each.examination.unfit) for each in results[: len(done)]], dtype=bool
    )
    limit = fatigue_limit(levels[valid], failed[valid]) if campaign.kind != "levels" and valid.any() else None
    return CampaignSummary(campaign.kind, campaign.key, levels.tolist(), not status, limit, results), status


def describe_campaign(
    campaign: Campaign, summary: CampaignSummary, folder: Path, units: Units
) -> list[Block]:
    blocks = [Heading(f"Campaign in {folder}"), *describe_series(summary.specimens, units)]
    if limit := summary.fatigue_limit:
        low, high = (units.number(value, campaign.quantity) for value in limit.interval or (None, None))
        mean = units.text(limit.mean, campaign.quantity)
        blocks.append(
            Paragraph(f"Fatigue limit in {campaign.key}: {mean} ({low} to {high}; {limit.method}).")
        )
    return blocks
