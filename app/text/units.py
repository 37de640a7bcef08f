"""Numbers for people: the unit system, and rounding to what the uncertainty supports."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeGuard

from ...config import units

_SYSTEMS = {
    "length": ("mm", "mm", "in"),
    "area": ("mm²", "mm²", "in²"),
    "load": ("kN", "kgf", "kip"),
    "stress": ("MPa", "kgf/mm²", "ksi"),
    "stress intensity": ("MPa√m", "kgf/mm^1.5", "ksi√in"),
    "growth rate": ("m/cycle", "mm/cycle", "in/cycle"),
    "strain": ("%", "%", "%"),
    "fraction": ("%", "%", "%"),
    "voltage": ("mV", "mV", "mV"),
    "frequency": ("Hz", "Hz", "Hz"),
    "temperature": ("°C", "°C", "°C"),
}
NOTHING = "–"
NOT_STATED = "not stated"


class Numeric(str):
    """Text that remembers the number or the interval that it was rounded from, for a workbook."""

    values: tuple[float, ...] = ()
    unit: str = ""


def numeric(text: str, *values: float, unit: str = "") -> Numeric:
    made = Numeric(text)
    made.values, made.unit = tuple(map(float, values)), unit
    return made


def figure(value: float | None, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return NOTHING
    if 10**digits <= abs(value) < 1e10:
        return numeric(f"{float(f'{value:.{digits}g}'):,.0f}", value)
    return numeric(f"{value:z.{digits}g}", value)


def with_unit(value: float | None, unit: str, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return NOTHING
    return numeric(f"{figure(value, digits)} {unit}", value, unit=unit)


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def count(value: float | None) -> str:
    if value is None:
        return NOTHING
    return numeric(f"{value:,.0f}" if value < 1e12 else f"{value:.3g}", value)


def known(interval: Sequence[float | None] | None) -> TypeGuard[Sequence[float]]:
    return bool(interval) and all(limit is not None and math.isfinite(limit) for limit in interval or ())


def rounded(value: float | None, interval: Sequence[float | None] | None) -> str:
    """A value down to the second digit of its interval's nearer half, with two to five digits."""
    if not value or not known(interval):
        return figure(value)
    half = min(abs(value - limit) for limit in interval)
    digits = math.floor(math.log10(abs(value))) - math.floor(math.log10(half)) + 2 if half > 0 else 5
    digits = min(max(digits, 2), 5)
    text = figure(value, digits) if abs(value) >= 10**digits else f"{value:#.{digits}g}"
    return numeric(text.removesuffix("."), value)


def _open_span(interval: Sequence[float | None] | None) -> str:
    low, high = (figure(limit, 3) for limit in interval or (None, None))
    return NOTHING if low == high else f"up to {high}" if low == NOTHING else f"{low} or more"


def span(interval: Sequence[float | None] | None, value: float | None = None) -> str:
    if not known(interval):
        return _open_span(interval)
    low, high = interval
    half = (high - low) / 2
    near = min(half, *(abs(value - limit) for limit in (low, high))) if value else half
    return numeric(" to ".join(rounded(end, (end - near, end + near)) for end in (low, high)), low, high)


def duration(seconds: float | None) -> str:
    if seconds is None:
        return NOTHING
    for size, name in ((86400, "days"), (3600, "h"), (60, "min")):
        if seconds >= 2 * size:
            return f"{seconds / size:,.1f} {name}"
    return f"{seconds:.3g} s"


@dataclass(frozen=True)
class Units:
    """One of the systems si, kgf and us."""

    system: str = "si"

    def name(self, kind: str) -> str:
        return _SYSTEMS[kind][("si", "kgf", "us").index(self.system)]

    @property
    def asked_for(self) -> dict[str, str]:
        """By kind, the units that replace those a user wrote. SI is the default, so it replaces none."""
        return {kind: self.name(kind) for kind, names in _SYSTEMS.items() if self.name(kind) != names[0]}

    def value(self, internal: Any, kind: str) -> Any:
        if kind == "temperature":
            return internal
        return None if internal is None else internal / units.factor(self.name(kind), kind)

    def number(self, internal: float | None, kind: str, digits: int = 4) -> str:
        return figure(self.value(internal, kind), digits)

    def text(self, internal: float | None, kind: str, digits: int = 4) -> str:
        return with_unit(self.value(internal, kind), self.name(kind), digits)

    def between(self, pair: Sequence[float], kind: str, digits: int = 4) -> str:
        text = f"{self.number(pair[0], kind, digits)} to {self.text(pair[1], kind, digits)}"
        return numeric(text, *(self.value(end, kind) for end in pair[:2]), unit=self.name(kind))

    def label(self, title: str, kind: str) -> str:
        return f"{title} ({self.name(kind)})"


def tally(failures: int, run_outs: int) -> str:
    return f"{plural(failures, 'failure')} and {plural(run_outs, 'run-out')}"
