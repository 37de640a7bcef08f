"""A running test as JSON, for the page and the broker."""

import time
from dataclasses import dataclass
from typing import Any

from ...config.testfile import Test
from ...control.inbox import OperatorInbox
from ...control.monitor import Monitor
from ...control.safety.words import words
from ...results.plain_json import to_json
from ..text.units import Units
from .curves import curves_of
from .events import events_json, latest_warnings
from .figures import figures_of
from .steering import Steering, settings_of


@dataclass(frozen=True)
class View:
    """Reads the monitor from another thread, and changes nothing in it."""

    rig: str
    test: Test
    monitor: Monitor
    inbox: OperatorInbox
    simulated: bool
    speed: float | None
    """The test's pace against the clock; None where it runs flat out."""
    steering: Steering | None = None

    def _run_out_at(self) -> float | None:
        """By the clock, in seconds since 1970."""
        monitor = self.monitor
        most = getattr((monitor.test or self.test).stop, "max_cycles", None)
        if not (most and monitor.period and self.speed and monitor.state == "running"):
            return None
        return time.time() + (most - monitor.count) * monitor.period / self.speed

    def state(self) -> dict[str, Any]:
        monitor, status, left = self.monitor, self.monitor.status, self.monitor.seconds_left
        ending, held, question = monitor.ending, monitor.held, self.inbox.question
        return to_json(
            {
                "rig": self.rig,
                "specimen": self.test.specimen.id,
                "method": self.test.method,
                "simulated": self.simulated,
                "state": monitor.state,
                "phase": status.phase,
                "step": status.step,
                "step_end": status.step_end if status.step else "",
                "cycle": monitor.count,
                "progress": status.progress,
                "distance": status.distance,
                "temperature_C": monitor.temperature,
                "seconds_left": left / self.speed if left is not None and self.speed else None,
                "run_out_at": self._run_out_at(),
                "changing": self.inbox.change is not None,
                "foreseen": status.foreseen,
                "data_age_s": time.monotonic() - monitor.updated,
                "question": question and question.prompt,
                "confirm": bool(question and question.confirm),
                "held": held and {"state": held.summary, "message": words(held)},
                "ending": ending and {"message": ending.message} | ending.data,
                "sent": time.time(),
            }
        )

    def last_cycle(self) -> dict[str, Any]:
        rows = self.monitor.latest.rows
        return to_json({name: column[-1] for name, column in rows.items()} | {"simulated": self.simulated})

    def picture(self, units: Units) -> dict[str, Any]:
        """The state, with the whole history at bounded size."""
        monitor, events = self.monitor, list(self.monitor.events)
        return (
            self.state()
            | curves_of(self.test, monitor, self.simulated, units)
            | to_json(
                {
                    "hint": self.inbox.hint,
                    "figures": figures_of(monitor.test or self.test, monitor, units),
                    "settings": settings_of(monitor.test, monitor.test_file, monitor.status.begun)
                    if monitor.test and monitor.test_file
                    else [],
                    "events": events_json(events),
                    "warnings": latest_warnings(event for _, event in events),
                }
            )
        )
