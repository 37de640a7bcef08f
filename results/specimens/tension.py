"""The result of a tension test."""

from dataclasses import dataclass, replace

import numpy as np

from ...analysis.base import Array, InputError, length
from ...analysis.tension import Tension, let_go_at, tensile_properties
from ..plain_json import internal
from ..study.rows import Level
from .common import Job, SpecimenResult
from .strain_life import NO_CYCLES
from .true_values import true_columns


@dataclass(frozen=True, kw_only=True)
class TensileResult(SpecimenResult):
    """The method `tensile`. A property that the test did not reach is None."""

    stresses: str = "engineering"
    """Of all but K and n, which relate true stress to true plastic strain."""
    modulus_MPa: float | None = None
    modulus_range_MPa: tuple[float, float] | None = None
    """The stresses between which it was fitted."""
    proof_stress_MPa: float | None = None
    upper_yield_MPa: float | None = None
    highest_stress_MPa: float | None = None
    tensile_strength_MPa: float | None = None
    uniform_elongation: float | None = None
    """The whole strain at the highest load, elastic part included."""
    K_MPa: float | None = None
    n: float | None = None
    curve: tuple[Array, Array] | None = internal(default=None)
    """Strain from the elastic line's origin, and stress."""
    # A tension file was once reduced as a cyclic test. These keys stay for the scripts that read them.
    evidence: None = None
    mid_test: None = None
    hardening: None = None
    behaviour: None = None

    @property
    def level(self) -> Level | None:
        highest = self.tensile_strength_MPa or self.highest_stress_MPa
        return Level("σ", "stress", [highest]) if highest else None


def _engineering(job: Job) -> tuple[Array, Array]:
    samples, area = (
        job.record.tables["samples"],
        job.specimen.area_mm2 or (job.test and job.test.specimen.area),
    )
    if not ("stress" in samples or (area and "load" in samples)):
        raise InputError("a tension test needs a stress, or else a load and the cross-section (--area).")
    strain = samples["strain"].astype(float) if "strain" in samples else np.full(length(samples), np.nan)
    stress = samples["stress"] if "stress" in samples else samples["load"] / area
    true = true_columns(job.record)
    strain = np.expm1(strain) if "strain" in true else strain
    if true:
        job.warn("true-values", "The file gives true values, which were turned into engineering ones.")
    known = np.isfinite(strain)
    if not job.record.imported and known.any() and not known.all():
        # The travel is the specimen's stretch and the load train's, in a proportion that the first part shows.
        travel = np.column_stack((samples["position"], stress, np.ones(len(stress))))
        strain = np.where(known, strain, travel @ np.linalg.lstsq(travel[known], strain[known])[0])
        job.warn(
            "strain-from-position",
            "After the extensometer was taken off, the strain is estimated from the position.",
        )
    return strain, stress / (1 + strain) if "stress" in true else stress


def _properties(job: Job) -> Tension:
    """A dead load cell or lost pressure takes the load away too, and marks no highest load."""
    strain, stress = _engineering(job)
    if job.record.imported or job.cause in (None, "fracture"):
        return tensile_properties(strain, stress)
    trusted = slice(let_go_at(stress) or None)
    found = tensile_properties(strain[trusted], stress[trusted])
    return (
        found if found.necked else replace(found, strength=None, uniform_elongation=None, gauge_ended=False)
    )


def tensile_result(job: Job) -> TensileResult:
    ending, record = job.record.ending, job.record
    outcome = ending.data["outcome"] if ending else "completed" if record.imported else "interrupted"
    known = vars(job.specimen) | {"outcome": outcome, "last_cycle": 0}
    try:
        if not length(record.tables.get("samples", {})):
            raise InputError("there is no time series of up to a million samples, so no curve.")
        found = _properties(job)
    except InputError as error:
        if job.options.method:
            raise
        job.notices.extend([NO_CYCLES] * record.imported)
        job.warn("no-curve", f"No properties: {error}")
        return TensileResult(**known)
    if found.lack:
        job.warn("no-curve", f"There is no modulus and no proof stress, because {found.lack}")
    if found.gauge_ended:
        message = "The strain ends before the highest load, so the strength comes from the load alone."
        job.warn("gauge-ended", message)
    if found.strength is None:
        job.notices.extend([NO_CYCLES] * (record.imported and not job.options.method))
        short = "the proof stress" if found.modulus and not found.proof_stress else "the highest load"
        job.warn("ended-early", f"The data end before {short}, so there is no tensile strength.")
    return TensileResult(
        **known,
        modulus_MPa=found.modulus,
        modulus_range_MPa=found.fitted,
        proof_stress_MPa=found.proof_stress,
        upper_yield_MPa=found.upper_yield,
        highest_stress_MPa=found.highest,
        tensile_strength_MPa=found.strength,
        uniform_elongation=found.uniform_elongation,
        K_MPa=found.K,
        n=found.n,
        curve=found.curve,
    )
