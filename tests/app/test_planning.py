"""Plans, against closed forms and against what the simulator then does with its hidden constants."""

import shutil
import tomllib
from datetime import datetime

import numpy as np
import pytest
import tomli_w
from beachmark.app.text.units import Units
from beachmark.app.workbench.folder import Folder
from beachmark.app.workbench.setup.checking import Draft, check
from beachmark.app.workbench.setup.files import Document
from beachmark.daq import read_record
from support import cli, settings, simulate

HIDDEN = {"range": "200 MPa", "cycles": 3000, "slope": 5, "limit": "150 MPa"}
LINE = {
    "intercept": float(np.log10(3000 * 200.0**5)),
    "slope": -5.0,
    "S": "the stress range",
    "S_unit": "MPa",
}
AREA, HERTZ, RUN_OUT = 75, 30, 20_000


def true_life(stress_range):
    return 3000 * (200 / stress_range) ** 5


def series(folder, method="sn", changes=None, name="c", **keys):
    usual = {"simulation__stress_life": HIDDEN, "stop__max_cycles": RUN_OUT} if method == "sn" else {}
    settings(folder, method, f"{name}-test.toml", **usual | (changes or {}))
    (folder / f"{name}.toml").write_text(
        tomli_w.dumps({"kind": "levels", "test": f"{name}-test.toml"} | keys)
    )
    return folder / f"{name}.toml"


def curve(folder, **more):
    (folder / "curve.toml").write_text(tomli_w.dumps({"stress_life": LINE | more}))
    return folder / "curve.toml"


def plan(file, *options):
    cli("check", file, *options)  # its words must not fail either
    return cli("check", file, *options, "--json").json


def run(file, status=0):
    return cli("campaign", file, "-o", file.with_suffix(""), "--json", status=status).json["specimens"]


def column(found, key):
    return [each[key] for each in found["specimens"]]


def codes(found):
    return {each["code"] for each in found["warnings"]}


def hours_of(results):
    return [read_record(each["file"]).state["time"] / 3600 for each in results]


@pytest.fixture(scope="module")
def pilot(tmp_path_factory):
    """Three lives and their saved curve."""
    file = series(tmp_path_factory.mktemp("pilot"), levels=["400 MPa", "330 MPa", "260 MPa"])
    cli("fit", "sn", *(each["file"] for each in run(file)), "-o", file.with_name("curve.toml"))
    return file


def test_a_fitted_curve_foretells_a_campaign_in_another_measure(pilot, tmp_path):
    changes = {"loading__ratio": 0.5, "limits": None, "conditions__soak": "10 min"}
    file = series(tmp_path, changes=changes, vary="max_load", levels=["45 kN", "30 kN"])
    found = plan(file, "--curve", pilot.with_name("curve.toml"))
    assert (column(found, "level"), found["level_unit"], found["simulated"]) == ([45e3, 30e3], "N", True)
    assert column(found, "expected_cycles") == pytest.approx([true_life(300), true_life(200)], rel=0.03)
    assert (column(found, "extrapolated"), codes(found)) == ([False, True], {"extrapolated"})
    assert column(found, "hours") == pytest.approx(hours_of(run(file)), rel=0.02)
    assert found["hours"] == sum(column(found, "hours"))


def test_proposed_levels_carry_the_campaign_on_with_evenly_spread_lives(pilot, tmp_path):
    file = series(tmp_path, levels=["400 MPa", "330 MPa", "260 MPa"])
    shutil.copytree(pilot.with_suffix(""), tmp_path / "c")
    assert (plan(file)["hours"], column(plan(file), "state")) == (0, ["finished"] * 3)
    line = plan(file, "--lives", 150, 9600)["proposal"]["line"]
    file = series(tmp_path, **tomllib.loads(line))
    before, lives = plan(file), [each["cycles_to_failure"] for each in run(file)]
    assert column(before, "rests_on") == ["record"] * 3 + ["results"] * 3
    assert column(before, "expected_cycles") == pytest.approx(lives, rel=0.06)
    assert np.diff(np.log(sorted(lives))) == pytest.approx([np.log(64) / 5] * 5, abs=0.4)


def test_a_begun_specimen_costs_only_what_is_left_and_the_form_shows_the_same(pilot, tmp_path):
    changes = {"simulation__faults": [{"kind": "stall", "cycle": 2000}], "conditions__soak": "1 h"}
    file = series(tmp_path, changes=changes, levels=["400 MPa", "330 MPa", "260 MPa", "220 MPa", "220 MPa"])
    shutil.copytree(pilot.with_suffix(""), tmp_path / "c")

    def in_the_form():
        draft = Draft(Document(text=file.read_text(), file="c.toml"))
        found = check(Folder(tmp_path.resolve()), Units(), draft)
        assert not found.problems
        return str([block.get("rows") or block.get("text") for block in found.blocks])

    assert "at cycle" not in in_the_form()
    done = run(file, status=3)[-1]["last_cycle"]
    life = true_life(198)
    left = [0, 0, 0, (life - done) / HERTZ / 3600, 1 + life / HERTZ / 3600]
    assert column(plan(file), "hours") == pytest.approx(left, rel=0.1)
    assert f"at cycle {done:,}" in in_the_form()
    assert column(plan(file, "-o", tmp_path / "new"), "hours") == [None] * 5
    assert "curve-disagrees" in codes(plan(file, "--curve", curve(tmp_path, intercept=LINE["intercept"] + 1)))
    (tmp_path / "c/001-P-1.h5").write_text("damaged")
    assert "The results so far are left out" in in_the_form()


@pytest.mark.parametrize(
    ("keys", "levels", "most"),
    [
        ({"levels": ["300 MPa"], "repeats": 2}, [300, 300], 2),
        ({"kind": "step-down", "static_strength": "400 MPa", "step": "30 %"}, [360, 240, 120], 3),
        ({"kind": "staircase", "start": "180 MPa", "step": "10 MPa", "specimens": 3}, [180, None, None], 3),
    ],
)
def test_without_evidence_only_the_most_is_said(tmp_path, keys, levels, most):
    found = plan(series(tmp_path, **keys))
    assert column(found, "level") == pytest.approx(levels)
    assert {*column(found, "expected_cycles"), found["hours"], found["finish"], found["proposal"]} == {None}
    assert found["most_hours"] == pytest.approx(most * RUN_OUT / HERTZ / 3600)
    assert datetime.fromisoformat(found["latest_finish"]) > datetime.now().astimezone()


def test_a_step_down_and_a_staircase_follow_the_fatigue_limit(tmp_path):
    """The levels are those that tests/control/test_stress_life.py gets from the simulator."""
    knee = ("--curve", curve(tmp_path, fatigue_limit=150.0))
    down = plan(series(tmp_path, kind="step-down", static_strength="19 kN"), *knee)
    assert column(down, "level") == pytest.approx([17100, 15200, 13300, 11400])
    lives = [true_life(0.9 * load / AREA) for load in (17100, 15200, 13300)]
    assert column(down, "expected_cycles") == pytest.approx([*lives, RUN_OUT], abs=1)
    stairs = plan(series(tmp_path, kind="staircase", start="180 MPa", step="10 MPa", specimens=5), *knee)
    assert column(stairs, "level") == [180, 170, 160, 170, 160]
    assert column(stairs, "provisional") == [False] + [True] * 4
    assert stairs["proposal"]["line"] == 'start = "167 MPa"'


def test_a_staircase_is_planned_from_its_first_reversal(tmp_path):
    changes = {"simulation__stress_life": HIDDEN | {"cycles": 100}, "stop__max_cycles": 600}
    stairs = {"kind": "staircase", "start": "170 MPa", "step": "10 MPa"}
    life = run(series(tmp_path, changes=changes, specimens=2, **stairs))[0]["cycles_to_failure"]
    found = plan(series(tmp_path, changes=changes, specimens=4, **stairs))
    assert (column(found, "level"), column(found, "expected_cycles")) == ([170, 160] * 2, [life, 600] * 2)


def test_proposed_levels_stay_above_a_limit_and_in_the_files_unit(tmp_path):
    file = series(tmp_path, changes={"stop__max_cycles": 10**7}, levels=["40 ksi"])
    found = plan(file, "--curve", curve(tmp_path, fatigue_limit=150.0))["proposal"]
    assert (found["line"].count("ksi"), 0.9 * found["levels"][-1]) == (5, pytest.approx(1.05 * 150, rel=0.01))
    steps = np.diff(np.log([true_life(0.9 * level) for level in found["levels"]]))
    assert steps == pytest.approx([steps.mean()] * 4, rel=0.05)


def test_a_hot_strain_life_campaign_with_holds(tmp_path):
    cold = series(tmp_path, "lcf", {"limits": None}, "cold", levels=["6 %", "4.5 %", "3.5 %"])
    cli("fit", "strain-life", *(each["file"] for each in run(cold)), "-o", tmp_path / "curve.toml")
    hot = {"temperature": "620 C", "heating_rate": "20 K/min", "soak": "15 min"}
    changes = {"limits": None, "conditions": hot, "loading__hold_at_max": "10 s"}
    file = series(tmp_path, "lcf", changes, vary="strain_amplitude", levels=["2.5 %"])
    found = plan(file, "--curve", tmp_path / "curve.toml")
    (result,) = run(file)
    assert column(found, "expected_cycles") == pytest.approx([result["cycles_to_failure"]], rel=0.05)
    assert [found["hours"]] == pytest.approx(hours_of([result]), rel=0.05)
    more = series(tmp_path, "lcf", {"limits": None}, "cold", levels=["6 %", "4.5 %", "3.5 %", "1 %"])
    life = column(plan(more), "expected_cycles")[-1]
    assert 0.00763 * life**-0.089 + 0.47 * life**-0.559 == pytest.approx(0.01, rel=0.05)


def test_a_spectrum_is_added_up(tmp_path):
    (tmp_path / "s.csv").write_text("level\n0\n1\n0.2\n0.8\n")
    changes = {"loading__spectrum": "s.csv", "loading__ratio": None}
    found = plan(series(tmp_path, changes=changes, levels=["400 MPa", "300 MPa"]), "--curve", curve(tmp_path))
    lives = [2 / (1 / true_life(top) + 1 / true_life(0.6 * top)) for top in (400, 300)]
    assert column(found, "expected_cycles") == pytest.approx(lives, abs=1)


def test_a_tension_test_gives_the_published_estimates(tmp_path):
    pulled = simulate(tmp_path, "tensile")
    strength = pulled["tensile_strength_MPa"]
    changes = {"loading__ratio": -1, "limits": None, "stop__max_cycles": 10**7}
    file = series(tmp_path, changes=changes, levels=["250 MPa"])
    found = plan(file, "--tension", pulled["file"])
    (life,) = column(found, "expected_cycles")
    assert (3.5 * strength * life**-0.12, found["simulated"]) == (pytest.approx(500, rel=1e-4), True)
    assert "rough estimate" in cli("check", file, "--tension", pulled["file"]).out
    for modulus, (sigma, b, epsilon, c) in {
        206: (750, -0.087, 0.59, -0.58),
        70: (835, -0.095, 0.35, -0.69),
    }.items():
        file = series(tmp_path, "lcf", {"specimen__modulus": f"{modulus} GPa"}, levels=["1 %"])
        reversals = 2 * column(plan(file, "--tension", "500 MPa"), "expected_cycles")[0]
        assert sigma / modulus / 1000 * reversals**b + epsilon * reversals**c == pytest.approx(
            0.005, rel=1e-3
        )
    stated = plan(series(tmp_path, changes={"specimen__tensile_strength": "900 MPa"}, levels=["300 MPa"]))
    assert (stated["hours"], stated["proposal"]["rests_on"], codes(stated)) == (
        None,
        "tension",
        {"level-refused"},
    )


def test_what_cannot_be_planned_from_is_refused(pilot, tmp_path):
    file, strained = series(tmp_path, levels=["300 MPa"]), series(tmp_path, "lcf", name="s", levels=["1 %"])
    cases = {
        "in strain control": (strained, "--curve", pilot.with_name("curve.toml")),
        '"range", "amplitude" or "peak"': (file, "--curve", curve(tmp_path, S="the stress")),
        "has no unit": (file, "--tension", "600"),
        "001-P-1.h5": (file, "--tension", pilot.with_suffix("") / "001-P-1.h5"),
        "the shortest life and then": (file, "--tension", "600 MPa", "--lives", 1e4, 100),
        "is no campaign": (tmp_path / "c-test.toml", "--tension", "600 MPa"),
        "was simulated": (pilot, "--rig", settings(tmp_path, "rig", "rig.toml")),
    }
    assert [said for said, given in cases.items() if said not in cli("check", *given, status=2).err] == []


def short_series(folder, run_out):
    changes = {"stop__max_cycles": run_out, "loading__ratio": 0.1, "limits": None}
    return series(folder, changes=changes, levels=["520 MPa", "470 MPa", "420 MPa"])


def test_no_level_is_proposed_at_the_strength(tmp_path):
    """By Manson and Goodman, 570 MPa of 600 MPa lasts (1050 * (1 - 313.5 / 600) / 256.5) ** (1 / 0.12) = 266 cycles."""
    found = plan(short_series(tmp_path, 400), "--tension", "600 MPa")
    assert (found["proposal"], codes(found)) == (None, {"no-room"})
    assert "run-out of 400 cycles leaves no room" in found["warnings"][0]["message"]
    given = (short_series(tmp_path, 4000), "--tension", "600 MPa")
    proposal = plan(*given)["proposal"]
    assert (len(proposal["levels"]), proposal["levels"][0], proposal["expected_cycles"][0]) == (3, 570, 266)
    assert "about 270 cycles at 570 MPa, " in " ".join(cli("check", *given).out.split())
    assert codes(plan(*given, "--lives", 2, 2000)) == codes(plan(*given, "--lives", 999, 1000)) == {"no-room"}


def test_levels_above_the_strength_and_lives_of_no_use_are_told_of(tmp_path):
    file = short_series(tmp_path, 10**6)
    (warning,) = plan(file, "--tension", "470 MPa")["warnings"]
    assert warning["message"].startswith(
        "At 520 MPa, 470 MPa, the peak stress reaches or exceeds the tensile"
    )
    assert "the shortest life and then" in cli("check", file, "--lives", 1000, 10, status=2).err
    assert codes(plan(file, "--lives", 10, 1000)) == {"lives-unused"}
