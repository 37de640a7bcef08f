"""Every field of every settings form, found by walking the forms themselves."""

import re
from functools import cache, partial
from itertools import pairwise
from typing import Annotated

import pytest
from beachmark.app.runs.starters import template
from beachmark.app.workbench.setup.editing import edited, values_of
from beachmark.app.workbench.setup.forms import form_of
from beachmark.app.workbench.setup.kinds import KINDS
from beachmark.config.campaign import parse_campaign, unused_keys
from beachmark.config.job import parse_job
from beachmark.config.prediction import cases_in
from beachmark.config.rig import parse_rig
from beachmark.config.schema import Notation, Refused, parts_of, plain_error, toml_values
from beachmark.config.testfile import parse_test
from beachmark.results.predictions.damage import loading_test
from pydantic import BaseModel, TypeAdapter, ValidationError
from spelling import spellings

VALIDATORS_WORDS = re.compile(r"should|valid|Value error|Field required|Check what belongs|not permitted")
SIZES = ["12345.5", "1234.5", "-1234.5", "12.5", "2.5", "1.5", "0.25", "0.125", "-0.25", "0.0000125"]
COUNTS = ["2000000", "2500", "12", "1", "0"]
HIGHEST = {"Hz": 999, "%": 49, "MPa*m^0.5": 9999}
"""For the upper end of a range, by its unit."""
NONSENSE = ["x y", "-1e12", "1e12", "[]", "[[1]]", "{ a = [] }", "x" * 2001]


def leaves(model, fields, path=()):
    """Each field with its place in the file, and with a reader of its key alone."""
    for field in fields:
        info = model.model_fields[field.key]
        if field.key == "steps" and "steps" in path:
            continue  # a group's steps have the same fields again
        if field.kind in ("table", "tables"):
            inner = next(
                p for p in parts_of(info.annotation) if isinstance(p, type) and issubclass(p, BaseModel)
            )
            yield from leaves(inner, field.fields, (*path, field.key, *[0] * (field.kind == "tables")))
        else:
            yield (*path, field.key), field, reader_of(model, field.key)


@cache
def reader_of(model, key):
    info = model.model_fields[key]
    return TypeAdapter(Annotated[info.annotation, None, *info.metadata])


def read_alone(reader, value):
    """The value, or the words of its refusal."""
    try:
        return reader.validate_python(value), None
    except ValidationError as error:
        return None, plain_error(error)


def through_the_form(field, typed):
    return toml_values(edited("", [field], {field.key: typed}))[field.key]


def entry(field, number):
    """What is typed to give the field this number, and the same in a file."""
    unit = field.units[0] if field.units else "%"
    if field.notation is Notation.RANGE:
        return ([f"{number} {unit}", f"{HIGHEST.get(unit, 99999)} {unit}"],) * 2
    if field.notation is Notation.QUANTITY:
        return (f"{number} {unit}",) * 2
    if field.notation is Notation.LIST:
        items = [f"{number} MPa", "300 MPa"] if field.kind == "list" else [number, "0.75"]
        items = [f"{number} µε", "5 µε", "9 µε"] if field.key == "strains" else items
        return ", ".join(items), items
    if field.notation is Notation.ROWS:
        unit = {"points": (" mm", " MPa"), "thresholds": ("", " MPa*m^0.5")}.get(field.key, ("", ""))
        rows = [[f"{place}{unit[0]}", f"{number}{unit[1]}"] for place in ("0.25", "0.5", "0.75")]
        return str(rows).replace("'", "").replace("\\xa0", "\xa0"), rows
    return number, number


def sound_numbers(field, reader):
    candidates = COUNTS if field.notation is Notation.WHOLE else SIZES
    return [number for number in candidates if not read_alone(reader, entry(field, number)[1])[1]]


def distinct_fields():
    """A key that several forms share is tried once."""
    found = (leaf for kind in KINDS for leaf in leaves(KINDS[kind].model, form_of(kind), (kind,)))
    return {reader: (path, field) for path, field, reader in found}


def test_each_number_takes_every_spelling_in_a_form_and_in_a_file():
    for reader, (path, field) in distinct_fields().items():
        if not field.notation:
            assert field.kind not in ("number", "quantity", "pair", "list"), path
            continue
        sound = sound_numbers(field, reader)
        assert sound, path
        for number in {sound[0], *[each for each in sound if each[0] == "-"][:1]}:
            wanted = through_the_form(field, entry(field, number)[0])
            if field.notation in (Notation.WHOLE, Notation.NUMBER):
                assert read_alone(reader, wanted) == (float(number), None), path
            for spelling in spellings(number):
                typed, in_file = entry(field, spelling)
                written = through_the_form(field, typed)
                if isinstance(read_alone(reader, in_file)[0], str) or field.kind == "list":
                    # Its kind of unit depends on other keys, so it is still text here.
                    assert float(str(written).strip("['").split()[0]) == float(number), (path, spelling)
                else:
                    same = read_alone(reader, wanted)
                    assert read_alone(reader, written) == read_alone(reader, in_file) == same, (
                        path,
                        spelling,
                    )


def test_a_number_with_two_readings_is_asked_about_and_nonsense_is_refused_in_our_words():
    for reader, (path, field) in distinct_fields().items():
        if field.notation and not (field.kind in ("text", "list") and field.notation is not Notation.WHOLE):
            for spelling in ["1,000", *["500.000"] * (field.notation is Notation.WHOLE)]:
                _, words = read_alone(reader, through_the_form(field, entry(field, spelling)[0]))
                assert "can be read in two ways" in (words or ""), path
        for typed in NONSENSE:
            _, words = read_alone(
                reader, through_the_form(field, [typed, ""] if field.kind == "pair" else typed)
            )
            assert not VALIDATORS_WORDS.search(words or ""), (path, words)


def other_value(field, reader, now):
    if field.notation:
        entries = [entry(field, number)[0] for number in sound_numbers(field, reader)]
        return next(typed for typed in entries if typed not in (now, field.default))
    if field.choices:
        others = (str(choice) for choice in field.choices if str(choice) != (now or field.default))
        return next(others, "another")
    return {"toml": '{ zone = "weld" }', "test": "other.toml"}.get(field.kind, "2031-02-03")


def key_of(path):
    return ".".join(part for part in path if part != 0).replace(".steps.", ".steps.1.")


def place_in(values, path):
    for part, below in pairwise(path):
        values = values[part] if part == 0 else values.setdefault(part, [{}] if below == 0 else {})
    return values


def parse_prediction(text, path):
    (case,) = cases_in(toml_values(text), path)
    return case, loading_test(case)


@pytest.mark.parametrize("kind", KINDS)
def test_a_changed_value_changes_the_parsed_file_or_is_refused_at_its_field(kind, tmp_path):
    (tmp_path / "other.toml").write_text(template("sn"), "utf-8")
    parse = {
        "test": parse_test,
        "rig": parse_rig,
        "job": lambda text: parse_job(text, "job"),
        "campaign": lambda text: parse_campaign(text, tmp_path / "campaign.toml"),
        "prediction": partial(parse_prediction, path=tmp_path / "prediction.toml"),
    }[KINDS[kind].role]
    text, form = template(kind), form_of(kind)
    before, walked = parse(text), list(leaves(KINDS[kind].model, form))
    places = {key_of(path[:depth]) for path, _, _ in walked for depth in range(1, len(path) + 1)}
    places |= {"loading.steps.1", "loading.steps.1.steps"}

    def outcome(path, typed):
        """Whether the file means something else now, and what the form says, by key."""
        values = values_of(form, toml_values(text))
        table = place_in(values, path)
        table[path[-1]] = typed(table.get(path[-1]))
        changed = edited(text, form, values)
        assert toml_values(changed) != toml_values(text), path
        try:
            return parse(changed) != before, dict(unused_keys(toml_values(changed)))
        except Refused as refusal:
            return None, dict(refusal.problems)

    for path, field, reader in walked:
        differs, said = outcome(path, partial(other_value, field, reader))
        # A sound value may contradict another key, or need one.
        assert differs or (said if differs is None else key_of(path) in said), path
        assert said.keys() <= places, path
        if field.notation:
            said |= outcome(path, lambda _, field=field: entry(field, "1.2.3")[0])[1]
            # A growing crack has one level or a [loading], and that is said first.
            assert key_of(path) in said or (kind, path[0], *said) == ("propagation", "loading", "loading"), (
                path
            )
        assert not VALIDATORS_WORDS.search(" ".join(said.values())), (path, said)
