"""A channel is outside the limits of the test or of the rig."""

from ....daq.record.model import unit_in_words
from .trip import Trip
from .watch import Check, Excursion, Seen, Watch


class Limits(Check):
    """Each channel trips once, so that one which stays outside hides no other."""

    per_wave, takes_glances = False, True

    def __init__(self, watch: Watch) -> None:
        super().__init__(watch)
        self._excursions: dict[str, Excursion] = {}
        self._tripped: set[str] = set()

    def look(self, seen: Seen) -> None:
        for name, (low, high) in self.watch.limits.items():
            if name in seen.status.unplugged or name in self._tripped or name not in seen.raw:
                continue
            if name not in self._excursions:
                self._excursions[name] = Excursion(self.watch.ranges.get(name, high - low))
            if (reading := self._excursions[name].found(seen.raw[name], low, high)) is not None:
                self._tripped.add(name)
                unit = unit_in_words(name)
                message = (
                    f"The {name} reached {reading:.5g} {unit}, outside its limits of {low:.5g} to {high:.5g}."
                )
                raise Trip("limit", message)
