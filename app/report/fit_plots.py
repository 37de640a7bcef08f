"""A fit's plots. Each kind of fit registers its own, by the class of its result."""

from functools import singledispatch

from ...results import Fit
from ..text.units import Units
from .figures import Plot


@singledispatch
def plots_of_fit(fit: Fit, units: Units) -> list[Plot]:
    raise NotImplementedError(f"Nothing draws a {type(fit).__name__}.")
