"""When each injected fault strikes: at a cycle, or some seconds after a cycle, the start or the stop."""

import math
from collections.abc import Sequence
from typing import Any

from ..config.simulation import InjectedFault


class Timetable:
    def __init__(self, faults: Sequence[InjectedFault]) -> None:
        self.seconds = 0.0
        """Since the start."""
        self.stopped_at: float | None = None
        self._faults = list(faults)
        self._due_at = {place: fault.delay for place, fault in enumerate(faults) if fault.after == "start"}
        """By a fault's place in the list, once its time is known. It is infinite after the fault has struck."""

    def _untimed(self) -> list[tuple[int, InjectedFault]]:
        return [(place, fault) for place, fault in enumerate(self._faults) if place not in self._due_at]

    @property
    def next_cycle(self) -> float:
        return min((fault.cycle for _, fault in self._untimed() if fault.cycle), default=math.inf)

    @property
    def seconds_to_next(self) -> float:
        return min(self._due_at.values(), default=math.inf) - self.seconds

    @property
    def to_come(self) -> list[InjectedFault]:
        return [fault for place, fault in enumerate(self._faults) if self._due_at.get(place) != math.inf]

    def cycle_begins(self, number: int) -> None:
        for place, fault in self._untimed():
            if fault.cycle and fault.cycle <= number:
                self._due_at[place] = self.seconds + fault.delay

    def stop_begins(self) -> None:
        self.stopped_at = self.seconds if self.stopped_at is None else self.stopped_at
        for place, fault in self._untimed():
            if fault.after == "stop":
                self._due_at[place] = self.seconds + fault.delay

    def take_due(self) -> list[InjectedFault]:
        places = [place for place, moment in self._due_at.items() if moment <= self.seconds]
        self._due_at |= dict.fromkeys(places, math.inf)
        return [self._faults[place] for place in places]

    def snapshot(self) -> dict[str, Any]:
        return {"seconds": self.seconds, "timed": sorted(self._due_at)}

    def resume(self, saved: dict[str, Any], count: int) -> None:
        """What struck before an interruption, or was about to, does not strike again."""
        self.seconds = saved.get("seconds", 0.0)
        for place, fault in enumerate(self._faults):
            if fault.after == "start":
                over = fault.delay <= self.seconds
            else:
                over = place in saved.get("timed", ()) or (fault.cycle or math.inf) <= count + 1
            if over:
                self._due_at[place] = math.inf
