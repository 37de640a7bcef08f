"""Where the operator's requests meet the test. Any thread may call it."""

import math
import queue
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from ..analysis.base import Table
from ..config.changes import Difference
from ..config.testfile import Test
from .script import Ask

Reading = tuple[float, float]


@dataclass(frozen=True)
class Request:
    kind: Literal["hold", "continue", "note"]
    text: str = ""
    by: str = "the operator"


@dataclass(frozen=True)
class Change:
    """A checked change to the running test."""

    test: Test
    test_file: str
    differences: list[Difference]
    by: str
    cycles: Table | None = None
    """Those so far, if the stop rule has to go through them again."""


class OperatorInbox:
    def __init__(self, reader: Callable[[Ask], Reading | None] | None = None) -> None:
        """`reader` is told of each question. It may answer at once, or later through `answer`."""
        self.stop_reason: str | None = None
        self.question: Ask | None = None
        self.hint: str | None = None
        """What the simulated microscope shows, while a question is open."""
        self.change: Change | None = None
        """It stays here until the test has taken it, and the journal has it."""
        self._reader = reader
        self._answer: Reading | None = None
        self._requests: queue.Queue[Request] = queue.Queue(maxsize=100)

    def stop(self, reason: str = "Stopped by the operator.") -> None:
        """Safe to call from a signal handler."""
        self.stop_reason = self.stop_reason or reason

    def request(self, request: Request) -> bool:
        try:
            self._requests.put_nowait(request)
        except queue.Full:
            return False
        return True

    def next_request(self) -> Request | None:
        return None if self._requests.empty() else self._requests.get_nowait()

    def ask(self, question: Ask) -> None:
        self._answer, self.question = None, question
        if self._reader and (reading := self._reader(question)):
            self.answer(*reading)

    def answer(self, front: float, back: float) -> bool:
        """Give crack lengths in mm. False if none was asked for, or these are no lengths."""
        if self.question is None or not all(math.isfinite(v) and v >= 0 for v in (front, back)):
            return False
        self._answer = (front, back)
        return True

    def take_answer(self) -> Reading | None:
        answer, self._answer = self._answer, None
        if answer:
            self.question = None
        return answer
