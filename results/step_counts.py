"""The rainflow cycles of a record in steps: those within each step, and those that the changes of step make."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..analysis.base import Array, Table, length, take
from ..analysis.cycles.rainflow import Counted, rainflow
from ..daq.record.model import Record

NONE = Counted(np.zeros(0), np.zeros(0), np.zeros(0))
NEARLY = 0.02
"""Of a ramp, which is four of its kept samples."""


@dataclass(frozen=True)
class Span:
    """The counts at which a run of a step began and ended."""

    after: int
    last: int

    def rows_of(self, table: Table) -> Table:
        if not length(table):
            return {}
        return take(table, slice(*np.searchsorted(table["cycle"], [self.after, self.last], side="right")))


@dataclass(frozen=True)
class RunCount:
    """Only a run's first and last cycles meet its neighbours, so the others need not be written out."""

    own: Counted = NONE
    turns: Array = field(default_factory=lambda: np.zeros(0))
    """The turning points that stand for it in the whole history."""
    others: Counted = NONE
    """The cycles that those leave out."""


def _at_one_level(rows: Table, span: Span, signal: str) -> RunCount:
    """Each row stands for the cycles since the one before. The last also stands for any that have no row."""
    low, high = rows[f"{signal}_min"], rows[f"{signal}_max"]
    counts = np.diff(rows["cycle"], prepend=span.after).astype(float)
    counts[-1] += span.last - rows["cycle"][-1]
    return RunCount(
        Counted(low, high, counts), np.column_stack((high, low)).ravel(), Counted(low, high, counts - 1)
    )


def _of_a_spectrum(points: Array, rows: Table, span: Span) -> RunCount:
    """As it was commanded, since the rows of a long test are only the extremes of many cycles."""
    size, cycles = len(points), span.last - span.after
    first = round(rows["passes"][0] * size) - (int(rows["cycle"][0]) - span.after)
    written_out = min(cycles, size + cycles % size)
    places = (first + np.arange(written_out)) % size
    turns = np.append(points[places].ravel(), points[(places[-1] + 1) % size, 0])
    others = rainflow(points.ravel(), repeating=True).merged().times((cycles - written_out) // size)
    return RunCount(rainflow(turns) + others, turns, others)


def run_counts(record: Record, cycles: Table, signal: str, end: int) -> Iterator[RunCount]:
    """Of any pre-crack, and then of each run of a step, up to the count `end`. `signal` is a channel."""
    events, test = record.step_events, record.test
    spectra = (
        {step.number: step.points for step in test.spectrum_steps if step.mode == signal} if test else {}
    )
    samples = record.tables.get("step_samples", {})
    edges = np.minimum([0, *(event.cycle for event in events), end], end).tolist()
    for serial, event in enumerate([None, *events]):
        span = Span(*edges[serial : serial + 2])
        rows, points = span.rows_of(cycles), spectra.get(event.data["step"]) if event else None
        if length(rows):
            yield _at_one_level(rows, span, signal) if points is None else _of_a_spectrum(points, rows, span)
        elif event and signal in samples and event.cycle <= end:
            own = samples[signal][slice(*np.searchsorted(samples["step_run"], [serial, serial + 1]))]
            reached = event.data.get("high") if event.data["mode"] == signal else None
            yield RunCount(turns=_standing_turns(own, reached))
        else:
            yield RunCount()


def _standing_turns(samples: Array, level: float | None) -> Array:
    """Where a step without cycles began and ended. Its last kept sample may fall just short of its level."""
    if not len(samples):
        return samples
    arrived = level is not None and abs(samples[-1] - level) <= NEARLY * abs(level - samples[0])
    return np.array([samples[0], level if arrived else samples[-1]])


def whole_count(runs: list[RunCount], repeating: bool = False) -> Counted:
    others = [run.others for run in runs]
    left_out = Counted(*(np.concatenate([vars(each)[name] for each in others]) for name in vars(NONE)))
    return rainflow(np.concatenate([run.turns for run in runs]), repeating=repeating) + left_out
