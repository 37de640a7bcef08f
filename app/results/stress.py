"""The result of a load-controlled test."""

import numpy as np

from ...analysis.base import Notice, finite, length, take
from ...analysis.life import find_life, fracture_cycle
from ...config.sn import SnTest
from ...daq.record.model import Record
from .life import NO_CYCLES, loop_result, with_stresses
from .options import ReduceOptions, Result


def _loading(test: SnTest, low: float, high: float, area: float, notices: list[Notice]) -> Result:
    """The level: the nominal one, so that repeats share it, unless the measured peaks were 2 % off."""
    measured, (wanted_low, wanted_high) = (high - low) / area, test.loads
    if max(abs(low - wanted_low), abs(high - wanted_high)) > 0.02 * max(-wanted_low, wanted_high):
        if wanted_high > wanted_low:
            notices.append(
                Notice("off-target", "The measured peaks are over 2 % from the target, and were used.")
            )
    else:
        low, high = wanted_low, wanted_high
    factor = test.specimen.hot_spot_factor
    return {
        "stress_range_MPa": (high - low) / area,
        "stress_max_MPa": high / area,
        "stress_min_MPa": low / area,
        "measured_stress_range_MPa": finite(measured),
        "load_range_N": high - low,
        "load_max_N": high,
        "hot_spot_range_MPa": factor and factor * (high - low),
        "tensile_strength_MPa": test.specimen.tensile_strength,
    }


def stress_result(record: Record, options: ReduceOptions, notices: list[Notice]) -> Result:
    test, cycles, ending = options.lab.test or record.test, with_stresses(record, options), record.ending
    test = test if isinstance(test, SnTest) else record.test
    assert isinstance(test, SnTest)
    imported, cause = record.imported, ending.data["cause"] if ending else None
    result: Result = {
        "outcome": "interrupted",
        "criterion": None,
        "cycles_to_failure": None,
        "half_life": None,
    }
    result |= {"cycles_to_initiation": None, "initiation_by": None, "loading": None}
    if not length(cycles):
        notices.append(NO_CYCLES)
        return result
    last, crack, stop = int(cycles["cycle"][-1]), record.crack, test.stop

    def seen(size: float | None) -> int | None:
        rows = np.flatnonzero(crack["length"] >= size) if size and length(crack) else []
        return int(crack["cycle"][rows[0]]) if len(rows) else None

    broke = fracture_cycle(cycles) if imported or cause == "fracture" else None
    lives = {
        str(stop.rule): stop.rule and find_life(cycles, stop.rule, ended=imported),
        f"a crack of {stop.crack_length or 0:g} mm": seen(stop.crack_length),
        "fracture": broke or (last + 1 if cause == "fracture" else None),
    }
    life, criterion = min(((life, name) for name, life in lives.items() if life), default=(None, None))
    by_eye, by_stiffness = (
        seen(test.initiation.crack_length),
        find_life(cycles, test.initiation.rule, ended=False),
    )
    sound = take(cycles, (cycles["cycle"] < (life or np.inf)) & ~(cycles.get("settling", np.zeros(1)) > 0))
    area = options.lab.area or test.specimen.area
    low, high = (
        float(np.nanmedian(sound[f"stress_{end}"])) * area
        if length(sound) and f"stress_{end}" in sound
        else np.nan
        for end in ("min", "max")
    )
    return result | {
        "outcome": "failed" if life else "run-out" if last >= stop.max_cycles else "interrupted",
        "criterion": criterion,
        "cycles_to_failure": life,
        "half_life": loop_result(cycles, (life + 1) // 2, test.specimen.modulus) if life else None,
        "cycles_to_initiation": by_eye or by_stiffness,
        "initiation_by": "inspection" if by_eye else "stiffness" if by_stiffness else None,
        "loading": _loading(test, low, high, area, notices),
        "last_cycle": max(last, life or 0),
    }
