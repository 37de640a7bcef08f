"""A file's values as a form shows them, and a form's changes written back into the file's own text."""

import contextlib
import copy
import tomllib
from collections.abc import Callable, MutableMapping, Sequence
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError

from ....config.comments import with_comments_of
from ....config.numbers import spelled
from ....config.schema import NUMBERED, Notation, choice_key, toml_values
from ....config.typed_values import file_value
from .fields import Field

Values = dict[str, Any]
"""By key: text as it is typed, a pair of texts, a table of the same, or a list of tables."""


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        keys = (tomlkit.key(key).as_string() for key in value)
        return (
            "{ "
            + ", ".join(f"{key} = {_inline(v)}" for key, v in zip(keys, value.values(), strict=True))
            + " }"
        )
    return (
        "[" + ", ".join(map(_inline, value)) + "]"
        if isinstance(value, list)
        else tomlkit.item(value).as_string()
    )


def _shown(field: Field, value: Any) -> Any:
    if field.kind == "table":
        return values_of(field.fields, value) if isinstance(value, dict) else {}
    if field.kind == "tables":
        rows = value if isinstance(value, list) else []
        # A form chooses its fields by the kind, which a group need not name in a file.
        named = [{"kind": "group"} | row if NUMBERED in row else row for row in rows if isinstance(row, dict)]
        return [values_of(field.fields, row) for row in named]
    if field.kind == "pair":
        return (
            [str(end) for end in value]
            if isinstance(value, list) and len(value) == 2
            else [_inline(value), ""]
        )
    if field.kind == "files":
        return list(map(str, value if isinstance(value, list) else [value]))
    if field.kind == "list" and isinstance(value, list):
        return ", ".join(map(str, value))
    if field.notation and isinstance(value, int) and not isinstance(value, bool):
        return spelled(value)
    if field.notation and isinstance(value, str):
        return value
    if not isinstance(value, str) or field.kind in ("toml", "flag"):  # with any wrong quotes
        return _inline(value)
    return next((choice for choice in field.choices if choice_key(choice) == choice_key(value)), value)


def values_of(fields: Sequence[Field], data: dict[str, Any]) -> Values:
    return {field.key: _shown(field, data[field.key]) for field in fields if field.key in data}


def _typed_table(fields: Sequence[Field], values: Values) -> dict[str, Any]:
    return {field.key: _typed(field, values[field.key]) for field in fields if field.key in values}


def _typed(field: Field, value: Any) -> Any:
    if field.kind == "table":
        return _typed_table(field.fields, value)
    if field.kind == "tables":
        return [_typed_table(field.fields, row) for row in value]
    if field.kind == "pair":
        return [file_value(str(end), Notation.QUANTITY) for end in value if str(end).strip()]
    if field.kind == "files" and isinstance(value, list):
        return value[0] if len(value) == 1 else value
    text = str(value).strip()
    if field.notation:
        return file_value(text, field.notation)
    if field.kind in ("toml", "flag"):
        with contextlib.suppress(tomllib.TOMLDecodeError, RecursionError):
            return toml_values(f"value = {text}")["value"]
    return text


def _filled(value: Any) -> Any:
    """None for a field, or a whole table, that is empty."""
    if isinstance(value, dict):
        return {key: kept for key, item in value.items() if (kept := _filled(item))} or None
    if isinstance(value, list):
        return [kept for item in value if (kept := _filled(item))] or None
    return (value.strip() or None) if isinstance(value, str) else None


def _same_rows(before: list[Values], after: list[Values], written: Sequence[Any]) -> bool:
    """Whether each row can be changed where it stands. A group that the file does not call one cannot become a step."""
    kinds = [[row.get("kind") == "group" for row in rows] for rows in (before, after)]
    return len(before) == len(written) and kinds[0] == kinds[1]


def _merge(
    table: MutableMapping[str, Any],
    fields: Sequence[Field],
    old: Values,
    new: Values,
    blank: Callable[[bool], Any],
    top: bool,
) -> None:
    """Only what has changed is touched. `blank` makes a table, for the top of the file or for inside another."""
    for field in fields:
        key, before, after = field.key, old.get(field.key), new.get(field.key)
        if before == after:
            continue
        if not after:
            table.pop(key, None)
        elif field.kind == "table":
            if not isinstance(table.get(key), dict):
                table[key] = blank(top)
            _merge(table[key], field.fields, before or {}, after, blank, False)
        elif field.kind == "tables" and before and _same_rows(before, after, table[key]):
            for row, was, now in zip(table[key], before, after, strict=True):
                _merge(row, field.fields, was, now, blank, False)
        else:
            table[key] = _typed(field, after)


def edited(text: str, fields: Sequence[Field], values: Values) -> str:
    """The text with these values. Its comments, its order and whatever the form does not know all stay."""
    data = toml_values(text)
    old, new, wanted = _filled(values_of(fields, data)) or {}, _filled(values) or {}, copy.deepcopy(data)
    _merge(wanted, fields, old, new, lambda top: {}, True)
    with contextlib.suppress(TOMLKitError, ValueError, KeyError):
        document = tomlkit.parse(text)
        _merge(
            document, fields, old, new, lambda top: tomlkit.table() if top else tomlkit.inline_table(), True
        )
        # What runs must be what the form shows, so a layout that tomlkit mistakes is written afresh.
        if tomllib.loads(changed := document.as_string()) == wanted:
            return with_comments_of(text, changed)
    return with_comments_of(text, tomli_w.dumps(wanted))
