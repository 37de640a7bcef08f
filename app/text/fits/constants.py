"""A fit's constants in words. Each kind of fit registers its own, by the class of its result."""

from functools import singledispatch

from ....results import Fit
from ..document import Block
from ..units import Units


@singledispatch
def describe_constants(fit: Fit, units: Units) -> list[Block]:
    """Equations, and one table of constants."""
    raise NotImplementedError(f"Nothing describes a {type(fit).__name__}.")
