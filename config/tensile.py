"""The tension test's file."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from .common import BaseTest, Envelope
from .procedure import Step
from .programme import Stage
from .schema import Problem, Section, Strain, failing, measured
from .steps import StepKeys, StepList

LONGEST_PULL = 0.8
"""Of the gauge length: how far the actuator is sent without an extensometer. Few metals stretch further."""


class TensileLoading(Section):
    strain_rate: Annotated[float, measured("strain rate")] | None = None
    """ISO 6892-1 recommends 0.025 %/s up to the proof stress."""
    extensometer_off_at: Strain | None = None
    """The strain at which the test waits for the extensometer to be taken off."""
    position_rate: Annotated[float, measured("speed")] | None = None
    """The actuator's speed after that; by default the one that keeps the strain rate."""
    steps: Annotated[list[StepKeys], StepList] | None = None
    """Ramps, holds, waits and pulses with which the pull begins. After the last, it goes on to its end."""

    ratio: ClassVar[None] = None
    waveform: ClassVar[Literal["triangle"]] = "triangle"


class TensileStop(Section):
    strain: Strain | None = None
    """The test ends here, or at fracture if that comes first."""
    max_cycles: ClassVar[int] = 0


class TensileTest(BaseTest):
    method: Literal["tensile"]
    loading: TensileLoading = Field(default_factory=TensileLoading)
    stop: TensileStop = Field(default_factory=TensileStop)

    mode = "strain"
    step_kinds = ("ramp", "hold", "wait", "pulse")
    run_keys = (
        ("specimen.gauge_length",),
        ("loading.strain_rate",),
        ("stop.strain", "loading.extensometer_off_at"),
    )

    @classmethod
    def key_problems(cls, data: dict[str, Any], to_run: bool) -> list[Problem]:
        return super().key_problems(data, to_run) + cls.level_problems(data, to_run)

    @property
    def stage(self) -> Stage:
        return Stage(0.0, self.stop.strain or self.loading.extensometer_off_at or 0.0, "triangle", 0.0)

    @property
    def channels(self) -> set[str]:
        return {"load", "position", "strain"}

    @property
    def changes_mode(self) -> str | None:
        return "extensometer_off_at" if self.loading.extensometer_off_at else super().changes_mode

    def problems(self) -> list[Problem]:
        unused = self.loading.position_rate and not self.loading.extensometer_off_at
        return super().problems() + failing([("loading.position_rate", unused, "needs extensometer_off_at.")])

    def step_problems(self, step: Step) -> list[Problem]:
        """The curve of a tension test rises from start to end, and only ramps in strain draw it."""
        earlier = [each.level for each in self.procedure.steps[: step.number - 1] if each.level is not None]
        moves = step.level is not None
        rises = step.kind == "ramp" and step.mode == "strain" and (step.level or 0) > max(earlier, default=0)
        beyond = (step.level or 0) > self.stage.high
        return failing(
            [
                ("loading", moves and not rises, "the pull would not go on. Use a ramp to a higher strain."),
                ("loading.strain", rises and beyond, "lies beyond the end of the pull."),
                ("loading.every", step.every, "needs cycles, and a tension test has none."),
            ]
        )

    def own_envelope(self) -> Envelope:
        strength = self.specimen.tensile_strength or self.specimen.yield_strength or 1.0
        return {"strain": self.extremes, "load": (0, strength * self.specimen.area)}
