"""The parts of a streamed command, without a clock."""

import asyncio

import numpy as np
import pytest
from beachmark.config.rig import load_rig
from beachmark.daq.clock import CLOCK
from beachmark.daq.drivers.alignment import Alignment
from beachmark.daq.drivers.analog import AnalogCommand
from beachmark.daq.drivers.ni import NiDaqmx
from beachmark.daq.drivers.pauses import Pauses
from beachmark.daq.drivers.synthesis import Synthesizer
from beachmark.daq.machine import Fault, Wave
from beachmark.daq.segments import cycle_segments
from hypothesis import given
from hypothesis import strategies as st
from support import cli, codes, emulated, settings, shared


@given(st.lists(st.integers(1, 700), min_size=1), st.floats(3, 90))
def test_a_sine_is_exact_however_it_is_cut(sizes, hertz):
    synthesizer, wave = Synthesizer(5000, 2.0, 7), Wave("sine", 2, 3, hertz)
    synthesizer.play(part for number in range(8, 10**6) for part in cycle_segments(wave, number))
    volts = np.concatenate([synthesizer.render(size) for size in sizes])
    turns = hertz * np.arange(1, len(volts) + 1) / 5000
    assert volts == pytest.approx(2 + 3 * np.sin(2 * np.pi * turns), abs=1e-6)
    stamps, count = synthesizer.stamps(np.arange(len(volts)))
    clear = np.abs(turns - np.round(turns)) > 1e-6
    assert (stamps[clear] == 8 + turns[clear].astype(int)).all()
    assert count == stamps[-1] - 1


@given(st.lists(st.tuples(st.floats(-4, 4), st.floats(0.1, 5), st.integers(1, 900)), min_size=1, max_size=8))
def test_no_start_change_or_halt_makes_a_step(waves):
    synthesizer, volts = Synthesizer(5000, 0.0, 0), [np.zeros(1)]
    for mean, amplitude, size in waves:
        synthesizer.play(iter(cycle_segments(Wave("sine", mean, amplitude, 10), synthesizer.count + 1)))
        volts.append(synthesizer.render(size))
        synthesizer.halt()
        volts.append(synthesizer.render(3))
    assert np.abs(np.diff(np.concatenate(volts))).max() <= 18 * 2 * np.pi * 10 / 5000


def test_the_ni_sampler_through_the_real_package(tmp_path):
    with emulated(tmp_path, "analog", settings(tmp_path, "lcf")) as (emulator, rig):
        frame, given = emulator.bench.frame, load_rig(rig).sampler.model_copy(update={"terminals": "rse"})
        emulator.controller.input.volts = 0.1

        async def job():
            sampler = NiDaqmx(given)
            assert await sampler.open() == "USB-6341"
            await sampler.start(["ai2", "ai7"])
            blocks = [await sampler.read() for _ in range(3)]
            assert blocks[-1][-10:].mean(axis=0) == pytest.approx([0.1, 0], abs=0.002)
            frame.faults["overrun"] = None
            with pytest.raises(Fault, match="overran"):
                while True:
                    await sampler.read()
            await sampler.close()

        asyncio.run(job())
    assert emulator.controller.terminals == [10083, 10083]


def test_a_sample_beyond_the_limits_is_never_written(tmp_path):
    with emulated(tmp_path, "analog", settings(tmp_path, "sn")) as (emulator, path):
        rig = load_rig(path)

        async def job():
            command, sampler = AnalogCommand(rig.controller), NiDaqmx(rig.sampler)
            await command.arm(rig.sampler, 0, {"load": (-1000, 1000)}, Pauses(3, CLOCK), sampler.acquired)
            await sampler.start(["ai0"])
            await command.take_control("load", 0)
            await command.ramp(2000, 0.5)
            await command.close()
            await sampler.close()
            return command.take_fault()

        assert asyncio.run(job()).cause == "limit"
        assert emulator.controller.input.volts * rig.controller.command.load < 1002


@given(
    st.lists(st.tuples(st.integers(1, 300), st.integers(0, 300)), min_size=1, max_size=6), st.integers(1, 200)
)
def test_the_output_is_found_in_the_inputs_however_often_it_rested(stretches, block):
    alignment, truth, sent = Alignment(), [], 0
    for running, resting in stretches:
        alignment.restart(sent)
        alignment.settle(len(truth) - sent)
        truth += [*range(sent, sent + running), *[sent + running - 1] * resting]
        alignment.end = sent = sent + running
    inputs = np.arange(len(truth))
    found = [alignment.outputs(inputs[start : start + block]) for start in inputs[::block]]
    assert np.concatenate(found).tolist() == truth


def test_the_example_rig_warns_that_it_is_not_commissioned():
    checked = cli("check", shared("examples/sn.toml"), "--rig", shared("examples/rig-analog.toml"), "--json")
    assert "not-commissioned" in codes(checked.json)
