"""Which cycles and loops a record keeps."""

import itertools
from collections import deque

import numpy as np

from ...analysis.base import Array, Table, join, length, run_starts, take
from ...analysis.failure.tracker import EVERY_CYCLE_UNTIL, cycle_groups
from ...analysis.spikes import LONE_PEAK, lone_peaks
from ..assembler import Cycles

EDGE_LOOPS = 100
LAST_ROWS = 1000
MAX_LOOP_SAMPLES = 2000
MOST_SPIKES = 3
"""That are kept of one group. A channel with more is noisy, and would swell the record."""


def _witnesses(peak: Array) -> set[int]:
    """The rows by which a later reduction tells spikes from the highest true peak, as the running test did."""
    if not np.ptp(peak) > LONE_PEAK * np.abs(peak).min():
        return set()
    # A row at either end has its other neighbour in the next group, so it may be a spike.
    lone = lone_peaks(np.concatenate(([-np.inf], peak, [-np.inf])))
    highest_first = np.argsort(-peak, kind="stable")
    true_peak = int(np.argmin(lone[highest_first]))
    rows = [*highest_first[: min(true_peak, MOST_SPIKES)], highest_first[true_peak]]
    return {int(row + step) for row in rows for step in (-1, 0, 1) if 0 <= row + step < len(peak)}


def _extremes(rows: Table) -> Table:
    """The first and last row, and those that hold the highest peak or lowest valley of a channel."""
    keep = {0, length(rows) - 1}
    if {"load_max", "load_min"} <= rows.keys() and ("like" not in rows or "step" in rows):
        keep |= _witnesses(rows["load_max"]) | _witnesses(-rows["load_min"])
    for name, column in rows.items():
        if name.endswith(("_max", "_min")):
            signed = column if name.endswith("_max") else -column
            keep.add(int(np.argmax(np.nan_to_num(signed, nan=-np.inf))))
    return take(rows, np.array(sorted(keep)))


class RowThinner:
    """Keeps every cycle at first; later, the extremes of each group, and the last thousand whole."""

    def __init__(self) -> None:
        self._open: list[Table] = []
        self._recent: deque[Table] = deque()
        self._recent_rows = 0

    def add(self, rows: Table, keep_all: bool = False) -> list[Table]:
        """The rows that are now certain to be kept."""
        if keep_all or rows["cycle"][-1] <= EVERY_CYCLE_UNTIL:
            return [rows]
        self._recent.append(rows)
        self._recent_rows += length(rows)
        while self._recent_rows - length(self._recent[0]) >= LAST_ROWS:
            self._recent_rows -= length(self._recent.popleft())
        first = self._open[0]["cycle"][:1] if self._open else rows["cycle"][:1]
        self._open.append(rows)
        if cycle_groups(first)[0] == cycle_groups(rows["cycle"][-1:])[0]:
            return []
        held = join(self._open)
        edges = run_starts(cycle_groups(held["cycle"]))
        self._open = [take(held, slice(edges[-1], None))]
        early = take(held, held["cycle"] <= EVERY_CYCLE_UNTIL)
        edges = edges[edges >= length(early)]
        return [early] + [_extremes(take(held, slice(a, b))) for a, b in itertools.pairwise(edges)]

    def tail(self) -> Table:
        """The extremes of the group that is still open."""
        if self._open:
            self._open = [_extremes(join(self._open))]
        return self._open[0] if self._open else {}

    def finish(self) -> list[Table]:
        return [self.tail(), take(join(list(self._recent)), slice(-LAST_ROWS, None))]


def _stored(loop: Table) -> Table:
    stride = -(-length(loop) // MAX_LOOP_SAMPLES)
    return {
        name: column[::stride].astype(column.dtype if name in ("time", "cycle") else np.float32)
        for name, column in loop.items()
    }


class LoopThinner:
    """Keeps the first and last hundred loops and, between them, one in each 1 % of the count."""

    def __init__(self) -> None:
        self._due = 0
        self._recent: deque[Cycles] = deque()
        self._recent_loops = 0

    def add(self, cycles: Cycles) -> list[Table]:
        self._recent.append(cycles)
        self._recent_loops += len(cycles)
        while self._recent_loops - len(self._recent[0]) >= EDGE_LOOPS:
            self._recent_loops -= len(self._recent.popleft())
        numbers, kept = cycles.rows["cycle"], []
        while (index := int(np.searchsorted(numbers, self._due))) < len(numbers):
            kept.append(_stored(cycles.loop(index)))
            self._due = int(numbers[index]) + max(1, int(numbers[index]) // EDGE_LOOPS)
        return kept

    def latest(self, count: int) -> list[tuple[Table, Table]]:
        """The row and the loop of each of the latest cycles, up to a hundred."""
        found: list[tuple[Table, Table]] = []
        for cycles in reversed(self._recent):
            for index in range(len(cycles))[::-1][: count - len(found)]:
                found.append(_row_and_loop(cycles, index))
        return found[::-1]

    def finish(self) -> list[Table]:
        return [loop for _, loop in self.latest(EDGE_LOOPS)]


def _row_and_loop(cycles: Cycles, index: int) -> tuple[Table, Table]:
    return take(cycles.rows, slice(index, index + 1)), _stored(cycles.loop(index))


def whole_until(cycles: Cycles, count: int) -> list[tuple[Table, Table]]:
    """The row and the loop of each cycle up to this count."""
    wanted = np.flatnonzero(cycles.rows["cycle"] <= count).tolist()
    return [_row_and_loop(cycles, index) for index in wanted]
