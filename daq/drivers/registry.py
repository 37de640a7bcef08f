"""Finding the driver for a rig file's `kind`: ours, or another package's by its entry point."""

from importlib.metadata import entry_points
from typing import Any

from ...analysis.base import InputError
from ...config.instruments import Instrument
from ...config.rig import Rig
from ...config.schema import choice_key
from .analog import AnalogCommand
from .arby import Instron8800MT
from .eurotherm import Eurotherm
from .host import PC, Host
from .instron import Instron
from .interfaces import Controller, Sampler
from .link import WireLog
from .mts import ExternalCommand
from .ni import NiDaqmx
from .potential_drop import PotentialDrop
from .samplers import KeysightU2500

_OURS: dict[str, dict[str, Any]] = {
    "controller": {
        "instron": Instron,
        "instron-8800mt": Instron8800MT,
        "mts": ExternalCommand,
        "analog": AnalogCommand,
    },
    "sampler": {"keysight-u2500": KeysightU2500, "ni-daqmx": NiDaqmx},
    "furnace": {"eurotherm": Eurotherm},
}


def kinds_of(role: str) -> list[str]:
    others = (
        (choice_key(point.name) for point in entry_points(group=f"beachmark.{role}s"))
        if role in _OURS
        else ()
    )
    return [*_OURS.get(role, ()), *others]


def driver(role: str, kind: str) -> Any:
    if kind in _OURS[role]:
        return _OURS[role][kind]
    others = {choice_key(point.name): point for point in entry_points(group=f"beachmark.{role}s")}
    if kind not in others:
        known = ", ".join(kinds_of(role))
        raise InputError(f'{role}.kind: "{kind}" has no driver. The known kinds are: {known}.')
    return others[kind].load()


def check_drivers(rig: Rig) -> None:
    driver("controller", rig.controller.kind)
    if rig.sampler:
        driver("sampler", rig.sampler.kind)
    if rig.furnace:
        driver("furnace", rig.furnace.kind)


def instrument(role: str, settings: Instrument, log: WireLog | None, host: Host = PC) -> Any:
    """Another package's driver has its own clock and its own way to its instrument."""
    made = driver(role, settings.kind)
    return made(settings, log, host=host) if settings.kind in _OURS[role] else made(settings, log)


def instruments(
    rig: Rig, log: WireLog | None, host: Host = PC
) -> tuple[Controller, Sampler | None, PotentialDrop | None]:
    return (
        instrument("controller", rig.controller, log, host),
        instrument("sampler", rig.sampler, log, host) if rig.sampler else None,
        PotentialDrop(rig.nanovoltmeter, rig.current_source, log, host) if rig.nanovoltmeter else None,
    )
