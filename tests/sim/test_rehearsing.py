"""`run --emulate`, and faults that are timed in seconds."""

import pytest
from beachmark.daq import read_record
from support import KINDS, cli, rehearse, settings, simulate

SHORT = {"loading__frequency": "5 Hz", "stop__max_cycles": 12}


def test_a_seed_repeats_a_rehearsal_and_another_does_not(tmp_path):
    def peaks(name, seed):
        result = rehearse(tmp_path, "mts", "sn", name, seed=seed, simulation__frame="used", **SHORT)
        assert (result["simulated"], result["frame"]["state"]) == (True, "unloaded")
        return read_record(result["file"]).cycles["load_max"].tolist()

    assert peaks("first", 1) == peaks("again", 1) != peaks("other", 2)


@pytest.mark.parametrize("kind", KINDS)
def test_a_rehearsal_is_resumed_on_its_own_rig_and_on_no_other(tmp_path, kind):
    changes = {"loading__strain_rate": "8 %/s", "stop__max_cycles": 8, "loading__ratio": 0}
    stall = [{"kind": "overrun", "cycle": 3}]
    record = rehearse(tmp_path, kind, "lcf", status=3, simulation__faults=stall, **changes)["file"]
    other = "mts" if kind != "mts" else "analog"
    assert "can only go on there" in cli("resume", record, "--emulate", other, status=2).err
    assert "can only go on there" in cli("resume", record, "--rig", tmp_path / "rig.toml", status=2).err
    result = cli("resume", record, "--json").json
    assert (result["outcome"], result["frame"]["state"]) == ("run-out", "unloaded")
    assert abs(result["emulated_frame"]["load_N"]) < 100


@pytest.mark.parametrize("seconds", [5, 4000])
def test_a_fault_comes_at_its_time_even_between_the_simulators_bursts(tmp_path, seconds):
    fault = {"kind": "overload", "after": "start", "delay": f"{seconds} s"}
    result = simulate(tmp_path, "sn", status=3, simulation__faults=[fault])
    assert read_record(result["file"]).ending.time == pytest.approx(seconds, abs=0.5)


def test_a_cycle_takes_a_delay_too(tmp_path):
    fault = {"kind": "fracture", "cycle": 30, "delay": "2 s"}
    result = simulate(tmp_path, "sn", loading__frequency="10 Hz", simulation__faults=[fault])
    assert result["cycles_to_failure"] == pytest.approx(50, abs=1)


def test_the_simulator_too_catches_a_break_in_its_unloading(tmp_path):
    fault = {"kind": "fracture", "after": "stop", "delay": "1 s"}
    result = simulate(tmp_path, "sn", simulation__faults=[fault], **SHORT)
    assert read_record(result["file"]).state["machine"]["frame"]["true"]["position"] < 2
    refusal = cli("resume", result["file"], "--set", "stop.max_cycles=50", status=2).err
    assert "the specimen broke" in refusal


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ({}, "needs one time"),
        ({"cycle": 3, "after": "stop"}, "needs one time"),
        ({"after": "stop", "delay": "-1 s"}, "cannot be negative"),
        ({"after": "stop", "delay": 1}, "unit"),
    ],
)
def test_a_fault_without_one_clear_time_is_refused(tmp_path, fault, said):
    test = settings(tmp_path, "sn", simulation__faults=[{"kind": "stall"} | fault])
    assert said in cli("check", test, status=2).err


def test_what_cannot_be_rehearsed_is_refused(tmp_path):
    test = settings(tmp_path, "sn", simulation__faults=[{"kind": "stall", "after": "stop"}])
    rig = settings(tmp_path, "rig", "rig.toml")
    run = ("run", test, "-o", tmp_path / "a.h5", "--emulate", "mts")
    assert "Leave one of them out" in cli(*run, "--rig", rig, "--yes", status=2).err
    assert "run --emulate" in cli("emulate", "mts", test, "--write-rig", tmp_path / "e.toml", status=2).err
    record = simulate(tmp_path, "sn", status=3, simulation__faults=[{"kind": "stall", "cycle": 5}])["file"]
    assert "is no rehearsal" in cli("resume", record, "--emulate", "mts", status=2).err


@pytest.mark.parametrize("where", [(), ("--emulate", "analog")])
def test_a_fault_that_never_came_is_named(tmp_path, where):
    faults = [{"kind": "dropout", "cycle": 3}, {"kind": "stall", "after": "stop", "delay": "60 s"}]
    test = settings(tmp_path, "sn", simulation__faults=faults, **SHORT)
    assert "were due: stall." in cli("run", test, "-o", tmp_path / "a.h5", *where).err


def test_a_campaign_goes_on_as_the_rehearsal_that_it_began_as(tmp_path):
    settings(tmp_path, "sn", **SHORT)
    campaign = tmp_path / "campaign.toml"
    for levels, more in (('"200 MPa"', ("--emulate", "mts")), ('"200 MPa", "220 MPa"', ())):
        campaign.write_text(f'kind = "levels"\ntest = "test.toml"\nlevels = [{levels}]')
        cli("campaign", campaign, "-o", tmp_path / "series", *more)
    assert [read_record(path).meta["machine"] for path in tmp_path.glob("series/*.h5")] == [
        "Emulated MTS"
    ] * 2
    real = ("--rig", settings(tmp_path, "rig", "rig.toml"))
    assert "was simulated" in cli("campaign", campaign, "-o", tmp_path / "series", *real, status=2).err
