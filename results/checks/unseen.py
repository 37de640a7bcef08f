"""Checks of a result against the cycles that ran while nobody watched, or that no stop rule judged."""

from ...daq.record.model import COUNTED_TO, Record
from ..specimens.common import Reduced, SpecimenResult
from .audit import Failure, Rule, Verdict

NEGLIGIBLE = 0.01
"""Of the life. Two specimens of one batch differ by far more."""
SOFT_START_FOLLOWS = ("resume", "rest", "switch")
"""The kinds of those events."""


def _last_judged(record: Record, before: int) -> int:
    """The last cycle before this one that the stop rules saw. They pass over a soft start and a stop."""
    cycles = record.cycles
    if "settling" not in cycles:
        return 0
    return int(cycles["cycle"][(cycles["cycle"] < before) & (cycles["settling"] == 0)].max(initial=0))


def _restarted(record: Record, after: int, before: int) -> bool:
    return any(event.kind in SOFT_START_FOLLOWS and after <= event.cycle < before for event in record.events)


def _may_have_failed_in(reduced: Reduced[SpecimenResult], life: int) -> range:
    """A failure that shows in the first cycle to be judged after a gap or a restart may have come before it."""
    record = reduced.job.record
    judged = _last_judged(record, life)
    gaps = [cycles for cycles in record.unseen if judged < cycles[-1] and cycles[0] - 1 <= life]
    # A break is seen in the samples, even those of a soft start.
    passed_over = judged and _restarted(record, judged, life) and reduced.job.cause != "fracture"
    if not (gaps or passed_over):
        return range(0)
    return range(judged + 1, max([life, *(cycles[-1] for cycles in gaps)]) + 1)


def _life_was_seen(reduced: Reduced[SpecimenResult]) -> Verdict:
    life, record = reduced.result.cycles_to_failure, reduced.job.record
    if not life:
        return None
    lapses = [event for event in record.events if event.data.get("code") == "unseen-cycles"]
    doubts = [event.data["most"] for event in lapses if COUNTED_TO not in event.data]
    uncounted = [most for most in doubts if most is not None]
    if None in doubts:
        return Failure("An unknown number of cycles ran unseen, so the life may be too short.")
    if sum(uncounted) > NEGLIGIBLE * life:
        return Failure(f"Up to {sum(uncounted):,} cycles ran uncounted, so the life may be too short.")
    cycles = _may_have_failed_in(reduced, life)
    if len(cycles) - 1 > NEGLIGIBLE * life:
        return Failure(
            f"It may have failed in any of the cycles {cycles[0]:,} to {cycles[-1]:,}, "
            "which ran unseen or in the soft start of a restart."
        )
    return True if lapses or cycles else None


def _run_out_was_seen(reduced: Reduced[SpecimenResult]) -> Verdict:
    """A controller goes on counting with a broken specimen."""
    result, record = reduced.result, reduced.job.record
    if result.outcome != "run-out" or not record.unseen or not record.test:
        return None
    judged = _last_judged(record, record.last_cycle + 1)
    wanted = min(getattr(record.test.stop, "max_cycles", None) or record.last_cycle, record.last_cycle)
    if result.examination or judged > record.unseen[-1][-1] or judged >= (1 - NEGLIGIBLE) * wanted:
        return True
    return Failure(
        f"Nothing shows that the specimen was whole after cycle {judged:,}, since it reached its run-out unseen. "
        "Examine it, and add what you find to the record."
    )


def _had_settled(record: Record, before: int) -> bool:
    """Whether the wave was on target when it was last seen before this cycle."""
    judged = _last_judged(record, before)
    return judged > 0 and not _restarted(record, judged, before)


def _level_was_seen(reduced: Reduced[SpecimenResult]) -> Verdict:
    """A controller that is left alone repeats its last command, even if that was a step of the soft start."""
    record = reduced.job.record
    if not record.unseen or not record.test:
        return None
    negligible = NEGLIGIBLE * (reduced.result.cycles_to_failure or record.last_cycle)
    early = sum(len(cycles) for cycles in record.unseen if not _had_settled(record, cycles[0]))
    if early > negligible:
        return Failure(
            f"{early:,} cycles ran unseen before the loading had reached its target. "
            "They are counted, but may have done far less damage."
        )
    unseen, programme = sum(map(len, record.unseen)), record.test.programme
    if programme and len(programme.stages) > 1 and unseen > negligible:
        return Failure(f"{unseen:,} cycles ran unseen, and may not have had the levels of their blocks.")
    if record.step_events and record.test.varies and unseen > negligible:
        return Failure(
            f"{unseen:,} cycles ran unseen, so a step may have lasted longer than it was meant to."
        )
    return True


RULES = [
    Rule("life-was-seen", "Cycles that ran unseen leave the life within 1 %.", _life_was_seen),
    Rule("run-out-was-seen", "The specimen was seen to be whole at its run-out.", _run_out_was_seen),
    Rule("level-was-seen", "Cycles that ran unseen were at the level of the test.", _level_was_seen),
]
