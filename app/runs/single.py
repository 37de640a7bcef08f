"""Wiring one run: the machine, the operator, the displays and the signals."""

import asyncio
import contextlib
import sys
from collections.abc import Callable, Coroutine, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from ...analysis.base import InputError, Notice
from ...config.changes import require_within_rig, with_settings
from ...config.quoting import quote_in
from ...config.rig import Rig, check_rig, load_rig, parse_rig
from ...config.schema import read_text
from ...config.testfile import Test, parse_test
from ...control.desk import Desk
from ...control.launch import Setup, resumable_test, resume_test, run_test
from ...control.monitor import Monitor
from ...control.running.lapses import GOES_ON
from ...control.running.pulse import Watcher
from ...daq.clock import CLOCK, Clock
from ...daq.drivers.registry import check_drivers
from ...daq.drivers.rig_machine import RigMachine
from ...daq.drivers.zeros import Zero, read_zeros
from ...daq.importers.spectrum import with_spectrum
from ...daq.machine import Machine
from ...daq.record.model import Event
from ...daq.record.store import being_written, read_record, record_lock, refuse_existing
from ...sim.machine import SimMachine
from ...sim.rehearsal import Rehearsal
from ..live.steering import Steering
from ..live.view import View
from ..terminal.output import say, show
from ..terminal.progress import progress
from ..terminal.prompts import TerminalReader, confirm
from ..terminal.seat import taken
from ..text.document import Block, Grid, Heading, warnings
from ..text.plans import doubts, plan
from ..text.stops import stop_sentences
from ..text.units import Units
from .alarms import alarm_for, sound_alarms, wait_for_watcher
from .certificate import rig_notices
from .rehearsing import rehearse, rehearsed_on, require_same_rig, warn_of_faults_to_come
from .signals import staying_awake, stop_on_signals
from .variables import HEARTBEAT_VARIABLE, NOTIFY_VARIABLE, as_variable
from .watched import Orders, watched
from .wire_log import wire_log_to

if TYPE_CHECKING:
    from ..live.alerts import Alerts


class Outlet(Protocol):
    """Shows or reports the test that it is given a view of."""

    view: View | None


@dataclass(frozen=True)
class RunOptions:
    speed: float | None = None
    seed: int = 0
    units: str = "si"
    rig: Path | None = None
    emulate: str | None = None
    """The kind of rig to rehearse on."""
    yes: bool = False
    wire_log: Path | None = None
    serve: int | None = None
    host: str = "127.0.0.1"
    broker: str | None = None
    confirmed: Sequence[str] | None = None
    name: str | None = None
    """Of the rig, on the page and the broker."""
    outlets: tuple[Outlet, ...] = ()
    notify: Sequence[str] | None = field(default=None, repr=False)
    """Addresses for alerts. They may hold passwords."""
    alerts: "Alerts | None" = None
    heartbeat: Sequence[str] | None = field(default=None, repr=False)


@contextlib.contextmanager
def with_outlets(options: RunOptions) -> Iterator[RunOptions]:
    """Start the page, the publisher and the alerts, which last across all the specimens of one command."""
    outlets: list[Outlet] = [seat] if (seat := taken()) else []
    with contextlib.ExitStack() as stack:
        if options.notify:
            from ..live.alerts import Alerts

            options = replace(options, alerts=stack.enter_context(Alerts(options.notify).running()))
        if options.heartbeat:
            from ..live.heartbeat import Heartbeat

            outlets.append(heart := Heartbeat(options.heartbeat))
            stack.enter_context(heart.running())
        if options.broker:
            from ..live import broker, publisher

            outlets.append(mqtt := publisher.Publisher(broker.Broker(options.broker)))
            stack.enter_context(mqtt.running())
        if options.serve is not None:
            from ..live import page

            outlets.append(web := page.Page(Units(options.units)))
            say(f"Watch at {stack.enter_context(web.served(options.host, options.serve))}", "bold")
            stack.callback(web.linger)
        yield replace(options, outlets=tuple(outlets))


def confirm_start(
    test: Test,
    rig: Rig,
    options: RunOptions,
    question: str,
    notices: Sequence[Notice] = (),
    moves: Grid | None = None,
) -> None:
    """`moves` are shown in place of the test's plan, where that is not what will run."""
    shown: list[Block] = [moves] if moves else [plan(test, Units(options.units), rig)]
    shown += warnings(notices if moves else [*doubts(test), *notices])
    show([Heading(f'About to move "{rig.name}"'), *shown], errors=True)
    by_hand = f" Is it in {test.mode} control on its external input?" if rig.controller.external else ""
    if not options.yes:
        line = " and the dead-man line" * bool(rig.dead_man)
        confirm(
            f"If this PC fails, only the controller's own limits{line} protect the frame. Are they armed?{by_hand}"
        )
        confirm(question)


def rig_for(test: Test, path: Path) -> tuple[Rig, str]:
    """A rig that can run the test, and the text of its file."""
    rig = parse_rig(text := read_text(path), str(path))
    sound_alarms(rig, path)
    try:
        check_drivers(rig)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    check_rig(test, rig, str(path))
    return rig, text


@contextlib.contextmanager
def _reachable(view: View, record: Path, options: RunOptions) -> Iterator[None]:
    """By `steer`, and by a workbench. A run that a workbench started has been so from its start."""
    from ..live import page, registry

    served = (outlet for outlet in options.outlets if isinstance(outlet, page.Page))
    shown, rig = next(served, page.Page(Units(options.units))), options.rig and str(options.rig.resolve())
    shown.view, whole = view, str(record.resolve())
    run = registry.Run(view.test.specimen.id, [], whole, rig, whole, began=True)
    with contextlib.ExitStack() as stack:
        # Another process may be writing this record, and is then the one to be reached. This one will be refused.
        if not taken() and not being_written(record):
            try:
                stack.enter_context(registry.entered(run, shown))
            except (InputError, OSError) as error:
                say(f"Warning: this test cannot be reached from elsewhere ({error}).", "yellow")
        yield


@dataclass(frozen=True)
class _Station:
    """What a test runs on: a rig, a rehearsal or the simulator."""

    machine: Machine
    desk: Desk
    speed: float | None
    """Against real time, or None for flat out."""
    rig: Rig | None = None
    rig_file: str | None = None
    notices: tuple[Notice, ...] = ()
    clock: Clock = CLOCK
    run: Callable[[Coroutine[Any, Any, Event]], Event] = asyncio.run
    watcher: Watcher | None = None


@dataclass(frozen=True)
class _Task:
    """One run of a test: its start, or its going on."""

    test: Test
    test_file: str
    record: Path
    question: str
    job: Callable[[Machine, Setup], Coroutine[Any, Any, Event]]


def _paged(options: RunOptions) -> bool:
    return options.serve is not None or bool(taken())


def _orders(
    task: _Task, rig: Rig, path: Path, text: str, zeros: dict[str, Zero], options: RunOptions
) -> Orders:
    """For the watcher. A test that it starts again has no terminal, so its questions go to a page."""
    resume = [
        "resume",
        str(task.record.resolve()),
        "--rig",
        str(path.resolve()),
        "--yes",
        "--units",
        options.units,
    ]
    resume += ["--serve", str(options.serve or 0), "--host", options.host]
    resume += ["--broker", options.broker] if options.broker else []
    addresses = {NOTIFY_VARIABLE: options.notify, HEARTBEAT_VARIABLE: options.heartbeat}
    return Orders(
        alarm_for(rig, path, task.test.specimen.id, task.record),
        text,
        task.test_file,
        task.test.extremes if task.test.spectrum_file else None,
        zeros,
        list(options.notify or ()),
        resume,
        {name: as_variable(given or ()) for name, given in addresses.items()},
        options.wire_log and str(options.wire_log.resolve()),
    )


def _on_rig(task: _Task, path: Path, options: RunOptions, stack: contextlib.ExitStack) -> _Station:
    test = task.test
    if options.speed:
        raise InputError("--speed is for the simulator; a rig runs in real time. Leave one of them out.")
    if options.emulate:
        raise InputError("--emulate rehearses without a rig, and --rig moves one. Leave one of them out.")
    rig, rig_file = rig_for(test, path)
    notices, zeros = rig_notices(rig, path, rig_file), read_zeros(rig, path)
    notices += stack.enter_context(staying_awake(rig.simulated))
    confirm_start(test, rig, options, task.question, notices)
    machine = RigMachine(rig, test, stack.enter_context(wire_log_to(options.wire_log)), zeros=zeros)
    desk = TerminalReader(_paged(options)).desk
    watcher = stack.enter_context(watched(rig, _orders(task, rig, path, rig_file, zeros, options), desk))
    return _Station(machine, desk, 1.0, rig, rig_file, notices, watcher=watcher)


def _simulated(test: Test, options: RunOptions, stack: contextlib.ExitStack) -> _Station:
    show(warnings(doubts(test)), errors=True)

    def desk(microscope: Callable[[], tuple[float, float]]) -> Desk:
        attended = _paged(options) or (options.speed and sys.stdin and sys.stdin.isatty())
        return TerminalReader(_paged(options), microscope).desk if attended else Desk(lambda _: microscope())

    if not options.emulate:
        simulator = SimMachine(test, options.seed, options.speed)
        stack.callback(lambda: simulator.frame.timetable.seconds and warn_of_faults_to_come(simulator.frame))
        return _Station(simulator, desk(simulator.read_crack), options.speed)
    rehearsal = Rehearsal(options.emulate, test, options.seed, options.speed)
    return _Station(
        rehearsal.machine(stack.enter_context(wire_log_to(options.wire_log))),
        desk(rehearsal.emulator.bench.frame.read_crack),
        options.speed,
        rehearsal.rig,
        rehearsal.rig_file,
        clock=rehearsal.host,
        run=partial(rehearse, rehearsal),
    )


def _supervise_once(task: _Task, options: RunOptions) -> Event:
    """Set the machine and the displays up, and run the job with them."""
    test, record = task.test, task.record
    quote_in(Units(options.units).asked_for)
    with contextlib.ExitStack() as stack:
        on = _on_rig(task, options.rig, options, stack) if options.rig else _simulated(test, options, stack)
        monitor, machine, rig = Monitor(), on.machine, on.rig
        name = options.name or (rig.name if rig else f"Simulator {test.specimen.id}")
        steering = Steering(monitor, record, rig, machine.check if isinstance(machine, RigMachine) else None)
        view = View(name, test, monitor, on.desk, not rig or rig.simulated, on.speed, steering)
        if on.speed or rig:  # the simulator, flat out, is done before anybody could reach it
            stack.enter_context(_reachable(view, record, options))
        for outlet in options.outlets:
            outlet.view = view
        if options.alerts:
            options.alerts.watch(view)
        stack.enter_context(stop_on_signals(on.desk))
        if not taken():
            stack.enter_context(progress(monitor, Units(options.units), on.speed))
        confirmed = tuple(options.confirmed or ())
        setup = Setup(
            on.rig_file,
            rig and rig.limits,
            on.desk,
            monitor,
            notices=on.notices,
            confirmed=confirmed,
            clock=on.clock,
            watcher=on.watcher,
            go_on=bool(rig and rig.limits.go_on),
        )
        stop = on.run(task.job(machine, setup))
    # A Stop that came while the record was being closed still holds.
    return (
        replace(stop, data=stop.data | {GOES_ON: None})
        if GOES_ON in stop.data and on.desk.stop_reason
        else stop
    )


def _supervise(task: _Task, options: RunOptions) -> Event:
    """Once, and again after each long pause of the PC that has done no harm, where the rig's file allows that."""
    while (stop := _supervise_once(task, options)).data.get(GOES_ON):
        say("\n".join(stop_sentences(stop)), "yellow")
        task, options = _resuming(task.record, None, replace(options, yes=True, confirmed=None))
    return stop


def run_text(text: str, source: str, output: Path, options: RunOptions, folder: Path = Path()) -> Event:
    """`folder` is where the test's spectrum is looked for."""
    test = with_spectrum(parse_test(text, source), folder, source, text)
    refuse_existing(output)
    output.parent.mkdir(parents=True, exist_ok=True)
    question = f'Is specimen "{test.specimen.id}" gripped, and is everyone clear? Start the test?'

    def job(machine: Machine, setup: Setup) -> Coroutine[Any, Any, Event]:
        return run_test(text, output, machine, replace(setup, folder=folder))

    return _supervise(_Task(test, text, output, question, job), options)


def resume_record(
    path: Path, changed: Path | None, options: RunOptions, settings: dict[str, str] | None = None
) -> Event:
    """Under the values that were in force, unless a `changed` file or `settings` give others."""
    if options.rig and options.rig.is_file():
        wait_for_watcher(load_rig(options.rig))
    return _supervise(*_resuming(path, changed, options, settings))


def _resuming(
    path: Path, changed: Path | None, options: RunOptions, settings: dict[str, str] | None = None
) -> tuple[_Task, RunOptions]:
    text = read_text(changed) if changed else None
    if text is not None:
        parse_test(text, str(changed))
    with record_lock(path):
        record = read_record(path)
        text = with_settings(text or record.test_file or "", settings) if settings and record.test else text
        require_same_rig(path, record, options.emulate, bool(options.rig))
        if rehearsed := rehearsed_on(record):
            options = replace(options, emulate=rehearsed[0], seed=rehearsed[1])
        test = resumable_test(record, path, text, bool(options.rig or rehearsed))
    if options.rig and record.test and settings:
        require_within_rig(record.test.limits, test.limits, load_rig(options.rig).limits)
    question = f'Is specimen "{test.specimen.id}" still whole and gripped as it was, and is everyone clear? Carry on?'
    return _Task(
        test, text or record.test_file or "", path, question, partial(resume_test, text, path)
    ), options


def exit_status(stop: Event) -> int:
    if stop.data["fault"] or "record" in stop.data:
        return 3
    return 130 if stop.data["cause"] == "operator" else 0
