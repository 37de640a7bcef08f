"""Each driver against a literal list of what it sends and what it is answered."""

import asyncio
import socket
import time
from unittest import mock

import numpy as np
import pytest
from beachmark.config.instruments import ControllerSettings, MeterSettings
from beachmark.config.rig import parse_rig
from beachmark.daq.drivers import registry
from beachmark.daq.drivers.acquisition import Acquisition
from beachmark.daq.drivers.instron import Instron, fault_in
from beachmark.daq.drivers.link import Link
from beachmark.daq.drivers.mts import ExternalCommand
from beachmark.daq.drivers.nanovoltmeter import Nanovoltmeter
from beachmark.daq.machine import Fault, Wave
from support import ROOT, cli, emulated, settings

SILENCE = object()


class Scripted:
    """A port that expects exactly these lines. An entry is a line, or a line and its replies."""

    def __init__(self, *script):
        self.script = [(entry,) if isinstance(entry, str) else entry for entry in script]
        self.waiting, self.times = [], []

    def write(self, data):
        expected, *replies = self.script.pop(0)
        assert data.decode().strip() == expected
        self.times.append((time.monotonic(), expected))
        self.waiting += [r if r is SILENCE or isinstance(r, bytes) else f"{r}\n".encode() for r in replies]

    def read_line(self):
        if not self.waiting or (line := self.waiting.pop(0)) is SILENCE:
            raise TimeoutError
        return line

    def read_exactly(self, count):
        data, self.waiting[0] = self.waiting[0][:count], self.waiting[0][count:]
        return data

    def close(self):
        pass


def converse(driver, given, port, job, **link):
    async def run():
        return await job(driver(given, link=Link(given, "link", opener=lambda _: port, **link)))

    result = asyncio.run(run())
    assert not port.script
    return result


def written(command, *read_back):
    return ["P909,1", "C904,0", command, "P909,0", *read_back]


INSTRON = ControllerSettings(kind="instron", resource="GPIB0::3::INSTR", pace="0.02 s")
MARKER = {"marker": ("Q307,2", r"\d+,\d+")}
OPENING = [("Q307,1", "1,3"), ("Q308,1", "0.05"), ("Q307,2", "1,2"), ("Q308,2", "100000"), ("Q307,3", "1,4")]
OPENING += [("Q308,3", "0.00125"), ("Q340,3", "25.0")]


def test_instron_reads_ramps_cycles_and_stops():
    port = Scripted(
        *OPENING,
        *[("Q134,1,0", "0.1"), ("Q134,2,0", "-0.25"), ("Q134,3,0", "0.02")],
        ("Q300", "1"),
        *written("C300,2", ("Q300", "2")),
        *written("C2,2,3", ("Q2,2", "3")),
        *written("C4,2,0.00000100", ("Q4,2", "0.000001")),
        *written("C86,2,0.0500", ("Q86,2", "0.05")),
        *written("C1,0"),
        *written("C1,1", ("Q1", "1"), ("Q1", "2")),
        *written("C1,0"),
        *written("C201,2,0", ("Q201,2", "0")),
        *written("C202,2,10.00000000", ("Q202,2", "10")),
        *written("C203,2,0.05000000", ("Q203,2", "0.05")),
        *written("C209,536870912", ("Q209", "536870912")),
        *written("C2,2,0", ("Q2,2", "0")),
        *[line for c in ("C200,0", "C212,0", "C213,3", "C214,0") for line in written(c, ("Q200", "0"))],
        *written("C212,2", ("Q212", "2"), ("Q210", "0"), ("Q210", "0")),
        *written("C200,1", ("Q200", "1"), ("Q210", "0")),
        *written("C200,4", ("Q200", "3"), ("Q200", "0")),
        *written("C2,2,3", ("Q2,2", "3")),
        *written("C200,0"),
        *written("C1,0", ("Q200", "4"), ("Q1", "0")),
        *written("C2,2,3", ("Q2,2", "3")),
    )

    async def job(instron):
        await instron.open()
        readings = await instron.poll()
        await instron.take_control("load", 0)
        await instron.ramp(0.1, 0.05)
        await instron.cycle(Wave("sine", 0.1, 5000, 10), 2, asyncio.Event())
        await instron.stop(now=True)
        return readings

    assert converse(Instron, INSTRON, port, job) == pytest.approx(
        {"position": 5, "load": -25000, "strain": 0.001}
    )
    assert np.diff([when for when, line in port.times if line[:2] == "C2" and line[2] != ","]).min() >= 0.02


def test_a_setting_that_did_not_take_is_not_sent_again():
    port = Scripted(("Q300", "1"), *written("C300,2", ("Q300", "1")))
    with pytest.raises(Fault, match="holds 1"):
        converse(Instron, INSTRON, port, lambda instron: instron.take_control("load", 0))
    assert not port.script


def test_a_late_reply_is_never_taken_for_the_next_answer():
    late = [
        ("Q22", SILENCE),
        ("Q307,2", "1536", "1,2"),
        ("Q22", "7680"),
        ("Q200", SILENCE),
        ("Q307,2", SILENCE),
    ]
    later = [("Q307,2", "0", "1,2"), ("Q22", "1,2", "7680"), ("Q200", "1"), ("Q210", "40"), ("Q300", "2")]

    async def job(instron):
        with pytest.raises(Fault, match="does not answer"):
            await instron.status()
        return await instron.status()

    status = converse(Instron, INSTRON, Scripted(*late, *later), job, **MARKER)
    assert (status.fault, status.cycling, status.counter, status.mode) == (None, True, 10, "load")


def test_the_status_word():
    assert [fault_in(7680), fault_in(0), fault_in(7688)] == [None, None, "the actuator is off"]
    assert "emergency stop" in fault_in(6 << 9)
    assert "oil is too hot" in fault_in(7 << 9 | 8)


def test_the_generator_is_told_its_load_first_and_runs_counted_bursts():
    fine = ("SYST:ERR?", '+0,"No error"')
    port = Scripted(
        ("*IDN?", "Agilent Technologies,33511B,MY1,3.0"),
        *[("SYST:ERR?", '-113,"Undefined header"'), fine],  # the last user's
        *["OUTP:LOAD INF", "VOLT:UNIT VPP", ("OUTP:LOAD?", "+9.9E+37"), ("OUTP?", "0")],
        *["TRIG:SOUR BUS", "FUNC SIN", "BURS:MODE TRIG", "BURS:PHAS 0", "BURS:STAT ON", "OUTP:POL NORM"],
        *["OUTP OFF", "VOLT:RANG:AUTO ON", "VOLT:OFFS 0.00000", "VOLT MAX", "VOLT:RANG:AUTO OFF"],
        *["VOLT MIN", ("VOLT?", "+2.0E-02"), fine, "OUTP ON"],
        *["VOLT:OFFS 0.01667", "VOLT:OFFS 0.03333", "VOLT:OFFS 0.05000", fine],
        *["FUNC RAMP", "FUNC:RAMP:SYMM 50", "FREQ 20.000000", "VOLT 0.80000"],
        *["BURS:NCYC 8", fine, "*TRG", fine, "BURS:NCYC 2", fine, "*TRG", fine],
    )

    async def job(mts):
        await mts.open()
        await mts.take_control("load", 0)
        await mts.ramp(500, 0.01)
        await mts.cycle(Wave("triangle", 500, 4000, 20), 10, asyncio.Event())

    converse(
        ExternalCommand,
        ControllerSettings(kind="mts", resource="COM3", command={"load": "10 kN/V"}),
        port,
        job,
    )


def test_the_nanovoltmeter():
    port = Scripted(
        *[
            "SYST:REM",
            "*RST",
            "*CLS",
            "TRIG:SOUR IMM",
            "TRIG:COUN 1",
            ":SENS:FUNC 'VOLT'",
            ":SENS:VOLT:NPLC 1",
        ],
        *["ROUT:TERM FRON1", "SENS1:VOLT:DC:RANG 0.1", "SENS1:VOLT:DC:NULL OFF", "INP:FILT:STAT OFF"],
        *["ROUT:TERM FRON1", ("SYST:ERR?", '+0,"No error"'), (":READ?", "+5.1E-04"), (":READ?", "9.9E37")],
    )

    async def job(meter):
        await meter.start()
        return [await meter.read(), await meter.read()]

    assert converse(Nanovoltmeter, MeterSettings(kind="keysight-34420a", resource="COM3"), port, job) == [
        5.1e-4,
        0.1,
    ]


def test_a_third_party_driver_is_found_by_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "acme-1.dist-info").mkdir()
    (tmp_path / "acme-1.dist-info/METADATA").write_text("Name: acme\nVersion: 1\n")
    (tmp_path / "acme-1.dist-info/entry_points.txt").write_text(
        "[beachmark.samplers]\nacme = unittest.mock:Mock\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert registry.driver("sampler", "acme") is mock.Mock


@pytest.mark.parametrize(
    ("changes", "rig", "said"),
    [
        ({}, "mts", "no strain channel"),
        ({"loading__strain_range": "7 %"}, "rig", "rig's limits"),
        ({"loading__strain_range": "12 %"}, "rig", "transducer's range"),
        ({"loading__strain_rate": "200 %/s"}, "rig", "samples a cycle"),
    ],
)
def test_check_refuses_what_the_rig_cannot_run(tmp_path, changes, rig, said):
    assert (
        said
        in cli(
            "check",
            settings(tmp_path, "weld", **changes),
            "--rig",
            settings(tmp_path, rig, "rig.toml"),
            status=2,
        ).err
    )


def test_the_example_rigs_run_their_tests_and_nothing_moves_unconfirmed(tmp_path):
    cli("check", settings(tmp_path, "weld"), "--rig", settings(tmp_path, "rig", "rig.toml"))
    cli("check", settings(tmp_path, "plate"), "--rig", settings(tmp_path, "mts", "rig.toml"))
    test = settings(tmp_path, "lcf")
    with emulated(tmp_path, "instron", test) as (emulator, rig):
        assert "--yes" in cli("run", test, "--rig", rig, "-o", tmp_path / "a.h5", status=2).err
        assert not emulator.heard


def test_probe_only_asks_and_names_a_fault(tmp_path):
    with emulated(tmp_path, "instron", settings(tmp_path, "lcf"), polled=True) as (emulator, rig):
        rig.write_text(rig.read_text().partition("[limits]")[0])
        assert (
            cli("probe", rig, "--json", "--wire-log", tmp_path / "wire.log").json["ranges"]["load_N"]
            == 50_000
        )
        emulator.bench.trip("emergency stop")
        assert "emergency stop" in cli("probe", rig, status=3).err
        assert {line[0] for _, line in emulator.heard} == {"Q"}
    assert "instron < 7680" in (tmp_path / "wire.log").read_text()


def test_a_wrong_address_silence_and_a_missing_library_name_their_remedy(tmp_path):
    def probe(resource, status=3, **more):
        controller = {
            "kind": "instron",
            "resource": resource,
            "timeout": "0.1 s",
            "visa_library": "@py",
        } | more
        return cli("probe", settings(tmp_path, "rig", controller=controller), status=status).err

    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"TCPIP0::127.0.0.1::{silent.getsockname()[1]}::SOCKET"
        assert "switched on" in probe(address)
    assert "Check the address" in probe(address)
    assert "Write it like" in probe("GPIB3", 2)
    assert "Install NI-VISA" in probe(address, visa_library=str(tmp_path / "visa.so"))


@pytest.mark.parametrize(
    "lines",
    [
        ["*IDN?"],
        ["C200,0"],
        ["P909,1", "C200,0"],
        written("C202,2,1e-3"),
        written("C201,2,0") + written("C202,2,1.0"),
    ],
)
def test_the_instron_emulator_is_unforgiving(tmp_path, lines):
    with emulated(tmp_path, "instron", settings(tmp_path, "lcf")) as (emulator, _), emulator.bench.lock:
        for line in lines:
            emulator.controller.handle(line)
        assert fault_in(int(emulator.controller.handle("Q22")))


def test_the_emulated_generator_doubles_its_voltage_unless_told_the_load(tmp_path):
    with emulated(tmp_path, "mts", settings(tmp_path, "growth")) as (emulator, _), emulator.bench.lock:
        for line in ("FUNC DC", "VOLT:OFFS 0.1", "OUTP ON"):
            emulator.controller.handle(line)
        assert emulator.bench.command(np.ones(1)) == pytest.approx(0.02 * emulator.bench.frame.ranges["load"])


def test_the_emulated_generator_is_capped_by_a_held_range(tmp_path):
    with emulated(tmp_path, "mts", settings(tmp_path, "growth")) as (emulator, _), emulator.bench.lock:
        for line in ("OUTP:LOAD INF", "VOLT 0.002", "VOLT:RANG:AUTO OFF", "VOLT 5"):
            emulator.controller.handle(line)
        assert float(emulator.controller.handle("VOLT?")) < 0.1
        assert emulator.controller.handle("SYST:ERR?").startswith(b"-222")


@pytest.mark.windows
def test_writers_that_meet_still_keep_the_pace():
    port = Scripted("C203,2,0.1", "C200,4")

    async def both():
        link = Link(INSTRON, "link", opener=lambda _: time.sleep(0.05) or port)
        await asyncio.gather(link.write("C203,2,0.1", pace=0.05), link.write("C200,4", pace=0.05))

    asyncio.run(both())
    assert port.times[1][0] - port.times[0][0] >= 0.05


def test_a_frozen_pc_is_no_stalled_sampler():
    class Sampler:
        async def read(self):
            asyncio.get_running_loop().call_soon(time.sleep, 1.1)
            for _ in range(3):
                await asyncio.sleep(0.01)
            return np.ones((100, len(rig.inputs)))

    async def first_block():
        stream = Acquisition(rig, None, Sampler(), None, 10)
        task = asyncio.create_task(stream.run())
        await asyncio.wait([task, asyncio.create_task(stream.next_arrival())], return_when="FIRST_COMPLETED")
        return stream.pending

    rig = parse_rig((ROOT / "app/templates/rig.toml").read_text(encoding="utf-8"), "rig")
    assert asyncio.run(first_block())
