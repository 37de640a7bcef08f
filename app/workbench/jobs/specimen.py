"""One specimen's reduction, for its screen."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....analysis.base import InputError, Table
from ....analysis.failure.criteria import Criterion
from ....daq.record.examinations import Examination
from ....daq.record.model import Record
from ....results import ReduceOptions, SpecimenResult
from ....results.files import read_study, reduce_records
from ....results.options import OPTIONS
from ....results.specimens.common import with_stresses
from ....results.study.reading import each_once, read_measured
from ...live.curves import LOOP_POINTS
from ...plots.loops import across_of, force_of, loop_series, loops_plot, middle_of, nearest_kept
from ...plots.model import Pen, Series
from ...plots.peaks import has_peaks, peaks_plot
from ...plots.screen import Chart, chart_of
from ...plots.thinning import few
from ...report.methods import METHODS
from ...report.parts.results import specimen_details, specimen_plots
from ...text.audits import doubts, reasons_for_reading
from ...text.methods import METHODS as WORDS
from ...text.specimens import how_it_ended, result_blocks
from ...text.steps import step_tables
from ...text.units import Units
from ..folder import command
from ..shown import Picture, picture, shown
from .series import Picked, read_series
from .work import Work

MOST_LOOPS = 1000
"""More than a test of Beachmark's own usually keeps, and more than a slider has places."""
_DRAWN_LIVE = ("peaks", "loops")


@dataclass(frozen=True)
class Verdict:
    """Where one criterion falls."""

    criterion: str
    words: str | None
    life: int | None
    applied: bool


@dataclass(frozen=True)
class SpecimenShown:
    specimen: str
    simulated: bool
    outcome: str
    ending: str
    """The outcome in words."""
    doubts: list[dict[str, Any]]
    """Blocks that head the page."""
    life: int | None
    resumable: bool
    extendable: bool
    """Whether other stops or limits could let it go on."""
    examinable: bool
    unexplained: bool
    """Whether only a person can say why it stopped."""
    has_test: bool
    rule: tuple[str, ...]
    verdicts: list[Verdict]
    peaks: Chart | None
    loops: Chart | None
    """The loop from the middle of the test, and then those that can be chosen."""
    middle: int
    """The place of that loop among them."""
    loops_kept: int
    blocks: list[dict[str, Any]]
    pictures: list[Picture]
    details: list[dict[str, Any]]
    command: str
    state: str
    left_out: str | None
    examination: Examination | None


def _verdicts(record: Record, result: SpecimenResult, options: ReduceOptions) -> list[Verdict]:
    """Each criterion at its usual level, but the one that is applied as it was set."""
    test = options.lab.test or record.test
    applied = options.criterion or ((test and test.life_rule) or Criterion()).kind
    verdicts = []
    for name in OPTIONS["criterion"].choices:
        usual = replace(options, criterion=name, drop_to=None, reference=None)
        own = result if name == applied else reduce_records([record], "", usual)[0]
        words = "the data lack what it needs" if own.warns("not-measured") else own.criterion
        verdicts.append(Verdict(name, words, own.cycles_to_failure, name == applied))
    return verdicts


def _peaks(
    record: Record, result: SpecimenResult, options: ReduceOptions, verdicts: list[Verdict], units: Units
) -> Chart | None:
    """With a ring where each criterion falls."""
    if not has_peaks(cycles := with_stresses(record, options)):
        return None
    plot, rings = peaks_plot(cycles, result.simulated, units, record.unseen), []
    peak = plot.series[0]
    for slot, each in enumerate(verdicts or [Verdict("failure", None, result.cycles_to_failure, True)]):
        if each.life and len(peak.x):
            height = peak.y[[np.argmin(np.abs(peak.x - each.life))]]
            pen = Pen(2 + slot, weight="thick" if each.applied else "usual", fill="none", marker="ring")
            rings.append(
                Series("points", f"{each.criterion}: {each.life:,}", np.array([each.life]), height, pen)
            )
    return chart_of(replace(plot, series=[*plot.series, *rings]))


def _loops(
    loops: dict[int, Table], middle: int, result: SpecimenResult, units: Units
) -> tuple[Chart | None, int]:
    area = result.area_mm2
    if not (across := across_of(first := next(iter(loops.values()), {}))):
        return None, 0
    numbers, middle = few(np.array(list(loops)), MOST_LOOPS), nearest_kept(loops, middle)
    roles = [(middle, " (mid-life)", Pen("faint", weight="thin"))]
    roles += [(number, "", Pen(weight="thick")) for number in numbers]
    series = [
        loop_series(loops[number], across, area, units, f"cycle {number:,}{note}", pen, 2 * LOOP_POINTS)
        for number, note, pen in roles
    ]
    plot = loops_plot(series, across, force_of(first, area, units)[1], result.simulated, units)
    return chart_of(plot), int(np.argmin(np.abs(numbers - middle)))


def show_specimen(work: Work, picked: Picked) -> SpecimenShown:
    """Any further files are copies of the first, whose entries count too."""
    series, units = read_series(work.folder, picked), work.units
    state = series.study.state()
    member = (
        each_once(read_study(series.study, lambda source: read_measured(source, [])))[0].whole().members[0]
    )
    record, result, options = member.record, member.result, member.options
    if not (record and result and options):
        raise InputError(f"{member.file} has no result.")
    rule, plots = METHODS[result.method].rule, specimen_plots(record, result, options, units)
    verdicts = _verdicts(record, result, options) if "criterion" in rule else []
    kept = record.loops()
    loops, middle = _loops(kept, middle_of(record, result), result, units)
    return SpecimenShown(
        specimen=result.specimen,
        simulated=result.simulated,
        outcome=result.outcome,
        ending=how_it_ended(result),
        doubts=shown(doubts(result.audit)),
        life=result.cycles_to_failure,
        middle=middle,
        resumable=record.can_resume,
        extendable=record.can_go_on,
        examinable=not record.meta.get("in_progress"),
        unexplained=record.awaits_a_person,
        has_test=record.test is not None,
        rule=rule,
        verdicts=verdicts,
        peaks=_peaks(record, result, options, verdicts, units),
        loops=loops,
        loops_kept=len(kept),
        blocks=shown(
            [
                *result_blocks(result, units),
                *step_tables(result, units),
                *reasons_for_reading(result.audit, after_the_account=True),
            ]
        ),
        pictures=[picture(plot) for plot in plots if plot.name not in _DRAWN_LIVE],
        details=shown(
            [*specimen_details(record, result, options, units), *WORDS[result.method].details(result, units)]
        ),
        command=command("reduce", *series.words),
        state=state,
        left_out=result.left_out,
        examination=result.examination,
    )
