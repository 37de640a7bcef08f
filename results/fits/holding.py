"""Constants that the user holds at a value, in place of having them fitted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...analysis.base import InputError
from ...config.numbers import read_number, split_number
from ...config.units import quantity

_KEY_ENDINGS = {"stress": "_MPa", "stress intensity": "_MPa_sqrt_m"}
_EXAMPLES = {"stress": "300 MPa", "stress intensity": "60 MPa*m^0.5"}
AT = "@"
"""Parts a constant's name from the load ratio at which it is held."""


@dataclass(frozen=True)
class Holdable:
    name: str
    kind: str | None = None
    """Of its unit. Its JSON key ends in that unit, and takes a bare number."""
    low: float = math.ulp(0)
    high: float = 1e9
    aliases: tuple[str, ...] = ()
    by_ratio: bool = False
    option: str | None = None
    """The field of `FitOptions` that has always held it, if there is one."""

    @property
    def key(self) -> str:
        return self.name + _KEY_ENDINGS.get(self.kind or "", "")


def _plain(name: str) -> str:
    return name.strip().replace("_", "").replace("γ", "gamma").replace("α", "alpha").casefold()


def _number(text: str) -> float | None:
    """None for a text that is no bare number."""
    return read_number(text) if text.strip() and split_number(text) == (text.strip(), "") else None


def _value(constant: Holdable, name: str, text: str | float) -> float:
    value = _number(text) if isinstance(text, str) else float(text)
    if constant.kind and value is None:
        value = quantity(text, constant.kind)
    elif constant.kind and value and _plain(name) != _plain(constant.key):
        raise InputError(f'{text} has no unit. Write it like "{_EXAMPLES[constant.kind]}".')
    if value is None:
        raise InputError(f'"{text}" is not a number. Write it in digits, with no unit.')
    if not constant.low <= value <= constant.high:
        lowest = "above 0" if constant.low == Holdable.low else f"at least {constant.low:g}"
        raise InputError(f"it must be {lowest}, and at most {constant.high:g}.")
    return value


def held_values(given: Sequence[tuple[str, str | float]], constants: Sequence[Holdable]) -> dict[str, float]:
    """By the constants' own names, in MPa and MPa√m."""
    known = {_plain(name): each for each in constants for name in (each.name, each.key, *each.aliases)}
    held = {}
    for whole_name, text in given:
        name, at, ratio = whole_name.partition(AT)
        constant, level = known.get(_plain(name)), _number(ratio)
        if not constant or (at and (level is None or not constant.by_ratio)):
            names = ", ".join(each.name for each in constants)
            offer = f"It can hold {names}" if names else "It can hold none"
            raise InputError(f'This fit has no constant "{whole_name}" to hold. {offer} (--fix).')
        try:
            held[constant.name + (f"{AT}{level:zg}" if at else "")] = _value(constant, name, text)
        except InputError as error:
            raise InputError(f"The held constant {whole_name}: {error}") from None
    return held
