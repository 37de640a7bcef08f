"""Blocks, spectra and the tension test, against the constants hidden in the simulator."""

import json

import numpy as np
import pytest
import tomli_w
from beachmark.daq.record.store import read_record
from support import (
    Rehearsed,
    cli,
    codes,
    emulated,
    settings,
    shared,
    simulate,
    spawn,
    wait_for,
    write_table,
)

LEVELS = [[0.1], [1.0], [0.4], [0.7], [0.2], [0.9], [0.4], [0.8]]
SPECTRUM = {"spectrum": "spectrum.csv", "max_stress": "450 MPa", "frequency": "20 Hz"}
CURVE = {
    "S": "range",
    "S_unit": "MPa",
    "intercept": 6 + 5 * np.log10(200),
    "slope": -5.0,
    "fatigue_limit": 150.0,
}


@pytest.fixture
def folder(tmp_path):
    write_table(tmp_path / "spectrum.csv", "Level", LEVELS)
    return tmp_path


def saved(path, data):
    path.write_text(tomli_w.dumps(data), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("name", "key", "life"),
    [("blocks", "cycles_to_failure", 173_200), ("spectrum", "passes_to_failure", 22_600)],
)
@pytest.mark.slow
def test_the_examples_break_at_a_damage_sum_of_one(tmp_path, name, key, life):
    result = cli("run", shared(f"examples/{name}.toml"), "-o", tmp_path / "a.h5", "--json").json
    assert (result[key], codes(result)) == (pytest.approx(life, rel=0.02), set())
    curve = saved(tmp_path / "curve.toml", {"stress_life": CURVE})
    (reduced,) = cli("reduce", tmp_path / "a.h5", "--damage", curve, "--json").json
    assert reduced["damage_sum"]["original"] == pytest.approx(1, rel=0.02)
    assert cli("count", tmp_path / "a.h5", "--json").json["total"] == pytest.approx(
        result["last_cycle"], rel=0.01
    )
    if name == "spectrum":
        assert [cycle["range"] for cycle in result["rainflow"]] == pytest.approx([405, 315, 180, 135])
        reached = result["turning_points"]
        assert reached["last_pass_largest"] < 0.002 < reached["first_pass_largest"]
    cli("report", tmp_path / "a.h5", "-o", tmp_path / "a.html")


def test_a_step_down_is_no_load_drop(tmp_path):
    blocks = [{"strain_range": "3 %", "cycles": 5}, {"strain_range": "0.5 %", "cycles": 20}]
    result = simulate(tmp_path, "weld", loading__blocks=blocks)
    lives = [
        np.interp(-span, -(0.00763 * (n := np.geomspace(1, 1e6, 9999)) ** -0.089 + 0.47 * n**-0.559), n)
        for span in (0.03, 0.005)
    ]
    assert result["passes_to_failure"] == pytest.approx(1 / (5 / lives[0] + 20 / lives[1]), rel=0.04)


def test_a_multiple_step_test_gives_the_cyclic_curve(tmp_path):
    blocks = [{"strain_range": f"{span} %", "cycles": 15} for span in (0.6, 0.9, 1.4, 2)]
    result = simulate(tmp_path, "weld", loading__blocks=blocks, stop__max_cycles=60)
    n = 0.089 / 0.559
    K = 205_940 * 0.00763 / 2 / (0.47 / 2) ** n
    assert (result["cyclic_curve"]["K_MPa"], result["cyclic_curve"]["n"]) == pytest.approx((K, n), rel=0.02)


def test_a_spectrum_in_strain_stops_on_its_crack(folder):
    write_table(folder / "spectrum.csv", "Strain (%)", [[-2], [2], [-0.3], [0.3]])
    result = simulate(folder, "weld", loading={"spectrum": "spectrum.csv", "frequency": "1 Hz"})
    assert result["passes_to_failure"] == pytest.approx(
        simulate(folder, "weld", "plain", loading__strain_range="4 %")["cycles_to_failure"], rel=0.04
    )


@pytest.mark.parametrize(
    ("fault", "cause"), [("weak-pump", "not-following"), ("dead", "dead-channel"), ("fracture", "fracture")]
)
def test_the_guard_works_under_a_spectrum(folder, fault, cause):
    result = simulate(
        folder,
        "joint",
        status=3 * (fault != "fracture"),
        loading=SPECTRUM,
        simulation__faults=[{"kind": fault, "cycle": 50}],
    )
    assert (result["stop"]["cause"], result["stop"]["cycle"] < 62) == (cause, True)


def test_blocks_resume_where_they_were(tmp_path):
    blocks = [{"max_stress": "200 MPa", "cycles": 70}, {"max_stress": "300 MPa", "cycles": 1}]
    first = simulate(tmp_path, "joint", loading__blocks=blocks, stop__max_cycles=100)
    longer = settings(tmp_path, "joint", loading__blocks=blocks, stop__max_cycles=220)
    cli("resume", first["file"], "--test", longer)
    rows = read_record(first["file"]).cycles
    assert rows["cycle"][rows["stress_max"] > 250].tolist() == [71, 142, 213]
    assert rows["stress_max"].max() == pytest.approx(300, rel=0.005)


def test_no_growth_rate_spans_two_levels(tmp_path):
    blocks = [{"max_load": "8 kN", "cycles": 25_000}, {"max_load": "12 kN", "cycles": 8000}]
    law = {"C": 2.8795e-11, "m": 2.62}
    result = simulate(
        tmp_path, "plate", loading__blocks=blocks, stop__crack_length="20 mm", simulation__growth=law
    )
    rates = [(rate["delta_K_MPa_sqrt_m"], rate["rate_m_per_cycle"]) for rate in result["rates"]]
    assert len(rates) > 10
    assert [rate for _, rate in rates] == pytest.approx(
        [law["C"] * span ** law["m"] for span, _ in rates], rel=0.05
    )


def test_growth_under_a_spectrum_agrees_with_its_prediction(folder):
    loading = {"spectrum": "spectrum.csv", "max_load": "14 kN", "frequency": "20 Hz"}
    law = {"C": 1e-10, "m": 3.0}
    result = simulate(
        folder, "plate", loading=loading, precrack=None, stop__crack_length="14 mm", simulation__growth=law
    )
    case = {"kind": "growth", "shape": "compact", "width": "50 mm", "thickness": "11 mm", "loading": loading}
    case |= {
        "from_length": "10 mm",
        "to_length": "14 mm",
        "law": law | {"kind": "paris", "rate_unit": "m/cycle", "K_unit": "MPa*m^0.5"},
    }
    predicted = cli("predict", saved(folder / "p.toml", case), "--json").json
    assert (result["passes"], result["rates"]) == (pytest.approx(predicted["passes"], rel=0.03), [])
    assert (len(result["rates_per_pass"]) > 4, "no-interaction" in codes(predicted)) == (True, True)


def test_miners_rule_below_the_knee(folder):
    case = saved(folder / "p.toml", {"kind": "damage", "stress_life": CURVE, "loading": SPECTRUM})
    above, below = sum((span / 200) ** 5 / 1e6 for span in (405, 315, 180)), (135 / 200) ** 5 / 1e6
    expected = {"original": above, "elementary": above + below, "haibach": above + below * (135 / 150) ** 4}
    assert cli("predict", case, "--json").json["damage_in_a_pass"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"loading": SPECTRUM, "limits": {"load": ["-1 kN", "20 kN"]}}, "narrower than the test"),
        ({"loading": {"spectrum": "spectrum.csv", "frequency": "5 Hz"}}, "no unit of load"),
        ({"loading": SPECTRUM | {"ratio": 0.1}}, "does not apply to a spectrum"),
        (
            {"loading": {"ratio": 0.1, "frequency": "5 Hz", "blocks": [{"cycles": 5}]}},
            "in block 1, is missing",
        ),
    ],
)
def test_a_programme_is_checked_as_a_whole(folder, changes, cause):
    assert cause in " ".join(cli("check", settings(folder, "joint", **changes), status=2).err.split())


def test_only_a_streamed_rig_takes_a_spectrum(folder):
    rig = settings(folder, "mts", "rig.toml")
    assert "needs a streamed command" in " ".join(
        cli("check", settings(folder, "joint", loading=SPECTRUM), "--rig", rig, status=2).err.split()
    )


def test_the_switch_to_load_control(tmp_path):
    switch = {"loading__switch_to_load_at": 60, "loading__load_frequency": "10 Hz"}
    refused = simulate(tmp_path, "weld", "open", stop__max_cycles=100, **switch)
    assert ("switch-refused" in codes(refused), "switched_to_load_at" in refused) == (True, False)
    stiff = {"A": 0.02, "a": -0.2, "B": 0.02, "b": -0.7}
    changes = {"loading__strain_range": "0.5 %", "simulation__strain_life": stiff}
    switched, plain = (
        simulate(tmp_path, "weld", "a", **switch, **changes),
        simulate(tmp_path, "weld", "b", **changes),
    )
    assert (switched["switched_to_load_at"], switched["outcome"]) == (60, "failed")
    assert switched["cycles_to_failure"] == pytest.approx(plain["cycles_to_failure"], rel=0.05)


@pytest.mark.parametrize(
    "changes", [{}, {"stop": None, "loading__extensometer_off_at": "3 %"}, {"stop__strain": "40 %"}]
)
def test_the_tension_test(tmp_path, changes):
    result = simulate(tmp_path, "tensile", **changes)
    found = [
        result[key]
        for key in ("modulus_MPa", "proof_stress_MPa", "tensile_strength_MPa", "uniform_elongation")
    ]
    assert found == pytest.approx([206_000, 355, 520, 0.15], rel=0.01)
    assert (result["outcome"], result["upper_yield_MPa"]) == ("failed" if changes else "completed", None)
    cli("report", result["file"], "-o", tmp_path / "a.html")


def test_a_yield_point_and_hollomons_constants_from_a_file(tmp_path):
    plastic = np.linspace(0.03, 0.19, 400)
    true = 800 * plastic**0.2
    hardening = np.expm1(plastic + true / 2e5)
    strain = np.concatenate((np.linspace(0, 0.0019, 200), np.linspace(0.002, 0.028, 200), hardening))
    stress = np.concatenate((2e5 * strain[:200], np.full(200, 350), true / (1 + hardening)))
    table = write_table(tmp_path / "a.csv", "Strain (%),Stress (MPa)", zip(100 * strain, stress, strict=True))
    (result,) = cli("reduce", table, "--method", "tensile", "--json").json
    found = [result[key] for key in ("modulus_MPa", "upper_yield_MPa", "proof_stress_MPa", "K_MPa", "n")]
    assert found == pytest.approx([2e5, 380, 350, 800, 0.2], rel=0.006)


def test_the_wavematrix_tension_file():
    path = shared("data/wavematrix/tracking-first-2000-rows.csv")
    (result,) = cli("reduce", path, "--method", "tensile", "--json").json
    load, strain = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(7, 8), encoding="utf-8-sig").T
    used = (strain > 0.05) & (strain < 0.25)  # ISO 527's range for a polymer
    assert result["modulus_MPa"] == pytest.approx(
        np.polyfit(strain[used] / 100, load[used] * 1000 / 65, 1)[0], rel=0.03
    )


@pytest.mark.slow
def test_a_spectrum_on_the_analog_rig_is_killed_and_resumes_in_its_place(folder):
    test = settings(folder, "joint", loading=SPECTRUM, stop__max_cycles=200)
    with emulated(folder, "analog", test) as (emulator, rig):
        process = spawn("run", test, "--rig", rig, "--yes", "-o", folder / "a.h5")
        wait_for(lambda: emulator.bench.cycles > 70)
        process.kill()
        process.communicate()
        (folder / "spectrum.csv").unlink()
        out, err = spawn("resume", folder / "a.h5", "--rig", rig, "--yes", "--json").communicate()
    result, rows = json.loads(out), read_record(folder / "a.h5").cycles
    assert (result["passes"], result["last_cycle"]) == (50, 200), err
    # The emulator counts turns of the voltage, so also the cycle that was cut short and the ramp back to its place.
    assert 200 <= emulator.bench.cycles <= 202
    # The cycles that ran after the kill have no rows, and each of the others has the peak of its place.
    peaks = np.array([450, 315, 405, 360])[(rows["cycle"].astype(int) - 1) % 4]
    assert len(peaks) > 200 - 20 * 3
    assert rows["stress_max"] == pytest.approx(peaks, abs=0.01 * 405)
    assert result["turning_points"]["last_pass_largest"] < 0.003


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["instron", "mts", "analog"])
def test_a_single_overload_on_each_rig(tmp_path, kind):
    blocks = [{"max_stress": "200 MPa", "cycles": 90}, {"max_stress": "300 MPa", "cycles": 1}]
    test = settings(tmp_path, "joint", loading__blocks=blocks, stop__max_cycles=170)
    run, rig = Rehearsed(test, kind), tmp_path / "rig.toml"
    rig.write_text(run.rehearsal.rig_file, encoding="utf-8")
    assert "pauses" in cli("check", test, "--rig", rig).out
    peaks = read_record(run.run().result()["file"]).cycles["stress_max"]
    assert peaks[peaks > 210].tolist() == pytest.approx([300], rel=0.01)


@pytest.mark.parametrize(
    ("at", "cell"), [(0, "#DIV/0!"), (0, "about 0.1"), (3, "(0.2)"), (3, "n/a"), (0, "n/a")]
)
def test_a_spoilt_point_is_never_dropped_silently(folder, at, cell):
    table = write_table(folder / "spectrum.csv", "Level", [*LEVELS[:at], [cell], *LEVELS[at:]])
    assert "line" in cli("check", settings(folder, "joint", loading=SPECTRUM), status=2).err
    counted = cli("count", table, "--json", status=None)
    assert counted.status == 2 or counted.json["warnings"]
