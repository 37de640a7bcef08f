"""The result of a load-controlled test."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...analysis.base import Notice, Table, finite, length, take
from ...analysis.cycles.kind_of_test import soft_start
from ...analysis.failure.criteria import Criterion, ends_of, settled
from ...analysis.failure.fracture import fracture_at_any_level, fracture_cycle
from ...analysis.failure.half_life import loop_at
from ...analysis.failure.tracker import SMALL_PEAK, LifeTracker
from ...analysis.on_target import TOLERANCE, miss
from ...analysis.showing import Shown
from ...config.sn import Initiation, SnTest, StressStop
from ..study.rows import Level
from .common import Job
from .reference import LifeReference, life_reference
from .strain_life import (
    COMPRESSION,
    NO_AREA,
    NO_CYCLES,
    LifeResult,
    like_with_like,
    mean_strain_of,
    unfailed_outcome,
)

PLANNED_STOP = 1_000_000
"""A file that ends unbroken at a multiple of this many cycles was stopped as a run-out."""


@dataclass(frozen=True)
class Loading(Shown):
    """The level of a load-controlled test. Stresses are None without an area."""

    stress_range_MPa: float | None
    """The nominal one, so that repeats share it, unless the measured peaks were off target."""
    stress_max_MPa: float | None
    stress_min_MPa: float | None
    measured_stress_range_MPa: float | None
    load_range_N: float | None
    load_max_N: float | None
    ratio: float | None
    hot_spot_range_MPa: float | None
    tensile_strength_MPa: float | None


@dataclass(frozen=True, kw_only=True)
class StressResult(LifeResult):
    """The method `sn`. It has no `hardening` or `behaviour`."""

    cycles_to_initiation: int | None = None
    initiation_by: Literal["inspection", "stiffness"] | None = None
    loading: Loading | None = None

    @property
    def load_ratio(self) -> float | None:
        return self.loading and self.loading.ratio

    @property
    def level(self) -> Level | None:
        loading = self.loading
        if loading and loading.stress_range_MPa:
            return Level("Δσ", "stress", [loading.stress_range_MPa])
        return Level("ΔP", "load", [loading.load_range_N]) if loading and loading.load_range_N else None


def _usual_peaks(cycles: Table, channel: str) -> tuple[float, float]:
    """The median valley and peak, with each row of a thinned table standing for the cycles around it."""
    found = []
    for values in (settled(cycles, end) for end in ends_of(cycles, channel)[::-1]):
        known = np.isfinite(values)
        weights = np.gradient(cycles["cycle"][known]) if known.sum() > 1 else np.ones(known.sum())
        usual = (
            np.quantile(values[known], 0.5, weights=weights, method="inverted_cdf") if known.any() else np.nan
        )
        found.append(float(usual))
    return found[0], found[1]


def _loading(sound: Table, test: SnTest | None, area: float | None, notices: list[Notice]) -> Loading:
    stresses = _usual_peaks(sound, "stress")
    loads = (
        _usual_peaks(sound, "load") if "load_max" in sound else tuple(s * (area or np.nan) for s in stresses)
    )
    measured = stresses[1] - stresses[0]
    asked = test and ((test.stages[0].low, test.stages[0].high) if test.procedure.written else test.loads)
    if asked and asked[1] > asked[0]:
        if miss(loads[0], loads[1], asked) > TOLERANCE:
            notices.append(
                Notice("off-target", "The measured peaks are over 2 % from the target, and were used.")
            )
        else:
            loads, stresses = asked, tuple(load / (area or np.nan) for load in asked)
    low, high = stresses if np.isfinite(stresses[1]) else loads
    factor = test and test.specimen.hot_spot_factor
    return Loading(
        stress_range_MPa=finite(stresses[1] - stresses[0]),
        stress_max_MPa=finite(stresses[1]),
        stress_min_MPa=finite(stresses[0]),
        measured_stress_range_MPa=finite(measured),
        load_range_N=finite(loads[1] - loads[0]),
        load_max_N=finite(loads[1]),
        ratio=finite(low / high) if high else None,
        hot_spot_range_MPa=factor and finite(factor * (loads[1] - loads[0])),
        tensile_strength_MPa=test and test.specimen.tensile_strength,
    )


def _first_seen(crack: Table, size: float | None) -> int | None:
    """The first inspection that found a crack of this size."""
    rows = np.flatnonzero(crack["length"] >= size) if size and length(crack) else []
    return int(crack["cycle"][rows[0]]) if len(rows) else None


def _by_displacement(job: Job, cycles: Table, rule: Criterion | None) -> tuple[int | None, LifeReference]:
    if not rule:
        return None, LifeReference()
    if not job.record.imported:
        life, _, reference = like_with_like(job, cycles, rule)
        return life, reference
    tracker = LifeTracker(rule)
    tracker.update(cycles)
    life = tracker.life_at_end()
    return life, life_reference(tracker.baseline(life), cycles, job.specimen.area_mm2)


def _life(job: Job, cycles: Table, stop: StressStop) -> tuple[int | None, str | None, LifeReference]:
    """The earliest of the failures, its name, and what it was measured from."""
    imported, variable, broke = job.record.imported, job.kind.variable, None
    if imported or (job.cause == "fracture" and not variable):
        broke = fracture_at_any_level(cycles, under_load_control=True) if variable else fracture_cycle(cycles)
    if job.cause == "fracture" and not broke:
        unfinished = int(cycles["cycle"][-1]) if imported else job.last_cycle + 1
        broke = job.broke_in or unfinished
    by_displacement, reference = _by_displacement(job, cycles if imported else job.all_cycles, stop.rule)
    lives = {
        str(stop.rule): by_displacement,
        f"a crack of {stop.crack_length or 0:g} mm": _first_seen(job.record.crack, stop.crack_length),
        "fracture": broke,
    }
    life, name = min(((life, name) for name, life in lives.items() if life), default=(None, None))
    return life, name, reference if name in (None, str(stop.rule)) else LifeReference()


def stress_result(job: Job) -> StressResult:
    record, options = job.record, job.options
    test = SnTest.among(options.lab.test, record.test)
    stop, initiation = (test.stop, test.initiation) if test else (StressStop(), Initiation())
    cycles, modulus = job.cycles, job.modulus
    if not length(cycles):
        job.notices.append(NO_CYCLES)
        return StressResult(
            **vars(job.specimen), outcome="interrupted", last_cycle=job.last_cycle, modulus_MPa=modulus
        )
    if record.imported:
        cycles = take(cycles, slice(soft_start(cycles), None))

    life, criterion, reference = _life(job, cycles, stop)
    last = max(int(cycles["cycle"][-1]) if record.imported else job.last_cycle, life or 0)
    # A fault may have stopped a frame that was counting on unseen, with its specimen broken.
    reached = last if job.cause == "run-out" or not record.unseen else int(cycles["cycle"][-1])
    ran_out = reached >= stop.max_cycles or (not test and last % PLANNED_STOP == 0)
    by_eye = _first_seen(record.crack, initiation.crack_length)
    by_stiffness = like_with_like(job, cycles, initiation.rule)[0]
    result = StressResult(
        **vars(job.specimen),
        outcome="failed" if life else unfailed_outcome(job, ran_out),
        last_cycle=last,
        criterion=criterion,
        reference=reference,
        cycles_to_failure=life,
        modulus_MPa=modulus,
        cycles_to_initiation=by_eye or by_stiffness,
        initiation_by="inspection" if by_eye else "stiffness" if by_stiffness else None,
    )
    if job.kind.variable:
        return result

    loop = loop_at(cycles, ((life or last) + 1) // 2, modulus)
    sound = take(cycles, cycles["cycle"] < (life or np.inf))
    area = options.lab.area or (test.specimen.area if test else record.meta.get("area_mm2"))
    loading = _loading(sound, test, area, job.notices)
    low, high = _usual_peaks(sound, "load")
    if record.imported and high < SMALL_PEAK * (high - low):
        job.notices.append(COMPRESSION)
    if "stress_max" not in cycles:
        job.notices.append(NO_AREA)
    return replace(
        result,
        half_life=loop if life else None,
        mid_test=None if life else loop,
        loading=loading,
        mean_strain=mean_strain_of(loop, cycles),
    )
