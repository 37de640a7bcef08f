"""The one reader of typed numbers."""

from decimal import Decimal

import pytest
from beachmark.analysis.base import InputError
from beachmark.config.numbers import AmbiguousNumber, read_number, read_whole_number, spelled
from beachmark.config.units import quantity, temperature
from hypothesis import given, settings
from hypothesis import strategies as st

seeded = settings(derandomize=True, max_examples=300, deadline=None, database=None)
STYLES = [("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("\xa0", "."), ("'", "."), ("_", ".")]
"""The mark between thousands, and the decimal mark."""


@pytest.mark.parametrize(
    "text",
    [
        "2000000",
        "2,000,000",
        "2.000.000",
        "2 000 000",
        "2\u202f000\u202f000",
        "2'000'000",
        "2’000’000",
        "2_000_000",
        "2e6",
        "2.000E+06",
        "2,0E6",
        "2×10^6",
        "2 x 10^6",
        "2*10**6",
        "2·10⁶",
        "2×10^(6)",
        "2000000.0",
        "2,000,000.00",
        "2.000.000,0",
        "２００００００",
        " +2000000 ",
    ],
)
def test_two_million_has_many_spellings(text):
    assert read_whole_number(text) == read_number(text) == 2_000_000
    assert quantity(f"{text} N", "load") == quantity(f"{text} cycles", "cycles") == 2_000_000


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[
            ("0,125", 0.125),
            ("12.500", 12.5),
            ("1.000", 1),
            ("1,5", 1.5),
            ("1234,567", 1234.567),
            (",5", 0.5),
        ],
        *[
            ("1 234,567", 1234.567),
            ("1,2345", 1.2345),
            ("1,250e3", 1250),
            ("0.000 001", 1e-6),
            ("10⁻⁷", 1e-7),
        ],
        *[("−0,5", -0.5), ("(0.5)", -0.5), ("0.5-", -0.5), ("-10^2", -100), ("110e1", 1100), ("5.", 5)],
        ("(2×10^(-3))", -0.002),
    ],
)
def test_a_number_with_one_reading(text, number):
    assert read_number(text) == quantity(f"{text} mm", "length") == temperature(f"{text} °C") == number


@pytest.mark.parametrize(
    ("read", "text", "large", "small"),
    [
        (read_whole_number, "500.000", "500000", "500"),
        (read_whole_number, "1,000", "1000", "1"),
        (read_number, "-1,250", "-1250", "-1.25"),
        (lambda text: quantity(text, "load"), "1,000 kN", "1000", "1"),
        (lambda text: quantity(text, "cycles"), "500.000 cycles", "500000", "500"),
        (temperature, "1,100 °C", "1100", "1.1"),
    ],
)
def test_two_readings_are_asked_about(read, text, large, small):
    with pytest.raises(AmbiguousNumber, match=rf"thousands, write {large}\. .*, write {small}\.$"):
        read(text)


def test_a_count_takes_the_only_whole_reading():
    assert read_whole_number("1.500") == read_whole_number("1,500") == 1500
    assert quantity("1.500 kilocycles", "cycles") == 1500
    with pytest.raises(InputError, match="not a whole number"):
        read_whole_number("2.5")


def test_a_unit_may_begin_with_one():
    assert quantity("0.004 1/s", "strain rate") == quantity("4e-3/s", "strain rate") == 0.004


@pytest.mark.parametrize(
    "text",
    [
        "",
        "nan",
        "inf",
        "about 5",
        "2,00,000",
        "1.2.3",
        "1,000 000",
        "1 5",
        "20 00",
        "0.000.001",
        "2×106",
        "2M",
        "--1",
        "(-1)",
        "-1-",
        "1e999",
        "1e-999",
        "1e",
        "210^2",
        "1/2",
    ],
)
def test_what_is_no_number_is_refused(text):
    for read in (read_number, read_whole_number, lambda text: quantity(f"{text} kN", "load")):
        with pytest.raises(InputError):
            read(text)


@seeded
@given(st.integers(-(10**12), 10**12), st.integers(0, 5), st.sampled_from(STYLES))
def test_a_number_in_any_style_is_read_rightly_or_asked_about(digits, places, style):
    number = Decimal(digits).scaleb(-places)
    text = f"{number:,f}".translate({ord(","): style[0], ord("."): style[1]})
    marks = text.count(".") + text.count(",")
    two_ways = marks == 1 and text[-4:-3] in (".", ",") and len(text.lstrip("-")) <= 7 and abs(number) >= 1
    if number == int(number) and two_ways and text.endswith("000"):
        with pytest.raises(AmbiguousNumber):
            read_whole_number(text)
    elif number == int(number):
        assert read_whole_number(text) == number
    if two_ways and "," in text:
        with pytest.raises(AmbiguousNumber):
            read_number(text)
    else:
        assert read_number(text) == float(text if two_ways else number)


@seeded
@given(st.text("0123456789.,' _-+eE×^()⁶⁻５", max_size=12))
def test_any_text_is_refused_or_shown_so_that_it_reads_the_same(text):
    for read in (read_number, read_whole_number):
        try:
            number = read(text)
        except InputError:
            continue
        assert read(spelled(number)) == number
