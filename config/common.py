"""What the test files of all methods have in common."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, PrivateAttr

from ..analysis.base import Array, Notice
from ..analysis.failure.criteria import Criterion
from .crack_gauge import Crack
from .job import Job
from .procedure import Mode, Procedure, Step
from .programme import ALTERNATIVES, Programme, Stage, overlaid
from .resolving import given_keys, procedure_of
from .schema import Problem, Section, bare_type, failing, lookup, one_of, parts_of
from .simulation import Simulation
from .specimen import Conditions, Limits, Specimen, shape_problems
from .steps import KEYS_OF, Kind, StepKeys

Envelope = dict[str, tuple[float, float]]
"""The lowest and highest value that a test will ask of each channel."""
Spectra = dict[int, Array]
"""A valley and a peak for each cycle, by the number of the step. The spectrum of [loading] itself has zero."""
NOT_FOR_A_SPECTRUM = ("ratio", "strain_rate", "hold_at_max", "hold_at_min")
_RESOLVED = "_procedure"


class BaseTest(Section):
    specimen: Specimen
    conditions: Conditions = Field(default_factory=Conditions)
    job: Job = Field(default_factory=Job)
    limits: Limits = Field(default_factory=Limits)
    simulation: Simulation = Field(default_factory=Simulation)

    _spectra: Spectra = PrivateAttr(default_factory=dict)
    _open_ended: bool = PrivateAttr(False)

    mode: ClassVar[Literal["load", "strain"]] = "load"
    """The channel in control."""
    shapes: ClassVar[tuple[str, ...]] = ("round", "flat", "tubular")
    run_keys: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Running needs exactly one key of each group. A file that describes a lab's data needs none."""
    step_kinds: ClassVar[tuple[Kind, ...]] = tuple(KEYS_OF)

    @classmethod
    def among(cls, *tests: "BaseTest | None") -> Self | None:
        """The first of these that is of this method. A user's --test may describe another."""
        return next((test for test in tests if isinstance(test, cls)), None)

    @classmethod
    def loading_model(cls) -> type[Section]:
        return bare_type(cls.model_fields["loading"].annotation)

    @classmethod
    def loading_keys(cls) -> set[str]:
        return set(cls.loading_model().model_fields) - {"blocks", "steps"}

    @classmethod
    def step_model(cls) -> type[StepKeys]:
        parts = parts_of(cls.loading_model().model_fields["steps"].annotation)
        return next(part for part in parts if isinstance(part, type) and issubclass(part, StepKeys))

    @classmethod
    def step_keys(cls) -> set[str]:
        return set(cls.step_model().model_fields)

    @classmethod
    def level_model(cls, mode: str) -> type["BaseTest"]:
        """The kind of test whose [loading] describes cycles under this control."""
        return cls

    @classmethod
    def inherited(cls, loading: dict[str, Any], step: dict[str, Any], mode: str) -> dict[str, Any]:
        """The keys of [loading] that hold in a step, unless it gives its own."""
        if mode != cls.mode:
            return {key: value for key, value in loading.items() if key in ("waveform", "frequency")}
        return {
            key: loading[key] for key in loading if "spectrum" not in step or key not in NOT_FOR_A_SPECTRUM
        }

    @classmethod
    def key_problems(cls, data: dict[str, Any], to_run: bool) -> list[Problem]:
        loading, blocks = data.get("loading"), lookup(data, "loading.blocks")
        found = shape_problems(data, cls.shapes)
        if lookup(data, "loading.steps") is not None:
            alone = "cannot be combined with steps. Write it as a step."
            found += failing(
                (f"loading.{key}", lookup(data, f"loading.{key}"), alone)
                for key in ("blocks", "spectrum", "switch_to_load_at", "load_frequency")
            )
            return found
        found += one_of(data, "loading.blocks", "loading.spectrum", needed=False)
        if lookup(data, "loading.spectrum") or not (isinstance(loading, dict) and isinstance(blocks, list)):
            return found + cls.one_loading_problems(data, to_run)
        for number, block in enumerate(blocks, 1):
            own = (
                cls.one_loading_problems(data | {"loading": overlaid(loading, block)}, to_run)
                if isinstance(block, dict)
                else []
            )
            found += [
                (key, f"in block {number}, {why}" if key.startswith("loading") else why) for key, why in own
            ]
        return found

    @classmethod
    def one_loading_problems(cls, data: dict[str, Any], to_run: bool) -> list[Problem]:
        """Of a [loading] that is one level or one spectrum."""
        if lookup(data, "loading.spectrum"):
            # The file gives the levels and their ratio, so those keys are not missed.
            given = {*(f"loading.{key}" for key in ALTERNATIVES[0]), "loading.ratio"}
            found = [
                (key, why)
                for key, why in cls.level_problems(data, to_run)
                if key not in given or "missing" not in why
            ]
            unsuited = [f"loading.{key}" for key in NOT_FOR_A_SPECTRUM]
            return found + failing(
                (key, lookup(data, key) is not None, "does not apply to a spectrum, which has a frequency.")
                for key in unsuited
            )
        return cls.level_problems(data, to_run) + failing(
            (key, lookup(data, key), "applies to a spectrum only.")
            for key in ("loading.gate", "loading.spectrum_column", "loading.max_strain")
        )

    @classmethod
    def level_problems(cls, data: dict[str, Any], to_run: bool) -> list[Problem]:
        """Keys that are missing or contradict each other, at one level."""
        return [problem for keys in cls.run_keys for problem in one_of(data, *keys, needed=to_run)]

    @property
    def _loading(self) -> Any:
        return getattr(self, "loading", None)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        vars(copy).pop(_RESOLVED, None)
        return copy

    @property
    def procedure(self) -> Procedure:
        """It is worked out once, because a running test asks for it at every command."""
        if _RESOLVED not in vars(self):
            vars(self)[_RESOLVED] = procedure_of(self)
        return vars(self)[_RESOLVED]

    def at_level(self, keys: dict[str, Any], mode: str) -> "BaseTest":
        """The test that would run alone what these keys of a block or a step ask for."""
        model = self.level_model(mode)
        loading = overlaid(self.inherited(given_keys(self._loading), keys, mode), keys)
        own = model.loading_model().model_construct(
            **{key: loading[key] for key in loading.keys() & model.loading_keys()}
        )
        if isinstance(self, model):
            level = self.model_copy(update={"loading": own})
            level._spectra, level._open_ended = {}, False
            return level
        return model.model_construct(specimen=self.specimen, limits=self.limits, loading=own)

    @property
    def levels(self) -> list[Self]:
        """A test of one level or one spectrum for each block or step that cycles in the test's own control."""
        return [step.test for step in self.procedure.cycling if isinstance(step.test, type(self))]

    @property
    def stage(self) -> Stage:
        """What the keys of [loading] ask for, at constant amplitude."""
        raise NotImplementedError

    def stage_at(self, crack_length: float) -> Stage:
        """The same once the crack has this length at least. A spectrum's spans it."""
        if (points := self.points) is None:
            return self.stage
        return replace(self.stage, low=float(points.min()), high=float(points.max()), cycles=len(points))

    @property
    def spectrum_file(self) -> str | None:
        """The one of [loading] itself."""
        return getattr(self._loading, "spectrum", None)

    @property
    def spectra(self) -> Spectra:
        """Those that have been read, and scaled."""
        return self._spectra

    @property
    def points(self) -> Array | None:
        return self._spectra.get(0)

    @property
    def spectrum_steps(self) -> list[Step]:
        return [step for step in self.procedure.cycling if step.is_spectrum]

    def with_spectrum(self, points: Array | None) -> Self:
        """`points` are scaled already: a valley and a peak for each cycle."""
        return self.with_spectra({} if points is None else {0: points})

    def with_spectra(self, spectra: Spectra) -> Self:
        copy = self.model_copy()
        copy._spectra = spectra
        return copy

    @property
    def open_ended(self) -> bool:
        """Whether a function chooses further steps while it runs. No file can ask for that."""
        return self._open_ended

    def with_open_end(self, open_ended: bool = True) -> Self:
        copy = self.model_copy()
        copy._open_ended = open_ended
        return copy

    @property
    def programme(self) -> Programme | None:
        """The pass of blocks or of a spectrum. None otherwise, and for a spectrum that has not been read."""
        if self.procedure.source != "programme" or (self.spectrum_file and self.points is None):
            return None
        return Programme(self.stages, self.points)

    @property
    def varies(self) -> bool:
        return self.open_ended or self.procedure.varies

    @property
    def stages(self) -> tuple[Stage, ...]:
        """Those in the test's own control. Steps that are put in come last."""
        steps = sorted(self.procedure.cycling, key=lambda step: step.put_in)
        return tuple(step.stage for step in steps if step.stage and step.mode == self.mode) or (self.stage,)

    @property
    def extremes(self) -> tuple[float, float]:
        """The lowest valley and the highest peak of the channel in control."""
        if self.spectrum_file and self.points is None:
            return 0.0, 0.0
        return Programme(self.stages).extremes

    def spectrum_problems(self) -> list[Problem]:
        """What only the scaled spectrum can show."""
        (low, high), specimen = self.extremes, self.specimen
        breaking = (specimen.tensile_strength or 0) * (self.stress_area or 0) if self.mode == "load" else 0.5
        return failing(
            [
                (
                    "loading.spectrum",
                    breaking and max(high, -low) > breaking,
                    "would break the specimen at once. Check its scale.",
                ),
                (
                    "loading.spectrum",
                    self.crack_gauge and specimen.geometry.one_way and low < 0,
                    "goes into compression, which pins cannot carry.",
                ),
            ]
        )

    @property
    def load_sign(self) -> int:
        """Of the frame's load, where the test's is positive."""
        return 1

    @property
    def rest_load(self) -> float:
        """What stands for zero load."""
        return 0.0

    @property
    def needed_channels(self) -> set[str]:
        return self.channels | ({"temperature"} if self.conditions.hot else set())

    @property
    def changes_mode(self) -> str | None:
        """What needs a controller whose mode Beachmark can change, if anything does."""
        return next((f'step "{step.name}"' for step in self.procedure.steps if step.mode != self.mode), None)

    @property
    def pulses(self) -> bool:
        """Whether a step needs the rig's trigger output."""
        return any(step.kind == "pulse" for step in self.procedure.steps)

    @property
    def control(self) -> Mode:
        return self.mode

    @property
    def cycles(self) -> bool:
        """False for a single pull."""
        return "cycle" in self.step_kinds

    @property
    def run_out(self) -> int | None:
        return getattr(getattr(self, "stop", None), "max_cycles", None)

    @property
    def crack_span(self) -> tuple[float, float] | None:
        """The crack lengths at which the test starts and stops, if it measures one."""
        return None

    def problems(self) -> list[Problem]:
        """Values that are possible one by one and impossible together."""
        aimless = self.conditions.hot and self.conditions.temperature is None
        return self.specimen.problems() + failing(
            [("conditions.temperature", aimless, "is missing. Add it.")]
        )

    def step_problems(self, step: Step) -> list[Problem]:
        """What this method forbids in a step that does not cycle."""
        breaking = (self.specimen.tensile_strength or math.inf) * (self.stress_area or math.inf)
        too_high = step.mode == "load" and abs(step.level or 0) > breaking
        return failing([("loading", too_high, "the load is beyond the tensile strength. Check both.")])

    def notices(self) -> list[Notice]:
        """Where the test, which runs as asked, departs from its standard."""
        return []

    def advice(self) -> list[Notice]:
        """What is worth knowing before the start, and of no use afterwards."""
        return [
            Notice(
                "open-hold",
                f'The hold "{step.name}" lasts for ever if its value is never reached. Add a time to its until.',
            )
            for step in self.procedure.steps
            if step.kind == "hold" and not step.until.time
        ]

    @property
    def channels(self) -> set[str]:
        """The channels that the test relies on, where the rig has them."""
        return {"load", "position"}

    @property
    def stress_area(self) -> float | None:
        """What turns the load into a stress, in mm². A cracked specimen has none."""
        return self.specimen.area

    @property
    def life_rule(self) -> Criterion | None:
        """The criterion on the peaks, where the method has one."""
        return None

    @property
    def crack_gauge(self) -> Crack | None:
        """How the crack is measured, where the method follows one."""
        return None

    @property
    def has_holds(self) -> bool:
        return any(stage.hold_at_max or stage.hold_at_min for stage in self.stages)

    def own_envelope(self) -> Envelope:
        """Of the method's cycles and checks."""
        return {}

    def envelope(self) -> Envelope:
        """With the steps that ramp, or take another control."""
        found = self.own_envelope()
        for step in self.procedure.steps if self.procedure.written else ():
            if ends := self.asked_by(step):
                low, high = found.get(step.mode, (0.0, 0.0))
                found[step.mode] = min(low, ends[0]), max(high, ends[1])
        return found

    def asked_by(self, step: Step) -> tuple[float, float] | None:
        """The lowest and the highest value of a step's channel, with the frame's own sign."""
        if not (ends := step.ends):
            return None
        return ends if self.load_sign > 0 else (-ends[1], -ends[0])

    @property
    def hertz(self) -> float:
        """The highest frequency, or 0 where the file does not give one."""
        return max(stage.frequency for stage in self.stages)

    @property
    def fastest(self) -> float:
        """The highest frequency at any time of the test, which the sampler has to keep up with."""
        return max([self.hertz, *(step.frequency for step in self.procedure.cycling)])
