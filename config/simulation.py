"""The [simulation] table: the simulated specimen, its frame and the faults to inject."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, model_validator

from ..analysis.base import InputError
from ..analysis.life_curves.strain_life import StrainLife
from .residual import ResidualStress
from .schema import (
    Count,
    Fraction,
    Intensity,
    Length,
    Negative,
    Number,
    Positive,
    Rate,
    Section,
    Stress,
    measured,
)
from .specimen import Channel


class StrainLifeConstants(Section):
    A: Annotated[Positive, Field(lt=1)]
    """The elastic coefficient of Δε = A·N^a + B·N^b."""
    a: Annotated[Negative, Field(gt=-1, lt=-0.001)]
    """The elastic exponent."""
    B: Positive
    """The plastic coefficient."""
    b: Annotated[Negative, Field(gt=-3)]
    """The plastic exponent."""

    @model_validator(mode="after")
    def _ordered(self) -> "StrainLifeConstants":
        if self.b >= self.a:
            raise InputError("b, the plastic exponent, must be more negative than a. Are they swapped?")
        return self

    @property
    def curve(self) -> StrainLife:
        return StrainLife(self.A, self.a, self.B, self.b)


class StressLifeConstants(Section):
    range: Stress
    """A stress range on the S-N line."""
    cycles: Count
    """The life at that range."""
    slope: Annotated[Positive, Field(le=50)]
    """Of N = cycles·(range/Δσ)^slope."""
    limit: Stress | None = None
    """The range below which it never fails."""


class GrowthConstants(Section):
    C: Positive
    """Paris's coefficient, for m/cycle and MPa√m."""
    m: Annotated[Positive, Field(le=20)]
    """Paris's exponent."""
    threshold: Intensity | None = None
    """The ΔK at the threshold rate."""
    m_scatter: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """The standard deviation of m between specimens."""
    threshold_rate: Rate = 1e-10
    """The rate that defines the threshold."""
    toughness: Intensity = 120.0
    """The K at which it breaks."""
    law: Literal["paris", "nasgro", "hartman-schijve"] = "paris"
    """With the last two, C and m are that law's coefficient and exponent, and the threshold is that at R = 0."""
    p: Annotated[Number, Field(ge=0, le=10)] = 0.5
    """NASGRO's exponent of the bend at the threshold."""
    q: Annotated[Number, Field(ge=0, le=10)] = 0.5
    """NASGRO's exponent of the bend towards fracture."""
    C_th: Annotated[Number, Field(ge=-5, le=15)] = 0.0
    """Of NASGRO 3.0's threshold."""


class Retardation(Section):
    model: Literal["wheeler"] = "wheeler"
    """How an overload slows the crack."""
    exponent: Annotated[Positive, Field(le=10)]
    """The rate is multiplied by this power of the plastic zone over the distance to the edge of the overload's."""


class TensileConstants(Section):
    proof_stress: Stress = 355.0
    """At 0.2 % plastic strain."""
    strength: Stress = 520.0
    """The highest engineering stress."""
    uniform_elongation: Annotated[float, measured("strain", 0.01, 0.5, "it lies from 1 % to 50 %")] = 0.15
    """The strain at that stress."""

    @model_validator(mode="after")
    def _ordered(self) -> "TensileConstants":
        if self.strength <= self.proof_stress:
            raise InputError("The strength must exceed the proof stress.")
        return self


class Relaxation(Section):
    share: Fraction
    """Of the stress, which a long hold takes away."""
    time: Annotated[float, measured("time")]
    """Its time constant."""


class PotentialDrift(Section):
    """Both drifts grow evenly over `cycles`, as shares of the first signal."""

    thermal: Annotated[float, measured("fraction", -1, 1)] = 0.0
    """The thermal voltage at the end, as a share of the first signal."""
    current: Annotated[float, measured("fraction", -0.5, 0.5)] = 0.0
    """The change of the current by the end."""
    cycles: Count = 10_000_000
    """Over which both drifts grow."""
    reversal: bool = True
    """Whether the current is reversed."""
    reference: bool = True
    """Whether there are reference probes."""


class InjectedFault(Section):
    kind: Literal[
        "slip",
        "dead",
        "saturated",
        "dropout",
        "wild-gauge",
        "weak-pump",
        "overload",
        "fracture",
        "stall",
        "overrun",
        "emergency-stop",
        "link-lost",
        "thermocouple",
        "overheat",
        "furnace-silent",
        "cold-spell",
        "pause",
    ]
    """What goes wrong."""
    cycle: Count | None = None
    """The cycle at whose start it does."""
    after: Literal["start", "stop"] | None = None
    """In place of a cycle: the start of the test, or the start of its stop."""
    delay: Annotated[float, measured("time", -1e-9, 1e9, "it cannot be negative")] = 0.0
    """How much later than that."""
    channel: Channel = "load"
    """Where, for a fault of one channel."""
    lasts: Annotated[float, measured("time", 0, 3601, "it lies within an hour")] = 1.0
    """For how long, for a pause of the PC."""

    @model_validator(mode="after")
    def _timed_once(self) -> "InjectedFault":
        if (self.cycle is None) == (self.after is None):
            raise InputError('A fault needs one time. Give either cycle, or after = "start" or "stop".')
        return self


class Simulation(Section):
    scatter: Annotated[Number, Field(ge=0, le=2)] = 0.0
    """The standard deviation of log₁₀ life."""
    strain_life: StrainLifeConstants | None = None
    stress_life: StressLifeConstants | None = None
    growth: GrowthConstants | None = None
    retardation: Retardation | None = None
    relaxation: Relaxation | None = None
    expansion: Annotated[Number, Field(ge=0, le=1e-4)] = 1.5e-5
    """In one kelvin."""
    furnace_lag: Annotated[float, measured("time")] = 60.0
    """The furnace's time constant."""
    potential_drift: PotentialDrift | None = None
    tensile: TensileConstants | None = None
    residual_stress: ResidualStress | None = None
    hardening: Annotated[float, measured("fraction", -0.7, 2, "it lies between -70 % and 200 %")] = 0.08
    """The change of the flow stress; negative to soften."""
    hardening_cycles: Positive = 2.0
    """Its time constant, in cycles."""
    modulus: Annotated[float, measured("stress")] | None = None
    """The true one, to rehearse the modulus check."""
    extensometer_gain: Annotated[Number, Field(ge=0, le=100)] = 1.0
    """The true strain reading over the right one."""
    noise: Annotated[float, measured("fraction", -1e-9, 0.2, "it lies from 0 % to 20 %")] | None = None
    """Of the sensors, as a share of the amplitude."""
    reading_error: Length = 0.01
    """Of a crack length read by eye."""
    bandwidth: Annotated[float, measured("frequency")] = 120.0
    """Of the frame's servo."""
    frame_stiffness: Annotated[float, measured("stiffness")] = 4e5
    """Of the frame and its grips."""
    left_in: Literal["position", "load", "strain"] | None = None
    """The control mode that the operator of an emulated external controller chose; by default the right one."""
    mode_step: Annotated[float, measured("fraction", -1e-9, 0.2, "it lies from 0 % to 20 %")] = 0.0
    """Of full scale: how far the load jumps when it takes over control."""
    frame: Literal["new", "used"] = "new"
    """A used frame has hum, spikes, offsets, drift, backlash and a grip that settles, chosen by the seed."""
    instruments: Literal["new", "used"] = "new"
    """Emulated instruments that are used have the settings and errors that somebody left, chosen by the seed."""
    dead_man: Literal["ni-watchdog", "serial-pulse"] | None = None
    """Gives an emulated rig a dead-man line of this kind."""
    failure: Literal["gradual", "at-once", "few-cycles", "valley", "outside-gauge"] | None = None
    """How a smooth specimen fails. By default it cracks gradually or, on a used frame, as the seed chooses."""
    halves_touch: StrictBool | None = None
    """Whether the halves of a broken specimen still carry compression."""
    faults: list[InjectedFault] = Field(default_factory=list)
    """To rehearse what happens when something goes wrong."""
