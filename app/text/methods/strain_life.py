"""The method `lcf` in words."""

from ....config.lcf import LcfTest
from ....results import LifeResult
from ..document import Facts
from ..units import NOTHING, Units, count, duration, figure, with_unit


def plan(test: LcfTest, units: Units) -> Facts:
    loading, area = test.loading, test.specimen.area
    if test.procedure.written:
        under_load = f"; in load control, {test.rule_under_load}" * bool(test.changes_mode)
        return [
            ("stop", f"{test.stop.rule}{under_load}; or fracture"),
            ("run-out", f"{count(test.stop.max_cycles)} cycles"),
        ]
    if test.varies or not (loading.span and loading.hertz and test.specimen.modulus):
        return [("stop", str(test.stop.rule))]
    holds = f"{duration(loading.hold_at_max)} at the peak, {duration(loading.hold_at_min)} at the valley"
    switch = (
        f"from cycle {count(loading.switch_to_load_at)} at {figure(loading.load_frequency)} Hz, "
        "if stable and nearly elastic"
        if loading.switch_to_load_at
        else None
    )
    period = 1 / loading.hertz + loading.hold_at_max + loading.hold_at_min
    check = f"{units.text(test.check_stress, 'stress')} ({units.text(test.check_stress * area, 'load')})"
    return [
        ("modulus check", f"at {check}, within {units.text(test.modulus_check.tolerance, 'fraction')}"),
        ("strain", f"{units.between(loading.peaks, 'strain')}, {loading.waveform}, R = {loading.ratio:g}"),
        ("rate", f"{figure(200 * loading.span * loading.hertz)} %/s, {figure(loading.hertz)} Hz"),
        ("holds", holds if loading.hold_at_max or loading.hold_at_min else None),
        ("load control", switch),
        ("stop", f"{test.stop.rule}; or fracture"),
        ("run-out", f"{count(test.stop.max_cycles)} cycles ({duration(test.stop.max_cycles * period)})"),
    ]


def control_facts(result: LifeResult) -> Facts:
    words = f"{result.control}-controlled" if result.control else "cyclic, under an unknown control"
    found = None if result.stop else f"{result.control or 'not known'}: {result.control_reason}"
    return [("method", words + ", of varying amplitude" * result.variable_amplitude), ("control", found)]


def facts(result: LifeResult, units: Units) -> Facts:
    loop = result.typical_loop
    if not loop:
        return []
    change, energy = result.hardening, loop.loop_energy_MJ_per_m3
    return [
        ("half-life cycle" if result.half_life else "mid-test cycle", count(loop.cycle)),
        ("in load control from", count(result.switched_to_load_at)),
        ("stress range", units.text(loop.stress_range_MPa, "stress")),
        ("highest stress", units.text(loop.stress_max_MPa, "stress")),
        ("after the tensile hold", units.text(loop.relaxed_stress_MPa, "stress")),
        ("lowest stress", units.text(loop.stress_min_MPa, "stress")),
        ("strain range", units.text(loop.strain_range, "strain")),
        ("elastic strain range", units.text(loop.elastic_strain_range, "strain")),
        ("plastic strain range", units.text(loop.plastic_strain_range, "strain")),
        ("loop width at zero stress", units.text(loop.loop_width, "strain")),
        ("loop energy", with_unit(energy or None, "MJ/m³")),
        (
            "cyclic response",
            f"{result.behaviour} ({100 * change:+.1f} % from the first cycle)" if change else None,
        ),
    ]


def row(result: LifeResult, units: Units) -> dict[str, str]:
    loop = result.typical_loop
    return {
        "N_f": count(result.cycles_to_failure),
        units.label("Δσ", "stress"): units.number(loop and loop.stress_range_MPa, "stress"),
        "Δε (%)": units.number(loop and loop.strain_range, "strain"),
        "Δε_e (%)": units.number(loop and loop.elastic_strain_range, "strain"),
        "Δε_p (%)": units.number(loop and loop.plastic_strain_range, "strain"),
        "response": result.behaviour or NOTHING,
    }
