"""Changing a test that has begun: what may change, and how a change is typed and shown."""

import contextlib
import tomllib
from dataclasses import dataclass
from typing import Any

import tomli_w
from pydantic.fields import FieldInfo

from ..analysis.base import InputError
from .quoting import quoting
from .schema import Notation, bare_type, choice_key, parse_toml, refuse, toml_values
from .specimen import Limits
from .testfile import METHODS, Test, limit_problems
from .typed_values import file_value, notation_of

CHANGEABLE = {"stop", "limits", "initiation", "reduction", "job"}
PACE = ("frequency", "strain_rate")
"""The two keys of [loading] that say the same thing, and the only ones in it that may change."""
UNSET = "not set"


@dataclass(frozen=True)
class Difference:
    key: str
    before: str
    after: str

    def __str__(self) -> str:
        return f"{self.key} from {self.before} to {self.after}"


def _key_info(method: Any, dotted: str) -> FieldInfo | None:
    """None for a key that the method does not have."""
    table, _, key = dotted.partition(".")
    model = METHODS.get(choice_key(method))
    section = (
        bare_type(model.model_fields[table].annotation) if model and table in model.model_fields else None
    )
    return getattr(section, "model_fields", {}).get(key)


def key_notation(method: Any, dotted: str) -> Notation | None:
    info = _key_info(method, dotted)
    return notation_of(info) if info else None


def _typed_value(text: str, notation: Notation | None) -> Any:
    """A value as a person types it: 2 000 000, 70 %, or -5 kN to 40 kN. It may also be typed as in the file."""
    if notation:
        return file_value(text if notation is Notation.RANGE else text.strip("\"'"), notation)
    with contextlib.suppress(tomllib.TOMLDecodeError, RecursionError):
        if not isinstance(value := toml_values(f"value = {text}")["value"], float):  # order 12.10 is not 12.1
            return value
    return text


def value_words(value: Any) -> str:
    if isinstance(value, list):
        return " to ".join(map(value_words, value))
    return UNSET if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def parse_settings(given: list[str]) -> dict[str, str]:
    if wrong := [setting for setting in given if "=" not in setting]:
        raise InputError(f'"{wrong[0]}" is no setting. Write it like stop.max_cycles=2000000.')
    return {key.strip(): value for key, _, value in (setting.partition("=") for setting in given)}


def with_settings(text: str, settings: dict[str, str]) -> str:
    """A test file with these keys changed. An empty value takes a key out."""
    data = parse_toml(text, "the test")
    for dotted, typed in settings.items():
        name, _, key = dotted.partition(".")
        if not key or not isinstance(table := data.setdefault(name, {}), dict):
            raise InputError(f'"{dotted}" is no key that can be changed. Write it like stop.max_cycles.')
        for old in PACE if name == "loading" and key in PACE else (key,):
            table.pop(old, None)
        if typed.strip():
            table[key] = _typed_value(" ".join(typed.split()), key_notation(data.get("method"), dotted))
    return tomli_w.dumps(data)


def typed_keys(text: str) -> dict[str, Any]:
    data = parse_toml(text, "the test")
    tables = {name: table for name, table in data.items() if isinstance(table, dict)}
    return {f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()}


def differences(before: str, after: str) -> list[Difference]:
    old, new = typed_keys(before), typed_keys(after)
    return [
        Difference(key, value_words(old.get(key)), value_words(new.get(key)))
        for key in old | new
        if old.get(key) != new.get(key)
    ]


def _fixed_part(test: Test, name: str) -> Any:
    table: Any = getattr(test, name, None)
    if name == "loading" and table and not test.programme and test.stages:
        return {key: value for key, value in table if key not in PACE}
    return table


def require_same_test(original: Test, changed: Test, source: str, on_rig: bool) -> None:
    """Refuse what would make it another test."""
    for name, _ in original:
        free = name in CHANGEABLE or (name == "simulation" and on_rig)
        if not free and _fixed_part(original, name) != _fixed_part(changed, name):
            raise InputError(
                f"{source}: [{name}] differs, and that would make it another test. Put it back. Only the stops, "
                "the limits and the frequency of a constant wave may change."
            )
    refuse(source, "", limit_problems(changed))


def require_within_rig(original: Limits, changed: Limits, rig: Limits | None) -> None:
    """Of the limits that are changed. Where one is left wider or left out, the rig's own holds."""
    outer = rig.within() if rig else {}
    for name, (low, high) in changed.within().items():
        least, most = outer.get(name, (low, high))
        if (low < least or high > most) and (low, high) != original.within().get(name):
            unit = quoting(name, most)
            raise InputError(
                f"limits.{name} would lie beyond the rig's own limits, {unit.text(least)} to {unit.text(most)}. "
                "Keep it within them."
            )
