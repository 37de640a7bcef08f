"""A researcher's function that chooses the next step. It runs in a thread of its own, while the frame is guarded."""

import ctypes
import json
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...analysis.base import InputError, Table
from ...config.testfile import Test, parse_chosen_step
from ...daq.machine import Fault
from ...daq.record.model import by_cycle
from ...daq.record.thinning import RowThinner
from ..script import Choice

CAUSE = "next-step"
PATIENCE = 60.0
"""Seconds. The specimen stands under its mean load meanwhile, and may creep."""


@dataclass(frozen=True)
class SoFar:
    """What the function is given."""

    cycles: Table
    """The record's table of cycles, as arrays in N, mm, MPa and s. It is empty before the first."""
    count: int
    steps_chosen: int
    """By the function, also before a resume."""
    crack_length_mm: float | None
    """The latest reading, if the test has any."""


NextStep = Callable[[SoFar], Mapping[str, Any] | None]
"""It gives the keys of one step as a test file has them, or None to end the test."""


class _Abandoned(BaseException):
    """Raised in a function whose answer is no longer wanted."""


class Chooser:
    def __init__(self, function: NextStep, patience: float, earlier: Table) -> None:
        self._function, self._patience = function, patience
        self._thinner, self._rows = RowThinner(), [earlier]
        self.require_possible: Callable[[Test], None] = lambda test: None
        """Refuses a test of the one step, if the rig cannot run that."""
        self._thread: threading.Thread | None = None
        self._answer: list[Choice | str] = []
        self._deadline = 0.0

    def add_cycles(self, rows: Table) -> None:
        self._rows += self._thinner.add(rows)

    def ask(self, test_file: str, count: int, steps_chosen: int, crack_length: float | None) -> None:
        """A question that a hold cut off is still open, and is not asked twice."""
        if self._thread:
            return
        job = test_file, [*self._rows, *self._thinner.finish()], SoFar({}, count, steps_chosen, crack_length)
        self._thread = threading.Thread(target=self._work, args=job, name="next step", daemon=True)
        self._deadline = time.monotonic() + self._patience
        self._thread.start()

    @property
    def is_busy(self) -> bool:
        return self._thread is not None and not self._answer

    def take_choice(self) -> Choice | None:
        """None while the function is at work. Raises a `Fault` if it has failed."""
        if self.is_busy and time.monotonic() > self._deadline:
            self.abandon()
            raise Fault(
                CAUSE, f"The function that chooses the steps gave no answer within {self._patience:g} s."
            )
        if not self._answer:
            return None
        self._thread, answer = None, self._answer.pop()
        if isinstance(answer, str):
            raise Fault(CAUSE, answer)
        return answer

    def abandon(self) -> None:
        """A function that spins would go on slowing the guard. Python can end it, unless it waits in a library."""
        if self.is_busy and self._thread and self._thread.ident:
            identity, error = ctypes.c_ulong(self._thread.ident), ctypes.py_object(_Abandoned)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, error)

    def _work(self, test_file: str, rows: list[Table], so_far: SoFar) -> None:
        try:
            cycles = by_cycle(rows)
            own = {name: column.copy() for name, column in cycles.items()}
            keys = self._function(replace(so_far, cycles=own))
        except _Abandoned:
            return
        except BaseException as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            failed = f"The function that chooses the steps failed in line {place.lineno} of {place.name}"
            return self._answer.append(f"{failed}: {error!r}.")
        try:
            self._answer.append(Choice(None if keys is None else self._checked(test_file, keys)))
        except _Abandoned:
            return
        except Exception as error:
            self._answer.append(f"The step that the function chose was not run. {error}")

    def _checked(self, test_file: str, keys: object) -> dict[str, Any]:
        if not isinstance(keys, Mapping) or not keys:
            raise InputError(
                f"It is {keys!r:.60}. Give a dictionary of a step's keys, or None to end the test."
            )
        plain = json.loads(json.dumps(dict(keys), default=_plain_number, allow_nan=False))
        self.require_possible(parse_chosen_step(test_file, plain))
        return plain


def _plain_number(value: Any) -> Any:
    if not hasattr(value, "item"):
        raise InputError(f"It holds {value!r:.60}, which a test file could not.")
    return value.item()
