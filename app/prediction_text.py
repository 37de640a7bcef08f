"""Predictions in words and tables."""

from .display import NOTHING, Units, count, figure
from .document import Block, Grid, Heading, Paragraph, facts, warnings
from .results.options import Result

_MEASURES = [
    ("notch stress range", "stress_range_MPa", "stress"),
    ("notch strain range", "strain_range", "strain"),
    ("notch mean stress", "mean_stress_MPa", "stress"),
    ("final length", "final_length_mm", "length"),
    ("final half length", "final_half_length_mm", "length"),
    *((f"{name} stress", f"{name}_MPa", "stress") for name in ("x", "y", "shear", "largest", "smallest")),
]


def _cells(case: Result, units: Units) -> dict[str, str]:
    ratio = case.get("predicted_over_measured")
    cells = {"outcome": case.get("outcome") or NOTHING, "cycles": count(case["cycles"])}
    cells |= {
        "cycles in air": count(case.get("cycles_in_air")),
        "strength reduction": figure(case.get("strength_reduction")),
    }
    cells |= {units.label(name, kind): units.number(case.get(key), kind) for name, key, kind in _MEASURES}
    cells |= {
        "angle (deg)": figure(case.get("angle_deg"), 3),
        "cycles to initiation": count(case.get("cycles_to_initiation")),
    }
    return cells | {"measured": count(case.get("measured_life")), "predicted/measured": figure(ratio, 3)}


def describe_prediction(result: Result, units: Units) -> list[Block]:
    blocks: list[Block] = [
        Heading(f"Prediction: {result['kind']}" + " (from simulated data)" * result["simulated"])
    ]
    if "cases" not in result:
        return [*blocks, facts(("case", result["name"]), *_cells(result, units).items()), *warnings(result)]
    cases = result["cases"]
    rows = [
        {"case": case["name"] or str(number)} | _cells(case, units) for number, case in enumerate(cases, 1)
    ]
    header = [name for name in rows[0] if any(row[name] != NOTHING for row in rows)]
    blocks.append(Grid(header, [[row[name] for name in header] for row in rows]))
    if compared := [case["within_factor_of_two"] for case in cases if "measured_life" in case]:
        blocks.append(
            Paragraph(f"{sum(compared)} of {len(compared)} lie within a factor of two of the measured life.")
        )
    return blocks + [
        block for case, row in zip(cases, rows, strict=True) for block in warnings(case, f"{row['case']}: ")
    ]
