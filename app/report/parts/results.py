"""The results of specimens and of fits."""

import contextlib
from collections.abc import Sequence

from ....analysis.base import InputError, Notice
from ....config.rig import parse_rig
from ....config.specimen import Limits
from ....daq.record.examinations import PLACES
from ....daq.record.model import Record
from ....results import Fit, ReduceOptions, SpecimenResult
from ....results.checks.audit import Weight
from ....results.series import pooled_warnings
from ...drawing.picture import pictures
from ...plots.fits import fit_plots
from ...plots.model import Plot
from ...plots.steps import step_plots
from ...plots.varying import varying_plots
from ...text.audits import checks_in_brief, doubts, every_check, every_column
from ...text.document import Block, Grid, Heading, Paragraph, facts, warnings
from ...text.events import event_grid
from ...text.fits import fit_blocks, fit_title
from ...text.fits.data import data_grid
from ...text.plans import plan
from ...text.remedies import plainly
from ...text.specimens import result_facts, result_tables, series_grids, title
from ...text.units import Units
from ..checklist import all_checks, checklist, checklist_in_brief
from ..document import Section
from ..methods import METHODS
from .standards import fit_standards

DOUBTFUL = "This result is doubtful. The section Deviations gives the reason."


def where_it_broke(result: SpecimenResult) -> str:
    if not (seen := result.examination):
        return "not examined"
    return (
        seen.found
        if seen.found == "intact"
        else f"{seen.found} {PLACES.get(seen.location or '', '(place not stated)')}"
    )


def specimen_plots(
    record: Record, result: SpecimenResult, options: ReduceOptions, units: Units
) -> list[Plot]:
    own = METHODS[result.method].plots(record, result, options, units)
    return own + step_plots(record, result, units) + varying_plots(record, result, units)


def _rig_limits(record: Record) -> Limits | None:
    with contextlib.suppress(InputError):  # a later release may have written the rig's file
        return parse_rig(text).limits if (text := record.latest("rig_file")) else None
    return None


def specimen_details(
    record: Record, result: SpecimenResult, options: ReduceOptions, units: Units, *, brief: bool = False
) -> list[Block]:
    """With `brief`, the checks that were tried are only counted."""
    test, own = options.lab.test or record.test, METHODS[result.method].checks(record, result)
    list_requirements, list_checks = (
        (checklist_in_brief, checks_in_brief) if brief else (checklist, every_check)
    )
    details: list[Block] = [Heading("Validity"), list_requirements(all_checks(record, result, own))]
    details += [*list_checks(result.audit), *every_column(result.audit)]
    details += (
        [Heading("Specimen and conditions"), plan(test, units, rig_limits=_rig_limits(record))]
        if test
        else []
    )
    origin = facts(
        ("rig", record.meta.get("machine")),
        ("brought in from", record.meta.get("source_files", "").replace("\n", ", ")),
        ("brought in on" if record.imported else "started on", record.meta["created"]),
        ("by", f"Beachmark {record.meta['software_version']}"),
    )
    return [*details, Heading("Record"), origin, Heading("Events"), event_grid(record.events)]


def _warnings(notices: Sequence[Notice], results: Sequence[SpecimenResult]) -> list[Block]:
    """Without the failed checks, which are in the list of deviations."""
    failed = tuple(check.message for result in results for check in result.audit.failures(Weight.REMARK))
    return warnings(notice for notice in notices if not notice.message.endswith(failed))


def specimen_section(record: Record, result: SpecimenResult, options: ReduceOptions, units: Units) -> Section:
    found = Grid([], [*result_facts(result, units).rows, ["place of failure", where_it_broke(result)]])
    doubt = [Paragraph(DOUBTFUL, warning=True)] if result.doubtful else []
    tables = result_tables(result, units)
    return Section(
        title(result),
        plainly([*doubt, found, *_warnings(result.warnings, [result])]),
        pictures(specimen_plots(record, result, options, units)),
        specimen_details(record, result, options, units, brief=True),
        tables,
    )


def series_section(results: Sequence[SpecimenResult], units: Units) -> Section:
    """Its doubts are in the list of deviations."""
    tables = series_grids(results, units, lambda result: {"place of failure": where_it_broke(result)})
    rules = dict.fromkeys(
        result.criterion for result in results if result.criterion and result.cycles_to_failure
    )
    notes = [Paragraph(f"Failure was taken as: {'; '.join(rules)}.")] * bool(rules)
    others = _warnings(pooled_warnings(results), results)
    return Section("Specimens", plainly([*tables, *notes, *others]))


def fit_section(fit: Fit, units: Units, *, with_data: bool = False) -> Section:
    """`with_data` prints its points, for a series whose specimens have no table of their own."""
    grid = data_grid(fit, units)
    data: list[Block] = [Heading("Data"), grid] if grid.rows else []
    blocks = plainly([*doubts(fit.audit, "This fit"), *fit_blocks(fit, units), *fit_standards(fit)])
    details = [*checks_in_brief(fit.audit), *every_column(fit.audit), *data * (not with_data)]
    return Section(fit_title(fit), blocks, pictures(fit_plots(fit, units)), details, data * with_data)
