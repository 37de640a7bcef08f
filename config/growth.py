"""The test files of crack growth and threshold tests."""

import math
from dataclasses import replace
from typing import Any, ClassVar, Literal

from pydantic import Field

from ..analysis.base import Notice
from ..analysis.cracks.geometry import SHAPES
from ..analysis.cracks.measured_growth import CrackSpecimen
from .common import BaseTest, Envelope
from .crack_gauge import Crack
from .crack_tables import CrackLoading, CrackStop, Precrack, Reduction, Shedding
from .procedure import Step
from .programme import Stage
from .residual import ResidualStress
from .schema import (
    Problem,
    choice_key,
    failing,
    lookup,
    one_of,
)

STEEPEST_GRADIENT = -0.08  # per mm
SEATED = 0.02  # of the first peak load
LONGEST_CRACK = 0.9  # of the length that parts the specimen


class CrackTest(BaseTest):
    method: Literal["growth", "threshold"]
    crack: Crack = Field(default_factory=Crack)
    precrack: Precrack | None = None
    loading: CrackLoading = Field(default_factory=CrackLoading)
    shedding: Shedding = Field(default_factory=Shedding)
    stop: CrackStop = Field(default_factory=CrackStop)
    reduction: Reduction = Field(default_factory=Reduction)
    residual_stress: ResidualStress | None = None

    seeks_threshold: ClassVar[bool] = False
    shapes = tuple(SHAPES)
    run_keys = (("specimen.notch_length",), ("specimen.modulus",), ("loading.frequency",), ("crack.gauge",))

    @classmethod
    def key_problems(cls, data: dict[str, Any], to_run: bool) -> list[Problem]:
        varies = lookup(data, "loading.spectrum") or lookup(data, "loading.blocks")
        unsuited = "cannot be combined with blocks or a spectrum."
        found = failing([("shedding", varies and lookup(data, "shedding"), unsuited)])
        if lookup(data, "shedding") and lookup(data, "loading.steps"):
            found += cls.level_problems(data, to_run)  # the shedding starts from [loading]
        return found + super().key_problems(data, to_run)

    @classmethod
    def one_loading_problems(cls, data: dict[str, Any], to_run: bool) -> list[Problem]:
        spectrum = lookup(data, "loading.spectrum")
        found = failing(
            (key, spectrum and lookup(data, key), "cannot be combined with a spectrum.")
            for key in ("loading.delta_K", "loading.max_K")
        )
        return found + super().one_loading_problems(data, to_run)

    @classmethod
    def level_problems(cls, data: dict[str, Any], to_run: bool) -> list[Problem]:
        found = super().level_problems(data, to_run)
        if lookup(data, "loading.max_K"):
            found += one_of(data, "loading.max_K", "loading.max_load", "loading.load_range")
            found += one_of(data, "loading.ratio", "loading.delta_K", needed=to_run)
        else:
            found += one_of(data, "loading.max_load", "loading.load_range", "loading.delta_K", needed=to_run)
            found += one_of(data, "loading.ratio", needed=to_run)
        sheds = to_run and cls.seeks_threshold
        found += one_of(data, "shedding.gradient", "shedding.step", needed=sheds)
        if lookup(data, "shedding.step") or lookup(data, "shedding.every"):
            found += one_of(data, "shedding.step") + one_of(data, "shedding.every")
        shape, gauge = (choice_key(lookup(data, key)) for key in ("specimen.shape", "crack.gauge"))
        if to_run and (shape, gauge) == ("compact", "compliance"):
            found += one_of(data, "crack.position")
        return found

    @property
    def stage(self) -> Stage:
        return Stage(*self.loads_at(self.start_length), self.loading.waveform, self.loading.frequency or 0.0)

    def stage_at(self, crack_length: float) -> Stage:
        if self.points is not None or crack_length <= self.start_length or self.sheds:
            return super().stage_at(crack_length)
        low, high = self.loads_at(crack_length)
        return replace(self.stage, low=low, high=high)

    @property
    def crack_span(self) -> tuple[float, float]:
        return self.start_length, self.end_length

    @property
    def sheds(self) -> bool:
        return self.shedding.gradient is not None or bool(self.shedding.step)

    @property
    def channels(self) -> set[str]:
        return {"load", "position", *filter(None, [self.crack.channel])}

    @property
    def stress_area(self) -> None:
        return None

    @property
    def crack_gauge(self) -> Crack:
        return self.crack

    @property
    def crack_specimen(self) -> CrackSpecimen:
        s = self.specimen
        return CrackSpecimen(s.geometry, s.yield_strength, s.notch_length, s.notch_height)

    @property
    def probe_spacing(self) -> float:
        """A real rig must state it; the simulator otherwise puts the probes a fifth of the width apart."""
        return self.crack.probe_spacing or self.specimen.geometry.width / 5

    @property
    def start_length(self) -> float:
        return self.precrack.length if self.precrack else self.specimen.notch_length or 0.0

    @property
    def end_length(self) -> float:
        return (
            self.stop.crack_length
            or min(LONGEST_CRACK, self.specimen.geometry.valid_fraction[1])
            * self.specimen.geometry.full_length
        )

    @property
    def stop_rate(self) -> float | None:
        return self.stop.rate or (self.reduction.threshold_rate if self.seeks_threshold else None)

    @property
    def controls_k(self) -> bool:
        """Whether the load follows the crack from the start, and not only once shedding begins."""
        scheduled = self.procedure.source == "level" or self.sheds
        by_k = bool(self.loading.delta_K or self.loading.max_K) and scheduled
        return by_k and not self.shedding.step and not self.shedding.start_at

    def first_loads(self, crack_length: float) -> tuple[float, float]:
        """The valley and peak load with which the test begins at this crack length.

        With blocks they are the first block's, and with a spectrum its extremes. With steps they are the first
        step's, or those of [loading] if these are lower: an overload comes after the pre-crack, which leads to them.
        """
        own, first = self.loads_at(crack_length), self.stages[0]
        if self.procedure.source == "level" or self.sheds or (self.spectrum_file and self.points is None):
            return own
        if self.procedure.written and self.loading.ratio is not None and 0 < own[1] < first.high:
            return own
        return first.low, first.high

    @property
    def precracking_step(self) -> Step:
        """The wave that leads to blocks, a spectrum or steps. Its loads come from the schedule."""
        first = self.stages[0]
        if self.procedure.written and self.loading.frequency:
            first = replace(first, shape=self.loading.waveform, frequency=self.loading.frequency)
        return Step("cycle", "pre-crack", (), "load", stage=first, frequency=first.frequency)

    @property
    def hertz(self) -> float:
        return max(super().hertz, self.precracking_step.frequency if self.precrack else 0.0)

    def highest_load(self, crack_length: float) -> float:
        """Of a pass. Blocks that are given by K need less load as the crack grows."""
        return (
            self.extremes[1]
            if self.spectrum_file
            else max(each.loads_at(crack_length)[1] for each in self.levels)
        )

    def loads_at(self, crack_length: float) -> tuple[float, float]:
        """The valley and peak that the keys of [loading] ask for at this crack length."""
        loading, ratio = self.loading, self.loading.ratio or 0.0
        if loading.max_load or loading.load_range:
            top = loading.max_load or (loading.load_range or 0.0) / (1 - ratio)
            return ratio * top, top
        if (
            not (loading.max_K or loading.delta_K)
            or not 0 < crack_length < self.specimen.geometry.full_length
        ):
            return 0.0, 0.0
        per_newton = float(self.specimen.geometry.intensity(1.0, crack_length))
        top = (loading.max_K or (loading.delta_K or 0.0) / (1 - max(ratio, 0))) / per_newton
        return (top - loading.delta_K / per_newton if loading.max_K and loading.delta_K else ratio * top), top

    def problems(self) -> list[Problem]:
        geometry, notch, loading = self.specimen.geometry, self.specimen.notch_length, self.loading
        longest, compact = 0.95 * geometry.full_length, self.specimen.shape == "compact"
        halved = geometry.full_length < geometry.width
        too_long = f"must be below {longest:g} mm{'; it is the half length' * halved}."
        beyond = (self.stop.crack_length or math.inf) <= self.start_length
        checks = [
            ("specimen.notch_length", (notch or 0) >= LONGEST_CRACK * geometry.full_length, too_long),
            (
                "specimen.notch_length",
                compact and (notch or math.inf) < 0.15 * geometry.width,
                "is below 0.15·W.",
            ),
            (
                "precrack.length",
                self.precrack and self.start_length <= (notch or 0),
                "must exceed the notch length.",
            ),
            (
                "precrack.length",
                self.precrack and self.start_length >= self.end_length,
                "is beyond the test's end.",
            ),
            ("stop.crack_length", self.end_length > longest, too_long),
            ("stop.crack_length", beyond, "must exceed the length at which the test starts."),
            (
                "stop.ligament",
                self.stop.ligament and not self.specimen.yield_strength,
                "needs a yield_strength.",
            ),
            (
                "simulation.retardation",
                self.simulation.retardation and not self.specimen.yield_strength,
                "needs a yield_strength.",
            ),
            (
                "loading.ratio",
                geometry.one_way and (loading.ratio or 0) < 0,
                "cannot be negative on a pin-loaded specimen.",
            ),
            ("loading.delta_K", (loading.delta_K or 0) > (loading.max_K or math.inf), "cannot exceed max_K."),
            (
                "crack.position",
                self.crack.position not in (None, *geometry.gauge_positions),
                "does not suit this shape.",
            ),
            (
                "crack.gauge",
                self.crack.channel == "opening" and not geometry.gauge_positions,
                "has no compliance for this shape.",
            ),
            (
                "crack.calibration",
                self.crack.calibration and self.crack.channel != "potential",
                "applies to potential drop only.",
            ),
            (
                "residual_stress",
                self.residual_stress and not geometry.has_weight_function,
                "has a weight function for C(T) and M(T) only.",
            ),
            (
                "loading.ratio",
                geometry.sign < 0 and loading.ratio is not None and loading.ratio < SEATED,
                f"must be {SEATED} at least, to stay on the rollers.",
            ),
            (
                "shedding.gradient",
                self.seeks_threshold and (self.shedding.gradient or 0) > 0,
                "must be negative.",
            ),
            (
                "shedding.gradient",
                loading.max_K and (self.shedding.gradient or 0) > 0,
                "cannot rise under a max_K.",
            ),
        ]
        return super().problems() + failing(checks)

    def step_problems(self, step: Step) -> list[Problem]:
        pushed = self.specimen.geometry.one_way and step.level is not None and step.level < self.rest_load
        why = "would take the specimen off its pins or rollers. Raise it."
        return failing([("loading.load", pushed, why)])

    def own_envelope(self) -> Envelope:
        low, high = self.first_loads(self.start_length)
        factor = self.precrack.factors[0] if self.precrack else 1.0
        if (gradient := self.shedding.gradient or 0) > 0:
            start, k = max(self.shedding.start_at or 0, self.start_length), self.specimen.geometry.intensity
            lengths = [start + (self.end_length - start) * n / 50 for n in range(51)]
            factor = max(factor, *(math.exp(gradient * (a - start)) * k(1, start) / k(1, a) for a in lengths))
        lowest, highest = self.extremes
        low, high = min(low * factor, lowest, 0), max(float(high * factor), highest)
        return {"load": (low, high) if self.load_sign > 0 else (-high, -low)}

    @property
    def load_sign(self) -> int:
        return self.specimen.geometry.sign

    @property
    def rest_load(self) -> float:
        """A bend specimen would fall off its rollers without load."""
        return SEATED * self.first_loads(self.start_length)[1] if self.load_sign < 0 else 0.0

    def notices(self) -> list[Notice]:
        shed, precrack, found = self.shedding, self.precrack, []
        if (shed.gradient or 0) < STEEPEST_GRADIENT - 1e-9 and not self.loading.max_K:
            found.append(
                ("shedding-too-fast", f"The gradient {shed.gradient:g}/mm sheds faster than E647's -0.08/mm")
            )
        if shed.step and shed.every and (shed.step > 0.1 + 1e-9 or shed.every < 0.5):
            schedule = f"{100 * shed.step:g} % every {shed.every:g} mm"
            found.append(
                ("shedding-too-fast", f"{schedule} sheds faster than E647 allows (10 %, 0.5 mm a step)")
            )
        if precrack and precrack.step > 0.2 + 1e-9:
            found.append(("precrack", "The pre-crack steps down by more than E647's 20 %"))
        shortest = self.crack_specimen.shortest_precrack
        if precrack and precrack.length - (self.specimen.notch_length or 0) < shortest:
            found.append(
                ("precrack", f"The pre-crack is shorter than the {shortest:g} mm that E647 asks for")
            )
        return [Notice(code, f"{message}. The test runs as asked.") for code, message in found]


class ThresholdTest(CrackTest):
    """A crack test that must shed its load, and stops at the threshold's rate."""

    seeks_threshold = True
