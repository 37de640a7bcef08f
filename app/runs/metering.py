"""`probe`, its meters, and `zero`."""

import asyncio
import contextlib
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from rich.live import Live

from ...analysis.base import InputError
from ...config.rig import load_rig
from ...config.specimen import CHANNEL_KINDS
from ...control.inbox import OperatorInbox
from ...daq.drivers.link import WireLog
from ...daq.drivers.locks import rig_lock
from ...daq.drivers.meters import SHOWN_SECONDS, ZERO_SECONDS, Meters
from ...daq.drivers.probe import probe
from ...daq.drivers.zeros import LARGEST, read_zeros, write_zeros
from ...daq.record.entries import account
from ..terminal.output import console, drawn, print_json, say, show
from ..terminal.prompts import confirm
from ..text.document import Heading
from ..text.meters import describe_panel, panel_of
from ..text.units import Units
from .alarms import LIFTED, REST_SECONDS, lift_by_meters, lift_if_at_rest, sound_alarms
from .signals import stop_on_signals

LOGGED_SECONDS = 1.0
"""Between two sets of readings that go to a file or a pipe."""


def promise_for(channel: str) -> str:
    """What the operator has to vouch for."""
    return (
        "the grips are empty"
        if channel == "load"
        else f"the {channel} gauge is pinned, or on an unloaded specimen"
    )


def probe_rig(rig_file: Path, log: WireLog | None) -> dict[str, Any]:
    """An alarm stands unless the controller's own readings, taken twice, show the frame at rest."""
    rig = load_rig(rig_file)
    standing, found = sound_alarms(rig, rig_file), asyncio.run(probe(rig, log))
    if standing and found["readings"]:
        time.sleep(REST_SECONDS)
        looks = found["readings"], (found := asyncio.run(probe(rig, log)))["readings"]
        samples = {key.split("_")[0]: np.array([look[key] for look in looks]) for key in looks[0]}
        samples["time"], full_load = np.array([0, REST_SECONDS]), found["ranges"].get("load_N", 0.0)
        if lift_if_at_rest(rig, rig_file, samples, full_load, found["cycling"]):
            say(LIFTED)
            standing = []
    if found["cycling"] and not standing:
        say("Warning: A wave is running on this rig, and no Beachmark test is watching it.", "bold red")
    return found | {"alarm": " ".join(alarm.message for alarm in standing) or None}


def show_meters(rig_file: Path, log: WireLog | None, units: Units, as_json: bool) -> None:
    rig, inbox, out = load_rig(rig_file), OperatorInbox(), console()
    sound_alarms(rig, rig_file)
    meters, title = Meters(rig, log), Heading(rig.name + " (simulated)" * rig.simulated)

    async def watch(live: Live | None) -> None:
        reading = asyncio.create_task(meters.run(lambda: not inbox.stop_reason))
        while not (await asyncio.wait([reading], timeout=SHOWN_SECONDS if live else LOGGED_SECONDS))[0]:
            if lift_by_meters(meters, rig_file):
                say(LIFTED)
            panel = panel_of(meters, read_zeros(rig, rig_file), units)
            if live:
                live.update(drawn([title, *describe_panel(panel)]), refresh=True)
            else:
                print_json(panel) if as_json else show([title, *describe_panel(panel)])
        reading.result()

    redraws = out.is_terminal and not as_json
    with (
        stop_on_signals(inbox),
        Live(console=out, auto_refresh=False) if redraws else contextlib.nullcontext() as live,
    ):
        asyncio.run(watch(live))


def zero_channels(rig_file: Path, channels: Sequence[str], yes: bool, units: Units) -> None:
    rig, channels = load_rig(rig_file), [name.lower() for name in channels]
    if wrong := [name for name in channels if name not in LARGEST]:
        raise InputError(f'"{wrong[0]}" cannot be zeroed. Choose from: {", ".join(LARGEST)}.')
    meters, found = Meters(rig), {}

    def still_reading() -> bool:
        if not meters.recent or np.ptp(meters.recent["time"]) < 1.2 * ZERO_SECONDS:
            return True
        found.update(meters.zeros(channels, account()))
        return False

    sound_alarms(rig, rig_file)
    with rig_lock(rig):
        if not yes:
            confirm(f"Is it so that {', and '.join(map(promise_for, channels))}?")
        asyncio.run(meters.read_while(still_reading))
        write_zeros(rig, rig_file, found)
    for name, zero in found.items():
        say(f"The {name} read {units.text(zero.offset, CHANNEL_KINDS[name], 3)}, and that is now its zero.")
