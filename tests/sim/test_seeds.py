"""The seeds themselves run in `python start.py simulate`. These show that they can be relied on."""

import re

import pytest
from beachmark.control.safety.causes import CAUSES, Halt, Lost
from seeds import rules
from seeds.command import try_seed
from seeds.planted import PLANTED
from support import ROOT

SAFETY = (ROOT / "docs/safety.md").read_text(encoding="utf-8")


def rows_under(heading):
    table = SAFETY.split(f"\n{heading}\n")[1].split("\n\n")[0]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[1:]]


@pytest.mark.parametrize("seed", [1, 2, 3, 12])
def test_a_seed_repeats_exactly(seed):
    first, second = (try_seed(seed) for _ in range(2))
    assert (first.breaches, len(first.story) > 1000) == ([], True)
    assert first == second


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_fault_still_fits_the_code(name):
    assert compile(PLANTED[name].source(), name, "exec")


def test_the_manuals_table_of_causes_is_the_codes():
    halts = {"the cycle ends": Halt.FINISH, "at once": Halt.AT_ONCE, "to a refuge": Halt.REFUGE}
    stated = {}
    for names, _, stop, lost in rows_under("| cause | evidence | the stop | no longer trusted |"):
        halt, *more = stop.split(", ")
        loses = Lost(sum(Lost[word.upper()].value for word in re.findall(r"\*(\w+)\*", lost)))
        row = (halts[halt], loses, "judged" in more, "heat off" in more, "a pause" not in more)
        stated |= dict.fromkeys(re.findall(r"`([\w-]+)`", names), row)
    assert stated == {name: (c.halt, c.loses, c.judged, c.heat_off, c.ends) for name, c in CAUSES.items()}


def test_every_cause_that_the_code_raises_has_a_row():
    sources = [path.read_text("utf-8") for name in ("control", "daq") for path in (ROOT / name).rglob("*.py")]
    raised = {found for text in sources for found in re.findall(r'\b(?:Fault|Trip)\(\s*"([\w-]+)"', text)}
    assert len(raised) > 15
    assert raised <= set(CAUSES)


def test_the_manuals_reaction_times_are_those_that_the_seeds_are_held_to():
    rows = rows_under("| rig | stated reaction time | median | longest |")
    assert {kind.strip("`"): float(stated.split()[0]) for kind, stated, *_ in rows} == rules.REACTION
    assert f"{rules.WITHOUT_SAMPLES:g} s more" in SAFETY
