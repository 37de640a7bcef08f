"""Running a campaign: one record a specimen, carried on from whatever its folder holds."""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...analysis.base import InputError
from ...analysis.life_curves.fatigue_limit import FatigueLimit, fatigue_limit
from ...config.campaign import Campaign
from ...config.testfile import parse_test
from ...config.units import quantity
from ...control.campaign import next_level
from ...daq.record.model import Event, Record
from ...daq.record.store import read_record
from ...results import SpecimenResult
from ...results.files import reduce_records
from ..live.alerts import Sequel
from ..live.view import View
from ..terminal.output import say, show
from ..terminal.prompts import ask
from ..text.campaigns import level_words
from ..text.document import Block, Heading, Paragraph
from ..text.specimens import describe_series, how_it_ended, title
from ..text.stops import stop_sentences
from ..text.units import Units, count, plural
from .campaign_folder import (
    foreign,
    has_ended,
    origin_of,
    record_path,
    record_paths,
    require_real,
    specimen_seed,
)
from .options import RunOptions
from .single import exit_status, resume_record, run_text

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


def _as_it_began(campaign: Campaign, folder: Path, options: RunOptions) -> RunOptions:
    """A simulated series goes on with its own emulator and seed, so that a stop changes none of its specimens."""
    origins = {path: origin_of(path, number) for number, path in record_paths(campaign, folder).items()}
    if options.rig:
        for path, origin in origins.items():
            require_real(path, origin)
        return options
    options = replace(options, name=options.name or f"Simulator {campaign.name}")
    if not (began := next((origin for origin in origins.values() if not origin.on_rig), None)):
        return options
    if options.emulate not in (None, began.emulate):
        where = f"an emulated {began.emulate}" if began.emulate else "the simulator"
        raise InputError(
            f"The campaign in {folder} began on {where}, and can only go on there. "
            "Leave out --emulate, or choose another folder with -o."
        )
    if options.seed not in (0, began.seed):
        say(f"The campaign goes on with the seed that it began with, {began.seed}.")
    return replace(options, emulate=began.emulate, seed=began.seed)


class _Series:
    """The specimens of one command, in order."""

    def __init__(self, campaign: Campaign, folder: Path, options: RunOptions) -> None:
        self._campaign, self._folder = campaign, folder
        self._options = _as_it_began(campaign, folder, options)
        self.done: list[tuple[float, str]] = []
        self.results: list[SpecimenResult] = []
        self.view: View | None = None
        """Of the last test that ran, since the series is one of its outlets."""

    def carry_on(self, level: float) -> int:
        """Take the next specimen to its end, unless it is there already. Returns the exit status."""
        number = len(self.done) + 1
        path = record_path(self._campaign, self._folder, number)
        record = self._read(path) if number in record_paths(self._campaign, self._folder) else None
        if record and record.awaits_a_person:
            words = f"{path.name} stopped for a reason that the signals do not show. {EXAMINE_FIRST}"
            show([Paragraph(words, True, "unexplained")], errors=True)
            return 3
        if record and has_ended(record):
            self._take(record, path)
            return 0
        if not self.view:
            self._require_the_rig()
        sequel = Sequel(f"The campaign has stopped at {self._place(number)}.")
        alerts = self._options.alerts
        with alerts.followed_by(sequel) if alerts else contextlib.nullcontext():
            stop = self._run(number, level, path, begun=record is not None)
            record = self._read(path)
            self._take(record, path)
            told = f"{title(self.results[-1])} at {self._level_text(self._level_of(record))}"
            # A stop that is asked for while a finished specimen is unloaded is too late for it, but not for the next.
            asked_to_stop = (
                self.view and self.view.inbox.stop_reason and next_level(self._campaign, self.done)
            )
            if status := exit_status(stop) or (130 if asked_to_stop else 0):
                say(f"{told}: {' '.join(stop_sentences(stop, coded=True))}", "yellow")
                show([Paragraph(_how_to_go_on(record, path), True, "campaign-stopped")], errors=True)
            else:
                say(f"{told}: {stop.message}")
            if has_ended(record):
                sequel.words = f"{told} {_result_words(self.results[-1])}. {self._what_follows(bool(status))}"
        return status

    def _require_the_rig(self) -> None:
        """Or a forgotten option would fill a real series up with simulated specimens."""
        for number, path in {} if self._options.rig else record_paths(self._campaign, self._folder).items():
            if origin_of(path, number).on_rig:
                raise InputError(
                    f"{path} was run on a rig, so its series cannot go on without one. Give the rig file (--rig), "
                    "or rehearse in another folder (-o)."
                )

    def _run(self, number: int, level: float, path: Path, begun: bool) -> Event:
        campaign, options = self._campaign, self._options
        # --yes covers the specimen that is mounted now. Nothing can stand in for changing it.
        yes, seed = options.yes and not self.view, specimen_seed(options.seed, number)
        own = replace(options, seed=seed, yes=yes, outlets=(*options.outlets, self))
        if begun:
            return resume_record(path, None, own)
        if own.rig and not own.yes:
            level = _agree_level(campaign, number, level)
        return run_text(campaign.test_text(number, level), f"specimen {number}", path, own, campaign.folder)

    def _read(self, path: Path) -> Record:
        record = read_record(path)
        if not record.test or not self._campaign.includes(record.test):
            raise foreign(path)
        return record

    def _level_of(self, record: Record) -> float:
        return getattr(record.test and record.test.loading, self._campaign.key)

    def _level_text(self, level: float) -> str:
        return level_words(self._campaign, level, Units(self._options.units))

    def _take(self, record: Record, path: Path) -> None:
        self.results += reduce_records([record], path)
        if has_ended(record):
            self.done.append((self._level_of(record), self.results[-1].outcome))

    def _place(self, number: int) -> str:
        open_ended = self._campaign.kind == "step-down"
        return f"specimen {number}" + f" of {self._campaign.specimens}" * (not open_ended)

    def _what_follows(self, stopped: bool) -> str:
        """After a specimen has been repeated, those behind it may be finished already."""
        campaign, done = self._campaign, list(self.done)
        paths = record_paths(campaign, self._folder)
        while (level := next_level(campaign, done)) is not None and (path := paths.get(len(done) + 1)):
            record = self._read(path)
            level = self._level_of(record)
            if not (record.ending and has_ended(record)):
                break
            done.append((level, record.ending.data["outcome"]))
        if level is None:
            return f"The campaign is complete, with {plural(len(done), 'specimen')}."
        number = len(done) + 1
        coming = f"Next is {campaign.name}-{number}, {self._place(number)}, at {self._level_text(level)}."
        if stopped:
            return f"{coming} The campaign has been stopped before it."
        return coming + " Mount it, and confirm at the rig's PC." * bool(self._options.rig)


def _result_words(result: SpecimenResult) -> str:
    ended = "ran out" if result.outcome == "run-out" else how_it_ended(result)
    cycles = count(result.cycles_to_failure or result.last_cycle)
    return f"{ended} after {cycles} cycles" + ", but that result is doubtful" * result.doubtful


def _how_to_go_on(record: Record, path: Path) -> str:
    if record.awaits_a_person:
        return EXAMINE_FIRST
    if has_ended(record):
        return "Started again, the campaign goes on with the next specimen."
    return f"Started again, the campaign resumes this specimen; move {path.name} away to repeat it."


def run_campaign(campaign: Campaign, folder: Path, options: RunOptions) -> tuple[CampaignSummary, int]:
    """The campaign's summary, and the exit status."""
    series, status = _Series(campaign, folder, options), 0
    while not status and (level := next_level(campaign, series.done)) is not None:
        status = series.carry_on(level)
    done, results = series.done, series.results
    levels = np.array([level for level, _ in done])
    failed = np.array([end == "failed" for _, end in done], dtype=bool)
    valid = np.array([not each.left_out for each in results[: len(done)]], dtype=bool)
    limit = fatigue_limit(levels[valid], failed[valid]) if campaign.kind != "levels" and valid.any() else None
    complete = next_level(campaign, done) is None
    return CampaignSummary(campaign.kind, campaign.key, levels.tolist(), complete, limit, results), status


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
