"""What the steps of a crack test did to its crack: overloads, and other falls of the load."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...analysis.base import Array, Notice, Table, join, length, take
from ...analysis.cracks.measured_growth import CrackSpecimen
from ...analysis.cracks.retardation import free_rates, retardation
from ...analysis.showing import Shown
from ...daq.machine import NEVER
from ..step_counts import Span
from .common import StepRun
from .steps import length_at, span_of

RAISED = 1.05
"""Times the peaks before and after. Less is within twice the tolerance on the load."""
MOST_OVERLOAD_CYCLES = 100
"""More are a step at a higher level, which grows the crack by itself."""
HARMLESS_FALL = 0.89
"""E647 allows the peak to fall to 90 % at one time, because that retards no crack measurably."""
WIDEST_ZONE = 2.0
"""Times (K_max/yield)²/π. No retardation is known to reach further."""


@dataclass(frozen=True)
class Overload(Shown):
    name: str
    cycle: int
    """The count at its end."""
    crack_length_mm: float
    load_max_N: float
    overload_ratio: float
    """Its peak over that of the cycles after it."""
    delay_cycles: float | None
    """How many more cycles the crack took than it would have. None if it did not recover."""
    affected_length_mm: float | None


@dataclass(frozen=True)
class _Fall:
    """Of the peak load, at the start of the run `to`."""

    to: StepRun
    peak: float
    overload: StepRun | None


def _last_peak(run: StepRun, cycles: Table) -> float:
    """As measured, since a load that follows the crack has changed since the step began."""
    rows = span_of(run).rows_of(cycles) if run.kind == "cycle" else {}
    return float(np.median(rows["load_max"][-3:])) if length(rows) else run.load_max_N or 0.0


def _falls(runs: list[StepRun], cycles: Table) -> Iterator[_Fall]:
    peaks = [_last_peak(run, cycles) for run in runs]
    for index, run in enumerate(runs):
        if not (run.cycles and run.load_max_N):
            continue
        earlier, counted = index - 1, 0
        while earlier >= 0 and (not runs[earlier].cycles or peaks[earlier] > RAISED * run.load_max_N):
            if (counted := counted + runs[earlier].cycles) > MOST_OVERLOAD_CYCLES:
                break
            earlier -= 1
        highest = max(range(earlier + 1, index), key=peaks.__getitem__, default=None)
        base = peaks[earlier] if earlier >= 0 else 0.0
        if highest is not None and peaks[highest] > RAISED * max(base, run.load_max_N):
            yield _Fall(run, peaks[highest], runs[highest])
        elif run.load_max_N < HARMLESS_FALL * base:
            yield _Fall(run, base, None)


def _ends_of_falls(falls: list[_Fall], runs: list[StepRun]) -> Iterator[Span]:
    """Each holds until a step comes back up to near the peak that it fell from, or the next fall."""
    starts = [run.after_cycle for run in runs]
    for fall, following in zip(falls, [*falls[1:], None], strict=True):
        first, limit = fall.to.after_cycle, following.to.after_cycle if following else NEVER
        later = runs[
            int(np.searchsorted(starts, first, side="right")) : int(np.searchsorted(starts, limit, "right"))
        ]
        risen = (
            run.after_cycle for run in later if (run.load_max_N or 0) > RAISED * (fall.to.load_max_N or 0)
        )
        yield Span(first, next(risen, limit))


def _widest_zone(fall: _Fall, crack_length: float, specimen: CrackSpecimen) -> float:
    if not specimen.yield_strength:
        return math.inf
    k_max = float(specimen.geometry.intensity(fall.peak, crack_length))
    return WIDEST_ZONE * 1000 * (k_max / specimen.yield_strength) ** 2 / math.pi


def retarded(
    runs: list[StepRun], cycles: Table, history: Table, specimen: CrackSpecimen, notices: list[Notice]
) -> tuple[list[Overload], Array]:
    """The overloads, and which readings lie in the wake of one or of another fall of the load."""
    flags, overloads, falls = np.zeros(length(history), dtype=bool), [], list(_falls(runs, cycles))
    if not (falls and length(history)):
        return overloads, flags
    numbered, geometry = history | {"row": np.arange(length(history))}, specimen.geometry
    free: Table = {}
    known_to = 0
    for fall, span in zip(falls, _ends_of_falls(falls, runs), strict=True):
        earlier = Span(known_to, span.after).rows_of(numbered)
        free, known_to = join([free, free_rates(take(earlier, ~flags[earlier["row"]]), geometry)]), span.after
        start, after = float(length_at(history, np.array([span.after]))[0]), span.rows_of(numbered)
        own = take(after, after["load_max"] < RAISED * (fall.to.load_max_N or 0))
        found = retardation(own, span.after, start, free, geometry)
        free_from = (
            start + _widest_zone(fall, start, specimen) if found.free_from is None else found.free_from
        )
        flags[after["row"][np.maximum.accumulate(after["length"]) < free_from]] = True
        if raised := fall.overload:
            ratio = fall.peak / (fall.to.load_max_N or math.nan)
            overloads.append(
                Overload(raised.name, span.after, start, fall.peak, ratio, found.delay, found.length)
            )
    if unknown := [each for each in overloads if each.delay_cycles is None]:
        message = (
            f"The overload at cycle {unknown[0].cycle:,} has no delay"
            + f", nor have {len(unknown) - 1:,} more" * (len(unknown) > 1)
            + ". That needs 1 mm of free growth before it, and a crack that recovers before the next change of load."
        )
        notices.append(Notice("no-delay", message))
    return overloads, flags
