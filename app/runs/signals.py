"""What the system says to a running test, and what the test asks of it."""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator

from ...analysis.base import Notice
from ...control.inbox import OperatorInbox
from ..terminal.front_end import in_use

MAY_SLEEP = Notice(
    "may-sleep",
    "Beachmark could not keep this PC awake, and nothing guards the test while the PC sleeps. "
    "Switch sleep off in the system's power settings.",
)


def _stop_on_closing(inbox: OperatorInbox) -> contextlib.AbstractContextManager[None]:
    if sys.platform != "win32":
        return contextlib.nullcontext()
    from .windows_closing import stop_on_closing

    return stop_on_closing(inbox.stop)


@contextlib.contextmanager
def stop_on_signals(inbox: OperatorInbox) -> Iterator[None]:
    """Turn Ctrl-C and its kin into an orderly stop. A second one does not cut the unloading short."""
    if front_end := in_use():
        front_end.connect(inbox)
    names = (
        ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP")
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # A test started under nohup is meant to outlive its terminal.
    numbers = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]

    def handle(number: int, _: object) -> None:
        inbox.stop(f"Stopped by the operator ({signal.Signals(number).name}).")

    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        with _stop_on_closing(inbox):
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def staying_awake(simulated: bool = False) -> Iterator[tuple[Notice, ...]]:
    """Keep the PC from sleeping by itself, or give a warning. A `simulated` rig needs none.

    Each system has its own ways to fail, and none of them may stop a test or hide how it ended.
    """
    awake, stack = False, contextlib.ExitStack()
    with contextlib.suppress(Exception):
        from wakepy import keep

        awake = stack.enter_context(keep.running(on_fail="pass")).active
    try:
        yield () if awake or simulated else (MAY_SLEEP,)
    finally:
        with contextlib.suppress(Exception):
            stack.close()
