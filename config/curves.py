"""Life curves as `fit -o` saves them."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from ..analysis.base import InputError
from .schema import Negative, Number, Positive, Section, Stress, one_of, parse_toml, read_text, validate
from .simulation import StrainLifeConstants
from .specimen import StrainSpan
from .units import KIND_OF_UNIT, quantity


class RandomLimitConstants(Section):
    beta0: Number
    beta1: Negative
    sigma: Positive
    mu_gamma: Number
    sigma_gamma: Positive


class SnCurve(Section):
    """As `fit sn -o` saves it: a line, a line with a fatigue limit, or a random limit."""

    S: str = "the stress range"
    S_unit: Literal["MPa", "N", "mm/mm"]
    intercept: Number | None = None
    slope: Negative | None = None
    sigma: Annotated[Number, Field(ge=0)] | None = None
    fatigue_limit: Positive | None = None
    T_S: Annotated[Number, Field(ge=1)] | None = None
    random_limit: RandomLimitConstants | None = None
    fitted_range: tuple[Positive, Positive] | None = None
    """The lowest and the highest S that were tested."""

    @model_validator(mode="after")
    def _complete(self) -> "SnCurve":
        if (self.intercept is None or self.slope is None) == (self.random_limit is None):
            raise InputError("needs either an intercept and a slope, or a random_limit.")
        return self

    def level(self, text: Any) -> float:
        return quantity(text, KIND_OF_UNIT[self.S_unit])


class SavedCurve(Section):
    stress_life: SnCurve | None = None
    strain_life: StrainLifeConstants | None = None
    tensile_strength: Stress | None = None
    """For a curve that was fitted with Goodman's or Gerber's rule."""


class FittedCurve(SavedCurve):
    """With what its file says of the tests behind it."""

    simulated: bool = False
    fitted_strain_range: StrainSpan | None = None
    groups: dict[str, Any] | None = None


def load_curve(path: Path) -> FittedCurve:
    text = read_text(path)
    data = {
        key: value for key, value in parse_toml(text, str(path)).items() if key in FittedCurve.model_fields
    }
    return validate(FittedCurve, data, str(path), text, one_of(data, "stress_life", "strain_life"))
