"""Under strain control, the strain has moved and the load, which reads nothing, has not."""

from ....analysis.failure.judging import NEVER_LOADED, RAIL
from ...script import latest
from .trip import LOADED, load_lost
from .watch import Check, Seen, Watch

OWED = 0.01
"""Of full scale: the load that the strain must have made. Less is within a load cell's zero error."""


class Unanswered(Check):
    """A load cell that was dead from the start never loses a load, and would confirm any unloading."""

    per_wave = False

    def __init__(self, watch: Watch) -> None:
        super().__init__(watch)
        self._answered: tuple[float, float] | None = None
        """The load and the strain when the load last changed."""

    def look(self, seen: Seen) -> None:
        watch, samples = self.watch, seen.block.samples
        if watch.mode != "strain":
            self._answered = None
            return
        load, strain, full = latest(samples["load"]), latest(samples["strain"]), watch.ranges["load"]
        if not self._answered or abs(load - self._answered[0]) > NEVER_LOADED * full:
            self._answered = load, strain
        owed = abs(strain - self._answered[1]) * watch.least_rigidity
        at_rest = watch.stopping and not seen.block.busy
        if (
            at_rest
            and abs(load) < LOADED * full
            and owed > OWED * full
            and abs(strain) < RAIL * watch.ranges["strain"]
        ):
            raise load_lost("The strain has changed, and the load shows nothing of it.")
