"""Each kind of input that was once read wrongly, in a file of our own and in the one that showed it."""

import shlex

import numpy as np
import pytest
from beachmark.daq.importers.basics.qualifiers import meaning_of
from beachmark.daq.importers.basics.questions import Questions, Unclear
from beachmark.results.headlines import Verdict
from beachmark.results.readings import try_answers
from laboratory.survey import survey
from support import cli, codes, settings, shared, simulate, write_table

TENSION = {"method": "tensile", "modulus_MPa": 2e5, "proof_stress_MPa": 400, "tensile_strength_MPa": 560}
TENSION |= {"upper_yield_MPa": None}
LOADED = {"method": "sn", "loading.load_range_N": 9000, "last_cycle": 400}
LAW = {"m": 3, "rate": 1e-11 * 15**3}


def unbroken(cycles, span):
    return {"last_cycle": cycles, "cycles_to_failure": None, "mid_test.stress_range_MPa": span}


CASES = {
    "reduce tension/paused.csv": TENSION,
    "reduce tension/gauge-taken-off.csv --area 100mm^2": TENSION,
    "reduce tension/extension-in-mm.TRA": TENSION,
    "reduce tension/results-sheet-first.xlsx": TENSION,
    "reduce cyclic/segment-counter.dat": LOADED,
    "reduce cyclic/no-signature.dat": LOADED,
    "reduce cyclic/few-unlike-cycles.csv": {
        "variable_amplitude": True,
        "mid_test": None,
        "rainflow.0.range": 0.055,
    },
    "reduce cyclic/slow-sine.csv": {"mid_test.relaxed_stress_MPa": None},
    "reduce cyclic/gauge-unclipped.csv": {"last_cycle": 0, "mid_test": None},
    "reduce cyclic/long-start.csv": {
        "control": "load",
        "loading.load_range_N": 4000,
        "cycles_to_failure": 200_001,
    },
    "count cyclic/spectrum-commas.txt": {"cycles.0.range": 24},
    "count cyclic/spectrum-blank-row.csv": {"warnings": []},
    "fit sn lives/failure-mode-column.csv": {"failures": 7, "run_outs": 5},
    "fit strain-life lives/half-cycles.csv --modulus 200GPa": {"reversal_form.sigma_f_MPa": 1000},
    "fit sn lives/millions.csv": {"intercept": 17.477},
    "fit paris cracks/coarse.csv --test cracks/mt.toml": LAW,
    "fit paris cracks/slow-start.csv --test cracks/ct.toml": LAW,
    "fit paris cracks/false-threshold.csv --test cracks/ct-low.toml": LAW | {"threshold_MPa_sqrt_m": None},
    "fit walker cracks/ratio-columns.csv": LAW | {"points": 18, "gamma": 0.5},
    "fit walker cracks/ratio-grid.txt": LAW | {"points": 18, "gamma": 0.5},
    "fit paris cracks/comment-heading.txt": LAW,
    "fit paris cracks/row-counter.csv --test cracks/ct.toml": LAW,
    "fit paris cracks/plain-length.txt --test cracks/ct.toml": LAW,
    "fit paris cracks/left-right.csv --test cracks/mt.toml": LAW,
    "reduce cracks/thousands.csv --test cracks/ct.toml --rate secant": {"rates.0.rate_m_per_cycle": 5e-8},
    "reduce evidence/segment-codes.csv --area 1mm^2": unbroken(4, 190),
    "reduce evidence/position-zeroed.dat --area 1000mm^2": unbroken(3, 84),
    "reduce evidence/labelled-cycles.csv --area 1mm^2": unbroken(12, 6),
    "reduce evidence/load-in-grams.CSV --area 1mm^2": unbroken(8, 0.49),
    # Each of its rows scatters by 3 N.
    "reduce evidence/raw-message-column.csv --area 1mm^2": unbroken(780, pytest.approx(400, abs=6)),
    "reduce evidence/torn-then-ringing.steps.trends.csv": {"cycles_to_failure": pytest.approx(94.5, abs=3.5)},
    "reduce evidence/idle-cell.steps.tracking.csv": {
        "audit.columns.6.used_as": "load",
        "audit.columns.7.used_as": None,
    },
    "fit sn evidence/nitrogen-column.csv": {"failures": 160, "slope": -7},
    "fit sn evidence/commented-lives.txt": {"failures": 30, "run_outs": 6, "slope": -4.736},
    "fit strain-life evidence/symbol-headings.txt": {"reversal_form.c": -0.6, "reversal_form.b": -0.1},
    "fit paris evidence/several-cracks.txt --test evidence/ct.toml --column cracks=crack_length:mm": {"m": 3},
}


def at(result, path):
    if path == "rate":
        return result["C"] * 15 ** result["m"]
    for part in path.split("."):
        result = result[int(part) if part.isdigit() else part]
    return result


@pytest.mark.parametrize("line", CASES)
def test_the_reported_cases(line):
    words = [shared("cases") / word if "/" in word else word for word in line.split()]
    result = cli(*words, "--json").json
    result = result[0] if words[0] == "reduce" else result
    for path, wanted in CASES[line].items():
        share = 0.02 if path == "rate" else 0.006
        assert at(result, path) == (
            pytest.approx(wanted, rel=share) if type(wanted) in (int, float) else wanted
        )
    assert not result.get("doubtful")


def check_survey(seeds):
    found = survey(seeds)
    sound = [each.verdict for each in found if each.sound]
    assert [each for each in found if each.verdict == "wrong"] == []
    assert sound.count("right") >= 0.9 * len(sound)
    assert sound.count("doubted") <= 0.02 * len(sound)
    assert {each.verdict for each in found if not each.sound} >= {"doubted", "refused"}


def test_generated_files_that_were_once_misread():
    assert [each.verdict for each in survey([2400, 2589, 3758])] == ["right"] * 3


@pytest.mark.slow
def test_generated_files_are_right_doubted_or_refused():
    check_survey(range(120))


@pytest.mark.slow
@pytest.mark.timeout(600)
def test_more_generated_files():
    check_survey(range(120, 240))


@pytest.mark.parametrize(
    ("heading", "quantity", "scale"),
    [
        ("N (10^6 cycles)", "cycles", 1e6),
        ("Cycles x 1000", "cycles", 1e3),
        ("Million cycles", "cycles", 1e6),
        ("Nf ×10⁻³", "cycles", 1e3),
        ("Mcycles", "cycles", 1e6),
        ("Cycles (1,000s)", "cycles", 1e3),
        ("Strain x 10^3", "strain", 1e-3),
        ("Load (10^3 lbf)", "load", 1e3),
        ("Stress double amplitude (MPa)", "stress_range", 1),
        ("Δε/2 (%)", "strain_amplitude", 1),
        ("Stress amplitude at half life (MPa)", "stress_amplitude", 1),
        ("Half crack length (mm)", "crack_length", 1),
        ("Load max 1000 (N)", "load_max", 1),
        ("Load(8800 (0,1):Load 100kN) (kN)", "load", 1),
    ],
)
def test_a_qualifier_is_understood(heading, quantity, scale):
    meaning = meaning_of(heading)
    assert (meaning.quantity, meaning.scale, meaning.doubt) == (quantity, scale, None)


@pytest.mark.parametrize(
    "heading",
    [
        "log cycles",
        "Cycles x106",
        "Load x 1000 (N)",
        "Strain x 100 (%)",
        "Half load (kN)",
        "Crack extension (mm)",
    ],
)
def test_a_qualifier_that_is_not_understood_is_doubted(heading):
    assert meaning_of(heading).doubt


LIVES = [(400, 31_100), (360, 82_300), (330, 171_000), (300, 452_000)]


def test_a_doubted_heading_is_asked_about_and_the_answer_is_the_whole_unit(tmp_path):
    path = write_table(tmp_path / "a.csv", "Load range x 1000 (N),Life", LIVES)
    assert "too large or too small" in cli("fit", "sn", path, status=2).err
    for unit in ("kN", "10^3 N"):
        fit = cli("fit", "sn", path, "--column", f"#1=load_range:{unit}", "--json").json
        assert (fit["data"][0]["S"], fit["audit"]["columns"][0]["factor"]) == (400_000, 1000)


@pytest.mark.parametrize("heading", ["Stress (MPa),Nf,Nf2", "Stress (MPa),Nf,"])
def test_an_ignored_column_like_the_one_in_use_is_asked_about(tmp_path, heading):
    path = write_table(tmp_path / "a.csv", heading, [(*row, 2 * row[1]) for row in LIVES])
    said = cli("fit", "sn", path, status=2).err
    assert ("could be the cycles" in said, "The data do not show which is true" in said) == (
        True,
        True,
    )


def test_the_one_answer_that_passes_is_the_one_suggested(tmp_path):
    rows = [(n, 0.5, -0.5, 40, -40) for n in range(1, 30)]
    path = write_table(tmp_path / "a.csv", "Cycle,Strain max,Strain min,Force max (kN),Force min (kN)", rows)
    said = cli("reduce", path, "--area", "100mm2", "--modulus", "200GPa", "--json", status=2).err
    assert "Only the first is borne out" in said
    (result,) = cli(*shlex.split(said.splitlines()[-1].replace("\\", "/"))[1:]).json
    assert (result["mid_test"]["strain_range"], result["doubtful"]) == (0.01, False)


def test_an_answer_is_not_suggested_because_nothing_in_it_can_be_checked():
    asked = Questions()
    asked.ask("Which is the load?", "--column", "HEADER=load", choices=["idle=load", "live=load"])
    with pytest.raises(Unclear) as unclear:
        asked.settle()

    def suggested(idle, live):
        verdicts = {"idle=load": idle, "live=load": live}
        answer = try_answers(unclear.value.questions, lambda choice: verdicts[choice[0][1]], []).suggested
        return answer and answer.options[0][1]

    check, other = frozenset({"life-within-data"}), frozenset({"stress-cycles"})
    assert suggested(Verdict("30 cycles"), Verdict("a life", other, check, "why")) is None
    assert suggested(Verdict("30 cycles", other), Verdict("a life", failed=check, why="why")) is None
    assert suggested(Verdict("30 cycles"), Verdict("a life", check)) is None
    assert suggested(Verdict("30 cycles", failed=check, why="why"), Verdict("a life", check)) == "live=load"


def test_the_ledger_accounts_for_every_row_and_is_kept_in_the_record(tmp_path):
    rows = [(n, 20, -20, "x") for n in range(1, 20)]
    rows[5:5] = [
        (5, 20, -20, "x"),
        ("paused by", "the", "operator", ""),
        ("", "", "", "lunch"),
        ("", 20, -20, ""),
    ]
    path = write_table(
        tmp_path / "a.csv", "Cycle,Max load (kN),Min load (kN),Note", [*rows, ("Total", 1, 1, "")]
    )
    cli("import", path, "-o", tmp_path / "a.h5")
    audit = cli("reduce", tmp_path / "a.h5", "--json").json[0]["audit"]
    assert (audit["rows"]["read"], audit["rows"]["used"]) == (24, 19)
    assert sorted((entry["first_line"], entry["count"]) for entry in audit["rows"]["left_out"]) == [
        (line, 1) for line in (7, 8, 9, 10, 25)
    ]
    assert [(c["used_as"], c["factor"]) for c in audit["columns"]] == [
        ("cycles", 1),
        ("load_max", 1000),
        ("load_min", 1000),
        (None, None),
    ]
    cli("report", tmp_path / "a.h5", "-o", tmp_path / "a.html")
    assert "24 read, 19 used" in (tmp_path / "a.html").read_text("utf-8")


def test_a_history_in_an_unknown_language_is_read_by_its_units(tmp_path):
    strain = np.linspace(0, 0.05, 400)
    rows = zip(range(400), strain, 30_000 * np.tanh(strain * 300) - 4e5 * strain**2, strict=True)
    path = write_table(tmp_path / "a.csv", "Aika (s),Venymä (mm/mm),Voima (N)", rows)
    (result,) = cli("reduce", path, "--area", "100mm2", "--json").json
    assert result["tensile_strength_MPa"] == pytest.approx(299, abs=1)


def test_counts_that_are_not_whole_are_asked_about(tmp_path):
    path = write_table(tmp_path / "a.csv", "Cycles,Crack length (mm)", [(n / 100, 13 + n) for n in range(9)])
    assert "no whole counts" in cli("reduce", path, "--test", settings(tmp_path, "growth"), status=2).err


def test_a_repeated_block_in_any_language_with_a_counter_of_segments(tmp_path):
    lines = ["Bastidor 2", ""]
    for cycle in (10, 20, 30, 40, 50):
        lines += ["Lectura\t\t\tTiempo\t1.5\tSec", "Tiempo\tFuerza\tRecuento", "Sec\tkN\tsegments"]
        lines += [
            f"{cycle + n / 40}\t{5 - 4 * np.cos(np.pi * n / 20):.4f}\t{2 * cycle - 2 + n // 20}"
            for n in range(40)
        ]
    (tmp_path / "a.dat").write_text("\n".join([*lines, ""]))
    (result,) = cli("reduce", tmp_path / "a.dat", "--control", "load", "--json").json
    assert (result["last_cycle"], result["loading"]["load_range_N"]) == (50, 8000)


def test_a_compressive_hold_softens(tmp_path):
    loading = {"strain_range": "2.5 %", "ratio": -np.inf, "strain_rate": "0.4 %/s", "hold_at_min": "10 s"}
    material = {
        "simulation__hardening": "-15 %",
        "simulation__hardening_cycles": 20,
        "stop__criterion": "auto",
    }
    material["simulation__relaxation"] = {"share": "30 %", "time": "20 s"}
    result = simulate(tmp_path, "lcf", loading=loading, limits=None, **material)
    assert (result["behaviour"], result["hardening"]) == ("softening", pytest.approx(-0.15, abs=0.04))


def test_blocks_of_delta_k_keep_their_delta_k_and_are_not_judged_as_shedding(tmp_path):
    blocks = [
        {"delta_K": f"{span} MPa*m^0.5", "cycles": cycles} for span, cycles in ((30, 6000), (20, 20_000))
    ]
    loading = {"frequency": "10 Hz", "ratio": 0.1, "blocks": blocks}
    result = simulate(tmp_path, "growth", loading=loading, limits=None, stop__crack_length="19 mm")
    spans = np.array([rate["delta_K_MPa_sqrt_m"] for rate in result["rates"]])
    assert np.where(spans > 25, spans / 30, spans / 20) == pytest.approx(1, abs=0.015)
    assert (np.ptp(spans) > 9, codes(result)) == (True, {"load-interaction"})


def test_a_precrack_that_leads_to_a_spectrum_meets_its_own_rule(tmp_path):
    write_table(tmp_path / "s.csv", "Level", [[level] for level in (1, 0.1, 0.7, 0.2, 0.8, 0.1)])
    loading = {"spectrum": "s.csv", "max_load": "14 kN", "frequency": "10 Hz"}
    fast = {"simulation__growth": {"C": 1e-9, "m": 2.62}, "stop__crack_length": "14 mm"}
    result = simulate(tmp_path, "growth", loading=loading, limits=None, **fast)
    assert (result["checks"]["precrack_load"], "precrack" in codes(result)) == (True, False)


def test_a_long_pass_is_not_cut_short_in_words(tmp_path):
    levels = np.random.default_rng(0).uniform(0.5, 1, 24_000) * np.tile([1, -1], 12_000)
    write_table(tmp_path / "s.csv", "Level", levels[:, None])
    loading = {"spectrum": "s.csv", "max_stress": "100 MPa", "frequency": "20 Hz"}
    result = simulate(tmp_path, "joint", loading=loading, stop__max_cycles=20)
    assert "12,000 cycles a pass" in cli("reduce", result["file"]).out
