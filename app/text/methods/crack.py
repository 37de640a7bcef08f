"""The methods `growth` and `threshold` in words."""

from ....analysis.cracks.geometry import delta_k
from ....config.growth import CrackTest
from ....results import CrackResult
from ....results.specimens.crack import CrackLoads, LoadCycle
from ..document import Block, Facts, Grid, Heading
from ..units import NOT_STATED, NOTHING, Units, count, figure

MOST_PRINTED_RATES = 40
"""Half a page, in two columns."""


def plan(test: CrackTest, units: Units) -> Facts:
    loading, shed, stop, start, k = (
        test.loading,
        test.shedding,
        test.stop,
        test.start_length,
        "stress intensity",
    )
    if not (start and test.hertz and test.first_loads(start)[1]):
        return [("peak load", units.text(loading.max_load, "load")), ("load ratio", figure(loading.ratio))]
    (low, high), geometry = test.first_loads(start), test.specimen.geometry
    schedule = (
        "constant ΔK"
        if test.controls_k
        else "as above"
        if test.procedure.source != "level"
        else "constant load"
    )
    if shed.gradient:
        schedule = f"ΔK changes by {shed.gradient:g} per mm"
    elif shed.step:
        schedule = f"down {units.text(shed.step, 'fraction')} every {units.text(shed.every, 'length')}"
    schedule += f", from {units.text(shed.start_at, 'length')}" if shed.start_at else ""
    schedule += f", at K_max = {units.text(loading.max_K, k)}" if loading.max_K else ""
    stages = ", ".join(units.number(high * f, "load") for f in test.precrack.factors) if test.precrack else ""
    stops = [
        f"crack length {units.text(test.end_length, 'length')}",
        test.stop_rate and f"rate down to {units.text(test.stop_rate, 'growth rate')}",
        stop.max_rate and f"rate up to {units.text(stop.max_rate, 'growth rate')}",
        stop.ligament and "the ligament rule",
        f"{count(stop.max_cycles)} cycles; arrest; fracture",
    ]
    return [
        ("notch length", units.text(test.specimen.notch_length, "length")),
        (
            "crack gauge",
            test.crack.gauge
            + (f", {test.crack.position}" if test.crack.channel == "opening" and test.crack.position else ""),
        ),
        (
            "pre-crack",
            stages and f"to {units.text(start, 'length')}, with peaks of {stages} {units.name('load')}",
        ),
        (
            "first load",
            f"{units.between((low, high), 'load')}, {loading.waveform}, {figure(test.hertz)} Hz",
        ),
        ("first ΔK", f"{units.text(delta_k(geometry, high, low, start), k)}, R = {low / high:.3g}"),
        ("schedule", schedule),
        ("stops", "; ".join(filter(None, stops))),
    ]


def _cycle_cells(cycle: LoadCycle, units: Units) -> tuple[str, str, str]:
    ratio = None if cycle.ratio is None else round(cycle.ratio, 2)
    return units.number(cycle.load_max_N, "load"), units.number(cycle.load_range_N, "load"), figure(ratio)


def _load_cells(loads: CrackLoads | None, units: Units) -> dict[str, str]:
    """The peak, the range and the ratio. One that changed is given as "first to last"."""
    names = units.label("P_max", "load"), units.label("ΔP", "load"), "R"
    if not loads:
        return dict.fromkeys(names, NOTHING)
    firsts, lasts = _cycle_cells(loads.first, units), _cycle_cells(loads.last or loads.first, units)
    return {
        name: first if first == last else f"{first} to {last}"
        for name, first, last in zip(names, firsts, lasts, strict=True)
    }


def _cycle_words(cycle: LoadCycle, units: Units) -> str:
    peak, span, ratio = _cycle_cells(cycle, units)
    unit = units.name("load")
    parts = (peak, f"peak {peak} {unit}"), (span, f"range {span} {unit}"), (ratio, f"R = {ratio}")
    return ", ".join(words for cell, words in parts if cell != NOTHING)


def _load_facts(result: CrackResult, units: Units) -> Facts:
    if not (loads := result.loads):
        return [("load", NOT_STATED)]
    if loads.last:
        return [
            ("first load", _cycle_words(loads.first, units)),
            ("last load", _cycle_words(loads.last, units)),
        ]
    return [("extremes of the load" if loads.extremes else "load", _cycle_words(loads.first, units))]


def facts(result: CrackResult, units: Units) -> Facts:
    kind, rates, opening = "stress intensity", result.rates, result.opening_fraction
    return [
        *_load_facts(result, units),
        ("rates per pass", count(len(result.rates_per_pass or ()) or None)),
        ("final crack length", units.text(result.final_crack_length_mm, "length")),
        (
            "rates",
            f"{sum(rate.valid for rate in rates)} valid of {len(rates)}, {result.rate_method} method",
        ),
        ("threshold ΔK_th", units.text(result.threshold_MPa_sqrt_m, kind)),
        (
            "residual stress",
            {"delta-k": "ΔK is ΔK + K_res throughout", "ratio": "R_eff is used in fits"}.get(
                result.residual_treatment or ""
            ),
        ),
        ("by a curve instead", units.text(result.curved_threshold_MPa_sqrt_m, kind)),
        ("nominal threshold", units.text(result.nominal_threshold_MPa_sqrt_m, kind)),
        ("lowest ΔK with growth", units.text(result.lowest_delta_K_MPa_sqrt_m, kind)),
        ("K_max at fracture", units.text(result.fracture_K_MPa_sqrt_m, kind)),
        ("opening load", f"{100 * opening:.0f} % of the peak load" if opening else None),
    ]


def row(result: CrackResult, units: Units) -> dict[str, str]:
    kind = "stress intensity"
    return {
        **_load_cells(result.loads, units),
        "valid rates": f"{sum(rate.valid for rate in result.rates)} of {len(result.rates)}",
        units.label("final a", "length"): units.number(result.final_crack_length_mm, "length"),
        units.label("lowest ΔK", kind): units.number(result.lowest_delta_K_MPa_sqrt_m, kind),
        units.label("ΔK_th", kind): units.number(result.threshold_MPa_sqrt_m, kind),
    }


def rate_grid(result: CrackResult, units: Units) -> list[Block]:
    header = ["cycles", units.label("a", "length"), units.label("ΔK", "stress intensity"), "R"]
    rows = [
        [
            count(rate.cycles),
            units.number(rate.crack_length_mm, "length"),
            units.number(rate.delta_K_MPa_sqrt_m, "stress intensity"),
            figure(rate.ratio, 2),
            units.number(rate.rate_m_per_cycle, "growth rate", 3),
            ", ".join(rate.flags),
        ]
        for rate in result.rates
    ]
    return (
        [
            Heading("Rates"),
            Grid([*header, units.label("da/dN", "growth rate"), "invalid by"], rows, MOST_PRINTED_RATES),
        ]
        if rows
        else []
    )
