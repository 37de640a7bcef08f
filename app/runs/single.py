"""Wiring one run: the machine, the operator, the displays and the signals."""

import contextlib
from collections.abc import Coroutine, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...analysis.base import InputError
from ...config.changes import require_within_rig, with_settings
from ...config.quoting import quote_in
from ...config.rig import load_rig
from ...config.schema import read_text
from ...config.testfile import Test, parse_changed_test, parse_test
from ...control.launch import Setup, resumable_test, resume_test, run_test, with_function
from ...control.monitor import Monitor
from ...control.running.lapses import GOES_ON
from ...daq.importers.records.spectrum import with_spectrum
from ...daq.machine import Machine
from ...daq.record.model import Event
from ...daq.record.store import being_written, read_record, record_lock, refuse_existing
from ..live.steering import Steering
from ..live.view import View
from ..terminal.front_end import in_use
from ..terminal.output import say, show
from ..terminal.progress import progress
from ..text.document import Paragraph
from ..text.stops import stop_sentences
from ..text.units import Units, plural
from .alarms import wait_for_watcher
from .options import RunOptions
from .own_loop import with_own_loop
from .rehearsing import rehearsed_on, require_same_rig
from .signals import stop_on_signals
from .stations import Task, on_rig, on_simulator

FAULT_STATUS = 3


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
        if not in_use() and not being_written(record):
            try:
                stack.enter_context(registry.entered(run, shown))
            except (InputError, OSError) as error:
                words = f"This test cannot be reached from elsewhere ({error})."
                show([Paragraph(words, True, "unreachable")], errors=True)
        yield


def _supervise_once(task: Task, options: RunOptions) -> Event:
    """Set the machine and the displays up, and run the job with them."""
    test, record = task.test, task.record
    quote_in(Units(options.units).asked_for)
    with contextlib.ExitStack() as stack:
        # Left last, so that a second Ctrl-C cannot keep the watcher from being sent home.
        signals = stack.enter_context(contextlib.ExitStack())
        on = on_rig(task, options.rig, options, stack) if options.rig else on_simulator(task, options, stack)
        monitor, machine, rig = Monitor(), on.machine, on.rig
        name = options.name or (rig.name if rig else f"Simulator {test.specimen.id}")
        steering = Steering(monitor, record, rig)
        view = View(name, test, monitor, on.inbox, not rig or rig.simulated, on.speed, steering)
        if on.speed or rig:  # the simulator, flat out, is done before anybody could reach it
            stack.enter_context(_reachable(view, record, options))
        for outlet in options.outlets:
            outlet.view = view
        if options.alerts:
            stack.enter_context(options.alerts.watching(view))
        signals.enter_context(stop_on_signals(on.inbox))
        if not in_use():
            stack.enter_context(progress(monitor, Units(options.units), on.speed))
        confirmed = tuple(options.confirmed or ())
        setup = Setup(
            on.rig_file,
            rig and rig.limits,
            on.inbox,
            monitor,
            notices=on.notices,
            confirmed=confirmed,
            clock=on.clock,
            watcher=on.watcher,
            go_on=bool(rig and rig.limits.go_on),
            next_step=options.next_step,
            patience=options.patience,
        )
        stop = with_own_loop(lambda: on.run(task.job(machine, setup)), on.inbox.stop)
    if on.inbox.stop_reason:  # a Stop that came while the record was being closed still holds
        return replace(stop, data={key: value for key, value in stop.data.items() if key != GOES_ON})
    return stop


def _supervise(task: Task, options: RunOptions) -> Event:
    """Once, and again after each long pause of the PC that has done no harm, where the rig's file allows that."""
    while (stop := _supervise_once(task, options)).data.get(GOES_ON):
        say("\n".join(stop_sentences(stop)), "yellow")
        task, options = _resuming(task.record, None, replace(options, yes=True, confirmed=None))
    return stop


def run_text(text: str, source: str, output: Path, options: RunOptions, folder: Path = Path()) -> Event:
    """`folder` is where the test's spectrum is looked for."""
    test = with_spectrum(parse_test(text, source), folder, source, text)
    if options.next_step:
        test = with_function(test, source, load_rig(options.rig).limits if options.rig else None)
    refuse_existing(output)
    output.parent.mkdir(parents=True, exist_ok=True)
    question = f'Is specimen "{test.specimen.id}" gripped, and is everyone clear? Start the test?'

    def job(machine: Machine, setup: Setup) -> Coroutine[Any, Any, Event]:
        return run_test(text, output, machine, replace(setup, folder=folder))

    return _supervise(Task(test, text, output, question, job), options)


def resume_record(
    path: Path, changed: Path | None, options: RunOptions, settings: dict[str, str] | None = None
) -> Event:
    """Under the values that were in force, unless a `changed` file or `settings` give others."""
    if options.rig and options.rig.is_file():
        wait_for_watcher(load_rig(options.rig))
    return _supervise(*_resuming(path, changed, options, settings))


def _past_the_run_out(test: Test, done: int) -> tuple[Paragraph, ...]:
    run_out = getattr(test.stop, "max_cycles", None)
    if not run_out or done < run_out:
        return ()
    when = "as a run-out once it is at temperature" if test.conditions.hot else "at once as a run-out"
    words = (
        f"The specimen has already run {plural(done, 'cycle')}, and the run-out is {plural(run_out, 'cycle')}. "
        f"So the test ends {when}."
    )
    return (Paragraph(words, True, "run-out-passed"),)


def _resuming(
    path: Path, changed: Path | None, options: RunOptions, settings: dict[str, str] | None = None
) -> tuple[Task, RunOptions]:
    text = read_text(changed) if changed else None
    if text is not None:
        parse_changed_test(text, str(changed))
    with record_lock(path):
        record = read_record(path)
        text = with_settings(text or record.test_file or "", settings) if settings and record.test else text
        require_same_rig(path, record, options.emulate, bool(options.rig))
        if rehearsed := rehearsed_on(record):
            options = replace(options, emulate=rehearsed[0], seed=rehearsed[1])
        test = resumable_test(record, path, text, bool(options.rig or rehearsed), bool(options.next_step))
    if options.rig and record.test and settings:
        require_within_rig(record.test.limits, test.limits, load_rig(options.rig).limits)
    question = f'Is specimen "{test.specimen.id}" still whole and gripped as it was, and is everyone clear? Carry on?'
    job, remarks = partial(resume_test, text, path), _past_the_run_out(test, record.last_cycle)
    return Task(test, text or record.test_file or "", path, question, job, remarks), options


def exit_status(stop: Event) -> int:
    if stop.data["fault"] or "record" in stop.data:
        return FAULT_STATUS
    return 130 if stop.data["cause"] == "operator" else 0
