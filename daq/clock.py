"""Time and threads. They are passed in, so that a whole test can also run on a virtual clock."""

import asyncio
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar

Answer = TypeVar("Answer")


class Worker(Protocol):
    """Does blocking jobs off the event loop, one after another. A job that has begun is never cut short."""

    def run(self, job: Callable[[], Answer]) -> Awaitable[Answer]:
        """A job whose caller is cancelled before its turn is left out."""
        ...

    def start(self, job: Callable[[], object]) -> None:
        """For a job that nobody waits for. It has to deal with its own errors."""
        ...

    def close(self, wait: bool = False) -> None:
        """The jobs that it has been given are still done. Only another thread may `wait` for them."""
        ...


class _Thread:
    def __init__(self, name: str) -> None:
        self._pool = ThreadPoolExecutor(1, name)

    def run(self, job: Callable[[], Answer]) -> Awaitable[Answer]:
        return asyncio.get_running_loop().run_in_executor(self._pool, job)

    def start(self, job: Callable[[], object]) -> None:
        self._pool.submit(job)

    def close(self, wait: bool = False) -> None:
        self._pool.shutdown(wait)


class Clock:
    """This PC's own. Coroutines sleep with asyncio, whose loop keeps the same time."""

    tick = time.get_clock_info("monotonic").resolution
    """16 ms on Windows before Python 3.13, where a timed wait can end that much too early."""

    def now(self) -> float:
        return time.monotonic()

    def wall(self) -> float:
        """In seconds since 1970."""
        return time.time()

    def sleep(self, seconds: float) -> None:
        """For a worker or a thread."""
        time.sleep(seconds)

    def worker(self, name: str) -> Worker:
        return _Thread(name)

    def thread(self, name: str, job: Callable[[], None]) -> None:
        """Start a job that runs until it is told to end, or until the program does."""
        threading.Thread(target=job, name=name, daemon=True).start()

    def aside(self, job: Callable[[], Answer]) -> "asyncio.Future[Answer]":
        """Start one long job, and leave the event loop free meanwhile."""
        worker = self.worker("aside")
        answer = asyncio.ensure_future(worker.run(job))
        worker.close()
        return answer


CLOCK = Clock()
