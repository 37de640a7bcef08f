"""Keeps a running test: thins it, journals it, and folds it into the HDF5 file at the end."""

import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...analysis.base import InputError, Table, join, length
from ...config.paths import file_trouble
from ..assembler import Cycles
from ..clock import CLOCK, Clock
from ..machine import Fault
from .folding import fold
from .hdf5 import write_hdf5
from .journal import Frame, journal_path, read_journal
from .layout import TABLES
from .model import Event, Record, by_cycle, joiner_of
from .sharing import Held
from .store import read_record
from .thinning import LoopThinner, RowThinner, whole_until
from .writer import JournalWriter

COMMIT_SECONDS = 0.5


def reopened(path: Path) -> Record:
    """A record to be carried on. A damaged journal is about to be replaced, so a copy of it is kept."""
    record, journal = read_record(path), journal_path(path)
    if any(notice.code == "journal-damaged" for notice in record.notices):
        shutil.copyfile(journal, journal.with_suffix(f".damaged-{len(record.events)}"))
    record.notices = [notice for notice in record.notices if notice.code not in ("unfinished", "file-held")]
    return record


class Recorder:
    """Nothing here waits for the disk, except `close`. The caller holds the record's lock."""

    def __init__(self, path: Path, record: Record, clock: Clock = CLOCK) -> None:
        """`record` is a new one, or the one to carry on. The journal starts with all of it."""
        self.path, self._clock = path, clock
        meta = record.meta.copy()
        meta.pop("in_progress", None)
        first = Frame(record.tables, record.events, meta, record.state)
        try:
            self._writer = JournalWriter(journal_path(path), first, clock)
            if not path.exists():
                write_hdf5(Record(meta | {"in_progress": True}), path)
        except OSError as error:
            raise InputError(file_trouble(error, path)) from None
        self._rows, self._loops = RowThinner(), LoopThinner()
        self._parts: dict[str, list[Table]] = {name: [] for name in (*TABLES, "trips", "step_samples")}
        self._events: list[Event] = []
        self._committed = self._clock.now()

    @property
    def fault(self) -> Fault | None:
        return self._writer.fault

    @property
    def frames_given(self) -> int:
        return self._writer.given

    @property
    def frames_saved(self) -> int:
        """Of those, how many would outlast a kill."""
        return self._writer.saved

    def add_cycles(self, cycles: Cycles, keep_all: bool = False, whole_to: int = 0) -> None:
        """With `keep_all` no row is thinned out. Up to the count `whole_to`, no loop is either."""
        self._parts["cycles"] += self._rows.add(cycles.rows, keep_all)
        self._parts["loops"] += self._loops.add(cycles)
        self._keep(whole_until(cycles, whole_to))

    def keep_latest(self, count: int) -> None:
        """Keep the rows and loops of so many of the latest cycles."""
        self._keep(self._loops.latest(count))

    def _keep(self, cycles: list[tuple[Table, Table]]) -> None:
        self._parts["cycles"] += [row for row, _ in cycles]
        self._parts["loops"] += [loop for _, loop in cycles]

    def add_crack(self, rows: Table) -> None:
        self._parts["crack"].append(rows)

    def add_samples(self, rows: Table, table: str = "samples") -> None:
        self._parts[table].append(rows)

    def add_trip(self, rows: Table) -> None:
        self._parts["trips"].append(rows)

    def add_event(self, event: Event) -> None:
        self._events.append(event)

    def commit(self, state: Callable[[], dict[str, Any]], *, now: bool = False) -> None:
        """Hand everything so far to the disk, with the state that goes with it, if that is due."""
        if not now and self._clock.now() - self._committed < COMMIT_SECONDS:
            return
        self._committed = self._clock.now()
        joined = {name: joiner_of(name)(parts) for name, parts in self._parts.items()}
        tables = {name: table for name, table in joined.items() if length(table)}
        self._writer.put(Frame(tables, self._events, state=state(), tail=self._rows.tail()))
        self._parts, self._events = {name: [] for name in self._parts}, []

    def close(self, state: Callable[[], dict[str, Any]]) -> str | None:
        """Fold the journal into the file. If that fails the journal stays, and the reason is returned."""
        self.commit(state, now=True)
        last = {"cycles": by_cycle(self._rows.finish()), "loops": join(self._loops.finish())}
        self._writer.put(Frame(last))
        written = self._writer.close()
        journal = self._writer.path
        try:
            record = read_journal(journal)
            if not record or record.notices or not written:
                raise OSError("the journal could not be completed")
            fold(record, self.path)
        except Held:
            return None  # the test is sound and its journal is whole; the next reader finishes the file
        except (OSError, RuntimeError) as error:
            return (
                f"{self.path} was not finished ({error}). Keep {journal.name} beside it: the data are there."
            )
        return None
