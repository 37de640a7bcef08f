"""Campaign files: a test, and the rule that chooses each specimen's level."""

import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import Field

from ..analysis.base import InputError
from .numbers import AmbiguousNumber
from .resolving import LEVEL_KEYS
from .schema import (
    Count,
    Fraction,
    Notation,
    Problem,
    Section,
    choice_key,
    lookup,
    one_of,
    parse_toml,
    read_text,
    refuse,
    validate,
)
from .steps import typed_steps
from .testfile import METHODS, Test, build_test
from .units import KINDS, quantity, unit_in

LEVELS = {
    "strain_range": "strain",
    "strain_amplitude": "strain",
    "max_stress": "stress",
    "stress_range": "stress",
    "stress_amplitude": "stress",
    "max_load": "load",
    "load_range": "load",
    "delta_K": "stress intensity",
}
_UNITS = {"strain": "%", "stress": "MPa", "load": "kN", "stress intensity": "MPa*m^0.5"}
_NEEDS = {
    "levels": ("levels",),
    "step-down": ("static_strength",),
    "staircase": ("start", "step", "specimens"),
}
_MAY_HAVE = {"levels": ("repeats",), "step-down": ("first", "step"), "staircase": ()}
_Level = Annotated[Any, Notation.QUANTITY]
"""Its kind of unit is known only once the test is."""


class CampaignFile(Section):
    kind: Literal["levels", "step-down", "staircase"]
    """A list of levels; steps down to the first run-out; or a staircase about the fatigue limit."""
    test: Any
    """The test file that each specimen follows."""
    vary: str | None = None
    """The key of [loading] that the levels set; by default the test's own."""
    levels: Annotated[list[Any], Field(min_length=1, max_length=1000)] | None = None
    """For a list: each with its unit, like 420 MPa, 340 MPa."""
    repeats: Annotated[Count, Field(le=100)] = 1
    """For a list: specimens at each level."""
    static_strength: _Level = None
    """For a step-down: with its unit, like 35 kN."""
    first: Fraction = 0.9
    """For a step-down: the first level, as a share of the static strength."""
    start: _Level = None
    """For a staircase: the first level, with its unit."""
    step: _Level = None
    """For a staircase, with its unit. For a step-down, a share of the strength (10 %)."""
    specimens: Annotated[Count, Field(le=1000)] | None = None
    """For a staircase: how many."""


@dataclass(frozen=True)
class Campaign:
    """Levels are in the internal unit of the key that is varied."""

    kind: str
    test: dict[str, Any]
    key: str
    levels: list[float]
    """All of them for a list; else the first."""
    step: float
    specimens: int
    folder: Path = Path()
    """Where the test's spectrum is looked for."""
    unit: str = ""
    """The one in which the first level was written."""
    repeats: int = 1

    @property
    def name(self) -> str:
        """A specimen's name is this and its number."""
        return str(self.test["specimen"]["id"])

    @property
    def quantity(self) -> str:
        return LEVELS[self.key]

    def includes(self, test: Test) -> bool:
        """Whether a record's test could be one of this campaign's."""
        return type(test) is METHODS[choice_key(self.test["method"])] and bool(
            getattr(test.loading, self.key, None)
        )

    def level_text(self, level: float) -> str:
        unit = self.unit or _UNITS[self.quantity]
        return f"{level / quantity(f'1 {unit}', self.quantity):.10g} {unit}"

    def rounded(self, level: float) -> float:
        """To three digits of the file's unit."""
        number, unit = self.level_text(level).split(" ", 1)
        return quantity(f"{float(number):.3g} {unit}", self.quantity)

    def test_text(self, number: int, level: float) -> str:
        data = copy.deepcopy(self.test)
        others = {key: value for key, value in data.get("loading", {}).items() if key not in LEVELS}
        data["loading"] = {self.key: self.level_text(level)} | others
        if isinstance(data.get("specimen"), dict) and "id" in data["specimen"]:
            data["specimen"]["id"] = f"{data['specimen']['id']}-{number}"
        return tomli_w.dumps(data)


def _varied_key(file: CampaignFile, test: dict[str, Any], example: Any) -> str:
    """The key named, else the test's own level if the units fit, else the usual one for those units."""
    if file.vary:
        if (key := file.vary.removeprefix("loading.")) not in LEVELS:
            raise InputError(f'"{file.vary}" cannot be varied. Choose one of: {", ".join(LEVELS)}.')
        return key
    own = [key for key in LEVELS if lookup(test, f"loading.{key}") and file.kind != "step-down"]
    for key in (*own, *LEVELS):
        try:
            quantity(example, LEVELS[key])
        except AmbiguousNumber:
            return key  # reading the levels asks about it, at their own key
        except InputError:
            continue
        return key
    examples = ", ".join(f'"{KINDS[kind][1]}"' for kind in _UNITS)
    raise InputError(f"{example!r} is no level. Write it with its unit, like {examples}.")


def _key_problems(data: dict[str, Any]) -> list[Problem]:
    needed = _NEEDS.get(choice_key(data.get("kind")), ())
    return [problem for key in needed for problem in one_of(data, key)]


def unused_keys(data: dict[str, Any]) -> list[Problem]:
    """Keys of another kind of campaign. A file may keep them, to change its kind later."""
    if (kind := choice_key(data.get("kind"))) not in _NEEDS:
        return []
    of_any_kind = {key for keys in (*_NEEDS.values(), *_MAY_HAVE.values()) for key in keys}
    unused = of_any_kind - {*_NEEDS[kind], *_MAY_HAVE[kind]}
    return [(key, f'This has no effect while the kind is "{kind}".') for key in data if key in unused]


def load_campaign(path: str | Path) -> Campaign:
    """Read a campaign file, and check the test at each level that is known in advance."""
    return parse_campaign(read_text(Path(path)), Path(path))


def parse_campaign(text: str, path: Path) -> Campaign:
    """`path` is where the file is or will be, since it may name a test file beside it."""
    data = parse_toml(text, str(path), "campaign")
    file = validate(CampaignFile, data, str(path), text, _key_problems(data))
    test, source, folder = file.test, f"{path}, [test]", path.parent
    if not isinstance(test, dict):
        source = str(path.parent / str(test))
        test, folder = parse_toml(read_text(Path(source)), source), Path(source).parent
    if lookup(test, "loading.blocks"):
        raise InputError(
            f"{path}: a campaign sets one level, and cannot scale blocks. Run each test file by itself."
        )
    if any(LEVEL_KEYS & step.keys() for _, step in typed_steps(lookup(test, "loading.steps"))):
        raise InputError(
            f"{path}: a campaign sets one level, and cannot scale steps that have levels of their own. "
            "Run each test file by itself."
        )
    given = {"levels": file.levels, "step-down": [file.static_strength], "staircase": [file.start]}[
        file.kind
    ] or []
    level_key = _NEEDS[file.kind][0]
    at_fault = "vary" if file.vary else level_key
    try:
        key = _varied_key(file, test, given[0])
        at_fault = level_key
        levels, step = [quantity(level, LEVELS[key]) for level in given], 0.0
        at_fault = level_key if file.kind == "levels" or min(levels) <= 0 else "step"
        if file.kind == "step-down":
            step, levels = levels[0] * quantity(file.step or "10 %", "fraction"), [levels[0] * file.first]
        elif file.kind == "staircase":
            step = quantity(file.step, LEVELS[key])
        if min(levels) <= 0 or (file.kind != "levels" and not 0 < step < levels[0]):
            raise InputError("The levels must be above zero, and the step between zero and the first level.")
    except InputError as error:
        refuse(str(path), text, [(at_fault, str(error))])
        raise
    if file.kind == "levels":
        levels = [level for level in levels for _ in range(file.repeats)]
    campaign = Campaign(
        file.kind,
        test,
        key,
        levels,
        step,
        len(levels) if file.kind == "levels" else file.specimens or 1000,
        folder,
        unit_in(given[0]),
        file.repeats if file.kind == "levels" else 1,
    )
    for level in set(levels):
        build_test(
            parse_toml(campaign.test_text(1, level), source), f"{source} at {campaign.level_text(level)}"
        )
    return campaign
