import math

import pytest
from beachmark.analysis.base import InputError
from beachmark.config.testfile import load_test
from beachmark.config.units import quantity
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, cli, settings


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("10mm", "length", 10),
        ("0.5 in", "length", 12.7),
        ("21000 kgf/mm^2", "stress", 205939.65),
        ("1 kgf/mm2", "stress", 9.80665),
        ("200 N/mm²", "stress", 200),
        ("1 ksi", "stress", 6.894757),
        ("30 cpm", "frequency", 0.5),
        ("0.4 %/s", "strain rate", 0.004),
        ("1e-3 s⁻¹", "strain rate", 0.001),
        ("500 µε", "strain", 5e-4),
        ("9 MPa√m", "stress intensity", 9),
        ("9 MPa*m^(1/2)", "stress intensity", 9),
        ("1 kgf/mm^1.5", "stress intensity", 0.3101135),
        ("1 ksi√in", "stress intensity", 1.098843),
        ("−0.08 / mm", "gradient", -0.08),
        ("1e-7 mm/cycle", "growth rate", 1e-10),
    ],
)
def test_quantities_as_people_type_them(text, kind, value):
    assert quantity(text, kind) == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "kind", "said"),
    [
        ("200 mPa", "stress", "MPa"),
        ("20 kg/mm^2", "stress", "kgf"),
        ("10", "length", "no unit"),
        (0.01, "strain", "no unit"),
        ("10 kN", "length", "not a unit of length"),
        ("1,500 mm", "length", "two ways"),
        ("0.2 Hz", "strain rate", "not a unit of strain rate"),
        ("0.4 %/s", "frequency", "not a unit of frequency"),
    ],
)
def test_no_unit_is_guessed(text, kind, said):
    with pytest.raises(InputError, match=said):
        quantity(text, kind)


@given(st.text("0123456789.e-+ mMPakgfN/^*()√²%", max_size=14))
def test_any_text_gives_a_number_or_an_input_error(text):
    try:
        assert math.isfinite(quantity(f"1{text}", "stress"))
    except InputError as error:
        assert str(error)


def test_all_faults_are_reported_at_once_with_their_lines(tmp_path):
    changes = {"specimen__diameter": "-10 mm", "specimen__gauge_length": 25, "loading__strain_rang": "1 %"}
    said = cli("check", settings(tmp_path, "lcf", loading__strain_range=None, **changes), status=2).err
    for part in (
        "line 6: specimen.diameter",
        "greater than zero",
        "has no unit",
        'mean "strain_range"',
        "is missing",
    ):
        assert part in said


def test_an_empty_file_and_an_existing_record(tmp_path):
    (tmp_path / "empty.toml").touch()
    assert "beachmark new" in cli("check", tmp_path / "empty.toml", status=2).err
    (tmp_path / "old.h5").write_text("precious")
    assert "another name" in cli("run", settings(tmp_path, "lcf"), "-o", tmp_path / "old.h5", status=2).err
    assert (tmp_path / "old.h5").read_text() == "precious"


@pytest.mark.parametrize(
    ("dimensions", "area"),
    [
        ({"shape": "Flat", "width": "10 mm", "thickness": "3 mm"}, 30),
        ({"shape": "tubular", "outer_diameter": "10 mm", "inner_diameter": "8 mm"}, 9 * math.pi),
        ({"shape": "tubular", "outer_diameter": "10 mm", "wall_thickness": "1 mm"}, 9 * math.pi),
    ],
)
def test_areas(tmp_path, dimensions, area):
    changes = {f"specimen__{key}": value for key, value in dimensions.items()}
    assert load_test(
        settings(tmp_path, "lcf", specimen__diameter=None, **changes)
    ).specimen.area == pytest.approx(area)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_test_file_however_it_was_saved(tmp_path, encoding):
    path = settings(tmp_path, "lcf", specimen__modulus="206000 N/mm²", loading__waveform="TRIANGLE")
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert load_test(path).specimen.modulus == 206000


@pytest.mark.parametrize(
    ("kind", "remedy"), [("rig", "--rig"), ("campaign", "campaign`"), ("notch", "predict`")]
)
def test_another_kind_of_file_is_sent_to_its_command(tmp_path, kind, remedy):
    assert remedy in cli("run", ROOT / f"app/templates/{kind}.toml", "-o", tmp_path / "a.h5", status=2).err
