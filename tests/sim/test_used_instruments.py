"""Whole tests on instruments that somebody else has used. Each gives the new instruments' result, or is refused."""

import os

import numpy as np
import pytest
from beachmark.analysis.base import InputError
from beachmark.daq.machine import Fault
from support import Rehearsed, settings

pytestmark = pytest.mark.slow
HOT = {
    "conditions": {"temperature": "300 °C", "tolerance": "3 K", "heating_rate": "6000 K/min", "soak": "0.5 s"}
}
HOT |= {"simulation__furnace_lag": "0.2 s", "loading__frequency": "30 Hz", "stop__max_cycles": 240}
POTENTIAL = {"crack__gauge": "potential", "crack__position": None, "precrack": None, "stop__max_cycles": 60}
POTENTIAL |= {"loading__frequency": "30 Hz", "simulation__potential_drift": {"reversal": True}}
STREAMED = {"loading__frequency": "30 Hz", "stop__max_cycles": 60}
# The rig, the test, and the column of the last cycles that depends on the instruments' settings.
TESTS = {
    "hot": ("instron", "sn", HOT, "temperature_max"),
    "potential": ("mts", "growth", POTENTIAL, "potential_mean"),
    "streamed": ("analog", "sn", STREAMED, "position_max"),
}
SETTINGS = ("manual mode", "setpoint low limit", "setpoint high limit")


def outcome(folder, name, instruments, seed):
    kind, start, changes, column = TESTS[name]
    test = settings(folder, start, limits=None, simulation__instruments=instruments, **changes)
    run, refusal = Rehearsed(test, kind, seed), None
    try:
        run.run()
    except (InputError, Fault) as error:
        refusal = str(error)
    assert run.frame.trip is None
    if refusal:
        assert any(setting in refusal for setting in SETTINGS), refusal
        assert (run.emulator.furnace.writes, {line[0] for _, line in run.emulator.heard}) == (0, {"Q"})
        assert not run.path.exists()
        return None
    assert run.stop.data["cause"] == "run-out", run.stop.message
    cycles = run.record.cycles
    return [float(np.median(cycles[key][-12:])) for key in ("load_max", column)]


@pytest.fixture(scope="module", params=TESTS)
def new(request, tmp_path_factory):
    return request.param, outcome(tmp_path_factory.mktemp("new"), request.param, "new", 0)


@pytest.mark.parametrize("seed", range(int(os.environ.get("BEACHMARK_STATES", 3))))
def test_the_same_result_or_a_named_refusal(tmp_path, new, seed):
    name, expected = new
    found = outcome(tmp_path, name, "used", seed)
    assert found is None or found == pytest.approx(expected, rel=0.01)
