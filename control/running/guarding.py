"""What the guard and the supervisor have to know of a test, whichever process they run in."""

from ...analysis.base import InputError
from ...config.quoting import quoting
from ...config.rig import USABLE_RANGE
from ...config.specimen import SOFTEST, Limits
from ...config.testfile import Test
from ...daq.drivers.rig_machine import RigMachine
from ...daq.machine import Machine, MachineInfo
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
    if test.hertz and not test.open_ended:  # what a pull or a chosen step will reach is not known
        guard.watch.highest_load = max(map(abs, test.envelope()["load"]))
    if test.mode == "strain":
        guard.watch.least_rigidity = (test.specimen.modulus or SOFTEST) * test.specimen.area
    return guard


def require_possible(
    test: Test, machine: Machine, info: MachineInfo, rig_limits: Limits | None, guard: Guard
) -> None:
    """Refuse steps that have come since the start, if the machine cannot run them or the guard watch them."""
    if isinstance(machine, RigMachine):
        machine.check(test)
    if unwatched := sorted(test.channels & {"strain"} - guard.watch.ranges.keys()):
        raise InputError(f"The test does not measure the {unwatched[0]}, so no step can depend on it.")
    limits = limits_of(test, info, rig_limits)
    for step in test.procedure.steps if test.procedure.written else ():
        if not (ends := test.asked_by(step)):
            continue
        reach, unit = USABLE_RANGE * info.ranges[step.mode], quoting(step.mode)
        least, most = limits.get(step.mode, (-reach, reach))
        least, most = max(least, -reach), min(most, reach)
        if not least <= ends[0] <= ends[1] <= most:
            raise InputError(
                f'Step "{step.name}" needs a {step.mode} of {unit.number(ends[0], 4)} to {unit.text(ends[1], 4)}, but '
                f"the limits and the transducer allow only {unit.number(least)} to {unit.text(most)}."
            )
