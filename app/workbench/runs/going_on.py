"""What has stopped and can go on: a record under other values, and a campaign where it was."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ....analysis.base import InputError, Notice
from ....config.campaign import Campaign, load_campaign
from ....config.schema import parse_toml, read_text
from ....config.testfile import Test
from ....control.campaign import next_level
from ....daq.record.model import Record
from ....daq.record.store import being_written
from ....results.study.memory import stamp_of
from ...live.events import glance_at
from ...live.steering import Setting, settings_of
from ...text.stops import stop_code
from ..catalogue import MOST_ENTRIES, Settings
from ..folder import REHEARSALS, Folder
from ..setup.files import check_references, settings_file


@dataclass(frozen=True)
class InForce:
    specimen: str
    ending: str
    """Why it stopped."""
    code: str
    """The row of the manual that explains that."""
    settings: list[Setting]


def _why_it_stopped(record: Record) -> Notice:
    if not (stop := record.ending):
        return Notice("died", "Its program died.")
    return Notice(stop_code(stop.data["cause"], stop.data["outcome"]), stop.message)


def in_force(folder: Folder, file: str) -> InForce:
    path = folder.root / folder.inside(file)
    if being_written(path):
        raise InputError(f"{file} is running. Change it on its live page.")
    record = glance_at(path)
    if not (record.can_go_on and record.test and record.test_file):
        raise InputError(f"{file} cannot go on, because its specimen broke or Beachmark did not run it.")
    why = _why_it_stopped(record)
    ending = f"It stopped at cycle {record.last_cycle:,}. {why.message}"
    return InForce(
        record.meta["specimen"],
        ending,
        why.code,
        settings_of(record.test, record.test_file, record.steps_begun),
    )


@dataclass(frozen=True)
class StoppedCampaign:
    file: str
    series: str
    """The directory of its records."""
    specimen: int
    """The number of the one that is next, or was interrupted."""
    rehearsed: bool
    why: Notice | None
    """What interrupted that specimen. None if the campaign stopped between two."""


def series_records(directory: Path) -> list[Path]:
    return sorted(path for path in directory.glob("*.h5") if re.match(r"\d{3,}-", path.name))


def series_of(folder: Folder, campaign: Path) -> list[Path]:
    """Where a campaign's records are: beside its file, and then in its rehearsals, the newest first."""
    names = [each.name for each in (folder.root / folder.inside(REHEARSALS)).glob("*") if each.is_dir()]
    own = [name for name in names if re.fullmatch(rf"{re.escape(campaign.stem)}(-\d+)?", name)]
    own.sort(key=lambda name: (len(name), name), reverse=True)
    return [campaign.with_suffix(""), *(Path(REHEARSALS, name) for name in own)]


@lru_cache(maxsize=MOST_ENTRIES)
def _outcome(path: Path, stamp: str) -> tuple[Test | None, str, Notice]:
    record = glance_at(path)
    outcome = record.ending.data["outcome"] if record.ending else "interrupted"
    return record.test, outcome, _why_it_stopped(record)


def _next_specimen(campaign: Campaign, directory: Path) -> tuple[int, Notice | None] | None:
    """Its number, and what interrupted it. None if the campaign has not begun there, is running or is over."""
    done: list[tuple[float, str]] = []
    for path in series_records(directory):
        if being_written(path):
            return None
        test, outcome, why = _outcome(path, stamp_of(path))
        if not test or not campaign.includes(test):
            return None
        if outcome == "interrupted":
            return len(done) + 1, why
        done.append((getattr(test.loading, campaign.key), outcome))
    return (len(done) + 1, None) if done and next_level(campaign, done) is not None else None


def stopped_campaigns(folder: Folder, settings: Sequence[Settings]) -> list[StoppedCampaign]:
    """Of a campaign's rehearsals, only the latest counts."""
    found = []
    for file in (each.file for each in settings if each.kind == "campaign"):
        with contextlib.suppress(InputError, OSError):  # its own screen says what is wrong with it
            path = settings_file(folder, file)
            check_references(folder, parse_toml(read_text(folder.root / path), file), path.parent)
            campaign = load_campaign(folder.root / path)
            for series in series_of(folder, path)[:2]:
                with contextlib.suppress(InputError, OSError):  # the list shows a record that cannot be read
                    if stopped := _next_specimen(campaign, folder.root / folder.directory(series)):
                        (number, why), rehearsed = stopped, series != path.with_suffix("")
                        found.append(StoppedCampaign(file, series.as_posix(), number, rehearsed, why))
    return found
