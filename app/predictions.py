"""`predict`: a prediction file's cases, worked out."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from ..analysis import notch
from ..analysis.base import InputError, Notice
from ..analysis.corrosion import StrengthReduction, frequency_coefficient
from ..analysis.geometry import Compact, Middle
from ..analysis.growth_laws import GrowthLaw, scaled_coefficient
from ..analysis.propagation import Propagation, grow_surface_crack, grow_through_crack
from ..analysis.residual import hole_drilling
from ..config.prediction import GrowthCase, HoleCase, NotchCase, Prediction, load_predictions
from ..config.units import factor
from .plain_json import jsonable
from .results.options import Result

USUAL_LIVES = (2e6, 50.0)
"""The span that typed strain-life constants are taken to cover."""


def _check_frequency(frequency: float, fitted: tuple[float, float] | None, notices: list[Notice]) -> None:
    if fitted and not min(fitted) * (1 - 1e-6) <= frequency <= max(fitted) * (1 + 1e-6):
        span = f"{60 * min(fitted):.4g} to {60 * max(fitted):.4g} cpm"
        message = f"{60 * frequency:.4g} cpm lies outside the fitted {span}: the life is extrapolated."
        notices.append(Notice("frequency-extrapolated", message))


def _notch(case: NotchCase, notices: list[Notice]) -> Result:
    life_curve, curve = (
        case.strain_life.curve,
        notch.CyclicCurve.from_strain_life(case.strain_life.curve, case.modulus),
    )
    if given := case.cyclic_curve:
        curve = notch.CyclicCurve(
            case.modulus, given.m ** (-1 / given.n) * factor(given.stress_unit, "stress"), given.n
        )

    def at(load: float) -> Result:
        nominal = load * case.nominal_range
        stress = notch.local_stress(curve, case.rule, case.Kt, nominal)
        strain, mean = float(curve.strain(stress)), case.mean_stress
        if case.ratio is not None:
            # By Masing's rule, the first loading follows the curve of ranges at half its scale.
            mean = (
                notch.local_stress(curve, case.rule, case.Kt, 2 * nominal / (1 - case.ratio)) - stress
            ) / 2
        if case.correction == "morrow":
            cycles = notch.morrow_life(life_curve, case.modulus, strain, mean or 0)
        elif case.correction == "swt":
            cycles = notch.swt_life(life_curve, case.modulus, strain, (mean or 0) + stress / 2)
        else:
            cycles = life_curve.cycles(strain)
        return {"cycles": cycles, "stress_range_MPa": stress, "strain_range": strain, "mean_stress_MPa": mean}

    result = at(1.0)
    if wet := case.corrosion:
        reduction, per_minute = (
            StrengthReduction(wet.coefficient, wet.exponent, wet.onset / 60),
            60 * wet.frequency,
        )

        def life(load: float) -> float:
            try:
                return at(load)["cycles"]
            except InputError:  # only a trial load, far beyond any life
                return 0.0

        cycles = notch.life_with_weakening(life, lambda n: reduction.factor(n / per_minute))
        result |= {
            "cycles_in_air": result["cycles"],
            "cycles": cycles,
            "strength_reduction": reduction.factor(cycles / per_minute),
        }
        _check_frequency(wet.frequency, wet.fitted_frequencies, notices)
    low, high = case.fitted_strain_range or [life_curve.strain_range(n) for n in USUAL_LIVES]
    if not low <= result["strain_range"] <= high:
        span = f"{'the fitted' if case.fitted_strain_range else 'the usual'} {100 * low:.3g} to {100 * high:.3g} %"
        message = f"The notch strain range, {100 * result['strain_range']:.3g} %, lies outside {span}."
        notices.append(Notice("extrapolated", f"{message} The life is extrapolated."))
    endless = result["cycles"] >= 0.99 * notch.LONGEST_LIFE
    return (
        result
        | {"outcome": "no failure" if endless else "initiation", "rule": case.rule}
        | ({"cycles": None} if endless else {})
    )


def _law(case: GrowthCase, notices: list[Notice]) -> GrowthLaw:
    law, C = case.law, case.law.C
    if C is None:
        frequency = case.frequency or 0.0
        C = frequency_coefficient(
            law.A or 0.0, law.B or 0.0, frequency / factor(law.frequency_unit, "frequency")
        )
        _check_frequency(frequency, law.fitted_frequencies, notices)
    C = scaled_coefficient(
        law.kind, C, law.m, factor(law.rate_unit, "growth rate"), factor(law.K_unit, "stress intensity")
    )
    return GrowthLaw(
        law.kind,
        C,
        law.m,
        law.gamma if law.kind == "walker" and law.gamma is not None else 1.0,
        law.toughness or np.inf,
    )


def _propagate(case: GrowthCase, notices: list[Notice]) -> Propagation:
    law, thickness, end = _law(case, notices), case.thickness or 1.0, case.to_length or case.longest
    area, threshold, field = case.width * thickness, case.law.threshold or 0.0, case.residual_stress
    top = case.max_load or (case.load_range or (case.stress_range or 0.0) * area) / (1 - case.ratio)
    if case.shape != "surface":
        geometry = (Compact if case.shape == "compact" else Middle)(case.width, thickness)
        residual = (field.field(), field.treatment) if field else (None, "delta-k")
        grown = grow_through_crack(
            geometry, law, (case.ratio * top, top), (case.from_length, end), threshold, *residual
        )
        notices += field.notices(float(grown.lengths[-1])) if field else []
        return grown
    start, seen = (case.from_length, case.from_half_length or case.from_length), case.to_half_length
    shape = (lambda depth: float(np.interp(depth, [start[0], end], [start[1], seen]))) if seen else None
    stresses = (case.ratio * top / area, top / area)
    grown = grow_surface_crack(
        law, (thickness, case.width), stresses, start, end, threshold, case.surface_factor, shape
    )
    widths = np.asarray(grown.half_lengths)
    if (
        grown.lengths[-1] > 0.8001 * thickness
        or widths[-1] > case.width / 4
        or np.max(grown.lengths / widths) > 2
    ):
        notices.append(
            Notice(
                "extrapolated", "The crack leaves Newman and Raju's range: a/t ≤ 0.8, 2c/W < 0.5, a/c ≤ 2."
            )
        )
    return grown


def _growth(case: GrowthCase, notices: list[Notice]) -> Result:
    grown = _propagate(case, notices)
    cycles = float(grown.cycles[-1]) if grown.end in ("reached", "fracture") else None
    result: Result = {"cycles": cycles, "outcome": grown.end, "final_length_mm": grown.lengths[-1]}
    rows = np.unique(np.linspace(0, len(grown.cycles) - 1, 50).astype(int))
    result["history"] = {"cycles": grown.cycles[rows], "length_mm": grown.lengths[rows]}
    if grown.half_lengths is not None:
        result["final_half_length_mm"], result["history"]["half_length_mm"] = (
            grown.half_lengths[-1],
            grown.half_lengths[rows],
        )
    if case.total_life:
        fits = cycles is not None and cycles <= case.total_life
        result["cycles_to_initiation"] = case.total_life - (cycles or 0) if fits else None
        notices += [Notice("no-initiation-life", "Growth alone would take longer than the whole life.")] * (
            not fits
        )
    return result


def _hole(case: HoleCase, notices: list[Notice]) -> Result:
    strains, a, b = ([getattr(depth, key) for depth in case.depths] for key in ("strains", "a", "b"))
    found = hole_drilling(strains, a, b, case.modulus, case.poisson)
    if max(found.largest, -found.smallest) > 0.6 * (case.yield_strength or np.inf):
        notices.append(
            Notice("yielding", "Above 60 % of yield the hole's edge yields, and the stress is overstated.")
        )
    stresses = {f"{name}_MPa": value for name, value in asdict(found).items() if name != "angle"}
    return {"cycles": None, **stresses, "angle_deg": found.angle}


def predict_case(case: Prediction) -> Result:
    notices: list[Notice] = []
    if isinstance(case, NotchCase):
        result = _notch(case, notices)
    else:
        result = _growth(case, notices) if isinstance(case, GrowthCase) else _hole(case, notices)
    if case.measured_life:
        ratio = result["cycles"] and result["cycles"] / case.measured_life
        result |= {"measured_life": case.measured_life, "predicted_over_measured": ratio}
        result["within_factor_of_two"] = bool(ratio and 0.5 <= ratio <= 2)
    head = {"kind": case.kind, "name": case.name, "simulated": case.simulated}
    return jsonable(head | result | {"warnings": [asdict(notice) for notice in notices]})


def predict_file(path: str | Path) -> Result:
    """The object that `beachmark predict --json` prints. A file of several cases has them under `cases`."""
    cases, results = load_predictions(path), []
    for number, case in enumerate(cases, 1):
        try:
            results.append(predict_case(case))
        except InputError as error:
            raise InputError(f"{path}{f', case {number}' * (len(cases) > 1)}: {error}") from None
    if len(results) == 1:
        return results[0]
    return {
        "kind": cases[0].kind,
        "cycles": None,
        "simulated": any(case.simulated for case in cases),
        "cases": results,
    }
