"""The one reader of numbers that a person types, in a file, a form, an option or an answer."""

import math
import re
from decimal import Decimal

from ..analysis.base import InputError

LARGEST_WHOLE = 2**53
"""Above this, a float or a browser would change a whole number."""
GROUPED_FROM = 10_000
"""Four digits are easily read as they are, and the SI brochure leaves them together."""

# One character for one, so that a place in the plain text is the same place in the typed one.
_PLAIN = str.maketrans(
    "０１２３４５６７８９．，＋－−–‑’′´`\xa0\u2009\u202f\u2007\u3000",
    "0123456789.,+----''''     ",
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_DIGITS = r"[.,]?\d(?:[\d.,'_]| (?=\d{3}(?!\d)))*"
_POWER_OF_TEN = r"10(?: ?(?:\^|\*\*) ?(?:[-+]?\d+|\([-+]?\d+\))|[⁺⁻]?[⁰¹²³⁴-⁹]+)"
_SIZE = rf"{_POWER_OF_TEN}|{_DIGITS}(?:[eE][-+]?\d+| ?[x×X*·⋅] ?{_POWER_OF_TEN})?"
_NUMBER = re.compile(rf"\((?:{_SIZE})\)|[-+] ?(?:{_SIZE})|(?:{_SIZE})(?:-(?!\S))?")
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MARKS = {".": "point", ",": "comma"}


class AmbiguousNumber(InputError):
    """A number with two readings. The message says how to write each."""


def read_number(text: str) -> float:
    """Read 1.5, 1,5, 1 234,5, 1,234.5 or 2×10^6. One point is a decimal point, but 1,000 is asked about."""
    readings = _readings(text)
    if len(readings) > 1 and "," in text.translate(_PLAIN):
        raise _question(text, readings)
    return float(readings[0])


def read_whole_number(text: str) -> int:
    """Read a count. 1.500 can only be 1500, but 500.000 and 1,000 are asked about."""
    readings = [number for number in _readings(text, "1500 or 2e6") if number == number.to_integral_value()]
    if not readings:
        raise InputError(f'"{text.strip()}" is not a whole number. Write one, like 1000.')
    if len(readings) > 1:
        raise _question(text, readings)
    if abs(readings[0]) > LARGEST_WHOLE:
        raise InputError(f'"{text.strip()}" is too large. Check the number.')
    return int(readings[0])


def read_count(text: str) -> float:
    """Read a number of cycles that need not be whole. Even 1.500 is asked about."""
    readings = _readings(text)
    if len(readings) > 1:
        raise _question(text, readings)
    return float(readings[0])


def has_two_readings(text: str) -> bool:
    """Whether the one mark in a number may be a decimal mark, or part thousands."""
    return bool(_TWO_WAYS.fullmatch(text.translate(_PLAIN).strip("()+- ")))


def split_number(text: str) -> tuple[str, str]:
    """The number that a text begins with and what follows it, both as typed. The number is "" if there is none."""
    text = text.strip()
    match = _NUMBER.match(text.translate(_PLAIN))
    end = match.end() if match else 0
    rest = text[end:].strip()
    if not end or re.match(r"[.,]|(?!1 ?/)\d", rest):  # only a unit like 1/s begins with a digit
        return "", text
    return text[:end], rest


def spelled(number: float) -> str:
    """A number that has one reading. Spaces part its thousands, because they are a decimal mark nowhere."""
    digits = f"{number:_}" if isinstance(number, int) else f"{number:_.15g}"
    return digits.replace("e-0", "e-").replace("_", " " if abs(number) >= GROUPED_FROM else "")


def _readings(text: str, examples: str = "1500, 0.25 or 2e6") -> list[Decimal]:
    """What the text can mean. If a mark may also part thousands, that reading comes second."""
    typed = text.strip()
    plain = typed.translate(_PLAIN)
    if not _NUMBER.fullmatch(plain):
        raise InputError(f'"{typed}" is not a number. Write it in digits, like {examples}.')
    negative = plain[0] in "-(" or plain[-1] == "-"
    digits, exponent = _without_exponent(plain.lstrip("(+- ").rstrip(")-"))
    decimal = _with_decimal_point(digits)
    if decimal is None:
        raise InputError(
            f'"{typed}" is not a number, because its digits are not in groups of three. '
            "Write it with one decimal point at most, and no other marks."
        )
    sizes = [f"{decimal}e{exponent or 0}"]
    if not exponent and _TWO_WAYS.fullmatch(digits):
        sizes.append(decimal.replace(".", ""))
    size = float(sizes[0])
    if math.isinf(size):
        raise InputError(f'"{typed}" is too large. Check the number.')
    if not size and float(decimal):
        raise InputError(f'"{typed}" is too small. Check the number.')
    return [Decimal(f"-{each}" if negative else each) for each in sizes] if size else [Decimal(0)]


def _without_exponent(size: str) -> tuple[str, str]:
    """The digits, and the power of ten that they are multiplied by, which is "" if there is none."""
    if power := re.search(rf" ?[x×X*·⋅]? ?({_POWER_OF_TEN})$", size + ")" * ("(" in size)):
        return size[: power.start()] or "1", power[1][2:].translate(_SUPERSCRIPTS).strip("^*() ")
    digits, _, exponent = size.lower().partition("e")
    return digits, exponent


def _with_decimal_point(digits: str) -> str | None:
    """Without the marks between thousands. None if a mark stands where no thousands end."""
    digits = digits.replace("_", "")  # TOML and Python allow these between any digits
    last_mark = max(_MARKS, key=digits.rfind)
    whole, fraction = digits.split(last_mark) if digits.count(last_mark) == 1 else (digits, "")
    sound_whole = re.fullmatch(r"\d*|[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*", whole)
    # 0.000 001 is the SI's way, but 1,000 000 may be a million.
    sound_fraction = re.fullmatch(r"\d*|\d{3}(?: \d{3})+" if whole == "0" else r"\d*", fraction)
    if not (sound_whole and sound_fraction):
        return None
    return re.sub(r"\D", "", whole) + "." + fraction.replace(" ", "")


def _question(text: str, readings: list[Decimal]) -> AmbiguousNumber:
    mark = _MARKS["," if "," in text.translate(_PLAIN) else "."]
    small, large = (f"{float(number):g}" for number in readings)
    return AmbiguousNumber(
        f'"{text.strip()}" can be read in two ways. If the {mark} parts thousands, write {large}. '
        f"If it is a decimal {mark}, write {small}."
    )
