"""Telling a person by mail or chat that a test has stopped or is waiting. The test never waits for it."""

import contextlib
import logging
import queue
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Self

from ...analysis.base import InputError
from ...config.paths import file_trouble
from ...control.running.lapses import GOES_ON
from ...daq.machine import Fault
from ..terminal.output import say
from ..text.outcomes import outcome_words
from ..text.stops import stop_sentences
from .view import View

LOOK_SECONDS = 0.2
RETRY_SECONDS = (2.0, 60.0, 600.0)
"""The pauses after failed attempts. Once the command is ending, they are cut short and one more is made."""
PATIENCE = 30.0
"""Seconds that a command, whose frame is at rest by then, waits for its last alert."""


@dataclass
class Sequel:
    """What a campaign adds to the alert at a specimen's end, once it has worked the result out."""

    if_stopped: str
    """Said after a fault, whose alert waits for nothing, or if no `words` come."""
    words: str = ""
    known: threading.Event = field(default_factory=threading.Event)

    def awaited(self, fault: bool) -> str:
        return self.words if not fault and self.known.wait(PATIENCE) and self.words else self.if_stopped


@dataclass
class _Watched:
    view: View
    sequel: Sequel | None
    error: str = ""
    """Why the run ended without a stop."""


def _reason(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return file_trouble(error)
    if isinstance(error, InputError | Fault | OSError):
        return f"{str(error).rstrip('.')}."
    return f"Beachmark met an unexpected error ({type(error).__name__})."


class Alerts:
    def __init__(self, addresses: Sequence[str]) -> None:
        """An address may hold a password, so no message repeats one."""
        try:
            import apprise
        except ImportError:
            raise InputError('--notify needs apprise. Install it with: pip install ".[notify]"') from None
        logging.getLogger("apprise").disabled = True
        self._services = []
        for number, address in enumerate(addresses, 1):
            # The text is declared plain, so that a specimen's name is never read as markup.
            service = apprise.Apprise(asset=apprise.AppriseAsset(body_format="text", async_mode=False))
            if not service.add(address):
                raise InputError(
                    f"--notify: address {number} is none that apprise knows. They look like "
                    "mailto://user:password@example.org or slack://token/channel."
                )
            self._services.append(service)
        self._due: queue.SimpleQueue[_Watched | tuple[str, str] | None] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._sequel: Sequel | None = None

    def tell(self, title: str, body: str) -> None:
        self._due.put((title, body))

    @contextlib.contextmanager
    def watching(self, view: View) -> Iterator[None]:
        """An error that leaves this block is the reason in the alert."""
        self._due.put(watched := _Watched(view, self._sequel))
        try:
            yield
        except Exception as error:
            watched.error = _reason(error)
            raise

    @contextlib.contextmanager
    def followed_by(self, sequel: Sequel) -> Iterator[None]:
        """The alert at the end of the test that is watched meanwhile waits for the end of this block."""
        self._sequel = sequel
        try:
            yield
        finally:
            self._sequel = None
            sequel.known.set()

    @contextlib.contextmanager
    def running(self) -> Iterator[Self]:
        thread = threading.Thread(target=self._run, name="alerts", daemon=True)
        thread.start()
        try:
            yield self
        finally:
            self._due.put(None)
            self._closing.set()
            thread.join(PATIENCE)

    def _run(self) -> None:
        while (item := self._due.get()) is not None:
            if isinstance(item, _Watched):
                self._follow(item)
            else:
                self.send(*item)

    def _follow(self, watched: _Watched) -> None:
        """Until the test ends, or the command has gone on to something else."""
        view, sequel = watched.view, watched.sequel
        name = f"{view.test.specimen.id}{' (simulated)' * view.simulated} on {view.rig}"
        told = None
        while not view.monitor.ending and self._due.empty():
            question = view.inbox.question
            self._closing.wait(LOOK_SECONDS)
            if question and question is view.inbox.question and question is not told:
                told = question
                self.send(f"{name} is waiting for you", f"{question.prompt}.")
        if ending := view.monitor.ending:
            how = (
                "FAULT"
                if ending.data["fault"]
                else outcome_words(ending.data["outcome"], ending.data["cause"])
            )
            body = " ".join(stop_sentences(ending))
            if sequel and GOES_ON not in ending.data:
                body += f"\n{sequel.awaited(ending.data['fault'])}"
            self.send(
                f"{name} {'has paused, and goes on' if GOES_ON in ending.data else f'has stopped: {how}'}",
                body,
            )
        elif view.monitor.test is None:  # it is set once the machine is open, and before any command
            self.send(f"{name} could not start", f"{watched.error} This attempt began no loading.".lstrip())
        else:
            body = f"{watched.error} It came to no orderly stop. Look at the rig's PC."
            self.send(f"{name} has ended on an error", body.lstrip())

    def send(self, title: str, body: str) -> None:
        """It returns once the alert has been delivered or given up, which can take minutes."""
        waiting = self._services
        for pause in (*RETRY_SECONDS, None):
            last = self._closing.is_set() and pause != RETRY_SECONDS[0]
            waiting = [service for service in waiting if not service.notify(title=title, body=body)]
            if not waiting:
                return
            if last or pause is None:
                break
            self._closing.wait(pause)
        say(
            f'The alert "{title}" could not be delivered. Check its address (--notify) and the network.',
            "yellow",
        )
