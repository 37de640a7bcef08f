"""Results in words and tables."""

from ..display import NOTHING, Units, count, figure
from ..document import Block, Grid, Heading, facts, warnings
from .options import Result

METHODS = {
    "lcf": "strain-controlled",
    "sn": "load-controlled",
    "growth": "crack growth",
    "threshold": "threshold",
}


def title(result: Result) -> str:
    return f"{result['specimen']}{' (simulated)' if result['simulated'] else ''}"


def _life_facts(result: Result, units: Units) -> list[tuple[str, str | None]]:
    loop = result["half_life"] or result["mid_test"]
    if not loop:
        return []
    change, energy = result["hardening"], loop["loop_energy_MJ_per_m3"]
    return [
        ("half-life cycle" if result["half_life"] else "mid-test cycle", count(loop["cycle"])),
        ("stress range", units.text(loop["stress_range_MPa"], "stress")),
        ("highest stress", units.text(loop["stress_max_MPa"], "stress")),
        ("lowest stress", units.text(loop["stress_min_MPa"], "stress")),
        ("strain range", units.text(loop["strain_range"], "strain")),
        ("elastic strain range", units.text(loop["elastic_strain_range"], "strain")),
        ("plastic strain range", units.text(loop["plastic_strain_range"], "strain")),
        ("loop width at zero stress", units.text(loop["loop_width"], "strain")),
        ("loop energy", energy and f"{figure(energy)} MJ/m³"),
        ("cyclic response", change and f"{result['behaviour']} ({100 * change:+.1f} % from the first cycle)"),
    ]


def result_facts(result: Result, units: Units) -> Grid:
    stop = result["stop"] or {}
    return facts(
        ("method", METHODS[result["method"]]),
        ("outcome", result["outcome"]),
        ("criterion", result["criterion"]),
        ("cycles to failure", count(result["cycles_to_failure"])),
        ("last cycle", count(result["last_cycle"])),
        *_life_facts(result, units),
        ("stopped", stop.get("message")),
        ("frame", stop.get("frame")),
    )


def describe(result: Result, units: Units) -> list[Block]:
    return [Heading(title(result)), result_facts(result, units), *warnings(result)]


def series_grids(results: list[Result], units: Units) -> list[Block]:
    """One table a kind of test, with a row for each specimen."""
    rows = []
    for result in results:
        loop = result["half_life"] or result["mid_test"] or {}
        strains = [
            units.number(loop.get(f"{part}strain_range"), "strain") for part in ("", "elastic_", "plastic_")
        ]
        lives = [count(result["cycles_to_failure"]), count(result["last_cycle"])]
        stress = units.number(loop.get("stress_range_MPa"), "stress")
        rows.append(
            [title(result), result["outcome"], *lives, stress, *strains, result["behaviour"] or NOTHING]
        )
    header = ["specimen", "outcome", "N_f", "last cycle", units.label("Δσ", "stress")]
    return [Grid([*header, "Δε (%)", "Δε_e (%)", "Δε_p (%)", "response"], rows)]


def describe_all(results: list[Result], units: Units) -> list[Block]:
    if len(results) == 1:
        return describe(results[0], units)
    notes = [block for result in results for block in warnings(result, f"{result['specimen']}: ")]
    return [*series_grids(results, units), *notes]
