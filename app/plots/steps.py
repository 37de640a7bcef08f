"""Plots of a test in steps."""

from dataclasses import replace

import numpy as np

from ...analysis.base import length, take
from ...daq.record.model import Record
from ...results import SpecimenResult
from ...results.specimens.common import StepRun
from ..text.units import Units
from .loops import across_of, force_of, loop_series, loops_plot
from .model import Axis, Pen, Plot, Series
from .thinning import few

MOST_DRAWN = 8
"""Steps in one plot. The palette has no more colours that can be told apart."""


def _spread(runs: list[StepRun]) -> list[StepRun]:
    """The first run of each step, or of a few that are spread evenly among them."""
    firsts = sorted({run.step: run for run in reversed(runs)}.values(), key=lambda run: run.step)
    places = np.linspace(0, len(firsts) - 1, min(len(firsts), MOST_DRAWN)).round().astype(int)
    return [firsts[place] for place in places]


def _loop_plots(record: Record, result: SpecimenResult, runs: list[StepRun], units: Units) -> list[Plot]:
    """The last loop of a run is always kept, unless the specimen broke in it."""
    series, area, sample = [], result.area_mm2, {}
    for slot, run in enumerate(_spread([run for run in runs if run.kind == "cycle" and run.cycles])):
        is_last = run.last_cycle == result.last_cycle
        number = record.typical_loop(run.after_cycle + (run.cycles + 1) // 2) if is_last else run.last_cycle
        if (across := across_of(loop := record.loop(number))) and (number or 0) > run.after_cycle:
            drawn = loop_series(sample := loop, across, area, units, "loop", Pen(slot))
            series.append(replace(drawn, group=f"{run.name}, cycle {number:,}"))
    if len(series) < 2 or not (across := across_of(sample)):
        return []
    plot = loops_plot(series, across, force_of(sample, area, units)[1], result.simulated, units)
    return [replace(plot, name="step-loops", caption="A loop of each step")]


def _stiffness_plots(result: SpecimenResult, runs: list[StepRun]) -> list[Plot]:
    """Of the cycles that were put in, each step against its own first run."""
    checks, series = [run for run in runs if run.put_in and not run.marker and run.stiffness_N_per_mm], []
    for slot, first in enumerate(_spread(checks)):
        own = np.array([(run.last_cycle, run.stiffness_N_per_mm) for run in checks if run.step == first.step])
        if len(own) > 1:
            share = 100 * own[:, 1] / own[0, 1]
            series.append(
                Series("points", "stiffness", few(own[:, 0]), few(share), Pen(slot), group=first.name)
            )
    x, y = Axis("Cycles"), Axis("Stiffness (% of the first)")
    return (
        [Plot("step-stiffness", "Stiffness at each check", x, y, series, result.simulated)] if series else []
    )


def _hold_plots(record: Record, result: SpecimenResult, runs: list[StepRun], units: Units) -> list[Plot]:
    """The load relaxes where it is not in control, and otherwise the specimen creeps."""
    samples, plots = record.tables.get("step_samples", {}), []
    for by_load in (False, True) if length(samples) else ():
        series, label = [], ""
        for slot, run in enumerate(
            _spread([r for r in runs if r.kind == "hold" and (r.control == "load") == by_load])
        ):
            own = take(samples, samples["step"] == run.step)
            if not length(own) or not (across := across_of(own)):
                continue
            own = take(own, own["step_run"] == own["step_run"][0])
            kind = "strain" if across == "strain" else "length"
            creep = units.value(own[across], kind), units.label(across.capitalize(), kind)
            values, label = creep if by_load else force_of(own, result.area_mm2, units)
            series.append(
                Series("trace", "hold", own["time"] - own["time"][0], values, Pen(slot), group=run.name)
            )
        name, caption = (
            ("creep", "Creep in each hold") if by_load else ("relaxation", "Relaxation in each hold")
        )
        x = Axis("Time in the hold (s)")
        plots += [Plot(f"step-{name}", caption, x, Axis(label), series, result.simulated)] if series else []
    return plots


def step_plots(record: Record, result: SpecimenResult, units: Units) -> list[Plot]:
    if not (runs := result.steps):
        return []
    return [
        *_loop_plots(record, result, runs, units),
        *_stiffness_plots(result, runs),
        *_hold_plots(record, result, runs, units),
    ]
