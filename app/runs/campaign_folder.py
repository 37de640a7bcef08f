"""A campaign's folder: which record belongs to which specimen, and where the series was run."""

from dataclasses import dataclass
from pathlib import Path

from ...analysis.base import InputError
from ...config.campaign import Campaign
from ...daq.record.journal import journal_path
from ...daq.record.model import Record
from ...daq.record.store import read_record
from ..filenames import safe_name

SEEDS_IN_A_SERIES = 1000
"""Far more specimens than a series has, so that two series share no seed."""


def usual_folder(campaign_file: Path) -> Path:
    return campaign_file.with_suffix("")


def record_paths(campaign: Campaign, folder: Path) -> dict[int, Path]:
    """The records that exist, by their specimen's number. An early kill may have left only a journal."""
    names = {path.name for path in folder.glob("*")}
    paths = {number: record_path(campaign, folder, number) for number in range(1, campaign.specimens + 1)}
    return {number: path for number, path in paths.items() if {path.name, journal_path(path).name} & names}


def record_path(campaign: Campaign, folder: Path, number: int) -> Path:
    return folder / f"{number:03}-{safe_name(campaign.name)}.h5"


def has_ended(record: Record) -> bool:
    """Whether the specimen needs the machine no more."""
    return bool(record.ending and record.ending.data["outcome"] != "interrupted")


def specimen_seed(series_seed: int, number: int) -> int:
    return SEEDS_IN_A_SERIES * series_seed + number


@dataclass(frozen=True)
class Origin:
    """Where a specimen was run. All of a series share it."""

    on_rig: bool
    emulate: str | None = None
    seed: int = 0
    """Of the series."""


def origin_of(path: Path, number: int) -> Origin:
    record = read_record(path, put_off_loops=True)
    machine = record.state.get("machine", {})
    simulation = machine.get("rehearsal", machine)
    if "seed" not in simulation:
        return Origin(on_rig="rig_file" in record.meta)
    return Origin(False, simulation.get("kind"), max(simulation["seed"] - number, 0) // SEEDS_IN_A_SERIES)


def require_real(path: Path, origin: Origin) -> None:
    if not origin.on_rig:
        raise InputError(f"{path} was simulated, so it cannot count in a real series. Move it away.")


def foreign(path: Path) -> InputError:
    return InputError(f"{path} belongs to another campaign. Choose another folder with -o.")
