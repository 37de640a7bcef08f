"""The rules of ASTM E647 that concern a crack test as a whole."""

import numpy as np

from ...analysis.base import Notice, Table, length, take
from ...analysis.cracks.measured_growth import RULES, Growth
from ...config.growth import STEEPEST_GRADIENT, CrackTest

FASTEST_START = 1e-8
"""In m/cycle. E647 advises against shedding from a faster rate."""
LOAD_ACCURACY = 0.02
"""E647's tolerance on the load. Two K within it are equal."""
SHED = 0.1
"""ΔK has been shed on purpose if it falls by more than this, which no scatter explains."""
GRADIENT_ALLOWANCE = 0.15
"""A gradient fitted to a few millimetres of readings is uncertain by about this share."""
CONSTANT_PEAK = 0.05
"""K_max within this share was held on purpose, and then no overload retards the crack."""


def e647_checks(
    test: CrackTest, history: Table, growth: Growth, notices: list[Notice]
) -> dict[str, bool | None]:
    """Each rule: True if met, False if broken somewhere, None if it could not be checked."""
    checks: dict[str, bool | None] = {
        rule: None for rule in RULES if rule not in ("closed", "source", "symmetry", "retarded")
    }
    checks |= {
        rule: not flags.any() for rule, flags in growth.broken.items() if len(flags) and rule != "retarded"
    }
    if not test.specimen.yield_strength:
        notices.append(Notice("not-checked", "The ligament rule is not checked: it needs a yield_strength."))
    checks["precrack_load"] = None
    before = np.flatnonzero(history.get("precrack", np.zeros(0)))
    if len(before) and before[-1] + 1 < length(history):
        pair = take(history, before[-1] + np.arange(2))
        # A reading under a spectrum has the mean peak of its cycles, and the pre-crack leads to the highest.
        loads = [
            pair["load_max"][0],
            test.first_loads(test.start_length)[1] if test.spectrum_steps else pair["load_max"][1],
        ]
        last, first = test.specimen.geometry.intensity(np.array(loads), pair["length"])
        checks["precrack_load"] = bool(last <= (1 + LOAD_ACCURACY) * first)
        if not checks["precrack_load"]:
            notices.append(Notice("precrack", "The pre-crack ended above the test's first K_max."))
    points = take(growth.points, growth.valid)
    peak = int(np.argmax(points["delta_k"])) if length(points) else 0
    falling = take(points, slice(peak, None))
    # Blocks lower ΔK too, but they seek no threshold.
    if (
        (test.sheds or not test.varies)
        and length(falling) > 3
        and falling["delta_k"][-1] < (1 - SHED) * falling["delta_k"][0]
    ):
        gradient = np.polyfit(falling["length"], np.log(falling["delta_k"]), 1)[0]
        constant_peak = np.ptp(falling["k_max"]) < CONSTANT_PEAK * falling["k_max"][0]
        if (
            gradient < (1 + GRADIENT_ALLOWANCE) * STEEPEST_GRADIENT
            and not constant_peak
            and not test.notices()
        ):
            message = f"ΔK fell by {gradient:.3f}/mm, which sheds faster than E647's -0.08/mm."
            notices.append(Notice("shedding-too-fast", message))
        checks["shedding"] = not any(notice.code == "shedding-too-fast" for notice in notices)
        start = float(np.median(falling["rate"][:3]))
        checks["start_rate"] = start <= FASTEST_START or bool(constant_peak)
        if not checks["start_rate"]:
            message = f"Shedding began at {start:.2g} m/cycle; E647 advises less than {FASTEST_START:g}."
            notices.append(Notice("start-rate", message))
    return checks
