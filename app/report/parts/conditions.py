"""The conditions as they were asked for, and as they were achieved."""

from collections.abc import Sequence

from ....results.study.facts import COLUMNS, Tag, plain_key, tag_named, tag_words
from ...text.document import Block, Grid, Heading, Paragraph, facts, filled_columns, stated
from ...text.methods import METHODS
from ...text.specimens import title
from ...text.steps import step_facts
from ...text.units import NOT_STATED, NOTHING, Units, numeric, with_unit
from ...text.varying import programme_facts
from ..document import Section
from ..tested import Tested, distinct, period

LEVELS = (
    "The achieved level is the median valley and peak of the channel in control, from the end of the soft start "
    "until failure. Where the level varies, it is the lowest valley and the highest peak. The worst miss is "
    "the largest distance of a peak or valley from its target, as a share of the larger target."
)


MOST_TAGS_BESIDE = 3
"""Columns that fit on a page beside the achieved levels. Any more have a table of their own."""


def _tag_cell(value: Tag | None) -> str:
    if value is None:
        return NOT_STATED
    return value if isinstance(value, str) else numeric(tag_words(value), value)


def _tags_that_differ(specimens: Sequence[Tested]) -> list[dict[str, str]]:
    """For each specimen, its columns in the table of specimens, apart from those that all have in common."""
    keys = {plain_key(key): key for each in specimens for key in each.result.tags}
    headings = {key: key for key in keys.values()}
    for column in COLUMNS:
        if column.tag in headings:
            headings[column.tag] = f"stated {column.label.lower()}" + f" ({column.unit})" * bool(column.unit)
    rows: list[dict[str, str]] = [{} for _ in specimens]
    for key, heading in headings.items():
        values = [tag_named(each.result.tags, key) for each in specimens]
        if len(set(values)) > 1:
            for row, value in zip(rows, values, strict=True):
                row[heading] = _tag_cell(value)
    return rows


def _tables(specimens: Sequence[Tested], achieved: Sequence[dict[str, str]]) -> list[Block]:
    tags = _tags_that_differ(specimens)
    named = [{"specimen": title(each.result)} | own for each, own in zip(specimens, tags, strict=True)]
    # A column of the user's own may have the name of one of ours.
    if len(tags[0]) > MOST_TAGS_BESIDE or tags[0].keys() & achieved[0].keys():
        return [filled_columns(named), filled_columns(achieved)]
    return [filled_columns([own | reached for own, reached in zip(named, achieved, strict=True)])]


def _cells(each: Tested, units: Units) -> dict[str, str]:
    reached, measured = each.achieved, each.result.measured_temperature_C
    kind = {"position": "length"}.get(reached.channel or "", reached.channel or "")
    return {
        "specimen": title(each.result),
        "tested": period([each.days]) or NOTHING,
        "control": each.result.control or "not known",
        "level asked": units.between(reached.asked, kind) if reached.asked else NOTHING,
        "level achieved": units.between(reached.levels, kind) if reached.levels else NOTHING,
        "worst miss": units.text(reached.tracking and reached.tracking.worst, "fraction", 2),
        "frequency": with_unit(reached.frequency_Hz, "Hz", 3),
        "mean strain rate": with_unit(reached.strain_rate and 100 * reached.strain_rate, "%/s", 3),
        "measured temperature": units.between(measured, "temperature") if measured else NOTHING,
    }


def _as_asked(each: Tested, units: Units) -> list[Block]:
    if not (test := each.test):
        return []
    asked = facts(
        *programme_facts(test, units, None),
        *step_facts(test, units, None),
        *METHODS[test.method].plan(test, units),
    )
    return [Heading("As asked"), asked] if asked.rows else []


def conditions_section(specimens: Sequence[Tested], units: Units) -> Section:
    surroundings = [each.about.conditions for each in specimens]
    temperatures = (
        None if each.temperature is None else with_unit(each.temperature, "°C") for each in surroundings
    )
    general = stated(
        ("environment", distinct(each.environment for each in surroundings)),
        ("stated temperature", distinct(temperatures)),
    )
    tests = [each.test for each in specimens if each.test]
    more = facts(
        ("waveform", distinct(test.stages[0].shape for test in tests if test.hertz)),
        ("notes", distinct(test.conditions.notes for test in tests if test.conditions.notes)),
    )
    blocks: list[Block] = [Grid([], general.rows + more.rows)]
    rows = [_cells(each, units) for each in specimens]
    if len(specimens) == 1:
        blocks += [*_as_asked(specimens[0], units), Heading("As achieved"), facts(*list(rows[0].items())[1:])]
    else:
        blocks += _tables(specimens, rows)
    if any(each.achieved.levels for each in specimens):
        blocks.append(Paragraph(LEVELS))
    else:
        blocks += [Paragraph("The data hold no measured peaks or frequency.")] * any(
            e.result.last_cycle for e in specimens
        )
    return Section("Conditions", blocks)
