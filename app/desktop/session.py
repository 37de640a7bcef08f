"""The workbench of the Start menu: there is one for each account, and it can move to another folder."""

import contextlib
import sys
import threading
import time
import webbrowser
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout
from platformdirs import user_documents_path

from ...analysis.base import InputError
from ...config.paths import check_name
from ...daq.record.sharing import write_whole
from ...daq.record.store import is_held
from ..home import home
from ..live import registry, run_client
from ..text.units import Units
from ..workbench.folder import Folder, message_of
from ..workbench.guard import route
from ..workbench.server import served
from .state import State, read_state, state_file

if TYPE_CHECKING:
    from .window import Window

COMPILING = (
    "Preparing the calculations. After an installation this takes up to a minute, and later a second or two."
)
PARTING_SECONDS = 1.0
"""For an answer to leave a server before that closes."""
CLOSING_SECONDS = 15.0
BUSY = 3
"""The exit status that tells the installer that a test is running."""


@dataclass(frozen=True)
class Move:
    folder: str = ""
    """Empty to ask with the system's own dialog."""


def _lock_file() -> Path:
    return home() / "desktop.lock"


def _answers(link: str, path: str = "/api/runs", body: bytes | None = None) -> dict[str, Any] | None:
    status, reply = run_client.RunClient.of(link).request(path, body) if link else (0, {})
    return reply if status == 200 else None


class Session:
    def __init__(self, window: "Window") -> None:
        self._window, self._serving = window, contextlib.ExitStack()
        self._moving, self._over = threading.Lock(), threading.Event()

    def _serve(self, folder: Path) -> str:
        """Serve this folder in place of the last, which stays if this one cannot be used."""
        check_name(folder)
        if not folder.is_absolute():
            raise InputError(f'"{folder}" is no whole path. Begin it with a drive, like C:\\.')
        if folder.resolve().is_relative_to(Path(sys.prefix).resolve()):
            raise InputError(
                f"{folder} belongs to the program, and an upgrade replaces it. Choose another folder."
            )
        to = partial(route, Folder(folder))
        routes = {("POST", "/api/move"): to(self._move, Move), ("POST", "/api/quit"): to(self._quit)}
        with contextlib.ExitStack() as stack:
            link = stack.enter_context(served(folder, "127.0.0.1", 0, Units(), (), routes))
            write_whole(state_file(), State(str(folder), link).text(), 0o600)
            last, self._serving = self._serving, stack.pop_all()
        threading.Timer(PARTING_SECONDS, last.close).start()
        return link

    def _move(self, asked: Move) -> dict[str, str | None]:
        with self._moving:
            chosen = asked.folder.strip().strip('"') or self._window.choose_folder(read_state().folder)
            return {"link": self._serve(Path(chosen)) if chosen else None}

    def _quit(self, _: object) -> dict[str, str]:
        threading.Timer(PARTING_SECONDS, self._over.set).start()
        return {}

    def _first_link(self) -> str:
        usual, last = user_documents_path() / "Beachmark", read_state().folder
        if last and Path(last) != usual:
            try:
                Path(last).stat()  # a folder on a drive that is gone must not be made afresh
                return self._serve(Path(last))
            except (InputError, OSError) as error:
                self._window.warn(
                    f"The last folder cannot be opened, so {usual} is used.\n\n{message_of(error)}"
                )
        return self._serve(usual)

    def run(self) -> None:
        home().mkdir(parents=True, exist_ok=True)
        lock = FileLock(_lock_file())
        while True:
            with contextlib.suppress(Timeout):
                lock.acquire(timeout=0.2)
                break
            if _answers(link := read_state().link) is not None:  # an earlier start has it open
                webbrowser.open(link)
                return
        try:
            self._window.say(COMPILING)
            from ...analysis.cycles.loops import warm_up

            warm_up()
            webbrowser.open(self._first_link())
            self._window.hide()
            self._over.wait()
        finally:
            self._serving.close()
            lock.release()


def make_way() -> int:
    """For the installer: close the workbench, unless a test is running."""
    if any(run.active for run in registry.all_runs()):
        return BUSY
    if _answers(read_state().link, "/api/quit", b"{}") is not None:
        deadline = time.monotonic() + CLOSING_SECONDS
        while is_held(_lock_file()) and time.monotonic() < deadline:
            time.sleep(0.1)
    return 0
