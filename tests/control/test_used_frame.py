"""A used frame's flaws must neither stop a sound test nor hide a break."""

import numpy as np
import pytest
import used_frame
from beachmark.analysis import judge
from beachmark.control.loading.amplitude import LOAD_START, Regulator
from beachmark.control.script import Observation, Status
from beachmark.control.states import CyclingState
from beachmark.daq import Wave, read_record, trips_of
from beachmark.sim.build import FAILURES
from beachmark.sim.frame import Frame
from support import cli, codes, shared, simulate

SHORT = {"simulation__stress_life": {"range": "270 MPa", "cycles": 300, "slope": 5}, "limits": None}


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed", [seed for seed in range(20) if used_frame.KINDS[seed] is not used_frame.threshold]
)
def test_a_share_of_the_survey(tmp_path, seed):
    run = used_frame.ran(seed, tmp_path)
    assert not run.faults, run.story


@pytest.mark.parametrize("seed", range(3))
def test_a_break_under_a_reversed_spectrum(tmp_path, seed):
    test = shared("cases/runs/reversed-spectrum.toml")
    result = cli("run", test, "-o", tmp_path / "a.h5", "--seed", seed, "--json").json
    broke_at = read_record(result["file"]).state["machine"]["frame"]["broke_at"]
    assert (result["stop"]["cause"], result["cycles_to_failure"]) == ("fracture", broke_at)


@pytest.mark.parametrize("touch", [False, True])
@pytest.mark.parametrize("failure", FAILURES)
def test_each_way_of_breaking_is_judged_alike_at_the_rig_and_from_the_record(tmp_path, failure, touch):
    ways = {"simulation__failure": failure, "simulation__halves_touch": touch, "simulation__frame": "used"}
    loading = {"loading__ratio": -1, "loading__max_stress": "135 MPa"}
    result = simulate(tmp_path, "sn", **SHORT, **ways, **loading)
    record = read_record(result["file"])
    assert result["cycles_to_failure"] == pytest.approx(300, abs=4)
    (evidence,) = trips_of(record)
    assert judge(evidence).cause == result["stop"]["cause"] == "fracture"
    assert evidence.samples["time"][0] < evidence.tripped_at < evidence.samples["time"][-1]


def disturbed(monkeypatch, disturb):
    sense, blocks = Frame.sense, iter(range(10**9))

    def sensed(frame, true):
        samples = sense(frame, true)
        disturb(samples, true["cycle"], frame.ranges, next(blocks))
        return samples

    monkeypatch.setattr(Frame, "sense", sensed)


def spikes(samples, cycle, ranges, block):
    if block % 10 == 9:
        at = max(int(np.argmax(samples["load"])) - 1, 0)
        samples["load"][at : at + 3] += 0.2 * ranges["load"]


def settling(samples, cycle, ranges, block):
    samples["position"] += 0.15 * (cycle >= 307)


def reversed_position(samples, cycle, ranges, block):
    samples["position"] = 3 - samples["position"]


def offset(samples, cycle, ranges, block):
    samples["load"] += 0.005 * ranges["load"]


@pytest.mark.parametrize(
    ("start", "flaw"),
    [("lcf", spikes), ("growth", settling), ("lcf", settling), ("sn", reversed_position), ("lcf", offset)],
)
def test_one_flaw_changes_nothing(tmp_path, monkeypatch, start, flaw):
    changes = {
        "lcf": {"loading__strain_range": "2 %", "limits": None},
        "sn": SHORT,
        "growth": {"precrack": None, "stop__crack_length": "12 mm"},
    }[start]
    clean = simulate(tmp_path, start, "clean", **changes)
    disturbed(monkeypatch, flaw)
    result = simulate(tmp_path, start, **changes)
    assert result["stop"]["cause"] == clean["stop"]["cause"]
    assert result["last_cycle"] == pytest.approx(clean["last_cycle"], rel=0.01)
    assert "may still be loaded" not in result["stop"]["frame"] or clean["stop"]["cause"] == "fracture"
    assert ("load-zero" in codes(result)) == (flaw is offset)


def test_a_real_overload_is_recorded_and_trips_its_limit(tmp_path):
    fault = {"kind": "overload", "cycle": 50}
    result = simulate(tmp_path, "sn", status=3, simulation__faults=[fault], limits__load=["-2 kN", "25 kN"])
    assert (result["stop"]["cause"], result["stop"]["cycle"]) == ("limit", 50)
    assert read_record(result["file"]).cycles["load_max"].max() > 25e3


@pytest.mark.slow
def test_a_crack_that_grows_during_a_long_calibration_does_not_shift_every_length(tmp_path):
    run = used_frame.ran(1456, tmp_path)
    record = read_record(tmp_path / "used-1456.h5")
    assert record.crack["length"][-1] == pytest.approx(
        record.state["machine"]["frame"]["specimen"]["length"], abs=0.2
    )
    assert not run.faults


def test_a_spike_that_is_counted_as_a_cycle_does_not_raise_the_gain():
    regulator = Regulator(CyclingState(), Status())
    regulator.start(Wave("sine", 0, 0, 1), "load", (-1000, 1000), LOAD_START, 0)
    levels = []
    for cycle, reach in enumerate((5, 400, 400), 1):
        rows = {"cycle": np.array([cycle]), "load_max": np.array([reach]), "load_min": np.array([-reach])}
        levels.append(regulator.update(Observation(cycle, cycle, True, 1, rows, {})))
    assert [level and level.amplitude for level in levels] == [None, None, pytest.approx(700)]
