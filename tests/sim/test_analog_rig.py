"""The streamed command, through the real nidaqmx package."""

import numpy as np
import pytest
from beachmark.control.inbox import Request
from beachmark.daq.record.store import read_record
from support import (
    Rehearsed,
    cli,
    emulated,
    rehearse,
    settings,
    simulate,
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


def test_the_command_stands_still_when_the_allowance_is_used_up(tmp_path):
    run = Rehearsed(settings(tmp_path, "sn", **SINE), "analog")

    async def fate():
        await run.until(lambda: run.bench.cycles > 300)
        run.bench.advance()
        frozen = run.bench.time
        run.host.sleep(6)
        run.bench.advance()
        assert 3 <= run.emulator.controller.input.moved_at - frozen < 3.2

    result = run.run(fate).result(status=3)
    assert (result["stop"]["cause"], result["frame"]["state"]) == ("lag", "unloaded")
    assert "cable" not in str(result["warnings"])


@pytest.mark.parametrize("forgets", [False, True])
@pytest.mark.parametrize("how", ["stop", "hold"])
def test_a_long_lead_does_not_slow_a_stop_nor_make_a_step(tmp_path, how, forgets):
    run, asked = Rehearsed(settings(tmp_path, "sn", **SINE), "analog"), {}
    device = run.emulator.controller
    device.forgets_its_count = forgets

    async def fate():
        await run.until(lambda: run.bench.cycles > 300)
        run.bench.advance()
        asked.update(cycles=run.bench.cycles, step=device.input.largest_step)
        assert (device.seconds_ahead > 3) != forgets
        if how == "hold":
            run.inbox.request(Request("hold"))
            await run.until(lambda: run.monitor.state == "holding")
        run.inbox.stop()

    result = run.run(fate).result(status=130)
    assert run.bench.cycles - asked["cycles"] <= 30 * (0.35 if forgets else 0.15)
    assert result["last_cycle"] == pytest.approx(run.bench.cycles, abs=1)
    assert device.input.largest_step < 1.05 * asked["step"]


@pytest.mark.parametrize("forgets", [False, True])
def test_a_command_that_has_run_dry_goes_on_from_where_it_stood(tmp_path, forgets):
    """During the soft start the lead is short. A device that cannot take samples back keeps it so."""
    run = Rehearsed(settings(tmp_path, "sn", stop__max_cycles=200, **SINE), "analog")
    device = run.emulator.controller
    device.forgets_its_count = forgets

    async def fate():
        for cycle in (5, 20, 100):
            await run.until(lambda cycle=cycle: run.bench.cycles > cycle)
            run.host.sleep(1)

    assert run.run(fate).result()["last_cycle"] == run.bench.cycles == 200
    amplitude = 10 * 10_125 / run.frame.ranges["load"]
    assert device.input.largest_step < 1.1 * 2 * np.pi * 30 * amplitude / run.bench.rate
    # Each cycle is still cut where it passes its mean.
    last = run.record.loop(200)["load"]
    assert np.argmax(last) / len(last) == pytest.approx(0.25, abs=0.06)


@pytest.mark.parametrize("share", [0.1, 1])
def test_a_link_too_slow_for_the_lead_is_told_of_and_loses_no_count(tmp_path, share):
    """It is slow for this share of the time."""
    run = Rehearsed(settings(tmp_path, "sn", stop__max_cycles=300, **SINE), "analog")
    run.rewire(lambda rig: rig["controller"].update(lead="0.05 s"))
    run.emulator.controller.forgets_its_count = True  # so the lead stays short
    run.host.delay = lambda _: 0.04 if run.bench.cycles and run.bench.time % 0.6 < 0.6 * share else 0.001
    result = run.run().result()
    assert run.bench.cycles == 300
    assert result["last_cycle"] >= 300 - 0.05 * 30  # the cycles of one lead may share a row
    assert any("run dry 10 times" in warning["message"] for warning in result["warnings"])


def test_a_device_without_a_timed_output_is_refused_by_name(tmp_path):
    test = settings(tmp_path, "sn", **SINE)
    with emulated(tmp_path, "analog", test) as (emulator, rig):
        emulator.controller.model = "USB-6009"
        refusal = cli("run", test, "--rig", rig, "--yes", "-o", tmp_path / "a.h5", status=2).err
    assert "Dev1 is a USB-6009, which has no hardware-timed output" in " ".join(refusal.split())
