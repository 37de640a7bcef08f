"""What a result gains where the level varies."""

import contextlib

import numpy as np

from ...analysis.base import InputError, Table, length, take
from ...analysis.cycles.rainflow import Counted
from ...analysis.life_curves.strain_life import LEAST_PLASTIC
from ...analysis.statistics.regression import least_squares
from ...config.programme import Programme
from ..counting import count_record, listed, record_signal
from ..damage import Damage, damage_of
from .common import CyclicCurve, Job, Reached, SpecimenResult, Varying

SHOWN_GATE = 0.03
"""Of the largest range. Smaller cycles of a measured history are mostly noise; `count --gate` sets another."""
MOST_LISTED = 10_000
UNCRACKED = 0.8
"""Of the life. Later loops may be those of a cracked specimen."""
SAME_LEVEL = 0.02
"""Amplitudes that differ by less are one level, within the tolerance of the control."""


def _passes_at(rows: Table, cycle: int | None, programme: Programme) -> float | None:
    if (
        not cycle
        or "passes" not in rows
        or not (before := np.flatnonzero((rows["cycle"] <= cycle) & (rows["passes"] >= 0))).size
    ):
        return None
    return float(rows["passes"][before[-1]] + (cycle - rows["cycle"][before[-1]]) / programme.cycles)


def _reached(rows: Table, life: int | None) -> Reached | None:
    if "peak_error" not in rows:
        return None
    rows = take(
        rows,
        np.isfinite(rows["peak_error"]) & (rows["settling"] == 0) & (rows["cycle"] < (life or np.inf) - 1),
    )
    if not length(rows):
        return None
    errors, passes = np.abs([rows["valley_error"], rows["peak_error"]]), rows["passes"]
    last = errors[:, passes > passes[-1] - 1]
    return Reached(
        float(errors[:, passes <= max(1, passes[0])].max()),
        float(last.max()),
        float(np.sqrt(np.mean(last**2))),
    )


def _cyclic_curve(job: Job, middle: int, life: int | None) -> CyclicCurve | None:
    """From the last cycle of each block's or step's run nearest to half life: the incremental or multiple step test."""
    rows, modulus = job.cycles, job.modulus
    if "step" in rows:
        rows = take(
            rows, (rows["switched"] == 0) & (rows["like"] >= 0) & np.isnan(rows.get("passes", np.nan))
        )
        rows["block"] = rows["step"]
    if (
        not modulus
        or not {"block", "strain_max", "stress_max"} <= rows.keys()
        or job.kind.control != "strain"
    ):
        return None
    rows = take(rows, (rows["settling"] == 0) & (rows["cycle"] <= UNCRACKED * (life or np.inf)))
    if not length(rows):
        return None
    ends = np.flatnonzero(np.diff(rows.get("step_run", rows["block"]), append=-1) != 0)
    chosen = [
        min(ends[rows["block"][ends] == block], key=lambda row: abs(rows["cycle"][row] - middle))
        for block in np.unique(rows["block"])
    ]
    strain, stress = (
        (rows[f"{name}_max"] - rows[f"{name}_min"])[chosen] / 2 for name in ("strain", "stress")
    )
    plastic = strain - stress / modulus
    used = plastic > LEAST_PLASTIC * strain
    levels = 1 + (np.diff(np.log(np.sort(strain[used]))) > SAME_LEVEL).sum()
    if levels < 3 or plastic[used].max() < 2 * plastic[used].min():
        return None
    line = least_squares(np.log10(stress[used]), np.log10(plastic[used]))
    return CyclicCurve(10**line.intercept, line.slope, strain, stress)


def _for_listing(job: Job, counted: Counted) -> Counted:
    if len(counted.count) > MOST_LISTED:
        job.warn(
            "rainflow-shortened",
            f"Only the largest {MOST_LISTED:,} rainflow cycles are listed. "
            f"A rainflow count gives them all (`beachmark count`).",
        )
    return Counted(*(values[:MOST_LISTED] for values in vars(counted).values()))


def varying(job: Job, result: SpecimenResult) -> Varying | None:
    record, life, area = job.record, result.cycles_to_failure, job.specimen.area_mm2
    programme = None if record.imported or not record.test else record.test.programme
    middle = (life or result.last_cycle) // 2
    if not programme:
        with contextlib.suppress(InputError):
            signal = record_signal(record)
            counted = count_record(record, signal, False, [])
            counted = counted.merged(SHOWN_GATE * counted.span.max(initial=0))
            return Varying(
                rainflow=listed(_for_listing(job, counted)),
                rainflow_cycles=float(counted.count.sum()),
                rainflow_unit={"strain": "mm/mm", "stress": "MPa", "load": "N"}.get(signal, "mm"),
                cyclic_curve=_cyclic_curve(job, middle, life) if result.steps else None,
            )
        return None
    unit = "mm/mm" if job.kind.control == "strain" else "MPa" if area else "N"
    counted = programme.counted().scaled(1 / area if area and unit == "MPa" else 1)
    return Varying(
        rainflow=listed(_for_listing(job, counted)),
        rainflow_unit=unit,
        rainflow_cycles=float(counted.count.sum()),
        cycles_in_a_pass=programme.cycles,
        passes=_passes_at(record.cycles, result.last_cycle, programme),
        passes_to_failure=_passes_at(record.cycles, life, programme),
        turning_points=_reached(record.cycles, life),
        cyclic_curve=_cyclic_curve(job, middle, life),
    )


def damage_sum(job: Job, result: SpecimenResult) -> Damage | None:
    """Up to the failure or, without one, to the end."""
    record, curve = job.record, job.options.damage
    if not curve:
        return None
    by_strain = not curve.stress_life or curve.stress_life.S_unit == "mm/mm"
    programme, varied = record.test and record.test.programme, result.varying
    if programme and varied and record.test and (passes := varied.passes_to_failure or varied.passes):
        return damage_of(programme.counted(), record.test.mode, job.specimen.area_mm2, curve).times(passes)
    signal = record_signal(record, ["strain"] if by_strain else ["load", "stress"])
    end = result.cycles_to_failure or result.last_cycle
    tables = {
        name: take(table, table["cycle"] <= end) for name, table in record.tables.items() if "cycle" in table
    }
    counted = count_record(type(record)(record.meta, tables), signal, False, []).merged()
    return damage_of(
        counted,
        "strain" if by_strain else "load",
        1.0 if signal == "stress" else job.specimen.area_mm2,
        curve,
    )
