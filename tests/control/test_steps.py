"""Procedures on the simulator, against the constants hidden in it."""

import asyncio
import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tomli_w
from beachmark.analysis import InputError
from beachmark.app import resume, run
from beachmark.app.live.steering import Steering
from beachmark.control.inbox import OperatorInbox, Request
from beachmark.control.launch import Setup, resume_test, run_test
from beachmark.control.states import StrainLifeState, restored
from beachmark.daq import Fault, read_record, read_test
from beachmark.sim.machine import SimMachine
from support import (
    FAST_GROWTH,
    FAST_THRESHOLD,
    Rehearsed,
    cli,
    codes,
    settings,
    shared,
    simulate,
    write_table,
)

CURVE = {"S": "range", "S_unit": "MPa", "intercept": 6 + 5 * np.log10(200), "slope": -5.0}


def cycles(count, **keys):
    return {"until": {"cycles": count}} | keys


def hold(time="1 s", **keys):
    return {"kind": "hold", "until": {"time": time}} | keys


def spans(result):
    return [(step["name"], step["first_cycle"], step["last_cycle"]) for step in result["steps"]]


def played(test, meanwhile, job=run_test):
    """`meanwhile` is given the setup before each block. Gives the result, unless that cancels the run."""
    path, setup = test.with_suffix(".h5"), Setup(inbox=OperatorInbox(lambda _: (0, 0)), folder=test.parent)

    class Machine(SimMachine):
        async def read(self, horizon=2**62):
            meanwhile(setup)
            return await super().read(min(horizon, 3))

    text = test.read_text("utf-8") if job is run_test else None
    ThreadPoolExecutor(1).submit(asyncio.run, job(text, path, Machine(read_test(test)), setup)).result()
    return cli("reduce", path, "--json").json[0]


def test_the_two_step_example_breaks_at_a_damage_sum_of_one(tmp_path):
    cli("run", shared("examples/two-step.toml"), "-o", tmp_path / "a.h5")
    (tmp_path / "curve.toml").write_text(tomli_w.dumps({"stress_life": CURVE}), "utf-8")
    (result,) = cli("reduce", tmp_path / "a.h5", "--damage", tmp_path / "curve.toml", "--json").json
    life = result["cycles_to_failure"]
    assert (life, codes(result)) == (pytest.approx(158_734, rel=0.005), set())
    assert spans(result) == [("high", 1, 20_000), ("low", 20_001, life)]
    assert [step["damage_sum"]["original"] for step in result["steps"]] == pytest.approx(
        [0.378, 0.622], rel=0.01
    )
    assert result["damage_sum"]["original"] == pytest.approx(1, rel=0.01)
    assert [step["half_life"]["stress_range_MPa"] for step in result["steps"]] == pytest.approx(
        [360, 270], rel=0.003
    )


@pytest.mark.slow
def test_the_overload_example_gives_wheelers_delay(tmp_path):
    result = cli("run", shared("examples/overload.toml"), "-o", tmp_path / "a.h5", "--json").json
    (overload,), (_, spike, after) = result["overloads"], result["steps"]
    assert overload["crack_length_mm"] == pytest.approx(15, abs=0.03)
    assert (overload["delay_cycles"], after["cycles"]) == pytest.approx((12_875, 72_417), rel=0.015)
    assert overload["affected_length_mm"] == pytest.approx(0.70, abs=0.02)
    assert read_record(result["file"]).loop(spike["first_cycle"])["load"].max() == pytest.approx(
        15e3, rel=0.003
    )
    shares = {
        valid: [
            r["rate_m_per_cycle"] / (2.8795e-11 * r["delta_K_MPa_sqrt_m"] ** 2.62)
            for r in result["rates"]
            if r["valid"] is valid
        ]
        for valid in (True, False)
    }
    assert (shares[True], min(shares[False]) < 0.3) == (
        pytest.approx([1] * len(shares[True]), abs=0.03),
        True,
    )


def test_every_kind_of_step_runs_in_its_order_and_keeps_its_data(tmp_path):
    steps = [
        cycles(150, name="a"),
        {"name": "up", "kind": "ramp", "stress": "200 MPa", "duration": "20 s"},
        hold("10 min", name="stay"),
        {
            "name": "pair",
            "repeat": 2,
            "steps": [cycles(3, name="b", max_stress="330 MPa"), {"name": "look", "kind": "wait"}],
        },
        {"name": "c", "until": {"time": "10 s"}},
        {"name": "photo", "kind": "pulse", "every": 200, "load": "5 kN"},
    ]
    result = simulate(tmp_path, "joint", loading__steps=steps)
    nothing = None, None
    assert spans(result) == [
        ("a", 1, 150), ("up", *nothing), ("stay", *nothing), ("b", 151, 153), ("look", *nothing), ("b", 154, 156),
        ("look", *nothing), ("c", 157, 200), ("photo", *nothing), ("c", 201, 400), ("photo", *nothing), ("c", 401, 456),
    ]  # fmt: skip
    assert [step["time_s"] for step in result["steps"][1:3]] == pytest.approx([20.5, 600.5], rel=0.01)
    assert (result["outcome"], result["frame"]["state"]) == ("completed", "unloaded")
    record = read_record(result["file"])
    kept = record.tables["step_samples"]
    ramp, stay = (kept["step"] == number for number in (2, 3))
    assert np.polyfit(kept["time"][ramp], kept["load"][ramp], 1)[0] == pytest.approx(
        (15e3 - 12_375) / 20, rel=0.02
    )
    assert (kept["load"][stay], stay.sum() < 1000) == (pytest.approx(15e3, rel=0.002), True)
    assert record.cycles["step"][record.cycles["stress_max"] > 315].tolist() == [4] * 6


@pytest.mark.parametrize(
    "flight",
    [
        [cycles(5, max_stress="400 MPa", ratio=0.8), cycles(5, max_stress="40 MPa", ratio=-1)],
        [
            *({"kind": "ramp", "stress": f"{level} MPa", "duration": "0.4 s"} for level in (400, -40)),
            cycles(2, max_stress="40 MPa"),
        ],
    ],
)
def test_the_large_cycle_between_steps_does_its_damage(tmp_path, flight):
    file = simulate(
        tmp_path, "joint", loading__steps=[{"repeat": 20, "steps": flight}], loading__frequency="2 Hz"
    )["file"]
    (tmp_path / "curve.toml").write_text(tomli_w.dumps({"stress_life": CURVE}), "utf-8")
    (result,) = cli("reduce", file, "--damage", tmp_path / "curve.toml", "--json").json
    for key in ("damage_sum", "damage_between_steps"):
        assert result[key]["original"] == pytest.approx(19.5 * (440 / 200) ** 5 / 1e6, rel=0.02)
    assert cli("count", file, "--json").json["cycles"][0]["range"] == pytest.approx(440, rel=0.01)


def test_what_ran_decides_whether_the_level_varied(tmp_path):
    quick = {"simulation__stress_life": {"range": "270 MPa", "cycles": 300, "slope": 5}}
    early = simulate(tmp_path, "joint", loading__steps=[cycles(5000), {"max_stress": "400 MPa"}], **quick)
    assert (early["variable_amplitude"], early["loading"]["stress_range_MPa"]) == (False, 270)
    check = cycles(1, every=60, control="load", stress_amplitude="100 MPa", ratio=-1, frequency="1 Hz")
    checked = simulate(tmp_path, "weld", "b", loading__strain_range="3 %", loading__steps=[check])
    assert checked["half_life"]["strain_range"] == pytest.approx(0.03, rel=0.005)


def test_two_levels_give_no_cyclic_curve_and_a_late_change_of_level_is_named(tmp_path):
    steps = [cycles(20), cycles(1, strain_range="5 %")]
    result = simulate(tmp_path, "weld", loading__strain_range="3 %", loading__steps=[*steps, {}])
    assert (result["cyclic_curve"], codes(result)) == (None, set())
    steps += [cycles(result["cycles_to_failure"] - 25), {"strain_range": "2.9 %"}]
    late = simulate(tmp_path, "weld", "b", loading__strain_range="3 %", loading__steps=steps)
    assert codes(late) == {"new-reference"}


def test_late_steps_keep_their_first_and_last_loops_and_all_of_a_short_one(tmp_path):
    steps = [
        cycles(300_000, max_stress="100 MPa"),
        cycles(40),
        cycles(5000, max_stress="100 MPa"),
        {"max_stress": "90 MPa"},
    ]
    record = read_record(simulate(tmp_path, "joint", loading__steps=steps, stop__max_cycles=400_000)["file"])
    wanted = {*range(300_000, 300_042), 305_040, 305_041}
    assert wanted <= record.loops().keys() & set(record.cycles["cycle"].tolist())
    assert (np.diff(record.cycles["cycle"]) > 0).all()
    assert len(record.loop(300_001)["load"]) == len(record.loop(300_020)["load"])


@pytest.mark.parametrize(
    "middle",
    [
        [cycles(3, strain_range="0.4 %")],
        [cycles(1, strain_range="5 %")],
        [{"kind": "ramp", "strain": "1 %", "duration": "2 s"}, hold("5 min")],
        [cycles(60, control="load", stress_amplitude="100 MPa", ratio=-1, frequency="5 Hz")],
    ],
)
def test_no_change_of_step_is_a_failure_and_the_crack_still_is(tmp_path, middle):
    changes = {"loading__strain_range": "3 %", "simulation__relaxation": {"share": "40 %", "time": "10 s"}}
    result = simulate(tmp_path, "weld", loading__steps=[cycles(30), *middle, {}], **changes)
    lives = np.geomspace(1, 1e6, 9999)
    life = np.interp(-0.03, -(0.00763 * lives**-0.089 + 0.47 * lives**-0.559), lives)
    others = sum(step["cycles"] for step in result["steps"][1:-1])
    assert result["cycles_to_failure"] - others == pytest.approx(life, rel=0.04)
    assert result["stop"]["message"].startswith(f"Cycle {result['cycles_to_failure']}:")


@pytest.mark.parametrize("rule", [{"stop__criterion": "auto"}, {"stop__reference": "trend"}])
def test_a_rule_that_looks_back_finds_the_crack_in_a_late_step(tmp_path, rule):
    plain = simulate(tmp_path, "weld", "plain", loading__strain_range="4 %", **rule)
    steps = [cycles(500, strain_range="0.2 %"), {"strain_range": "4 %"}]
    result = simulate(tmp_path, "weld", loading__steps=steps, **rule)
    assert result["cycles_to_failure"] - 500 == pytest.approx(plain["cycles_to_failure"], rel=0.02)


def test_a_test_that_an_earlier_release_switched_to_load_control_goes_on_in_it():
    saved = {
        "modulus": 2e5,
        "loads": [-9e3, 9e3],
        "switched": 60,
        "cycling": {"learnt": {}, "programme": None},
    }
    saved["under_load"] = {"learnt": {"amplitude": {"gain": 1.1, "offset": 0.0}}, "programme": None}
    state = restored(StrainLifeState, saved).cycling
    assert (state.peaks, state.switched, state.learnt["amplitude under load"].gain) == ((-9e3, 9e3), 60, 1.1)


def test_a_hold_that_relaxes_the_mean_stress_is_no_load_drop(tmp_path):
    """The peak falls by far more than a fifth, and the valley with it."""
    steps = [cycles(30), hold("5 min", strain="0.1 %"), cycles(30)]
    relaxing = {
        "loading__strain_range": "0.1 %",
        "loading__ratio": 0.01,
        "simulation__relaxation": {"share": "50 %", "time": "10 s"},
    }
    result = simulate(tmp_path, "weld", loading__steps=steps, **relaxing)
    peaks = read_record(result["file"]).cycles["load_max"]
    assert (peaks[-1] < 0.7 * peaks[25], result["outcome"]) == (True, "completed")


def test_pauses_and_a_few_slow_loops_leave_a_test_at_one_level(tmp_path):
    steps = [cycles(1, every=60, strain_range="0.2 %"), {"kind": "pulse", "every": 100}]
    plain = simulate(tmp_path, "weld", "plain", loading__strain_range="3 %")
    result = simulate(tmp_path, "weld", loading__strain_range="3 %", loading__steps=steps)
    assert (result["variable_amplitude"], result["doubtful"], codes(result)) == (False, False, set())
    assert result["cycles_to_failure"] == pytest.approx(plain["cycles_to_failure"], rel=0.03)
    assert result["half_life"]["stress_range_MPa"] == pytest.approx(
        plain["half_life"]["stress_range_MPa"], rel=0.003
    )


def test_steps_end_on_a_load_a_position_and_a_loss_of_stiffness(tmp_path):
    ramp = {"kind": "ramp", "strain": "0.2 %", "duration": "20 s", "until": {"load": "10 kN"}}
    steps = [ramp, {"kind": "hold", "until": {"load": "8 kN"}}, {"until": {"load": "33 kN"}}]
    changes = {"simulation__hardening": "-30 %", "simulation__hardening_cycles": 30, "stop__drop_to": "50 %"}
    changes["simulation__relaxation"] = {"share": "40 %", "time": "10 s"}
    record = read_record(simulate(tmp_path, "weld", loading__steps=steps, **changes)["file"])
    kept, peaks = record.tables["step_samples"], record.cycles["load_max"]
    assert [kept["load"][kept["step"] == step][-1] for step in (1, 2)] == pytest.approx([10e3, 8e3], rel=0.04)
    assert 3 <= (peaks <= 33e3).sum() <= 4 < len(peaks)
    quick = {"simulation__stress_life": {"range": "270 MPa", "cycles": 3000, "slope": 5}}
    for name, until, low, high in (
        ("a", {"stiffness_drop": "5 %"}, 1.05, 1.07),
        ("b", {"position": "0.18 mm"}, 0, 9),
    ):
        result = simulate(tmp_path, "joint", name, loading__steps=[{"until": until}], **quick)
        rows = read_record(result["file"]).cycles
        travel = rows["position_max"] - rows["position_min"]
        assert (result["outcome"], low < travel[-1] / travel[100] < high) == ("completed", True)
    assert rows["position_max"][-1] == pytest.approx(0.18, rel=0.01)


def test_a_spectrum_goes_on_in_its_place_after_a_marker(tmp_path):
    write_table(tmp_path / "s.csv", "Level", [[0.1], [1.0], [0.4], [0.7], [0.2], [0.9], [0.4], [0.8]])
    steps = [
        {"spectrum": "s.csv", "max_stress": "400 MPa", "until": {"passes": 10}},
        cycles(3, every=15, marker=True),
    ]
    result = simulate(tmp_path, "joint", loading__steps=steps)
    rows = read_record(result["file"]).cycles
    assert rows["stress_max"][rows["step"] == 1] == pytest.approx(np.tile([400, 280, 360, 320], 10), rel=0.03)
    assert [(band["first_cycle"], band["last_cycle"]) for band in result["marker_bands"]] == [
        (16, 18),
        (31, 33),
        (46, 48),
    ]


@pytest.mark.parametrize("gauge", [{}, {"crack": {"gauge": "optical"}}])
def test_no_rate_spans_a_change_of_step_and_markers_have_their_lengths(tmp_path, gauge):
    marker = cycles(300, marker=True, ratio=0.55)
    steps = [
        {"until": {"crack_length": "12 mm"}},
        {"max_load": "13 kN", "until": {"crack_length": "13.5 mm"}},
        marker,
        {"max_load": "13 kN"},
    ]
    law = {"simulation__growth": {"C": 5e-10, "m": 2.62}, "simulation__reading_error": "0.001 mm"}
    changes = FAST_GROWTH | law | gauge | {"stop__crack_length": "15 mm"}
    result = simulate(tmp_path, "plate", loading__steps=steps, **changes)
    shares = [
        rate["rate_m_per_cycle"] / (5e-10 * rate["delta_K_MPa_sqrt_m"] ** 2.62)
        for rate in result["rates"]
        if rate["valid"]
    ]
    assert (shares, len(shares) > 8) == (pytest.approx([1] * len(shares), abs=0.04), True)
    (band,) = result["marker_bands"]
    # A step ends on the median of three readings of ten cycles, in each of which this crack grows 0.002 mm.
    assert 13.49 < band["crack_length_mm"] < 13.5 + 4 * 10 * 0.002
    assert result["overloads"] == []


def test_a_threshold_is_shed_between_photographs(tmp_path):
    result = simulate(tmp_path, "shed", loading__steps=[{"kind": "pulse", "every": 200}], **FAST_THRESHOLD)
    plain = simulate(tmp_path, "shed", "plain", **FAST_THRESHOLD)
    assert (result["stop"]["cause"], len(result["steps"]) > 4) == (plain["stop"]["cause"], True)
    assert result["final_crack_length_mm"] == pytest.approx(plain["final_crack_length_mm"], abs=0.1)


def test_a_pull_begins_with_its_steps(tmp_path):
    steps = [{"kind": "ramp", "strain": "1 %", "duration": "40 s"}, hold("1 min"), {"kind": "wait"}]
    result = simulate(tmp_path, "tensile", loading__steps=steps)
    assert [step["kind"] for step in result["steps"]] == ["ramp", "hold", "wait"]
    assert result["steps"][-1]["time_s"] < 1
    found = [result[key] for key in ("modulus_MPa", "proof_stress_MPa", "tensile_strength_MPa")]
    assert found == pytest.approx([206_000, 355, 520], rel=0.01)


def test_the_incremental_step_template_gives_the_cyclic_curve(tmp_path):
    curve = simulate(tmp_path, "incremental-step")["cyclic_curve"]
    n = 0.089 / 0.559
    assert (curve["K_MPa"], curve["n"]) == pytest.approx(
        (206_000 * 0.00763 / 2 / (0.47 / 2) ** n, n), rel=0.01
    )


def written_out(steps):
    """The name of each cycle, worked out one cycle at a time."""
    put_in = [step for step in steps if "every" in step]

    def names(step):
        if "steps" not in step:
            return [step["name"]] * step.get("until", {}).get("cycles", 0)
        return [name for each in step["steps"] for name in names(each)] * step["repeat"]

    found = []
    for name in (name for step in steps if "every" not in step for name in names(step)):
        found.append(name)
        found += [each for step in put_in if len(found) % step["every"] == 0 for each in names(step)]
    return found


@pytest.mark.parametrize("seed", range(6))
def test_holds_and_stops_at_any_moment_change_no_cycles_step(tmp_path, seed):
    dice = random.Random(seed)

    def drawn(name):
        level = f"{dice.choice([150, 200, 250])} MPa"
        standing = [hold("0.1 s"), {"kind": "wait"}, {"kind": "ramp", "load": "9 kN", "duration": "0.2 s"}]
        return {"name": name} | dice.choice([cycles(dice.randint(1, 9), max_stress=level)] * 5 + standing)

    group = {"repeat": dice.randint(1, 3), "steps": [drawn("b"), drawn("c")]}
    steps = [cycles(9, name="a"), group, drawn("d"), cycles(2, name="e", every=dice.randint(5, 9))]
    test = settings(tmp_path, "joint", loading__steps=steps)

    def meddle(setup):
        if setup.monitor.state == "holding":
            setup.inbox.request(Request("continue"))
        elif setup.monitor.status.step and (chance := dice.random()) < 0.03:
            setup.inbox.stop() if chance < 0.008 else setup.inbox.request(Request("hold"))

    result = played(test, meddle)
    while result["outcome"] == "interrupted":
        result = played(test, meddle, resume_test)
    assert [step["name"] for step in result["steps"] for _ in range(step["cycles"])] == written_out(steps)


def test_later_steps_change_while_it_runs_and_earlier_ones_do_not(tmp_path):
    test = settings(
        tmp_path,
        "joint",
        loading__steps=[cycles(20), {"max_stress": "200 MPa", "until": {"cycles": 500}}, cycles(10)],
    )
    changes = {"2.until.cycles": "40", "3.max_load": "9 kN", "4.max_stress": "100 MPa", "4.until.cycles": "5"}
    changes |= {"5.kind": "wait", "5.every": "24"}
    refused = []

    def steer(setup):
        if setup.monitor.count >= 30 and not refused:
            steering = Steering(setup.monitor, test.with_suffix(".h5"))
            for key, value in (
                ("1.max_stress", "100 MPa"),
                ("2.frequency", "5 Hz"),
                ("3.max_stress", "900 MPa"),
                ("9.name", "x"),
                ("1.until.cycles", "50"),
            ):
                with pytest.raises(InputError) as error:
                    steering.prepare({f"loading.steps.{key}": value}, "JD")
                refused.append(str(error.value))
            setup.inbox.change = steering.prepare({f"loading.steps.{k}": v for k, v in changes.items()}, "JD")

    result = played(test, steer)
    ran = [(step["cycles"], step.get("load_max_N")) for step in result["steps"]]
    waits = 0, None
    assert ran == [(20, 22_500), (28, 15_000), waits, (12, 15_000), (10, 9000), (2, 7500), waits, (3, 7500)]
    causes = ("has begun", "has begun", "allow only", "names no step", "is over")
    assert all(words in said for words, said in zip(causes, refused, strict=True)), refused
    assert "add further steps" in cli("resume", result["file"], status=2).err
    assert "is over" in cli("resume", result["file"], "--set", "loading.steps.4.until.cycles=9", status=2).err
    more = cli("resume", result["file"], "--set", "loading.steps.6.until.cycles=7", "--json").json
    assert spans(more)[-2:] == [("step 4", 73, 75), ("step 6", 76, 82)]


def test_a_change_that_a_step_overtakes_is_not_made(tmp_path):
    test, prepared = settings(tmp_path, "joint", loading__steps=[cycles(20), cycles(20)]), []

    def steer(setup):
        if setup.monitor.count == 10 or (setup.monitor.count > 10 and not prepared):
            prepared.append(
                Steering(setup.monitor, tmp_path).prepare({"loading.steps.2.max_load": "9 kN"}, "JD")
            )
        elif setup.monitor.count > 25 and prepared[-1]:
            setup.inbox.change, prepared[-1] = prepared[-1], None

    record = read_record(played(test, steer)["file"])
    assert [event.message[:22] for event in record.events if event.kind == "change"] == [
        "A change came too late"
    ]
    assert "9 kN" not in record.test_file


def staircase(so_far):
    """Up by a tenth of the measured peak, until that is over 250 MPa."""
    peak = so_far.cycles["stress_max"][-1] if so_far.count else 180
    return None if peak > 250 else {"max_stress": f"{1.1 * peak:.0f} MPa", "until": {"cycles": np.int64(60)}}


def test_a_function_chooses_each_step_also_after_a_resume(tmp_path):
    test, path = settings(tmp_path, "sn"), tmp_path / "a.h5"

    def tiring(so_far):
        return 1 / 0 if so_far.steps_chosen == 2 else staircase(so_far)

    with pytest.raises(Fault, match=r"line \d+ of tiring: ZeroDivisionError.*at rest at zero load"):
        run(test, path, next_step=tiring)
    assert "from Python" in cli("resume", path, status=2).err
    result = resume(path, next_step=staircase)
    assert [step.load_max_N / 75 for step in result.steps] == pytest.approx([198, 218, 240, 264], abs=1)
    assert (result.outcome, result.last_cycle, result.variable_amplitude) == ("completed", 240, True)


def spinning(so_far):
    while True:
        pass


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda _: cycles(5, max_load="41 kN"), "would pass the limits"),
        (lambda _: cycles(5, max_load=20), "unit"),
        (lambda _: {"kind": "hold"}, "cannot end"),
        (lambda _: {"spectrum": "other.csv"}, "only a step in the test file"),
        (lambda _: [], "Give a dictionary"),
        (lambda _: exit(), "SystemExit"),
        (lambda _: time.sleep(3), "no answer within 0.3 s"),
        (spinning, "no answer within 0.3 s"),
    ],
)
def test_a_function_that_fails_stops_the_test_safely(tmp_path, function, words):
    test = settings(tmp_path, "sn", loading__steps=[cycles(5)])
    with pytest.raises(Fault, match=words):
        run(test, tmp_path / "a.h5", next_step=function, patience=0.3 if "answer" in words else 30)
    (result,) = cli("reduce", tmp_path / "a.h5", "--json").json
    assert (result["stop"]["cause"], result["frame"]["state"], result["last_cycle"]) == (
        "next-step",
        "unloaded",
        5,
    )


def test_a_break_is_caught_while_the_function_thinks(tmp_path):
    faults = [{"kind": "fracture", "cycle": 5, "delay": "0.5 s"}]
    test = settings(tmp_path, "sn", loading__steps=[cycles(5)], simulation__faults=faults)
    result = run(test, tmp_path / "a.h5", next_step=lambda _: time.sleep(20))
    assert (result.outcome, result.criterion) == ("failed", "fracture")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["instron", "instron-8800mt", "mts", "analog"])
def test_each_rig_gives_one_overload_and_a_picture_under_load(tmp_path, kind):
    photo = {"kind": "pulse", "load": "9 kN"}
    steps = [cycles(8), cycles(1, max_stress="400 MPa", frequency="0.5 Hz"), photo, cycles(8)]
    rehearsed = Rehearsed(settings(tmp_path, "joint", loading__steps=steps, loading__frequency="5 Hz"), kind)
    heard = rehearsed.listen()
    result = rehearsed.run().result()
    above = np.concatenate(heard) > 26e3
    assert (
        (above[1:] & ~above[:-1]).sum() < 4,
        np.ptp(np.flatnonzero(above)) / rehearsed.bench.rate < 1,
    ) == (True, True)
    assert [step["cycles"] for step in result["steps"]] == [8, 1, 0, 8]
    assert [picture.load for picture in rehearsed.emulator.camera.pictures] == pytest.approx([9e3], rel=0.01)


def test_a_camera_that_cannot_be_reached_stops_the_test(tmp_path):
    rehearsed = Rehearsed(
        settings(tmp_path, "joint", loading__steps=[{"kind": "pulse"}, cycles(5)], loading__frequency="2 Hz"),
        "mts",
    )
    rehearsed.emulator.camera.unplugged = True
    result = rehearsed.run().result(3)
    assert (result["stop"]["cause"], result["frame"]["state"], result["last_cycle"]) == (
        "trigger",
        "unloaded",
        0,
    )
