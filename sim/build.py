"""The simulated frame and specimen that suit a test file."""

import numpy as np

from ..config.testfile import Test
from .bar import DEFAULT_STRAIN_LIFE, Bar
from .frame import STROKE, Frame
from .specimen import SimSpecimen


def _next_size(needed: float) -> float:
    """The next transducer up in the series 1, 2, 5, 10."""
    decade = 10 ** np.floor(np.log10(needed))
    return float(next(size * decade for size in (1, 2, 5, 10) if size * decade >= needed))


def build_frame(test: Test, seed: int) -> Frame:
    simulation, random = test.simulation, np.random.default_rng(seed)
    scatter = float(10 ** (simulation.scatter * random.standard_normal()))
    reach = {name: max(map(abs, pair)) for name, pair in test.envelope().items()}
    specimen: SimSpecimen = Bar(test.specimen, simulation, test.method == "lcf", scatter)
    ranges = {"load": _next_size(1.6 * reach["load"]), "position": 1.2 * STROKE}
    if test.method == "lcf":
        curve = simulation.strain_life.curve if simulation.strain_life else DEFAULT_STRAIN_LIFE
        modulus = simulation.modulus or test.specimen.modulus or 0.0
        stress = modulus * curve.A * curve.cycles(2 * reach["strain"]) ** curve.a / 2
        hardest = max(1, 1 / (1 + simulation.hardening))
        ranges["load"] = _next_size(max(1.6 * reach["load"], 1.5 * hardest * stress * test.specimen.area))
        ranges["strain"] = ranges["strain2"] = _next_size(max(2.2 * reach["strain"], 0.02))
    return Frame(specimen, simulation, ranges, random)
