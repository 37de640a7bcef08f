"""Starting a test, or carrying one on."""

import contextlib
import time
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any

from ..analysis.base import InputError, Notice, Table
from ..analysis.cycles.loops import warm_up
from ..config.changes import differences, require_same_test
from ..config.quoting import quote_as_written, quoting
from ..config.specimen import Limits
from ..config.testfile import Test, parse_changed_test, parse_test
from ..daq.clock import CLOCK, Clock
from ..daq.importers.records.spectrum import with_spectrum
from ..daq.machine import Machine, MachineInfo
from ..daq.record.entries import account
from ..daq.record.fields import EventData
from ..daq.record.hdf5 import load_library
from ..daq.record.model import Event, Record, new_meta, spectrum_table
from ..daq.record.recorder import Recorder, reopened
from ..daq.record.store import record_lock, refuse_existing
from .inbox import OperatorInbox
from .methods import build_method
from .monitor import Monitor
from .running.choosing import PATIENCE, Chooser, NextStep
from .running.pulse import Watcher
from .running.runner import Runner
from .running.session import Session
from .script import Method, Note


@dataclass(frozen=True)
class Setup:
    """What surrounds a run: the rig file's text and limits, the operator's inbox, and the displays' monitor."""

    rig_file: str | None = None
    limits: Limits | None = None
    inbox: OperatorInbox = field(default_factory=OperatorInbox)
    monitor: Monitor = field(default_factory=Monitor)
    folder: Path = Path()
    """Where the test file's spectrum is looked for."""
    notices: tuple[Notice, ...] = ()
    """Warnings about the rig, for the record."""
    confirmed: tuple[str, ...] = ()
    """What the operator confirmed while mounting the specimen."""
    clock: Clock = CLOCK
    watcher: Watcher | None = None
    go_on: bool = False
    """Whether the caller resumes the test, if its stop says that it goes on by itself."""
    next_step: NextStep | None = None
    """Chooses the steps that follow those of the test file."""
    patience: float = PATIENCE
    """The seconds that it may take for one."""


def _zero_words(zeros: dict[str, float]) -> str:
    taken = (f"{quoting(name).text(offset, 4)} from the {name}" for name, offset in zeros.items())
    return f"The rig's zeros take {' and '.join(taken)}."


def _resuming(record: Record, info: MachineInfo, changed_file: str | None, rig_file: str | None) -> Note:
    data: EventData = {"rig_file": rig_file} if rig_file else {}
    message, ran_on = f"Resumed on {info.name}", info.count > record.state.get("count", 0)
    if (since := record.state.get("clock")) and not ran_on:
        data["stood_s"] = stood = max(time.time() - since, 0)
        message += f" after standing for {timedelta(seconds=round(stood))}"
    if changed_file:
        data["test_file"] = changed_file
        changes = "; ".join(map(str, differences(record.test_file or "", changed_file)))
        message += f". {account()} changed {changes}" * bool(changes)
    return Note("resume", message, data)


def _prepared(test: Test, saved: dict[str, Any], cycles: Table) -> Method:
    """All that takes long is done before the rig is opened, so that the guard starts with no samples waiting."""
    warm_up()
    load_library()
    return build_method(test, saved, cycles)


async def _drive(
    test: Test,
    method: Method,
    machine: Machine,
    info: MachineInfo,
    path: Path,
    record: Record,
    opening: Note,
    setup: Setup,
) -> Event:
    notes = [opening, *(Note("mounting", words) for words in setup.confirmed)]
    notes += [Note("zeros", _zero_words(info.zeros), {"zeros": info.zeros})] if info.zeros else []
    notes += [Note("warning", note, {"code": "machine"}) for note in info.notes]
    notes += [
        Note("warning", notice.message, {"code": notice.code})
        for notice in (*record.notices, *test.notices(), *setup.notices)
    ]
    setup.monitor.test_file = opening.data.get("test_file") or record.test_file
    recorder = Recorder(path, record, setup.clock)
    chooser = setup.next_step and Chooser(setup.next_step, setup.patience, record.cycles)
    session = Session(
        test,
        method,
        machine,
        info,
        recorder,
        record,
        setup.limits,
        setup.inbox,
        setup.monitor,
        setup.clock,
        chooser,
    )
    try:
        return await Runner(session, setup.watcher, setup.go_on).run(notes)
    finally:
        if chooser:
            chooser.abandon()


def with_function(test: Test, source: object, rig_limits: Limits | None = None) -> Test:
    """The test as it runs when a function chooses the steps after its own."""
    steps = test.with_open_end().procedure.whole
    if (
        not test.cycles
        or test.procedure.source == "programme"
        or getattr(test.loading, "switch_to_load_at", None)
    ):
        raise InputError(
            f"{source}: a function can follow only steps or one level. Write the loading as steps."
        )
    if not steps.has_an_end:
        raise InputError(
            f"{source}: its last step has no end, so the function would never be asked. Give it one."
        )
    if test.mode not in test.limits.within(rig_limits):
        raise InputError(
            f"{source}: has no limits for the {test.mode}, to check the function's steps against. Add them."
        )
    return test.with_open_end()


async def _disconnect(machine: Machine) -> None:
    """What the person has to be told of the frame matters more than a port that would not close."""
    with contextlib.suppress(Exception):
        await machine.close()


async def run_test(test_file: str, path: str | Path, machine: Machine, setup: Setup | None = None) -> Event:
    """Run the test whose file has the text `test_file` into a new record, and return its `stop` event."""
    path, setup = Path(path), setup or Setup()
    test = with_spectrum(parse_test(test_file), setup.folder)
    test = with_function(test, "The test file", setup.limits) if setup.next_step else test
    tables = {"spectrum": spectrum_table(test)} if test.spectra else {}
    specimen = test.specimen
    quote_as_written(test_file, setup.rig_file)
    with record_lock(path):
        refuse_existing(path)
        method = _prepared(test, {}, {})
        try:
            info = await machine.open()
            meta = new_meta(
                specimen.id,
                test.method,
                info.simulated,
                machine=info.name,
                test_file=test_file,
                rig_file=setup.rig_file,
                next_step=setup.next_step and getattr(setup.next_step, "__qualname__", "a function"),
                area_mm2=test.stress_area,
                modulus_MPa=specimen.modulus,
                Kt=specimen.Kt,
                environment=test.conditions.environment,
                temperature_C=test.conditions.temperature,
            )
            record = Record(meta, tables, state={"machine": machine.snapshot()})
            return await _drive(
                test, method, machine, info, path, record, Note("start", f"Started on {info.name}"), setup
            )
        finally:
            await _disconnect(machine)


def resumable_test(
    record: Record, source: object, changed_file: str | None, on_rig: bool, with_a_function: bool = False
) -> Test:
    """The test to carry on with, or an error that says why this record cannot be resumed."""
    ending, original, seen = record.ending, record.test, record.examination
    if not record.state or original is None:
        why = record.notices[0].message if record.notices else "It was imported, not run by Beachmark."
        raise InputError(f"{source} cannot be resumed. {why}")
    if on_rig != ("rig_file" in record.meta):
        remedy = "Resume it without a rig (--rig)" if on_rig else "Give its rig file (--rig)"
        raise InputError(f"{source} was run on {record.meta['machine']}. {remedy}.")
    parted = ending and (ending.data["cause"] == "fracture" or ending.data.get("parted"))
    if seen.data["found"] == "broken" if seen else parted:
        raise InputError(f"{source}: the specimen broke, so there is nothing to resume.")
    test = original if changed_file is None else parse_changed_test(changed_file)
    if original.open_ended != with_a_function:
        raise InputError(
            f"{source}: a function chose its steps. Resume it from Python, with next_step."
            if original.open_ended
            else f"{source} was begun without a function to choose its steps. Leave out next_step."
        )
    test = test.with_spectra(original.spectra).with_open_end(original.open_ended)
    require_same_test(original, test, str(source), on_rig, record.steps_begun)
    steps_ran_out = ending and ending.data["cause"] == "last-step"
    if steps_ran_out and test.loading == original.loading and not original.open_ended:
        raise InputError(f"{source} has ended with its last step. To go on, add further steps (--test).")
    if (
        ending
        and ending.data["outcome"] != "interrupted"
        and test.stop == original.stop
        and not steps_ran_out
    ):
        raise InputError(f"{source} has ended: {ending.message} To go on, give other stop criteria (--test).")
    return test


async def resume_test(
    changed_file: str | None, path: str | Path, machine: Machine, setup: Setup | None = None
) -> Event:
    """Carry a record on, under the stop criteria of the test file text `changed_file` if there is one."""
    path, setup = Path(path), setup or Setup()
    with record_lock(path):
        record = reopened(path)
        test = resumable_test(record, path, changed_file, setup.rig_file is not None, bool(setup.next_step))
        quote_as_written(changed_file or record.test_file, setup.rig_file)
        method = _prepared(test, record.state.get("method", {}), record.cycles)
        setup.monitor.recall(record)
        try:
            info = await machine.open(record.state["machine"], record.state.get("count", 0))
            opening = _resuming(record, info, changed_file, setup.rig_file)
            return await _drive(test, method, machine, info, path, record, opening, setup)
        finally:
            await _disconnect(machine)
