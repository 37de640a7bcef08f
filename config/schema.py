"""Checked TOML files: field types with units, and errors that name the key and its line."""

import difflib
import itertools
import re
import tomllib
import types
import typing
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from ..analysis.base import InputError
from . import units
from .complaints import complaint
from .numbers import has_two_readings, read_count, read_number, read_whole_number
from .text import detect_encoding, read_head

MAX_FILE_BYTES = 1 << 20
Problem = tuple[str, str]
"""A dotted key, and what is wrong with it."""
NUMBERED = "steps"
"""The list whose tables are numbered in a key, from one: loading.steps.2.until."""


class Refused(InputError):
    """A file's problems, which a form shows each at its field."""

    source: str = ""
    problems: tuple[Problem, ...] = ()


class Notation(StrEnum):
    """How a key's numbers are typed. It marks a key whose type does not tell."""

    WHOLE = "whole"
    NUMBER = "number"
    QUANTITY = "quantity"
    RANGE = "range"
    LIST = "list"
    ROWS = "rows"


class TwoWayFloat(float):
    """A TOML number like 500.000. It keeps its spelling, because as a count it may mean 500000."""

    spelling: str

    def __str__(self) -> str:
        return self.spelling


def _toml_float(text: str) -> float:
    if not has_two_readings(text):
        return float(text)
    number = TwoWayFloat(text)
    number.spelling = text
    return number


@dataclass(frozen=True)
class Measured:
    """Reads a quantity of this kind. A form takes the units that it offers from here."""

    kind: str
    read: Callable[[Any], float]

    def __call__(self, value: Any) -> float:
        return self.read(value)


def measured(kind: str, low: float | None = 0, high: float | None = None, note: str = "") -> BeforeValidator:
    """A quantity with a unit, strictly between `low` and `high`."""

    def read(value: Any) -> float:
        number = units.quantity(value, kind)
        if low == 0 and number <= 0:
            raise InputError(f'"{value}" is impossible: it must be greater than zero.')
        if (low is not None and number <= low) or (high is not None and number >= high):
            raise InputError(f'"{value}" is impossible: {note or "check the number and its unit"}.')
        return number

    return BeforeValidator(Measured(kind, read))


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError("must be a whole number.")
    return read_whole_number(str(value)) if isinstance(value, str | TwoWayFloat) else value


def _number(value: Any) -> Any:
    return read_number(str(value)) if isinstance(value, str | TwoWayFloat) else value


def _cycles(value: Any) -> Any:
    return read_count(str(value)) if isinstance(value, str | TwoWayFloat) else value


def any_ratio(value: Any) -> float:
    """A cycle that peaks at zero has an infinite ratio."""
    infinite = isinstance(value, str) and re.fullmatch(r"\s*([-−+]?)(?:inf|∞)\s*", value)
    value = float(infinite[1].replace("−", "-") + "inf") if infinite else _number(value)
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value or value == 1:
        raise InputError("must be a number other than 1: the lowest value over the highest, like -1.")
    return value


def _name(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError('must be text in quotes, like "M16-3".')
    if len(str(value)) > 200 or re.search(r"[\x00-\x1f\x7f]", str(value)):
        raise InputError("must be one line of at most 200 characters.")
    return str(value).strip()


Length = Annotated[float, measured("length", 0, 1e5)]
Load = Annotated[float, measured("load")]
Stress = Annotated[float, measured("stress", 1e-3, 1e5, "a stress lies between 1 kPa and 100 GPa")]
SignedStress = Annotated[float, measured("stress", -1e5, 1e5)]
Modulus = Annotated[float, measured("stress", 300, 1.3e6, "a modulus lies between 0.3 GPa and 1300 GPa")]
Strain = Annotated[float, measured("strain", 0, 0.5, "a strain lies below 50 %")]
SignedStrain = Annotated[float, measured("strain", -0.5, 0.5)]
Fraction = Annotated[float, measured("fraction", 0, 1, "it must lie between 0 % and 100 %")]
Frequency = Annotated[float, measured("frequency", 0, 1001, "a servo-hydraulic frame stays below 1 kHz")]
Duration = Annotated[float, measured("time", -1e-12, None, "a time cannot be negative")]
Intensity = Annotated[float, measured("stress intensity", 0, 1e4)]
Rate = Annotated[float, measured("growth rate", 0, 1e-2)]
Whole = Annotated[int, BeforeValidator(_whole)]
Count = Annotated[Whole, Field(gt=0, le=10**10)]
_Finite = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Number = Annotated[_Finite, BeforeValidator(_number)]
Life = Annotated[_Finite, BeforeValidator(_cycles), Field(gt=0)]
Positive = Annotated[Number, Field(gt=0)]
Negative = Annotated[Number, Field(lt=0)]
Ratio = Annotated[Number, Field(lt=1)]
Name = Annotated[str, BeforeValidator(_name)]


def parts_of(annotation: Any) -> Iterator[Any]:
    """A type, and all that it is made of."""
    yield annotation
    for part in typing.get_args(annotation):
        yield from parts_of(part)


def bare_type(annotation: Any) -> Any:
    """The type without its checks, and without "or None"."""
    while typing.get_origin(annotation) in (Annotated, typing.Union, types.UnionType):
        annotation = typing.get_args(annotation)[0]
    return annotation


class Section(BaseModel):
    """A table of a file. Unknown keys are errors, and choices may be typed in any letter case."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)
    elsewhere: ClassVar[dict[str, str]] = {}
    """Keys of another kind of file that are easily put here, and where each belongs."""
    instead: ClassVar[dict[str, str]] = {}
    """Keys that are easily expected here, and what to write in their place."""

    @model_validator(mode="before")
    @classmethod
    def _normalise_choices(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        data = dict(data)
        for key, field in cls.model_fields.items():
            if isinstance(data.get(key), str):
                literals = [a for a in parts_of(field.annotation) if typing.get_origin(a) is Literal]
                choices = {choice_key(c): c for literal in literals for c in typing.get_args(literal)}
                data[key] = choices.get(choice_key(data[key]), data[key])
        return data


def choice_key(text: Any) -> str:
    return re.sub(r"[\s_-]+", "-", str(text).strip().lower())


def read_text(path: Path, most: int = MAX_FILE_BYTES) -> str:
    data = read_head(path, most + 1)
    if len(data) > most:
        raise InputError(f"{path}: larger than {most >> 20} MB, so it is no settings file. Check the name.")
    return data.decode(detect_encoding(data), errors="replace")


def plain_text(text: str) -> str:
    """Without what editors and word processors add."""
    return re.sub(r"\r+\n?", "\n", text).replace("\xa0", " ").lstrip("\ufeff").rstrip("\x1a")


def toml_values(text: str) -> dict[str, Any]:
    """Raises what tomllib raises."""
    return tomllib.loads(text, parse_float=_toml_float)


def _syntax_hint(text: str, error: Exception) -> str:
    """TOML itself knows only the plainest way to write a number."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1 if place else -1]
    if entry := re.fullmatch(r"\s*([\w.]+)\s*=\s*([-+−.,]*\d[^\"#=\[\]{}]*?)\s*(#.*)?", line):
        return f'Put the value in straight quotes: {entry[1]} = "{entry[2]}".'
    return 'Text and values with units go in straight quotes, like diameter = "10 mm".'


def parse_toml(text: str, source: str, kind: str = "lcf") -> dict[str, Any]:
    try:
        data = toml_values(plain_text(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = _syntax_hint(plain_text(text), error)
        raise InputError(f"{source}: not valid TOML: {error}. {hint}") from None
    if not data:
        raise InputError(f"{source}: the file is empty. Begin with a starting file (`beachmark new {kind}`).")
    return data


def lookup(data: Any, key: str) -> Any:
    for part in key.split("."):
        data = data.get(part) if isinstance(data, dict) else None
    return data


def failing(checks: Iterable[tuple[str, object, str]]) -> list[Problem]:
    """The problems among (key, whether it is wrong, message)."""
    return [(key, message) for key, failed, message in checks if failed]


def one_of(data: dict[str, Any], *keys: str, needed: bool = True) -> list[Problem]:
    """The problems if the file has more than one of these keys or, where one is needed, none."""
    given = [key for key in keys if lookup(data, key) is not None]
    if len(given) > 1:
        return [(given[1], f"contradicts {given[0]}. Keep only one of them.")]
    if not given and needed:
        return [(keys[0], "is missing. Add it" + "".join(f", or {key}" for key in keys[1:]) + ".")]
    return []


def _numbered(heading: str, repeats: bool, known: dict[str, int]) -> str:
    """A table's key, with the number of each step on the way to it. `known` are the keys above it in the file."""
    key, parts = "", heading.split(".")
    for depth, part in enumerate(parts, 1):
        key = f"{key}.{part}".removeprefix(".")
        if part == NUMBERED:
            so_far = next(n for n in itertools.count() if f"{key}.{n + 1}" not in known)
            key += f".{so_far + (repeats and depth == len(parts))}"
    return key


def _line(text: str, key: str) -> int | None:
    """The line of a key, or of the nearest table that holds it."""
    table, lines = "", {}
    for number, line in enumerate(text.splitlines(), 1):
        if heading := re.match(r"\s*(\[+)\s*([\w.-]+)\s*\]", line):
            table = _numbered(heading[2], heading[1] == "[[", lines) + "."
            lines.setdefault(table[:-1].rstrip("0123456789").removesuffix("."), number)
            lines.setdefault(table[:-1], number)
        elif entry := re.match(r'\s*"?([\w.-]+)"?\s*=', line):
            lines.setdefault(table + entry[1], number)
    while key and key not in lines:
        key = key.rpartition(".")[0]
    return lines.get(key)


def _sections(model: type[BaseModel], name: str) -> list[type[BaseModel]]:
    field = model.model_fields.get(name)
    parts = parts_of(field.annotation) if field else ()
    return [part for part in parts if isinstance(part, type) and issubclass(part, BaseModel)]


def _unknown_key(model: type[BaseModel], path: list[str]) -> str:
    here = model
    for name in path[:-1]:
        here = next(iter(_sections(here, name)), here)
    if (
        issubclass(here, Section)
        and (home := here.elsewhere.get(path[-1].lower()))
        and path[-1].lower() not in here.model_fields
    ):
        return f"is not a key here. It belongs {home}."
    if issubclass(here, Section) and (instead := here.instead.get(path[-1].lower())):
        return f"is not a key here. {instead}"
    known = {name.lower(): name for name in here.model_fields}
    close = difflib.get_close_matches(path[-1].lower(), known, 1)
    homes = [n for n in model.model_fields for s in _sections(model, n) if path[-1] in s.model_fields]
    if homes:
        return f"is not a key here. It belongs under [{homes[0]}]."
    if close:
        return f'is not a known key. Did you mean "{known[close[0]]}"?'
    return f"is not a known key. The keys here are: {', '.join(here.model_fields)}."


def plain_error(error: ValidationError) -> str:
    """The first fault in our own words, to follow the name of its key or option and a colon."""
    return complaint(error.errors()[0])


def _explain(model: type[BaseModel], error: Any) -> Problem:
    path = [part for part in error["loc"] if isinstance(part, str) and re.fullmatch(r"[^\[\]]+", part)]
    message = _unknown_key(model, path) if error["type"] == "extra_forbidden" else complaint(error)
    place = error["loc"]
    if NUMBERED in path:
        named = (part for part in place if isinstance(part, int) or part in path)
        return ".".join(str(part + 1) if isinstance(part, int) else part for part in named), message
    if len(place) > 2 and isinstance(place[-2], int) and isinstance(place[-1], str):
        message = f"in {str(place[-3]).removesuffix('s')} {place[-2] + 1}, {message}"
    return ".".join(path), message


def refuse(source: str, text: str, problems: Sequence[Problem]) -> None:
    """Raise one error that lists all the problems, if there are any."""
    lines, first_of_each = [], dict(reversed(problems))
    for key, message in first_of_each.items():
        number = _line(text, key)
        lines.append((number or 0, f"{source}{f', line {number}' if number else ''}: {key}: {message}"))
    if lines:
        error = Refused("\n".join(line for _, line in sorted(lines)))
        error.source, error.problems = source, tuple(first_of_each.items())
        raise error


Model = TypeVar("Model", bound=BaseModel)


def validate(
    model: type[Model],
    data: dict[str, Any],
    source: str,
    text: str,
    problems: Sequence[Problem] = (),
    check: Callable[[Model], list[Problem]] | None = None,
) -> Model:
    """Build a model, reporting its faults together with `problems`, and then those that `check` finds."""
    try:
        result = model.model_validate(data)
    except ValidationError as error:
        refuse(source, text, [*(_explain(model, e) for e in error.errors()), *problems])
        raise
    refuse(source, text, problems or (check(result) if check else []))
    return result


def choose(data: dict[str, Any], key: str, choices: Sequence[str], source: str, text: str) -> str:
    """The top-level choice that decides which kind of file this is."""
    value = choice_key(data.get(key, ""))
    if value not in choices:
        state = f'"{data[key]}" is not known' if key in data else "is missing"
        refuse(
            source, text, [(key, f"{state}. Write {key} = " + " or ".join(f'"{c}"' for c in choices) + ".")]
        )
    return value
