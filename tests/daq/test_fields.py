"""What pyright cannot see of the keys in a record's attributes and events."""

import re

from beachmark.daq.record.fields import EventData, Meta, Stated
from support import ROOT
from surface import PACKAGES

ASKED = re.compile(
    r'(?:\b(meta)|\.(data))\.get\("(\w+)"|"(\w+)" (?:not )?in [\w.]*?(?:\b(meta)|\.(data))\b(?![.\[])'
)
"""pyright lets `get` and `in` ask a TypedDict for any key."""


def test_each_key_that_is_asked_for_is_declared():
    asked = {"meta": set(), "data": set()}
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for found in ASKED.finditer(path.read_text("utf-8")):
            asked[found[1] or found[2] or found[5] or found[6]].add(found[3] or found[4])
    assert {"area_mm2", "rig_file"} <= asked["meta"] <= Meta.__annotations__.keys()
    assert {"suspected", "record"} <= asked["data"] <= EventData.__annotations__.keys()


def test_a_new_record_takes_its_facts_with_the_types_that_it_keeps():
    assert {key: Meta.__annotations__[key] | None for key in Stated.__annotations__} == Stated.__annotations__
