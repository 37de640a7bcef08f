"""A result by step: one entry for each time that a step ran."""

from dataclasses import replace

import numpy as np

from ...analysis.base import Array, Table, finite, length, middle_mean
from ...analysis.failure.criteria import watched
from ...analysis.failure.half_life import loop_at
from ...config.curves import SavedCurve
from ...daq.record.model import STEPS_OVER, Record
from ..damage import Damage, damage_of
from ..step_counts import Span, run_counts, whole_count
from .common import Job, MarkerBand, SpecimenResult, StepRun

CYCLING = ("cycle", "spectrum")


def runs_in(record: Record, last_cycle: int) -> list[StepRun]:
    """As the events tell them. A run ends where the next begins."""
    events, runs = record.step_events, []
    end = record.ending.time if record.ending else record.state.get("time", 0.0)
    following = [*((event.cycle, event.time) for event in events[1:]), (last_cycle, end)]
    pauses = [event.time for event in record.events if event.kind == STEPS_OVER]
    for event, (last, until) in zip(events, following, strict=False):
        until = min([until, *(time for time in pauses if time > event.time)])
        data, by_load = event.data, event.data["mode"] == "load"
        cycles = max(last - event.cycle, 0) if data["step_kind"] in CYCLING else 0
        ends = data.get("low"), data.get("high")
        run = StepRun(
            name=data["step_name"],
            step=data["step"],
            kind=data["step_kind"],
            control=data["mode"],
            after_cycle=event.cycle,
            first_cycle=event.cycle + 1 if cycles else None,
            last_cycle=last if cycles else None,
            cycles=cycles,
            time_s=max(until - event.time, 0.0),
            marker=data["marker"],
            put_in=data["put_in"],
        )
        runs.append(
            replace(run, load_min_N=ends[0], load_max_N=ends[1])
            if by_load
            else replace(run, strain_min=ends[0], strain_max=ends[1])
        )
    return runs


def span_of(run: StepRun) -> Span:
    return Span(run.after_cycle, run.after_cycle + run.cycles)


def length_at(history: Table, cycles: Array) -> Array:
    """Between the readings, and that of the nearest beyond them."""
    return np.interp(cycles, history["cycle"], history["length"])


def with_lengths(runs: list[StepRun], history: Table) -> list[StepRun]:
    if not (runs and length(history)):
        return runs
    counts = np.array([(span.after, span.last) for span in map(span_of, runs)])
    ends = length_at(history, counts.ravel()).reshape(-1, 2).tolist()
    return [
        replace(run, crack_length_mm=first, end_crack_length_mm=last)
        for run, (first, last) in zip(runs, ends, strict=True)
    ]


def marker_bands(runs: list[StepRun]) -> list[MarkerBand] | None:
    """Marker steps that follow each other make one band."""
    bands: list[MarkerBand] = []
    for run in runs:
        if not (run.marker and run.first_cycle and run.last_cycle):
            continue
        band = MarkerBand(
            run.name, run.first_cycle, run.last_cycle, run.crack_length_mm, run.end_crack_length_mm
        )
        if bands and bands[-1].last_cycle == run.after_cycle:
            bands[-1] = replace(
                bands[-1], last_cycle=band.last_cycle, end_crack_length_mm=band.end_crack_length_mm
            )
        else:
            bands.append(band)
    return bands or None


def in_marker_bands(runs: list[StepRun], cycles: Array) -> Array:
    """Their growth is no data of the test, and would pass into a fit at another load ratio."""
    starts, is_marker = [run.after_cycle for run in runs], np.array([False, *(run.marker for run in runs)])
    return is_marker[np.searchsorted(starts, cycles)]


def _with_loop(job: Job, run: StepRun, life: int | None) -> StepRun:
    """Up to the failure."""
    span = span_of(run)
    span = replace(span, last=min(span.last, life or span.last))
    if run.kind != "cycle" or not length(rows := span.rows_of(job.all_cycles)):
        return run
    loop = loop_at(rows, (span.after + span.last + 1) // 2, job.modulus)
    return replace(run, half_life=loop, stiffness_N_per_mm=finite(middle_mean(watched(rows, "compliance"))))


def _with_damage(job: Job, result: SpecimenResult, runs: list[StepRun], curve: SavedCurve) -> SpecimenResult:
    """The total is that of the whole history. A change of mean, or a ramp, makes cycles that belong to no one step."""
    wanted = "strain" if not curve.stress_life or curve.stress_life.S_unit == "mm/mm" else "load"
    signal = wanted if f"{wanted}_max" in job.all_cycles else "load"
    counts = list(
        run_counts(job.record, job.all_cycles, signal, result.cycles_to_failure or result.last_cycle)
    )
    counted = (whole_count(counts), *(each.own for each in counts))
    total, *own = (damage_of(each.merged(), signal, job.specimen.area_mm2, curve) for each in counted)
    within = np.sum([list(vars(each).values()) for each in own], axis=0)
    between = Damage(*np.maximum(np.array(list(vars(total).values())) - within, 0).tolist())
    runs = [replace(run, damage_sum=each) for run, each in zip(runs, own[1:], strict=True)]
    return replace(result, steps=runs, damage_sum=total, damage_between_steps=between)


def by_step(job: Job, result: SpecimenResult) -> SpecimenResult:
    """The result of a record that has steps."""
    runs = result.steps or with_lengths(runs_in(job.record, result.last_cycle), job.record.crack)
    runs = [_with_loop(job, run, result.cycles_to_failure) for run in runs]
    result = replace(result, steps=runs, marker_bands=marker_bands(runs))
    return (
        _with_damage(job, result, runs, curve)
        if (curve := job.options.damage) and result.last_cycle
        else result
    )
