"""What a test file asks for, in the terms that an operator checks before starting."""

from ...analysis.base import Notice
from ...config.rig import Rig
from ...config.specimen import CHANNEL_KINDS, Limits
from ...config.testfile import Test
from ...control.running.heating import USUAL_RATE
from .document import Grid, facts
from .methods import METHODS
from .steps import step_facts
from .units import Units, duration, figure
from .varying import programme_facts

_DIMENSIONS = (
    "diameter",
    "outer_diameter",
    "inner_diameter",
    "wall_thickness",
    "width",
    "thickness",
    "net_thickness",
)


def _if_the_pc_dies(rig: Rig) -> str:
    if rig.controller.streams:
        return "the command stops anywhere in the wave, and the specimen may stay at its peak load"
    if rig.controller.external:
        return "the generator ends its burst, and the specimen stays at the mean of the wave"
    if rig.controller.kind.startswith("instron"):
        return "the Instron cycles on, within the limits on its own panel"
    return "the frame may cycle on, within the limits of its own controller"


def _dead_man_fact(rig: Rig) -> tuple[str, str]:
    if not (line := rig.dead_man):
        return "dead-man line", f"none. If this PC dies, {_if_the_pc_dies(rig)}."
    holder = (
        f"the NI watchdog on {line.resource}"
        if line.kind == "ni-watchdog"
        else f"a timer relay on {line.handshake.upper()} of {line.resource}"
    )
    return "dead-man line", f"{holder}. It stops the frame {rig.dead_man_seconds:g} s after this PC dies."


def _unwatched_fact(rig: Rig) -> tuple[str, str]:
    then = "and the test waits for a person"
    if rig.limits.go_on:
        then = "and the test goes on by itself if all is well"
        then += ", unless the dead-man line has opened" * bool(rig.dead_man)
    allowance = f"The frame may cycle unseen for {rig.limits.unwatched:g} s."
    return "if this PC pauses", f"{allowance} A longer pause stops it, {then}."


def plan(test: Test, units: Units, rig: Rig | None = None, rig_limits: Limits | None = None) -> Grid:
    """`rig_limits` are for a test that is over, of whose rig nothing else is to be said."""
    specimen, conditions = test.specimen, test.conditions
    sizes = [(key.replace("_", " "), getattr(specimen, key)) for key in _DIMENSIONS]
    limits = test.limits.within(rig.limits if rig else rig_limits)
    return facts(
        ("specimen", f"{specimen.id}, {specimen.shape}"),
        ("method", METHODS[test.method].name),
        ("material", specimen.material),
        *((name, str(value)) for name, value in specimen.tags.items()),
        ("dimensions", ", ".join(f"{name} {units.text(size, 'length')}" for name, size in sizes if size)),
        ("area", units.text(test.stress_area, "area")),
        ("gauge length", units.text(specimen.gauge_length, "length")),
        ("modulus", units.text(specimen.modulus, "stress", 6)),
        ("yield strength", units.text(specimen.yield_strength, "stress")),
        ("K_t", figure(specimen.Kt)),
        ("environment", conditions.environment),
        ("temperature", None if conditions.temperature is None else f"{conditions.temperature:g} °C"),
        (
            "heating",
            f"to within {conditions.band:g} K, "
            f"at {60 * (conditions.heating_rate or USUAL_RATE):.3g} K/min with a furnace"
            if conditions.hot
            else None,
        ),
        ("load's sign", "compression, shown and recorded as positive" if test.load_sign < 0 else None),
        ("soak", duration(conditions.soak) if conditions.soak else None),
        ("notes", conditions.notes),
        *programme_facts(test, units, rig),
        *step_facts(test, units, rig),
        *METHODS[test.method].plan(test, units),
        *((f"{name} limits", units.between(pair, CHANNEL_KINDS[name])) for name, pair in limits.items()),
        ("limits", None if limits else "none set; only the transducers' ranges"),
        *((_unwatched_fact(rig), _dead_man_fact(rig)) if rig else ()),
    )


def doubts(test: Test) -> list[Notice]:
    return [*test.notices(), *test.advice()]
