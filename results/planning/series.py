"""A campaign's tests at any level, and the specimens that it has begun."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analysis.cycles.rainflow import Counted
from ...config.campaign import Campaign
from ...config.testfile import Test, parse_test
from ...daq.importers.records.spectrum import with_spectrum
from ..specimens.common import SpecimenResult


@dataclass(frozen=True)
class Begun:
    """A specimen that has a record."""

    level: float
    test: Test
    """As it is in force, with any change that was made on the way."""
    result: SpecimenResult
    ended: bool

    @property
    def cycles(self) -> int:
        return (self.ended and self.result.cycles_to_failure) or self.result.last_cycle

    @property
    def ran_out(self) -> bool:
        return self.result.outcome == "run-out"


class Tests:
    def __init__(self, campaign: Campaign) -> None:
        self.campaign = campaign
        text = campaign.test_text(1, campaign.levels[0])
        self.first = with_spectrum(parse_test(text), campaign.folder, "specimen 1", text)

    def at(self, level: float) -> Test:
        """Unchecked, since a search may ask for a level that could not be run, and without its spectrum."""
        loading = self.first.loading.model_copy(update={self.campaign.key: level})
        return self.first.model_copy(update={"loading": loading}).with_spectrum(None)

    def checked(self, level: float) -> Test:
        """As the campaign would run it, or its refusal."""
        test = parse_test(self.campaign.test_text(1, level), f"at {self.campaign.level_text(level)}")
        points = self.first.points
        return test.with_spectrum(None if points is None else points * level / self.campaign.levels[0])

    @cached_property
    def _pass(self) -> Counted | None:
        return programme.counted() if (programme := self.first.programme) else None

    def cycles_at(self, level: float) -> Counted:
        """The one cycle of the channel in control, or the rainflow cycles of a pass through the spectrum."""
        if self._pass is not None:
            return self._pass.scaled(level / self.campaign.levels[0])
        low, high = self.at(level).extremes
        return Counted(np.array([low]), np.array([high]), np.ones(1))
