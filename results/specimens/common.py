"""What the results of all methods have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Generic, Literal, TypeVar

import numpy as np

from ...analysis.base import Array, Notice, Table, take
from ...analysis.cycles.kind_of_test import Control, TestKind
from ...analysis.failure.half_life import Loop
from ...analysis.showing import Shown
from ...config.testfile import Test
from ...daq.record.examinations import Examination
from ...daq.record.model import FrameSummary, Record
from ..checks.audit import Audit
from ..counting import Cycle
from ..damage import Damage
from ..options import ReduceOptions
from ..plain_json import inline, internal, optional
from ..study.correcting import for_another_area
from ..study.facts import Value
from ..study.rows import Level
from .reference import LifeReference

Outcome = Literal["failed", "run-out", "completed", "interrupted", "running"]


@dataclass(frozen=True)
class Stop:
    """How Beachmark ended a test that it ran."""

    cause: str
    cycle: int
    message: str
    frame: str | None
    """The state in which the frame was left."""
    suspected: Sequence[str] = ()


@dataclass(frozen=True)
class Frame:
    """What the person was told of the frame when the test had ended."""

    state: FrameSummary
    message: str


@dataclass(frozen=True)
class Reached:
    """By how much a spectrum's turning points were missed, as shares of its range."""

    first_pass_largest: float
    last_pass_largest: float
    last_pass_rms: float


@dataclass(frozen=True)
class CyclicCurve:
    """σ_a = K′·(Δε_p/2)^n′ from the blocks of one specimen, and the amplitudes that it was fitted to."""

    K_MPa: float
    n: float
    strain_amplitude: Array
    stress_amplitude_MPa: Array


@dataclass(frozen=True, kw_only=True)
class Varying:
    rainflow: list[Cycle]
    """Of one pass as commanded; of a laboratory's file, of its whole history."""
    rainflow_unit: str
    rainflow_cycles: float = 0.0
    """How many were counted. The list may be cut short."""
    cycles_in_a_pass: int | None = None
    passes: float | None = None
    passes_to_failure: float | None = None
    turning_points: Reached | None = None
    cyclic_curve: CyclicCurve | None = None


@dataclass(frozen=True, kw_only=True)
class StepRun(Shown):
    """One time that a step ran. A step that another one interrupts has one for each stretch."""

    name: str
    first_cycle: int | None
    last_cycle: int | None
    """Both are None for a step without cycles."""
    after_cycle: int
    cycles: int
    step: int
    """Its number in the record's table of cycles."""
    kind: str
    control: str
    time_s: float
    """With any pauses."""
    marker: bool
    put_in: bool
    load_min_N: float | None = optional()
    load_max_N: float | None = optional()
    strain_min: float | None = optional()
    strain_max: float | None = optional()
    """What it asked for at its start, of the channel in control."""
    crack_length_mm: float | None = optional()
    end_crack_length_mm: float | None = optional()
    stiffness_N_per_mm: float | None = None
    """The usual load range over the actuator's, so of the specimen and the frame together."""
    half_life: Loop | None = None
    """The loop halfway through it."""
    damage_sum: Damage | None = optional()


@dataclass(frozen=True)
class MarkerBand(Shown):
    name: str
    first_cycle: int
    last_cycle: int
    crack_length_mm: float | None
    end_crack_length_mm: float | None


@dataclass(frozen=True, kw_only=True)
class Specimen:
    """What is known of a specimen and its test before any reduction."""

    specimen: str
    method: str
    control: Control | None
    """None where the data cannot tell."""
    control_reason: str
    variable_amplitude: bool
    simulated: bool
    area_mm2: float | None
    noise: dict[str, float]
    """By channel: the standard deviation of a sample, over the amplitude."""
    stop: Stop | None
    frame: Frame | None = None
    tags: dict[str, str | int | float]
    """Its columns in the table of specimens: the material, the conditions and the user's own."""
    tag_values: dict[str, Value] = internal(default_factory=dict)
    """The same, each with where it was stated."""
    id: str = ""
    """It comes from the data, so two files of the same data have the same one."""
    left_out: str | None = None
    """Why a person has left it out of all fits."""
    corrections: dict[str, str] = field(default_factory=dict)
    """By key, the facts that a person has corrected."""
    file: str | None = optional()
    suspected: Sequence[str] = ()
    """The possible causes of a stop that the signals do not explain."""
    examination: Examination | None = None
    """What all examinations add up to."""
    measured_temperature_C: tuple[float, float] | None = optional()
    """The lowest and the highest while it cycled."""


@dataclass(frozen=True, kw_only=True)
class SpecimenResult(Specimen, Shown):
    """One specimen, reduced. Each method adds its own fields."""

    outcome: Outcome
    last_cycle: int
    criterion: str | None = None
    """The rule that was applied, in words."""
    reference: LifeReference | None = optional()
    """What the criterion compared with. Only a result that can have a life has one."""
    cycles_to_failure: int | None = None
    half_life: Loop | None = None
    warnings: Sequence[Notice] = ()
    doubtful: bool = False
    """Whether a check failed that bears on the headline number."""
    audit: Audit = field(default_factory=Audit)
    varying: Varying | None = inline()
    damage_sum: Damage | None = optional()
    """Against the curve that the user named."""
    damage_between_steps: Damage | None = optional()
    """The part of that sum which no one step has."""
    steps: list[StepRun] | None = optional()
    marker_bands: list[MarkerBand] | None = optional()

    @property
    def at_known_levels(self) -> bool:
        """Whether a fit for constant amplitude can use it."""
        return not self.variable_amplitude

    @property
    def typical_loop(self) -> Loop | None:
        return self.half_life

    @property
    def load_ratio(self) -> float | None:
        """Where the load was in control."""
        return None

    @property
    def level(self) -> Level | None:
        loop = self.typical_loop
        if loop and loop.strain_range:
            return Level("Δε", "strain", [loop.strain_range])
        return Level("Δσ", "stress", [loop.stress_range_MPa]) if loop and loop.stress_range_MPa else None

    def warns(self, code: str) -> bool:
        return any(warning.code == code for warning in self.warnings)


def given_area(options: ReduceOptions) -> float | None:
    test = options.lab.test
    return options.lab.area or (test.specimen.area if test and not test.crack_gauge else None)


def own_cycles(cycles: Table) -> Table:
    return take(cycles, ~(cycles["put_in"] > 0)) if "put_in" in cycles else cycles


def with_stresses(record: Record, options: ReduceOptions) -> Table:
    """The cycle table, with its stresses from the area that the user gives, if any."""
    cycles, area = record.cycles, given_area(options)
    if not area or "load_max" not in cycles or not record.meta.get("area_mm2", "stress_max" not in cycles):
        return cycles
    return for_another_area(cycles, record.meta.get("area_mm2", np.nan) / area, area)


@dataclass(frozen=True)
class Job:
    """What a method's reduction is given. It adds its warnings to `notices`."""

    record: Record
    options: ReduceOptions
    kind: TestKind
    specimen: Specimen
    last_cycle: int
    notices: list[Notice] = field(default_factory=list)

    @property
    def test(self) -> Test | None:
        return self.options.lab.test or self.record.test

    @property
    def cause(self) -> str | None:
        """Of the stop. A laboratory's file has none, unless a person has found its specimen broken."""
        stop, seen = self.specimen.stop, self.specimen.examination
        broken = self.record.imported and seen is not None and seen.found == "broken"
        return stop.cause if stop else "fracture" if broken else None

    @property
    def broke_in(self) -> int | None:
        """The cycle in which the samples around the trip show the load to have been lost."""
        ending = self.record.ending
        return ending.data.get("load_lost_in") if ending and self.cause == "fracture" else None

    @property
    def modulus(self) -> float | None:
        """As the user or the record states it."""
        test = self.test
        return (
            self.options.lab.modulus
            or (test and test.specimen.modulus)
            or self.record.meta.get("modulus_MPa")
        )

    @cached_property
    def all_cycles(self) -> Table:
        return with_stresses(self.record, self.options)

    @cached_property
    def cycles(self) -> Table:
        """Of a test at one level, without the few that steps have put in."""
        return self.all_cycles if self.kind.variable else own_cycles(self.all_cycles)

    def warn(self, code: str, message: str) -> None:
        self.notices.append(Notice(code, message))


Result = TypeVar("Result", bound=SpecimenResult)


@dataclass(frozen=True)
class Reduced(Generic[Result]):
    """What a check is given."""

    job: Job
    result: Result

    @property
    def cycles(self) -> Table:
        return self.job.cycles
