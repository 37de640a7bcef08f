"""The validity checklist of a report."""

from ...analysis.on_target import TOLERANCE, miss
from ...config.lcf import LcfTest
from ...daq.record.model import Record
from ...results import CrackResult, LifeResult, SpecimenResult, StressResult
from ..text.document import Grid, facts

Checks = dict[str, bool | None]

_WORDS = {True: "met", False: "NOT MET", None: "not checked"}

MODULUS_AGREES = "The measured modulus agrees with the stated one"
CRACKED = "The criterion was met by a crack, not by softening"
PEAKS_ON_TARGET = "The measured peaks are within 2 % of their target"
REACHED_ITS_END = "The test reached its end"
NO_RESTART = "It ran without a restart"

_CRACK_RULES = {
    "growth": "The crack grew between all points",
    "geometry": "The crack stayed within the range of the K formula",
    "ligament": "The ligament stayed elastic at all points",
    "faces": "The two faces agree within a quarter of the thickness",
    "symmetry": "The two tips agree within 2.5 % of the width",
    "precrack": "All points lie beyond the shortest pre-crack",
    "precrack_load": "The pre-crack ended no higher than the first K_max",
    "shedding": "The load was shed no faster than E647 allows",
    "start_rate": "Shedding began below 1e-8 m/cycle",
}


def strain_checks(record: Record, result: LifeResult) -> Checks:
    test, loop = LcfTest.among(record.test), result.typical_loop
    refused = result.stop is not None and result.stop.cause == "modulus"
    measured = any(event.kind == "modulus" for event in record.events)
    reached = None
    if (
        test
        and (asked := test.stages[0]).high > asked.low
        and loop
        and loop.strain_range
        and result.mean_strain is not None
    ):
        valley, peak = (result.mean_strain + side * loop.strain_range / 2 for side in (-1, 1))
        reached = bool(miss(valley, peak, (asked.low, asked.high)) <= TOLERANCE)
    return {
        MODULUS_AGREES: measured or (False if refused else None),
        PEAKS_ON_TARGET: reached,
        CRACKED: not result.warns("softening") if result.outcome == "failed" else None,
    }


def stress_checks(record: Record, result: StressResult) -> Checks:
    aimed = result.loading and record.test
    return {PEAKS_ON_TARGET: not result.warns("off-target")} if aimed else {}


def growth_checks(record: Record, result: CrackResult) -> Checks:
    return {_CRACK_RULES.get(rule, f"No point is flagged {rule}"): met for rule, met in result.checks.items()}


def threshold_checks(record: Record, result: CrackResult) -> Checks:
    enough = not result.warns("few-threshold-points")
    return growth_checks(record, result) | {"Five or more rates define the threshold": enough}


def all_checks(record: Record, result: SpecimenResult, own: Checks) -> Checks:
    """`own` are the method's checks."""
    checks = own | {REACHED_ITS_END: result.outcome not in ("interrupted", "running")}
    if not record.imported:
        checks[NO_RESTART] = not any(event.kind == "resume" for event in record.events)
    checks["The record is whole"] = not record.notices
    return checks


def checklist(checks: Checks) -> Grid:
    return Grid(["check", "result"], [[name, _WORDS[value]] for name, value in checks.items()])


def checklist_in_brief(checks: Checks) -> Grid:
    """For a report, whose deviations give the requirements that are not met."""
    verdicts = list(checks.values())
    tally = ", ".join(
        f"{verdicts.count(key)} {word.lower()}" for key, word in _WORDS.items() if key in verdicts
    )
    unchecked = "; ".join(f'"{claim}"' for claim, met in checks.items() if met is None)
    return facts(("requirements", tally), ("not checked", unchecked))
