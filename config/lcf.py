"""The strain-controlled test file."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from ..analysis.base import InputError, Notice
from ..analysis.failure.criteria import Criterion, Kind, Reference, usual_drop
from .common import BaseTest, Envelope
from .numbers import read_whole_number, split_number
from .programme import BlockList, Cycles, Spectrum, Stage
from .schema import (
    Count,
    Duration,
    Fraction,
    Frequency,
    Notation,
    Problem,
    Section,
    Strain,
    Stress,
    any_ratio,
    lookup,
    measured,
    one_of,
)
from .sn import SnTest, StressLevel
from .steps import StepKeys, StepList

HOT = 200.0
"""In °C. From here on aluminium alloys recover and soften as they cycle, and steels follow."""


def read_reference(value: Any) -> Reference:
    text = str(value).strip().lower()
    if text in ("highest", "stable", "trend"):
        return text
    if split_number(text)[0] and (cycle := read_whole_number(text)) > 0:
        return cycle
    raise InputError(f'"{value}" is no reference. Use "highest", "stable", "trend" or a cycle number.')


class StrainLevel(Section):
    waveform: Literal["triangle", "sine"] = "triangle"
    """A triangle keeps the strain rate constant."""
    strain_range: Strain | None = None
    """From valley to peak. Or give the amplitude."""
    strain_amplitude: Strain | None = None
    """Half the range."""
    ratio: Annotated[float, BeforeValidator(any_ratio)] = -1.0
    """R, the lowest strain over the highest. -1 is fully reversed."""
    strain_rate: Annotated[float, measured("strain rate")] | None = None
    """Or give the frequency. A sine's rate is its mean."""
    frequency: Frequency | None = None
    """In place of the strain rate. Holds add to the period."""
    hold_at_max: Duration = 0.0
    """A dwell at the peak of each cycle."""
    hold_at_min: Duration = 0.0
    """A dwell at the valley of each cycle."""

    @property
    def span(self) -> float:
        return self.strain_range or 2 * (self.strain_amplitude or 0.0)

    @property
    def peaks(self) -> tuple[float, float]:
        highest = self.span / (1 - self.ratio)
        return highest - self.span, highest

    @property
    def hertz(self) -> float:
        """The frequency of the wave, holds aside. A sine's strain rate is its mean rate."""
        return self.frequency or ((self.strain_rate or 0.0) / (2 * self.span) if self.span else 0.0)


class StrainBlock(StrainLevel, Cycles):
    pass


class StrainSpectrum(Spectrum):
    max_strain: Strain | None = None
    """What the highest point of a spectrum is scaled to."""


class StrainStep(StrainLevel, StressLevel, StrainSpectrum, StepKeys):
    steps: Annotated[list["StrainStep"], StepList] | None = None
    """Of a group."""


class StrainLoading(StrainLevel, StrainSpectrum):
    blocks: Annotated[list[StrainBlock], BlockList] | None = None
    """Run in order, and repeated until a stop. A block takes any key of [loading], and its cycles."""
    steps: Annotated[list[StrainStep], StepList] | None = None
    """Run once, in order. A step takes any key of [loading]. The last one lasts until a stop, unless it has an end."""
    switch_to_load_at: Annotated[Count, Field(ge=10)] | None = None
    """The cycle from which a stable, nearly elastic test goes on in load control."""
    load_frequency: Frequency | None = None
    """The frequency after that switch."""


class ModulusCheck(Section):
    stress: Stress | None = None
    """How far the check loads the specimen; by default a quarter of yield."""
    tolerance: Fraction = 0.1
    """The test does not start if the measured modulus is further from the stated one."""


class LifeStop(Section):
    criterion: Kind = "load-drop"
    """What counts as failure. auto tells a crack from cyclic softening."""
    drop_to: Fraction | None = None
    """The share of the reference fallen TO; by default 80 %, and 50 % for stiffness."""
    reference: Annotated[Any, BeforeValidator(read_reference), Notation.WHOLE] = "highest"
    """What a load drop is measured from: highest, stable, trend, or a cycle number."""
    stable_cycles: Annotated[Count, Field(ge=2, le=10_000)] = 10
    """How many cycles make the stable reference."""
    max_cycles: Count = 10_000_000
    """The test ends here as a run-out."""

    @property
    def rule(self) -> Criterion:
        level = self.drop_to or usual_drop(self.criterion)
        return Criterion(self.criterion, level, self.reference, self.stable_cycles)


class LcfTest(BaseTest):
    method: Literal["lcf"]
    loading: StrainLoading = Field(default_factory=StrainLoading)
    modulus_check: ModulusCheck = Field(default_factory=ModulusCheck)
    stop: LifeStop = Field(default_factory=LifeStop)

    mode = "strain"
    run_keys = (
        ("specimen.gauge_length",),
        ("specimen.modulus",),
        ("loading.strain_range", "loading.strain_amplitude", "loading.max_strain"),
        ("loading.strain_rate", "loading.frequency"),
    )

    @property
    def stage(self) -> Stage:
        loading = self.loading
        return Stage(
            *loading.peaks, loading.waveform, loading.hertz, loading.hold_at_max, loading.hold_at_min
        )

    @property
    def span(self) -> float:
        return self.extremes[1] - self.extremes[0]

    @property
    def changes_mode(self) -> str | None:
        return "switch_to_load_at" if self.loading.switch_to_load_at else super().changes_mode

    @property
    def rule_under_load(self) -> Criterion:
        """A crack softens only the tensile half of the range, so the stiffness falls half as far as the peak would."""
        return Criterion("compliance", (1 + self.stop.rule.drop_to) / 2)

    @classmethod
    def level_model(cls, mode: str) -> type[BaseTest]:
        return SnTest if mode == "load" else cls

    @classmethod
    def key_problems(cls, data: dict[str, Any], to_run: bool) -> list[Problem]:
        found, switch = super().key_problems(data, to_run), "loading.switch_to_load_at"
        if lookup(data, switch) or lookup(data, "loading.load_frequency"):
            found += one_of(data, switch) + one_of(data, "loading.load_frequency")
            found += one_of(data, "loading.blocks", "loading.spectrum", switch, needed=False)
        return found

    @property
    def channels(self) -> set[str]:
        return {"load", "position", "strain"}

    @property
    def life_rule(self) -> Criterion:
        return self.stop.rule

    @property
    def check_stress(self) -> float:
        """The stress of the modulus check: well inside the elastic range and the test's own loop."""
        modulus, strength = self.specimen.modulus or 0.0, self.specimen.yield_strength
        elastic = 0.25 * strength if strength else 3e-4 * modulus
        return self.modulus_check.stress or min(elastic, 0.2 * modulus * self.span)

    def problems(self) -> list[Problem]:
        found = super().problems()
        loading, strength = self.loading, self.specimen.yield_strength
        if loading.span and max(map(abs, loading.peaks)) > 0.5:
            found.append(("loading.ratio", "puts a peak beyond 50 % strain. Move it away from 1."))
        if loading.span and loading.hertz > 1000:
            found.append(("loading.strain_rate", "needs more than 1 kHz. Check the number and its unit."))
        if strength and (self.modulus_check.stress or 0) > 0.8 * strength:
            found.append(("modulus_check.stress", "must stay below 80 % of the yield strength."))
        if self.stop.criterion != "load-drop" and self.stop.reference != "highest":
            found.append(("stop.reference", 'applies to criterion = "load-drop" only. Remove it.'))
        return found

    def advice(self) -> list[Notice]:
        hot = (self.conditions.temperature or 0) >= HOT
        if self.stop.criterion != "load-drop" or not (hot or self.has_holds):
            return super().advice()
        message = (
            f"{'Hot tests' if hot else 'Tests with holds'} often soften by more than the load drop allows, which "
            'would stop a sound specimen. criterion = "auto" under [stop] waits for a crack.'
        )
        return [*super().advice(), Notice("softening-likely", message)]

    def own_envelope(self) -> Envelope:
        low, high = self.extremes
        return {"strain": (min(low, 0), max(high, 0)), "load": (0, self.check_stress * self.specimen.area)}
