"""The kind of test that a record holds, and so the method that reduces it."""

from typing import cast

from ....analysis.base import Table, length
from ....analysis.cycles.idle import only_noise
from ....analysis.cycles.kind_of_test import CONTROLS, Control, TestKind, find_kind
from ....analysis.cycles.monotonic import in_tension
from ...record.fields import Meta
from ...record.model import Record
from ..basics.options import ImportOptions

CYCLIC_METHODS = {"load": "sn", "strain": "lcf", "position": "lcf", None: "lcf"}
"""For a laboratory's peaks or loops, by the channel in control. A load drop is a failure under any."""
CRACK_METHOD, TENSION_METHOD = "growth", "tensile"
ONE_PULL = "it was pulled once, with no cycles"


def found_kind(tables: dict[str, Table], stated: Control | None) -> tuple[str, TestKind]:
    """The method and the kind of test that a laboratory's peaks, loops or time series show."""
    cycles, samples = tables.get("cycles", {}), tables.get("samples", {})
    if not length(cycles) and in_tension(samples) and not only_noise(samples):
        return TENSION_METHOD, TestKind((stated,) if stated else CONTROLS, ONE_PULL)
    kind = find_kind(cycles, stated)
    return CYCLIC_METHODS[kind.control], kind


def kind_attributes(kind: TestKind) -> Meta:
    return {
        "control": " ".join(kind.possible),
        "control_reason": kind.reason,
        "variable_amplitude": kind.variable,
    }


def _varied(record: Record) -> bool:
    """Of our own test. A step that it never came to does not count."""
    test, events, cycles = record.test, record.step_events, record.cycles
    if not (test and events and length(cycles)) or any("chosen" in event.data for event in events):
        return bool(test and test.varies)
    ran, own = {event.data["step"] for event in events}, (cycles["put_in"] == 0) & (cycles["switched"] == 0)
    loads = (cycles["load_min"][own].min(initial=0), cycles["load_max"][own].max(initial=0))
    return test.procedure.varies_among([step for step in test.procedure.steps if step.number in ran], loads)


def kind_of(record: Record, options: ImportOptions) -> tuple[str, TestKind]:
    """What the importer found, unless the user now says otherwise or the record is older than that finding."""
    meta, test = record.meta, record.test
    if not record.imported:
        return meta["method"], TestKind(
            (test.mode,) if test else CONTROLS, "Beachmark ran it", _varied(record)
        )
    stated = options.stated_control or (test and test.mode)
    if meta["method"] not in CYCLIC_METHODS.values() and meta.get("control_reason") != ONE_PULL:
        return meta["method"], TestKind(
            (test.mode if test else "load",),
            "its test file" if test and not test.crack_gauge else "a crack test",
        )
    if options.stated_control or "control" not in meta or not length(record.cycles):
        return found_kind(record.tables, stated)
    possible = cast(tuple[Control, ...], tuple(meta["control"].split()))
    kind = TestKind(possible, meta["control_reason"], bool(meta["variable_amplitude"]))
    return CYCLIC_METHODS[kind.control], kind
