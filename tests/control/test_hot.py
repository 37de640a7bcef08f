import asyncio
import re
import sys

import numpy as np
import pytest
from beachmark.daq import import_files, read_record
from beachmark.sim.emulators import rig as emulated_rig
from support import (
    Rehearsed,
    cli,
    codes,
    emulated,
    over_a_serial_line,
    run_on_rig,
    settings,
    shared,
    simulate,
    write_table,
)

HOT = {
    "conditions": {"temperature": "300 °C", "tolerance": "3 K", "heating_rate": "6000 K/min", "soak": "1 s"}
}
HOT |= {"simulation__furnace_lag": "0.5 s", "loading__strain_rate": None, "loading__frequency": "2 Hz"}
ENDINGS = [
    ("cold-spell", "run-out", "The heat is off"),
    ("overheat", "overheat", "The heat is off"),
    ("thermocouple", "thermocouple", "The heat is off"),
    ("furnace-silent", "furnace", "THE HEAT MAY STILL BE ON"),
]


@pytest.mark.slow
def test_the_example_stops_on_its_crack_and_gives_its_relaxation(tmp_path):
    result = cli("run", shared("examples/hot.toml"), "-o", tmp_path / "a.h5", "--json").json
    loop, record = result["half_life"], read_record(result["file"])
    assert (result["outcome"], result["cycles_to_failure"]) == ("failed", pytest.approx(2323, rel=0.05))
    assert 1 - loop["relaxed_stress_MPa"] / loop["stress_max_MPa"] == pytest.approx(0.6, abs=0.005)
    (zero,) = [event for event in record.events if event.kind == "zero"]
    assert zero.data["thermal_strain"] == pytest.approx(1.5e-5 * 827, rel=0.005)
    assert 60 * (827 / 20 + 30) < zero.time < 60 * (827 / 20 + 34)
    assert (record.cycles["strain_max"][100], loop["strain_range"]) == pytest.approx((0.005, 0.01), rel=0.005)
    cli("report", result["file"], "-o", tmp_path / "a.html")
    assert "Relaxation at the peak" in (tmp_path / "a.html").read_text(encoding="utf-8")


def check_ending(result, fault, cause, words):
    assert result["stop"]["cause"] == cause
    assert result["stop"]["frame"].startswith(f"The frame is at rest at zero load. {words}")
    assert ("temperature" in codes(result)) >= (fault == "cold-spell")


@pytest.mark.parametrize(("fault", "cause", "words"), ENDINGS)
def test_a_furnace_fault(tmp_path, fault, cause, words):
    changes = HOT | {"simulation__faults": [{"kind": fault, "cycle": 4}], "stop__max_cycles": 20}
    check_ending(simulate(tmp_path, "lcf", status=3 * (cause != "run-out"), **changes), fault, cause, words)


@pytest.mark.slow
@pytest.mark.parametrize(("fault", "cause", "words"), ENDINGS)
def test_a_furnace_fault_on_the_wire(tmp_path, fault, cause, words):
    test = settings(
        tmp_path, "lcf", simulation__faults=[{"kind": fault, "cycle": 3}], stop__max_cycles=14, **HOT
    )
    run = Rehearsed(test, "instron")
    run.rewire(lambda rig: rig["furnace"].update(timeout="0.5 s"))
    result, frame = run.run().result(status=3 * (cause != "run-out")), run.frame
    check_ending(result, fault, cause, words)
    assert (frame.mode, abs(frame.true["load"]) < 100, frame.trip) == ("load", True, None)
    assert (run.emulator.furnace.setpoint == 0) == (fault != "furnace-silent")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="a pseudo-terminal")
def test_a_furnace_on_a_real_serial_line(tmp_path):
    test = settings(tmp_path, "lcf", stop__max_cycles=3, **HOT)
    with emulated(tmp_path, "instron", test) as (emulator, rig):
        line = over_a_serial_line(emulator.furnace.converse)
        rig.write_text(re.sub(r'socket://[^"]+', line, rig.read_text("utf-8")), "utf-8")
        result = run_on_rig(test, rig)
    check_ending(result, None, "run-out", "The heat is off")
    assert (emulator.furnace.setpoint, result["measured_temperature_C"]) == (
        0,
        pytest.approx([300, 300], abs=3),
    )


def test_probe_reads_the_furnace(tmp_path):
    with emulated(tmp_path, "instron", settings(tmp_path, "lcf", **HOT)) as (_, rig):
        assert cli("probe", rig, "--json").json["furnace"] == "Eurotherm, at 23.0 °C"


@pytest.mark.slow
def test_with_a_sampler_input_alone_the_test_waits_for_the_operators_furnace(tmp_path, monkeypatch):
    wired_to_the_sampler = {"load": "N", "strain": "mm/mm", "position": "mm", "temperature": "K"}
    monkeypatch.setattr(emulated_rig, "_UNITS", wired_to_the_sampler)
    run = Rehearsed(settings(tmp_path, "lcf", stop__max_cycles=5, **HOT), "instron")
    run.rewire(lambda rig: rig.pop("furnace"))

    async def operator():
        await asyncio.sleep(10)
        assert (run.record.cycles, run.bench.cycles) == ({}, 0)
        run.frame.furnace.aim(300)

    result = run.run(operator).result()
    assert (result["last_cycle"], result["measured_temperature_C"]) == (5, pytest.approx([300, 300], abs=3))
    assert "The furnace is not under Beachmark's control" in result["stop"]["frame"]


@pytest.mark.parametrize(("unit", "reading"), [("°C", 850), ("K", 1123.15), ("°F", 1562)])
def test_a_laboratorys_temperature_is_a_channel(tmp_path, unit, reading):
    wave = np.sin(np.arange(500) * np.pi / 25)
    rows = [(n / 10, 0.5 * value, 300 * value, reading) for n, value in enumerate(wave)]
    (record,) = import_files(
        [write_table(tmp_path / "a.csv", f"Time (s),Strain (%),Stress (MPa),Temperature ({unit})", rows)]
    )
    assert record.cycles["temperature_max"] == pytest.approx(850)
