"""`count`: the rainflow cycles of a record or a laboratory's file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..analysis.base import InputError, Notice, length
from ..analysis.cycles.rainflow import Counted, Rainflow, rainflow
from ..analysis.showing import Shown
from ..config.numbers import read_number, split_number
from ..config.units import quantity
from ..daq.importers.basics.options import ImportOptions
from ..daq.importers.records.history import SIGNALS, UNITS, read_history
from ..daq.record.model import Record
from ..daq.record.store import is_record, read_record
from .options import FitOptions, ReduceOptions, given_in
from .plain_json import internal
from .step_counts import run_counts, whole_count
from .study.correcting import corrected
from .study.homes import Homes
from .study.sources import source_of
from .typed_options import refusal

_KINDS = {"strain": "strain", "stress": "stress", "load": "load", "position": "length"}


@dataclass(frozen=True, slots=True)
class Cycle:
    range: float
    mean: float
    count: float


def listed(counted: Counted) -> list[Cycle]:
    return list(map(Cycle, counted.span.tolist(), counted.mean.tolist(), counted.count.tolist()))


@dataclass(frozen=True, kw_only=True)
class Count(Shown, main_table="cycles"):
    file: str
    signal: str
    """The channel, or the column's heading."""
    quantity: str | None
    unit: str | None
    """Of the ranges and means. None where the file gives none."""
    simulated: bool
    total: float
    cycles: list[Cycle]
    warnings: Sequence[Notice]
    counted: Counted = internal()


def record_signal(record: Record, wanted: Sequence[str] = ()) -> str:
    """The channel to count: the one asked for or in control, as a stress where the record has one."""
    control = (record.test.mode,) if record.test else tuple(record.meta.get("control", "").split())
    control = ("stress", "load") if control == ("load",) else control if len(control) == 1 else ()
    has = [
        name for name in SIGNALS if f"{name}_max" in record.cycles or name in record.tables.get("samples", {})
    ]
    if signal := next((name for name in wanted or (*control, *SIGNALS) if name in has), None):
        return signal
    raise InputError(f"the record has no such history. It has: {', '.join(has) or 'none'}.")


def count_record(record: Record, signal: str, repeating: bool, notices: list[Notice]) -> Counted:
    samples, rows = record.tables.get("samples", {}), record.cycles
    if signal in samples:
        return rainflow(samples[signal], repeating=repeating)
    if signal == "stress" and "load" in samples:
        return rainflow(samples["load"] / record.meta["area_mm2"], repeating=repeating)
    low, high = rows[f"{signal}_min"], rows[f"{signal}_max"]
    programme, missing = (
        record.test and record.test.programme,
        np.diff(rows["cycle"], prepend=rows["cycle"][0] - 1) - 1,
    )
    scale = 1 / record.meta["area_mm2"] if signal == "stress" and "area_mm2" in record.meta else 1.0
    if record.step_events:
        runs = run_counts(record, rows, signal.replace("stress", "load"), record.last_cycle)
        counted = whole_count(list(runs), repeating).scaled(scale)
    elif programme and programme.points is not None and record.test:
        # A row's lowest sample may be either of its two valleys, so the turning points come from their errors.
        if signal not in (record.test.mode, "stress" * (record.test.mode == "load")):
            raise InputError(f"of a spectrum's record only the {record.test.mode} can be counted.")
        ran = np.isfinite(rows["passes"])
        aimed = programme.points[
            (np.rint(rows["passes"][ran] * programme.cycles).astype(int) - 1) % programme.cycles
        ]
        reached = aimed + np.column_stack((rows["valley_error"][ran], rows["peak_error"][ran])) * np.ptp(
            programme.points
        )
        counted = rainflow(reached.ravel(), repeating=repeating) + programme.counted().times(
            missing.sum() / programme.cycles
        )
        counted = counted.scaled(scale)
    else:
        known = np.isfinite(low + high)
        counted = rainflow(np.column_stack((high, low)).ravel(), repeating=repeating) + Counted(
            low[known], high[known], missing[known]
        )
    if missing.any():
        notices.append(
            Notice(
                "thinned",
                f"{missing.sum():,} cycles are not stored, and were taken to be like those that are.",
            )
        )
    return counted


def _gate(text: str | None, kind: str | None, unit: str | None, counted: Counted) -> float:
    """In the history's own unit. Of anything but a strain, per cent is of the largest range."""
    if not text:
        return 0.0
    try:
        if text.strip().endswith("%") and kind != "strain":
            return quantity(text, "fraction") * float(counted.span.max(initial=0))
        if kind and (unit or (kind == "strain" and not text.strip()[-1].isdigit())):
            return quantity(text, _KINDS[kind])
        if (number := split_number(text))[1] not in ("", unit):
            raise InputError(
                "the column has no known unit, so give a plain number, or per cent of its range."
            )
        return read_number(number[0])
    except InputError as why:
        raise InputError(f"--gate: {why}") from None


def _refuse_unused(options: ImportOptions, of_a_record: bool) -> None:
    """A history is counted as it stands, so only what says how to read its file has any bearing."""
    used = ("column",) if of_a_record else ("column", "decimal", "encoding", "sheet")
    for name in given_in(FitOptions(ReduceOptions(lab=options))):
        if name not in used:
            raise refusal(name, "this has no bearing on a count of that file. Leave it out.")


def count_file(
    path: str | Path,
    options: ImportOptions | None = None,
    gate: str | None = None,
    *,
    repeating: bool = False,
) -> Count:
    """Cycles no larger than `gate` are left out. With `repeating`, the history is one pass among many."""
    path, options, notices, simulated = Path(path), options or ImportOptions(), [], False
    _refuse_unused(options, is_record(path))
    if is_record(path):
        record = corrected(read_record(path))
        if not length(record.cycles) and not length(record.tables.get("samples", {})):
            raise InputError(f"{path}: the record has no cycles to count.")
        try:
            signal = kind = record_signal(
                record, [name.partition("=")[0].lower() for name in options.columns]
            )
            counted = count_record(record, signal, repeating, notices)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        unit, simulated = UNITS[signal], bool(record.meta["simulated"])
    else:
        remembered = source_of([path], ReduceOptions(lab=options), Homes()).options.lab.remembered
        history, counter = read_history(path, replace(options, remembered=remembered)), Rainflow()
        signal, kind, unit = history.header, history.quantity, history.unit
        if repeating:
            counted = rainflow(np.concatenate([np.zeros(0), *history.pieces]), repeating=True)
        else:
            for piece in history.pieces:
                counter.add(piece)
            counted = counter.counted()
        notices = history.notices
    counted = counted.merged(_gate(gate, kind, unit, counted))
    return Count(
        file=str(path),
        signal=signal,
        quantity=kind,
        unit=unit,
        simulated=simulated,
        total=float(counted.count.sum()),
        cycles=listed(counted),
        warnings=notices,
        counted=counted,
    )
