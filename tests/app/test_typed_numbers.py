"""Numbers that are typed outside the forms: in a file, after an option, and at a question."""

import pytest
from beachmark.analysis.base import InputError
from beachmark.app.runs.starters import template
from beachmark.app.terminal.prompts import read_faces
from beachmark.config.campaign import parse_campaign
from beachmark.config.changes import with_settings
from beachmark.config.prediction import load_predictions
from beachmark.config.testfile import as_it_ran, parse_test
from beachmark.daq.record.model import Record
from support import cli, settings

BOTH = r"write 500000\. .*write 500\."


def with_run_out(typed, kind="sn"):
    assert "max_cycles = 10_000_000" in template(kind)
    return template(kind).replace("max_cycles = 10_000_000", f"max_cycles = {typed}")


@pytest.mark.parametrize("typed", ["500.000", '"500.000"', '"500,000"'])
def test_a_run_out_with_two_readings_is_asked_about(typed, tmp_path):
    with pytest.raises(InputError, match=rf"line \d+: stop.max_cycles: .*{BOTH}"):
        parse_test(with_run_out(typed))
    with pytest.raises(InputError, match=BOTH):
        parse_campaign(with_run_out(typed, "campaign"), tmp_path / "campaign.toml")
    with pytest.raises(InputError, match=BOTH):
        parse_test(with_settings(template("sn"), {"stop.max_cycles": typed}))


def test_a_run_out_with_one_reading_is_taken():
    read = [
        parse_test(with_run_out(typed)).stop.max_cycles for typed in ("2.500", "2.5e3", "2500.0", '"2 500"')
    ]
    assert read == [2500] * 4
    with pytest.raises(InputError, match='quotes: max_cycles = "2,000,000"'):
        parse_test(with_run_out("2,000,000"))


@pytest.mark.parametrize("typed", ["500.000", '"500.000"'])
def test_a_stored_test_file_means_what_it_meant_when_it_ran(typed):
    stored = with_run_out(typed).replace('"P-1"', '"1.000"')
    assert as_it_ran(stored) == with_run_out("500").replace('"P-1"', '"1.000"')
    assert Record({"test_file": stored}, {}).test.stop.max_cycles == 500


def test_a_life_in_a_prediction_is_a_count(tmp_path):
    (tmp_path / "p.toml").write_text("measured_life = 500.000\n" + template("notch"), "utf-8")
    with pytest.raises(InputError, match=BOTH):
        load_predictions(tmp_path / "p.toml")
    (case,) = load_predictions(settings(tmp_path, "notch", measured_life="1,5×10^5"))
    assert case.measured_life == 150_000


def test_options_are_read_in_the_same_way(tmp_path):
    test = settings(tmp_path, "sn", stop__max_cycles=20)
    ran = cli("run", test, "-o", tmp_path / "a.h5", "--speed", "1.000.000,5", "--seed", "1 500", "--json")
    assert ran.json["last_cycle"] == 20
    for option, typed, words in [("--seed", "1.000", "two ways"), ("--speed", "0", "at least 0.001")]:
        assert words in cli("run", test, "-o", tmp_path / "b.h5", option, typed, status=2).err
    assert (
        "two ways" in cli("check", settings(tmp_path, "campaign"), "--lives", "10.000", "1e6", status=2).err
    )


@pytest.mark.parametrize(
    "line", ["12.5 12.62", "12,5 12,62", "12,5; 12,62", "12.5 mm, 12.62 mm", "12,5, 12,62"]
)
def test_crack_lengths_at_the_terminal(line):
    assert read_faces(line) == (12.5, 12.62)


@pytest.mark.parametrize("line", ["12,13", "12,500 12,620", "-1 2"])
def test_doubtful_crack_lengths_are_asked_for_again(line):
    with pytest.raises(InputError):
        read_faces(line)
