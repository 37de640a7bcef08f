"""A clock that jumps to whatever is due next, with an event loop and threads that keep its time.

The drivers block in their threads, as they do on a rig. Here each thread is a greenlet, which gives way only
when it sleeps. So nothing runs at the same moment as anything else, and a run repeats exactly. The virtual loops
on PyPI have no such threads: they do a thread's job at once, and so could not show a stop that waits for a link.
"""

import asyncio
import selectors
import time
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

from greenlet import getcurrent, greenlet

from ..daq.clock import Answer, Clock, Worker

LEAST_STEP = 1e-6
"""Seconds. Each turn of the loop takes some time, or a wait that rounding has shortened would never end."""
EPOCH = 1000.0
"""Seconds. A PC's clock never reads zero either."""


class _Selector(selectors.SelectSelector):
    """Where the loop would wait, time passes."""

    def __init__(self, pass_time: Callable[[float], None]) -> None:
        super().__init__()
        self._pass_time = pass_time

    def select(self, timeout: float | None = None) -> list[Any]:
        if timeout is None:
            raise RuntimeError("Everything waits, and nothing is due.")
        self._pass_time(max(timeout, LEAST_STEP))
        return []


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self, now: Callable[[], float], pass_time: Callable[[float], None]) -> None:
        super().__init__(_Selector(pass_time))
        self.time = now  # pyright: ignore[reportAttributeAccessIssue]
        self._clock_resolution = LEAST_STEP  # or the system's own would end waits early


class _Worker:
    def __init__(self, clock: "VirtualClock") -> None:
        self._clock, self._busy = clock, False
        self._jobs: deque[tuple[Callable[[], Any], asyncio.Future[Any]]] = deque()

    def run(self, job: Callable[[], Answer]) -> Awaitable[Answer]:
        self._jobs.append((job, answer := asyncio.get_running_loop().create_future()))
        if not self._busy:
            self._busy = True
            self._clock.thread("worker", self._work)
        return answer

    def start(self, job: Callable[[], object]) -> None:
        self.run(job)

    def _work(self) -> None:
        while self._jobs:
            job, answer = self._jobs.popleft()
            try:
                result = None if answer.done() else job()
            except Exception as error:
                if not answer.done():
                    answer.set_exception(error)
            else:
                if not answer.done():
                    answer.set_result(result)
        self._busy = False

    def close(self, wait: bool = False) -> None:
        while wait and self._busy:
            self._clock.sleep(0.001)


class VirtualClock(Clock):
    """It runs flat out, or at `speed` times real time."""

    tick = 0.0

    def __init__(self, speed: float | None = None) -> None:
        self._now, self._speed = EPOCH, speed
        self._real_origin, self._wall_origin = time.monotonic(), time.time() - EPOCH
        self._loop_thread = getcurrent()

    def now(self) -> float:
        return self._now

    def wall(self) -> float:
        return self._wall_origin + self._now

    def _pass(self, seconds: float) -> None:
        self._now += seconds
        if self._speed:
            time.sleep(max(0.0, self._real_origin + (self._now - EPOCH) / self._speed - time.monotonic()))

    def sleep(self, seconds: float) -> None:
        """In the event loop's own thread, this freezes the whole program."""
        if (thread := getcurrent()) is self._loop_thread:
            self._pass(seconds)
        else:
            asyncio.get_running_loop().call_later(seconds, thread.switch)
            self._loop_thread.switch()

    def worker(self, name: str) -> Worker:
        return _Worker(self)

    def thread(self, name: str, job: Callable[[], None]) -> None:
        asyncio.get_running_loop().call_soon(greenlet(job, self._loop_thread).switch)

    def run(self, job: Coroutine[Any, Any, Answer]) -> Answer:
        """In the place of `asyncio.run`."""
        self._loop_thread = getcurrent()
        if self._speed:
            self._real_origin = time.monotonic() - (self._now - EPOCH) / self._speed
        with asyncio.Runner(loop_factory=lambda: _Loop(self.now, self._pass)) as runner:
            return runner.run(job)
