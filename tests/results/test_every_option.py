"""Each option changes the result or is refused, in a command, a form and Python alike."""

import json
import shutil
from dataclasses import fields

import numpy as np
import openpyxl
import pytest
from beachmark.analysis import InputError
from beachmark.app.workbench.options import option_forms
from beachmark.daq import ImportOptions
from beachmark.results import FitOptions, ReduceOptions, fit_files, reduce_file
from beachmark.results.fit_kinds import FITS
from beachmark.results.fits.holding import Holdable, held_values
from beachmark.results.options import OPTIONS, value_in
from beachmark.results.study.facts import FACTS, read_changes
from beachmark.results.typed_options import command_words, read_options
from spelling import spellings
from support import ROOT, cli, settings, write_table

TYPED = {
    "dependent": "strain",
    "by": "environment",
    "pooled": "true",
    "against": "sea",
    "at": "250 MPa",
    "common_slope": "true",
    "notch": "true",
    "rates": "2e-8 3e-7",
    "delta_k": "15 MPa*m^0.5 to 25 MPa*m^0.5",
    "gamma": "0.3",
    "toughness": "90 MPa*m^0.5",
    "exponent": "2.5",
    "survival": "99 %",
    "confidence": "75 %",
    "initiation": "true",
    "hot_spot": "40 MPa/kN",
    "mean_stress": "swt",
    "ratio": "0.5",
    "tensile_strength": "900 MPa",
    "residual_stress": "-50 MPa",
    "curve": "knee",
    "leave_out": "line 3=It was bent",
    "fix": "gamma=0.4",
    "backstresses": "1",
    "criterion": "peak-ratio",
    "drop_to": "95 %",
    "reference": "3",
    "rate": "secant",
    "initial_length": "10.5 mm",
    "final_length": "30 mm",
    "method": "tensile",
    "damage": "curve.toml",
    "no_decisions": "true",
    "test": "other.toml",
    "control": "position",
    "area": "55 mm^2",
    "modulus": "123 GPa",
    "gauge_length": "20 mm",
    "column": "#2=cycles:kilocycles",
    "decimal": "comma",
    "encoding": "utf-16",
    "sheet": "Second",
}
WITH = {
    "tensile_strength": ["--mean-stress", "goodman"],
    "residual_stress": ["--mean-stress", "modified-goodman"],
}
JOBS = [
    ("reduce", "lcf.h5"),
    ("reduce", "blocks.h5"),
    ("reduce", "tensile.h5"),
    ("reduce", "peaks.csv"),
    ("reduce", "extension.csv"),
    ("reduce", "crack.csv", "--test", "crack.toml"),
    ("fit", "sn", "lives.csv"),
    ("fit", "sn", "loads.xlsx"),
    ("fit", "strain-life", "strains.csv"),
    ("fit", "corrosion", "lives.csv"),
    *(("fit", model, "rates.csv") for model in ("paris", "walker", "forman", "paris-frequency")),
]
ONLY_SHOWN = ("pooled", "notch")
"""These change what people are shown, and JSON has it all anyway."""
ALWAYS_READ = ("test", "no_decisions", "method")
"""These are read for any data, but may well say what the data say already."""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("options")
    for name in ("lcf.h5", "blocks.h5", "tensile.h5"):
        shutil.copy(ROOT / "tests/released/55c5d61" / name, folder)
    (folder / "workbench.toml").write_text('[decisions.life_rule]\noptions = { drop_to = "90 %" }')
    peaks = [(n, 9.5 * (n < 60), 1.5 * (n < 60), 1 + n**2 / 5000, 0.1) for n in range(1, 64)]
    write_table(
        folder / "peaks.csv", "Cycle,Max load (kN),Min load (kN),Max position (mm),Min position (mm)", peaks
    )
    pull = [(t / 10, min(20 * t / 50, 20 + t / 500), t / 1000) for t in range(900)]
    write_table(folder / "extension.csv", "Time (s),Load (kN),Extensometer (mm)", pull)
    cracks = [(1000 * n, 12 + 0.2 * n + 0.004 * n**2) for n in range(40)]
    write_table(folder / "crack.csv", "Cycles,Crack length (mm)", cracks)
    settings(folder, "plate", "crack.toml", precrack=None)
    settings(folder, "sn", "other.toml", specimen__width="11 mm")
    lives = [
        (s + 0.5, min(round(k * 1e15 * s**-4), 2_000_000), "run-out" if s < 150 else "failed", place, 30 * k)
        for s in (140, 200, 300, 400)
        for k, place in ((1, "air"), (1.2, "air"), (s / 1000, "sea"))
    ]
    write_table(folder / "lives.csv", "Stress range (MPa),Nf,Outcome,environment,Frequency (cpm)", lives)
    book = openpyxl.Workbook()
    for sheet, power in ((book.active, -4), (book.create_sheet("Second"), -5)):
        for row in [
            ("Load range (kN)", "Nf"),
            *((p + 0.5, round(k * 1e11 * p**power)) for p in (10, 14, 20) for k in (1, 1.3)),
        ]:
            sheet.append(row)
    book.save(folder / "loads.xlsx")
    strains = [
        (e, round(500 + 90 * e, 1), round(k * 2000 * e**-2)) for e in (0.6, 1.0, 2.0) for k in (1, 1.3)
    ]
    write_table(
        folder / "strains.csv",
        "Strain range (%),Stress range (MPa),Nf,Modulus (GPa)",
        [(*row, 200) for row in strains],
    )
    rates = [
        (k, 1e-11 * k**3 * (1 + r) / f**0.1 * (1 + k / 200), f, r)
        for k in np.arange(10.5, 31, 4)
        for f, r in ((1, 0.1), (100, 0.5))
    ]
    write_table(folder / "rates.csv", "delta K (MPa*m^0.5),da/dN (m/cycle),Frequency (cpm),R", rates)
    cli("fit", "sn", folder / "lives.csv", "--pooled", "-o", folder / "curve.toml")
    return folder


def outcome(*words):
    ran = cli(*words, "--json", status=None)
    assert ran.status in (0, 2), ran.err
    return json.dumps(ran.json) if ran.status == 0 else None


@pytest.mark.slow
def test_each_option_changes_the_result_or_is_refused(folder, monkeypatch):
    monkeypatch.chdir(folder)
    assert set(TYPED) == set(OPTIONS)
    ignored, used = [], set()
    for job in JOBS:
        usual = outcome(*job)
        assert usual, job
        for name, text in TYPED.items():
            if job[0] == "reduce" and OPTIONS[name].part == "fit":
                continue  # it has no such flag
            found = outcome(*job, *command_words({name: text}))
            ignored += [(name, *job)] * (found == usual and name not in (*ALWAYS_READ, *ONLY_SHOWN))
            used |= {name} if found not in (None, usual) else set()
    # Of a tension test and a crack, only a check uses the modulus, and with this one it passes.
    assert [each[:3] for each in ignored] == [
        ("modulus", "reduce", name) for name in ("extension.csv", "crack.csv")
    ]
    # These data are too plain for the rest, which the next test and those of their own subjects try.
    assert set(OPTIONS) - used == {
        *WITH,
        "notch",
        "against",
        "at",
        "ratio",
        "mean_stress",
        "backstresses",
        "encoding",
        "decimal",
        "initiation",
        "method",
    }


@pytest.mark.parametrize("name", WITH)
def test_an_option_that_needs_another_counts_only_with_it(folder, name):
    job, words = ("fit", "sn", folder / "lives.csv"), [OPTIONS[name].flag, TYPED[name]]
    strength = ["--tensile-strength", "900 MPa"] * (name != "tensile_strength")
    assert OPTIONS[name].flag in cli(*job, *words, status=2).err
    with_it = (*job, "--ratio", "0.1", *WITH[name], *strength, words[0])
    assert None != outcome(*with_it, words[1]) != outcome(*with_it, "700 MPa")  # noqa: E711


@pytest.mark.parametrize("model", FITS)
def test_no_fit_takes_the_options_of_another(folder, model):
    for name, option in OPTIONS.items():
        if option.part == "fit" and model not in option.fits:
            assert (
                option.flag
                in cli("fit", model, folder / "no.csv", *command_words({name: TYPED[name]}), status=2).err
            )


def test_python_is_refused_the_same(folder):
    with pytest.raises(InputError, match="applies to sn, and not to strain-life"):
        fit_files("strain-life", [folder / "strains.csv"], FitOptions(curve="knee"))
    with pytest.raises(InputError, match="applies to a crack test"):
        reduce_file(folder / "lcf.h5", ReduceOptions(rate="secant"))
    assert (
        "and not to strain-life"
        in cli("report", folder / "strains.csv", "--curve", "knee", "-o", folder / "r.html", status=2).err
    )


@pytest.mark.parametrize(
    "words",
    [
        ("--survival", "90%", "--survival", "99%"),
        ("--rates", "1e-8", "1e-7", "--rates", "1e-8", "1e-6"),
        ("--gamma", "0.5", "--fix", "gamma=0.4"),
        ("--fix", "gamma=0.5", "--fix", "gamma=0.4"),
        ("--leave-out", "A=bent", "--leave-out", "A=dropped"),
    ],
)
def test_an_option_is_given_once(folder, words):
    assert "Give it once" in cli("fit", "walker", folder / "rates.csv", *words, status=2).err


def test_one_model_gives_the_python_arguments_and_the_forms():
    arguments = {each.name for owner in (FitOptions, ReduceOptions, ImportOptions) for each in fields(owner)}
    plumbing = {"reduce", "lab", "typed", "within", "test_file", "command", "specimen"}
    plumbing |= {"remembered", "recalled"}
    assert arguments - plumbing == {option.field for option in OPTIONS.values()}
    offered = {field.key for group in option_forms() for field in group.fields}
    assert set(OPTIONS) - offered == {"column", "leave_out", "damage", "no_decisions"}


def _numbers_among(texts):
    """Each with what stands before and after its first number."""
    for key, text in texts.items():
        before, _, rest = text.rpartition("=")
        number, _, after = rest.partition(" ")
        if number.lstrip("-").replace(".", "").replace("e-", "").isdigit():
            yield key, before + "=" * bool(before), number, after


@pytest.mark.parametrize(("name", "before", "number", "after"), list(_numbers_among(TYPED)))
def test_a_number_in_an_option_takes_every_spelling(name, before, number, after):
    def read(spelt):
        are_bare = OPTIONS[name].words == 2 and " to " not in after
        typed = [spelt, after] if are_bare else f"{before}{spelt} {after}"
        value = value_in(read_options({name: typed}), OPTIONS[name])
        return held_values(value, [Holdable("gamma")]) if name == "fix" else value

    assert [spelt for spelt in spellings(number) if read(spelt) != read(number)] == []


@pytest.mark.parametrize("key", [key for key, fact in FACTS.items() if fact.unit or key.endswith("ratio")])
def test_a_number_in_the_table_takes_every_spelling(key):
    number, unit = ("-0.25", "") if key.endswith("ratio") else ("1234.5", FACTS[key].unit)
    stored = {read_changes([(key, f"{spelt} {unit}")])[key] for spelt in spellings(number)}
    assert stored == {f"{number} {unit}".strip()}
    with pytest.raises(InputError, match="two ways"):
        read_changes([(key, f"1,250 {unit}")])


def test_a_count_and_an_import_refuse_what_they_would_not_use(folder):
    assert "no bearing on a count" in cli("count", folder / "lcf.h5", "--area", "5 mm^2", status=2).err
    assert (
        "applies to a workbook"
        in cli("import", folder / "peaks.csv", "--sheet", "A", "-o", folder / "a.h5", status=2).err
    )
