"""Questions to the operator at the terminal."""

import sys
import threading

from ..analysis.base import InputError
from ..config.units import quantity
from ..control.desk import Desk
from ..control.script import Ask
from .terminal import say


def _typed_line() -> str | None:
    """One line, read without a buffer: a thread blocked in buffered input aborts Python at its exit."""
    try:
        line = open(sys.stdin.fileno(), "rb", buffering=0, closefd=False).readline(1000)  # noqa: SIM115
    except (OSError, ValueError, AttributeError):
        return None
    return line.decode(errors="replace") if line else None


def confirm(question: str) -> None:
    """Go on only after a typed yes."""
    say(f"{question} Type yes or no:", "bold")
    if (answer := _typed_line()) is None:
        raise InputError(
            "There is no one to confirm. Run this in a terminal, or add --yes. Nothing was moved."
        )
    if answer.strip().lower() not in ("y", "yes"):
        say("Nothing was moved.")
        raise SystemExit(130)


def read_faces(line: str) -> tuple[float, float]:
    """Two lengths in mm, as in "12.50 12.62". Commas are refused: they may be decimal marks or separators."""
    words = line.replace("mm", " ").replace(", ", " ").split()
    if len(words) != 2:
        raise InputError("Type two lengths in mm, front and back, like 12.50 12.62.")
    front, back = (quantity(f"{word} mm", "length") for word in words)
    if min(front, back) < 0:
        raise InputError("A crack length cannot be negative.")
    return front, back


class TerminalReader:
    """Asks for crack lengths while the test goes on being guarded."""

    def __init__(self, other_way: bool) -> None:
        """`other_way` says that the page can answer too, so that a closed input need not end the test."""
        self.desk = Desk(self._ask)
        self._other_way = other_way
        self._thread: threading.Thread | None = None

    def _ask(self, question: Ask) -> None:
        say(f"{question.prompt}, in mm:", "bold")
        if not self._thread:
            self._thread = threading.Thread(target=self._listen, name="terminal", daemon=True)
            self._thread.start()

    def _listen(self) -> None:
        while (line := _typed_line()) is not None:
            try:
                if not self.desk.answer(*read_faces(line)):
                    say("No reading is due now.")
            except InputError as error:
                say(str(error), "yellow")
        if not self._other_way:
            self.desk.stop("The terminal's input is closed, so no crack reading can be entered.")
