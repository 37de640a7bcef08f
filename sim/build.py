"""The simulated frame and specimen that suit a test file."""

import numpy as np

from ..config.growth import CrackTest
from ..config.testfile import Test
from .bar import DEFAULT_STRAIN_LIFE, Bar
from .cracked import CrackedPlate
from .frame import STROKE, Frame


def _next_size(needed: float) -> float:
    """The next transducer up in the series 1, 2, 5, 10."""
    decade = 10 ** np.floor(np.log10(needed))
    return float(next(size * decade for size in (1, 2, 5, 10) if size * decade >= needed))


def build_frame(test: Test, seed: int) -> Frame:
    simulation, random = test.simulation, np.random.default_rng(seed)
    scatter = float(10 ** (simulation.scatter * random.standard_normal()))
    reach = {name: max(map(abs, pair)) for name, pair in test.envelope().items()}
    ranges = {"load": _next_size(1.6 * reach["load"]), "position": 1.2 * STROKE}
    if isinstance(test, CrackTest):
        plate = CrackedPlate(test, scatter)
        # The gauge covers the test, up to where the load at the start would have broken the plate.
        lengths = np.linspace(test.start_length, test.end_length, 40)
        k = test.specimen.geometry.intensity(reach["load"], lengths)
        falling = test.method == "threshold" or (test.controls_k and not test.shedding.gradient)
        loads = reach["load"] * np.minimum(1, (2 * k[0] if falling else plate.toughness) / k)
        if test.crack.channel == "opening":
            ranges["opening"] = _next_size(1.3 * max(loads * [plate.compliance(a) for a in lengths]))
        elif test.crack.channel:
            ranges["potential"] = _next_size(1.7 * plate.potential(test.end_length))
        return Frame(plate, simulation, ranges, random)
    if test.method == "sn":
        stretch = reach["load"] * (
            75 / test.specimen.area / (test.specimen.modulus or 2e5) + 1 / simulation.frame_stiffness
        )
        ranges["position"] = min(ranges["position"], _next_size(max(10, 4 * stretch)))
    if test.method == "lcf":
        curve = simulation.strain_life.curve if simulation.strain_life else DEFAULT_STRAIN_LIFE
        modulus = simulation.modulus or test.specimen.modulus or 0.0
        stress = modulus * curve.A * curve.cycles(2 * reach["strain"]) ** curve.a / 2
        hardest = max(1, 1 / (1 + simulation.hardening))
        ranges["load"] = _next_size(max(1.6 * reach["load"], 1.5 * hardest * stress * test.specimen.area))
        ranges["strain"] = ranges["strain2"] = _next_size(max(2.2 * reach["strain"], 0.02))
    return Frame(Bar(test.specimen, simulation, test.method == "lcf", scatter), simulation, ranges, random)
