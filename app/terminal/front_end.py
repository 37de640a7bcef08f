"""Where the operator sits, if not at the terminal: a command then talks to a page instead."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from ...control.inbox import OperatorInbox
    from ..text.document import Block


class FrontEnd(Protocol):
    view: Any
    """The running test, which `app/runs` hands it as it does to every other display."""
    verdict: str | None
    """A word for how the command ended, where its exit status does not say enough."""

    def hear(self, blocks: "Sequence[Block]") -> None:
        """Take what would have been printed."""

    def ask(self, question: str, other: str | None) -> str:
        """Wait for "yes" or "no". `other` names a further answer that may be typed."""
        ...

    def connect(self, inbox: "OperatorInbox") -> None:
        """From now on, a request to stop goes to this inbox."""


_in_use: FrontEnd | None = None


def use(front_end: FrontEnd) -> None:
    """For the rest of this process."""
    global _in_use
    _in_use = front_end


def in_use() -> FrontEnd | None:
    return _in_use
