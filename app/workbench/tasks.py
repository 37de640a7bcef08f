"""Long work, in processes of its own: it can be cancelled at any moment, and never delays a Stop."""

import contextlib
import ctypes
import multiprocessing
import os
import secrets
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from ...analysis.base import InputError
from ...results.files import ON_FILE
from ...results.plain_json import internal, to_json
from ...results.study.reading import KEPT
from ..collector import collect_seldom
from ..text.units import Units
from .folder import Folder, message_of
from .jobs.work import Job, Work

MOST_WORKERS = 3
"""Two for the folder's list, and one for what a person is waiting for."""
FEWEST_SHARED = 100
"""Fewer records are read sooner than a second worker loads."""
MOST_KEPT = 20
"""Results that no page came back for."""

_NO_NEWS: tuple[Any, Any] = (None, None)


@dataclass
class Task:
    id: str
    state: Literal["working", "done", "failed", "cancelled"] = "working"
    done: int = 0
    total: int = 0
    doing: str = ""
    result: Any = None
    error: str | None = None
    option: str = ""
    """The one that the error is about, or "state" if the page is out of date."""
    over: threading.Event = internal(default_factory=threading.Event)
    cancelled: threading.Event = internal(default_factory=threading.Event)


def _give_way() -> None:
    """A running test comes first."""
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, subprocess.BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(10)


def _serve(pipe: Any, folder: Folder, units: Units) -> None:
    """A worker's life. It ends when the workbench does, which closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _give_way()
    collect_seldom()
    os.chdir(folder.root)
    work = Work(
        folder, units, lambda *step: pipe.send(("step", step)), lambda part: pipe.send(("part", part))
    )
    ON_FILE.set(work.progress)
    KEPT.set({})
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            job, asked = pipe.recv()
            try:
                pipe.send(("done", to_json(job(work, asked))))
            except (InputError, OSError) as error:
                pipe.send(("failed", (folder.shortened(message_of(error)), getattr(error, "option", ""))))
            except Exception as error:
                pipe.send(
                    ("failed", (f"This went wrong unexpectedly: {error!r}. The command shows where.", ""))
                )


def _load(work: Work, nothing: None) -> None:
    """What takes seconds to load is loaded before anyone waits for it."""
    import scipy.optimize  # noqa: F401

    from .jobs import editing, figures, fitting, importing, outputs, specimen  # noqa: F401


class _Worker:
    def __init__(self, folder: Folder, units: Units) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, folder, units), daemon=True)
        self.process.start()
        theirs.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


@dataclass
class Tasks:
    folder: Folder
    units: Units
    _tasks: dict[str, Task] = field(default_factory=dict)
    _idle: list[_Worker] = field(default_factory=list)
    _places: threading.Semaphore = field(default_factory=lambda: threading.Semaphore(MOST_WORKERS))

    def warm_up(self) -> None:
        """A worker takes seconds to load, so one is started before it is needed."""
        if all(task.over.is_set() for task in list(self._tasks.values())):
            self.start(_load, None)

    def start_shared(self, job: Job, items: list[Any], on_part: Callable[[Any], None]) -> Task:
        """A long list is halved between two workers."""
        if len(items) < FEWEST_SHARED or (os.cpu_count() or 1) < 2:
            return self.start(job, items, on_part)
        whole, halves = (
            Task(secrets.token_hex(8), total=len(items)),
            [self.start(job, items[at::2], on_part) for at in (0, 1)],
        )
        self._tasks[whole.id] = whole

        def follow() -> None:
            for half in halves:
                while not half.over.wait(0.1):
                    whole.done, whole.doing = sum(each.done for each in halves), half.doing
                    for each in halves if whole.cancelled.is_set() else ():
                        each.cancelled.set()
            worst = next((half for half in halves if half.state != "done"), halves[0])
            whole.error, whole.state = worst.error, worst.state
            whole.over.set()

        threading.Thread(target=follow, name="task", daemon=True).start()
        return whole

    def start(self, job: Job, asked: Any, on_part: Callable[[Any], None] = lambda part: None) -> Task:
        for old in [task for task in list(self._tasks.values()) if task.over.is_set()][:-MOST_KEPT]:
            self._tasks.pop(old.id, None)
        task = Task(secrets.token_hex(8))
        self._tasks[task.id] = task
        threading.Thread(target=self._run, args=(task, job, asked, on_part), name="task", daemon=True).start()
        return task

    def finish(self, job: Job, asked: Any, on_part: Callable[[Any], None] = lambda part: None) -> Any:
        """For work that is over in a moment."""
        (task := self.start(job, asked, on_part)).over.wait()
        if task.state != "done":
            raise InputError(task.error or "The workbench is closing.")
        return task.result

    def close(self) -> None:
        """Windows cannot remove or rename a folder that is a worker's current one."""
        for task in list(self._tasks.values()):
            task.cancelled.set()
        while self._idle:
            self._idle.pop().end()

    def find(self, id: str) -> Task:
        if id not in self._tasks:
            raise InputError("That work is no longer known. Start it again.")
        return self._tasks[id]

    def _worker(self) -> _Worker:
        with contextlib.suppress(IndexError):
            while not (worker := self._idle.pop()).process.is_alive():
                worker.end()
            return worker
        return _Worker(self.folder, self.units)

    def _run(self, task: Task, job: Job, asked: Any, on_part: Callable[[Any], None]) -> None:
        try:
            while not self._places.acquire(timeout=0.1):
                task.doing = "waiting for other work"
                if task.cancelled.is_set():
                    task.state = "cancelled"
                    return
            try:
                self._converse(task, self._worker(), (job, asked), on_part)
            finally:
                self._places.release()
        except (EOFError, OSError):
            task.state, task.error = "failed", "The work's process ended early. Was the memory used up?"
        finally:
            task.over.set()

    def _converse(self, task: Task, worker: _Worker, order: Any, on_part: Callable[[Any], None]) -> None:
        worker.pipe.send(order)
        while not task.cancelled.is_set():
            kind, value = worker.pipe.recv() if worker.pipe.poll(0.1) else _NO_NEWS
            if kind == "step" and value:
                task.done, task.total, task.doing = value
            elif kind == "part":
                on_part(value)
            elif kind:
                task.result, (task.error, task.option) = (
                    (value, (None, "")) if kind == "done" else (None, value)
                )
                task.state = "done" if kind == "done" else "failed"
                self._idle.append(worker)
                return
        worker.end()
        task.state = "cancelled"
