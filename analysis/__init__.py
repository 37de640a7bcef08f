"""Fatigue mathematics on arrays, in N, mm, MPa, s, MPa√m and m/cycle, with strain as a fraction."""

from .base import InputError
from .cracks.differentiation import secant, seven_point
from .cracks.geometry import Compact, Middle
from .cracks.growth_laws import GrowthLaw, fit_growth_law
from .cracks.predicted_growth import grow_surface_crack, grow_through_crack
from .cracks.residual_stress import hole_drilling, polynomial_field, residual_intensity, terada_field
from .cycles.loops import split_and_measure
from .failure.criteria import Criterion
from .failure.evidence import Evidence, Verdict
from .failure.judging import judge
from .failure.tracker import find_life
from .life_curves.fatigue_limit import fatigue_limit
from .life_curves.mean_stress import allowed_amplitude, equivalent_amplitude
from .life_curves.notch import CyclicCurve, local_stress, morrow_life, swt_life
from .life_curves.strain_life import StrainLife, fit_strain_life
from .life_curves.stress_life import fit_basquin

__all__ = [
    "Compact",
    "Criterion",
    "CyclicCurve",
    "Evidence",
    "GrowthLaw",
    "InputError",
    "Middle",
    "StrainLife",
    "Verdict",
    "allowed_amplitude",
    "equivalent_amplitude",
    "fatigue_limit",
    "find_life",
    "fit_basquin",
    "fit_growth_law",
    "fit_strain_life",
    "grow_surface_crack",
    "grow_through_crack",
    "hole_drilling",
    "judge",
    "local_stress",
    "morrow_life",
    "polynomial_field",
    "residual_intensity",
    "secant",
    "seven_point",
    "split_and_measure",
    "swt_life",
    "terada_field",
]
