"""A PC that cannot be kept awake is warned of, and its test runs all the same."""

import contextlib
from types import SimpleNamespace

import pytest
from beachmark.app.runs import stations
from beachmark.app.runs.signals import staying_awake
from beachmark.daq import read_record
from beachmark.sim.machine import SimMachine
from support import cli, codes, settings


@pytest.fixture
def system(monkeypatch):
    """Stands in for the system's way to stay awake, which is refused until `active` is set."""
    state = SimpleNamespace(active=False, held=False, fails=None)

    @contextlib.contextmanager
    def running(**_):
        if state.fails == "asking":
            raise RuntimeError("no bus")
        state.held = True
        yield state
        state.held = False
        if state.fails == "letting go":
            raise RuntimeError("no bus")

    monkeypatch.setattr("wakepy.keep.running", running)
    return state


@pytest.mark.parametrize(
    ("active", "fails", "simulated", "expected"),
    [
        (True, None, False, []),
        (False, None, False, ["may-sleep"]),
        (False, None, True, []),
        (True, "asking", False, ["may-sleep"]),
        (True, "letting go", False, []),
    ],
)
def test_a_failure_is_a_warning_and_never_an_error(system, active, fails, simulated, expected):
    system.active, system.fails = active, fails
    with staying_awake(simulated) as notices:
        assert ([notice.code for notice in notices], system.held) == (expected, fails != "asking")
    assert not system.held


def test_the_tests_own_error_gets_through(system):
    system.fails = "letting go"
    with pytest.raises(KeyError), staying_awake():
        raise KeyError
    assert not system.held


@pytest.mark.parametrize("command", ["run", "commission"])
def test_the_warning_comes_before_the_question(tmp_path, system, command):
    test, rig = settings(tmp_path, "lcf"), settings(tmp_path, "rig", "rig.toml")
    files = [test, "--rig", rig] if command == "run" else [rig, "--test", test]
    unanswered = cli(command, *files, "-o", tmp_path / "out.h5", status=2)
    assert "could not keep this PC awake" in unanswered.err
    assert "--yes" in unanswered.err


def test_the_warning_goes_into_the_record(tmp_path, system, monkeypatch):
    class SimulatedRig(SimMachine):
        check = None

        def __init__(self, rig, test, log, zeros):
            super().__init__(test, 0, None)

    monkeypatch.setattr(stations, "RigMachine", SimulatedRig)
    test, rig = settings(tmp_path, "lcf", stop__max_cycles=5), settings(tmp_path, "rig", "rig.toml")
    result = cli("run", test, "--rig", rig, "--yes", "--json", "-o", tmp_path / "a.h5").json
    assert (result["outcome"], "may-sleep" in codes(result)) == ("run-out", True)
    assert [event.data.get("code") for event in read_record(tmp_path / "a.h5").events].count("may-sleep") == 1
