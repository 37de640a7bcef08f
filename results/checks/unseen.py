"""Checks of a result against the cycles that ran while nobody watched."""

from ...daq.record.model import COUNTED_TO
from ..specimens.common import Reduced, SpecimenResult
from .audit import Failure, Rule, Verdict

NEGLIGIBLE = 0.01
"""Of the life. Two specimens of one batch differ by far more."""
JUST_AFTER = 10
"""Cycles. A failure that is found in the soft start after a restart may have come before it."""


def _life_was_seen(reduced: Reduced[SpecimenResult]) -> Verdict:
    life, events = reduced.result.cycles_to_failure, reduced.job.record.events
    lapses = [event for event in events if event.data.get("code") == "unseen-cycles"]
    if not life or not lapses:
        return None
    uncounted = [event.data["most"] for event in lapses if COUNTED_TO not in event.data]
    if None in uncounted:
        return Failure("An unknown number of cycles ran unseen, so the life may be too short.")
    if sum(uncounted) > NEGLIGIBLE * life:
        return Failure(f"Up to {sum(uncounted):,} cycles ran uncounted, so the life may be too short.")
    for event in (event for event in lapses if COUNTED_TO in event.data):
        last, cycles = event.data[COUNTED_TO], event.data["cycles"]
        if last - cycles <= life <= last + JUST_AFTER and cycles > NEGLIGIBLE * life:
            return Failure(
                f"It may have failed in any of the cycles {last - cycles + 1:,} to {last:,}, which ran unseen."
            )
    return True


RULES = [Rule("life-was-seen", "Cycles that ran unseen leave the life within 1 %.", _life_was_seen)]
