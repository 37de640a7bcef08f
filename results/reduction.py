"""A record reduced to its result, and that result checked."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..analysis.base import Notice, Table
from ..analysis.cycles.kind_of_test import TestKind
from ..analysis.cycles.noise import noise_notices, noise_shares
from ..analysis.failure.criteria import ends_of, settled
from ..config.evidence import cautions_of
from ..daq.importers.basics.ledger import ledger_of
from ..daq.importers.records.kinds import kind_of
from ..daq.record.entries import Facts
from ..daq.record.examinations import examination_of
from ..daq.record.model import Record
from .checks import examinations, unseen
from .checks.audit import audited
from .checks.specimens import RULES
from .options import ReduceOptions
from .specimens.common import Frame, Job, Reduced, Specimen, SpecimenResult, Stop, given_area
from .specimens.crack import crack_result
from .specimens.steps import by_step
from .specimens.strain_life import life_result
from .specimens.stress_life import stress_result
from .specimens.tension import tensile_result
from .specimens.varying import damage_sum, varying
from .study.correcting import CorrectedRecord, corrected
from .study.facts import FACTS, OF_THE_SECTION, corrections_in, left_out, tags_of
from .study.identity import id_of
from .study.stated import stated_tags

REDUCERS: dict[str, Callable[[Job], SpecimenResult]] = {
    "lcf": life_result,
    "sn": stress_result,
    "growth": crack_result,
    "threshold": crack_result,
    "tensile": tensile_result,
}
VARIABLE = (
    "The level varies from cycle to cycle, so no loop is typical and only a fracture gives a life. "
    "Constant-amplitude fits leave this test out."
)


def _temperatures(cycles: Table) -> tuple[float, float] | None:
    ends = np.concatenate([settled(cycles, end) for end in ends_of(cycles, "temperature")])
    return (float(np.nanmin(ends)), float(np.nanmax(ends))) if np.isfinite(ends).any() else None


def _frame(record: Record) -> Frame | None:
    """A run that was killed while it stopped has said nothing, and an earlier run's words do not hold for it."""
    last = next((e for e in reversed(record.events) if e.kind in ("start", "resume", "frame")), None)
    if not last or last.kind != "frame":
        return None
    # Records of the first three releases have the sentence alone.
    unloaded = last.message.startswith(
        ("The frame is at rest at zero load.", "The frame is at rest, with just")
    )
    return Frame(last.data.get("state", "unloaded" if unloaded else "unknown"), last.message)


def _specimen(record: CorrectedRecord, options: ReduceOptions, method: str, kind: TestKind) -> Specimen:
    meta, ending, test = record.meta, record.ending, options.lab.test or record.test
    facts, seen = record.facts, examination_of(record)
    tags = tags_of(stated_tags(record, test), facts)
    frame = _frame(record)
    suspected = tuple(ending.data.get("suspected", ())) if ending else ()
    return Specimen(
        specimen=meta["specimen"],
        method=method,
        control=kind.control,
        control_reason=kind.reason,
        variable_amplitude=kind.variable,
        simulated=bool(meta["simulated"]),
        area_mm2=given_area(options) or meta.get("area_mm2"),
        measured_temperature_C=_temperatures(record.cycles),
        noise=noise_shares(record.cycles),
        stop=ending
        and Stop(ending.data["cause"], ending.cycle, ending.message, frame and frame.message, suspected),
        frame=frame,
        suspected=suspected,
        examination=seen,
        tags={key: each.value for key, each in tags.items()},
        tag_values=tags,
        left_out=left_out(facts, seen),
        corrections=_corrections_used(facts, options),
    )


def _corrections_used(facts: Facts, options: ReduceOptions) -> dict[str, str]:
    """An option that is given comes before a correction of the same thing."""
    lab = options.lab
    given = {"specimen.modulus": lab.modulus, "loading.control": lab.control} | dict.fromkeys(
        OF_THE_SECTION, lab.area
    )
    given |= {
        "reduction.initial_length": options.initial_length,
        "reduction.final_length": options.final_length,
    }
    return {key: value for key, value in corrections_in(facts).items() if not (given.get(key) or lab.test)}


def _correction_notices(facts: Facts, options: ReduceOptions) -> list[Notice]:
    """One for each entry that the result depends on."""
    keys: dict[str, list[str]] = {}
    for key in _corrections_used(facts, options):
        keys.setdefault(facts[key].entry.id, []).append(key)
    notices = []
    for own in keys.values():
        entry = facts[own[0]].entry
        changes = " and ".join(f"the {FACTS[key].label.lower()} to {facts[key].value}" for key in own)
        notices.append(Notice("corrected", entry.told(f"corrected {changes}.")))
    return notices


def reduce_record(record: Record, options: ReduceOptions | None = None) -> SpecimenResult:
    """A `LifeResult`, `StressResult` or `CrackResult`, according to the record's method and its entries."""
    options, own = options or ReduceOptions(), id_of(record)
    record = corrected(record)
    method, kind = kind_of(record, options.lab)
    method = options.method or method
    recorded = [
        Notice(event.data["code"], event.message) for event in record.events if event.kind == "warning"
    ]
    job = Job(
        record,
        options,
        kind,
        replace(_specimen(record, options, method, kind), id=own),
        record.last_cycle,
        record.notices + recorded,
    )
    job.notices.extend(_correction_notices(record.facts, options))
    if kind.variable and record.imported:
        job.warn("variable-amplitude", VARIABLE)
    result = REDUCERS[method](job)
    result = by_step(job, result) if record.step_events else result
    result = replace(result, varying=varying(job, result) if kind.variable else None)
    result = result if result.steps else replace(result, damage_sum=damage_sum(job, result))
    job.notices.extend(cautions_of(job.options.damage and job.options.damage.evidence))
    if not kind.variable:
        job.notices.extend(noise_notices(result.noise, {"load", "stress", "opening", *kind.possible}))
    outcome = "running" if record.running else result.outcome
    result = replace(result, outcome=outcome, warnings=tuple(dict.fromkeys(job.notices)))
    return audited(
        result, Reduced(job, result), [*RULES[method], *examinations.RULES, *unseen.RULES], ledger_of(record)
    )
