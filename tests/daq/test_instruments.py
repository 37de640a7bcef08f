"""Drivers against emulated instruments that are not as the factory left them, and the lines that reach them."""

import asyncio
import contextlib
import os
import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from beachmark.analysis import InputError
from beachmark.config import load_rig
from beachmark.config.instruments import ControllerSettings, FurnaceSettings, MeterSettings
from beachmark.daq import Fault, Heat, Wave
from beachmark.daq.clock import CLOCK
from beachmark.daq.drivers.analog import AnalogCommand
from beachmark.daq.drivers.eurotherm import Eurotherm
from beachmark.daq.drivers.furnace import FurnaceLoop
from beachmark.daq.drivers.mts import ExternalCommand
from beachmark.daq.drivers.pauses import Pauses
from beachmark.daq.drivers.ports import SerialLines, open_port, open_serial
from beachmark.daq.drivers.potential_drop import PotentialDrop
from support import cli, emulated, settings, skip_for_lack_of

HOT = {"conditions": {"temperature": "300 °C", "tolerance": "3 K"}, "simulation__furnace_lag": "1e6 s"}
REVERSING = {"crack__gauge": "potential", "crack__position": None}
REVERSING["simulation__potential_drift"] = {"reversal": True, "reference": True}


def run(job, closing=None):
    async def closed_afterwards():
        try:
            return await job()
        finally:
            if closing:
                await closing.close()

    return ThreadPoolExecutor(1).submit(asyncio.run, closed_afterwards()).result()


@contextlib.contextmanager
def furnace(folder, celsius=23.0, stated=None, **left):
    with emulated(folder, "instron", settings(folder, "lcf", **HOT)) as (emulator, rig):
        vars(emulator.furnace).update(left)
        with emulator.bench.lock:
            emulator.bench.frame.furnace.temperature = celsius
        given = load_rig(rig).furnace.model_copy(update={"decimals": stated})
        driver = Eurotherm(given)
        yield emulator.furnace, driver, FurnaceLoop(driver, given)


@pytest.mark.parametrize(
    ("decimals", "whole", "stated"), [(1, True, 1), (1, False, 1), (0, False, None), (0, True, 0)]
)
def test_the_temperature_does_not_depend_on_the_resolution(tmp_path, decimals, whole, stated):
    with furnace(tmp_path, 1120, stated, decimals=decimals, whole_degrees=whole) as (
        instrument,
        driver,
        loop,
    ):

        async def job():
            await loop.start(300)
            await driver.set(850)

        run(job, driver)
    assert (loop.temperature, instrument.setpoint) == (pytest.approx(1120, abs=0.5), 850)


@pytest.mark.parametrize(
    ("left", "named"),
    [
        ({"stated": 1, "decimals": 0}, "decimals = 1"),
        ({"stated": 0, "decimals": 1}, "decimals = 0"),
        ({"manual": True}, "manual mode"),
        ({"lowest": 200}, "low limit is 200"),
        ({"highest": 250}, "high limit is 250"),
        ({"celsius": 1400}, "outside the range"),
    ],
)
def test_a_furnace_is_refused_before_it_heats_with_the_setting_named(tmp_path, left, named):
    with (
        furnace(tmp_path, **left) as (instrument, driver, loop),
        pytest.raises((InputError, Fault), match=named),
    ):
        run(lambda: loop.start(300), driver)
    assert not instrument.writes


@pytest.mark.parametrize(
    ("left", "off"), [({"lowest": 20}, True), ({"manual": True}, True), ({"output_stuck": True}, False)]
)
def test_the_heat_is_off_only_once_the_instrument_confirms_it(tmp_path, monkeypatch, left, off):
    monkeypatch.setattr("beachmark.daq.drivers.eurotherm.OFF_SECONDS", 0.1)
    with furnace(tmp_path, 300, setpoint=300, **left) as (instrument, driver, loop):
        loop.send(Heat(None))
        with contextlib.nullcontext() if off else pytest.raises(Fault, match="still has power"):
            run(loop.follow_ramp, driver)
    assert (instrument.setpoint, instrument.manual) == (instrument.lowest, False)


def potential(folder, change=None, seed=0, **changes):
    with emulated(folder, "instron", settings(folder, "growth", **REVERSING, **changes), seed=seed) as (
        emulator,
        rig,
    ):
        if change:
            change(emulator, rig)
        given = load_rig(rig)
        gauge = PotentialDrop(given.nanovoltmeter, given.current_source)

        async def job():
            await gauge.open()
            await gauge.start()
            return [await gauge.read() for _ in range(2)]

        time.sleep(0.05)
        return run(job, gauge)


@pytest.mark.parametrize("seed", range(4))
def test_a_used_meter_and_source_read_the_notch(tmp_path, seed):
    # At the notch both pairs of probes see the same, so their ratio is one.
    assert potential(tmp_path, seed=seed, simulation__instruments="used") == pytest.approx(
        [1e-3] * 2, rel=0.005
    )


def test_a_source_in_compliance_and_another_model_are_named(tmp_path):
    with pytest.raises(Fault, match="compliance of 2 V"):
        potential(tmp_path, lambda emulator, _: setattr(emulator.source, "ohms", 100))
    with pytest.raises(Fault, match="is no keithley-2400"):
        potential(tmp_path, lambda _, rig: rig.write_text(rig.read_text().replace("6220", "2400")))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("reference = true", 'reference = true\nrange = "100 V"', "no range above 10 V"),
        ('current = "100 mA"', 'current = "100 mA"\ncompliance = "15 V"', "at most 12 V"),
        ('current = "100 mA"', 'current = "500 mA"', "at most 105 mA"),
    ],
)
def test_the_limits_of_the_meter_and_the_source(tmp_path, old, new, named):
    test = settings(tmp_path, "growth", **REVERSING)
    with emulated(tmp_path, "instron", test) as (_, rig):
        rig.write_text(rig.read_text().replace(old, new))
    assert named in " ".join(cli("check", test, "--rig", rig, status=2).err.split())


def test_the_last_waves_amplitude_does_not_limit_the_next_offset(tmp_path):
    with emulated(tmp_path, "mts", settings(tmp_path, "sn")) as (emulator, rig):
        given = load_rig(rig).controller
        generator, volt = ExternalCommand(given), given.command.load

        async def job():
            await generator.open()
            await generator.take_control("load", 0)
            finished = asyncio.Event()
            finished.set()
            await generator.cycle(Wave("sine", 0, 9 * volt, 1), 1, finished)
            await generator.ramp(2 * volt, 0.1)

        run(job, generator)
        assert float(emulator.controller.handle("VOLT:OFFS?")) == pytest.approx(2)


def test_the_read_back_is_wired_like_the_other_inputs(tmp_path):
    with emulated(tmp_path, "analog", settings(tmp_path, "sn")) as (emulator, rig):
        given = load_rig(rig)
        command = AnalogCommand(given.controller.model_copy(update={"readback": "ai7"}))
        sampler = given.sampler.model_copy(update={"terminals": "rse"})
        run(lambda: command.arm(sampler, 0, {}, Pauses(3, CLOCK), lambda: 0), command)
        assert emulator.ni.terminals == [10083]


def test_a_compactdaq_is_refused_by_name(tmp_path):
    with emulated(tmp_path, "analog", settings(tmp_path, "sn")) as (emulator, rig):
        emulator.ni.model = "NI 9263"
        assert "CompactDAQ" in cli("probe", rig, status=2).err


def test_on_gpib_a_terminator_is_part_of_the_message(tmp_path):
    with emulated(tmp_path, "instron", settings(tmp_path, "lcf")) as (emulator, rig):
        assert cli("probe", rig, "--json").json["fault"] is None
        rig.write_text(
            rig.read_text().replace("[controller]", '[controller]\nterminator = "crlf"\ntimeout = "0.1 s"')
        )
        cli("probe", rig, status=3)
        assert "unknown command" in emulator.bench.frame.trip
    for resource, ending in (
        ("GPIB0::3::INSTR", ""),
        ("COM3", "\r\n"),
        ("TCPIP0::rig::4001::SOCKET", "\r\n"),
    ):
        assert ControllerSettings(kind="instron", resource=resource).line.ending == ending


def test_a_serial_line_has_its_models_factory_settings_unless_others_are_stated():
    def line(given):
        port = open_serial(given.model_copy(update={"resource": "loop://"} | vars(given.line)))
        return port.baudrate, port.bytesize, port.parity, port.stopbits, port.dsrdtr, port.xonxoff

    meter = {"kind": "keysight-34420a", "resource": "COM3"}
    assert line(MeterSettings(**meter)) == (9600, 7, "E", 2, True, False)
    stated = {"baud": 4800, "data_bits": 8, "parity": "None", "flow_control": "XON-XOFF"}
    assert line(MeterSettings(**meter, **stated)) == (4800, 8, "N", 2, False, True)
    given = FurnaceSettings(kind="eurotherm", resource="COM4", highest="900 °C", parity="odd")
    assert line(given) == (9600, 8, "O", 1, False, False)


@pytest.mark.parametrize("address", ["{}", "ASRL{}::INSTR"])
def test_the_settings_reach_a_real_port(address):
    if sys.platform == "win32":
        skip_for_lack_of("pseudo-terminals")
    import termios

    ours, theirs = os.openpty()
    resource = address.format(os.ttyname(theirs))
    port = open_port(
        MeterSettings(kind="keithley-2182", resource=resource, stop_bits=2, baud=4800, visa_library="@py")
    )
    os.write(ours, b"+1.5E-03\r")
    assert port.read_line() == b"+1.5E-03"
    flags, speed = termios.tcgetattr(theirs)[2], termios.tcgetattr(theirs)[4]
    assert (bool(flags & termios.CSTOPB), speed) == (True, termios.B4800)
    port.close()


@pytest.mark.parametrize("seed", range(5))
def test_replies_are_cut_at_any_ending_and_survive_silences(seed):
    dice = random.Random(seed)
    replies = [b"%g" % dice.random() for _ in range(30)]
    stream = iter(b"".join(reply + dice.choice([b"\r", b"\n", b"\r\n", b"\n\r"]) for reply in replies))

    def read(_):
        if dice.random() < 0.1:
            raise TimeoutError
        return bytes([next(stream)])

    lines, found = SerialLines(read), []
    while len(found) < len(replies):
        with contextlib.suppress(TimeoutError):
            found.append(lines.next())
    assert found == replies
