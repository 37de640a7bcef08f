"""A test that asks for more than its own limits allow, and the value that is most likely to be mistyped.

The limits are there to catch such a slip, so nobody is told simply to widen them.
"""

from dataclasses import dataclass
from typing import Any

from .common import BaseTest
from .programme import ALTERNATIVES
from .quoting import quoting
from .schema import Problem
from .step_problems import placed

FAR_BEYOND = 3.0
"""Times the limit. A misplaced decimal point gives ten, and limits are seldom over three times as wide as a test."""
HIGH_STRAIN = 0.04
"""Of a range. Specimens buckle above it, so few fatigue tests go there."""
HIGH_STRESS = 1500.0
"""In MPa. Only the strongest steels are cycled above it."""
LARGE_AREA = 500.0
"""In mm². A bar of 25 mm has a little less, and laboratory specimens are seldom thicker."""
HIGH_RATIO = 0.85
"""Above it a peak is over six times the range, and few tests go beyond R = 0.8."""
USUAL_ASPECT = 4.0
"""A flat specimen's width over its thickness: the geometric middle of the usual 1 to 16."""

_SIZES = ("diameter", "outer_diameter", "inner_diameter", "wall_thickness", "width", "thickness")
_WORDS = {"max_K": "max K", "delta_K": "ΔK", "extensometer_off_at": "strain for taking the extensometer off"}
_PULLED_TO = {
    "strain": ("stop.strain", "loading.extensometer_off_at"),
    "load": ("specimen.tensile_strength", "specimen.yield_strength"),
}


@dataclass(frozen=True)
class _Source:
    """A typed value from which the test's demand on a channel is worked out."""

    key: str
    words: str
    unusual: bool = False


def _typed(test: BaseTest, key: str) -> Any:
    table, _, name = key.partition(".")
    return getattr(getattr(test, table, None), name, None)


def _source(key: str, unusual: bool = False) -> _Source:
    name = key.partition(".")[2]
    return _Source(key, f"the {_WORDS.get(name, name.replace('_', ' '))}", unusual)


def _sizes(test: BaseTest) -> list[_Source]:
    specimen = test.specimen
    sizes = {name: size for name in _SIZES if (size := getattr(specimen, name))}
    suspect = next(iter(sizes), None)
    if specimen.width and specimen.thickness and specimen.width < USUAL_ASPECT * specimen.thickness:
        suspect = "thickness"
    large = (test.stress_area or 0) > LARGE_AREA
    return [
        _Source(f"specimen.{name}", f"the {name.replace('_', ' ')} ({size:g} mm)", large and name == suspect)
        for name, size in sizes.items()
    ]


def _is_high(test: BaseTest, key: str) -> bool:
    if "strain" in key:
        return test.stage.high - test.stage.low > HIGH_STRAIN
    return "stress" in key and _typed(test, key) > HIGH_STRESS


def _level_sources(test: BaseTest, only_the_valley: bool) -> list[_Source]:
    keys = [key for name in sorted(ALTERNATIVES[0]) if _typed(test, key := f"loading.{name}")]
    sources = [_source(key, _is_high(test, key)) for key in keys]
    if any("stress" in key or key.endswith("_K") for key in keys):
        sources += _sizes(test)
    if test.spectrum_file:
        return [*sources, _source("loading.spectrum")]
    ratio, by_peak = _typed(test, "loading.ratio"), any("max_" in key for key in keys)
    if ratio is None or (by_peak and not only_the_valley):
        return sources
    # With a peak that fits, it is the ratio that sends the valley into compression.
    odd = (only_the_valley and test.mode == "load") or HIGH_RATIO < ratio < 1 / HIGH_RATIO
    return [*sources, _source("loading.ratio", odd)]


def _sources(test: BaseTest, channel: str, only_the_valley: bool) -> list[_Source]:
    if not (test.hertz or test.varies):  # a single pull
        pulled_to = [_source(key) for key in _PULLED_TO[channel] if _typed(test, key)][:1]
        return pulled_to + _sizes(test) * (channel == "load")
    if channel == test.mode:
        return _level_sources(test, only_the_valley)
    stress = _typed(test, "modulus_check.stress")
    check = _Source("modulus_check.stress", "the stress of the modulus check", (stress or 0) > HIGH_STRESS)
    return [check, *_sizes(test)] if stress else [*_sizes(test), check]


def _listed(words: list[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def _fits(test: BaseTest, channel: str, limits: tuple[float, float]) -> bool:
    low, high = test.envelope()[channel]
    return limits[0] <= low <= high <= limits[1]


def _part_at_fault(test: BaseTest, channel: str, limits: tuple[float, float]) -> tuple[int | None, BaseTest]:
    """The first block that does not fit, with its number. Without blocks, the whole test."""
    if not _typed(test, "loading.blocks"):
        return None, test
    for number, level in enumerate(test.levels, 1):
        if channel == test.mode and not _fits(level, channel, limits):
            return number, level
    return None, test


def _problem(whole: BaseTest, channel: str, limits: tuple[float, float], settled: bool) -> Problem:
    block, test = _part_at_fault(whole, channel, limits)
    (low, high), (least, most), unit = test.envelope()[channel], limits, quoting(channel)
    needed = f"a {channel} of {unit.number(low, 4)} to {unit.text(high, 4)}"
    allowed = f"{unit.number(least)} to {unit.text(most)}"
    if not least <= 0 <= most:
        return f"limits.{channel}", f"must include zero, because the test begins and ends at zero {channel}."
    narrower = f"is narrower than the test, which needs {needed}."
    sources = _sources(test, channel, only_the_valley=high <= most and test.load_sign > 0)
    if settled or not sources:
        return f"limits.{channel}", f"{narrower} Check what you typed."
    first, *others = sorted(sources, key=lambda source: not source.unusual)
    widen = "Widen the limits only if the test is right."
    if first.unusual or low < FAR_BEYOND * least or high > FAR_BEYOND * most:
        suspects = _listed(["this value", *(source.words for source in others)])
        beyond = f"leads to {needed}, but the {channel} limits are {allowed}."
        own_block = f"in block {block}, " if block and first.key.startswith("loading.") else ""
        return first.key, f"{own_block}{beyond} Check {suspects} for a typing slip. {widen}"
    suspects = _listed([source.words for source in sources])
    where = f" in block {block}" if block else ""
    return f"limits.{channel}", f"{narrower} First check {suspects}{where} for a typing slip. {widen}"


def _step_problems(test: BaseTest) -> list[Problem]:
    limits, found = test.limits.within(), []
    for step in test.procedure.steps if test.procedure.written else ():
        if not (ends := test.asked_by(step)) or step.mode not in limits:
            continue
        (low, high), (least, most), unit = ends, limits[step.mode], quoting(step.mode)
        if least <= low <= high <= most or (step.is_spectrum and step.points is None):
            continue
        needed = unit.text(high, 4) if low == high else f"{unit.number(low, 4)} to {unit.text(high, 4)}"
        why = (
            f"the {step.mode} of {needed} would pass the limits of {unit.number(least)} to {unit.text(most)}. "
            "Check the step for a typing slip. Widen the limits only if it is right."
        )
        found += placed(step.place, step.name, [("loading", why)])
    return found


def limit_problems(test: BaseTest, *, settled: bool = False) -> list[Problem]:
    """A `settled` test has begun, so that only its limits can have been mistyped."""
    limits = test.limits.within()
    if of_steps := _step_problems(test):
        return of_steps
    beyond = [name for name in test.envelope() if name in limits and not _fits(test, name, limits[name])]
    return [_problem(test, name, limits[name], settled) for name in beyond]
