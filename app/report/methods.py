"""Each method's part of a report."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...analysis.base import length
from ...config.specimen import Specimen
from ...daq.record.model import Record
from ...results import CrackResult, LifeResult, ReduceOptions
from ...results.specimens.common import own_cycles, with_stresses
from ...results.specimens.crack import crack_history
from ...results.uncertainty import Budget, Certificates, crack_budgets, life_budgets, tension_budgets
from ..plots.cracks import length_plot, retardation_plots
from ..plots.loops import loop_plots
from ..plots.model import Plot
from ..plots.peaks import peak_plots
from ..plots.rates import pass_rate_plots, rate_plots
from ..plots.tension import tension_plots
from ..text.units import Units
from .checklist import Checks, growth_checks, strain_checks, stress_checks, threshold_checks


def _life_plots(record: Record, result: LifeResult, options: ReduceOptions, units: Units) -> list[Plot]:
    cycles = with_stresses(record, options)
    peaks = peak_plots(
        cycles if result.variable_amplitude else own_cycles(cycles), result, units, record.unseen
    )
    return loop_plots(record, result, units) + peaks


def _crack_plots(record: Record, result: CrackResult, options: ReduceOptions, units: Units) -> list[Plot]:
    history = crack_history(record, options) if options.lab.test or record.test else record.crack
    marks = {
        "overload": [(each.cycle, each.crack_length_mm) for each in result.overloads or ()],
        "marker band": [
            (band.first_cycle, band.crack_length_mm or 0.0) for band in result.marker_bands or ()
        ],
    }
    lengths = [length_plot(history, result.simulated, units, marks)] if length(history) else []
    return (
        lengths
        + rate_plots(result, units)
        + pass_rate_plots(result, units)
        + retardation_plots(result, units)
    )


@dataclass(frozen=True)
class SeriesFit:
    model: str
    fewest: int
    """Specimens."""


@dataclass(frozen=True)
class Reported:
    plots: Callable[[Record, Any, ReduceOptions, Units], list[Plot]]
    checks: Callable[[Record, Any], Checks]
    series: SeriesFit | None
    budgets: Callable[[Any, Specimen | None, Certificates], list[Budget]]
    standard: str | None = None
    """The one that its evaluation follows."""
    one_level: bool = False
    """Whether a test of constant amplitude keeps its peaks from the first cycle to the last."""
    expects_fit: bool = True
    """Whether the lack of that fit needs explaining."""
    rule: tuple[str, ...] = ()
    """The options of `reduce` that change its result, and that a folder can decide on."""


_PARIS = SeriesFit("paris", 1)
_CRACK_RULE = ("rate",)
METHODS = {
    "lcf": Reported(
        _life_plots,
        strain_checks,
        SeriesFit("strain-life", 2),
        life_budgets,
        "ASTM E606",
        one_level=True,
        rule=("criterion", "drop_to", "reference"),
    ),
    "sn": Reported(_life_plots, stress_checks, SeriesFit("sn", 2), life_budgets, "ASTM E466", one_level=True),
    "growth": Reported(_crack_plots, growth_checks, _PARIS, crack_budgets, "ASTM E647", rule=_CRACK_RULE),
    "threshold": Reported(
        _crack_plots,
        threshold_checks,
        _PARIS,
        crack_budgets,
        "ASTM E647",
        expects_fit=False,
        rule=_CRACK_RULE,
    ),
    "tensile": Reported(
        lambda record, result, options, units: tension_plots(result, units),
        lambda record, result: {},
        None,
        tension_budgets,
    ),
}
