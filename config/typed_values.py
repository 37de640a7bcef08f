"""What is typed into a field or after --set, as the value that a file holds, and as it was understood."""

import contextlib
import re
import typing
from typing import Any

from pydantic.fields import FieldInfo

from ..analysis.base import InputError
from .numbers import (
    LARGEST_WHOLE,
    AmbiguousNumber,
    has_two_readings,
    read_number,
    read_whole_number,
    spelled,
    split_number,
)
from .schema import Measured, Notation, bare_type, parts_of

_PLAIN_COMMA = re.compile(r",(?!\d)|(?<=[^\d\s+\-−]),")
"""One that cannot be inside a number."""
_ROW = re.compile(r"\[([^\[\]]*)\]")
_ROWS = re.compile(rf"\[?\s*(?:{_ROW.pattern}[\s,;]*)+\]?")
_NOTATIONS = {int: Notation.WHOLE, float: Notation.NUMBER}


def quantity_kind(info: FieldInfo) -> str | None:
    readers = [getattr(part, "func", None) for part in (*parts_of(info.annotation), *info.metadata)]
    return next((reader.kind for reader in readers if isinstance(reader, Measured)), None)


def notation_of(info: FieldInfo) -> Notation | None:
    """How the numbers of a key are typed, or None if it holds none."""
    for part in (*parts_of(info.annotation), *info.metadata):
        if isinstance(part, Notation):
            return part
    bare = bare_type(info.annotation)
    origin, inner = typing.get_origin(bare), [bare_type(part) for part in typing.get_args(bare)]
    if quantity_kind(info) and (bare is float or origin is tuple):
        return Notation.RANGE if origin else Notation.QUANTITY
    if origin is list and typing.get_origin(inner[0]) is tuple:
        return Notation.ROWS
    if origin in (list, tuple) and inner[0] in (float, Any):
        return Notation.LIST
    return _NOTATIONS.get(bare)


def file_value(text: str, notation: Notation) -> Any:
    """With its numbers written plainly. What cannot be read stays text, for the file's own check to refuse."""
    try:
        return _read(text.strip(), notation)
    except InputError:
        return text.strip()


def understood(text: str, notation: Notation) -> str | None:
    """The entry as it was read. None if it cannot be read, or if that is just how it was typed."""
    try:
        shown = _shown(_read(text.strip(), notation), " to " if notation is Notation.RANGE else ", ")
    except InputError:
        return None
    return None if _signs_and_digits(shown) == _signs_and_digits(text) else shown


def _signs_and_digits(text: str) -> str:
    """Without quotes, brackets, and the spaces that do not lie between digits."""
    return re.sub(r'["\[\]]|(?<!\d)\s|\s(?!\d)', "", text)


def _shown(value: Any, between: str) -> str:
    if isinstance(value, list):
        return between.join(
            f"[{_shown(item, between)}]" if isinstance(item, list) else _shown(item, between)
            for item in value
        )
    if not isinstance(value, str):
        return spelled(value)
    number, unit = split_number(value)
    has_places = "." in number and not has_two_readings(number)  # 12.50 needs no explaining
    return f"{number if has_places else spelled(read_number(number))} {unit}".strip()


def _read(text: str, notation: Notation) -> Any:
    if notation is Notation.WHOLE:
        return read_whole_number(text)
    if notation is Notation.NUMBER:
        return _number(text)
    if notation is Notation.QUANTITY:
        return _quantity(text)
    if notation is Notation.RANGE:
        ends = text.split(" to ") if " to " in text else _list_items(text)
        return [file_value(end, Notation.QUANTITY) for end in ends]
    if notation is Notation.LIST:
        return [
            file_value(item, Notation.QUANTITY if split_number(item)[1] else Notation.NUMBER)
            for item in _list_items(text)
        ]
    if not _ROWS.fullmatch(text):
        raise InputError("Each row stands in square brackets.")
    return [_read(row, Notation.LIST) for row in _ROW.findall(text)]


def _number(text: str) -> int | float:
    number = read_number(text)
    return int(number) if number.is_integer() and abs(number) < LARGEST_WHOLE else number


def _quantity(text: str) -> str:
    """The digits stay as they were typed, if any program would read them in the same way."""
    typed, unit = split_number(text)
    number = _number(typed)
    with contextlib.suppress(ValueError):
        if typed.isascii() and float(typed) == number:
            return text.strip()
    return f"{number} {unit}".strip()


def _list_items(text: str) -> list[str]:
    """Parted by semicolons, or else by commas. A comma between digits parts them only if it can be nothing else."""
    inside = text.strip().removeprefix("[").removesuffix("]")
    if ";" in inside:
        items = inside.split(";")
    elif _PLAIN_COMMA.search(inside) or not _is_several(inside):
        items = _PLAIN_COMMA.split(inside)
    else:
        items = inside.split(",")
    return [item.strip().strip("\"'") for item in items if item.strip()]


def _is_several(text: str) -> bool:
    """Of a list whose commas all lie between digits, like 1,2,3 or 1,5."""
    number, unit = split_number(text)
    if unit or "," not in number:
        return False
    try:
        read_number(number)
    except InputError as error:
        if not isinstance(error, AmbiguousNumber):
            return True
    raise AmbiguousNumber(
        f'"{text}" may be one number or several. Put a space after each comma that parts two.'
    )
