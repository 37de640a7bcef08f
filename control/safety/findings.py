"""All the causes of one stop, and what they add up to: what is still trusted, and how the test has ended."""

from dataclasses import replace

from ...analysis.failure.evidence import LOAD_LOST, Verdict
from ..script import Ending
from .causes import Halt, Lost, cause_of, lost_by

_SUSPECTS = {
    "fracture": "a broken specimen",
    "dead-channel": "a dead load channel",
    "not-following": "lost pressure",
    "slip": "an extensometer that has slipped",
}


def _as_ending(verdict: Verdict) -> Ending:
    if verdict.cause == "fracture":
        ending = Ending("failed", "fracture", f"The specimen broke: {verdict.reason}.")
    elif verdict.cause == "dead-channel":
        ending = Ending(
            "interrupted", verdict.cause, f"The load channel is dead: {verdict.reason}.", True, "load"
        )
    else:
        suspects = " or ".join(_SUSPECTS[cause] for cause in verdict.suspected)
        message = f"The signals do not show what happened: {verdict.reason}. "
        message += f"It may be {suspects}. Examine the specimen."
        ending = Ending("interrupted", verdict.cause, message, True, "load", verdict.suspected)
    return replace(ending, lost_in=verdict.cycle)


def _broke_later(first: Ending, fracture: Ending) -> Ending:
    """A life that a rule has already found stands. Otherwise the break is the life."""
    if first.outcome != "interrupted":
        return first
    return replace(fracture, message=f"{first.message} {fracture.message}", fault=first.fault)


class Findings:
    def __init__(self) -> None:
        self.heard: list[Ending] = []
        self.halt, self.lost = Halt.FINISH, Lost.NOTHING
        self.parted = False
        self.position_in_doubt = False
        """It is still fit to be controlled, but its standing still confirms no rest."""
        self.ending: Ending | None = None
        """None for as long as the stop is only a pause."""
        self.besides: list[Ending] = []
        """What else went wrong, and is not explained by the ending."""
        self.unjudged: list[Ending] = []

    @property
    def symptom(self) -> str:
        """What judging starts from. A lost load comes first, since it has to be explained."""
        signs = [sign.cause for sign in self.unjudged]
        return LOAD_LOST if LOAD_LOST in signs else next(iter(signs), "")

    def is_new(self, ending: Ending) -> bool:
        """A limit is reported once for each channel, and anything else for as long as it lasts."""
        if self.parted and ending.cause == LOAD_LOST:
            return False
        same = (each for each in self.heard if (each.cause, each.channel) == (ending.cause, ending.channel))
        return all(ending.cause in ("limit", "furnace") and each.message != ending.message for each in same)

    def add(self, ending: Ending) -> None:
        cause = cause_of(ending)
        self.heard.append(ending)
        self.halt, self.lost = max(self.halt, cause.halt), self.lost | lost_by(ending)
        self.parted |= ending.cause == "fracture"
        if cause.judged and not self.parted:
            self.unjudged.append(ending)
        if cause.ends:
            self._account_for(ending)

    def _account_for(self, later: Ending) -> None:
        first, cause = self.ending, cause_of(later)
        if first is None or (first.fault and cause_of(first).symptom and cause.explains):
            self.ending = later
        elif later.cause == "fracture":
            self.ending = _broke_later(first, later)
            self.besides += [later] if self.ending is first else []
        elif later.fault and not (self.parted and cause.judged and not cause.explains):
            self.besides.append(later)
            if first.outcome == "interrupted" and not first.suspected:
                self.ending = replace(first, suspected=later.suspected)

    def judged(self, verdict: Verdict) -> None:
        """A verdict with a reason takes the place of the signs that led to it."""
        signs, self.unjudged = self.unjudged, []
        self.position_in_doubt |= verdict.unwitnessed
        if not verdict.reason:
            if self.ending and self.ending.outcome == "interrupted" and Lost.SPECIMEN in self.lost:
                self.ending = replace(self.ending, suspected=self.ending.suspected or ("fracture",))
            return
        found = _as_ending(verdict)
        # The controller has a fault of its own unless the specimen broke.
        explained = [sign for sign in signs if found.cause == "fracture" or not cause_of(sign).explains]
        if (
            found.cause != "fracture"
        ):  # so may another channel, which has to be mended before the test goes on
            others = (sign for sign in explained if sign.channel not in (None, "load"))
            found = replace(found, message=" ".join([*(sign.message for sign in others), found.message]))
        self.besides = [each for each in self.besides if each not in explained]
        if self.ending and any(self.ending.message == sign.message for sign in explained):
            self.ending = None
        if found.cause == "fracture" and all(each.cause != "saturated" for each in self.heard):
            self.lost &= ~Lost.LOAD  # it read nothing because there was nothing to read
        self.add(found)
        self.unjudged = []
