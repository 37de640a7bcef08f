"""The streamed command, through the real nidaqmx package."""

import asyncio
import json

import numpy as np
import pytest
from beachmark.daq.record.store import read_record
from support import (
    LONG_LEAD,
    Rehearsed,
    cli,
    emulated,
    lengthen_lead,
    rehearse,
    settings,
    simulate,
    spawn,
    wait_for,
)

pytestmark = pytest.mark.slow
SINE = {"loading__frequency": "30 Hz", "limits": None}


def test_a_sine_keeps_its_frequency_and_finds_the_life(tmp_path):
    law = {"range": "200 MPa", "cycles": 3000, "slope": 5}
    direct = simulate(tmp_path, "sn", simulation__stress_life=law, **SINE)
    run = Rehearsed(settings(tmp_path, "sn", simulation__stress_life=law, **SINE), "analog")
    heard = run.listen()
    result = run.run().result()
    load = np.concatenate(heard)
    level = 0.6 * load.max()
    rises = np.flatnonzero((load[:-1] < level) & (load[1:] >= level))[60:]
    assert run.bench.rate * (len(rises) - 1) / np.ptp(rises) == pytest.approx(30, rel=0.001)
    # The soft start's cycles are counted, and do less damage.
    settled = np.count_nonzero(read_record(result["file"]).cycles["settling"][:100])
    assert (
        direct["cycles_to_failure"] * 0.98
        < result["cycles_to_failure"]
        < direct["cycles_to_failure"] + settled
    )


def test_holds_at_any_frequency(tmp_path):
    loading = {"strain_range": "1 %", "frequency": "4 Hz", "waveform": "sine", "hold_at_max": "0.1 s"}
    record = read_record(rehearse(tmp_path, "analog", "lcf", loading=loading, stop__max_cycles=5)["file"])
    loop = record.loops()[2]
    assert np.diff(record.cycles["time"]) == pytest.approx(0.35, abs=0.001)
    assert np.ptp(loop["time"][loop["strain"] > 0.00499]) == pytest.approx(0.1, abs=0.01)


def test_a_killed_process_leaves_the_frame_still_and_resumes_without_a_step(tmp_path):
    test = settings(tmp_path, "sn", stop__max_cycles=30, loading__frequency="2 Hz", limits=None)
    with emulated(tmp_path, "analog", test) as (emulator, rig):
        lengthen_lead(rig)
        process = spawn("run", test, "--rig", rig, "--yes", "-o", tmp_path / "a.h5")
        bench, command = emulator.bench, emulator.controller.input
        wait_for(lambda: bench.cycles > 14)  # past the soft start
        process.kill()
        process.communicate()
        with bench.lock:
            bench.advance()
            killed = bench.time
        wait_for(lambda: bench.time > killed + LONG_LEAD + 0.75)
        assert command.moved_at - killed < LONG_LEAD + 0.25
        steepest = command.largest_step
        resumed = spawn("resume", tmp_path / "a.h5", "--rig", rig, "--yes", "--json").communicate()
        assert json.loads(resumed[0])["last_cycle"] == 30, resumed[1]
        assert command.largest_step < 1.05 * steepest
        assert (abs(bench.frame.true["load"]) < 50, bench.frame.trip) == (True, None)


def test_the_command_stands_still_within_half_a_second_of_a_frozen_pc(tmp_path):
    run = Rehearsed(settings(tmp_path, "sn", **SINE), "analog")

    async def fate():
        await run.until(lambda: run.bench.cycles > 80)
        run.bench.advance()
        frozen = run.bench.time
        run.host.sleep(1)
        run.bench.advance()
        assert 0 < run.emulator.controller.input.moved_at - frozen < 0.5

    run.run(fate)


def test_an_underflow_is_a_fault_that_ends_at_zero_load(tmp_path):
    run, steepest = Rehearsed(settings(tmp_path, "sn", **SINE), "analog"), []
    command = run.emulator.controller.input

    async def fate():
        await run.until(lambda: run.bench.cycles > 60)
        steepest.append(command.largest_step)
        run.host.sleep(0.7)

    assert run.run(fate).result(status=3)["stop"]["cause"] == "underflow"
    assert abs(run.truth.load_N) < 50
    assert command.largest_step < 1.05 * steepest[0]


def test_a_pc_that_keeps_falling_behind_stops_the_test(tmp_path):
    run = Rehearsed(settings(tmp_path, "sn", **SINE), "instron")

    async def fate():
        await run.until(lambda: run.bench.cycles > 20)
        for _ in range(3):
            run.host.sleep(1.3)
            await asyncio.sleep(0.2)

    result = run.run(fate).result(status=3)
    assert (result["stop"]["cause"], abs(run.truth.load_N) < 50) == ("lag", True)
    assert any("behind the frame" in warning["message"] for warning in result["warnings"])


def test_a_device_without_a_timed_output_is_refused_by_name(tmp_path):
    test = settings(tmp_path, "sn", **SINE)
    with emulated(tmp_path, "analog", test) as (emulator, rig):
        emulator.controller.model = "USB-6009"
        refusal = cli("run", test, "--rig", rig, "--yes", "-o", tmp_path / "a.h5", status=2).err
    assert "Dev1 is a USB-6009, which has no hardware-timed output" in " ".join(refusal.split())
