"""The command that serves the workbench."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .commands.options import System, UnitSystem
from .commands.testing import LOOPBACK, Heartbeat, Host, Notify
from .commands.typed_numbers import read_port
from .runs.variables import HEARTBEAT_VARIABLE, as_variable


def open_(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="The folder to work in. It is made if need be.")
    ] = Path(),
    serve: Annotated[int, Option(metavar="PORT", parser=read_port, help="The page's port; 0 for any.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the link.")] = False,
    host: Host = LOOPBACK,
    notify: Notify = None,
    units: UnitSystem = System.SI,
    heartbeat: Heartbeat = None,
) -> None:
    """Open the workbench for a folder in the browser. Runs until stopped."""
    import contextlib
    import os
    import sys
    import threading
    import time
    import webbrowser

    from ..control.inbox import OperatorInbox
    from .runs.signals import stop_on_signals
    from .terminal.output import say
    from .text.units import Units
    from .workbench.server import served

    inbox, beating = OperatorInbox(), contextlib.nullcontext()
    if heartbeat:
        from .live import heartbeat as heart

        beating = heart.Heartbeat(heartbeat).running()
        os.environ[HEARTBEAT_VARIABLE] = as_variable(heartbeat)  # its tests beat on when it has been closed
    with (
        beating,
        stop_on_signals(inbox),
        served(folder, host, serve, Units(units.value), notify or []) as link,
    ):
        say(f"The workbench is at {link}", "bold")
        say("Ctrl-C closes it. Running tests go on, and it finds them again when it is opened.")
        if not sys.stdout.isatty():
            print(link, flush=True)  # for a script
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(link,), name="browser", daemon=True).start()
        while not inbox.stop_reason:
            time.sleep(0.2)
