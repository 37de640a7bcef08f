"""Saving a decision for the folder."""

from dataclasses import dataclass

from ...results.options import Topic
from ...results.study import decisions
from ...results.study.folder_file import Decision
from .folder import Folder
from .study import Stale


@dataclass(frozen=True)
class Decide:
    topic: Topic
    options: dict[str, str]
    """Empty to go back to the default."""
    reason: str | None = None
    """None keeps the one that was given before."""
    was: dict[str, str] | None = None
    """The options that the page took for the saved ones."""


def decide(folder: Folder, asked: Decide) -> None:
    def check(earlier: Decision | None) -> None:
        if asked.was is not None and (earlier.options if earlier else {}) not in (asked.was, asked.options):
            raise Stale(
                f"The {asked.topic.replace('_', ' ')} has been changed elsewhere, so nothing was saved."
            )

    decisions.decide(folder.root, asked.topic, asked.options, asked.reason, check)
