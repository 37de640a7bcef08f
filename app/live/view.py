"""A running test as JSON, for the page and the broker."""

import contextlib
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analysis.base import InputError, Table, length, take
from ...analysis.cracks.measured_growth import reduce_growth
from ...config.growth import CrackTest
from ...config.testfile import Test
from ...control.inbox import OperatorInbox
from ...control.monitor import Monitor
from ...control.safety.words import words
from ...results.plain_json import to_json
from ..text.units import Units
from .events import events_json, latest_warnings
from .figures import figures_of
from .steering import Steering, settings_of

LOOP_POINTS = 300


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
        monitor, area = self.monitor, self.monitor.meta.get("area_mm2")
        kind, latest = "stress" if area else "load", monitor.latest
        across = next(n for n in ("strain", "opening", "position") if n in self.test.channels)
        across_kind = "strain" if across == "strain" else "length"

        def force(load: Any) -> Any:
            return short(units.value(load / (area or 1), kind))

        def loop(samples: Table) -> dict[str, Any] | None:
            if across not in samples:
                return None
            samples = take(samples, slice(None, None, 1 + length(samples) // LOOP_POINTS))
            x = short(units.value(samples[across], across_kind))
            return {"cycle": samples["cycle"][0], "x": x, "y": force(samples["load"])}

        rows = monitor.cycles.table()
        peaks = (
            {"cycle": rows["cycle"], "max": force(rows["load_max"]), "min": force(rows["load_min"])}
            if rows
            else None
        )
        labels = {
            "force": units.label(kind.capitalize(), kind),
            "across": units.label(across.capitalize(), across_kind),
        }
        labels |= {
            "length": units.label("Crack length", "length"),
            "rate": units.label("da/dN", "growth rate"),
        }
        labels["delta_k"] = units.label("ΔK", "stress intensity")
        loops = {"first": monitor.first_loop, "reference": monitor.reference_loop}
        events = list(monitor.events)
        pulled = monitor.samples.table()
        loops["live"] = (
            latest.loop(len(latest) - 1)
            if len(latest)
            else pulled and pulled | {"cycle": pulled["serial"] * 0}
        )
        return self.state() | to_json(
            {
                "labels": labels,
                "hint": self.inbox.hint,
                "figures": figures_of(monitor.test or self.test, monitor, units),
                "settings": settings_of(monitor.test, monitor.test_file)
                if monitor.test and monitor.test_file
                else [],
                "loops": {name: loop(samples) for name, samples in loops.items()},
                "peaks": peaks,
                "crack": self._crack(units),
                "events": events_json(events),
                "warnings": latest_warnings(event for _, event in events),
            }
        )

    def _crack(self, units: Units) -> dict[str, Any] | None:
        if not (test := CrackTest.among(self.test)):
            return None
        found: dict[str, Any] = {"cycle": [], "length": [], "delta_k": [], "rate": []}
        if history := self.monitor.crack.table():
            found |= {"cycle": history["cycle"], "length": short(units.value(history["length"], "length"))}
            with contextlib.suppress(InputError):
                dense = test.crack.gauge != "optical"
                points = reduce_growth(history, test.crack_specimen, [], "secant", dense).points
                points = take(points, points["rate"] > 0)
                found["delta_k"] = short(units.value(points["delta_k"], "stress intensity"))
                found["rate"] = short(units.value(points["rate"], "growth rate"))
        return found


def short(values: Any) -> list[float]:
    """With six digits, which halves their JSON."""
    return [float(f"{value:.6g}") for value in np.asarray(values).tolist()]
