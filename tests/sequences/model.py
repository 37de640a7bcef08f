"""What a person has typed, kept in the plainest way. It shares nothing with the product."""

from dataclasses import dataclass, field

import numpy as np

MACHINE = [("P-1", 48, 21), ("P-2", 40, 44), ("P-2", 34, 70), ("Q", 29, 131), ("P-5", 25, 190)]
"""Each specimen's name, its range of load in kN, and the cycle in which it broke."""
TYPED = [("T", 520, 15), ("T", 310, 108), ("U", 200, 420)]
"""The same, with a range of stress in MPa."""


@dataclass
class Specimen:
    name: str
    level: float
    life: int
    area: float | None = None
    """As it was last brought in. A typed row has none."""
    pasts: list[dict] = field(default_factory=lambda: [{}])
    """Its facts after each entry. To undo one is to drop the last."""

    @property
    def facts(self):
        return self.pasts[-1]

    def say(self, **changes):
        self.pasts.append({key: value for key, value in (self.facts | changes).items() if value is not None})

    @property
    def called(self):
        return self.facts.get("name", self.name)

    @property
    def stress(self):
        return 1000 * self.level / self.facts.get("area", self.area) if self.area else self.level

    @property
    def left_out(self):
        if "invalid" in self.facts and "left_out" not in self.facts:
            return "{} declared the test invalid: {}".format(*self.facts["invalid"])
        return self.facts.get("left_out") or (
            "it broke in the grip" if self.facts.get("in_the_grip") else None
        )

    @property
    def tags(self):
        return {key: self.facts[key] for key in ("heat", "temperature_C", "zone") if key in self.facts}


def line_through(specimens):
    """The slope and the intercept of log N on log S, or None if there are too few for a curve."""
    counted = [each for each in specimens if not each.left_out]
    if len(counted) < 3:
        return None
    return tuple(
        np.polyfit(np.log10([each.stress for each in counted]), np.log10([each.life for each in counted]), 1)
    )
