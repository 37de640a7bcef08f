"""The conditions that a test really had, beside those that were asked for."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from ..analysis.base import Array, Table, finite, length, take
from ..analysis.cycles.kind_of_test import soft_start
from ..analysis.failure.criteria import settled
from ..analysis.on_target import TOLERANCE, miss
from ..config.testfile import Test
from ..daq.record.model import Record
from .specimens.common import SpecimenResult, own_cycles


@dataclass(frozen=True)
class Tracking:
    """How closely the peaks and valleys kept to their targets."""

    worst: float
    """As a share of the larger peak, or of the range if that is less."""
    judged: int
    """Stored cycles."""
    outside: int
    first_outside: int | None


@dataclass(frozen=True)
class Achieved:
    channel: str | None = None
    """The one in control: strain, load, stress or position."""
    levels: tuple[float, float] | None = None
    """The usual valley and peak or, where the level varies, the lowest and the highest."""
    asked: tuple[float, float] | None = None
    frequency_Hz: float | None = None
    strain_rate: float | None = None
    """In 1/s."""
    tracking: Tracking | None = None


def days_of(record: Record) -> tuple[date, date] | None:
    """The first and the last day of the test, in this PC's time. An import does not know them."""
    if record.imported:
        return None
    clocks = [
        record.meta["created"],
        *(event.data["clock"] for event in record.events if "clock" in event.data),
    ]
    days = [datetime.fromisoformat(clock).astimezone().date() for clock in clocks]
    return min(days), max(days)


def _sound_cycles(record: Record, result: SpecimenResult) -> Table:
    """Those between the soft start and the failure, under the first control mode."""
    cycles = record.cycles if result.variable_amplitude else own_cycles(record.cycles)
    if record.imported and result.control != "strain":
        cycles = take(cycles, slice(soft_start(cycles), None))
    switched = next((event.cycle for event in record.events if event.kind == "switch"), np.inf)
    end = min(switched, result.cycles_to_failure or np.inf)
    return take(cycles, (cycles["cycle"] < end) & np.isfinite(settled(cycles, cycles["cycle"].astype(float))))


def _frequency(cycles: Table) -> float | None:
    if "time" not in cycles:
        return None
    timed = take(cycles, np.isfinite(cycles["time"]))
    periods = np.diff(timed["time"]) / np.diff(timed["cycle"])
    usual = float(np.median(periods)) if len(periods) else 0.0
    return 1 / usual if usual > 0 else None


def _tracking(numbers: Array, valleys: Array, peaks: Array, asked: tuple[float, float]) -> Tracking:
    misses = miss(valleys, peaks, asked)
    outside = numbers[misses > TOLERANCE]
    return Tracking(float(misses.max()), len(misses), len(outside), int(outside[0]) if len(outside) else None)


def _pulling_rate(samples: Table) -> float | None:
    """Over the middle half of the time in which the strain rose."""
    if not {"time", "strain"} <= set(samples) or not np.isfinite(samples["strain"]).any():
        return None
    rising = take(samples, slice(int(np.nanargmax(samples["strain"]))))
    rising = take(rising, np.isfinite(rising["strain"] + rising["time"]))
    middle = take(rising, slice(length(rising) // 4, 3 * length(rising) // 4))
    if length(middle) < 2 or not np.ptp(middle["time"]):
        return None
    return finite((middle["strain"][-1] - middle["strain"][0]) / np.ptp(middle["time"]))


def achieved(record: Record, result: SpecimenResult, test: Test | None, one_level: bool) -> Achieved:
    """`one_level` says that the method keeps the same peaks from the first cycle to the last."""
    if not length(record.cycles) or (test and not test.hertz and not record.imported):
        return Achieved(strain_rate=_pulling_rate(record.tables.get("samples", {})))
    cycles, one_level = _sound_cycles(record, result), one_level and not result.variable_amplitude
    control, frequency = result.control or "load", _frequency(cycles)
    channel = "stress" if control == "load" and "load_max" not in cycles else control
    if not {f"{channel}_min", f"{channel}_max"} <= set(cycles):
        return Achieved(frequency_Hz=frequency)
    cycles = take(cycles, np.isfinite(cycles[f"{channel}_min"] + cycles[f"{channel}_max"]))
    valleys, peaks = cycles[f"{channel}_min"], cycles[f"{channel}_max"]
    if not len(peaks):
        return Achieved(frequency_Hz=frequency)
    if not one_level:
        return Achieved(channel, (float(valleys.min()), float(peaks.max())), None, frequency)
    levels, asked = (float(np.median(valleys)), float(np.median(peaks))), None
    if test and test.mode == control and not test.varies and test.extremes[1] > test.extremes[0]:
        size = test.specimen.area if channel == "stress" else 1.0
        asked = (test.extremes[0] / size, test.extremes[1] / size)
    held = getattr(result.typical_loop, "relaxed_stress_MPa", None) or (test and test.has_holds)
    rate = 2 * (levels[1] - levels[0]) * frequency if frequency and channel == "strain" and not held else None
    tracking = asked and _tracking(cycles["cycle"], valleys, peaks, asked)
    return Achieved(channel, levels, asked, frequency, rate, tracking)
