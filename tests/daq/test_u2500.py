"""The U2500A's driver against a literal list of lines, and against its emulator as somebody else has left that."""

import asyncio
import os
import random

import numpy as np
import pytest
from beachmark.config.instruments import SamplerSettings
from beachmark.daq import read_test
from beachmark.daq.drivers.link import Link
from beachmark.daq.drivers.samplers import KeysightU2500
from beachmark.daq.machine import Fault
from beachmark.sim.build import build_frame
from beachmark.sim.emulators.bench import Bench
from beachmark.sim.emulators.sampler import SamplerEmulator
from support import settings

GIVEN = SamplerSettings(kind="keysight-u2500", resource="COM3", rate="100 Hz")
NO_ERROR, REFUSED = b'+0,"No error"', b'-222,"Data out of range"'


class Wire:
    """A port to `answer`, which gives the reply to a line, or None."""

    def __init__(self, answer):
        self.answer, self.sent, self.waiting = answer, [], b""

    def write(self, data):
        self.sent.append(data.decode().strip())
        if (reply := self.answer(self.sent[-1])) is not None:
            self.waiting += reply + b"\n"

    def read_line(self):
        return self.read_exactly(self.waiting.index(b"\n") + 1)

    def read_exactly(self, count):
        data, self.waiting = self.waiting[:count], self.waiting[count:]
        return data

    def close(self):
        pass


def first_block(wire, meanwhile=lambda: None):
    async def job():
        sampler = KeysightU2500(GIVEN, link=Link(GIVEN, "sampler", opener=lambda _: wire))
        await sampler.start(["103", "101"])
        meanwhile()
        return await asyncio.wait_for(sampler.read(), 30)

    return asyncio.run(job())


@pytest.fixture
def frame(tmp_path):
    return build_frame(read_test(settings(tmp_path, "sn")), 0)


def emulator_on(frame):
    """The emulator, and a function that puts +5 V on input 101 and −2.5 V on input 103 for a while."""
    bench = Bench(frame, 2000)
    sensed = {"load": frame.ranges["load"] / 2, "position": -frame.ranges["position"] / 4}
    sampler = SamplerEmulator(bench, {101: "load", 103: "position"})
    return sampler, lambda: bench.listeners[0]({name: np.full(400, value) for name, value in sensed.items()})


@pytest.mark.windows
def test_the_u2500_gives_interleaved_little_endian_codes():
    points = 5 if os.name == "nt" else 2
    script = [
        *[("STOP", None), ("SYST:ERR?", REFUSED), ("SYST:ERR?", NO_ERROR)],
        *[("TRIG:SOUR NONE", None), ("CONF:TIME:SOUR INT", None)],
        *[("ROUT:ENAB OFF,(@101:104)", None), ("ROUT:ENAB ON,(@101,103)", None)],
        *[("ROUT:CHAN:RANG 10,(@101,103)", None), ("ROUT:CHAN:POL BIP,(@101,103)", None)],
        *[("ACQ:SRAT 100", None), (f"WAV:POIN {points}", None)],
        *[("TRIG:SOUR?", b"NONE"), ("CONF:TIME:SOUR?", b"INT"), ("ROUT:ENAB? (@101:104)", b"1,0,1,0")],
        *[("ROUT:CHAN:RANG? (@101,103)", b"10,10"), ("ROUT:CHAN:POL? (@101,103)", b"BIP, BIP")],
        *[("ACQ:SRAT?", b"+1.0E+02"), ("WAV:POIN?", b"%d" % points), ("SYST:ERR?", NO_ERROR)],
        *[("RUN", None), ("WAV:STAT?", b"FRAG"), ("WAV:STAT?", b"DATA")],
        ("WAV:DATA?", b"#800000008\x00\x40\x00\xc0\x0a\x00\x00\x20"),
    ]

    def answer(line):
        expected, reply = script.pop(0)
        assert line == expected
        return reply

    assert first_block(Wire(answer)).tolist() == [[-5, 5], [2.5, 100 / 32768]]
    assert not script


def test_a_used_sampler_gives_the_right_volts(frame):
    found = set()
    for seed in range(12):
        sampler, feed = emulator_on(frame)
        sampler.leave_used(random.Random(seed))
        found |= {sampler.handle(question) for question in ("TRIG:SOUR?", "CONF:TIME:SOUR?", "SYST:ERR?")}
        assert np.unique(first_block(Wire(sampler.handle), feed), axis=0).tolist() == [[-2.5, 5]]
    assert found >= {b"EXTD", b"EXT", REFUSED}
    assert frame.trip is None


@pytest.mark.parametrize(
    ("lost", "setting"),
    [
        ("TRIG:SOUR ", "trigger source"),
        ("CONF:TIME:SOUR ", "clock source"),
        ("ROUT:ENAB OFF", "choice of inputs"),
        ("ROUT:ENAB ON", "choice of inputs"),
        ("ROUT:CHAN:RANG ", "range"),
        ("ROUT:CHAN:POL ", "polarity"),
        ("ACQ:SRAT ", "rate"),
        ("WAV:POIN ", "block size"),
    ],
)
def test_a_setting_that_did_not_take_is_named_and_nothing_runs(frame, lost, setting):
    sampler, _ = emulator_on(frame)
    for line in (
        *["TRIG:SOUR EXTD", "CONF:TIME:SOUR EXT", "ROUT:ENAB ON,(@104)"],
        *["ROUT:CHAN:RANG 5,(@103)", "ROUT:CHAN:POL UNIP,(@103)"],
    ):
        sampler.handle(line)
    wire = Wire(lambda line: None if line.startswith(lost) else sampler.handle(line))
    with pytest.raises(Fault, match=f"did not take its {setting}:") as raised:
        first_block(wire)
    assert (raised.value.cause, "RUN" in wire.sent, frame.trip) == ("sampler", False, None)


@pytest.mark.parametrize(
    ("instead", "said"),
    [
        ({"ACQ:SRAT 100": "ACQ:SRAT 2"}, 'its rate: it answers "2000".*-222'),
        ({"ROUT:CHAN:RANG 10,(@101,103)": "ROUT:CHAN:RANG 20,(@101,103)"}, "reports an error: -222"),
    ],
)
def test_a_refusal_is_quoted_even_if_every_setting_reads_right(frame, instead, said):
    sampler, _ = emulator_on(frame)
    wire = Wire(lambda line: sampler.handle(instead.get(line, line)))
    with pytest.raises(Fault, match=said):
        first_block(wire)
    assert "RUN" not in wire.sent


@pytest.mark.parametrize(
    ("line", "state"),
    [("TRIG:SOUR NONE", b"FRAG"), ("TRIG:SOUR EXTD", b"EPTY"), ("CONF:TIME:SOUR EXT", b"EPTY")],
)
def test_the_emulator_waits_for_an_external_trigger_or_clock(frame, line, state):
    sampler, feed = emulator_on(frame)
    sampler.handle(line)
    sampler.handle("RUN")
    feed()
    assert sampler.handle("WAV:STAT?") == state


@pytest.mark.parametrize("line", ["ACQ:SRAT 2", "ACQ:SRAT 500001", "WAV:POIN 4000001"])
def test_the_emulator_refuses_what_is_out_of_range(frame, line):
    sampler, _ = emulator_on(frame)
    before = sampler.handle(question := line.split()[0] + "?")
    sampler.handle(line)
    replies = [sampler.handle(asked) for asked in (question, "SYST:ERR?", "SYST:ERR?")]
    assert replies == [before, REFUSED, NO_ERROR]
