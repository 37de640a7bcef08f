"""Changing a running test, on the simulator's own clock."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from beachmark.analysis import InputError
from beachmark.app.live.steering import Steering
from beachmark.config import load_rig
from beachmark.config.changes import typed_keys, with_settings
from beachmark.control.launch import Setup, run_test
from beachmark.daq import read_record, read_test
from beachmark.sim import SimMachine
from support import FAST_GROWTH, cli, settings, simulate, wait_for


def steered(folder, start, at, changed, rig=None, **changes):
    """Run a test that is changed at a count. Gives its result and its record."""
    test, path, setup = settings(folder, start, **changes), folder / "a.h5", Setup()
    due = [at]

    class Machine(SimMachine):
        async def read(self, horizon=2**62):
            if due and setup.monitor.count >= due[0]:
                due.clear()
                if any(key != "stop.max_cycles" and key.startswith("stop") for key in changed):
                    wait_for(lambda: read_record(path).cycles)
                setup.inbox.change = Steering(setup.monitor, path, rig).prepare(changed, "the technician")
            return await super().read(min(horizon, 3) if due or setup.inbox.change else horizon)

    run = run_test(test.read_text(), path, Machine(read_test(test)), setup)
    ThreadPoolExecutor(1).submit(asyncio.run, run).result()
    return cli("reduce", path, "--json").json[0], read_record(path)


BLOCKS = {"loading__blocks": [{"cycles": 70}, {"max_stress": "250 MPa", "cycles": 70}]}


@pytest.mark.parametrize("most", [120, 300])
@pytest.mark.parametrize(
    ("start", "changes"), [("lcf", {"loading__ratio": 0}), ("sn", {}), ("sn", BLOCKS), ("growth", {})]
)
def test_the_run_out_is_raised_or_lowered_without_unloading(tmp_path, start, changes, most):
    result, record = steered(
        tmp_path, start, 60, {"stop.max_cycles": str(most)}, stop__max_cycles=200, **changes
    )
    assert (result["outcome"], result["last_cycle"], record.test.stop.max_cycles) == ("run-out", most, most)
    assert record.cycles["cycle"].tolist() == list(range(1, most + 1))
    assert not record.cycles["settling"][99:].any()
    (change,) = [event for event in record.events if event.kind == "change"]
    assert change.message == f"the technician changed stop.max_cycles from 200 to {most}"
    assert not any(event.data.get("target") == 0 for event in record.events if 60 <= event.cycle < most)


def test_a_new_stop_rule_gives_the_life_that_it_would_have_from_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr("beachmark.daq.record.recorder.COMMIT_SECONDS", 0.02)
    wide = {"loading__strain_range": "2 %"}
    expected = simulate(tmp_path, "lcf", stop__drop_to="60 %", **wide)
    result, _ = steered(tmp_path, "lcf", 150, {"stop.drop_to": "60 %"}, **wide)
    assert result["cycles_to_failure"] == pytest.approx(expected["cycles_to_failure"], abs=1)
    assert result["last_cycle"] <= result["cycles_to_failure"] + 5


def test_a_lower_frequency_does_not_overload_with_the_old_gain(tmp_path):
    sluggish = {"simulation__bandwidth": "40 Hz", "stop__max_cycles": 200}
    _, record = steered(tmp_path, "sn", 80, {"loading.frequency": "2,5 Hz"}, **sluggish)
    assert np.diff(record.cycles["time"])[-5:] == pytest.approx(0.4)
    assert record.cycles["load_max"].max() < 1.005 * 22_500 < 1.01 * record.cycles["load_max"][-1]


def test_a_crack_grows_at_the_same_rate_after_a_change_of_frequency(tmp_path):
    expected = simulate(tmp_path, "growth", **FAST_GROWTH)
    result, _ = steered(tmp_path, "growth", 150, {"loading.frequency": "5 Hz"}, **FAST_GROWTH)
    assert result["last_cycle"] == pytest.approx(expected["last_cycle"], rel=0.04)


def test_a_narrowed_limit_trips_and_a_resume_can_widen_it(tmp_path):
    result, _ = steered(tmp_path, "sn", 60, {"limits.position": "-0,01 mm to 0,01 mm"}, stop__max_cycles=200)
    assert result["stop"]["cause"] == "limit"
    resumed = cli("resume", tmp_path / "a.h5", "--set", "limits.position=-5 mm to 5 mm", "--json").json
    assert (resumed["outcome"], resumed["last_cycle"]) == ("run-out", 200)
    (event,) = [event for event in read_record(tmp_path / "a.h5").events if event.kind == "resume"]
    assert "after standing for 0:00" in event.message
    assert "limits.position from -0.01 mm to 0.01 mm to -5 mm to 5 mm" in event.message


@pytest.mark.parametrize(
    ("changed", "reason"),
    [
        ({"loading.max_stress": "250 MPa"}, "another test"),
        ({"specimen.width": "20 mm"}, "another test"),
        ({"stop.max_cycles": "10"}, "cycles already"),
        ({"stop.max_cycles": "many"}, "max_cycles"),
        ({"limits.load": "-2 kN to 10 kN"}, "narrower than the test"),
        ({"limits.load": "-2 kN to 900 kN"}, "beyond the rig's own"),
        ({"limits.opening": "-1 mm to 1 mm"}, "does not measure the opening"),
        ({"max_cycles": "5"}, "no key"),
    ],
)
def test_a_change_is_refused_with_the_reason_and_the_test_goes_on(tmp_path, monkeypatch, changed, reason):
    prepare, refusals = Steering.prepare, []

    def refused(*arguments):
        with pytest.raises(InputError, match=reason) as refusal:
            prepare(*arguments)
        refusals.append(refusal)

    monkeypatch.setattr(Steering, "prepare", refused)
    rig = load_rig(settings(tmp_path, "rig", "rig.toml"))
    result, _ = steered(tmp_path, "sn", 30, changed, rig, stop__max_cycles=60)
    assert (len(refusals), result["last_cycle"]) == (1, 60)


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("stop.max_cycles", "2,000,000", 2_000_000),
        ("stop.max_cycles", "500.000", "500.000"),
        ("loading.frequency", "0,125 Hz", "0.125 Hz"),
        ("limits.load", "-1,5 kN to 1,000 kN", ["-1.5 kN", "1,000 kN"]),
        ("limits.load", '["-5 kN", "40,5 kN"]', ["-5 kN", "40.5 kN"]),
        ("job.order", "12.10", "12.10"),
        ("job.notes", "sent to Graz", "sent to Graz"),
    ],
)
def test_a_setting_is_read_as_its_key_needs_and_two_readings_are_left_to_be_asked_about(key, typed, value):
    assert typed_keys(with_settings('method = "sn"', {key: typed})) == {key: value}


def test_steer_says_when_nothing_is_running(tmp_path):
    assert (
        "No running test"
        in cli("steer", simulate(tmp_path, "sn", stop__max_cycles=20)["file"], "--hold", status=2).err
    )


def test_the_end_of_a_running_pull_cannot_be_changed(tmp_path):
    test, monitor = settings(tmp_path, "tensile"), Setup().monitor
    monitor.test, monitor.test_file = read_test(test), test.read_text()
    with pytest.raises(InputError, match="A pull's end cannot change"):
        Steering(monitor, tmp_path / "a.h5").prepare({"stop.strain": "5 %"}, "the technician")
