"""The result of a crack growth or threshold test."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...analysis.base import Array, InputError, Notice, Table, finite, join, length, take
from ...analysis.cracks.closure import opening_fraction
from ...analysis.cracks.differentiation import secant
from ...analysis.cracks.measured_growth import LOAD_STEP, SPACING, Growth, corrected, reduce_growth
from ...analysis.cracks.rate_methods import Bias
from ...analysis.cracks.residual_stress import Treatment, effective_cycle, residual_intensity
from ...analysis.cracks.retardation import FINE_SPACING
from ...analysis.cracks.threshold import curved_threshold, threshold, was_shed
from ...analysis.showing import Shown
from ...config.growth import CrackTest
from ...config.residual import ResidualStress
from ...daq.record.model import Record
from ..options import ReduceOptions
from ..plain_json import internal, optional
from ..study.rows import Level
from .common import Job, SpecimenResult, StepRun
from .crack_checks import e647_checks
from .overloads import Overload, retarded
from .steps import in_marker_bands, runs_in, with_lengths

POOLED_LOOPS = 12
"""Loops that give one opening load. A single loop's noise hides a 2 % change of slope."""
FIRST_CLOSED_LOOP = 20
"""Earlier loops belong to the soft start, and a fresh notch has no wake to close."""
E647_THRESHOLD_RATE = 1e-10


@dataclass(frozen=True)
class Rate(Shown):
    """One growth rate."""

    cycles: int
    crack_length_mm: float
    delta_K_MPa_sqrt_m: float
    """With a residual stress, the effective one."""
    K_max_MPa_sqrt_m: float
    ratio: float | None
    rate_m_per_cycle: float
    valid: bool
    flags: list[str]
    """The rules of E647 that it breaks."""
    nominal_delta_K_MPa_sqrt_m: float | None = optional()
    K_res_MPa_sqrt_m: float | None = optional()
    effective_ratio: float | None = optional()
    stretch: int | None = internal(default=None)
    """Rates share it if no step in load, and no restart, lies between them."""


@dataclass(frozen=True)
class PassRate:
    """The growth in one pass of blocks or of a spectrum."""

    cycles: int
    crack_length_mm: float
    K_max_MPa_sqrt_m: float
    """At the highest peak of the pass."""
    rate_m_per_pass: float


@dataclass(frozen=True)
class OpeningLoad:
    cycles: int
    load_N: float
    fraction_of_peak: float


@dataclass(frozen=True)
class LoadCycle:
    """A value is None where a laboratory's file does not give it."""

    load_max_N: float | None
    load_range_N: float | None
    """Peak minus valley, with any compressive part."""
    ratio: float | None


@dataclass(frozen=True)
class CrackLoads:
    """The loads after the pre-crack."""

    first: LoadCycle
    """Under a constant load, the median of all readings."""
    last: LoadCycle | None = None
    """Only where the load was shed, raised or stepped."""
    extremes: bool = False
    """Whether `first` spans the lowest valley and the highest peak that blocks, a spectrum or steps asked for."""


@dataclass(frozen=True, kw_only=True)
class CrackResult(SpecimenResult):
    """The methods `growth` and `threshold`."""

    rate_method: str
    rates: list[Rate]
    threshold_MPa_sqrt_m: float | None
    threshold_rate_m_per_cycle: float
    """The rate at which the threshold is read."""
    lowest_delta_K_MPa_sqrt_m: float | None
    """At which the crack was seen to grow."""
    final_crack_length_mm: float | None
    curved_threshold_MPa_sqrt_m: float | None = None
    """A better estimate, where the rates bend within the decade that E647 fits with a straight line."""
    nominal_threshold_MPa_sqrt_m: float | None = None
    """Without the residual stress, where one is given."""
    residual_treatment: Treatment | None = None
    fracture_K_MPa_sqrt_m: float | None = None
    opening_loads: Sequence[OpeningLoad] = ()
    opening_fraction: float | None = None
    """The median opening load over the peak load."""
    loads: CrackLoads | None = None
    rates_per_pass: list[PassRate] | None = optional()
    overloads: list[Overload] | None = optional()
    """Of a test with steps."""
    method_bias: Bias | None = internal(default=None)
    """Of the rate method, on readings this far apart."""
    checks: dict[str, bool | None] = field(default_factory=dict)
    """Each rule of E647: met, broken somewhere, or None if it could not be checked."""

    @property
    def at_known_levels(self) -> bool:
        """No rate spans two levels."""
        return True

    @property
    def load_ratio(self) -> float | None:
        """At constant K_max the ratio changes by design, so a test counts with its first."""
        return self.rates[0].ratio if self.rates else None

    @property
    def level(self) -> Level | None:
        spans = [rate.delta_K_MPa_sqrt_m for rate in self.rates]
        return Level("ΔK", "stress intensity", [min(spans), max(spans)]) if spans else None


def crack_test(record: Record, options: ReduceOptions) -> CrackTest:
    test = CrackTest.among(options.lab.test or record.test)
    if not test:
        unused = "".join(
            f"\n{e.message}" for e in record.events if e.data.get("code") == "summary-unconfirmed"
        )
        raise InputError(
            "ΔK needs the specimen's shape, width and thickness. "
            f"Describe the specimen and its loads (--test TEST.toml, from `beachmark new growth`).{unused}"
        )
    return test


def crack_history(record: Record, options: ReduceOptions) -> Table:
    """The readings, with loads from the test file where they have none, and corrected if asked."""
    history, test = dict(record.crack), crack_test(record, options)
    if not length(history):
        return dict.fromkeys(("cycle", "length", "load_max", "load_min"), np.zeros(0))
    loading, top, bottom = test.loading, history["load_max"], history["load_min"]
    if test.load_sign < 0 and (np.fmax(top, bottom) < 0).all():  # as the frame measured them
        top, bottom = -np.fmin(top, bottom), np.where(np.isnan(top + bottom), np.nan, -np.fmax(top, bottom))
    ratio = np.nan if loading.ratio is None else loading.ratio
    top = np.where(np.isnan(top), history.get("load_range", np.nan) / (1 - ratio), top)
    if (loading.max_load or loading.load_range) and not (test.shedding.gradient or test.shedding.step):
        top = np.where(np.isnan(top), test.first_loads(0)[1], top)
    bottom = np.where(np.isnan(bottom), ratio * top, bottom)
    if np.isnan(top).any() or np.isnan(bottom).any():
        raise InputError("the loads are unknown. Add a load column, or give the max_load and the ratio.")
    initial = options.initial_length or test.reduction.initial_length
    final = options.final_length or test.reduction.final_length
    if initial or final:
        first = int(np.argmin(history.get("precrack", np.zeros(1))))
        history["length"] = corrected(history["length"], history["length"][first], initial, final)
    return history | {"load_max": top, "load_min": bottom}


def _load_cycle(peak: float, span: float) -> LoadCycle:
    return LoadCycle(finite(peak), finite(span), finite(1 - span / peak) if peak else None)


def _loads(history: Table) -> CrackLoads | None:
    peaks = history["load_max"]
    spans = peaks - history["load_min"]
    spans = np.where(np.isnan(spans), history.get("load_range", np.nan), spans)
    known = np.isfinite(peaks) | np.isfinite(spans)
    if not known.any():
        return None
    peaks, spans = peaks[known], spans[known]
    peak, span = (float(np.median(values)) for values in (peaks, spans))
    changes = np.abs(peaks - peak) > LOAD_STEP * abs(peak), np.abs(spans - span) > LOAD_STEP * abs(span)
    if np.any(changes):
        return CrackLoads(_load_cycle(peaks[0], spans[0]), _load_cycle(peaks[-1], spans[-1]))
    return CrackLoads(_load_cycle(peak, span))


def _programme_loads(test: CrackTest, steps: list[StepRun]) -> CrackLoads | None:
    asked = [load for run in steps for load in (run.load_min_N, run.load_max_N) if load is not None]
    valley, peak = (min(asked), max(asked)) if asked else test.extremes
    return CrackLoads(_load_cycle(peak, peak - valley), extremes=True) if peak > valley else None


def _opening_loads(record: Record, first_cycle: float) -> list[OpeningLoad]:
    loops = [
        (n, loop)
        for n, loop in record.loops().items()
        if "opening" in loop and n >= max(first_cycle, FIRST_CLOSED_LOOP)
    ]
    found = []
    for start in range(0, len(loops), POOLED_LOOPS):
        group = loops[start : start + POOLED_LOOPS]
        fraction = opening_fraction(
            [(loop["load"].astype(float), loop["opening"].astype(float)) for _, loop in group]
        )
        if fraction is not None:
            cycle, loop = group[len(group) // 2]
            load = float(loop["load"].min() + fraction * np.ptp(loop["load"]))
            found.append(OpeningLoad(cycle, load, load / float(loop["load"].max())))
    return found


def _with_residual(
    growth: Growth, test: CrackTest, stress: ResidualStress, notices: list[Notice]
) -> tuple[Growth, Table]:
    """The points with the effective ΔK in place of the nominal one, and the keys that each rate gains."""
    points = growth.points
    residual = residual_intensity(test.specimen.geometry, stress.field(), points["length"])
    span, ratio = effective_cycle(points["delta_k"], points["k_max"], residual, stress.treatment)
    notices += stress.notices(float(points["length"].max()))
    more = {"nominal_delta_K_MPa_sqrt_m": points["delta_k"], "K_res_MPa_sqrt_m": residual}
    more |= {"effective_ratio": ratio} if stress.treatment == "ratio" else {}
    return replace(
        growth, points=points | {"delta_k": span}, broken=growth.broken | {"closed": span <= 0}
    ), more


def _with_retarded(free: Growth, readings: Table, test: CrackTest, dense: bool | None) -> Growth:
    """The rates in the wake of a higher load are shown, closer together than others, and are never valid."""
    slow = reduce_growth(readings, test.crack_specimen, [], "secant", dense, 2 * FINE_SPACING)
    slow.points["stretch"] = -1 - slow.points["stretch"]
    parts = [
        each.points | {f"broken {rule}": flags for rule, flags in each.broken.items()}
        for each in (free, slow)
    ]
    both = join([part | {"broken retarded": np.full(length(part), part is parts[1])} for part in parts])
    if not length(both):
        return free
    both = take(both, np.argsort(both["cycles"], kind="stable"))
    broken = {
        name.removeprefix("broken "): both.pop(name) > 0 for name in list(both) if name.startswith("broken ")
    }
    return replace(free, points=both, broken=broken)


def _rates(growth: Growth, effective: Table) -> list[Rate]:
    points, valid = {name: column.tolist() for name, column in growth.points.items()}, growth.valid.tolist()
    return [
        Rate(
            cycles=round(points["cycles"][row]),
            crack_length_mm=points["length"][row],
            delta_K_MPa_sqrt_m=points["delta_k"][row],
            K_max_MPa_sqrt_m=points["k_max"][row],
            ratio=finite(points["ratio"][row]),
            rate_m_per_cycle=points["rate"][row],
            valid=valid[row],
            flags=[rule for rule, broken in growth.broken.items() if broken[row]],
            stretch=points["stretch"][row] if "stretch" in points else None,
            **{name: float(column[row]) for name, column in effective.items()},
        )
        for row in range(len(valid))
    ]


def _pass_rates(history: Table, test: CrackTest, notices: list[Notice]) -> list[PassRate] | None:
    """Between readings that lie E647's spacing and a whole number of passes apart, with the lengths interpolated."""
    if not (programme := test.programme) or length(history) < 2:
        return None
    notices.append(
        Notice("load-interaction", "The level varied, so earlier overloads may have retarded these rates.")
    )
    cycle, lengths, size = history["cycle"], np.maximum.accumulate(history["length"]), programme.cycles
    marks = np.interp(np.arange(lengths[0], lengths[-1], 2 * SPACING), lengths, cycle)
    ends = cycle[0] + size * np.unique((marks - cycle[0]) // size)
    middles, sizes, rates = secant(ends, np.interp(ends, cycle, history["length"]))
    peaks = test.specimen.geometry.intensity(np.array([test.highest_load(size) for size in sizes]), sizes)
    return list(
        map(
            PassRate,
            np.rint(middles).astype(int).tolist(),
            sizes.tolist(),
            peaks.tolist(),
            (rates * size / 1000).tolist(),
        )
    )


def _shed_to(span: Array, rate: Array, at: float) -> bool:
    """Whether a test that was not said to seek a threshold came down to one."""
    return was_shed(span) and bool((rate <= 10 * at).any())


def _as_given(job: Job) -> CrackResult:
    """The rates that the exporting software worked out, for want of a geometry to work them out again."""
    job.warn(
        "rates-as-given",
        "ΔK and da/dN are the file's own. Describe the specimen (--test) to have them worked out and checked.",
    )
    crack = job.record.crack
    rows = take(crack, np.isfinite(crack["rate"]) & (crack["delta_K"] > 0))
    points = {
        "cycles": rows["cycle"],
        "length": rows["length"],
        "delta_k": rows["delta_K"],
        "rate": rows["rate"],
    }
    with np.errstate(divide="ignore", invalid="ignore"):
        points["ratio"] = rows["load_min"] / rows["load_max"]
        points["k_max"] = rows["delta_K"] / (1 - np.maximum(points["ratio"], 0))
    growth = Growth(points, {"growth": rows["rate"] <= 0, "source": rows["valid"] == 0}, "secant")
    span, rate = rows["delta_K"][growth.valid], rows["rate"][growth.valid]
    found = threshold(span, rate, job.notices) if _shed_to(span, rate, E647_THRESHOLD_RATE) else None
    return CrackResult(
        **vars(job.specimen),
        outcome="completed",
        last_cycle=job.last_cycle,
        rate_method="file's own",
        rates=_rates(growth, {}),
        threshold_MPa_sqrt_m=found,
        curved_threshold_MPa_sqrt_m=found and curved_threshold(span, rate, found, job.notices),
        threshold_rate_m_per_cycle=E647_THRESHOLD_RATE,
        lowest_delta_K_MPa_sqrt_m=min(span.tolist(), default=None),
        final_crack_length_mm=float(crack["length"][-1]),
        loads=_loads(rows),
    )


def crack_result(job: Job) -> CrackResult:
    record, options, notices, ending = job.record, job.options, job.notices, job.record.ending
    if "rate" in record.crack and not job.test:
        return _as_given(job)
    test, history = crack_test(record, options), crack_history(record, options)
    notices += test.notices()
    proper = take(history, history["precrack"] == 0) if "precrack" in history else history
    dense = None if record.imported else test.crack.gauge != "optical"
    steps = with_lengths(runs_in(record, job.last_cycle), history)
    overloads, in_a_wake = retarded(steps, record.cycles, proper, test.crack_specimen, notices)
    in_a_wake &= ~(marking := in_marker_bands(steps, proper["cycle"]))
    growth = reduce_growth(
        take(proper, ~(in_a_wake | marking)), test.crack_specimen, notices, options.rate, dense
    )
    if in_a_wake.any():
        growth = _with_retarded(growth, take(proper, in_a_wake), test, dense)
    if test.programme:  # it has rates per pass instead
        notices[:] = [notice for notice in notices if notice.code != "few-readings"]
    nominal, effective = growth.points["delta_k"], {}
    checks = e647_checks(test, history, growth, notices)
    if test.residual_stress and len(nominal):
        growth, effective = _with_residual(growth, test, test.residual_stress, notices)
    if ending and job.cause == "arrest":
        job.warn("arrested", ending.message)

    span, rate = (growth.points[name][growth.valid] for name in ("delta_k", "rate"))
    at = test.reduction.threshold_rate
    seeks = test.seeks_threshold or _shed_to(nominal[growth.valid], rate, at)
    found = threshold(span, rate, notices, at) if seeks else None
    outcome = ending.data["outcome"] if ending else "completed" if record.imported else "interrupted"
    final = float(history["length"][-1]) if length(history) else None
    broke = job.cause == "fracture"
    openings = _opening_loads(record, proper["cycle"][0]) if length(proper) else []
    return CrackResult(
        **vars(job.specimen),
        outcome=outcome,
        last_cycle=job.last_cycle,
        criterion=job.cause if outcome != "interrupted" else None,
        cycles_to_failure=(job.broke_in or ending.cycle) if ending and broke else None,
        rate_method=growth.method,
        method_bias=growth.bias,
        rates=_rates(growth, effective),
        threshold_MPa_sqrt_m=found,
        curved_threshold_MPa_sqrt_m=found and curved_threshold(span, rate, found, notices, at),
        nominal_threshold_MPa_sqrt_m=threshold(nominal[growth.valid], rate, [], at)
        if seeks and effective
        else None,
        residual_treatment=test.residual_stress and test.residual_stress.treatment,
        threshold_rate_m_per_cycle=at,
        lowest_delta_K_MPa_sqrt_m=min(span.tolist(), default=None),
        final_crack_length_mm=final,
        fracture_K_MPa_sqrt_m=test.specimen.geometry.intensity(history["load_max"][-1], final)
        if broke and final
        else None,
        opening_loads=openings,
        opening_fraction=float(np.median([each.fraction_of_peak for each in openings])) if openings else None,
        loads=_programme_loads(test, steps)
        if (job.kind.variable if steps else test.varies)
        else _loads(proper),
        rates_per_pass=_pass_rates(proper, test, notices),
        steps=steps or None,
        overloads=overloads if steps else None,
        checks=checks,
    )
