"""SE(B), ESE(T) and a user's own geometry; potential drop that drifts."""

import numpy as np
import pytest
from beachmark.analysis.cracks.geometry import Bend, Custom, Edge
from beachmark.sim.cracked import bend_compliance, edge_compliance
from support import FAST_GROWTH, Rehearsed, cli, settings, simulate

BEND = {"specimen__shape": "bend", "specimen__span": "200 mm", "loading__max_load": "9 kN", "limits": None}
LAW = {"C": 1e-11, "m": 3.0}
DRIFT = {"thermal": "5 %", "current": "2 %"}


@pytest.mark.parametrize(
    ("geometry", "factors", "span"),
    [(Bend(1, 1), (1.5212, 2.6625, 5.8504), 4), (Edge(1, 1), (3.5611, 6.9338, 16.625), 1)],
)
def test_the_check_values_and_the_compliance(geometry, factors, span):
    alphas = np.array([0.3, 0.5, 0.7])
    assert geometry.factor(alphas) / span == pytest.approx(factors, rel=5e-5)
    independent = [bend_compliance(a) if span == 4 else edge_compliance(geometry, a) for a in alphas]
    assert geometry.mouth_compliance(alphas) == pytest.approx(independent, rel=0.02)


def test_a_table_of_the_factor_gives_the_formula():
    alphas = np.linspace(0.2, 0.8, 13)
    table = Custom(50, 10, list(zip(alphas, Edge(50, 10).factor(alphas), strict=True)))
    assert table.intensity(1000, np.array([12.3, 31.1])) == pytest.approx(
        Edge(50, 10).intensity(1000, np.array([12.3, 31.1])), rel=0.001
    )


@pytest.mark.parametrize(
    "changes",
    [
        BEND,
        {"specimen__shape": "edge", "loading__max_load": "14 kN"},
        {
            "specimen__shape": "custom",
            "specimen__geometry_polynomial": [2, 10],
            "specimen__geometry_range": [0.1, 0.7],
            "crack": {"gauge": "potential"},
        },
    ],
)
@pytest.mark.slow
def test_the_hidden_law_comes_back(tmp_path, changes):
    result = simulate(tmp_path, "plate", simulation__growth=LAW, stop__crack_length="26 mm", **changes)
    fit = cli("fit", "paris", result["file"], "--json").json
    assert fit["m"] == pytest.approx(3, rel=0.02)
    assert fit["C"] * 20 ** fit["m"] == pytest.approx(1e-11 * 20**3, rel=0.05)
    assert ("on its rollers" in result["stop"]["frame"]) == (changes is BEND)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["instron", "analog"])
def test_a_bend_specimen_stays_in_compression(tmp_path, kind):
    run = Rehearsed(settings(tmp_path, "growth", stop__max_cycles=150, **FAST_GROWTH | BEND), kind)
    loads = run.listen()
    assert run.run().result()["outcome"] == "run-out"
    loads = np.concatenate(loads)
    assert (loads.min(), loads[np.argmin(loads) :].max()) == pytest.approx((-9000, -180), abs=60)


@pytest.mark.parametrize("corrected", [True, False])
def test_drift_cancels_only_with_reversal_and_reference(tmp_path, corrected):
    drift = DRIFT | {"cycles": 1_000_000, "reversal": corrected, "reference": corrected}
    result = simulate(tmp_path, "shed", crack={"gauge": "potential"}, simulation__potential_drift=drift)
    assert (result["threshold_MPa_sqrt_m"] == pytest.approx(6.8225, rel=0.02)) == corrected


@pytest.mark.slow
def test_reversal_on_the_wire_ends_with_the_current_off(tmp_path):
    changes = FAST_GROWTH | {
        "crack": {"gauge": "potential"},
        "simulation__potential_drift": DRIFT | {"cycles": 300},
    }
    test = settings(
        tmp_path,
        "growth",
        **changes | {"simulation__growth": {"C": 1e-12, "m": 2.62}, "stop__max_cycles": 300},
    )
    run = Rehearsed(test, "analog").run()
    assert run.result()["final_crack_length_mm"] == pytest.approx(10, abs=0.05)
    assert not run.emulator.source.on
