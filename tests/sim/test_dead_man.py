"""The dead-man line, against emulators of NI's watchdog and of a timer relay."""

import asyncio

import pytest
from beachmark.analysis.base import InputError
from beachmark.config.rig import load_rig, parse_rig
from beachmark.control.inbox import Request
from beachmark.daq.drivers.dead_man import DeadMan
from beachmark.daq.machine import Fault, SetMode, Wave
from beachmark.sim.emulators.dead_man import TRIP
from support import Rehearsed, cli, emulated, settings, wait_for

LINES = ["ni-watchdog", "serial-pulse"]
ALLOWANCE, TIME_OUT = 3.0, 5.0
RIG = 'name = "R"\ncontroller = { kind = "instron", resource = "ASRL3::INSTR" }\n'


def rehearsed(folder, kind, line, cycles=1000, **changes):
    changes |= {"loading__frequency": "2 Hz", "stop__max_cycles": cycles, "simulation__dead_man": line}
    return Rehearsed(settings(folder, "sn", **changes), kind)


def line_of(run):
    rig = run.rehearsal.rig
    return DeadMan(rig.dead_man, rig.dead_man_seconds, host=run.host)


async def feed_for(line, seconds):
    for _ in range(round(seconds / 0.05)):
        line.feed()
        await asyncio.sleep(0.05)


@pytest.mark.parametrize(("kind", "line"), [("instron", "serial-pulse"), ("analog", "ni-watchdog")])
def test_a_sound_test_is_not_stopped_and_only_a_watchdog_stays_closed(tmp_path, kind, line):
    run = rehearsed(tmp_path, kind, line, cycles=14).run()
    assert (run.stop.data["outcome"], run.truth.tripped) == ("run-out", None)
    assert run.emulator.interlock.closed == (line == "ni-watchdog")


@pytest.mark.parametrize("line", LINES)
def test_a_frozen_pc_loses_its_frame_in_time_and_never_closes_the_contact_again(tmp_path, line):
    run, frozen = rehearsed(tmp_path, "instron", line), []
    interlock = run.emulator.interlock

    async def freeze():
        await run.until(lambda: run.bench.cycles > 2)
        frozen.append(interlock.now)
        run.host.sleep(20)

    run.run(freeze)
    assert ALLOWANCE + 1.5 < interlock.stopped_at - frozen[0] <= TIME_OUT + 0.01
    assert interlock.opens_at <= interlock.stopped_at
    assert (run.stop.data["cause"], run.truth.tripped, run.truth.moving) == ("lag", TRIP, False)
    assert "dead-man" in [event.data.get("code") for event in run.record.events]


@pytest.mark.parametrize("line", LINES)
def test_it_stops_an_instron_whose_link_is_lost(tmp_path, line):
    run = rehearsed(tmp_path, "instron", line, simulation__faults=[{"kind": "link-lost", "cycle": 3}]).run()
    assert (run.stop.data["cause"], run.stop.data["frame_state"]) == ("link", "unknown")
    assert (run.truth.tripped, run.truth.moving) == (TRIP, False)


def test_a_line_that_cannot_be_fed_ends_the_test_at_zero_load(tmp_path):
    run = rehearsed(tmp_path, "mts", "ni-watchdog")

    async def unplug():
        await run.until(lambda: run.bench.cycles > 2)
        run.emulator.watchdog.unplug()

    run.run(unplug)
    assert (run.stop.data["cause"], run.stop.data["frame_state"]) == ("dead-man", "unloaded")
    assert ("cannot be fed" in run.stop.message, run.truth.tripped) == (True, None)


def test_a_held_test_keeps_feeding_it(tmp_path):
    run = rehearsed(tmp_path, "analog", "ni-watchdog")

    async def hold():
        await run.until(lambda: run.bench.cycles > 2)
        run.inbox.request(Request("hold", by="JD"))
        await run.until(lambda: run.monitor.state == "holding")
        await asyncio.sleep(TIME_OUT + 1)
        assert 0 < run.emulator.interlock.opens_at - run.emulator.interlock.now <= TIME_OUT
        run.inbox.stop()

    assert run.run(hold).stop.data["cause"] == "operator"


@pytest.mark.parametrize("line", LINES)
def test_nothing_but_the_guard_feeds_it_and_a_wave_cannot_start_without_it(tmp_path, line):
    run = rehearsed(tmp_path, "instron", line)

    async def unguarded():
        await (machine := run.rehearsal.machine()).open()
        assert run.emulator.interlock.closed
        with pytest.raises(Fault, match="not fed in time"):
            while True:
                await machine.read()
        await asyncio.sleep(1)
        machine.guarded()
        machine.send(SetMode("load"))
        machine.send(Wave("sine", 0, 1000, 2))
        await run.until(lambda: run.frame.trip, 10)
        await machine.close()

    run.host.run(unguarded())
    assert (run.frame.trip, run.bench.cycles <= 1) == (TRIP, True)


@pytest.mark.filterwarnings("ignore:Task of name")
@pytest.mark.parametrize("line", LINES)
def test_it_is_taken_over_from_a_dead_process_without_a_gap_and_after_it_has_run_out(tmp_path, line):
    run = rehearsed(tmp_path, "instron", line)
    interlock, delays = run.emulator.interlock, []
    run.host.delay = lambda role: delays.append(interlock.closed) or 0.001

    async def three_lives():
        await (first := line_of(run)).open()
        await feed_for(first, 1)
        await asyncio.sleep(ALLOWANCE + 0.5)
        delays.clear()
        await (second := line_of(run)).open()
        await feed_for(second, TIME_OUT + 1)
        assert (all(delays), interlock.closed, second.take_fault()) == (True, True, None)
        await asyncio.sleep(TIME_OUT)
        assert not interlock.closed
        await (third := line_of(run)).open()
        assert interlock.closed
        third.stand_down()
        await third.close()

    run.host.run(three_lives())


def test_a_watchdog_stands_down_at_once_but_never_closes_a_contact_that_has_opened(tmp_path):
    run = rehearsed(tmp_path, "instron", "ni-watchdog")

    async def closed_after(before):
        await (line := line_of(run)).open()
        await asyncio.sleep(before)
        line.stand_down()
        await asyncio.sleep(60)  # as while a long record is closed
        await line.close()
        return run.emulator.interlock.closed

    assert [run.host.run(closed_after(seconds)) for seconds in (1, TIME_OUT + 1, 1)] == [True, False, True]


@pytest.mark.parametrize(
    ("model", "change", "said"),
    [
        ("USB-6211", {}, "USB-6211, which has no watchdog"),
        ("NI 9401", {}, "CompactDAQ"),
        ("USB-6341", {"dead_man": {"resource": "Dev1/port7/line0"}}, "no digital output port7/line0"),
        ("USB-6453", {"limits": {"unwatched": "40 s"}}, "cannot wait for 42 s"),
    ],
)
def test_a_device_that_will_not_do_is_refused_by_name(tmp_path, model, change, said):
    run = rehearsed(tmp_path, "instron", "ni-watchdog")
    run.emulator.watchdog.model = model
    run.rewire(lambda rig: [rig[table].update(keys) for table, keys in change.items()])
    with pytest.raises(InputError, match=said):
        run.run()
    assert (run.path.exists(), run.frame.travel) == (False, (0, 0))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ('kind = "ni-watchdog", resource = "Dev1/ao0"', "one digital output"),
        ('kind = "ni-watchdog", resource = "Dev1/port0/line0:3"', "one digital output"),
        ('kind = "ni-watchdog", resource = "Dev1/port0/line0", handshake = "rts"', "only for"),
        ('kind = "serial-pulse", resource = "Dev1/port0/line0"', "a serial port"),
        ('kind = "serial-pulse", resource = "com3"', "one of its own"),
        ('kind = "serial-pulse", resource = "COM4", server = "pc:1"', "only for"),
    ],
)
def test_a_wrong_table_is_refused(table, said):
    with pytest.raises(InputError, match=f"dead_man.*{said}"):
        parse_rig(f"{RIG}dead_man = {{ {table} }}")


@pytest.mark.parametrize(
    ("kind", "line", "said"),
    [
        ("instron", None, "none. If this PC dies, the Instron cycles on"),
        ("mts", None, "none. If this PC dies, the generator ends its burst"),
        ("analog", None, "none. If this PC dies, the command stops anywhere"),
        ("mts", "ni-watchdog", "Dev1/port0/line0. It stops the frame 9 s after"),
    ],
)
def test_the_plan_says_what_a_dead_pc_would_do(tmp_path, kind, line, said):
    run = rehearsed(tmp_path, kind, line)
    run.rewire(lambda rig: rig["limits"].update(unwatched="7 s", go_on=bool(line)))
    (tmp_path / "rig.toml").write_text(run.rehearsal.rig_file, encoding="utf-8")
    found = cli("check", tmp_path / "test.toml", "--rig", tmp_path / "rig.toml", "--json").json
    pause = found["plan"]["if this PC pauses"]
    assert (said in found["plan"]["dead-man line"], found["warnings"]) == (True, [])
    assert ("unseen for 7 s" in pause, "goes on by itself" in pause) == (True, bool(line))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning:serial.rfc2217")
@pytest.mark.parametrize("line", LINES)
def test_over_real_wires_probe_leaves_it_open_and_a_run_closes_it(tmp_path, line):
    test = settings(tmp_path, "sn", simulation__dead_man=line)
    with emulated(tmp_path, "instron", test) as (emulator, path):
        interlock, rig = emulator.interlock, load_rig(path)
        assert rig.dead_man.resource in cli("probe", path, "--json").json["dead_man"]
        assert interlock.opens_at < 0

        async def use():
            await (dead_man := DeadMan(rig.dead_man, rig.dead_man_seconds)).open()
            first = interlock.opens_at
            dead_man.feed()
            wait_for(lambda: interlock.opens_at > first > 0)
            await dead_man.close()

        asyncio.run(use())
