"""What a person saw on the specimen has the last word, and never changes what was measured."""

import os
import shutil

import numpy as np
import pytest
from beachmark.analysis import Verdict
from beachmark.control.safety import custody
from beachmark.daq import Examination, examine, read_record
from support import ROOT, cli, settings, simulate

SHORT = {"simulation__stress_life": {"range": "270 MPa", "cycles": 300, "slope": 5}, "limits": None}
RELEASED = sorted((ROOT / "tests/released").rglob("*.h5"))


@pytest.fixture
def undecided(monkeypatch):
    verdict = Verdict("unexplained", "the test says so", ("fracture", "dead-channel"))
    monkeypatch.setattr(custody, "judge", lambda _: verdict)


def seen(record, found, *more, status=0):
    return cli("examine", record, "--found", found, "--by", "the technician", *more, "--json", status=status)


def same_data(first, second):
    assert first.tables.keys() == second.tables.keys()
    for name, table in first.tables.items():
        for key, values in table.items():
            np.testing.assert_array_equal(values, second.tables[name][key])


def test_a_broken_specimen_has_its_life_after_an_unexplained_stop(tmp_path, undecided):
    stopped = simulate(tmp_path, "sn", status=3, **SHORT)
    assert (stopped["outcome"], stopped["suspected"]) == ("interrupted", ["fracture", "dead-channel"])
    before = read_record(stopped["file"])
    seen(stopped["file"], "cracked")
    result = seen(stopped["file"], "broken", "--location", "gauge", "--note", "=1+1").json
    assert (result["outcome"], result["cycles_to_failure"]) == (
        "failed",
        before.state["machine"]["frame"]["broke_at"],
    )
    assert result["examination"]["note"] == "=1+1"
    after = read_record(stopped["file"])
    same_data(before, after)
    assert after.events[:-2] == before.events
    assert [event.data["found"] for event in after.events[-2:]] == ["cracked", "broken"]
    assert "nothing to resume" in cli("resume", stopped["file"], status=2).err


@pytest.mark.parametrize(
    ("said", "reason"),
    [(["--location", "grip"], "broke in the grip"), (["--invalid", "bent"], "invalid: bent")],
)
def test_fits_leave_a_specimen_out_and_say_why(tmp_path, said, reason):
    files = [
        simulate(
            tmp_path,
            "sn",
            f"s{stress}",
            specimen__id=f"s{stress}",
            loading__max_stress=f"{stress} MPa",
            **SHORT,
        )["file"]
        for stress in (260, 280, 300, 320)
    ]
    seen(files[0], "broken", *said)
    assert reason in " ".join(cli("fit", "sn", *files).out.split())
    without = cli("fit", "sn", *files[1:], "--json").json
    assert cli("fit", "sn", *files, "--json").json["slope"] == without["slope"]


def test_a_kill_while_adding_loses_nothing(tmp_path, monkeypatch):
    path = simulate(tmp_path, "sn", **SHORT)["file"]
    before = read_record(path)

    def killed(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "replace", killed)
        examine(path, Examination("broken", "the technician"))
    assert read_record(path).events == before.events
    same_data(before, examine(path, Examination("broken", "the technician")))


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_released_records_take_an_examination(tmp_path, path):
    for part in path.parent.glob(f"{path.name}*"):
        shutil.copy(part, tmp_path)
    before = read_record(tmp_path / path.name)
    after = examine(tmp_path / path.name, Examination("cracked", "the technician", "shoulder"))
    same_data(before, after)
    assert (after.events[:-1], after.state) == (before.events, before.state)
    assert after.examination.data["location"] == "shoulder"


def test_an_entry_that_contradicts_itself_is_refused(tmp_path):
    path = simulate(tmp_path, "sn", **SHORT)["file"]
    assert "no place of failure" in seen(path, "intact", "--location", "grip", status=2).err
    assert seen(path, "intact").json["outcome"] == "interrupted"


def test_a_campaign_waits_for_a_person(tmp_path, undecided):
    settings(tmp_path, "sn", **SHORT)
    plan = tmp_path / "campaign.toml"
    plan.write_text('test = "test.toml"\nkind = "levels"\nlevels = ["300 MPa", "320 MPa"]\n')
    run = ("campaign", plan, "-o", tmp_path / "out")
    for _ in range(2):
        assert "Examine the specimen" in cli(*run, status=3).err
    (first,) = (tmp_path / "out").glob("*.h5")
    assert not any(event.kind == "resume" for event in read_record(first).events)
    seen(first, "broken")
    cli(*run, status=3)
    assert len(list((tmp_path / "out").glob("*.h5"))) == 2
