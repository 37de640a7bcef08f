"""Checks of a result against the cycles that ran while nobody watched."""

import numpy as np

from ...daq.record.model import COUNTED_TO, Record
from ..specimens.common import Reduced, SpecimenResult
from .audit import Failure, Rule, Verdict

NEGLIGIBLE = 0.01
"""Of the life. Two specimens of one batch differ by far more."""
JUST_AFTER = 10
"""Cycles. A failure that is found in the soft start after a restart may have come before it."""


def _life_was_seen(reduced: Reduced[SpecimenResult]) -> Verdict:
    life, record = reduced.result.cycles_to_failure, reduced.job.record
    lapses = [event for event in record.events if event.data.get("code") == "unseen-cycles"]
    if not life or not lapses:
        return None
    uncounted = [event.data["most"] for event in lapses if COUNTED_TO not in event.data]
    if None in uncounted:
        return Failure("An unknown number of cycles ran unseen, so the life may be too short.")
    if sum(uncounted) > NEGLIGIBLE * life:
        return Failure(f"Up to {sum(uncounted):,} cycles ran uncounted, so the life may be too short.")
    for cycles in record.unseen:
        if cycles[0] - 1 <= life <= cycles[-1] + JUST_AFTER and len(cycles) > NEGLIGIBLE * life:
            return Failure(
                f"It may have failed in any of the cycles {cycles[0]:,} to {cycles[-1]:,}, which ran unseen."
            )
    return True


def _had_settled(record: Record, cycle: int) -> bool:
    """Whether the last cycle that was seen before this one was on target."""
    earlier = int(np.searchsorted(record.cycles.get("cycle", []), cycle))
    return earlier > 0 and not record.cycles["settling"][earlier - 1]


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
    return True


RULES = [
    Rule("life-was-seen", "Cycles that ran unseen leave the life within 1 %.", _life_was_seen),
    Rule("level-was-seen", "Cycles that ran unseen were at the level of the test.", _level_was_seen),
]
