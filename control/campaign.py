"""Choosing the next specimen's level from the results so far."""

from collections.abc import Sequence

from ..config.campaign import Campaign


def next_level(campaign: Campaign, done: Sequence[tuple[float, str]]) -> float | None:
    """`done` is each finished specimen's level and outcome. None once the campaign is over."""
    if len(done) >= campaign.specimens:
        return None
    if campaign.kind == "levels" or not done:
        return campaign.levels[len(done)]
    level, outcome = done[-1]
    if outcome == "run-out":
        return level + campaign.step if campaign.kind == "staircase" else None
    return level - campaign.step if level - campaign.step > 1e-6 * level else None
