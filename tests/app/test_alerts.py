"""Alerts through the real apprise, to a web hook on loopback."""

import json
from unittest import mock

from beachmark.daq.machine import Fault
from beachmark.daq.record.store import read_record
from beachmark.sim.machine import SimMachine
from support import PASSWORD, cli, settings, wait_for


def test_each_specimen_of_a_campaign_is_told_of_even_after_a_refusal(tmp_path, hook):
    settings(tmp_path, "sn", specimen__id="<b>P</b>", stop__max_cycles=500)
    (tmp_path / "series.toml").write_text(
        'kind = "levels"\nlevels = ["300 MPa", "280 MPa"]\ntest = "test.toml"'
    )
    hook.statuses.append(503)
    hook.free.set()
    cli("campaign", tmp_path / "series.toml", "-o", tmp_path / "out", "--notify", hook.url)
    assert [alert["title"].split(" on ")[0] for alert in hook.got] == [
        f"<b>P</b>-{n} (simulated)" for n in (1, 1, 2)
    ]
    assert hook.got[-1]["title"].endswith("has stopped: run-out")
    assert "The frame is at rest" in hook.got[-1]["message"]
    assert [alert["message"].splitlines()[-1] for alert in hook.got[1:]] == [
        "<b>P</b>-1 (simulated) at 300 MPa ran out after 500 cycles. Next is <b>P</b>-2, specimen 2 of 2, at 280 MPa.",
        "<b>P</b>-2 (simulated) at 280 MPa ran out after 500 cycles. The campaign is complete, with 2 specimens.",
    ]


def test_a_step_downs_alerts_name_the_life_the_level_that_follows_and_a_fault(tmp_path, hook):
    line = {"range": "200 MPa", "cycles": 300, "slope": 5}
    settings(
        tmp_path, "sn", simulation__stress_life=line, simulation__faults=[{"kind": "stall", "cycle": 500}]
    )
    (tmp_path / "series.toml").write_text('kind = "step-down"\nstatic_strength = "4 kip"\ntest = "test.toml"')
    hook.free.set()
    options = ("-o", tmp_path / "out", "--notify", hook.url, "--json")
    life = cli("campaign", tmp_path / "series.toml", *options, status=3).json["specimens"][0][
        "cycles_to_failure"
    ]
    first, second = (alert["message"].splitlines()[-1] for alert in hook.got)
    assert first.endswith(f"at 3.6 kip broke after {life} cycles. Next is P-1-2, specimen 2, at 3.2 kip.")
    assert (second, "FAULT" in hook.got[1]["title"]) == ("The campaign has stopped at specimen 2.", True)


def test_a_service_that_hangs_holds_no_test_up_and_its_password_is_kept_nowhere(bench, hook):
    opened = bench("--notify", hook.url)
    settings(opened.folder, "growth", crack__gauge="optical", crack__first_reading=300)
    id = opened.ask("start", {"action": "rehearse", "file": "test.toml"})["id"]
    assert "is waiting for you" in wait_for(lambda: hook.got, 90)[0]["title"]
    opened.ask("run", {"action": "reading", "front": 10.0, "back": 10.0}, id=id)
    run = opened.until(id, lambda run: run["test"]["cycle"] > 300)
    opened.ask("run", {"action": "stop"}, id=id)
    wait_for(lambda: read_record(opened.folder / run["record"]).ending)
    assert len(hook.got) == 1
    hook.free.set()
    assert PASSWORD not in json.dumps(opened.ended(id))
    assert "has stopped: interrupted" in hook.got[-1]["title"]
    files = [path for path in opened.folder.rglob("*") if path.is_file()]
    assert [path for path in files if PASSWORD.encode() in path.read_bytes()] == []


def test_a_bad_address_is_refused_unrepeated_and_a_failed_alert_is_only_a_warning(tmp_path, hook):
    test = settings(tmp_path, "sn", stop__max_cycles=100)
    refused = cli("run", test, "-o", tmp_path / "a.h5", "--notify", f"nonsense://{PASSWORD}", status=2)
    assert ("address 1" in refused.err, (tmp_path / "a.h5").exists()) == (True, False)
    hook.statuses += [500] * 5
    hook.free.set()
    ran = cli("run", test, "-o", tmp_path / "a.h5", "--notify", hook.url)
    assert "could not be delivered" in ran.err
    assert PASSWORD not in refused.err + ran.err + ran.out


def test_a_machine_that_cannot_be_opened_is_told_of_with_the_reason(tmp_path, hook):
    hook.free.set()
    with mock.patch.object(SimMachine, "open", side_effect=Fault("link", "The controller does not answer.")):
        cli("run", settings(tmp_path, "sn"), "-o", tmp_path / "a.h5", "--notify", hook.url, status=3)
    (alert,) = hook.got
    assert alert["title"].endswith("could not start")
    assert alert["message"] == "The controller does not answer. This attempt began no loading."
