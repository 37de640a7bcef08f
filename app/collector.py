"""How often Python looks for garbage, in a process that is Beachmark's own."""

import atexit
import gc

COLLECT_AFTER = 50_000
"""New objects. By default the collector runs so often that it takes a seventh of a short command's time."""


def collect_seldom() -> None:
    """At the exit it is left out, since the system frees the memory. Every file has been closed by then."""
    gc.set_threshold(COLLECT_AFTER)
    atexit.unregister(gc.freeze)
    atexit.register(gc.freeze)
