"""A procedure's steps, and the results by step, in words and tables."""

import math
from collections.abc import Sequence
from itertools import groupby

from ...config.procedure import Step, label_of
from ...config.rig import Rig
from ...config.specimen import CHANNEL_KINDS
from ...config.steps import SIGNALS
from ...config.testfile import Test
from ...results import SpecimenResult
from ...results.specimens.common import MarkerBand, StepRun
from ...results.specimens.overloads import Overload
from .document import Block, Facts, Grid, Heading, filled_columns
from .units import Units, count, duration, figure, plural
from .varying import level_words, pause_words

MOST_RUNS = 40
"""Of steps, that are listed one by one. More are added up by step."""
MOST_PRINTED = 40


def _ends(step: Step, units: Units) -> list[str]:
    until = step.until
    found = [
        until.cycles and f"for {plural(until.cycles, 'cycle')}",
        until.passes and f"for {count(until.passes)} pass{'es' * (until.passes > 1)}",
        until.time and f"for {duration(until.time)}",
        until.crack_length and f"until a crack of {units.text(until.crack_length, 'length')}",
        until.stiffness_drop
        and f"until the stiffness is down {units.text(until.stiffness_drop, 'fraction')}",
    ]
    signals = ((name, value) for name, value in until.given.items() if name in SIGNALS)
    found += [f"until a {name} of {units.text(value, CHANNEL_KINDS[name])}" for name, value in signals]
    return [words for words in found if words]


def _level(step: Step, test: Test, units: Units) -> str:
    if step.level is None:
        return "where it is"
    area = test.stress_area if step.mode == "load" else None
    return units.text(step.level, step.mode) + (
        f" ({units.text(step.level / area, 'stress')})" if area else ""
    )


def _cycles(step: Step, test: Test, units: Units) -> str:
    if not (stage := step.stage):
        return ""
    loading, ends = (
        getattr(step.test, "loading", None),
        level_words(stage.low, stage.high, step.mode, test, units),
    )
    by_k = getattr(loading, "delta_K", None) or getattr(loading, "max_K", None)
    follows = by_k or (getattr(test, "sheds", False) and not step.own_level)
    what = (
        f"plays {step.test.spectrum_file} within {ends}"
        if step.test and step.is_spectrum
        else f"cycles {ends}"
    )
    holds = (("peak", stage.hold_at_max), ("valley", stage.hold_at_min))
    parts = [
        what + " at first, and then as the crack needs" * bool(follows),
        f"{stage.shape}, {figure(stage.frequency)} Hz",
        *(f"{duration(seconds)} at the {end}" for end, seconds in holds if seconds),
    ]
    return ", ".join(parts)


def _does(step: Step, test: Test, units: Units) -> str:
    if step.kind == "cycle":
        return _cycles(step, test, units)
    if step.kind == "group":
        times = (
            "again and again"
            if step.repeat == math.inf
            else "once"
            if step.repeat == 1
            else f"{step.repeat:,} times"
        )
        return f"runs its {plural(len(step.sequence), 'step')} {times}"
    level = _level(step, test, units)
    at = level if step.level is None else f"at {level}"
    return {
        "ramp": f"ramps to {level} in {duration(step.seconds)}",
        "hold": f"holds {at}",
        "wait": f"waits for the operator {at}" + f': "{step.message}"' * bool(step.message),
        "pulse": f"pulses the trigger output for {step.seconds:g} s {at}",
    }[step.kind]


def step_words(step: Step, test: Test, units: Units) -> str:
    endless = step.kind == "cycle" and not step.has_an_end
    parts = [
        step.every and f"every {plural(step.every, 'cycle')}",
        step.kind != "group" and step.mode != test.mode and f"in {step.mode} control",
        _does(step, test, units),
        " or ".join(_ends(step, units)) or (endless and "until the test stops"),
        step.marker and step.kind == "cycle" and "as a marker band",
    ]
    return ", ".join(words for words in parts if words)


def step_facts(test: Test, units: Units, rig: Rig | None) -> Facts:
    """Every step, since each has to be checked before the start."""
    if not test.procedure.written:
        return []
    found: Facts = []
    for step in test.procedure.whole.all_steps():
        label = label_of(step.place)
        found.append((label, f"{step.name}: " * (step.name != label) + step_words(step, test, units)))
    ends = test.cycles and test.procedure.whole.has_an_end
    then = "a function chooses each further step" if test.open_ended else "the test ends" if ends else None
    return [
        *found,
        ("after the steps", then),
        ("between steps", pause_words(rig, "step") if test.cycles else None),
    ]


def _asked(run: StepRun, units: Units) -> str:
    low, high = (
        (run.load_min_N, run.load_max_N) if run.control == "load" else (run.strain_min, run.strain_max)
    )
    if low is None or high is None:
        return ""
    return units.text(high, run.control) if low == high else units.between((low, high), run.control)


def _row(runs: Sequence[StepRun], summed: bool, units: Units) -> dict[str, str]:
    """The loop of several runs is that of the middle one."""
    first, last, middle = runs[0], runs[-1], runs[(len(runs) - 1) // 2]
    loop, cycles = middle.half_life, sum(run.cycles for run in runs)
    sums = [run.damage_sum.original for run in runs if run.damage_sum and run.cycles]
    row = {
        "step": first.name,
        "kind": first.kind,
        "runs": count(len(runs)) * summed,
        "level": _asked(first, units),
        "first cycle": count(first.first_cycle) if first.first_cycle else f"after {count(first.after_cycle)}",
        "last cycle": last.last_cycle and count(last.last_cycle),
        "cycles": cycles and count(cycles),
        "time": not cycles and duration(sum(run.time_s for run in runs)),
        units.label("to a", "length"): last.end_crack_length_mm
        and units.number(last.end_crack_length_mm, "length"),
        units.label("Δσ", "stress"): loop
        and loop.stress_range_MPa
        and units.number(loop.stress_range_MPa, "stress"),
        "Δε_p (%)": loop and loop.plastic_strain_range and units.number(loop.plastic_strain_range, "strain"),
        f"stiffness ({units.name('load')}/{units.name('length')})": first.put_in
        and not first.marker
        and middle.stiffness_N_per_mm
        and units.number(middle.stiffness_N_per_mm / units.value(1.0, "length"), "load"),
        "Miner's sum": sums and figure(sum(sums), 3),
    }
    return {name: cell or "" for name, cell in row.items()}


def _run_grid(runs: Sequence[StepRun], units: Units) -> Grid:
    summed = len(runs) > MOST_RUNS
    by_step = groupby(sorted(runs, key=lambda run: run.step), key=lambda run: run.step)
    groups = [list(own) for _, own in by_step] if summed else [[run] for run in runs]
    grid = filled_columns([_row(own, summed, units) for own in groups])
    return Grid(grid.header, grid.rows, MOST_PRINTED)


def _overload_grid(overloads: Sequence[Overload], units: Units) -> Grid:
    header = ["step", "cycle", units.label("a", "length"), "peak ratio", "delay (cycles)"]
    rows = [
        [
            each.name,
            count(each.cycle),
            units.number(each.crack_length_mm, "length"),
            figure(each.overload_ratio, 3),
            count(None if each.delay_cycles is None else round(each.delay_cycles)),
            units.number(each.affected_length_mm, "length", 2),
        ]
        for each in overloads
    ]
    return Grid([*header, units.label("affected length", "length")], rows, MOST_PRINTED)


def _band_grid(bands: Sequence[MarkerBand], units: Units) -> Grid:
    rows = [
        {
            "band": count(number),
            "step": band.name,
            "first cycle": count(band.first_cycle),
            "last cycle": count(band.last_cycle),
            **{
                units.label(name, "length"): "" if value is None else units.number(value, "length", 5)
                for name, value in (("from a", band.crack_length_mm), ("to a", band.end_crack_length_mm))
            },
        }
        for number, band in enumerate(bands, 1)
    ]
    return filled_columns(rows)


def step_tables(result: SpecimenResult, units: Units) -> list[Block]:
    blocks: list[Block] = [Heading("Steps"), _run_grid(result.steps, units)] if result.steps else []
    if overloads := getattr(result, "overloads", None):
        blocks += [Heading("Overloads"), _overload_grid(overloads, units)]
    if result.marker_bands:
        blocks += [Heading("Marker bands"), _band_grid(result.marker_bands, units)]
    return blocks
