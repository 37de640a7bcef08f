"""`--emulate`: a rehearsal through a rig's own driver."""

from collections.abc import Coroutine
from dataclasses import asdict, replace
from typing import Any, Final

from ...analysis.base import InputError
from ...daq.record.fields import EventData
from ...daq.record.model import Event, Record
from ...sim.frame import Frame
from ...sim.rehearsal import AFTERWARDS, Rehearsal
from ..terminal.output import show
from ..text.document import Block, Heading, Paragraph, facts
from ..text.units import Units

TRUTH: Final = "emulated_frame"
"""The key of the stop's data, and of the result, that holds it."""


def warn_of_faults_to_come(frame: Frame) -> None:
    """Or a clean result would pass for a fault that was ridden out."""
    if kinds := [fault.kind for fault in frame.timetable.to_come]:
        words = f"The test ended before these simulated faults were due: {', '.join(kinds)}."
        show([Paragraph(words, True, "faults-not-due")], errors=True)


def rehearse(rehearsal: Rehearsal, job: Coroutine[Any, Any, Event]) -> Event:
    stop = rehearsal.host.run(job)
    warn_of_faults_to_come(rehearsal.emulator.bench.frame)
    data: EventData = stop.data | {TRUTH: asdict(rehearsal.truth())}
    return replace(stop, data=data)


def rehearsed_on(record: Record) -> tuple[str, int] | None:
    """The kind of rig and the seed, if the record is a rehearsal's."""
    saved = record.state.get("machine", {}).get("rehearsal")
    return saved and (saved["kind"], saved["seed"])


def require_same_rig(source: object, record: Record, emulate: str | None, on_rig: bool) -> None:
    kind, _ = rehearsed_on(record) or (None, 0)
    if kind and (on_rig or emulate not in (None, kind)):
        raise InputError(
            f"{source} is a rehearsal on an emulated {kind}, and can only go on there. Use --emulate {kind}."
        )
    if emulate and not kind:
        raise InputError(f"{source} is no rehearsal, so it cannot go on as one. Leave out --emulate.")


def describe_truth(truth: dict[str, Any], units: Units) -> list[Block]:
    travel = (round(truth["position_min_mm"], 2) + 0.0, round(truth["position_max_mm"], 2) + 0.0)  # never -0
    return [
        Heading(f"What the emulated frame really did, seen {AFTERWARDS:g} s after the end (simulated)"),
        facts(
            ("specimen", "broken" if truth["broken"] else "whole"),
            ("travel", units.between(travel, "length")),
            ("load", units.text(round(truth["load_N"]), "load")),
            ("control mode", truth["mode"]),
            ("motion", "STILL MOVING" if truth["moving"] else "at rest"),
            ("hydraulics off", truth["tripped"]),
        ),
    ]
