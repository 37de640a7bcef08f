"""The method `tensile` in words."""

from ....config.tensile import TensileTest
from ....results import TensileResult
from ..document import Facts
from ..units import Units, figure


def plan(test: TensileTest, units: Units) -> Facts:
    loading, end = test.loading, units.text(test.extremes[1], "strain")
    return [
        ("strain rate", f"{figure(100 * loading.strain_rate)} %/s" if loading.strain_rate else None),
        (
            "extensometer",
            f"taken off at {end}; then position control" if loading.extensometer_off_at else None,
        ),
        ("stop", f"a strain of {end}; or fracture" if test.stop.strain else "fracture"),
    ]


def facts(result: TensileResult, units: Units) -> Facts:
    fitted = result.modulus_range_MPa
    return [
        ("stresses", "engineering; K and n are for true stress and true plastic strain" if fitted else None),
        ("modulus", fitted and units.text(result.modulus_MPa, "stress")),
        ("modulus fitted from", fitted and units.between(fitted, "stress", 3)),
        ("0.2 % proof stress", units.text(result.proof_stress_MPa, "stress")),
        ("upper yield", units.text(result.upper_yield_MPa, "stress")),
        ("tensile strength", units.text(result.tensile_strength_MPa, "stress")),
        (
            "highest stress",
            None if result.tensile_strength_MPa else units.text(result.highest_stress_MPa, "stress"),
        ),
        ("uniform elongation", units.text(result.uniform_elongation, "strain", 3)),
        ("K", units.text(result.K_MPa, "stress")),
        ("n", figure(result.n, 3)),
    ]


def row(result: TensileResult, units: Units) -> dict[str, str]:
    stresses = {
        "E": result.modulus_MPa,
        "R_p0.2": result.proof_stress_MPa,
        "R_m": result.tensile_strength_MPa,
    }
    return {units.label(name, "stress"): units.number(value, "stress") for name, value in stresses.items()}
