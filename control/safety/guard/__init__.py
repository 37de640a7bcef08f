"""The guard. It decides only that something is wrong, and which channel is in doubt. Judging comes later.

To add a check, write its file and enter it in `CHECKS`. docs/safety.md lists them for the user.
"""

from ....analysis.base import Table
from ....daq.machine import Block, Command, Mode, Spectrum, Stop, Wave
from ...script import Status
from .following import Following
from .limits import Limits
from .motion import Motion
from .no_tension import NoTension
from .parting import Parting
from .readings import Readings
from .running_on import RunningOn
from .slip import Slip
from .turning_points import TurningPoints
from .watch import Check, Seen, Watch

CHECKS: tuple[type[Check], ...] = (
    RunningOn,  # the load is gone, and the actuator is on its way out
    Parting,  # the same in a ramp or a hold, where there are no cycles to go by
    Readings,  # a channel is at the end of its range, or gives no readings
    Limits,  # a channel is outside its limits
    Motion,  # a channel, or the whole frame, stands still
    NoTension,  # a strained specimen carries no tension
    Slip,  # the extensometer has slipped
    Following,  # the peaks miss the command
    TurningPoints,  # the same under a spectrum
)
"""In the order in which they look at each block."""


class Guard:
    """Raises `Trip` on the first evidence. No single sample or single cycle is evidence."""

    def __init__(
        self, limits: dict[str, tuple[float, float]], ranges: dict[str, float], used: set[str]
    ) -> None:
        """Of the channels in `ranges`, those not `used` may be unplugged, and have only their limits checked."""
        used_ranges = {name: scale for name, scale in ranges.items() if name in used}
        self.watch = Watch({name: ends for name, ends in limits.items() if name in ranges}, used_ranges)
        self._checks = [check(self.watch) for check in CHECKS]

    def commanded(self, command: Command, mode: Mode | None) -> None:
        """`mode` is the channel in control once the command has been carried out."""
        self.watch.commanded(command, mode)
        if isinstance(command, Wave | Spectrum | Stop):
            self._checks = [type(check)(self.watch) if check.per_wave else check for check in self._checks]

    def check(self, block: Block, rows: Table, status: Status, raw: Table | None = None) -> None:
        """`rows` are the cycles that the block finished, and `raw` its samples as the transducers gave them."""
        seen = Seen(block, rows, status, raw or block.samples)
        for check in self._checks:
            check.look(seen)
        self.watch.learn(rows)
