"""From any ending to the safest state that can still be reached."""

from ...analysis.failure.judging import LOAD_LOST
from ...daq.drivers.zeros import ZERO_ERROR
from ...daq.machine import MachineInfo, Mode, Ramp, SetMode, Stop
from ..script import Ending, Note, Script, move, until_idle

MAY_BE_A_BREAK = (LOAD_LOST, "limit", "saturated", "dead-channel", "not-following", "slip", "crack-gauge")
"""What the guard may see first when a specimen breaks."""
UNLOAD_SECONDS, QUICK_SECONDS = 2.0, 0.2
ZERO_LOAD = 0.004
"""Of full scale: a load cell's drift over a long test. Less than this counts as no load."""
AT_ZERO = "The frame is at rest at zero load."
SEATED = "The frame is at rest, with just enough load to keep the specimen on its rollers."
MAY_BE_MOVING = "THE FRAME MAY STILL BE MOVING. Go to the rig and stop it at its own panel."
UNCONFIRMED = "The frame is at rest and was sent to zero load, but there are no samples to confirm it."
TRIPPED = "The controller has stopped the frame itself, and its waveform is off. Check the load."
STILL_LOADED = "The frame is at rest, but the specimen may still be loaded. Unload it from the panel."


def first_response(
    ending: Ending, mode: Mode | None, machine: MachineInfo, rest: float = 0.0
) -> list[Stop | SetMode | Ramp]:
    """The commands that cannot wait for another sample. They are safe for every cause that remains possible."""
    if mode is None:
        return []
    # The servo chases a load or a strain that a broken specimen or a dead transducer never gives.
    chasing = ending.cause == "fracture" or ending.channel == mode
    may_chase = chasing or ending.cause in MAY_BE_A_BREAK
    commands: list[Stop | SetMode | Ramp] = [
        Stop(now=ending.fault or chasing or ending.cause == "operator", final=ending.cause != "hold")
    ]
    if may_chase and machine.switches_mode and ending.channel != "position":
        commands.append(SetMode("position"))
    elif may_chase and mode == "load":
        commands.append(Ramp(0.0, 0.0) if chasing else Ramp(rest, QUICK_SECONDS))
    return commands


def unload(
    ending: Ending, mode: Mode, machine: MachineInfo, stiffness: dict[str, float], rest: float = 0.0
) -> Script[str]:
    """Bring the load to zero, and say in what state the frame is left.

    `stiffness` is the most load that a unit of strain, or of position, can make. `rest` stands for
    zero, for a specimen that has to stay seated.
    """
    seen, rest = (yield from until_idle()), 0.0 if ending.cause == "fracture" else rest
    if ending.cause == "mode":
        return STILL_LOADED
    if ending.channel == "load" and (machine.switches_mode or mode != "load"):
        return "The load reading cannot be trusted. " + STILL_LOADED
    if machine.switches_mode and ending.cause != "fracture":
        yield SetMode("load")
        mode = "load"
    if mode == "load":
        seen = yield from move(rest, UNLOAD_SECONDS if ending.cause != "fracture" else 0.1)
    elif ending.channel != mode and mode in stiffness and mode in machine.ranges:
        # Step towards zero load on the channel in control, never by more than elastic unloading needs.
        target = seen.value(mode)
        for _ in range(60):
            if not abs(load := seen.value("load")) > _slack(machine) / 4:
                break
            target -= 0.8 * load / stiffness[mode]
            seen = yield from move(target, max(0.05, UNLOAD_SECONDS * abs(load) / machine.ranges["load"]))
    if ending.channel == "load":
        return UNCONFIRMED
    left = seen.value("load") - rest
    # The servo holds its own load cell at the command, and a broken specimen holds nothing in tension.
    by_design = mode == "load" or ending.cause == "fracture"
    if by_design and _slack(machine) <= abs(left) < ZERO_ERROR * machine.ranges["load"]:
        yield Note(
            "warning", f"Without load, the load channel reads {left:.0f} N. Zero it.", {"code": "load-zero"}
        )
    elif not abs(left) < _slack(machine):
        return STILL_LOADED
    return SEATED if rest else AT_ZERO


def _slack(machine: MachineInfo) -> float:
    return ZERO_LOAD * machine.ranges["load"]
