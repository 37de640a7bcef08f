"""Each method's words."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..document import Block, Facts
from ..units import Units
from . import crack, strain_life, stress_life, tension


@dataclass(frozen=True)
class Words:
    name: str
    plan: Callable[[Any, Units], Facts]
    """From its test file: what an operator checks before starting."""
    facts: Callable[[Any, Units], Facts]
    """From its result, like the rest."""
    row: Callable[[Any, Units], dict[str, str]]
    """Its line in the table of a series."""
    heading: Callable[[Any], Facts] | None = None
    """In place of the name, where the data had to show what the test was."""
    details: Callable[[Any, Units], list[Block]] = lambda result, units: []
    """What follows when one specimen is shown alone."""


METHODS = {
    "lcf": Words(
        "strain-controlled",
        strain_life.plan,
        strain_life.facts,
        strain_life.row,
        strain_life.control_facts,
    ),
    "sn": Words(
        "load-controlled",
        stress_life.plan,
        stress_life.facts,
        stress_life.row,
        strain_life.control_facts,
    ),
    "growth": Words("crack growth", crack.plan, crack.facts, crack.row, details=crack.rate_grid),
    "threshold": Words("threshold", crack.plan, crack.facts, crack.row, details=crack.rate_grid),
    "tensile": Words("tension", tension.plan, tension.facts, tension.row),
}
