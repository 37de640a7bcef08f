"""The guard. It decides only that something is wrong, and which channel is in doubt. Judging comes later.

To add a check, write its file and enter it in `CHECKS`. docs/safety.md lists them for the user.
"""

from ....daq.machine import Command, Mode, Spectrum, Stop, Wave
from .adrift import Adrift
from .cut_off import CutOff
from .following import Following
from .limits import Limits
from .motion import Motion
from .no_tension import NoTension
from .parting import Parting
from .readings import Readings
from .running_on import RunningOn
from .slip import Slip
from .trip import Trip
from .turning_points import TurningPoints
from .unanswered import Unanswered
from .watch import Check, Seen, Watch

CHECKS: tuple[type[Check], ...] = (
    RunningOn,  # the load is gone, and the actuator is on its way out
    Parting,  # the same in a ramp or a hold, where there are no cycles to go by
    Readings,  # a channel is at the end of its range, or gives no readings
    CutOff,  # the position has fallen to zero at once
    Limits,  # a channel is outside its limits
    Motion,  # a channel, or the whole frame, stands still
    NoTension,  # a strained specimen carries no tension
    Slip,  # the extensometer has slipped
    Following,  # the peaks miss the command
    TurningPoints,  # the same under a spectrum
    Adrift,  # the actuator travels without load, though none was seen to vanish
    Unanswered,  # the load has never followed the strain
)
"""In the order in which they look at each block."""
OF_ANY_RIG: tuple[type[Check], ...] = (RunningOn, Parting, Readings, CutOff, Limits, Adrift)
"""Those that hold even on a rig that has yet to show that it follows a wave."""


class Guard:
    """Trips on the first evidence. No single sample or single cycle is evidence."""

    def __init__(
        self,
        limits: dict[str, tuple[float, float]],
        ranges: dict[str, float],
        used: set[str],
        checks: tuple[type[Check], ...] = CHECKS,
    ) -> None:
        """Of the channels in `ranges`, those not `used` may be unplugged, and have only their limits checked."""
        used_ranges = {name: scale for name, scale in ranges.items() if name in used}
        self.watch = Watch({name: ends for name, ends in limits.items() if name in ranges}, used_ranges)
        self._checks = [check(self.watch) for check in checks]

    def commanded(self, command: Command, mode: Mode | None) -> None:
        """`mode` is the channel in control once the command has been carried out."""
        if isinstance(command, Stop) and not command.now and self.watch.cycling:
            return  # the wave runs to the end of its cycle, and is guarded as before
        self.watch.commanded(command, mode)
        if isinstance(command, Wave | Spectrum | Stop):
            self._checks = [type(check)(self.watch) if check.per_wave else check for check in self._checks]

    def trips(self, seen: Seen) -> list[Trip]:
        """Every check has its look, so that neither a lasting trip nor a broken check hides the next."""
        found = []
        for check in self._checks:
            try:
                if check.takes_glances or not seen.glance:
                    check.look(seen)
            except Trip as trip:
                found.append(trip)
            except Exception as error:
                found.append(Trip("software", f"Beachmark's guard failed: {error!r}."))
        self.watch.learn(seen.rows)
        return found
