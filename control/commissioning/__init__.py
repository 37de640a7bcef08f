"""A new rig proves itself on a dummy specimen, from the gentlest step up."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Literal

from ...daq.machine import Fault
from . import by_hand, cycling, dead_man, wiring
from .trial import Failed, LeftOut, NotTried, Trial


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool | None
    """None if it was not tried."""
    message: str
    outstanding: bool = False
    """Whether it applies to this rig, and has not been tried."""


Status = Literal["passed", "incomplete", "failed"]


def status_of(checks: list[Check]) -> Status:
    if any(check.passed is False for check in checks):
        return "failed"
    return "incomplete" if any(check.outstanding for check in checks) else "passed"


STEPS: dict[str, Callable[[Trial], Awaitable[str]]] = {
    "identity": wiring.identity,
    "ranges": wiring.ranges,
    "noise": wiring.noise,
    "control mode": wiring.control_mode,
    "sign and scale": wiring.sign_and_scale,
    "ramp": wiring.ramp,
    "ramp stop": cycling.ramp_stop,
    "mode change": cycling.mode_change,
    "wave": cycling.start_and_change,
    "abort": cycling.abort,
    "following": cycling.following,
    "cycle count": cycling.cycle_count,
    "emergency stop": by_hand.emergency_stop,
    "panel limit": by_hand.panel_limit,
    "dead-man line": dead_man.stops_the_frame,
    "pulled cable": by_hand.pulled_cable,
}


async def run_checks(trial: Trial, told: Callable[[Check], None]) -> tuple[list[Check], str]:
    """Each check up to the first failure, and in what state the frame is left."""
    checks: list[Check] = []
    try:
        for name, step in STEPS.items():
            if trial.inbox.stop_reason or any(check.passed is False for check in checks):
                applies = step is not dead_man.stops_the_frame or bool(trial.rig.dead_man)
                checks.append(Check(name, None, "Not tried.", applies))
                continue
            try:
                checks.append(Check(name, True, await step(trial)))
            except NotTried as reason:
                checks.append(Check(name, None, str(reason), isinstance(reason, LeftOut)))
            except (Failed, Fault) as failure:
                stopped = bool(trial.inbox.stop_reason)
                checks.append(Check(name, None if stopped else False, str(failure), stopped))
            told(checks[-1])
    finally:
        frame = await trial.finish()
    return checks, frame
