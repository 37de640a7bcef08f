"""The folder's rigs: their state, their meters and their zeros."""

import asyncio
import threading
import time
from dataclasses import dataclass
from pathlib import Path

from ...analysis.base import InputError
from ...config.rig import Rig, parse_rig
from ...config.schema import read_text
from ...daq.drivers.locks import in_use
from ...daq.drivers.meters import Meters
from ...daq.drivers.registry import check_drivers
from ...daq.drivers.zeros import read_zeros, write_zeros
from ...daq.record.entries import account
from ..runs import alarms
from ..runs.certificate import commissioning_words
from ..text.meters import Panel, panel_of
from ..text.units import Units
from .folder import Folder
from .setup.files import settings_file

IDLE_SECONDS = 3.0
"""Once no page has asked for so long, the meters let go of the rig."""
STARTING_SECONDS = 8.0
"""For the meters to connect, and to read for as long as a zero needs."""


@dataclass(frozen=True)
class RigRow:
    file: str
    name: str
    state: str
    simulated: bool = False
    commissioning: str = ""


@dataclass(frozen=True)
class AtMeters:
    file: str
    zero: str | None = None
    """A channel to zero. The page has had the operator's word for it."""
    reset: bool = False
    """Whether to forget the peaks and valleys."""


@dataclass(frozen=True)
class AlarmShown:
    id: str
    message: str


@dataclass(frozen=True)
class Clearing:
    id: str
    by: str


class _Reader:
    """One rig's meters, in a thread of their own."""

    def __init__(self, rig: Rig) -> None:
        self.meters, self.asked = Meters(rig), time.monotonic()
        self.thread = threading.Thread(target=self._run, name="meters", daemon=True)
        self.thread.start()

    def _run(self) -> None:
        asyncio.run(self.meters.run(lambda: time.monotonic() - self.asked < IDLE_SECONDS))


class Rigs:
    def __init__(self, folder: Folder, units: Units) -> None:
        self._folder, self._units, self._starting = folder, units, threading.Lock()
        self._readers: dict[str, _Reader] = {}

    def _read(self, file: str) -> tuple[Path, str, Rig]:
        path = self._folder.root / settings_file(self._folder, file)
        rig = parse_rig(text := read_text(path), file)
        check_drivers(rig)
        return path, text, rig

    def row(self, file: str) -> RigRow:
        try:
            path, text, rig = self._read(file)
        except (InputError, OSError):
            return RigRow(file, file, "its file has a mistake")
        use = "in use" if in_use(rig) else "free"
        return RigRow(
            file,
            rig.name,
            "not known to be at rest" if alarms.alarms_of(rig, path) else use,
            rig.simulated,
            commissioning_words(path, text),
        )

    def _alarms(self) -> list[alarms.Alarm]:
        """A real rig's shows in every folder, and an emulated one's only in its own."""
        own = self._folder.root
        return [
            each for each in alarms.alarms() if not each.simulated or Path(each.rig_file).is_relative_to(own)
        ]

    def alarms_shown(self) -> list[AlarmShown]:
        return [AlarmShown(each.id, each.message) for each in self._alarms()]

    def clear(self, asked: Clearing) -> dict[str, str]:
        """One that has been cleared meanwhile is no error."""
        for alarm in (each for each in self._alarms() if each.id == asked.id):
            alarms.clear(alarm, asked.by)
        return {}

    def _meters(self, file: str, rig: Rig) -> Meters:
        with self._starting:
            reader = self._readers.get(file)
            if not reader or reader.meters.rig != rig or not reader.thread.is_alive():
                if reader:
                    reader.asked = -IDLE_SECONDS
                reader = self._readers[file] = _Reader(rig)
            reader.asked = time.monotonic()
            return reader.meters

    def panel(self, asked: AtMeters) -> Panel:
        path, _, rig = self._read(asked.file)
        meters = self._meters(asked.file, rig)
        if asked.zero:
            if in_use(rig):
                raise InputError("Nothing can be zeroed while a test runs.")
            # The meters let go while a busy browser does not ask, and have then only just started again.
            deadline = time.monotonic() + STARTING_SECONDS
            while not (meters := self._meters(asked.file, rig)).can_zero and time.monotonic() < deadline:
                time.sleep(0.1)
            write_zeros(rig, path, meters.zeros([asked.zero], account()))
        alarms.lift_by_meters(meters, path)
        if asked.reset or asked.zero:
            meters.extremes = {}
        return panel_of(meters, read_zeros(rig, path), self._units)
