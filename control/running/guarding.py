"""What the guard and the supervisor have to know of a test, whichever process they run in."""

from ...config.specimen import SOFTEST, Limits
from ...config.testfile import Test
from ...daq.machine import MachineInfo
from ..safety.guard import Guard
from ..safety.unloading import Footing

STIFFEST = 4e5  # MPa, of tungsten. It keeps the unloading's steps small where no modulus is stated.


def footing_of(test: Test, info: MachineInfo) -> Footing:
    specimen, stiffness = test.specimen, {}
    if test.mode == "strain" and specimen.gauge_length:
        rigidity = (specimen.modulus or STIFFEST) * specimen.area
        stiffness = {"strain": rigidity, "position": rigidity / specimen.gauge_length}
    return Footing(info, test.rest_load, stiffness)


def limits_of(test: Test, info: MachineInfo, rig_limits: Limits | None) -> dict[str, tuple[float, float]]:
    """Each holds for a channel both with and without its zero, so that a zero never hides a real load."""
    zeros = info.zeros
    return {
        name: (low - min(zeros.get(name, 0), 0), high - max(zeros.get(name, 0), 0))
        for name, (low, high) in test.limits.within(rig_limits).items()
        if name in info.ranges
    }


def guard_of(test: Test, info: MachineInfo, rig_limits: Limits | None) -> Guard:
    guard = Guard(limits_of(test, info, rig_limits), info.ranges, test.needed_channels)
    if test.hertz:  # what a tension test will reach is not known
        guard.watch.highest_load = max(map(abs, test.envelope()["load"]))
    if test.mode == "strain":
        guard.watch.least_rigidity = (test.specimen.modulus or SOFTEST) * test.specimen.area
    return guard
