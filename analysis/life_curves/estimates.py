"""Rough life curves of a smooth metal specimen from its tensile strength. They can be out by ten times in life."""

from ..base import InputError
from .strain_life import StrainLife

UNIVERSAL_COEFFICIENT, UNIVERSAL_SLOPE = 3.5, -0.12
"""The elastic line of Manson's universal slopes (1965): Δσ = 3.5·σ_u·N^−0.12, fully reversed."""
LEAST_MODULUS_OF_STEEL = 150e3
"""In MPa. Titanium alloys stay below 130 GPa, and hot steels above this."""


def universal_stress_amplitude(strength: float, cycles: float) -> float:
    """The fully reversed amplitude that gives this life, in the strength's unit."""
    return UNIVERSAL_COEFFICIENT * strength * cycles**UNIVERSAL_SLOPE / 2


def uniform_material_law(strength: float, modulus: float) -> StrainLife:
    """Bäumel and Seeger (1990), for steels or for aluminium and titanium alloys, as the modulus in MPa suggests.

    Unlike the plastic line of the universal slopes, it needs no reduction of area.
    """
    if modulus >= LEAST_MODULUS_OF_STEEL:
        ductility = min(1.0, 1.375 - 125 * strength / modulus)
        sigma_f, b, epsilon_f, c = 1.5 * strength, -0.087, 0.59 * ductility, -0.58
    else:
        sigma_f, b, epsilon_f, c = 1.67 * strength, -0.095, 0.35, -0.69
    if epsilon_f <= 0 or sigma_f >= modulus / 10:
        raise InputError("The tensile strength is too high for an estimate at this modulus. Check both.")
    return StrainLife(sigma_f / modulus * 2 ** (1 + b), b, epsilon_f * 2 ** (1 + c), c)
