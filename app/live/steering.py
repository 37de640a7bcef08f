"""Changing a running test: the values in force, and the checks of a change before it is handed to the runner."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from ...analysis.base import InputError
from ...config.changes import (
    PACE,
    differences,
    key_notation,
    require_same_test,
    require_within_rig,
    typed_keys,
    value_words,
    with_settings,
)
from ...config.rig import Rig
from ...config.schema import Notation
from ...config.testfile import Test, parse_changed_test
from ...control.inbox import Change
from ...control.monitor import Monitor
from ...daq.record.store import read_record

_LABELS = {"max_cycles": "Run-out (cycles)"}
_NOT_OFFERED = ("steps.", "name", "kind", "control", "marker")
MOST_STEP_SETTINGS = 60
"""More would bury the page. The others can be changed by their keys, or with the whole file."""


@dataclass(frozen=True)
class Setting:
    key: str
    label: str
    value: str
    """As it was typed, or empty."""
    usual: str = ""
    notation: Notation | None = None


def _step_settings(test: Test, typed: dict[str, str], begun: Collection[str]) -> list[Setting]:
    """The typed values of the steps that have not begun, and the ends of all steps that can still run."""
    found: list[Setting] = []
    over = test.procedure.steps_over(begun)
    for step in test.procedure.whole.all_steps():
        if len(found) >= MOST_STEP_SETTINGS or step in over:
            continue
        own = {key.removeprefix(f"{step.key}."): key for key in typed if key.startswith(f"{step.key}.")}
        for name, key in own.items():
            says_when = name.startswith(("until.", "every", "repeat"))
            if (says_when or not (step.key in begun or step.is_spectrum)) and not name.startswith(
                _NOT_OFFERED
            ):
                label = f"{step.name}: {name.replace('_', ' ').replace('.', ' ')}"
                found.append(Setting(key, label, typed[key], "", key_notation(test.method, key)))
    return found[:MOST_STEP_SETTINGS]


def settings_of(test: Test, text: str, begun: Collection[str] = ()) -> list[Setting]:
    """All that may be changed. `begun` are the keys of the steps that have."""
    typed = {key: value_words(value) for key, value in typed_keys(text).items()}
    keys = [f"stop.{key}" for key, _ in test.stop] if test.hertz else []
    keys += [f"limits.{name}" for name, pair in test.limits if pair or name in test.channels]
    if test.hertz and test.procedure.source == "level":
        keys.append(next((key for name in PACE if (key := f"loading.{name}") in typed), "loading.frequency"))
    found = []
    for key in sorted(keys, key=lambda key: key != "stop.max_cycles"):
        table, _, name = key.partition(".")
        label = _LABELS.get(name) or name.replace("_", " ").capitalize() + " limits" * (table == "limits")
        default = getattr(getattr(test, table), name)
        usual = value_words(default) if isinstance(default, int | str) else ""
        usual = "lower to upper" if table == "limits" else usual
        found.append(Setting(key, label, typed.get(key, ""), usual, key_notation(test.method, key)))
    return found + (_step_settings(test, typed, begun) if test.procedure.written else [])


@dataclass(frozen=True)
class Steering:
    monitor: Monitor
    record: Path
    rig: Rig | None = None

    def prepare(self, asked: dict[str, str] | str, by: str) -> Change:
        """From changed keys, or from the text of a whole test file. It may read the record, and so take a while."""
        running, text = self.monitor.test, self.monitor.test_file
        if not running or not text:
            raise InputError("The test has not begun yet.")
        new_text = asked if isinstance(asked, str) else with_settings(text, asked)
        test = parse_changed_test(new_text, "the changed test")
        test = test.with_spectra(running.spectra).with_open_end(running.open_ended)
        require_same_test(running, test, "The changed test", self.rig is not None, self.monitor.status.begun)
        require_within_rig(running.limits, test.limits, self.rig and self.rig.limits)
        if not (found := differences(text, new_text)):
            raise InputError("These are the values that are in force.")
        if test.stop != running.stop:
            self._check_stop(running, test)
        if self.monitor.require_possible:
            self.monitor.require_possible(test)
        if missing := set(test.limits.within()) - set(running.limits.within()) - self.monitor.channels:
            raise InputError(
                f"The test does not measure the {missing.pop()}, so it can have no limits on it."
            )
        rules = [each for each in found if each.key.startswith(("stop.", "initiation."))]
        new_rule = any(each.key != "stop.max_cycles" for each in rules)
        return Change(test, new_text, found, by, read_record(self.record).cycles if new_rule else None)

    def _check_stop(self, running: Test, test: Test) -> None:
        if not test.hertz:
            raise InputError(
                "A pull's end cannot change while it runs. Stop it, and resume it with the new one."
            )
        most = getattr(test.stop, "max_cycles", 0)
        if most != getattr(running.stop, "max_cycles", 0) and most <= self.monitor.count:
            raise InputError(
                f"The test has had {self.monitor.count:,} cycles already. To end it now, stop it."
            )
