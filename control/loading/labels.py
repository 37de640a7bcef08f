"""What the record says of each cycle's place in the procedure, and of each change of step."""

import zlib

import numpy as np

from ...analysis.base import Table
from ...config.procedure import Procedure, Step
from ...config.programme import Stage
from ...daq.assembler import Cycles
from ...daq.record.fields import EventData
from ...daq.record.model import STEP_BEGINS
from ..script import Note
from ..states import CyclingState, Visit


def _columns(cycles: Cycles, values: dict[str, object]) -> Table:
    return {name: np.zeros(len(cycles)) + np.asarray(value) for name, value in values.items()}


def block_labels(procedure: Procedure, step: Step, visit: Visit, passes: int, cycles: Cycles) -> Table:
    stages, index = [each.stage for each in procedure.steps if each.stage], step.number - 1
    before = sum(stage.cycles for stage in stages[:index])
    done = before + np.minimum(cycles.rows["cycle"] - visit.since, stages[index].cycles)
    # The material remembers its widest loop, so a lesser block's first visit is unlike its later ones.
    spans = [stage.high - stage.low for stage in stages]
    like = index if passes or spans[index] == max(spans) else len(stages) + index
    whole = sum(stage.cycles for stage in stages)
    return _columns(cycles, {"block": index + 1, "like": like, "passes": passes + done / whole})


def likeness(step: Step, widest: float) -> int:
    """Cycles are alike if they have one level and one wave, and the widest loop before them is the same.

    So a hold or a photograph leaves the stop rule its reference, and an overload gives it a new one.
    """
    wave = vars(step.stage).values() if step.stage else ()
    words = [f"{value:.9g}" if isinstance(value, float) else str(value) for value in (*wave, widest)]
    return zlib.crc32(" ".join([step.mode, *words]).encode())


def step_labels(step: Step, run: int, like: int, switched: bool, of_spectrum: Table, cycles: Cycles) -> Table:
    """Of a spectrum, only the cycle with the highest peak is like another."""
    alike = np.where(of_spectrum["like"] < 0, -1, like) if of_spectrum else like
    own = {"step": step.number, "step_run": run, "put_in": step.put_in, "switched": switched, "like": alike}
    return of_spectrum | _columns(cycles, own)


def step_note(step: Step, stage: Stage | None, state: CyclingState, goes_on: bool) -> Note:
    """It has all that a reduction needs, since a step that a function chose stands in no file."""
    data: EventData = {
        "step": step.number,
        "step_key": step.key,
        "step_name": step.name,
        "step_kind": "spectrum" if step.is_spectrum else step.kind,
        "mode": step.mode,
        "marker": step.marker,
        "put_in": step.put_in,
    }
    if ends := (stage.low, stage.high) if stage else step.ends:
        data |= {"low": ends[0], "high": ends[1]}
    if state.chosen and step.is_chosen:
        data["chosen"] = state.chosen
    return Note(STEP_BEGINS, f'Step "{step.name}" {"goes on" if goes_on else "begins"}', data)
