"""Real runs that are killed and frozen, with their watchers, alarms and heartbeat, in real time."""

import json

import psutil
import pytest
from beachmark.app.runs import alarms
from beachmark.config import load_rig
from beachmark.daq import read_record
from playwright.sync_api import expect
from support import cli, emulated, settings, wait_for
from watching import cycling, stopped_by_its_watcher, watchers_of

ENDLESS = {"loading__frequency": "5 Hz"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["instron", "mts", "analog"])
def test_a_run_is_killed_and_then_frozen_and_goes_on_with_a_true_count(tmp_path, kind, hook):
    test, path = settings(tmp_path, "sn", **ENDLESS), tmp_path / "a.h5"
    hook.free.set()
    with emulated(tmp_path, kind, test) as (emulator, rig):
        where = ("--rig", rig, "--notify", hook.url)
        with cycling(emulator, "run", test, "-o", path, *where) as process:
            assert stopped_by_its_watcher(emulator, process, path, "kill") == "died"
        with cycling(emulator, "resume", path, *where) as process:
            assert stopped_by_its_watcher(emulator, process, path, "suspend") == "lag"
        assert alarms.alarms_of(load_rig(rig), rig) == []
    died, silent = wait_for(lambda: len(hook.got) == 2 and [alert["message"] for alert in hook.got])
    assert ("program died" in died, "was silent" in silent, "at zero load" in silent) == (True, True, True)
    assert "beachmark resume" in died


def replace_the_watcher(process):
    """It returns once the new one has its orders, and long before it has loaded and heard a pulse."""
    (old,) = watchers_of(process)
    old.kill()
    (new,) = wait_for(lambda: set(watchers_of(process)) - {old})
    wait_for(lambda: new.cpu_times().user > 0.3)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mts", "analog"])
def test_a_run_that_dies_before_its_new_watcher_is_ready_is_stopped_all_the_same(tmp_path, kind):
    test, path = settings(tmp_path, "sn", **ENDLESS), tmp_path / "a.h5"
    with emulated(tmp_path, kind, test) as (emulator, rig):
        with cycling(emulator, "run", test, "-o", path, "--rig", rig) as process:
            replace_the_watcher(process)
            process.kill()
            assert "at zero load" in process.communicate(timeout=120)[1]
        record = read_record(path)
        assert abs(emulator.bench.frame.true["load"]) < 200
    assert (record.ending.data["cause"], record.state["count"]) == ("died", record.last_cycle)
    assert record.last_cycle <= emulator.bench.cycles + 1


@pytest.mark.slow
def test_a_frozen_run_goes_on_by_itself_where_that_is_allowed_and_a_dead_watcher_is_replaced(tmp_path):
    test, path = settings(tmp_path, "sn", **ENDLESS), tmp_path / "a.h5"
    with emulated(tmp_path, "instron", test) as (emulator, rig):
        rig.write_text(rig.read_text().replace("[limits]", "[limits]\ngo_on = true"))
        with cycling(emulator, "run", test, "-o", path, "--rig", rig) as process:
            (first,) = watchers_of(process)
            first.kill()
            wait_for(
                lambda: any("a watcher again" in event.message for event in read_record(path).events), 60
            )
            replace_the_watcher(process)
            psutil.Process(process.pid).suspend()
            assert "goes on by itself" in process.communicate(timeout=120)[1]
        stood_at = emulator.bench.cycles
        wait_for(lambda: emulator.bench.cycles > stood_at + 10, 120)
        cli("steer", path, "--stop")
        wait_for(lambda: read_record(path).ending)
    assert read_record(path).last_cycle == pytest.approx(emulator.bench.cycles, abs=2)


@pytest.mark.slow
def test_after_the_whole_pc_has_died_the_alarm_stands_until_the_rig_or_a_person_lifts_it(bench, page):
    opened = bench()
    test, path = settings(opened.folder, "sn", **ENDLESS), opened.folder / "a.h5"
    with emulated(opened.folder, "instron", test) as (emulator, rig):
        with cycling(emulator, "run", test, "-o", path, "--rig", rig) as process:
            assert opened.ask("runs")["alarms"] == []
            psutil.Process(process.pid).suspend()
            for each in (*watchers_of(process), process):
                each.kill()
        mark = next(each for each in alarms.alarms() if each.record == str(path.resolve()))
        probed = cli("probe", rig, "--json", status=3)
        assert probed.json["alarm"].startswith("Go to the rig") and probed.json["cycling"]
        for command in (("check", test), ("resume", path)):
            assert cli(*command, "--rig", rig, status=None).err.startswith("ALARM: Go to the rig")
        assert opened.ask("rigs")[0]["state"] == "not known to be at rest"
        for screen in ("folder", "rigs", "help"):
            page.goto(f"{opened.link}/{screen}")
            expect(page.locator("#alarms")).to_contain_text("THE FRAME MAY STILL BE MOVING")
        page.get_by_label("Your name").fill("<b>Jo</b>")
        page.get_by_text("I have seen the frame at rest").click()
        expect(page.locator("#alarms")).to_be_empty()
        assert (
            read_record(path).events[-1].message == "<b>Jo</b> saw the frame at rest, and cleared the alarm."
        )
        assert "no Beachmark test is watching it" in " ".join(cli("probe", rig).err.split())
        with alarms.marked(mark, load_rig(rig)):  # and once more, for the rig itself to lift
            pass
        with emulator.bench.lock:
            emulator.bench.trip("emergency stop")
        wait_for(lambda: abs(emulator.bench.frame.true["load"]) < 10)
        assert "alarm is cleared" in cli("probe", rig, status=3).err
    assert "has no alarm" in cli("clear", rig, "--by", "Jo").err


def test_an_alarm_outlasts_a_refused_start_and_a_new_address(tmp_path):
    rig = settings(
        tmp_path, "rig", controller__resource=f"TCPIP0::127.0.0.1::1::{tmp_path.name}::SOCKET", simulated=True
    )
    alarm = alarms.alarm_for(load_rig(rig), rig, "P", tmp_path / "gone.h5")
    for _ in range(2):
        with alarms.marked(alarm, load_rig(rig)):
            assert alarms.alarms_of(load_rig(rig), rig) == []
    alarms.conclude(alarm, alarms.FrameState(alarms.Motion.NOT_MOVED), "")
    settings(tmp_path, "rig", controller__resource="TCPIP0::127.0.0.1::1::SOCKET", simulated=True)
    assert alarms.alarms_of(load_rig(rig), rig) == [alarm]
    assert "name" in cli("clear", rig, "--by", " ", status=2).err
    assert "is cleared" in cli("clear", rig, "--by", "Jo").err
    assert alarms.alarms_of(load_rig(rig), rig) == []


def test_the_heartbeat_reaches_its_address_which_is_never_repeated(tmp_path, hook):
    test, address = (
        settings(tmp_path, "sn", stop__max_cycles=20),
        f"http://127.0.0.1:{hook.server_port}/ping/SECRET",
    )
    ran = cli("run", test, "-o", tmp_path / "a.h5", "--heartbeat", address)
    assert wait_for(lambda: hook.pinged) == ["/ping/SECRET"]
    refused = cli("run", test, "-o", tmp_path / "b.h5", "--heartbeat", "ftp://SECRET", status=2)
    assert "address 1" in refused.err and "SECRET" not in refused.err + ran.err + json.dumps(ran.out)
