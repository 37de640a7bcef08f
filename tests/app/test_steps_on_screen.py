"""Procedures in the workbench."""

import re
import tomllib

import pytest
from beachmark.app.runs.starters import PROCEDURES
from browsing import fact, follow, press
from playwright.sync_api import expect
from support import cli

pytestmark = pytest.mark.slow
SHOWS = {
    "two-step": "A loop of each step",
    "single-overload": "Overloads",
    "marker-bands": "Marker bands",
    "incremental-step": "cyclic curve",
    "stiffness-check": "Stiffness at each check",
}


def test_each_template_runs_from_its_form_to_a_report(bench, tmp_path):
    opened = bench()
    for name in PROCEDURES:
        document = opened.ask("open", {"new": name})
        checked = opened.ask("check", {"document": document})
        again = opened.ask("check", {"document": document, "values": checked["values"]})
        assert (again["problems"], again["text"], bool(again["waveform"]["steps"])) == (
            [],
            document["text"],
            True,
        )
        file = opened.ask("save", document)["file"]
        run = opened.ended(opened.ask("start", {"action": "rehearse", "file": file})["id"])
        cli("report", opened.folder / run["record"], "-o", tmp_path / f"{name}.html")
        assert SHOWS[name] in (tmp_path / f"{name}.html").read_text("utf-8")


def test_steps_are_reordered_in_the_form_and_named_on_the_live_page(bench, page):
    opened = bench()
    page.goto(opened.link)
    follow(page, "Set up a test")
    follow(page, "Two step")
    expect(page.locator(".annotation-text")).to_have_text(["high", "low"])
    press(page, "Move step 2 up")
    expect(page.get_by_role("listitem")).to_contain_text([re.compile('of step "low": there is no end')])
    press(page, "Move step 1 down")
    press(page, "Add a step")
    added = page.locator(".step").nth(2)
    added.get_by_label("Name", exact=True).fill("<b>look</b>")
    added.get_by_label("Kind", exact=True).select_option("wait")
    expect(added.get_by_label("Max stress", exact=True)).to_be_hidden()
    added.get_by_label("Every", exact=True).fill("15000")
    expect(page.locator(".annotation-text")).to_have_text(["high", "<b>look</b>", "high", "low"])
    expect(fact(page, "step 3")).to_contain_text("every 15,000 cycles")
    press(page, "Rehearse")
    expect(page.locator("#step")).to_have_text("<b>look</b>")
    expect(page.locator("#step-end")).to_have_text("It ends when the operator says so.")
    (saved,) = opened.folder.glob("HL-*.toml")
    assert [step["name"] for step in tomllib.loads(saved.read_text("utf-8"))["loading"]["steps"]] == [
        "high",
        "low",
        "<b>look</b>",
    ]
