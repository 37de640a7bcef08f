"""A result by step: one entry for each time that a step ran."""

from dataclasses import dataclass, replace

import numpy as np

from ...analysis.base import Array, Table, finite, length, middle_mean, take
from ...analysis.cycles.rainflow import Counted, rainflow
from ...analysis.failure.criteria import watched
from ...analysis.failure.half_life import loop_at
from ...daq.record.model import Record
from ..damage import Damage, damage_of
from .common import Job, MarkerBand, SpecimenResult, StepRun

CYCLING = ("cycle", "spectrum")


@dataclass(frozen=True)
class Span:
    """The counts at which a run of a step began and ended."""

    after: int
    last: int

    def rows_of(self, table: Table) -> Table:
        if not length(table):
            return {}
        return take(table, slice(*np.searchsorted(table["cycle"], [self.after, self.last], side="right")))


def runs_in(record: Record, last_cycle: int) -> list[StepRun]:
    """As the events tell them. A run ends where the next begins."""
    events, runs = record.step_events, []
    end = record.ending.time if record.ending else record.state.get("time", 0.0)
    following = [*((event.cycle, event.time) for event in events[1:]), (last_cycle, end)]
    for event, (last, until) in zip(events, following, strict=False):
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


def _counted(job: Job, run: StepRun, rows: Table, cycles: int, signal: str) -> Counted:
    """Each row stands for the cycles since the one before it. A spectrum counts as it was commanded."""
    test = job.record.test
    if test and (points := test.spectra.get(run.step)) is not None and signal == run.control:
        return rainflow(points.ravel(), repeating=True).merged().times(cycles / len(points))
    counts = np.diff(rows["cycle"], prepend=run.after_cycle).astype(float)
    counts[-1] += cycles - counts.sum()  # the cycle in which it broke, and any that ran unseen, have no row
    return Counted(rows[f"{signal}_min"], rows[f"{signal}_max"], counts)


def _damage(job: Job, run: StepRun, life: int | None) -> Damage | None:
    """Up to the failure."""
    if not (curve := job.options.damage):
        return None
    signal = "strain" if not curve.stress_life or curve.stress_life.S_unit == "mm/mm" else "load"
    span = span_of(run)
    span = replace(span, last=min(span.last, life or span.last))
    rows = span.rows_of(job.all_cycles)
    if not length(rows):
        return Damage(0.0, 0.0, 0.0)
    has_it = f"{signal}_max" in rows
    counted = _counted(job, run, rows, span.last - span.after, signal if has_it else run.control)
    return damage_of(counted, signal if has_it else run.control, job.specimen.area_mm2, curve)


def by_step(job: Job, result: SpecimenResult) -> list[StepRun] | None:
    runs, life = [], result.cycles_to_failure
    for run in result.steps or with_lengths(runs_in(job.record, result.last_cycle), job.record.crack):
        span = span_of(run)
        sound = replace(span, last=min(span.last, life or span.last))
        rows, loop = sound.rows_of(job.all_cycles), None
        if length(rows) and run.kind == "cycle":
            loop = loop_at(rows, (sound.after + sound.last + 1) // 2, job.modulus)
            run = replace(run, stiffness_N_per_mm=finite(middle_mean(watched(rows, "compliance"))))
        runs.append(replace(run, half_life=loop, damage_sum=_damage(job, run, life)))
    return runs or None


def total_damage(runs: list[StepRun]) -> Damage | None:
    sums = [list(vars(run.damage_sum).values()) for run in runs if run.damage_sum]
    return Damage(*np.sum(sums, axis=0).tolist()) if sums else None
