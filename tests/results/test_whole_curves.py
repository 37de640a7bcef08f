"""`fit nasgro` and `fit hartman-schijve`, their predictions, and side grooves."""

import re

import numpy as np
import pytest
from beachmark.analysis.cracks.whole_curve import opening_level
from support import cli, codes, pdf_pages, settings, simulate, write_table

HEADER = "R,delta K (MPa*m^0.5),da/dN (m/cycle)"
OPENING = {-1: 0.2438, 0.1: 0.3422, 0.5: 0.5481, 0.8: 0.80449}
THRESHOLDS = {-1: 7.0, 0.1: 4.0, 0.5: 3.9, 0.8: 2.0}
"""They follow no rule."""


def nasgro(k, R):
    return (
        2e-11
        * (k * (1 - OPENING[R]) / (1 - R)) ** 3
        * (1 - THRESHOLDS[R] / k) ** 0.6
        / (1 - k / (1 - R) / 60) ** 0.8
    )


def hartman_schijve(k, R):
    return 2e-10 * ((k - THRESHOLDS[R]) / np.sqrt(1 - k / (1 - R) / 60)) ** 2.1


def rates(folder, law, ratios=(0.1, 0.5, 0.8), start=1.02, end=0.95, noise=0.0, seed=0):
    random, rows = np.random.default_rng(seed), []
    for R in ratios:
        k = np.geomspace(start * THRESHOLDS[R], end * 60 * (1 - R), 50)
        rows += [(R, *pair) for pair in zip(k, law(k, R) * random.lognormal(0, noise, 50), strict=True)]
    return write_table(folder / "rates.csv", HEADER, rows)


def fitted(*arguments):
    return cli("fit", *arguments, "--json").json


def thresholds(fit):
    return {each["ratio"]: each["threshold_MPa_sqrt_m"] for each in fit["thresholds"]}


def test_newmans_function_has_its_check_values():
    assert opening_level(np.array([-1, 0.1, 0.5])) == pytest.approx([0.2438, 0.3422, 0.5481], abs=5e-5)


@pytest.mark.parametrize("ratios", [(0.1, 0.5, 0.8), (-1, 0.1, 0.5, 0.8)])
def test_a_table_gives_nasgros_constants_whatever_its_thresholds(tmp_path, ratios):
    fit = fitted("nasgro", rates(tmp_path, nasgro, ratios))
    found = [fit[key] for key in ("C", "n", "p", "q", "K_c_MPa_sqrt_m", "alpha")]
    assert found == pytest.approx([2e-11, 3, 0.6, 0.8, 60, 2], rel=0.01)
    assert thresholds(fit) == pytest.approx({R: THRESHOLDS[R] for R in ratios}, rel=1e-3)
    assert (fit["doubtful"], fit["C_th"], fit["threshold_ratio"]) == (False, None, 0.1)
    assert ("negative-ratio" in codes(fit)) == (-1 in ratios)


@pytest.mark.parametrize("seed", range(3))
def test_scattered_rates_give_the_constants_within_their_intervals(tmp_path, seed):
    fit = fitted("hartman-schijve", rates(tmp_path, hartman_schijve, noise=0.15, seed=seed))
    assert (fit["p"], fit["A_MPa_sqrt_m"]) == pytest.approx((2.1, 60), rel=0.02)
    assert thresholds(fit) == pytest.approx({0.1: 4.0, 0.5: 3.9, 0.8: 2.0}, rel=0.01)
    assert fit["intervals"]["D"][0] < 2e-10 < fit["intervals"]["D"][1]


@pytest.mark.parametrize(
    ("model", "law", "name"), [("nasgro", nasgro, "K_c"), ("hartman-schijve", hartman_schijve, "A")]
)
def test_what_the_rates_do_not_show_is_a_bound_and_is_asked_for(tmp_path, model, law, name):
    slow = rates(tmp_path, law, (0.1, 0.5), end=0.25, noise=0.05)
    fit, key = fitted(model, slow), f"{name}_MPa_sqrt_m"
    assert (fit[key], fit["intervals"][key], fit["doubtful"]) == (None, [pytest.approx(15), None], True)
    assert f"--fix '{name}=VALUE" in fit["warnings"][0]["message"]
    assert "has no unit" in cli("fit", model, slow, "--fix", f"{name}=60", status=2).err
    assert "must exceed" in cli("fit", model, slow, "--fix", f"{name}=10 MPa*m^0.5", status=2).err
    fit = fitted(model, slow, "--fix", f"{name}_MPa_sqrt_m=60")
    assert (fit[f"{name}_MPa_sqrt_m"], thresholds(fit)[0.1]) == pytest.approx((60, 4), rel=0.02)

    fast = rates(tmp_path, law, (0.1,), start=4, noise=0.05)
    said = cli("fit", model, fast).out
    assert "At R = 0.1 the rates do not bend down" in said
    assert re.search("at R = 0.1 +not determined +up to 16", said)
    assert thresholds(fitted(model, fast, "--fix", "threshold@0.1=4 MPa*m^0.5")) == {0.1: 4}
    assert (
        "names no load ratio" in cli("fit", model, fast, "--fix", "threshold@0.3=4 MPa*m^0.5", status=2).err
    )


@pytest.mark.parametrize(("model", "law"), [("nasgro", nasgro), ("hartman-schijve", hartman_schijve)])
def test_a_single_ratio_and_an_empty_table_say_what_can_be_had(tmp_path, model, law):
    fit = cli("fit", model, rates(tmp_path, law, (0.5,)), "-o", tmp_path / "law.toml", "--json").json
    assert ("single-ratio" in codes(fit), fit["doubtful"]) == (True, False)
    case = settings(tmp_path, "propagation", law=None, constants="law.toml", to_length="10 mm")
    assert "fitted at R = 0.5" in cli("predict", case).out
    assert (
        "needs growth rates" in cli("fit", model, write_table(tmp_path / "a.csv", HEADER, []), status=2).err
    )


@pytest.mark.parametrize(
    ("law", "own", "R"),
    [
        (nasgro, {"kind": "nasgro", "C": 2e-8, "n": 3, "p": 0.6, "q": 0.8}, -1),
        (hartman_schijve, {"kind": "hartman-schijve", "D": 2e-7, "p": 2.1}, 0.5),
    ],
)
def test_a_typed_law_predicts_its_own_integral(tmp_path, law, own, R):
    own = own | {"rate_unit": "mm/cycle", "K_unit": "MPa*m^0.5", "toughness": "60 MPa*m^0.5"}
    own["thresholds"] = [[ratio, f"{value} MPa*m^0.5"] for ratio, value in THRESHOLDS.items()]
    a = np.linspace(0.005, 0.02, 4001)
    life = np.trapezoid(1 / law(100 * np.sqrt(np.pi * a / np.cos(np.pi * a / 0.2)), R), a)
    case = {"ratio": R, "to_length": "20 mm"}
    found = cli("predict", settings(tmp_path, "propagation", law=own, **case), "--json").json
    assert found["cycles"] == pytest.approx(life, rel=1e-3)
    for change, said in (({"m": 3}, "law.m: is no constant"), ({"threshold": "3 MPa*m^0.5"}, "threshold")):
        assert said in cli("predict", settings(tmp_path, "propagation", law=own | change), status=2).err


@pytest.mark.slow
def test_side_grooves_raise_k_and_the_gauge_still_reads_the_length(tmp_path):
    short = {"precrack": None, "stop__crack_length": "16 mm"}
    plain = simulate(tmp_path, "growth", "a", **short)
    grooved = simulate(tmp_path, "growth", "b", specimen__net_thickness="10 mm", **short)
    lengths, spans = (
        [rate[key] for rate in plain["rates"]] for key in ("crack_length_mm", "delta_K_MPa_sqrt_m")
    )
    middle = grooved["rates"][len(grooved["rates"]) // 2]
    assert middle["delta_K_MPa_sqrt_m"] / np.interp(
        middle["crack_length_mm"], lengths, spans
    ) == pytest.approx((12.5 / 10) ** 0.5, rel=2e-3)
    assert middle["rate_m_per_cycle"] == pytest.approx(
        2.8795e-11 * middle["delta_K_MPa_sqrt_m"] ** 2.62, rel=0.05
    )
    wrong = settings(tmp_path, "growth", specimen__net_thickness="13 mm")
    assert "specimen.net_thickness" in cli("check", wrong, status=2).err


HIDDEN = {
    "nasgro": {"C": 6e-11, "m": 3.0, "p": 0.5, "q": 0.7, "C_th": 1.0},
    "hartman-schijve": {"C": 3e-10, "m": 2.1},
}


@pytest.mark.slow
@pytest.mark.parametrize("model", HIDDEN)
def test_simulated_tests_at_three_ratios_give_the_hidden_law_and_their_own_lives(tmp_path, model):
    hidden = HIDDEN[model] | {"law": model, "threshold": "5 MPa*m^0.5", "toughness": "60 MPa*m^0.5"}
    shared = {"simulation__growth": hidden, "limits": None, "specimen__yield_strength": "1000 MPa"}
    shared |= {"precrack": None}
    steep = {"shedding__gradient": "-0.16 / mm"}
    grown, files = {}, []
    for R, load in ((0.1, 17), (0.4, 20), (0.7, 28)):
        loading = {"loading__ratio": R, "loading__max_load": f"{load} kN", "stop__crack_length": "45 mm"}
        grown[R, load] = simulate(tmp_path, "growth", f"g{R}", specimen__id=f"G{R}", **shared, **loading)
        shed = simulate(
            tmp_path, "threshold", f"t{R}", specimen__id=f"T{R}", loading__ratio=R, **steep, **shared
        )
        files += [grown[R, load]["file"], shed["file"]]
    fit = fitted(model, *files, "-o", tmp_path / "law.toml")
    assert (fit["simulated"], fit["doubtful"]) == (True, False)
    if model == "nasgro":
        assert [fit[key] for key in ("n", "threshold_MPa_sqrt_m", "K_c_MPa_sqrt_m")] == pytest.approx(
            [3, 5, 60], rel=0.02
        )
        assert [fit[key] for key in ("C", "p", "q", "C_th", "alpha")] == pytest.approx(
            [6e-11, 0.5, 0.7, 1, 2], rel=0.1
        )
    else:
        assert [fit[key] for key in ("D", "p", "A_MPa_sqrt_m")] == pytest.approx([3e-10, 2.1, 60], rel=0.03)
        assert thresholds(fit) == pytest.approx({0.1: 4.65, 0.4: 3.6, 0.7: 2.55}, rel=0.02)

    for (R, load), result in grown.items():
        first, last = result["rates"][0], result["rates"][-1]
        case = {
            "shape": "compact",
            "width": "50 mm",
            "thickness": "12.5 mm",
            "ratio": R,
            "max_load": f"{load} kN",
        }
        case |= {
            "from_length": f"{first['crack_length_mm']} mm",
            "to_length": f"{last['crack_length_mm']} mm",
        }
        file = settings(tmp_path, "propagation", law=None, stress_range=None, constants="law.toml", **case)
        life = cli("predict", file, "--json").json["cycles"]
        assert life == pytest.approx(last["cycles"] - first["cycles"], rel=0.05)
    cli("report", *files, "--model", model, "-o", tmp_path / "a.pdf")
    assert "fitted law" in " ".join(pdf_pages(tmp_path / "a.pdf"))
