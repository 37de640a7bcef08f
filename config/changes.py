"""Changing a test that has begun: what may change, and how a change is typed and shown."""

import contextlib
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import tomli_w
from pydantic.fields import FieldInfo

from ..analysis.base import InputError
from .procedure import Step, key_of
from .programme import ALTERNATIVES
from .quoting import quoting
from .schema import NUMBERED, Notation, choice_key, parse_toml, parts_of, refuse, toml_values
from .specimen import Limits
from .steps import typed_steps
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
    models: list[Any] = [METHODS.get(choice_key(method))]
    info = None
    for part in (part for part in dotted.split(".") if not part.isdecimal()):
        if not (info := getattr(next(iter(models), None), "model_fields", {}).get(part)):
            return None
        models = [each for each in parts_of(info.annotation) if hasattr(each, "model_fields")]
    return info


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


def _table_of(data: dict[str, Any], dotted: str) -> tuple[dict[str, Any], str]:
    """The table that holds a key, and the key's own name. The number after a list's last step adds a step."""
    *names, key = dotted.split(".")
    table: Any = data
    for name in names:
        if isinstance(table, list) and name.isdecimal() and 0 < int(name) <= len(table) + 1:
            table.extend([{}] * (int(name) > len(table)))
            table = table[int(name) - 1]
        elif isinstance(table, list):
            raise InputError(f'"{dotted}" names no step. Give its number, from 1 to {len(table)}.')
        elif isinstance(table, dict):
            table = table.setdefault(name, [] if name == NUMBERED else {})
    if not (names and key and isinstance(table, dict)):
        raise InputError(
            f'"{dotted}" is no key that can be changed. Write it like stop.max_cycles or loading.steps.2.max_load.'
        )
    return table, key


def with_settings(text: str, settings: dict[str, str]) -> str:
    """A test file with these keys changed. An empty value takes a key out."""
    data = parse_toml(text, "the test")
    for dotted, typed in settings.items():
        table, key = _table_of(data, dotted)
        in_a_step = NUMBERED in dotted.split(".")
        alternatives = ALTERNATIVES if in_a_step else [PACE] if dotted.startswith("loading.") else []
        for old in next((keys for keys in alternatives if key in keys and key != "max_K"), (key,)):
            table.pop(old, None)
        if typed.strip():
            table[key] = _typed_value(" ".join(typed.split()), key_notation(data.get("method"), dotted))
    return tomli_w.dumps(data)


def typed_keys(text: str) -> dict[str, Any]:
    data = parse_toml(text, "the test")
    tables = {name: table for name, table in data.items() if isinstance(table, dict)}
    found = {f"{name}.{key}": value for name, table in tables.items() for key, value in table.items()}
    for place, step in typed_steps(found.pop("loading.steps", None)):
        until = step.get("until")
        own = {key: value for key, value in step.items() if key not in ("steps", "until")}
        own |= {f"until.{key}": value for key, value in until.items()} if isinstance(until, dict) else {}
        found |= {f"{key_of(place)}.{key}": value for key, value in own.items()}
    return found


def differences(before: str, after: str) -> list[Difference]:
    old, new = typed_keys(before), typed_keys(after)
    return [
        Difference(key, value_words(old.get(key)), value_words(new.get(key)))
        for key in old | new
        if old.get(key) != new.get(key)
    ]


def _fixed_part(test: Test, name: str) -> Any:
    table: Any = getattr(test, name, None)
    if name == "loading" and table and test.procedure.source != "programme":
        free = ("steps",) if test.procedure.written else PACE
        return {key: value for key, value in table if key not in free}
    return table


def _what_it_does(step: Step) -> tuple[Any, ...]:
    """All but when it begins and ends."""
    loading = getattr(step.test, "loading", None)
    own = step.kind, step.name, step.number, step.mode, step.level, step.seconds, step.marker, step.put_in
    return *own, loading and dict(loading)


def require_same_steps(original: Test, changed: Test, source: str, begun: Collection[str]) -> None:
    """Of a step that has begun, and of a spectrum, only the end may change. `begun` are the keys of those steps."""
    before, after = (
        {step.key: step for step in test.procedure.whole.all_steps()} for test in (original, changed)
    )
    spectra = {step.key for test in (original, changed) for step in test.spectrum_steps}
    for key in sorted({*begun, *spectra} if original.procedure.written else ()):
        old, new = before.get(key), after.get(key)
        if (old and _what_it_does(old)) == (new and _what_it_does(new)):
            continue
        name = next(step.name for step in (old, new) if step)
        why = "has begun" if key in begun else "plays a spectrum, which the record has kept since the start"
        raise InputError(
            f'{source}: step "{name}" {why}. So it has to keep its place and its keys, apart from until and every.'
        )
    over = original.procedure.steps_over(begun)
    for key, old in before.items():
        when = [(step.until, step.every, step.repeat) for step in (old, after.get(key, old))]
        if when[0] != when[1] and old in over:
            raise InputError(
                f'{source}: step "{old.name}" is over, so its end cannot change. Add a further step.'
            )


def require_same_test(
    original: Test, changed: Test, source: str, on_rig: bool, begun: Collection[str] = ()
) -> None:
    """Refuse what would make it another test."""
    for name, _ in original:
        free = name in CHANGEABLE or (name == "simulation" and on_rig)
        if not free and _fixed_part(original, name) != _fixed_part(changed, name):
            raise InputError(
                f"{source}: [{name}] differs, and that would make it another test. Put it back. Only the stops, "
                "the limits, the later steps and the frequency of a constant wave may change."
            )
    require_same_steps(original, changed, source, begun)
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
