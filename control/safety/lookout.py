"""From the machine to the guard: each block in the specimen's terms, with the cycles that it finishes."""

from dataclasses import dataclass, field, replace

from ...analysis.base import Table
from ...daq.assembler import Assembler, Cycles
from ...daq.machine import Block
from ..script import Observation, Status
from .guard import Guard
from .guard.trip import Trip
from .guard.watch import Seen
from .mounting import Mounting
from .recent_samples import RecentSamples


@dataclass(frozen=True)
class Sight:
    block: Block
    raw: Table
    """Its samples as the transducers gave them."""
    cycles: Cycles = field(default_factory=Cycles)
    trips: list[Trip] = field(default_factory=list)
    glance: bool = False

    def observation(self, answer: tuple[float, float] | None = None) -> Observation:
        block = self.block
        time = float(block.samples["time"][-1]) if block.samples else 0.0
        return Observation(
            time,
            block.count,
            block.busy,
            block.steady_from,
            self.cycles.rows,
            block.samples,
            answer,
            block.lead,
        )


class Lookout:
    def __init__(
        self,
        guard: Guard,
        status: Status,
        mounting: Mounting,
        area: float | None = None,
        time_origin: float = 0.0,
    ) -> None:
        """A machine's clock starts again when a test is resumed, and `time_origin` is the test's time then."""
        self.guard, self.status, self.mounting = guard, status, mounting
        self.recent_samples = RecentSamples(guard.watch)
        self._assembler, self._time_origin = Assembler(area), time_origin

    def _on_the_tests_clock(self, block: Block) -> Block:
        if not self._time_origin:
            return block
        since = None if block.running_since is None else block.running_since + self._time_origin
        samples = block.samples | {"time": block.samples["time"] + self._time_origin}
        return replace(block, samples=samples, running_since=since)

    def see(self, raw: Block, glance: bool = False) -> Sight:
        block, cycles = self._on_the_tests_clock(self.mounting.from_frame(raw)), Cycles()
        if not glance:
            self.recent_samples.add(block.samples)
            cycles = self._assembler.add(block.samples, block.count)
        if len(cycles) and self.status.label:
            cycles.rows.update(self.status.label(cycles))
        trips = self.guard.trips(Seen(block, cycles.rows, self.status, raw.samples, glance))
        return Sight(block, raw.samples, cycles, trips, glance)
