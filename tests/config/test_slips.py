"""A typing slip that takes a test beyond its limits is reported where it was made."""

import pytest
from beachmark.config.schema import Refused
from beachmark.config.testfile import load_test, parse_changed_test
from support import settings

BLOCKS = [{"cycles": 10, "max_stress": "300 MPa"}, {"cycles": 10, "max_stress": "2500 MPa"}]
SMALL = {"limits__load": ["-1 kN", "30 kN"]}


def problem(folder, start, **changes):
    with pytest.raises(Refused) as refused:
        load_test(settings(folder, start, **changes))
    (only,) = refused.value.problems
    return only


@pytest.mark.parametrize(
    ("start", "key", "typed", "more"),
    [
        ("lcf", "loading.strain_range", "10 %", {}),
        ("lcf", "loading.strain_range", "2 %", {"limits__strain": ["-0.3 %", "0.3 %"]}),
        ("lcf", "loading.strain_amplitude", "5 %", {"loading__strain_range": None}),
        ("lcf", "loading.ratio", 0.9, {}),
        ("lcf", "specimen.diameter", "100 mm", {}),
        ("lcf", "specimen.diameter", "10 in", {}),
        ("sn", "loading.max_stress", "3000 MPa", {}),
        ("sn", "loading.max_stress", "300 ksi", {}),
        ("sn", "loading.max_load", "225 kN", {"loading__max_stress": None}),
        ("sn", "loading.ratio", -1, {}),
        ("sn", "specimen.thickness", "30 mm", {}),
        ("sn", "specimen.width", "250 mm", {}),
        ("growth", "loading.max_load", "120 kN", SMALL | {"loading__load_range": None}),
        (
            "tensile",
            "stop.strain",
            "30 %",
            {"limits__strain": ["-1 %", "5 %"], "loading__extensometer_off_at": None},
        ),
    ],
)
def test_a_slip_is_reported_at_its_own_key(tmp_path, start, key, typed, more):
    at, message = problem(tmp_path, start, **more, **{key.replace(".", "__"): typed})
    assert at == key
    assert "Check this value" in message


def test_the_message_has_the_numbers_and_the_other_suspects(tmp_path):
    assert problem(tmp_path, "sn", specimen__thickness="30 mm")[1] == (
        "leads to a load of 0 to 225 kN, but the load limits are -2 to 40 kN. Check this value, the max stress "
        "and the width (25 mm) for a typing slip. Widen the limits only if the test is right."
    )
    in_pounds = problem(tmp_path, "sn", specimen__thickness="30 mm", limits__load=["-1 kip", "9 kip"])[1]
    assert "0 to 50.58 kip, but the load limits are -1 to 9 kip" in in_pounds


def test_a_slip_in_a_block_names_the_block(tmp_path):
    at, message = problem(tmp_path, "sn", loading__blocks=BLOCKS)
    assert (at, message[:44]) == ("loading.max_stress", "in block 2, leads to a load of 0 to 187.5 kN")


def test_the_limits_are_named_where_they_are_the_likelier_fault(tmp_path):
    at, message = problem(tmp_path, "sn", limits__load=["-2 kN", "20 kN"])
    assert at == "limits.load"
    assert "needs a load of 0 to 22.5 kN. First check the max stress, the width (25 mm)" in message
    assert problem(tmp_path, "sn", limits__load=["2 kN", "40 kN"]) == (
        "limits.load",
        "must include zero, because the test begins and ends at zero load.",
    )
    with pytest.raises(Refused, match=r"limits\.load: is narrower than the test.* Check what you typed"):
        parse_changed_test(settings(tmp_path, "sn", limits__load=["-2 kN", "4 kN"]).read_text("utf-8"))
