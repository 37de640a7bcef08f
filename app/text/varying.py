"""Blocks, spectra and rainflow counts in words and tables."""

import numpy as np

from ...analysis.base import Array
from ...analysis.cycles.rainflow import Counted
from ...config.rig import Rig
from ...config.testfile import Test
from ...config.units import KIND_OF_UNIT
from ...results import Count, SpecimenResult
from .document import Block, Facts, Grid, Heading, facts, warnings
from .units import Units, count, duration, figure

MOST_BLOCKS = 12
CLASSES = 8
_PAUSES = {
    "instron": "about 3 s at the mean; a {part} of under 2 s runs at 1 Hz, and a longer one may gain a few cycles",
    "mts": "about 0.5 s at the mean",
    "analog": "about 1 s at the mean",
}
_PAUSES["instron-8800mt"] = _PAUSES["instron"]


def level_words(low: float, high: float, mode: str, test: Test, units: Units) -> str:
    area = test.stress_area if mode == "load" else None
    stress = f" ({units.between((low / area, high / area), 'stress')})" if area else ""
    return units.between((low, high), mode) + stress


def pause_words(rig: Rig | None, part: str) -> str | None:
    """Between two parts of the loading, which are blocks or steps."""
    pause = rig and _PAUSES.get(rig.controller.kind, "as long as the controller needs to restart its wave")
    return pause and f"the rig pauses for {pause.format(part=part)}"


def programme_facts(test: Test, units: Units, rig: Rig | None) -> Facts:
    if not (programme := test.programme):
        return []

    def between(low: float, high: float) -> str:
        return level_words(low, high, test.mode, test, units)

    lines = [
        f"{count(s.cycles)} cycle{'s' * (s.cycles > 1)} {'within' if test.spectrum_file else 'of'} "
        f"{between(s.low, s.high)}, {s.shape}, {figure(s.frequency)} Hz"
        for s in programme.stages
    ]
    if test.spectrum_file:
        return [
            ("spectrum", f"{test.spectrum_file}: {lines[0]}"),
            ("a pass takes", duration(programme.cycles / test.hertz)),
        ]
    found: Facts = [(f"block {number}", line) for number, line in enumerate(lines[:MOST_BLOCKS], 1)]
    more = (
        f"{len(lines) - MOST_BLOCKS} more, all within {between(*programme.extremes)}"
        if len(lines) > MOST_BLOCKS
        else None
    )
    return [
        *found,
        ("further blocks", more),
        ("a pass", f"{count(programme.cycles)} cycles"),
        ("between blocks", pause_words(rig, "block")),
    ]


def needs_counting(result: SpecimenResult) -> bool:
    """Steps at one level each are listed as they ran, which says more than a rainflow count."""
    return not result.steps or any(run.kind == "spectrum" for run in result.steps)


def varying_facts(result: SpecimenResult, units: Units) -> Facts:
    found: Facts = []
    if varying := result.varying:
        reached, curve = varying.turning_points, varying.cyclic_curve
        cycles = varying.rainflow if needs_counting(result) else []
        kind = KIND_OF_UNIT.get(varying.rainflow_unit, "length")
        total = f"{varying.rainflow_cycles:,.10g} cycles{' a pass' * bool(varying.cycles_in_a_pass)}"
        found += [
            ("passes to failure", figure(varying.passes_to_failure, 6)),
            ("passes", None if varying.passes_to_failure else figure(varying.passes, 6)),
            ("rainflow", f"{total}, the largest of {units.text(cycles[0].range, kind)}" if cycles else None),
            (
                "turning points",
                reached
                and f"missed by at most {100 * reached.first_pass_largest:.2f} % of the range in the first pass, "
                f"and {100 * reached.last_pass_largest:.2f} % in the last",
            ),
            (
                "cyclic curve",
                curve and f"K′ = {units.text(curve.K_MPa, 'stress')}, n′ = {figure(curve.n, 3)}",
            ),
        ]
    sums = result.damage_sum and ", ".join(
        f"{figure(value, 3)} {rule}" for rule, value in vars(result.damage_sum).items()
    )
    between = result.damage_between_steps and result.damage_between_steps.original
    return [
        *found,
        ("damage sum", sums),
        ("of that, between steps", f"{figure(between, 3)} original" if between else None),
    ]


def shown(result: Count, units: Units) -> tuple[Counted, str]:
    """The cycles in the unit that people read, and its name."""
    kind = {"position": "length"}.get(result.quantity or "", result.quantity)
    if kind and result.unit:
        return result.counted.scaled(units.value(1.0, kind)), units.name(kind)
    return result.counted, result.unit or "no unit"


def matrix(counted: Counted, classes: int) -> tuple[Array, Array, Array]:
    """The counts by range and mean, and the edges of those classes."""
    pad = max(counted.span.max() / 2 - np.ptp(counted.mean), 0) / 2
    limits = [(0, counted.span.max()), (counted.mean.min() - pad, counted.mean.max() + pad)]
    return np.histogram2d(counted.span, counted.mean, classes, limits, weights=counted.count)


def describe_count(result: Count, units: Units) -> list[Block]:
    counted, unit = shown(result, units)
    largest = f"{figure(counted.span[0])}, {counted.count[0]:g} times" if result.cycles else None
    blocks: list[Block] = [
        Heading(f"Rainflow count of {result.signal}{' (simulated)' * result.simulated}"),
        facts(("unit", unit), ("cycles", f"{result.total:,.10g}"), ("largest range", largest)),
    ]
    if result.cycles:
        counts, spans, means = matrix(counted, CLASSES)
        rows = [
            [figure(top, 3), *(f"{n:,.10g}" if n else "" for n in row)]
            for top, row in zip(spans[1:], counts, strict=True)
        ]
        blocks += [
            Heading("By range (up to) and mean"),
            Grid(["range", *(figure(m, 3) for m in (means[1:] + means[:-1]) / 2)], rows[::-1]),
        ]
    return [*blocks, *warnings(result.warnings)]
