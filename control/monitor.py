"""A bounded picture of the running test. Displays read it at their own pace, and so cannot slow it."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from time import monotonic

import numpy as np

from ..analysis.base import Table, join, length, take
from ..config.testfile import Test
from ..daq.assembler import Cycles
from ..daq.record.fields import Meta
from ..daq.record.model import Event, Record
from .safety.state import FrameState
from .script import Status

HISTORY_ROWS = 1500


class History:
    """The whole of a growing table at bounded size: when it is full, the spacing of its rows doubles."""

    def __init__(self, key: str = "cycle") -> None:
        """`key` names a column of rising whole numbers."""
        self._key = key
        self._parts: list[Table] = []
        self._rows = 0
        self._spacing = 1
        self._due = 0

    def add(self, rows: Table) -> None:
        if not length(rows) or rows[self._key][-1] < self._due:
            return
        rows = self._spaced(take(rows, rows[self._key] >= self._due))
        self._parts, self._rows = [*self._parts, rows], self._rows + length(rows)
        while self._rows > HISTORY_ROWS:
            self._spacing *= 2
            self._parts = [self._spaced(join(self._parts))]
            self._rows = length(self._parts[0])
        if len(self._parts) > 50:
            self._parts = [join(self._parts)]
        self._due = (int(rows[self._key][-1]) // self._spacing + 1) * self._spacing

    def _spaced(self, rows: Table) -> Table:
        return take(rows, np.diff(rows[self._key] // self._spacing, prepend=-1) > 0)

    def table(self) -> Table:
        return join(self._parts)


@dataclass
class Monitor:
    meta: Meta = field(default_factory=Meta)
    test: Test | None = None
    test_file: str | None = None
    """The test in force, which a change replaces, and its text."""
    limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    channels: set[str] = field(default_factory=set)
    """Those that the machine measures."""
    samples_now: Table = field(default_factory=dict)
    """The latest block, as the transducers gave it."""
    mode: str | None = None
    thermal_strain: float = 0.0
    paces: deque[tuple[int, float]] = field(default_factory=lambda: deque(maxlen=50))
    """The count and the time of the latest cycles of the running wave."""
    state: str = "starting"
    """starting, running, holding, waiting (for a reading), stopping or ended."""
    status: Status = field(default_factory=Status)
    count: int = 0
    time: float = 0.0
    temperature: float | None = None
    period: float | None = None
    latest: Cycles = field(default_factory=Cycles)
    first_loop: Table = field(default_factory=dict)
    reference_loop: Table = field(default_factory=dict)
    cycles: History = field(default_factory=History)
    crack: History = field(default_factory=lambda: History("serial"))
    samples: History = field(default_factory=lambda: History("serial"))
    events: deque[tuple[int, Event]] = field(default_factory=lambda: deque(maxlen=500))
    """The latest events other than commands, each with its serial number."""
    held: FrameState | None = None
    """The frame, while the test is paused."""
    ending: Event | None = None
    updated: float = field(default_factory=monotonic)
    latest_crack_length: float | None = None
    require_possible: Callable[[Test], None] | None = None
    """Refuses a changed test that the running machine cannot follow."""
    _highest: float = -np.inf
    _readings: int = 0
    _kept: int = 0

    def add_event(self, event: Event) -> None:
        if event.kind not in ("command", "level", "judged"):
            self.events.append((self.events[-1][0] + 1 if self.events else 1, event))

    def recall(self, record: Record) -> None:
        """Show the earlier part of a resumed test too."""
        self.cycles.add(record.cycles)
        self.add_crack(record.crack)
        self.add_samples(record.tables.get("samples", {}))
        for event in record.events:
            self.add_event(event)
        if loops := list(record.loops().values()):
            self.first_loop, self.reference_loop = loops[0], max(loops, key=lambda loop: loop["load"].max())
            self._highest = float(self.reference_loop["load"].max())

    def add_crack(self, rows: Table) -> None:
        self.crack.add(rows | {"serial": self._readings + np.arange(length(rows))} if rows else {})
        self._readings += length(rows)
        if length(rows):
            self.latest_crack_length = float(rows["length"][-1])

    def add_samples(self, rows: Table) -> None:
        self.samples.add(rows | {"serial": self._kept + np.arange(length(rows))} if rows else {})
        self._kept += length(rows)

    def add_cycles(self, cycles: Cycles) -> None:
        self.latest = cycles
        self.paces.append((int(cycles.rows["cycle"][-1]), float(cycles.rows["time"][-1])))
        self.cycles.add(cycles.rows)
        if not self.first_loop:
            self.first_loop = cycles.loop(0)
        top = int(np.argmax(cycles.rows["load_max"]))
        if cycles.rows["load_max"][top] > self._highest:
            self._highest, self.reference_loop = cycles.rows["load_max"][top], cycles.loop(top)

    @property
    def seconds_left(self) -> float | None:
        """Test time until the stop, as far as it can be foreseen."""
        left = self.status.cycles_left
        return left * self.period if left is not None and self.period and self.state != "ended" else None
