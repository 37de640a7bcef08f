"""How a test is to be run, and the pages, publishers and alerts that watch it."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ...control.running.choosing import PATIENCE, NextStep
from ..live.view import View
from ..terminal.front_end import in_use
from ..terminal.output import say
from ..text.units import Units

if TYPE_CHECKING:
    from ..live.alerts import Alerts


class Outlet(Protocol):
    """Shows or reports the test that it is given a view of."""

    view: View | None


@dataclass(frozen=True)
class RunOptions:
    speed: float | None = None
    seed: int = 0
    units: str = "si"
    rig: Path | None = None
    emulate: str | None = None
    """The kind of rig to rehearse on."""
    yes: bool = False
    wire_log: Path | None = None
    serve: int | None = None
    host: str = "127.0.0.1"
    broker: str | None = None
    confirmed: Sequence[str] | None = None
    name: str | None = None
    """Of the rig, on the page and the broker."""
    outlets: tuple[Outlet, ...] = ()
    notify: Sequence[str] | None = field(default=None, repr=False)
    """Addresses for alerts. They may hold passwords."""
    alerts: "Alerts | None" = None
    heartbeat: Sequence[str] | None = field(default=None, repr=False)
    from_python: bool = False
    """What is typed then belongs to a notebook or a script, so a running test's questions go to its page."""
    next_step: NextStep | None = None
    patience: float = PATIENCE


@contextlib.contextmanager
def with_outlets(options: RunOptions) -> Iterator[RunOptions]:
    """Start the page, the publisher and the alerts, which last across all the specimens of one command."""
    outlets: list[Outlet] = [front_end] if (front_end := in_use()) else []
    outlets += options.outlets
    with contextlib.ExitStack() as stack:
        if options.notify:
            from ..live.alerts import Alerts

            options = replace(options, alerts=stack.enter_context(Alerts(options.notify).running()))
        if options.heartbeat:
            from ..live.heartbeat import Heartbeat

            outlets.append(heart := Heartbeat(options.heartbeat))
            stack.enter_context(heart.running())
        if options.broker:
            from ..live import broker, publisher

            outlets.append(mqtt := publisher.Publisher(broker.Broker(options.broker)))
            stack.enter_context(mqtt.running())
        if options.serve is not None:
            from ..live import page

            outlets.append(web := page.Page(Units(options.units)))
            say(f"Watch at {stack.enter_context(web.served(options.host, options.serve))}", "bold")
            stack.callback(web.linger)
        yield replace(options, outlets=tuple(outlets))
