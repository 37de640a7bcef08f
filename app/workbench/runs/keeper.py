"""Starting runs, finding them again, and passing a page's requests on to them."""

import contextlib
import json
import os
import re
import secrets
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal

from ....analysis.base import InputError
from ....daq.record.sharing import discard, write_whole
from ....daq.record.store import being_written, is_held
from ...commands.testing import NOTIFY_VARIABLE
from ...live import doors
from ...runs.detaching import detached
from ...text.units import Units
from ..folder import Folder
from .ticket import DOOR, END, LOCK, LOG, TICKET, Ticket

STARTING_SECONDS = 60
"""A process that has no door by then will never have one."""
ENDED_KEPT = 20
Stage = Literal["starting", "alive", "ended", "lost"]


@dataclass(frozen=True)
class Run:
    id: str
    ticket: Ticket
    stage: Stage

    @property
    def active(self) -> bool:
        return self.stage in ("starting", "alive")


class Keeper:
    def __init__(
        self, folder: Folder, units: Units, notify: Sequence[str], alert: Callable[[str, str], None]
    ) -> None:
        self._folder, self._units, self._notify, self._alert = folder, units, notify, alert
        self._starting = threading.Lock()
        self._exited: set[str] = set()

    def _file(self, id: str, name: str) -> Path:
        if not re.fullmatch(r"[0-9a-f]{16}", id):
            raise InputError("There is no such run.")
        return self._folder.own("runs", id, name)

    def _stage(self, id: str, ticket: Ticket) -> Stage:
        # In the reverse of the order in which a run writes them, so that no change between two looks misleads.
        has_door = self._file(id, DOOR).exists()
        held = has_door and is_held(self._file(id, LOCK))
        if self._file(id, END).exists():
            return "ended"
        if not has_door and id not in self._exited and time.time() - ticket.started < STARTING_SECONDS:
            return "starting"
        return "alive" if held else "lost"

    def _adopted(self, entry: doors.Entry | None) -> Run | None:
        """A test that was started in a terminal, if its record is in the folder."""
        root = self._folder.root
        if (
            not entry
            or entry.seated
            or not Path(entry.record).is_relative_to(root)
            or not Path(entry.record).exists()
        ):
            return None
        record = Path(entry.record).relative_to(root).as_posix()
        rig = entry.rig and (
            Path(entry.rig).relative_to(root).as_posix()
            if Path(entry.rig).is_relative_to(root)
            else entry.rig
        )
        ticket = Ticket(
            entry.specimen, ["steer", record], record, rig, record, host=entry.host, started=entry.started
        )
        if entry.last_picture:
            return Run(entry.id, ticket, "ended")
        # It lets go of its record a moment before it leaves its last picture.
        alive = being_written(Path(entry.record)) or entry.door.knock("/brief")[0] == 200
        ended = not alive and (again := doors.entry_by_id(entry.id)) and again.last_picture
        return Run(entry.id, ticket, "alive" if alive else "ended" if ended else "lost")

    def _entry(self, id: str) -> doors.Entry | None:
        return None if self._file(id, TICKET).exists() else doors.entry_by_id(id)

    def find(self, id: str) -> Run:
        if adopted := self._adopted(self._entry(id)):
            return adopted
        try:
            ticket = Ticket(**json.loads(self._file(id, TICKET).read_bytes()))
        except (OSError, ValueError, TypeError):
            raise InputError("That run is no longer known. Its record is in the folder.") from None
        return Run(id, ticket, self._stage(id, ticket))

    def all(self) -> list[Run]:
        """This PC's, the newest first."""
        found = []
        for directory in self._folder.own("runs").glob("*"):
            with contextlib.suppress(InputError):
                found.append(self.find(directory.name))
        own = [run for run in found if run.ticket.host == socket.gethostname()]
        own += filter(None, map(self._adopted, doors.entries()))
        return sorted(own, key=lambda run: -run.ticket.started)

    def start(self, make_ticket: Callable[[set[Path]], Ticket]) -> Run:
        """`make_ticket` is given the outputs that are promised. A second click gets the first one's run."""
        with self._starting:
            runs = self.all()
            active = [run for run in runs if run.active]
            outputs = [(run.ticket.record, run.ticket.series) for run in active]
            ticket = make_ticket({Path(name) for names in outputs for name in names if name})
            for run in active:
                other = run.ticket
                if (other.words[0], other.source, other.rig) == (ticket.words[0], ticket.source, ticket.rig):
                    return run
                if ticket.rig and other.rig == ticket.rig:
                    raise InputError(f"That rig is in use by {other.title}. Stop that first.")
            for old in [run for run in runs if not run.active][ENDED_KEPT:]:
                discard(self._file(old.id, ""), 0)
            return self._spawn(ticket)

    def _spawn(self, ticket: Ticket) -> Run:
        system = self._units.system
        words = ticket.words + ["--units", system] * (system != "si")
        id, ticket = (
            secrets.token_hex(8),
            replace(ticket, words=words, host=socket.gethostname(), started=time.time()),
        )
        write_whole(self._file(id, TICKET), json.dumps(asdict(ticket)))
        # -P keeps the folder's own files from being imported. The addresses stay off the command line.
        arguments = [sys.executable, "-P", "-m", f"{__package__}.attendant", str(self._file(id, "")), system]
        environment = os.environ | {
            NOTIFY_VARIABLE: " ".join(url.replace(" ", "%20") for url in self._notify)
        }
        with self._file(id, LOG).open("wb") as log:
            streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            process = subprocess.Popen(
                arguments, cwd=self._folder.root, env=environment, **streams, **detached()
            )
        threading.Thread(target=self._outlive, args=(id, ticket, process), name="run", daemon=True).start()
        return Run(id, ticket, "starting")

    def _outlive(self, id: str, ticket: Ticket, process: "subprocess.Popen[Any]") -> None:
        process.wait()
        self._exited.add(id)
        if self._stage(id, ticket) == "lost":
            self._alert(
                f"{ticket.title}: its program has died", "The frame may still be moving. Go to the rig."
            )

    def last_picture(self, id: str) -> dict[str, Any]:
        entry = self._entry(id)
        return (entry and entry.last_picture) or json.loads(self._file(id, END).read_bytes())

    def call(self, id: str, path: str, local: bool, body: bytes | None = None) -> tuple[int, dict[str, Any]]:
        entry = self._entry(id)
        if entry and self._adopted(entry):
            return entry.door.knock(path, body, local)
        try:
            return doors.Door(**json.loads(self._file(id, DOOR).read_bytes())).knock(path, body, local)
        except (OSError, ValueError, TypeError):
            return 502, {"error": doors.SILENT}
