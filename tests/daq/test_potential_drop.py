"""Which moment's voltage a cycle gets, and a user's own calibration."""

import asyncio
from types import SimpleNamespace

import numpy as np
import pytest
from beachmark.analysis.cycles.loops import measure_cycles
from beachmark.config.rig import parse_rig
from beachmark.daq import read_record
from beachmark.daq.drivers import acquisition
from support import simulate

RIG = """name = "R"
controller = { kind = "instron", resource = "COM1" }
sampler = { kind = "keysight-u2500", resource = "COM2", rate = "1 kHz" }
channels = { load = { input = 101, scale = "1 kN/V" } }"""


def test_closed_crack_faces_do_not_lower_the_reading():
    load = 5500 + 4500 * np.sin(np.arange(600) * np.pi / 100)
    potential = np.where(load < 5000, 0.7e-3, 1e-3)
    rows = measure_cycles({"load": load, "potential": potential}, np.array([0, 200, 400]))
    assert rows["potential_mean"] == pytest.approx([1e-3] * 3)


def test_queued_samples_get_the_reading_of_their_own_moment():
    """The meter reads the clock every 10 ms, while all blocks but the first arrive a second late."""
    clock = SimpleNamespace(now=0.0, blocks=0)

    async def read_meter():
        await asyncio.sleep(0)
        clock.now += 0.01
        return clock.now

    async def read_block():
        clock.blocks += 1
        while clock.now < 0.5 * clock.blocks + (clock.blocks > 1):
            await asyncio.sleep(0)
        return np.zeros((500, 1))

    async def start(*_):
        pass

    async def four_blocks():
        sampler, meter = (SimpleNamespace(start=start, read=read) for read in (read_block, read_meter))
        stream = acquisition.Acquisition(
            parse_rig(RIG), None, sampler, meter, 10, SimpleNamespace(now=lambda: clock.now)
        )
        await stream.start()
        jobs = [asyncio.create_task(job) for job in (stream.run(), stream.follow_meter())]
        while len(stream.pending) < 4 and not any(job.done() for job in jobs):
            await asyncio.sleep(0)
        return stream.pending

    last = asyncio.run(four_blocks())[3]
    assert clock.now > last["time"][-1] + 1
    assert last["potential"] == pytest.approx(last["time"], abs=0.1)


def test_a_users_polynomial_takes_the_place_of_johnsons_equation(tmp_path):
    crack = {"gauge": "potential", "calibration": [-0.3, 0.4, 0.1]}
    record = read_record(
        simulate(tmp_path, "growth", crack=crack, precrack=None, stop__crack_length="20 mm")["file"]
    )
    volts = np.interp(record.crack["cycle"], record.cycles["cycle"], record.cycles["potential_mean"])
    ratio = volts / np.median(record.cycles["potential_mean"][:30])
    assert record.crack["length"] == pytest.approx(50 * (-0.3 + 0.4 * ratio + 0.1 * ratio**2), abs=0.05)
    assert record.crack["length"][-1] == pytest.approx(20, abs=0.1)
