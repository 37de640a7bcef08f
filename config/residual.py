"""A residual stress field, as test and prediction files describe it."""

from typing import Annotated, Literal

from pydantic import Field, model_validator

from ..analysis.base import InputError, Notice
from ..analysis.cracks import residual_stress as residual
from .schema import Length, Section, SignedStress, Whole, measured

_Position = Annotated[float, measured("length", None)]


class ResidualStress(Section):
    """Terada's field, or a polynomial through measured points; `treatment` says how it acts on growth."""

    kind: Literal["terada", "polynomial"]
    """Terada's field of a weld, or a polynomial through measured points."""
    peak: SignedStress | None = None
    """Terada's stress on the weld's centre line."""
    half_width: Length | None = None
    """From that line to where the stress is zero."""
    angle: Annotated[float, measured("angle", -1e-9, 90.000001, "it lies from 0 to 90 deg")] = 0.0
    """Of the crack, from the normal to the weld."""
    centre: _Position = 0.0
    """The position of the weld's centre line."""
    points: list[tuple[_Position, SignedStress]] = Field(default_factory=list)
    """Positions and stresses, like [["5 mm", "-80 MPa"], ["9 mm", "-20 MPa"]]."""
    degree: Annotated[Whole, Field(ge=0, le=6)] = 3
    """Of the polynomial."""
    treatment: residual.Treatment = "delta-k"
    """How the field acts on growth."""

    @model_validator(mode="after")
    def _complete(self) -> "ResidualStress":
        if self.kind == "terada" and (self.peak is None or self.half_width is None or self.points):
            raise InputError("Terada's field takes peak and half_width, and no points.")
        if self.kind == "polynomial" and (
            self.peak is not None or self.half_width or self.angle or self.centre
        ):
            raise InputError("A polynomial takes points and degree only.")
        if self.kind == "polynomial" and len({x for x, _ in self.points}) <= self.degree:
            raise InputError(
                f"A polynomial of degree {self.degree} needs {self.degree + 1} points at different places, "
                'like points = [["5 mm", "-80 MPa"], …].'
            )
        return self

    def field(self) -> residual.Field:
        if self.kind == "terada":
            return residual.terada_field(self.peak or 0.0, self.half_width or 1.0, self.angle, self.centre)
        return residual.polynomial_field(self.points, self.degree)

    def notices(self, longest_crack: float) -> list[Notice]:
        last = max((x for x, _ in self.points), default=longest_crack)
        message = f"The residual stress was measured up to {last:g} mm; its last value was used beyond."
        return [Notice("field-extrapolated", message)] if longest_crack > last and self.degree else []
