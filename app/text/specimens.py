"""Specimens' results in words and tables."""

from collections.abc import Callable, Sequence

from ...analysis.base import Notice
from ...results import Audit, SpecimenResult
from ...results.series import ledger_of_results, pooled_warnings
from .audits import account, doubts, other_warnings
from .document import Block, Grid, Heading, Paragraph, facts, named, warnings
from .methods import METHODS
from .outcomes import outcome_words
from .reference import reference_facts
from .steps import step_tables
from .stops import stop_code, stopped
from .units import Units, count, plural
from .varying import varying_facts

MOST_DOUBTS = 5


def title(result: SpecimenResult) -> str:
    return f"{result.specimen}{' (simulated)' if result.simulated else ''}"


def how_it_ended(result: SpecimenResult) -> str:
    seen_broken = result.examination is not None and result.examination.found == "broken"
    cause = "fracture" if seen_broken else result.criterion
    return outcome_words(result.outcome, cause)


def result_facts(result: SpecimenResult, units: Units) -> Grid:
    words, stop = METHODS[result.method], result.stop
    doubted_life = result.doubtful and result.cycles_to_failure is not None
    life = count(result.cycles_to_failure)
    return facts(
        *(words.heading(result) if words.heading else [("method", words.name)]),
        ("outcome", how_it_ended(result)),
        ("criterion", result.criterion),
        *reference_facts(result.reference, units),
        ("cycles to failure", f"{life} (doubtful)" if doubted_life else life),
        ("last cycle", count(result.last_cycle or None)),
        (
            "temperature",
            result.measured_temperature_C and units.between(result.measured_temperature_C, "temperature"),
        ),
        *varying_facts(result, units),
        *words.facts(result, units),
        ("stopped", stop and stop.message),
        ("frame", stop and stop.frame),
        ("left out of fits", result.left_out),
        ("examined", result.examination and f"{result.examination} ({result.examination.time[:10]})"),
    )


def interruption(result: SpecimenResult) -> list[Notice]:
    """Why the test did not reach its end, if Beachmark stopped it."""
    if not (stop := result.stop) or result.outcome != "interrupted":
        return []
    return [Notice(stop_code(stop.cause, result.outcome), stopped(f"at cycle {stop.cycle:,}", stop.message))]


def describe(result: SpecimenResult, units: Units, *, stop_told: bool = False) -> list[Block]:
    blocks = result_blocks(result, units, stop_told=stop_told)
    return [*doubts(result.audit), Heading(title(result)), *blocks, *step_tables(result, units)]


def result_blocks(result: SpecimenResult, units: Units, *, stop_told: bool = False) -> list[Block]:
    """What follows its doubts and its name. With `stop_told`, the reader has just seen how it stopped."""
    why = [] if stop_told else interruption(result)
    said = ("stopped", "frame") if stop_told else ("stopped",) * bool(why)
    rows = [row for row in result_facts(result, units).rows if row[0] not in said]
    # A crack's arrest is both its stop and a warning.
    others = other_warnings(result.warnings, [result.audit])
    warned = {block.text for block in others if isinstance(block, Paragraph)}
    return [
        *warnings(why),
        Grid([], [row for row in rows if row[1] not in warned]),
        *others,
        *account(result.audit),
    ]


def series_doubts(results: Sequence[SpecimenResult]) -> list[Block]:
    """Specimens that are doubted for the same reason share its warning."""
    doubted: dict[Notice, list[str]] = {}
    for result in results:
        for check in result.audit.failures():
            doubted.setdefault(Notice(check.name, check.message), []).append(result.specimen)
    blocks: list[Block] = []
    for reason, names in list(doubted.items())[:MOST_DOUBTS]:
        whose = (
            f"result of {names[0]} is" if len(names) == 1 else f"results of {named(names, 'specimen')} are"
        )
        blocks.append(Paragraph(f"The {whose} doubtful. {reason.message}", True, reason.code))
    if (unsaid := len(doubted) - MOST_DOUBTS) > 0:
        more = f"Not shown: {plural(unsaid, 'more doubt')}. The table marks every doubtful result."
        blocks.append(Paragraph(more, warning=True))
    return blocks


def series_grids(
    results: Sequence[SpecimenResult],
    units: Units,
    more: Callable[[SpecimenResult], dict[str, str]] = lambda result: {},
) -> list[Block]:
    """One table a kind of test, with a row for each specimen."""
    tables: dict[tuple[str, ...], list[list[str]]] = {}
    for result in results:
        row = {
            "specimen": title(result),
            "outcome": "DOUBTFUL: " * result.doubtful + how_it_ended(result),
            "last cycle": count(result.last_cycle),
        }
        row |= METHODS[result.method].row(result, units) | more(result)
        tables.setdefault(tuple(row), []).append(list(row.values()))
    return [Grid(list(header), rows) for header, rows in tables.items()]


def describe_series(results: Sequence[SpecimenResult], units: Units) -> list[Block]:
    others = other_warnings(pooled_warnings(results), [result.audit for result in results])
    ledger = ledger_of_results(results)
    pooled = Audit(
        [check for result in results for check in result.audit.checks],
        ledger.columns,
        ledger.rows,
        ledger.readings,
    )
    return [*series_doubts(results), *series_grids(results, units), *others, *account(pooled)]


def result_tables(result: SpecimenResult, units: Units) -> list[Block]:
    """The tables that follow when one specimen is shown alone."""
    return [*step_tables(result, units), *METHODS[result.method].details(result, units)]


def describe_all(results: Sequence[SpecimenResult], units: Units) -> list[Block]:
    if len(results) > 1:
        return describe_series(results, units)
    return [*describe(results[0], units), *METHODS[results[0].method].details(results[0], units)]
