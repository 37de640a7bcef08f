"""The method `sn` in words."""

from ....config.sn import SnTest
from ....results import StressResult
from ..document import Facts
from ..units import Units, count, duration, figure


def plan(test: SnTest, units: Units) -> Facts:
    (low, high), area, stop, first = test.extremes, test.specimen.area, test.stop, test.initiation
    if not test.hertz or high == low:
        return []
    stops = [
        "fracture",
        stop.rule and str(stop.rule),
        stop.crack_length and f"a crack of {units.text(stop.crack_length, 'length')}",
    ]
    looks = f"; or {units.text(first.crack_length, 'length')} seen, looking every {count(first.inspect_every)} cycles"
    level: Facts = [
        (
            "load",
            f"{units.between((low, high), 'load')}, {test.loading.waveform}, R = {test.loading.ratio:g}",
        ),
        ("nominal stress", units.between((low / area, high / area), "stress")),
        ("frequency", f"{figure(test.hertz)} Hz"),
    ]
    return [
        *(level if test.procedure.source == "level" else []),
        (
            "initiation",
            f"stiffness down {units.text(first.stiffness_drop, 'fraction')}"
            + looks * bool(first.inspect_every),
        ),
        ("stops", "; ".join(filter(None, stops))),
        ("run-out", f"{count(stop.max_cycles)} cycles ({duration(stop.max_cycles / test.hertz)})"),
    ]


def facts(result: StressResult, units: Units) -> Facts:
    loading, first = result.loading, result.cycles_to_initiation
    return [
        ("cycles to initiation", f"{count(first)}, by {result.initiation_by}" if first else None),
        ("stress range", units.text(loading and loading.stress_range_MPa, "stress")),
        (
            "load range",
            None
            if loading and loading.stress_range_MPa
            else units.text(loading and loading.load_range_N, "load"),
        ),
        ("load ratio", figure(loading and loading.ratio, 2)),
        ("measured stress range", units.text(loading and loading.measured_stress_range_MPa, "stress")),
        ("highest stress", units.text(loading and loading.stress_max_MPa, "stress")),
        ("hot-spot stress range", units.text(loading and loading.hot_spot_range_MPa, "stress")),
    ]


def row(result: StressResult, units: Units) -> dict[str, str]:
    loading = result.loading
    return {
        "N_f": count(result.cycles_to_failure),
        "initiation": count(result.cycles_to_initiation),
        units.label("Δσ", "stress"): units.number(loading and loading.stress_range_MPa, "stress"),
        units.label("σ_max", "stress"): units.number(loading and loading.stress_max_MPa, "stress"),
    }
