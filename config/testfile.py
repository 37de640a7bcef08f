"""Reading a test file of any method."""

import contextvars
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..analysis.base import InputError
from .beyond_limits import limit_problems
from .growth import CrackTest, ThresholdTest
from .lcf import LcfTest
from .quoting import quote_as_changed
from .schema import Problem, Refused, choose, parse_toml, read_text, validate
from .sn import SnTest
from .step_key_problems import key_problems
from .step_problems import value_problems
from .tensile import TensileTest

Test = LcfTest | SnTest | CrackTest | TensileTest
METHODS: dict[str, type[Test]] = {
    "lcf": LcfTest,
    "sn": SnTest,
    "growth": CrackTest,
    "threshold": ThresholdTest,
    "tensile": TensileTest,
}

_OTHER_FILES = {
    "controller": "a rig file. Give a test file here, and the rig file as the rig (--rig)",
    "test": "a campaign file. Run it as a campaign (`beachmark campaign`)",
    "kind": "a prediction file. Use it for a prediction (`beachmark predict`)",
}
_IN_WHICH_STEP = re.compile(r'^in (step ".*?"|this step), ')
_COUNT_WITH_ZEROS = re.compile(
    r"""(?P<key>\b(?:(?:max_|stable_)?cycles?|switch_to_load_at|first_reading|inspect_every)["']?\s*=\s*)"""
    r"""(?P<quote>["']?)\+?(?P<count>[1-9]\d{0,2})\.000(?P=quote)(?![\d_eE])"""
)


def as_it_ran(stored: str) -> str:
    """A record's test file. Earlier releases took a count of 500.000 as 500, and such a record must still open."""
    return _COUNT_WITH_ZEROS.sub(r"\g<key>\g<count>", stored)


def _quoted(text: str, find: Callable[[], list[Problem]]) -> list[Problem]:
    """The problems, in the units that the file was written in."""

    def quoted() -> list[Problem]:
        quote_as_changed(text)
        return find()

    return find() and contextvars.copy_context().run(quoted)


def build_test(
    data: dict[str, Any],
    source: str,
    text: str = "",
    *,
    to_run: bool = True,
    settled: bool = False,
    open_ended: bool = False,
) -> Test:
    if "method" not in data and (other := next((_OTHER_FILES[k] for k in _OTHER_FILES if k in data), None)):
        raise InputError(f"{source}: has no method, and looks like {other}.")
    model = METHODS[choose(data, "method", list(METHODS), source, text)]

    def check(test: Test) -> list[Problem]:
        if (test := test.with_open_end(open_ended)).procedure.written:
            found = test.problems() + _quoted(text, lambda: value_problems(test, settled or not to_run))
        else:
            found = [problem for level in test.levels for problem in level.problems()]
        return found or (_quoted(text, lambda: limit_problems(test, settled=settled)) if to_run else [])

    problems = model.key_problems(data, to_run) or key_problems(model, data, to_run)
    return validate(model, data, source, text, problems, check).with_open_end(open_ended)


def parse_test(text: str, source: str = "test file", *, to_run: bool = True) -> Test:
    """Check the text of a test file. Without `to_run`, it may leave out what only running needs."""
    return build_test(parse_toml(text, source), source, text, to_run=to_run)


def parse_changed_test(text: str, source: str = "test file") -> Test:
    """Of a test that has begun. Its level and its specimen are settled, so they are not suspected of a slip."""
    return build_test(parse_toml(text, source), source, text, settled=True)


def parse_chosen_step(text: str, keys: dict[str, Any]) -> Test:
    """The test of this file, with one step that a function has chosen in place of the file's own."""
    if unsuited := sorted(keys.keys() & {"steps", "every", "spectrum"}):
        raise InputError(f'It has "{unsuited[0]}", which only a step in the test file can have.')
    data = parse_toml(text, "the test")
    data["loading"] = data.get("loading", {}) | {"steps": [keys]}
    try:
        return build_test(data, "", settled=True, open_ended=True)
    except Refused as error:
        own = (
            f"{key.removeprefix('loading.steps.1').strip('.') or 'In it'}: {_IN_WHICH_STEP.sub('', why)}"
            for key, why in error.problems
        )
        raise InputError(" ".join(own)) from None


def load_test(path: str | Path, *, to_run: bool = True) -> Test:
    """Read and check a test file."""
    return parse_test(read_text(Path(path)), str(path), to_run=to_run)
