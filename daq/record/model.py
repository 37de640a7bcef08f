"""A record in memory."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from importlib.metadata import version
from typing import Any, Final, Literal, Unpack, cast

import numpy as np

from ...analysis.base import InputError, Notice, Table, join, length, run_starts, take
from ...analysis.showing import Shown
from ...analysis.tabulating import Contents, contents_of
from ...config.common import Spectra
from ...config.procedure import key_of
from ...config.testfile import Test, as_it_ran, parse_test
from .entries import Entry, entries_in, examination_in, fold, merged
from .fields import EventData, Meta, Stated
from .fields import FrameSummary as FrameSummary

FORMAT = "beachmark-record"
FORMAT_VERSION = 1
STEP_BEGINS: Final = "procedure"
"""The kind of an event. The kind "step" is a step in load, in a crack test."""
STEPS_OVER: Final = "steps_over"
"""The kind of the event after the last step."""
COUNTED_TO: Final = "counted_to"
"""In the data of an event: the last of some cycles that ran unseen, and so are in no table."""

_UNITS = {
    "time": "s",
    "load": "N",
    "stress": "MPa",
    "modulus": "MPa",
    "position": "mm",
    "opening": "mm",
    "length": "mm",
    "front": "mm",
    "back": "mm",
    "left": "mm",
    "right": "mm",
    "potential": "V",
    "temperature": "degC",
    "compliance": "mm/N",
    "loop_energy": "MJ/m^3",
    "delta_K": "MPa*m^0.5",
    "K_max": "MPa*m^0.5",
    "rate": "m/cycle",
    "source": "",
    "low": "as the channel in control",
    "high": "as the channel in control",
}


def unit_of(column: str) -> str:
    """The unit of a column. Counts, ratios and strains have the unit "1"."""
    return _UNITS.get(column, _UNITS.get(column.split("_")[0], "1"))


_IN_KEYS = {
    "degC": "C",
    "mm/N": "mm_per_N",
    "MJ/m^3": "MJ_per_m3",
    "MPa*m^0.5": "MPa_sqrt_m",
    "m/cycle": "m_per_cycle",
}
"""The units that JSON keys spell in another way."""


def _key_of(column: str) -> str:
    """Its name with its unit, as a result's key would have it."""
    unit = unit_of(column)
    return f"{column}_{_IN_KEYS.get(unit, unit)}" if unit.isalpha() or unit in _IN_KEYS else column


@dataclass(frozen=True)
class Event:
    time: float
    cycle: int
    kind: str
    message: str
    data: EventData = field(default_factory=EventData)


@dataclass
class Record(Shown, main_table="cycles"):
    """One specimen: attributes, the tables `cycles`, `loops`, `crack`, `samples` and `spectrum`, and events."""

    meta: Meta
    tables: dict[str, Table] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    state: dict[str, Any] = field(default_factory=dict)
    """What `resume` needs."""
    notices: list[Notice] = field(default_factory=list)
    """What the reader found wrong with the file. Not stored."""
    running: bool = False
    """Whether another process was still writing it when it was read. Not stored."""
    late_loops: Callable[[], Table] | None = None
    """Reads the table `loops`, where that was put off."""

    @property
    def _loops(self) -> Table:
        if self.late_loops:
            self.tables["loops"], self.late_loops = self.late_loops(), None
        return self.tables.get("loops", {})

    def _contents(self) -> Contents:
        facts = {key: value for key, value in self.meta.items() if key not in ("test_file", "rig_file")}
        ending = {"outcome": self.ending and self.ending.data.get("outcome"), "last_cycle": self.last_cycle}
        events = [
            {"time_s": event.time, "cycle": event.cycle, "kind": event.kind, "message": event.message}
            for event in self.events
        ]
        tables = {
            name: {_key_of(column): values for column, values in table.items()}
            for name, table in {"loops": self._loops, **self.tables}.items()
        }
        return contents_of(facts | ending | tables | {"events": events, "warnings": self.notices})

    @property
    def cycles(self) -> Table:
        return self.tables.get("cycles", {})

    @property
    def crack(self) -> Table:
        return self.tables.get("crack", {})

    @property
    def last_cycle(self) -> int:
        recorded = [int(table["cycle"][-1]) for table in (self.cycles, self.crack) if length(table)]
        return max([*recorded, *(cycles[-1] for cycles in self.unseen)], default=0)

    @property
    def unseen(self) -> list[range]:
        """The cycles that were counted afterwards, and have no rows."""
        counted = (event.data for event in self.events if COUNTED_TO in event.data)
        return [range(data[COUNTED_TO] - data["cycles"] + 1, data[COUNTED_TO] + 1) for data in counted]

    def latest(self, key: Literal["test_file", "rig_file"]) -> str | None:
        """The text of a settings file, such as "rig_file". An event's replaces the one from the start."""
        changes = [event.data[key] for event in self.events if key in event.data]
        return changes[-1] if changes else self.meta.get(key)

    @property
    def imported(self) -> bool:
        return "source_files" in self.meta

    @property
    def test_file(self) -> str | None:
        """The text of the test file in force at the end, if there is one."""
        return (text := self.latest("test_file")) and as_it_ran(text)

    @cached_property
    def test(self) -> Test | None:
        text = self.test_file
        if not text:
            return None
        test = parse_test(text, "the record's test file", to_run=False)
        stored = self.tables.get("spectrum")
        return test.with_spectra(_spectra_in(stored, test) if stored else {}).with_open_end(
            "next_step" in self.meta
        )

    @property
    def step_events(self) -> list[Event]:
        """One for each time that a written or chosen step began, or went on after one that was put in."""
        return [event for event in self.events if event.kind == STEP_BEGINS]

    @property
    def steps_begun(self) -> set[str]:
        """Their keys. Once the last is over, the key of the whole procedure is among them."""
        marks = [event for event in self.events if event.kind in (STEP_BEGINS, STEPS_OVER)]
        begun = {event.data["step_key"] for event in self.step_events}
        return begun | ({key_of(())} if marks and marks[-1].kind == STEPS_OVER else set())

    @property
    def entries(self) -> list[Entry]:
        """What people have said about the specimen, the earliest first."""
        return merged(entries_in(self.events))

    @property
    def examination(self) -> Event | None:
        """What the examinations add up to. What was seen before the test last ran on does not count."""
        starts = [place for place, event in enumerate(self.events) if event.kind in ("start", "resume")]
        seen: Any = examination_in(fold(self.entries), entries_in(self.events[: max(starts, default=0)]))
        if not seen:
            return None
        time, words = (
            max((event.time for event in self.events), default=0.0),
            "{by} found the specimen {found}.",
        )
        return Event(time, self.last_cycle, "examination", words.format_map(seen), seen)

    @property
    def ending(self) -> Event | None:
        """The event that ended the last run, or None if it is still running or was killed.

        Where the signals decided whether the specimen broke, the person who has seen it has the last word.
        """
        marks = [event for event in self.events if event.kind in ("start", "resume", "stop")]
        stop, seen = marks[-1] if marks and marks[-1].kind == "stop" else None, self.examination
        if not stop or not seen:
            return stop
        broken, cause = seen.data["found"] == "broken", stop.data["cause"]
        # After a lost link the frame may have cycled on, so the last count is not the life.
        if broken and stop.data["outcome"] == "interrupted" and cause != "link":
            amended = {"outcome": "failed", "cause": "fracture", "suspected": []}
        elif not broken and cause == "fracture":
            amended = {"outcome": "interrupted", "cause": "unexplained", "suspected": ["dead-channel"]}
        else:
            return stop
        message = f"{stop.message} {seen.data['by']} found the specimen {seen.data['found']}."
        return replace(stop, message=message, data=stop.data | amended)

    @property
    def awaits_a_person(self) -> bool:
        """Whether it stopped for a reason that the signals do not show, and nobody has examined it since."""
        return bool(self.ending and self.ending.data.get("suspected")) and not self.examination

    @property
    def can_go_on(self) -> bool:
        """At least under other stops or limits. Whether the specimen broke is for its examiner to say."""
        stop, seen = self.ending, self.examination
        parted = stop and (stop.data.get("cause") == "fracture" or stop.data.get("parted"))
        broke = seen.data["found"] == "broken" if seen else parted
        return bool(self.state and self.test) and not (broke or self.running)

    @property
    def can_resume(self) -> bool:
        """Whether it can go on as it is."""
        return self.can_go_on and (not self.ending or self.ending.data["outcome"] == "interrupted")

    def loop(self, cycle: int | None) -> Table:
        """One stored loop. It is empty if that cycle's was not kept."""
        table = self._loops
        if not length(table) or cycle is None:
            return {}
        first, end = np.searchsorted(table["cycle"], [cycle, cycle + 1])
        return take(table, slice(first, end)) if end > first else {}

    def typical_loop(self, cycle: int) -> int | None:
        """The number of the stored loop nearest to a cycle. Those of a soft start serve only if there is no other."""
        if not length(self._loops):
            return None
        numbers, cycles = np.unique(self._loops["cycle"]), self.cycles
        if length(cycles) and "settling" in cycles:
            # In a long test, a loop may have no row of its own. The row before it then speaks for it.
            rows = np.maximum(np.searchsorted(cycles["cycle"], numbers, side="right") - 1, 0)
            settled = numbers[~(cycles["settling"][rows] > 0)]
            numbers = settled if len(settled) else numbers
        return int(numbers[np.argmin(np.abs(numbers - cycle))])

    def samples(self) -> Table:
        """All that were kept: the whole series if there is one, and else the stored loops."""
        whole = self.tables.get("samples", {})
        return whole if length(whole) else self._loops

    def loops(self) -> dict[int, Table]:
        """The stored loops by cycle number."""
        table = self._loops
        if not length(table):
            return {}
        edges = np.append(run_starts(table["cycle"]), length(table))
        return {int(table["cycle"][a]): take(table, slice(a, b)) for a, b in itertools.pairwise(edges)}


def new_meta(specimen: str, method: str, simulated: bool, **facts: Unpack[Stated]) -> Meta:
    """A fact that is None is left out."""
    meta: Meta = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "software_version": version("beachmark"),
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "specimen": specimen,
        "method": method,
        "simulated": simulated,
    }
    return meta | cast(Meta, {key: value for key, value in facts.items() if value is not None})


def check_version(meta: Mapping[str, Any], source: object) -> None:
    if meta.get("format") != FORMAT or not isinstance(meta.get("format_version"), int):
        raise InputError(
            f"{source}: not a Beachmark record. A table has to be brought in first (`beachmark import`)."
        )
    if meta["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{source}: written in format {meta['format_version']} by a newer Beachmark "
            f"({meta.get('software_version')}); this one reads up to {FORMAT_VERSION}. Upgrade Beachmark."
        )


def by_cycle(parts: list[Table]) -> Table:
    """Join pieces of the cycle or loop table in order. A cycle in several pieces comes from the first."""
    parts = [part for part in parts if length(part)]
    if len(parts) < 2:
        return join(parts)
    cycle = np.concatenate([part["cycle"] for part in parts])
    order = np.argsort(cycle, kind="stable")
    piece = np.repeat(np.arange(len(parts), dtype=np.int32), [length(part) for part in parts])[order]
    starts = run_starts(cycle[order])
    return join(parts, order[piece == np.repeat(piece[starts], np.diff(starts, append=len(piece)))])


def joiner_of(table: str) -> Callable[[list[Table]], Table]:
    return by_cycle if table in ("cycles", "loops") else join


def spectrum_table(test: Test) -> Table:
    """The scaled spectra. Those of steps are told apart by the column `step`, and by the channel in control."""
    modes, parts = {step.number: step.mode for step in test.spectrum_steps}, []
    for number, points in test.spectra.items():
        mode, own = modes.get(number, test.mode), {"step": np.full(len(points), number)} if number else {}
        parts.append({f"{mode}_min": points[:, 0], f"{mode}_max": points[:, 1]} | own)
    return join(parts)


def _spectra_in(stored: Table, test: Test) -> Spectra:
    found = {}
    for step in test.spectrum_steps:
        rows = take(stored, stored["step"] == step.number) if "step" in stored else stored
        found[step.number * ("step" in stored)] = np.column_stack(
            [rows[f"{step.mode}_{end}"] for end in ("min", "max")]
        )
    return found
