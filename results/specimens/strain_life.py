"""The result of a test under strain or position control."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ...analysis.base import InputError, Notice, Table, finite, length, take
from ...analysis.cycles.holds import hold_stresses
from ...analysis.cycles.kind_of_test import soft_start
from ...analysis.failure.criteria import Criterion, mirrored, usual_drop
from ...analysis.failure.fracture import fracture_at_any_level, fracture_cycle
from ...analysis.failure.half_life import Loop, hardening, loop_at, only_settles
from ...analysis.failure.levels import LikeWithLike
from ...analysis.failure.tracker import LifeTracker
from ...config.lcf import LcfTest
from ..plain_json import internal, optional
from .common import Job, Outcome, SpecimenResult
from .reference import LifeReference, life_reference

NO_CYCLES = Notice("no-cycles", "The data hold no cycles, so there is no life to report.")
NO_AREA = Notice("no-area", "There are no stresses. For a file of loads, give the area (--area).")
COMPRESSION = Notice("compression", "There is no tensile peak to speak of, so the compressive one is judged.")
CONDITIONING = (
    "The peak load had fallen by a fifth in cycle {life:,}, but ever more slowly, as that of rubber, foam or "
    "tissue does when it is first cycled. That is no failure. "
    "To count it as one, name the rule (--criterion load-drop)."
)
NEW_REFERENCE = (
    "The specimen had fallen to {level:.0f} % of its reference before a step at another level gave it a new one. "
    "That fall is not counted, so the life may be too long."
)
ALREADY_FALLEN = 0.25
"""Of the fall that the rule asks for. Less is lost in the scatter of the peaks."""
STABLE = 0.02
"""A smaller change of the peak is within the 2 % to which E606 asks that the strain be held."""


@dataclass(frozen=True, kw_only=True)
class LifeResult(SpecimenResult):
    """The method `lcf`."""

    evidence: str | None = None
    """What decided the life: the criterion's name or, for `auto`, the sign of the crack."""
    reference: LifeReference | None = field(default_factory=LifeReference)
    mid_test: Loop | None = None
    """In place of `half_life`, for a specimen that did not fail."""
    hardening: float | None = None
    """The stress range's change from the first full cycle to half life, as a fraction. Negative is softening."""
    behaviour: Literal["hardening", "softening", "stable"] | None = None
    modulus_MPa: float | None = None
    switched_to_load_at: int | None = optional()
    mean_strain: float | None = internal(default=None)
    """Of the typical loop."""

    @property
    def typical_loop(self) -> Loop | None:
        return self.half_life or self.mid_test


def mean_strain_of(loop: Loop, cycles: Table) -> float | None:
    if loop.loop_cycle is None:
        return None
    row = take(cycles, cycles["cycle"] == loop.loop_cycle)
    return finite(np.nanmean(row["strain_max"] + row["strain_min"]) / 2)


def chosen_criterion(job: Job) -> Criterion:
    options, rule = job.options, (job.test and job.test.life_rule) or Criterion()
    if options.criterion and options.criterion != rule.kind:
        rule = Criterion(options.criterion, usual_drop(options.criterion))
    if options.reference and rule.kind != "load-drop":
        raise InputError(
            "A reference (--reference) applies to the criterion load-drop only. Leave one of them out."
        )
    return replace(
        rule, drop_to=options.drop_to or rule.drop_to, reference=options.reference or rule.reference
    )


def like_with_like(job: Job, cycles: Table, rule: Criterion) -> tuple[int | None, str, LifeReference]:
    """The life under a level that may vary, the rule in words, and its reference."""
    test = LcfTest.among(job.record.test)
    tracker = LikeWithLike(rule, test and test.rule_under_load)
    life, words = tracker.update(cycles), tracker.latest.words() + ", among like cycles" * ("like" in cycles)
    if life and "step" in cycles and tracker.fallen_before < 1 - (1 - rule.drop_to) * ALREADY_FALLEN:
        job.warn("new-reference", NEW_REFERENCE.format(level=100 * tracker.fallen_before))
    return life, words, life_reference(tracker.baseline(), cycles, job.specimen.area_mm2)


def unfailed_outcome(job: Job, ran_out: bool) -> Outcome:
    return "run-out" if ran_out else "completed" if job.cause == "last-step" else "interrupted"


def _track(job: Job, cycles: Table, tracker: LifeTracker) -> int | None:
    rule, ending, life = tracker.criterion, job.record.ending, tracker.update(cycles)
    # The end of the data is evidence in a laboratory's file, but not where a fault ended our own.
    stopped_by_rule = rule.kind == "auto" and ending is not None and ending.data["outcome"] == "failed"
    if job.record.imported or job.cause == "fracture" or stopped_by_rule:
        life = tracker.life_at_end()
    if not tracker.measured and (job.record.imported or rule.kind != "load-drop"):
        job.warn("not-measured", f"The data lack what the {rule.kind} criterion needs.")
    elif not life and job.cause != "fracture" and np.isnan(tracker.level) and rule.kind != "auto":
        unreached = (
            "The reference was never reached. Take the highest peak as the reference (--reference highest)."
        )
        job.warn("no-reference", "No cycle has a tensile peak." if rule.reference == "highest" else unreached)
    if life and "load" in job.kind.possible:
        job.warn(
            "control-unknown",
            "The data do not show the control, but the load was lost either way. "
            "State the control if you know it (--control).",
        )
    return life


def _rule_is_named(job: Job) -> bool:
    options = job.options
    return bool(job.test or options.criterion or options.drop_to or options.reference)


def _conditioned(job: Job, cycles: Table) -> bool:
    """Whether this is a short test of a material that settles, to which nobody has applied a rule for failure."""
    return job.record.imported and not _rule_is_named(job) and not job.cause and only_settles(cycles)


def _check_loop(job: Job, loop: Loop, modulus: float | None) -> None:
    if loop.stress_range_MPa is None:
        job.notices.append(NO_AREA)
    elif loop.strain_range is None:
        if job.kind.control != "position":
            peaks_only = not length(job.record.tables.get("loops", {}))
            remedy = "Import the loop table with the peak table." if peaks_only else "No column holds one."
            job.warn("no-strain", f"There are no strains. {remedy}")
    elif not modulus:
        job.warn("no-modulus", "Give the modulus (--modulus) to split the strain into elastic and plastic.")
    if loop.loop_cycle and abs(loop.loop_cycle - loop.cycle) > loop.cycle / 2 + 1:
        job.warn(
            "distant-loop",
            f"The loop nearest to cycle {loop.cycle:,} is {loop.loop_cycle:,}; strains are from there.",
        )


def _hardening(job: Job, cycles: Table, middle: int) -> float | None:
    if "load" in job.kind.possible:  # a rising peak could be the soft start, and not the material
        return None
    start = soft_start(cycles) if job.kind.control == "position" else 0
    return hardening(take(cycles, slice(start, None)), middle)


def _behaviour(change: float | None) -> Literal["hardening", "softening", "stable"] | None:
    if change is None:
        return None
    return "hardening" if change > STABLE else "softening" if change < -STABLE else "stable"


def life_result(job: Job) -> LifeResult:
    record, last, rule = job.record, job.last_cycle, chosen_criterion(job)
    cycles, modulus = job.cycles, job.modulus
    known = vars(job.specimen) | {"last_cycle": last, "modulus_MPa": modulus}
    if not length(cycles):
        job.notices.append(NO_CYCLES)
        return LifeResult(**known, outcome="interrupted", criterion=str(rule))
    if job.kind.variable and not record.imported:
        life, words, reference = like_with_like(job, cycles, rule)
        if not life and job.cause == "fracture":
            life, words, reference = job.broke_in or last, "fracture", LifeReference()
        outcome = "failed" if life else unfailed_outcome(job, job.cause == "run-out")
        return LifeResult(
            **known, outcome=outcome, criterion=words, cycles_to_failure=life, reference=reference
        )
    if job.kind.variable:  # a step down in level would read as a load drop
        life = fracture_at_any_level(cycles) or (last if job.cause else None)
        return LifeResult(
            **known, outcome="failed" if life else "interrupted", criterion="fracture", cycles_to_failure=life
        )

    tracker = LifeTracker(rule)
    switched = next((event.cycle for event in record.events if event.kind == "switch"), None)
    life = _track(job, take(cycles, cycles["cycle"] <= switched) if switched else cycles, tracker)
    criterion, evidence = tracker.words(), tracker.evidence if life else None
    reference = life_reference(tracker.baseline(life), cycles, job.specimen.area_mm2)
    if switched and not life and (test := LcfTest.among(record.test)):
        under_load = take(cycles, cycles["cycle"] > switched)
        life, criterion, reference = like_with_like(job, under_load, test.rule_under_load)
        evidence = "displacement" if life else None
    if "step" in cycles:  # as the running test judged it, so that no change of step reads as a failure
        life, criterion, reference = like_with_like(job, job.all_cycles, rule)
        evidence = (evidence or rule.kind) if life else None
    if life and _conditioned(job, mirrored(cycles) if tracker.compressive else cycles):
        job.warn("conditioning", CONDITIONING.format(life=life))
        life = evidence = None
    # Under load control a specimen carries its full peak in the very cycle in which it breaks.
    ran_away = fracture_cycle(cycles) if record.imported and "load" in job.kind.possible else None
    if life is None and (job.cause == "fracture" or (ran_away and not _rule_is_named(job))):
        life, criterion, evidence = ran_away or job.broke_in or last, "fracture", "fracture"
        reference = LifeReference()
    planned = job.test.stop.max_cycles if record.imported and job.test else np.inf
    middle = ((life or last) + 1) // 2
    loop = loop_at(cycles, middle, modulus)
    if loop.relaxed_stress_MPa is None and record.imported and (kept := record.loop(loop.loop_cycle)):
        loop = replace(loop, relaxed_stress_MPa=finite(hold_stresses(kept, job.specimen.area_mm2, 1)[1]))
    _check_loop(job, loop, modulus)
    if tracker.compressive:
        cycles = mirrored(cycles)
        job.notices.append(COMPRESSION)
    # If half life lies in a gap, the next cycle may be one of the failed specimen.
    change = _hardening(job, take(cycles, cycles["cycle"] < (life or np.inf)), middle)
    return LifeResult(
        **known,
        outcome="failed" if life else unfailed_outcome(job, job.cause == "run-out" or last >= planned),
        criterion=criterion,
        evidence=evidence,
        reference=reference,
        cycles_to_failure=life,
        half_life=loop if life else None,
        mid_test=None if life else loop,
        switched_to_load_at=switched,
        mean_strain=mean_strain_of(loop, job.cycles),
        hardening=change,
        behaviour=_behaviour(change),
    )
