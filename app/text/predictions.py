"""Predictions in words and tables."""

from ...analysis.base import Notice
from ...results import Prediction, Predictions, to_json
from .document import Block, Heading, Paragraph, facts, filled_columns, named, warnings
from .units import NOTHING, Units, count, figure

_MEASURES = [
    ("notch stress range", "stress_range_MPa", "stress"),
    ("notch strain range", "strain_range", "strain"),
    ("notch mean stress", "mean_stress_MPa", "stress"),
    ("final length", "final_length_mm", "length"),
    ("final half length", "final_half_length_mm", "length"),
    *((f"{name} stress", f"{name}_MPa", "stress") for name in ("x", "y", "shear", "largest", "smallest")),
]


def _cells(prediction: Prediction, units: Units) -> dict[str, str]:
    """One set of columns serves all kinds of prediction, each filling in the keys that it has."""
    case = to_json(prediction)
    ratio = case.get("predicted_over_measured")
    cells = {"outcome": case.get("outcome") or NOTHING, "cycles": count(case["cycles"])}
    cells |= {
        "passes": figure(case.get("passes")),
        **{f"passes, {rule}": figure(passes) for rule, passes in case.get("passes_by_rule", {}).items()},
        "the level is": case.get("S", NOTHING),
        "survival": units.text(case.get("survival"), "fraction"),
        "cycles in air": count(case.get("cycles_in_air")),
        "strength reduction": figure(case.get("strength_reduction")),
    }
    cells |= {units.label(name, kind): units.number(case.get(key), kind) for name, key, kind in _MEASURES}
    cells |= {
        "angle (deg)": figure(case.get("angle_deg"), 3),
        "cycles to initiation": count(case.get("cycles_to_initiation")),
    }
    return cells | {"measured": count(case.get("measured_life")), "predicted/measured": figure(ratio, 3)}


def describe_prediction(result: Prediction | Predictions, units: Units) -> list[Block]:
    blocks: list[Block] = [
        Heading(f"Prediction: {result.kind}" + " (from simulated data)" * result.simulated)
    ]
    if isinstance(result, Prediction):
        return [
            *blocks,
            facts(("case", result.name), *_cells(result, units).items()),
            *warnings(result.warnings),
        ]
    rows = [
        {"case": case.name or str(number)} | _cells(case, units)
        for number, case in enumerate(result.cases, 1)
    ]
    blocks.append(filled_columns(rows))
    if compared := [case.comparison.within_factor_of_two for case in result.cases if case.comparison]:
        blocks.append(
            Paragraph(f"{sum(compared)} of {len(compared)} lie within a factor of two of the measured life.")
        )
    concerned: dict[Notice, list[str]] = {}
    for case, row in zip(result.cases, rows, strict=True):
        for notice in dict.fromkeys(case.warnings):
            concerned.setdefault(notice, []).append(row["case"])
    return blocks + warnings(
        Notice(notice.code, f"{named(cases, 'case')}: {notice.message}")
        for notice, cases in concerned.items()
    )
