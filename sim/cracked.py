"""A simulated C(T) or M(T) specimen."""

import math
from typing import Any

import numpy as np

from ..analysis.base import Array, Table, take
from ..analysis.cracks.geometry import Bend, Compact, Geometry, Middle
from ..analysis.cracks.residual_stress import residual_intensity
from ..config.growth import CrackTest
from ..config.simulation import GrowthConstants
from .specimen import FINE_GATE, Reversals, monotonic_pieces, rainflow_step
from .whole_curves import LAWS

# Base metal of Choy, Kim and Woo, for files with no [simulation].
DEFAULT_GROWTH = {"C": 2.8795e-11, "m": 2.62, "threshold": "6.8225 MPa*m^0.5"}
CLOSURE = 0.25  # the crack opens at this share of K_max
CLOSED_COMPLIANCE = 0.6  # of the open crack's
PIVOT_RATE = 1e-7  # m/cycle
STRIDE = 0.01  # mm of growth that may pass unseen
NOTCH_POTENTIAL = 5e-4  # V
_BEND = (3.291, 7.152, 12.55, 21.001, 35.603, 63.881, 128.339, 322.644)
"""At a/W = 0.1 to 0.8: plane stress, square bilinear elements, extrapolated from 40 and 80 across the width."""
_SAXENA_HUDAK = {
    "front-face": (1.61369, 12.6778, -14.2311, -16.6102, 35.0499, -14.4943),
    "load-line": (2.1630, 12.219, -20.065, -0.9925, 20.609, -9.9314),
}


def compact_compliance(alpha: float, position: str) -> float:
    """EBv/P of a C(T) specimen (Saxena and Hudak, 1978)."""
    series = sum(c * alpha**power for power, c in enumerate(_SAXENA_HUDAK[position]))
    return series * ((1 + alpha) / (1 - alpha)) ** 2 * (1 + 0.25 / alpha if position == "front-face" else 1)


def middle_compliance(alpha: float) -> float:
    """EBv/P at the centre of an M(T) specimen (Tada), with α = 2a/W."""
    series = -0.071 - 0.535 * alpha + 0.169 * alpha**2 - 0.090 * alpha**3 + 0.020 * alpha**4
    return 2 * alpha * (series - 1.071 * math.log1p(-alpha) / alpha)


def bend_compliance(alpha: float) -> float:
    """EBv/P at the mouth of SE(B), between the finite-element values. Its shape is taken out to interpolate."""
    known = np.arange(1, 9) / 10
    smooth = np.polynomial.Polynomial.fit(known, np.array(_BEND) * (1 - known) ** 2 / known, 5)
    return float(smooth(np.clip(alpha, 0.1, 0.8))) * alpha / (1 - alpha) ** 2


def edge_compliance(geometry: Geometry, alpha: float) -> float:
    """EBv/P at the mouth of any edge crack, by Castigliano: its K times Tada's for a pair of forces there."""
    x = alpha * (np.arange(200) + 0.5) / 200
    at_mouth = (
        2
        * (0.46 + 3.06 * x + 0.84 * (1 - x) ** 5 + 0.66 * (x * (1 - x)) ** 2)
        / (np.sqrt(np.pi * x) * (1 - x) ** 1.5)
    )
    return 2 * alpha * float(np.mean(geometry.factor(x) * at_mouth))


class CrackedPlate:
    """The crack grows at each load peak, by the range really applied, and breaks the plate at K_c."""

    def __init__(self, test: CrackTest, scatter: float, random: np.random.Generator) -> None:
        self._test, self._scatter, self._geometry = test, scatter, test.specimen.geometry
        self._law = test.simulation.growth or GrowthConstants.model_validate(DEFAULT_GROWTH)
        if self._law.m_scatter:
            # Replicate specimens' lines cross in mid-range, so a steeper one has a smaller C.
            m, pivot = (
                max(random.normal(self._law.m, self._law.m_scatter), 0.5),
                (PIVOT_RATE / self._law.C) ** (1 / self._law.m),
            )
            self._law = self._law.model_copy(update={"m": m, "C": PIVOT_RATE / pivot**m})
        self._modulus = test.simulation.modulus or test.specimen.modulus or 2e5
        self._field = test.simulation.residual_stress and test.simulation.residual_stress.field()
        self.toughness = self._law.toughness
        self._varies = test.varies or test.procedure.written
        self._reversals = Reversals(FINE_GATE) if self._varies else Reversals()
        self._zone_edge = 0.0
        """The furthest that any load's plastic zone has reached, measured as the crack is."""
        self._open: list[float] = []
        self._notch = self.length = test.specimen.notch_length or 0.0
        self._loads = (0.0, 0.0)
        self._load = 0.0
        self.broken = False

    def _residual_k(self, length: float) -> float:
        return (
            float(
                residual_intensity(
                    self._geometry, self._field, min(length, 0.97 * self._geometry.full_length)
                )
            )
            if self._field
            else 0.0
        )

    def _opening_k(self, k_max: float, residual: float) -> float:
        """The applied K at which the faces part: a fixed share of the total K_max, residual included."""
        return CLOSURE * (k_max + residual) - residual

    def _plastic_zone(self, length: float, load: float) -> float:
        """Irwin's, for plane stress, in mm."""
        k = self._geometry.intensity(max(load, 0.0), min(length, 0.999 * self._geometry.full_length))
        return 1000 * float(k / (self._test.specimen.yield_strength or math.inf)) ** 2 / (2 * math.pi)

    def _rate(self, length: float, loads: tuple[float, float] | None = None) -> float:
        """In mm a cycle. By Wheeler (1972), it is less while the cycle's plastic zone lies within an earlier one."""
        loads = loads or self._loads
        rate, wheeler = self._free_rate(length, loads), self._test.simulation.retardation
        if not wheeler or (zone := self._plastic_zone(length, loads[1])) >= self._zone_edge - length:
            return rate
        return rate * (zone / (self._zone_edge - length)) ** wheeler.exponent

    def _free_rate(self, length: float, loads: tuple[float, float]) -> float:
        """The law's constants hold for the stress-free material, closure included."""
        per_newton = self._geometry.intensity(1.0, min(length, 0.999 * self._geometry.full_length))
        low, high = (per_newton * load for load in loads)
        if high <= max(low, 0):
            return 0.0
        free, real = (high - max(low, self._opening_k(high, k)) for k in (0.0, self._residual_k(length)))
        driving, law = (high - max(low, 0)) * max(real, 0) / free, self._law
        if law.law in LAWS:
            residual = self._residual_k(length)
            rate = LAWS[law.law](law, low + residual, high + residual) if high + residual > 0 else 0.0
            return 1000 * rate / self._scatter
        if driving < 0.2 * (law.threshold or 1e-3):
            return 0.0
        slowness = 1 / (law.C * driving**law.m)
        if law.threshold:
            slowness += (law.threshold / driving) ** 20 / law.threshold_rate
        return 1000 / slowness / self._scatter

    def compliance(self, length: float, position: str | None = None) -> float:
        """Opening over load, in mm/N."""
        alpha = min(length / self._geometry.full_length, 0.97)
        if isinstance(self._geometry, Compact):
            normalised = compact_compliance(alpha, position or self._test.crack.place)
        elif isinstance(self._geometry, Middle):
            normalised = middle_compliance(alpha)
        elif isinstance(self._geometry, Bend):
            normalised = bend_compliance(alpha) * (self._geometry.span or 0) / (4 * self._geometry.width)
        else:
            normalised = edge_compliance(self._geometry, alpha)
        return normalised / (self._modulus * self._geometry.elastic_thickness)

    def potential(self, length: float) -> float:
        """The voltage across the crack at constant current, from the field in a slit strip."""
        scale = math.pi / (2 * self._geometry.full_length)
        length = min(length, 0.97 * self._geometry.full_length)
        spread = math.cosh(scale * self._test.probe_spacing / 2)
        now, first = (math.acosh(spread / math.cos(scale * a)) for a in (length, self._notch))
        return NOTCH_POTENTIAL * now / first

    def respond(self, mode: str, path: Array) -> Table:
        sign = self._geometry.sign
        true = self._opened(mode, sign * path)
        return true | {name: sign * true[name] for name in ("load", "position")}

    def _opened(self, mode: str, path: Array) -> Table:
        travel = self.compliance(self.length, "load-line") + 1 / self._test.simulation.frame_stiffness
        load = path if mode == "load" else path / travel
        per_newton = self._geometry.intensity(1.0, min(self.length, 0.999 * self._geometry.full_length))
        peak = self._loads[1]
        # Kept out of the upper half, where the gauge is read.
        knee = min(self._opening_k(per_newton * peak, self._residual_k(self.length)) / per_newton, 0.5 * peak)
        opening = self.compliance(self.length) * (load + (1 - CLOSED_COMPLIANCE) * np.maximum(knee - load, 0))
        true = {"load": load, "position": load * travel, "opening": opening}
        true["potential"] = np.full(len(load), self.potential(self.length))
        if (critical := per_newton * load >= self.toughness).any():
            self.broken = True
            return take(true, slice(int(np.argmax(critical)) + 1))
        for piece, _ in monotonic_pieces(self._load, load):
            self._load = float(load[piece][-1])
            if not (turn := self._reversals.reach(self._load)):
                continue
            self._loads = turn[:2] if turn[2] else self._loads
            if turn[2] and self._test.simulation.retardation:
                self._zone_edge = max(self._zone_edge, self.length + self._plastic_zone(self.length, turn[1]))
            if self._varies:
                self.repeat(
                    rainflow_step(
                        self._open, turn, lambda *ends: self._rate(self.length, (min(ends), max(ends)))
                    ),
                    1,
                )
            elif turn[2]:
                self.age(1)
        return true

    @property
    def wear(self) -> float:
        return self.length

    def steady_passes(self, wear: float) -> int:
        return 0 if self.broken else int(min(STRIDE / wear, 1e9)) if wear > 0 else 10**9

    def repeat(self, wear: float, cycles: int) -> None:
        self.length = min(self.length + wear, self._geometry.full_length)

    def steady_cycles(self) -> int:
        return self.steady_passes(self._rate(self.length))

    def age(self, cycles: int) -> None:
        middle = self.length + cycles * self._rate(self.length) / 2
        self.length = min(self.length + cycles * self._rate(middle), self._geometry.full_length)

    def crack_length(self) -> float:
        return self.length

    def snapshot(self) -> dict[str, Any]:
        turn = [self._reversals.origin, self._reversals.extreme]
        return {
            "length": self.length,
            "loads": self._loads,
            "broken": self.broken,
            "turn": turn,
            "zone_edge": self._zone_edge,
        }

    def restore(self, saved: dict[str, Any]) -> None:
        self.length, self.broken = saved["length"], saved["broken"]
        self._zone_edge = saved.get("zone_edge", 0.0)
        self._loads = (saved["loads"][0], saved["loads"][1])
        self._reversals.origin, self._reversals.extreme = saved["turn"]
        self._load = self._reversals.extreme
