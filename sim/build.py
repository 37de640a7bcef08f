"""The simulated frame and specimen that suit a test file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.base import InputError
from ..config.growth import CrackTest
from ..config.lcf import LcfTest
from ..config.rig import HOTTEST
from ..config.sn import SnTest
from ..config.tensile import TensileTest
from ..config.testfile import Test
from .bar import DEFAULT_STRAIN_LIFE, Bar
from .cracked import CrackedPlate
from .flaws import Flaws
from .frame import STROKE, Frame
from .pulled import PulledBar
from .specimen import SimSpecimen


def _next_size(needed: float) -> float:
    """The next transducer up in the series 1, 2, 5, 10."""
    decade = 10 ** np.floor(np.log10(needed))
    return float(next(size * decade for size in (1, 2, 5, 10) if size * decade >= needed))


FAILURES = ("gradual", "at-once", "few-cycles", "valley", "outside-gauge")
Ranges = dict[str, float]


def _reach(test: Test, channel: str) -> float:
    """Steps that are yet to be chosen may go as far as the limits."""
    limits = test.limits.within().get(channel, ()) if test.open_ended and channel == test.mode else ()
    return max(map(abs, (*test.envelope()[channel], *limits)))


def _strained_bar(test: LcfTest, scatter: float, ranges: Ranges, random: np.random.Generator) -> SimSpecimen:
    simulation, strain = test.simulation, _reach(test, "strain")
    curve = simulation.strain_life.curve if simulation.strain_life else DEFAULT_STRAIN_LIFE
    modulus = simulation.modulus or test.specimen.modulus or 0.0
    stress = modulus * curve.A * curve.cycles(2 * strain) ** curve.a / 2
    hardest = max(1, 1 / (1 + simulation.hardening))
    ranges["load"] = max(ranges["load"], _next_size(1.5 * hardest * stress * test.specimen.area))
    ranges["strain"] = ranges["strain2"] = _next_size(max(2.2 * strain, 0.02))
    return Bar(test.specimen, simulation, True, scatter, test.varies or test.procedure.written)


def _loaded_bar(test: SnTest, scatter: float, ranges: Ranges, random: np.random.Generator) -> SimSpecimen:
    compliance = (
        75 / test.specimen.area / (test.specimen.modulus or 2e5) + 1 / test.simulation.frame_stiffness
    )
    ranges["position"] = min(ranges["position"], _next_size(max(10, 4 * _reach(test, "load") * compliance)))
    if "strain" in test.channels:
        ranges["strain"] = 0.02
    return Bar(test.specimen, test.simulation, False, scatter, test.varies or test.procedure.written)


def _cracked_plate(
    test: CrackTest, scatter: float, ranges: Ranges, random: np.random.Generator
) -> SimSpecimen:
    plate, load = CrackedPlate(test, scatter, random), _reach(test, "load")
    # The gauge covers the test, up to where the load at the start would have broken the plate.
    lengths = np.linspace(test.start_length, test.end_length, 40)
    k = test.specimen.geometry.intensity(load, lengths)
    falling = test.seeks_threshold or (test.controls_k and not test.shedding.gradient)
    loads = load * np.minimum(1, (2 * k[0] if falling else plate.toughness) / k)
    if test.crack.channel == "opening":
        ranges["opening"] = _next_size(1.3 * max(loads * [plate.compliance(a) for a in lengths]))
    elif test.crack.channel:
        ranges["potential"] = _next_size(1.7 * plate.potential(test.end_length))
    return plate


def _pulled_bar(
    test: TensileTest, scatter: float, ranges: Ranges, random: np.random.Generator
) -> SimSpecimen:
    bar = PulledBar(test)
    ranges["load"] = _next_size(1.2 * bar.strength * test.specimen.area)
    ranges["strain"] = _next_size(max(1.2 * _reach(test, "strain"), 0.02))
    return bar


@dataclass(frozen=True)
class Simulated:
    specimen: Callable[[Any, float, Ranges, np.random.Generator], SimSpecimen]
    """From the test and a factor on its life. It also fits the transducers that the test needs."""
    continuous_cycles: int = 200
    """Up to this count no cycle is skipped."""
    records_ramps: bool = False
    """Whether a long ramp is sampled as densely as on a rig."""


METHODS = {
    "lcf": Simulated(_strained_bar, continuous_cycles=20_000),
    "sn": Simulated(_loaded_bar),
    "growth": Simulated(_cracked_plate),
    "threshold": Simulated(_cracked_plate),
    "tensile": Simulated(_pulled_bar, records_ramps=True),
}


def _failing_by_chance(test: Test, chance: np.random.Generator) -> Test:
    way, touch, given = FAILURES[chance.integers(len(FAILURES))], bool(chance.integers(2)), test.simulation
    drawn = {
        "failure": given.failure or way,
        "halves_touch": touch if given.halves_touch is None else given.halves_touch,
    }
    return test.model_copy(update={"simulation": given.model_copy(update=drawn)})


def build_frame(test: Test, seed: int) -> Frame:
    if test.spectrum_steps and not test.spectra:
        raise InputError("The test's spectrum has not been read. Load it with `beachmark.daq.read_test`.")
    random, flaws = np.random.default_rng(seed), None
    if test.simulation.frame == "used":
        # From a stream of their own, so that a seed gives the same specimen on either frame.
        chance = np.random.default_rng([seed, 1])
        flaws, test = Flaws.drawn(chance), _failing_by_chance(test, chance)
    scatter = float(10 ** (test.simulation.scatter * random.standard_normal()))
    ranges = {"load": _next_size(1.6 * _reach(test, "load")), "position": 1.2 * STROKE}
    specimen = METHODS[test.method].specimen(test, scatter, ranges, random)
    if test.conditions.hot:
        ranges["temperature"] = HOTTEST
        for name in {"strain", "strain2"} & ranges.keys():
            thermal = test.simulation.expansion * abs(test.conditions.temperature or 0)
            ranges[name] = max(ranges[name], _next_size(1.5 * (thermal + _reach(test, "strain"))))
    return Frame(specimen, test.simulation, ranges, random, flaws)
