"""Miner's sum of counted cycles against a saved S-N or strain-life curve."""

from dataclasses import dataclass

import numpy as np

from ..analysis.base import Array, InputError
from ..analysis.cycles.rainflow import Counted
from ..analysis.life_curves.mean_stress import equivalent_amplitude
from ..analysis.life_curves.random_limit import RandomLimit
from ..config.curves import SavedCurve, SnCurve

_GRID = 120  # levels at which a curve without a closed form is worked out


@dataclass(frozen=True)
class Damage:
    """By what is done below the knee. A curve without one gives the same for all three."""

    original: float
    """Cycles below the fatigue limit do nothing."""
    elementary: float
    """The line goes on as it is."""
    haibach: float
    """It goes on with the slope 2k − 1."""

    def times(self, factor: float) -> "Damage":
        return Damage(*(factor * value for value in vars(self).values()))


def levels_of(counted: Counted, curve: SnCurve, strength: float | None) -> Array:
    """Each cycle in the sense of the curve's S."""
    words = curve.S.partition(", from")[0].lower()
    if "equivalent" in words:
        rule = next((rule for rule in ("swt", "gerber", "goodman") if f"({rule})" in words), None)
        if not rule or (rule != "swt" and not strength):
            raise InputError(
                "this curve's mean-stress rule needs tensile_strength, and cannot have a residual stress."
            )
        pairs = zip((counted.span / 2).tolist(), counted.mean.tolist(), strict=True)
        return np.nan_to_num([equivalent_amplitude(rule, *pair, strength or 0, 0) for pair in pairs])  # pyright: ignore[reportArgumentType]
    for word, levels in (("range", counted.span), ("amplitude", counted.span / 2), ("peak", counted.high)):
        if word in words:
            return levels
    raise InputError(
        f'the curve\'s S is "{curve.S}". Say whether that is S = "range", "amplitude" or "peak" under [stress_life].'
    )


def _against_sn(levels: Array, counts: Array, curve: SnCurve) -> Damage:
    levels, counts = levels[levels > 0], counts[levels > 0]
    if curve.random_limit:
        model = RandomLimit(**dict(curve.random_limit))
        above = np.geomspace(1e-4, max(levels.max(initial=0) / model.limit(0.5) - 1, 1e-3), _GRID)
        lives = np.log([model.cycles(level, 0.5) for level in model.limit(0.5) * (1 + above)]).clip(max=200)
        excess = np.maximum(levels / model.limit(0.5) - 1, 1e-300)
        total = float(counts @ np.exp(-np.interp(np.log(excess), np.log(above), lives, left=np.inf)))
        return Damage(total, total, total)
    slope, limit = -(curve.slope or 0), curve.fatigue_limit or 0.0
    harm, below = counts * 10 ** (slope * np.log10(levels) - (curve.intercept or 0)), levels <= limit
    kept = float(harm[~below].sum())
    return Damage(
        kept, float(harm.sum()), kept + float(harm[below] @ (levels[below] / (limit or 1)) ** (slope - 1))
    )


def damage_of(counted: Counted, quantity: str, area: float | None, saved: SavedCurve) -> Damage:
    """`counted` is of the `quantity` load or strain, and `area` turns a load into the curve's stress."""
    curve = saved.stress_life
    wanted = "strain" if not curve or curve.S_unit == "mm/mm" else "load"
    if quantity != wanted or (curve and curve.S_unit == "MPa" and not area):
        raise InputError(
            f"the curve is for {'strain' if wanted == 'strain' else 'stress or load'}, and the loading gives none."
        )
    if curve:
        counted = counted.scaled(1 / (area or 1)) if curve.S_unit == "MPa" else counted
        return _against_sn(levels_of(counted, curve, saved.tensile_strength), counted.count, curve)
    lives = np.geomspace(1e15, 0.1, 20 * _GRID)
    spans = saved.strain_life.curve.strain_range(lives) if saved.strain_life else lives
    total = float(
        counted.count @ np.exp(-np.interp(np.log(counted.span), np.log(spans), np.log(lives), left=np.inf))
    )
    return Damage(total, total, total)
