"""Changing a test that has begun: what may change, and how a change is typed and shown."""

import contextlib
import re
import tomllib
from dataclasses import dataclass
from typing import Any

import tomli_w

from ..analysis.base import InputError
from .quoting import quoting
from .schema import parse_toml, refuse
from .specimen import Limits
from .testfile import Test, limit_problems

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


def with_point(text: str) -> str:
    """A number that was typed with a decimal comma. 1,000 could be either, and is left for the reader to refuse."""
    return re.sub(r"^([-+−]?(?:0|\d{4,}|\d+(?=,(?:\d{1,2}|\d{4,})(?!\d)))),(\d+)(?![\d,.])", r"\1.\2", text)


def typed_value(text: str) -> Any:
    """A value as a person types it: 2000000, 70 %, or -5 kN to 40 kN."""
    if re.fullmatch(r"\d{1,3}( \d{3})+", text):
        return int(text.replace(" ", ""))
    with contextlib.suppress(tomllib.TOMLDecodeError, RecursionError):
        return tomllib.loads(f"value = {with_point(text)}")["value"]
    return [with_point(end.strip()) for end in text.split(" to ")] if " to " in text else with_point(text)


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
            table[key] = typed_value(" ".join(typed.split()))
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
