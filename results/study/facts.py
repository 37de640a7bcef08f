"""The facts that a person can state about a specimen: their keys, how each is typed, and what they add up to."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal

from ...analysis.base import InputError
from ...config import schema, units
from ...config.numbers import read_number, split_number
from ...config.specimen import DIMENSIONS
from ...daq.record.entries import INVALID, LEFT_OUT, LOCATION, LONGEST_TEXT, Changes, Facts, value_of
from ...daq.record.examinations import Examination
from ..options import OPTIONS
from ..typed_options import READERS, checked, chosen, read_options

NAME, AREA, CONTROL = "name", "specimen.area", "loading.control"
READING = "reading."
"""Begins the keys that say how a laboratory's file is read. They hold for all the specimens in it."""
READ_AS = READING + "as"
"""A file may be known as a `table` of specimens, or as a `summary` that only describes those of other files."""
LONGEST_KEY = 80

Tag = str | int | float


@dataclass(frozen=True)
class Fact:
    key: str
    label: str
    read: Callable[[str], Any]
    unit: str = ""
    """In which it is stored and shown."""
    tag: str | None = None
    """For a column of the table: its key among a result's `tags`."""
    kind: Literal["column", "correction", "reading"] = "column"
    scale: float = 1.0
    """What one of `unit` is in the internal unit."""

    def stored(self, text: str) -> str:
        """What was understood, in a form that has one reading."""
        value = self.read(text)
        return value if isinstance(value, str) else f"{value / self.scale:.9g} {self.unit}".strip()


def _text(text: str) -> str:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"it has over {LONGEST_TEXT:,} characters. Shorten it.")
    return " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text).split())


def _name(text: str) -> str:
    return checked(schema.Name, _text(text))


def _column(key: str, read: Callable[[str], Any] = _name, unit: str = "", tag: str = "") -> Fact:
    return Fact(key, key.replace("_", " ").capitalize(), read, unit, tag or key)


def _correction(key: str, read: Callable[[str], Any], unit: str = "", scale: float = 1.0) -> Fact:
    name = key.partition(".")[2].replace("_", " ")
    return Fact(key, name[0].upper() + name[1:], read, unit, kind="correction", scale=scale)


def _reading(name: str, text: str) -> str:
    if name != "test":  # which is found from its folder, when the file is read
        read_options({name: text})
    return text


COLUMNS = [
    _column("material"),
    _column("heat"),
    _column("temperature", lambda text: round(units.temperature(text), 3), "°C", "temperature_C"),
    _column("environment"),
    _column("orientation"),
    _column("load_ratio", READERS["load ratio"]),
    _column(
        "frequency", partial(checked, Annotated[float, schema.measured("frequency")]), "Hz", "frequency_Hz"
    ),
]
"""Those that every table has."""
SECTION = ("diameter", "outer_diameter", "inner_diameter", "wall_thickness", "width", "thickness")
SHAPES = tuple(shape for shape in DIMENSIONS if shape != "custom")
"""A geometry of one's own is a table of numbers, which needs a test file."""
_LENGTHS = (*SECTION, "net_thickness", "span", "notch_length", "notch_height")
_PER_LOAD = Annotated[float, schema.measured("stress per load")]
CORRECTIONS = [
    _correction("specimen.shape", partial(chosen, choices=SHAPES)),
    *(_correction(f"specimen.{key}", READERS["length"], "mm") for key in _LENGTHS),
    _correction(AREA, READERS["area"], "mm^2"),
    _correction("specimen.modulus", READERS["modulus"], "GPa", 1000),
    *(_correction(f"specimen.{key}_strength", READERS["stress"], "MPa") for key in ("yield", "tensile")),
    _correction("specimen.hot_spot_factor", partial(checked, _PER_LOAD), "MPa/kN", 0.001),
    *(_correction(f"reduction.{key}_length", READERS["length"], "mm") for key in ("initial", "final")),
    *(_correction(f"loading.{key}", READERS["load"], "kN", 1000) for key in ("max_load", "load_range")),
    _correction("loading.ratio", read_number),
    _correction(CONTROL, partial(chosen, choices=OPTIONS["control"].choices)),
]
"""Those that results depend on. Their keys are the test file's."""
_READINGS = [
    Fact(READ_AS, "Read as", partial(chosen, choices=("table", "summary")), kind="reading"),
    *(
        Fact(READING + name, name.replace("_", " ").capitalize(), partial(_reading, name), kind="reading")
        for name, option in OPTIONS.items()
        if option.part == "lab"
    ),
]
FACTS = {
    fact.key: fact
    for fact in (
        Fact(NAME, "Name", _name),
        Fact(LEFT_OUT, "Left out", _text),
        *COLUMNS,
        *CORRECTIONS,
        *_READINGS,
    )
}
_OTHER_NAMES = {
    NAME: ("specimen", "specimen.id"),
    LEFT_OUT: ("leftout", "leave_out"),
    "load_ratio": ("r", "ratio"),
    "frequency": ("loading.frequency",),
    **{key: (f"specimen.{key}",) for key in ("material", "heat", "orientation")},
    **{key: (f"conditions.{key}",) for key in ("temperature", "environment")},
}
_EITHER_OR = (
    ("specimen.diameter", "specimen.outer_diameter"),
    ("specimen.inner_diameter", "specimen.wall_thickness"),
    ("loading.max_load", "loading.load_range"),
)
OF_THE_SECTION = {AREA, "specimen.shape", *(f"specimen.{key}" for key in SECTION)}
_WORKED_OUT = ("id", "file", "outcome", "cycles_to_failure", "life", "last_cycle", "tags")
"""Columns that come from the data."""


def plain_key(key: str) -> str:
    return re.sub(r"[\s_-]+", "_", key.strip().casefold())


_KNOWN = {
    plain_key(name): fact
    for fact in FACTS.values()
    for name in (fact.key, fact.tag or fact.key, *_OTHER_NAMES.get(fact.key, ()))
}
_BY_LAST_WORD = {fact.key.partition(".")[2]: fact for fact in reversed([*CORRECTIONS, *_READINGS[1:]])}


def known_fact(key: str) -> Fact | None:
    return _KNOWN.get(plain_key(key))


def fact_named(key: str) -> Fact:
    """One of ours, however it is spelt, or else a column of the user's own."""
    key = _text(key)
    if fact := known_fact(key):
        return fact
    if plain_key(key) in _WORKED_OUT:
        raise InputError(f'"{key}" comes from the data, so it cannot be set. Give your column another name.')
    if meant := _BY_LAST_WORD.get(plain_key(key)):
        raise InputError(
            f'Results depend on the {key}, so it has to be corrected, as "{meant.key}" (`beachmark correct`).'
        )
    if re.fullmatch(
        r"(specimen|conditions|loading|reduction|reading|examination|stop|limits)\.\w+", key.lower()
    ):
        close = difflib.get_close_matches(key, FACTS, 1, cutoff=0.8)
        hint = (
            f'Did you mean "{close[0]}"?' if close else "The manual's page on specimens lists those that can."
        )
        raise InputError(f'"{key}" cannot be corrected. {hint}')
    if not 0 < len(key) <= LONGEST_KEY:
        raise InputError(f"A column needs a name of at most {LONGEST_KEY} characters.")
    return own_column(key)


def own_column(key: str) -> Fact:
    return Fact(key, key, _text, tag=key)


def read_changes(
    typed: Iterable[tuple[str, str | None]], *, in_its_unit: bool = False
) -> dict[str, str | None]:
    """As they will be stored. With `in_its_unit`, a bare number is in the unit that its column's heading names."""
    changes: dict[str, str | None] = {}
    for key, text in typed:
        fact, text = fact_named(key), (text or "").strip()
        if plain_key(fact.key) in map(plain_key, changes):
            raise InputError(f'"{key}" is given twice. Give it once.')
        if in_its_unit and fact.unit and text and split_number(text) == (text, ""):
            text = f"{text} {fact.unit}"
        try:
            changes[fact.key] = (fact.stored(text) or None) if text else None
        except InputError as error:
            raise InputError(f"{fact.label}: {error}") from None
    if changes.get(LEFT_OUT, "") is None:  # whatever left it out, this puts it back
        changes[INVALID] = None
    return changes


def rivals_of(key: str) -> set[str]:
    """The keys that say the same thing in another way, with this one."""
    return next((set(pair) for pair in _EITHER_OR if key in pair), {key})


def is_correction(key: str) -> bool:
    return key in FACTS and FACTS[key].kind == "correction"


def corrections_in(facts: Facts) -> dict[str, str]:
    """Those in force, the earliest first. Of two that say the same thing, that is the later."""
    found: dict[str, str] = {}
    for key, said in sorted(facts.items(), key=lambda pair: pair[1].order):
        if said.value and is_correction(key):
            found = {own: value for own, value in found.items() if own not in rivals_of(key)} | {
                key: said.value
            }
    return found


def is_about_the_file(changes: Changes) -> bool:
    return any(key.startswith(READING) for key in changes)


def left_out(facts: Facts, seen: Examination | None) -> str | None:
    """Why no fit takes the specimen. This alone decides that, whoever said it and wherever."""
    if reason := value_of(facts, LEFT_OUT):
        return reason.rstrip(". ")
    if reason := value_of(facts, INVALID):
        return f"{facts[INVALID].entry.by} declared the test invalid: {reason.rstrip('.')}"
    if seen and seen.location == "grip":
        put_back_since = LEFT_OUT in facts and facts[LEFT_OUT].order > facts[LOCATION].order
        return (
            None if put_back_since else f"it {'broke' if seen.found == 'broken' else 'cracked'} in the grip"
        )
    return None


@dataclass(frozen=True)
class Value:
    """A cell of the table."""

    value: Tag
    source: str
    """Where it was stated, in words."""


def _column_of(key: str) -> str:
    """The same for all spellings of one column."""
    fact = known_fact(key)
    return fact.key if fact else plain_key(key)


def tags_of(stated: Mapping[str, Value], facts: Facts) -> dict[str, Value]:
    """What was stated with the data, as the entries have changed it."""
    tags = dict(stated)
    for key, said in sorted(facts.items(), key=lambda pair: pair[1].order):
        fact = FACTS.get(key) or own_column(key)
        if not fact.tag or key.startswith("examination."):
            continue
        tags = {name: each for name, each in tags.items() if _column_of(name) != _column_of(key)}
        if said.value is not None:
            tags[fact.tag] = Value(fact.read(said.value), f"an entry by {said.entry.by or 'somebody'}")
    return tags


def tag_named(tags: Mapping[str, Tag], name: str) -> Tag | None:
    """A tag by any spelling of its column. Its very name comes first."""
    same = [key for key in tags if key.lower() == name.lower()]
    same += [key for key in tags if _column_of(key) == _column_of(name)]
    return tags[same[0]] if same else None


def same_column(one: str, other: str) -> bool:
    return _column_of(one) == _column_of(other)


def tag_words(value: Tag) -> str:
    return f"{value:zg}" if isinstance(value, float) else str(value)
