"""The one list of an account's runs, as `steer`, the workbenches and the installer read it."""

import os
import time
from dataclasses import replace
from unittest import mock

import pytest
from beachmark.app.desktop.session import BUSY, make_way
from beachmark.app.live import registry
from beachmark.app.live.page import Page
from beachmark.app.live.registry import Run
from beachmark.app.runs import alarms
from beachmark.app.text.units import Units
from beachmark.app.workbench.folder import Folder
from beachmark.app.workbench.runs.manager import RunManager
from beachmark.app.workbench.runs.watching import show_run, show_runs
from beachmark.config.rig import load_rig
from beachmark.daq.record.store import add_event, read_record
from support import call, cli, settings, simulate, wait_for


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("BEACHMARK_HOME", str(tmp_path / "home"))


def manager_of(folder, alerts=None):
    return RunManager(Folder(folder.resolve()), Units(), (), lambda *alert: alerts.append(alert))


def left_behind(folder, **more):
    """The entry of a run on a rig, whose process is gone."""
    run = Run("P-1", ["run"], "run.toml", "rig.toml", "run.h5", folder=str(folder.resolve()))
    (run := replace(run, **{"began": True, "stage": "alive"} | more)).save()
    return run


def test_a_served_test_has_one_server_and_only_the_folders_around_it_see_it(tmp_path, started):
    (lab := tmp_path / "lab").mkdir()
    process, link = started("run", settings(lab, "sn"), "-o", lab / "a.h5", "--serve", 0, "--speed", 1)
    wait_for(lambda: call(link).get("cycle"))
    (run,) = registry.all_runs()
    assert (run.link, make_way()) == (link, BUSY)
    seen = [
        [each.record for each in manager_of(folder).all()] for folder in (lab, tmp_path, tmp_path / "other")
    ]
    assert seen == [["a.h5"], ["lab/a.h5"], []]
    cli("steer", lab / "a.h5", "--stop")
    assert (process.wait(), make_way()) == (130, 0)
    assert show_run(manager_of(lab), run.id, True).test["ending"]["cause"] == "operator"


def test_a_workbenchs_campaign_is_steered_by_its_specimens_record(tmp_path):
    settings(tmp_path, "sn")
    (tmp_path / "c.toml").write_text('kind = "levels"\nlevels = ["300 MPa", "280 MPa"]\ntest = "test.toml"')
    words = ["campaign", "c.toml", "-o", "c", "--speed", "1"]
    manager, record = manager_of(tmp_path), tmp_path / "c/001-P-1.h5"
    id = manager.start(lambda _: Run("c", words, "c.toml", series="c")).id
    wait_for(lambda: show_run(manager, id, True).test.get("cycle"))
    assert [(run.series, run.source) for run in manager_of(tmp_path / "c").all()] == [(".", record.name)]
    cli("steer", record, "--stop", "--by", "JD")
    assert read_record(record).ending.message == "Stopped by the operator (JD), from a terminal."
    wait_for(lambda: manager.find(id).stage == "ended")
    assert [run.id for run in registry.all_runs()] == [id]


@pytest.mark.parametrize(("rig", "told"), [(None, ["P-1: its program has died"]), ("rig.toml", [])])
def test_the_workbench_tells_of_a_death_only_where_there_is_no_rig(tmp_path, rig, told):
    alerts = []
    manager = manager_of(tmp_path, alerts)
    with mock.patch("threading.Thread") as thread:
        run = manager.start(lambda _: Run("P-1", ["--version"], "test.toml", rig))
    waiting = thread.call_args.kwargs
    waiting["args"][1].kill()
    waiting["target"](*waiting["args"])
    assert (manager.find(run.id).stage, [title for title, _ in alerts]) == ("lost", told)


def test_a_lost_run_shows_what_its_record_says_until_a_later_run_takes_over(tmp_path):
    simulate(tmp_path, "sn", stop__max_cycles=20)
    manager, record = manager_of(tmp_path), tmp_path / "run.h5"
    lost = left_behind(tmp_path, started=time.time() + 2)

    def told():
        (shown,) = show_runs(manager, True)
        return f"{shown.trouble} {shown.test.get('ending', {}).get('frame')}"

    assert told() == "Its program died. The record holds all up to then. None"
    rig = load_rig(settings(tmp_path, "rig", "rig.toml"))
    with alarms.marked(alarm := alarms.alarm_for(rig, tmp_path / "rig.toml", "P-1", record), rig):
        pass
    assert "may still be moving. Its program died" in told()  # that ending is of the run before
    with mock.patch("beachmark.app.workbench.runs.watching._is_hot", return_value=True):
        assert "A furnace may still be on" in told()
    add_event(record, "resume", "Resumed", {})
    assert "may still be moving" in told()
    add_event(record, "stop", "It died.", {"outcome": "interrupted", "cause": "died", "fault": True})
    assert "may still be moving" in told()
    alarms.lift(alarm)
    assert told().endswith("up to then. The record does not say how the frame was left.")
    add_event(record, "frame", "The frame is at rest.", {"state": "unloaded"})
    assert told() == "Its program died. The record holds all up to then. The frame is at rest."

    later = Run("P-1", [], str(record), None, str(record), began=True, started=lost.started + 1)
    with registry.entered(later, Page(Units())):
        assert [shown.id for shown in show_runs(manager, True)] == [later.id]
    assert [shown.id for shown in show_runs(manager, True)] == [lost.id]  # the later one never got going
    later.save()
    assert (show_runs(manager, True), show_run(manager, lost.id, True).successor) == ([], later.id)


def test_old_runs_are_forgotten_but_not_one_that_died_on_a_rig(tmp_path):
    died, ended = left_behind(tmp_path), left_behind(tmp_path, rig="other.toml", record="other.h5")
    ended.file(registry.END).write_text("{}")
    for run in (died, ended):
        os.utime(run.file(""), (1e9, 1e9))
    with registry.entered(new := Run("P-2", [], "b.h5"), Page(Units())):
        assert {run.id for run in registry.all_runs()} == {died.id, new.id}
