"""A channel is outside the limits of the test or of the rig."""

from ....config.quoting import quoting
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
                unit = quoting(name, limit=low if reading < low else high)
                limits = f"{unit.number(low)} to {unit.text(high)}"
                raise Trip(
                    "limit", f"The {name} reached {unit.text(reading)}, outside its limits of {limits}."
                )
