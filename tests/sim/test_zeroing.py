"""Meters and zeros, on emulated used frames."""

import json
import re

import numpy as np
import pytest
from beachmark.config.rig import load_rig
from beachmark.daq.drivers.rig_machine import RigMachine
from beachmark.daq.drivers.zeros import read_zeros
from support import (
    GENTLE,
    Rehearsed,
    cli,
    codes,
    emulated,
    rehearse,
    run_on_rig,
    settings,
    spawn,
    wait_for,
)

pytestmark = pytest.mark.slow
USED = {"simulation__frame": "used", "loading__frequency": "20 Hz", "stop__max_cycles": 200}
SEED = 1455
"""Its load channel reads 0.55 % of full scale too low, of which the controller sees 0.11 %."""


@pytest.mark.parametrize("kind", ["instron", "mts", "analog"])
def test_a_zeroed_load_is_the_true_one(tmp_path, kind):
    test, true = settings(tmp_path, "sn", **USED), []
    run = Rehearsed(test, kind, SEED)
    frame, rehearsal = run.frame, run.rehearsal
    # The meters run in real time only, so the zero is taken on a twin of the frame.
    with emulated(tmp_path, kind, test, seed=SEED) as (twin, rig):
        if kind != "instron":  # the operator has taken the load off with the handset
            frame._offset = twin.bench.frame._offset = 0.0
        assert "no one to confirm" in cli("zero", rig, "load", status=2).err
        cli("zero", rig, "load", "--yes")
    run.bench.witnesses.append(lambda samples: true.append(samples["load"].max()))
    machine = RigMachine(rehearsal.rig, rehearsal.test, zeros=read_zeros(load_rig(rig), rig), host=run.host)
    result = run.run(machine=machine).result()
    assert np.percentile(true, 97) == pytest.approx(22_500, rel=0.004)
    assert result["last_cycle"] == pytest.approx(
        run.bench.cycles, abs=2 * (kind == "analog")
    )  # despite spikes
    assert (result["stop"]["frame"], codes(result)) == ("The frame is at rest at zero load.", set())
    (zeros,) = [event.data["zeros"] for event in run.record.events if event.kind == "zeros"]
    assert zeros["load"] == pytest.approx(-0.0055 * frame.ranges["load"], rel=0.05)


def test_without_a_zero_the_test_runs_and_says_that_the_readings_differ(tmp_path):
    result = rehearse(tmp_path, "instron", "sn", seed=SEED, **USED)
    assert "may still be loaded" not in result["stop"]["frame"]
    assert any("the controller differ by 0.4" in warning["message"] for warning in result["warnings"])


def test_a_zero_is_bounded_and_hides_no_load_from_a_limit(tmp_path):
    test = settings(tmp_path, "sn", limits__load=["-2 kN", "22.9 kN"], **GENTLE)
    with emulated(tmp_path, "analog", test) as (emulator, rig):
        emulator.ni.input.volts = 0.5  # a real load of 5 % of full scale
        assert "at most 2 %" in cli("zero", rig, "load", "--yes", status=2).err
        assert "cannot be zeroed" in cli("zero", rig, "position", "--yes", status=2).err
        emulator.ni.input.volts = 0.15  # a real 750 N, which the operator wrongly zeroes away
        cli("zero", rig, "load", "--yes")
        assert run_on_rig(test, rig, status=3)["stop"]["cause"] == "limit"


def test_meters_only_ask_and_give_way_to_a_test(tmp_path):
    test = settings(tmp_path, "sn", **USED | {"loading__frequency": "2 Hz", "stop__max_cycles": 100_000})
    with (
        emulated(tmp_path, "instron", test, seed=SEED) as (emulator, rig),
        spawn("probe", rig, "--live") as meters,
    ):
        try:
            assert next(line for line in meters.stdout if re.match(r" *load \(kN\) +-0\.2", line))
            assert next(line for line in meters.stdout if "The controller's reading differs" in line)
            assert {line[0] for _, line in emulator.heard} == {"Q"}
            running = spawn("run", test, "--rig", rig, "--yes", "--json", "-o", tmp_path / "a.h5")
            assert next(line for line in meters.stdout if "has the rig" in line)
            wait_for(lambda: emulator.bench.cycles > 1)
            assert "being driven" in cli("zero", rig, "load", "--yes", status=2).err
            assert "zero load" in cli("steer", tmp_path / "a.h5", "--stop").err
            assert json.loads(running.communicate()[0])["stop"]["cause"] == "operator"
            assert next(line for line in meters.stdout if "load (kN)" in line)
        finally:
            meters.kill()
