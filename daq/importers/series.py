"""A time series into cycles and loops."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from ...analysis.base import InputError, Notice, Table, join, length, take
from ..assembler import Assembler
from ..record.model import by_cycle
from ..record.thinning import LoopKeeper
from .columns import Columns
from .numbering import Counter, SignalCounter, from_labels

CHANNELS = ("load", "stress", "strain", "strain2", "position", "opening")
MAX_KEPT_SAMPLES = 1_000_000
LEVEL_SAMPLES = 200_000


@dataclass
class Series:
    cycles: Table
    loops: Table
    samples: Table
    """The whole series, if it is short enough to keep."""
    rows: int
    ranges: dict[str, tuple[float, float]]
    numbered: bool
    notices: list[Notice] = field(default_factory=list)


def _one_ahead(chunks: Iterator[Table]) -> Iterator[Table]:
    """Read the next chunk while this one is measured."""
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, chunks, None)
        while (chunk := coming.result()) is not None:
            coming = reader.submit(next, chunks, None)
            yield chunk


def _beginning(chunks: Iterator[Table]) -> Table:
    parts: list[Table] = []
    while sum(map(length, parts)) < LEVEL_SAMPLES and (chunk := next(chunks, None)):
        parts.append(chunk)
    return join(parts)


def _counts_from_zero(table: Table, signal: str) -> bool:
    """Whether cycle 0 is a cycle like the next, and not the time before the test."""
    zero, one = (table[signal][table["cycles"] == number] for number in (0, 1))
    zero, one = zero[np.isfinite(zero)], one[np.isfinite(one)]
    return bool(len(zero) and len(one) and np.ptp(zero) > 0.7 * np.ptp(one))


def _without_cut_cycle(cycles: Table) -> Table:
    """Drop a last cycle that the file ends in before its peak: it would look like a load drop."""
    name = next(n for n in ("strain", "position", "stress", "load") if f"{n}_max" in cycles)
    top, bottom = cycles[f"{name}_max"][-2:], cycles[f"{name}_min"][-2:]
    short = top[-1] < top[0] - 0.05 * (top[0] - bottom[0]) or bottom[-1] > bottom[0] + 0.3 * (
        top[0] - bottom[0]
    )
    few = cycles["samples"][-1] < 0.8 * cycles["samples"][-2]
    return take(cycles, slice(-1)) if short and few else cycles


def read_series(columns: Columns, area: float | None) -> Series:
    name, notices = columns.source.name, []
    wanted = [c for c in CHANNELS if columns.has(c)]
    wanted = [c for c in wanted if c in CHANNELS[:3] or columns.unit(c) or c == "strain2"]
    timed = ["time"] if columns.has("time") and columns.unit("time") else []
    signal = next(c for c in ("strain", "stress", "load") if c in wanted)
    counter_column = "label" if columns.has("label") else "cycles"
    chunks = columns.chunks(*wanted, *timed, counter_column)
    first = join(list(chunks)) if counter_column == "label" else _beginning(chunks)
    if not length(first):
        raise InputError(f"{name}: there are no rows of numbers under the headings.")
    if counter_column == "label":
        first = from_labels(first, name)
    counts = first.get("cycles", np.zeros(0))
    counts = np.unique(counts[np.isfinite(counts)])
    if len(counts) > 20 and len(counts) == length(first) and np.diff(counts).min() >= 1:
        raise InputError(
            f'{name}: each row has a cycle of its own, but "{columns.header(signal)}" is no peak column. '
            f"If it is the peak, say --column '{columns.header(signal)}={signal}_max'."
        )
    own = Counter(name, notices) if len(counts) > 1 else None
    found = None if own or "cycle" in first else SignalCounter(first[signal][:LEVEL_SAMPLES])
    shift = bool(own) and columns.factor("cycles") == 1 and _counts_from_zero(first, signal)
    if shift:
        notices.append(
            Notice("counts-from-zero", f"{name}: the file counts cycles from 0, and Beachmark from 1.")
        )

    assembler, keeper = Assembler(area), LoopKeeper()
    rows, loops, kept, total, last = [], [], [], 0, 0
    ranges = dict.fromkeys(wanted, (np.inf, -np.inf))
    samples: Table = {}

    def measure(samples: Table, count: int) -> None:
        if len(cycles := assembler.add(samples, count)):
            rows.append(cycles.rows | {"samples": np.diff(cycles.edges)})
            loops.extend(keeper.add(cycles))

    for chunk in itertools.chain([first], _one_ahead(chunks)):
        samples = {key: chunk[key] for key in (*timed, *wanted)}
        if own:
            samples["cycle"] = own.number(chunk["cycles"], chunk["line"]) + shift
        else:
            samples["cycle"] = found.number(chunk[signal]) if found else chunk["cycle"]
        total, last = total + length(samples), int(samples["cycle"][-1])
        kept = [*kept, samples] if total <= MAX_KEPT_SAMPLES else []
        for key, (low, high) in ranges.items():
            ranges[key] = (np.fmin.reduce(chunk[key], initial=low), np.fmax.reduce(chunk[key], initial=high))
        measure(samples, last - 1)
    measure(take(samples, slice(0)), found.count if found else last)

    cycles = join(rows)
    if own and length(cycles) > 1:
        cycles = _without_cut_cycle(cycles)
    sizes = cycles.pop("samples", np.zeros(0))
    if found and len(sizes) > 3 and (sizes[1:-1] > 1.7 * np.median(sizes)).any():
        message = (
            f"{name}: some cycles are far longer than the rest. If the level changed, cycles were missed."
        )
        notices.append(Notice("uneven-cycles", message))
    if "strain" in wanted and np.isfinite(ranges["strain"][0]):
        span = cycles["strain_max"] - cycles["strain_min"] if cycles else np.array([np.nan])
        span = span[np.isfinite(span)]
        columns.check_strain("strain", float(np.median(span) if len(span) else np.ptp(ranges["strain"]) / 10))
    ranges = {key: (float(low), float(high)) for key, (low, high) in ranges.items() if low <= high}
    return Series(cycles, by_cycle([*loops, *keeper.finish()]), join(kept), total, ranges, not found, notices)
