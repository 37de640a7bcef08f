"""A second fault during a stop, through the real drivers. Each is judged by what the emulated frame really did."""

import asyncio

import pytest
from beachmark.app.live.steering import Steering
from beachmark.config.simulation import InjectedFault
from beachmark.control.inbox import Request
from beachmark.control.monitor import Monitor
from beachmark.control.safety import custody
from beachmark.control.safety.findings import Findings
from beachmark.control.script import StopRules
from beachmark.sim.timetable import Timetable
from support import KINDS, Rehearsed, codes, rehearse, settings

SINE = {"loading__frequency": "5 Hz"}  # between position limits of ±5 mm
CRACKING = {
    "simulation__stress_life": {"range": "270 MPa", "cycles": 100, "slope": 5},
    "stop__displacement_rise": "10 %",
}
HOT = {
    "conditions": {"temperature": "300 °C", "tolerance": "3 K", "heating_rate": "6000 K/min", "soak": "1 s"},
    "simulation__furnace_lag": "0.5 s",
}
BREAK = {"kind": "fracture", "after": "stop", "delay": "0.1 s"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_break_after_a_stop_by_displacement_is_caught(tmp_path, kind):
    result = rehearse(tmp_path, kind, "sn", simulation__faults=[BREAK], **SINE, **CRACKING)
    truth = result["emulated_frame"]
    assert -5 < truth["position_min_mm"] < truth["position_max_mm"] < 5
    assert (truth["moving"], result["stop"]["cause"], result["outcome"]) == (False, "displacement", "failed")
    assert any("broke" in warning["message"] for warning in result["warnings"])


@pytest.mark.parametrize("kind", KINDS)
def test_the_operators_stop_cuts_the_finishing_cycle_short(tmp_path, kind):
    ending_by_rule = {"loading__strain_rate": "0.5 %/s", "simulation__hardening": "-30 %", "limits": None}
    run = Rehearsed(settings(tmp_path, "lcf", stop__drop_to="97 %", **ending_by_rule), kind)

    async def operator():
        await run.until(lambda: run.monitor.state == "stopping")
        await asyncio.sleep(0.2)
        run.inbox.stop()
        await asyncio.sleep(1.6)  # the wave has a period of 4 s, and is in compression from 2 s on
        run.bench.witnesses.append(lambda true: strains.append(true["strain"].min()))

    strains = []
    assert run.run(operator).stop.data["outcome"] == "failed"
    assert min(strains) > -0.0025


@pytest.mark.parametrize("kind", KINDS)
def test_a_break_after_a_thermocouple_fault_keeps_its_life(tmp_path, kind):
    faults = [{"kind": "thermocouple", "cycle": 30}, BREAK | {"delay": "0.5 s"}]
    result = rehearse(tmp_path, kind, "sn", status=3, simulation__faults=faults, **SINE, **HOT)
    assert result["emulated_frame"]["position_max_mm"] < 5
    assert (result["outcome"], result["cycles_to_failure"]) == ("failed", pytest.approx(32, abs=3))


@pytest.mark.parametrize("kind", ["instron", "instron-8800mt"])
def test_an_overrun_does_not_cancel_the_change_to_position_control(tmp_path, kind):
    faults = [{"kind": "fracture", "cycle": 20}, {"kind": "overrun", "after": "stop"}]
    run = Rehearsed(settings(tmp_path, "sn", simulation__faults=faults, **SINE), kind)
    run.host.delay = lambda role: 0.015 if role == "controller" else 0.001
    assert (run.run().truth.mode, run.truth.moving) == ("position", False)
    assert run.truth.position_max_mm < 5


@pytest.mark.parametrize("kind", KINDS)
def test_the_frame_stops_though_all_bookkeeping_fails(tmp_path, kind):
    class Failing(Monitor):
        def add_event(self, event):
            if self.count >= 10:
                raise RuntimeError("the books are on fire")

    run = Rehearsed(settings(tmp_path, "sn", **SINE), kind, monitor=Failing())

    async def operator():
        await run.until(lambda: run.monitor.count >= 10)
        run.inbox.stop()

    assert run.run(operator).stop.data["frame_state"] == "unloaded"
    assert (run.truth.moving, abs(run.truth.load_N) < 50) == (False, True)


@pytest.mark.parametrize("kind", KINDS)
def test_the_frame_stops_though_the_supervisor_itself_fails(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(Findings, "add", lambda *_: 1 / 0)
    result = rehearse(
        tmp_path, kind, "sn", status=3, simulation__faults=[{"kind": "overload", "cycle": 12}], **SINE
    )
    assert (result["emulated_frame"]["moving"], result["frame"]["state"]) == (False, "unknown")
    assert result["stop"]["cause"] == "software"


def test_a_hold_during_a_temperature_excursion_is_kept(tmp_path):
    cold = [{"kind": "cold-spell", "cycle": 10}]
    test = settings(tmp_path, "sn", simulation__faults=cold, stop__max_cycles=60, **SINE, **HOT)
    run = Rehearsed(test, "instron")

    async def operator():
        await run.until(lambda: any("left its tolerance" in event.message for _, event in run.monitor.events))
        run.inbox.request(Request("hold"))
        cycles = run.bench.cycles
        await asyncio.sleep(20)
        assert (run.monitor.state, run.bench.cycles <= cycles + 2) == ("holding", True)
        run.inbox.request(Request("continue"))

    assert run.run(operator).stop.data["outcome"] == "run-out"


def test_a_hold_says_so_if_the_specimen_is_still_loaded(tmp_path):
    run = Rehearsed(settings(tmp_path, "sn", **SINE), "instron")

    async def operator():
        await run.until(lambda: run.bench.cycles > 10)
        run.frame._offset = (
            -0.015 * run.frame.ranges["load"]
        )  # the servo's zero is now far from the sampler's
        run.inbox.request(Request("hold"))
        await run.until(lambda: run.monitor.state != "running" and not run.emulator.controller.moving)
        await asyncio.sleep(6)
        assert run.frame.true["load"] > 700
        said = " ".join(event.message for _, event in run.monitor.events)
        assert "loaded. Unload it" in said
        assert "and unloaded" not in said
        run.inbox.stop()

    run.run(operator)


def test_a_hold_that_overtakes_the_first_change_of_mode_makes_no_ramp_in_the_old_one(tmp_path):
    run = Rehearsed(settings(tmp_path, "sn", stop__max_cycles=5, **SINE), "instron")

    async def operator():
        await run.until(lambda: run.monitor.mode == "load")
        run.inbox.request(Request("hold"))
        await run.until(lambda: run.monitor.state == "holding")
        assert run.frame.mode == "load"
        run.inbox.request(Request("continue"))

    assert run.run(operator).stop.data["outcome"] == "run-out"


def test_an_early_hold_does_not_skip_the_check_of_an_external_controllers_mode(tmp_path):
    run = Rehearsed(settings(tmp_path, "sn", simulation__left_in="position", **SINE), "analog")

    async def operator():
        await run.until(lambda: run.monitor.mode == "load")
        run.inbox.request(Request("hold"))

    assert (run.run(operator).stop.data["cause"], run.bench.cycles) == ("mode", 0)


@pytest.mark.parametrize("kind", KINDS)
def test_the_guard_holds_in_a_hold(tmp_path, kind):
    with_zero_errors = {"simulation__frame": "used", "simulation__halves_touch": False}
    run = Rehearsed(settings(tmp_path, "sn", limits=None, **SINE, **with_zero_errors), kind)

    async def operator():
        await run.until(lambda: run.bench.cycles > 5)
        run.inbox.request(Request("hold"))
        await run.until(lambda: run.monitor.state == "holding")
        await asyncio.sleep(2)
        run.frame.specimen.broken = True

    assert (run.run(operator).stop.data["cause"], run.stop.data["suspected"]) == ("adrift", ["fracture"])
    assert not run.truth.moving
    assert 1 < run.truth.position_max_mm - run.truth.position_min_mm < 7


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("why", ["limit", "operator"])
def test_nothing_is_sent_to_a_specimen_mounted_beyond_a_limit_or_after_a_stop(tmp_path, kind, why):
    limits = {"limits__position": ["1 mm", "5 mm"]} if why == "limit" else {}
    run = Rehearsed(settings(tmp_path, "sn", **limits, **SINE), kind)
    if why == "operator":
        run.inbox.stop()
    assert (run.run().stop.data["cause"], run.stop.data["frame"]) == (why, "The frame was not moved.")
    assert not [event for event in run.record.events if event.kind == "command"]


def test_a_polled_instron_catches_a_break_in_its_unloading(tmp_path):
    changes = {"loading__frequency": "0.15 Hz", "stop__max_cycles": 1, "limits": None}
    test = settings(tmp_path, "sn", simulation__faults=[BREAK | {"delay": "1.5 s"}], **changes)
    run = Rehearsed(test, "instron", polled=True).run()
    assert (run.truth.mode, run.truth.moving, run.frame.trip) == ("position", False, None)
    assert 0.5 < run.truth.position_max_mm < 8


def test_an_instron_without_samples_is_unloaded_by_its_own_readings(tmp_path):
    overrun = {"simulation__faults": [{"kind": "overrun", "cycle": 5}]} | SINE
    instron, mts = (rehearse(tmp_path, kind, "sn", kind, status=3, **overrun) for kind in ("instron", "mts"))
    assert (instron["frame"]["state"], abs(instron["emulated_frame"]["load_N"]) < 10) == ("unloaded", True)
    assert (mts["frame"]["state"], "may not be at rest" in mts["frame"]["message"]) == ("unknown", True)


def test_the_guard_goes_on_while_a_trip_is_judged(tmp_path, monkeypatch):
    faults = [{"kind": "overload", "cycle": 12}]
    run = Rehearsed(settings(tmp_path, "sn", simulation__faults=faults, **SINE), "instron")
    judge, seen_meanwhile = custody.judge, []

    def slowly(evidence):
        began = run.monitor.time
        run.host.sleep(2)
        seen_meanwhile.append(run.monitor.time - began)
        return judge(evidence)

    monkeypatch.setattr(custody, "judge", slowly)
    assert run.run().stop.data["frame_state"] == "unloaded"
    assert seen_meanwhile == pytest.approx([2, 2], abs=0.1)


def test_the_guard_goes_on_while_a_new_stop_rule_is_replayed(tmp_path, monkeypatch):
    run = Rehearsed(settings(tmp_path, "sn", stop__max_cycles=50, **SINE), "analog")
    update, given = StopRules.update, []

    def slowly(rules, cycles):
        began = run.monitor.count
        if cycles and not given:
            run.host.sleep(2)
            assert run.monitor.count >= began + 9
        given.extend(cycles["cycle"].tolist() if cycles else ())
        update(rules, cycles)

    async def operator():
        await run.until(lambda: run.monitor.count >= 10)
        monkeypatch.setattr(StopRules, "update", slowly)
        run.inbox.change = Steering(run.monitor, run.path).prepare({"stop.displacement_rise": "50 %"}, "JD")

    assert run.run(operator).record.test.stop.displacement_rise == 0.5
    assert (run.stop.data["outcome"], given[-9:]) == ("run-out", list(range(given[-1] - 8, given[-1] + 1)))
    assert given[-1] >= 20


def test_a_furnace_reports_its_second_fault_too(tmp_path):
    faults = [{"kind": "thermocouple", "cycle": 5}, {"kind": "furnace-silent", "after": "stop"}]
    run = Rehearsed(settings(tmp_path, "sn", simulation__faults=faults, **SINE, **HOT), "instron")
    run.rewire(lambda tables: tables["furnace"].update(timeout="0.2 s"))
    result = run.run().result(status=3)
    assert (result["stop"]["cause"], "furnace" in codes(result)) == ("thermocouple", True)
    assert "THE HEAT MAY STILL BE ON" in result["frame"]["message"]


@pytest.mark.parametrize("kind", ["mts", "analog"])
@pytest.mark.parametrize(
    ("start", "changes"), [("lcf", {}), ("tensile", {"loading__strain_rate": "1 %/s", "stop__strain": "3 %"})]
)
def test_a_load_cell_that_was_dead_from_the_start_confirms_no_unloading(tmp_path, kind, start, changes):
    dead = [{"kind": "dead", "channel": "load", "after": "start"}]
    result = rehearse(tmp_path, kind, start, status=3, simulation__faults=dead, **changes)
    assert (result["emulated_frame"]["load_N"] > 1000, result["frame"]["state"]) == (True, "unknown")


@pytest.mark.parametrize("kind", ["instron", "mts"])
def test_a_load_cell_that_dies_before_the_first_cycle_stops_the_test(tmp_path, kind):
    run = Rehearsed(settings(tmp_path, "lcf", loading__strain_rate="4 %/s", stop__max_cycles=30), kind)

    async def fate():
        await run.until(lambda: run.monitor.status.phase == "cycling")
        run.frame.timetable = Timetable([InjectedFault(kind="dead", channel="load", after="start")])

    assert (run.run(fate).stop.data["frame_state"], run.bench.cycles < 6) == ("unknown", True)


@pytest.mark.parametrize("kind", ["instron", "analog"])
@pytest.mark.parametrize("fault", ["dead", "saturated", "emergency-stop"])
def test_a_load_that_a_fault_takes_away_gives_no_tensile_strength(tmp_path, kind, fault):
    faults = [{"kind": fault, "channel": "load", "after": "start", "delay": "6 s"}]
    pull = {"loading__strain_rate": "0.5 %/s", "stop__strain": "5 %"}
    result = rehearse(tmp_path, kind, "tensile", status=3, simulation__faults=faults, **pull)
    assert (result["tensile_strength_MPa"], result["emulated_frame"]["broken"]) == (None, False)
    assert result["proof_stress_MPa"] == pytest.approx(355, rel=0.01)
    assert ("ended-early" in codes(result), "gauge-ended" in codes(result)) == (True, False)


def test_a_verdict_on_the_load_does_not_hide_a_slip(tmp_path):
    faults = [{"kind": "slip", "cycle": 10}, {"kind": "dead", "channel": "load", "after": "stop"}]
    fast = {"loading__strain_rate": None, "loading__frequency": "2 Hz", "limits": None}
    stop = rehearse(tmp_path, "analog", "lcf", status=3, simulation__faults=faults, **fast)["stop"]
    assert ("has slipped" in stop["message"], "load channel" in stop["message"]) == (True, True)


@pytest.mark.parametrize("kind", ["mts", "analog"])
@pytest.mark.parametrize("start", ["sn", "lcf"])
def test_a_specimen_that_lets_go_in_the_test_move_leaves_no_actuator_drifting(tmp_path, kind, start):
    loose = {"simulation__frame": "used", "simulation__halves_touch": False}
    faults = [{"kind": "fracture", "after": "start", "delay": "0.9 s"}]
    ending = {"simulation__failure": "outside-gauge", "simulation__faults": faults}
    truth = Rehearsed(settings(tmp_path, start, **loose, **ending), kind, 2).run().truth
    assert (truth.moving, truth.position_max_mm - truth.position_min_mm < 10) == (False, True)


@pytest.mark.parametrize("kind", ["mts", "analog"])
def test_a_position_that_showed_nothing_of_a_lost_load_confirms_no_rest(tmp_path, kind):
    faults = [
        {"kind": "dead", "channel": "position", "after": "stop", "delay": "0.3 s"},
        BREAK | {"delay": "0.6 s"},
    ]
    result = rehearse(tmp_path, kind, "sn", status=3, stop__max_cycles=12, simulation__faults=faults, **SINE)
    assert "may not be at rest" in result["frame"]["message"]
