"""The 8800MT, through a real 32-bit library that forwards to the emulator."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import tomli_w
from beachmark.daq import read_record
from support import (
    FAST_GROWTH,
    FAST_LCF,
    GENTLE,
    Rehearsed,
    cli,
    emulated,
    program,
    run_on_rig,
    settings,
    simulate,
    spawn,
    wait_for,
)

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    if sys.platform == "win32":
        return os.environ.get("BEACHMARK_ARBY") or pytest.skip("`start.py windows-test` builds the stand-in")
    path = tmp_path_factory.mktemp("arby") / "libarby.so"
    source = Path(__file__).with_name("arby_stand_in.c")
    built = subprocess.run(
        [program("gcc"), "-m32", "-shared", "-fPIC", "-o", path, source], capture_output=True
    )
    return (
        path if built.returncode == 0 else pytest.skip("gcc cannot build for 32 bits; install gcc-multilib")
    )


@contextlib.contextmanager
def through(library, folder, test, **controller):
    with emulated(folder, "instron-8800mt", test) as (emulator, rig):
        data = tomllib.loads(rig.read_text())
        data["controller"] |= {
            "resource": str(emulator.port("controller")),
            "library": str(library),
        } | controller
        rig.write_text(tomli_w.dumps(data))
        yield emulator, rig


@pytest.mark.windows
@pytest.mark.real_time
def test_probe_and_run(tmp_path, library):
    test = settings(tmp_path, "lcf", loading__strain_rate=None, **GENTLE | {"stop__max_cycles": 4})
    with through(library, tmp_path, test) as (emulator, rig):
        found = cli("probe", rig, "--json").json
        assert (found["controller"], found["ranges"]["load_N"]) == ("Instron 8800MT", 50_000)
        assert {line[0] for _, line in emulator.heard} == {"Q"}
        result = run_on_rig(test, rig)
    assert (result["outcome"], result["last_cycle"], emulator.bench.frame.trip) == ("run-out", 4, None)
    assert not {line for _, line in emulator.heard} & {"C1,1", "P909,1", "P909,0", "C904,0"}


@pytest.mark.parametrize(("start", "changes"), [("lcf", FAST_LCF), ("growth", FAST_GROWTH)])
def test_it_gives_the_simulators_result(tmp_path, start, changes):
    direct = simulate(tmp_path, start, limits=None, **changes)
    run = Rehearsed(settings(tmp_path, start, limits=None, **changes), "instron-8800mt").run()
    result = run.result()
    assert (result["stop"]["cause"], run.frame.trip) == (direct["stop"]["cause"], None)
    key = "cycles_to_failure" if start == "lcf" else "final_crack_length_mm"
    assert result[key] == pytest.approx(direct[key], rel=0.03)


@pytest.mark.skipif(sys.platform == "win32", reason="on Windows the library has a console of its own")
def test_ctrl_c_at_the_terminal_does_not_take_the_library_away(tmp_path, library):
    test = settings(tmp_path, "sn", loading__frequency="2 Hz")
    with through(library, tmp_path, test) as (emulator, rig):
        process = spawn(
            "run", test, "--rig", rig, "--yes", "--json", "-o", tmp_path / "a.h5", start_new_session=True
        )
        wait_for(lambda: emulator.bench.cycles > 2)
        os.killpg(process.pid, signal.SIGINT)
        stop = json.loads(process.communicate(timeout=60)[0])["stop"]
    assert (stop["cause"], stop["frame"]) == ("operator", "The frame is at rest at zero load.")


def test_a_hung_library_does_not_hang_the_guard(tmp_path, library, monkeypatch):
    monkeypatch.setenv("ARBY_HANGS", str(flag := tmp_path / "hangs"))
    fault = {"kind": "overload", "cycle": 12}
    test = settings(tmp_path, "sn", loading__frequency="2 Hz", limits=None, simulation__faults=[fault])
    with through(library, tmp_path, test, timeout="4 s") as (emulator, rig):
        process = spawn("run", test, "--rig", rig, "--yes", "--json", "-o", tmp_path / "a.h5")
        wait_for(lambda: emulator.bench.cycles >= 10)
        flag.touch()
        wait_for(lambda: emulator.bench.cycles >= 12)
        flag.unlink()  # the call that hangs never returns, but a fresh copy of the library works
        stop = json.loads(process.communicate(timeout=90)[0])["stop"]
        assert not emulator.controller.moving
    assert (stop["cause"], stop["frame"]) == ("not-following", "The frame is at rest at zero load.")
    assert read_record(tmp_path / "a.h5").ending.cycle <= 16


@pytest.mark.windows
def test_a_missing_or_unfit_library_is_named_by_the_helper_and_not_by_a_time_out(tmp_path):
    with through(tmp_path / "Arby.dll", tmp_path, settings(tmp_path, "sn")) as (_, rig):
        missing = cli("probe", rig, status=3).err
        (tmp_path / "Arby.dll").write_text("no library")
        unfit = cli("probe", rig, status=3).err
    assert ("Cannot find" in missing, "Cannot find" in unfit) == (True, False)
    for said in (missing, unfit):
        assert ("comes with Instron's Console" in said, "Timeout" in said) == (True, False)
