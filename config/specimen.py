"""The [specimen], [conditions] and [limits] tables, which all methods share."""

import math
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from pydantic import AfterValidator, BeforeValidator, Field

from ..analysis.base import InputError
from ..analysis.cracks.geometry import SHAPES, Geometry, geometry_of
from . import units
from .job import Material
from .schema import (
    Duration,
    Length,
    Measured,
    Modulus,
    Name,
    Number,
    Positive,
    Problem,
    Section,
    Stress,
    choice_key,
    failing,
    lookup,
    measured,
    one_of,
)

Channel = Literal["load", "strain", "strain2", "position", "opening", "potential", "temperature"]
CHANNEL_KINDS: dict[str, str] = {
    "load": "load",
    "strain": "strain",
    "strain2": "strain",
    "position": "length",
    "opening": "length",
    "potential": "voltage",
    "temperature": "temperature",
}
SOFTEST = 300.0
"""In MPa, the lowest modulus that a test file accepts."""
DIMENSIONS = {
    "round": [("diameter",)],
    "tubular": [("outer_diameter", "diameter"), ("inner_diameter", "wall_thickness")],
    "flat": [("width",), ("thickness",)],
    **{shape: [("width",), ("thickness",)] for shape in SHAPES},
    "bend": [("width",), ("thickness",), ("span",)],
    "custom": [("width",), ("thickness",), ("geometry_table", "geometry_polynomial")],
}
if TYPE_CHECKING:
    Shape = CrackShape = str
else:
    Shape, CrackShape = Literal[*DIMENSIONS], Literal[*SHAPES, "surface"]
Celsius = Annotated[float, BeforeValidator(Measured("temperature", units.temperature))]
_Alpha = Annotated[Number, Field(ge=0, lt=1)]


def _tag(value: Any) -> Any:
    if not isinstance(value, str | int | float):
        raise InputError('must be text in quotes or a number, like { zone = "weld" }.')
    return float(value) if isinstance(value, float) else value


class GeometryKeys(Section):
    """What some cracked shapes need beside their width and thickness."""

    net_thickness: Length | None = None
    """Between the roots of side grooves, if there are any."""
    span: Length | None = None
    """Between the outer rollers of a bend specimen: four times its width."""
    geometry_table: Annotated[list[tuple[_Alpha, Positive]], Field(min_length=3, max_length=1000)] | None = (
        None
    )
    """Pairs of a/W and K·B·√W/P, like [[0.2, 4.3], [0.4, 7.3], [0.6, 13.7]]."""
    geometry_polynomial: Annotated[list[Number], Field(min_length=1, max_length=20)] | None = None
    """K·B·√W/P in rising powers of a/W."""
    geometry_range: tuple[_Alpha, _Alpha] | None = None
    """The lowest and highest a/W at which the polynomial holds."""

    def geometry_problems(
        self, width: float | None, thickness: float | None, prefix: str = ""
    ) -> list[Problem]:
        fractions, given = [row[0] for row in self.geometry_table or ()], self.geometry_range
        lowest = (
            given
            and self.geometry_polynomial
            and polyval(np.linspace(*given), self.geometry_polynomial).min()
        )
        checks = [
            (
                "net_thickness",
                self.net_thickness and not (thickness and thickness / 2 <= self.net_thickness <= thickness),
                "must lie between half the thickness and the whole of it.",
            ),
            (
                "span",
                self.span and width and abs(self.span / width - 4) > 0.2,
                "must be 4 times the width, within 5 %.",
            ),
            ("geometry_table", fractions != sorted(set(fractions)), "must rise in a/W."),
            (
                "geometry_range",
                self.geometry_polynomial and not given,
                "is missing. Add it, like [0.2, 0.7].",
            ),
            (
                "geometry_range",
                given and (given[0] >= given[1] or fractions),
                "must rise, and suits a polynomial only.",
            ),
            (
                "geometry_polynomial",
                isinstance(lowest, float) and lowest <= 0,
                "must be above zero throughout its range.",
            ),
        ]
        return failing((prefix + key, wrong, why) for key, wrong, why in checks)


class Specimen(Material, GeometryKeys):
    id: Name
    """Names the specimen in its record and in reports."""
    shape: Shape
    """Decides which dimensions are needed."""
    diameter: Length | None = None
    """Of the gauge section."""
    outer_diameter: Length | None = None
    """Of the gauge section."""
    inner_diameter: Length | None = None
    """Or give the wall thickness."""
    wall_thickness: Length | None = None
    """Or give the inner diameter."""
    width: Length | None = None
    """Of the gauge section. Of a cracked specimen, W as drawn."""
    thickness: Length | None = None
    """Of the gauge section. Of a cracked specimen, B."""
    gauge_length: Length | None = None
    """Between the extensometer's knife edges."""
    second_gauge_length: Length | None = None
    """Of a second extensometer or strain gauge, for the record."""
    notch_length: Length | None = None
    """The machined notch, a as drawn. Of a middle crack, half its length."""
    notch_height: Length | None = None
    """For the check of the pre-crack's length."""
    modulus: Modulus | None = None
    """Young's modulus at the test's temperature."""
    yield_strength: Stress | None = None
    """Keeps the modulus check elastic, and is needed for the ligament rule."""
    tensile_strength: Stress | None = None
    """For mean-stress corrections. A test above it is refused."""
    Kt: Annotated[Number, Field(ge=1)] | None = None
    """The elastic stress concentration of a notch."""
    hot_spot_factor: Annotated[float, measured("stress per load")] | None = None
    """Turns a joint's load into hot-spot stress."""
    tags: dict[str, Annotated[str | int | float, BeforeValidator(_tag)]] = Field(default_factory=dict)
    """To group a fit by, like { zone = "weld" }."""

    @property
    def area(self) -> float:
        """The cross-section in mm²; for a cracked specimen, the gross one."""
        if self.width and self.thickness:
            return self.width * self.thickness
        outer = self.outer_diameter or self.diameter or 0.0
        inner = outer - 2 * self.wall_thickness if self.wall_thickness else self.inner_diameter or 0.0
        return math.pi / 4 * (outer**2 - max(inner, 0) ** 2)

    @property
    def geometry(self) -> Geometry:
        if self.shape not in SHAPES or not (self.width and self.thickness):
            raise InputError(f'Specimen "{self.id}" has no crack geometry: use shape "compact" or "middle".')
        return geometry_of(self.shape, vars(self))

    def problems(self) -> list[Problem]:
        outer = self.outer_diameter or self.diameter or math.inf
        if (self.inner_diameter or 0) >= outer:
            return [("specimen.inner_diameter", "must be less than the outer diameter.")]
        if 2 * (self.wall_thickness or 0) >= outer:
            return [("specimen.wall_thickness", "must be less than half the outer diameter.")]
        if self.modulus and self.yield_strength and self.yield_strength > 0.1 * self.modulus:
            return [("specimen.yield_strength", "is above a tenth of the modulus. Check both units.")]
        return self.geometry_problems(self.width, self.thickness, "specimen.")


def shape_problems(data: dict[str, Any], shapes: tuple[str, ...]) -> list[Problem]:
    """Dimensions that the shape needs and lacks, or has and cannot use."""
    shape = choice_key(lookup(data, "specimen.shape"))
    if shape not in DIMENSIONS:
        return []
    if shape not in shapes:
        return [("specimen.shape", f'"{shape}" does not suit this method. Use {" or ".join(shapes)}.')]
    problems = [p for keys in DIMENSIONS[shape] for p in one_of(data, *(f"specimen.{k}" for k in keys))]
    used = {key for keys in DIMENSIONS[shape] for key in keys}
    others = {key for groups in DIMENSIONS.values() for keys in groups for key in keys} - used
    others |= set() if shape in SHAPES else {"net_thickness"}
    return problems + [
        (f"specimen.{key}", f"is not a dimension of a {shape} specimen. Remove it, or change the shape.")
        for key in sorted(others)
        if key in data["specimen"]
    ]


class Conditions(Section):
    environment: Name | None = None
    """Such as air or seawater."""
    temperature: Celsius | None = None
    """Only noted, unless a tolerance or a heating rate is given."""
    soak: Duration = 0.0
    """A time at zero load before the first cycle."""
    notes: str | None = None
    """Free text, for the record and the report."""
    tolerance: Annotated[float, measured("temperature step", 0, 100)] | None = None
    """With this or a heating rate, the temperature is controlled and watched, and not just noted."""
    heating_rate: Annotated[float, measured("heating rate")] | None = None
    """How fast the furnace's set point rises."""

    @property
    def hot(self) -> bool:
        return bool(self.tolerance or self.heating_rate)

    @property
    def cold_soak(self) -> float:
        """A hot test soaks as part of its heating."""
        return 0.0 if self.hot else self.soak

    @property
    def band(self) -> float:
        """In K. By default E606's: 2 K, or 1 % where that is more."""
        return self.tolerance or max(2.0, 0.01 * abs(self.temperature or 0))


def _pair(value: Any) -> Any:
    if not isinstance(value, list) or len(value) != 2:
        raise InputError('must be a lower and an upper value, like ["-80 kN", "80 kN"].')
    return value


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise InputError("must have the lower value first.")
    return pair


_Load = Annotated[float, measured("load", None)]
_Strain = Annotated[float, measured("strain", None)]
_Length = Annotated[float, measured("length", None)]
_Voltage = Annotated[float, measured("voltage", None)]
StrainSpan = Annotated[tuple[_Strain, _Strain], BeforeValidator(_pair), AfterValidator(_rising)]
LengthSpan = Annotated[tuple[_Length, _Length], BeforeValidator(_pair), AfterValidator(_rising)]


class Limits(Section):
    elsewhere = dict.fromkeys(("go_on", "unwatched"), "in the rig file, under [limits]")

    load: Annotated[tuple[_Load, _Load], BeforeValidator(_pair), AfterValidator(_rising)] | None = None
    """The test stops outside this range. Set the controller's own limits a little wider."""
    strain: StrainSpan | None = None
    """The test stops outside this range."""
    strain2: StrainSpan | None = None
    """Of the second strain channel."""
    position: LengthSpan | None = None
    """Of the actuator."""
    opening: LengthSpan | None = None
    """Of the clip gauge."""
    potential: (
        Annotated[tuple[_Voltage, _Voltage], BeforeValidator(_pair), AfterValidator(_rising)] | None
    ) = None
    """Of the potential drop."""
    temperature: (
        Annotated[tuple[Celsius, Celsius], BeforeValidator(_pair), AfterValidator(_rising)] | None
    ) = None
    """Of the specimen."""

    def within(self, other: "Limits | None" = None) -> dict[str, tuple[float, float]]:
        """The limits by channel; where both sets have one, the tighter."""
        limits = {name: pair for name, pair in self if pair and name in Limits.model_fields}
        for name, (low, high) in (other.within() if other else {}).items():
            mine = limits.get(name, (low, high))
            limits[name] = (max(low, mine[0]), min(high, mine[1]))
        return limits
