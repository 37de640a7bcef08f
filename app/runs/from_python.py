"""`run`, `resume` and `probe` as functions. They go the commands' own way to the machine."""

import contextvars
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictBool, ValidationError

from ...analysis.base import InputError
from ...config.schema import read_text
from ...control.running.choosing import PATIENCE, NextStep
from ...daq.machine import Fault
from ...daq.record.model import Event
from ...results.files import reduce_file
from ...results.options import ReduceOptions
from ...results.specimens.common import SpecimenResult
from ..live.view import View
from ..terminal.output import say, show
from ..text.stops import stop_sentences
from ..text.units import Units
from .metering import probe_rig
from .options import RunOptions, with_outlets
from .own_loop import with_own_loop
from .rehearsing import TRUTH, describe_truth
from .single import FAULT_STATUS, exit_status, resume_record, run_text
from .variables import HEARTBEAT_VARIABLE, NOTIFY_VARIABLE

ANY_FREE_PORT = 0


def _listed_in(variable: str) -> list[str]:
    return os.environ.get(variable, "").split()


class _Options(BaseModel):
    """Those of the commands, within the same bounds."""

    model_config = ConfigDict(extra="forbid")
    rig: Path | None
    yes: StrictBool
    """Strict, because the text "no" would count as true."""
    emulate: Literal["instron", "instron-8800mt", "mts", "analog"] | None = None
    speed: float | None = Field(None, ge=1e-3, allow_inf_nan=False)
    seed: int = Field(0, ge=0)
    wire_log: Path | None = None
    confirmed: list[str] | None = None
    serve: int | None = Field(None, ge=0, le=65535)
    host: str = RunOptions.host
    broker: str | None = None
    notify: list[str] = Field(default_factory=partial(_listed_in, NOTIFY_VARIABLE))
    heartbeat: list[str] = Field(default_factory=partial(_listed_in, HEARTBEAT_VARIABLE))
    units: Literal["si", "kgf", "us"] = "si"
    next_step: NextStep | None = None
    patience: float = Field(PATIENCE, gt=0, allow_inf_nan=False)


def _checked(given: dict[str, Any]) -> _Options:
    try:
        options = _Options(**given)
    except ValidationError as error:
        first = error.errors()[0]  # without its value, since an address may hold a password
        raise InputError(
            f'The option "{first["loc"][0]}" cannot be used. {first["msg"]}. '
            f"The options are: {', '.join(_Options.model_fields)}."
        ) from None
    if options.rig and options.serve is None:
        options.serve = ANY_FREE_PORT  # where the operator answers the test's questions
    return options


@dataclass
class _Onlooker:
    """An outlet that only keeps the view of the run."""

    view: View | None = None


def _carry_out(start: Callable[[RunOptions], Event], record: Path, given: dict[str, Any]) -> SpecimenResult:
    """A test that did not reach its end raises, so that the lines or cells after it do not start the next."""
    onlooker = _Onlooker()
    options = RunOptions(**vars(_checked(given)), outlets=(onlooker,), from_python=True)
    with with_outlets(options) as watched:
        # A run sets the units that messages quote, which must not outlast it.
        stop = contextvars.copy_context().run(start, watched)
    if truth := stop.data.get(TRUTH):
        show(describe_truth(truth, Units(options.units)), errors=True)
    told = " ".join(stop_sentences(stop))
    if exit_status(stop) == FAULT_STATUS:
        raise Fault(stop.data["cause"], f"{record}: {told}")
    # An interrupt also counts if it came when the test was ending anyway.
    if exit_status(stop) or (onlooker.view and onlooker.view.inbox.stop_reason):
        raise KeyboardInterrupt(f"{record}: {told}")
    if options.rig:
        say(told)
    (result,) = reduce_file(record, ReduceOptions(no_decisions=True))
    return result


def run(
    test: str | Path, output: str | Path, *, rig: str | Path | None = None, yes: bool = False, **options: Any
) -> SpecimenResult:
    """Run the test of the file `test` into the new record `output`, as `beachmark run` does, and give its result.

    Without a `rig` file, it runs on the simulator. A rig moves only after a typed yes, or with `yes=True`.
    The `options` are the command's: emulate, speed, seed, wire_log, confirmed, serve, host, broker, notify,
    heartbeat and units. `next_step` is a function that chooses the steps after those of the file, and
    `patience` the seconds that it may take for one.

    An interrupt stops the frame and closes the record, and only then is KeyboardInterrupt raised.
    A fault or a limit raises `beachmark.daq.Fault`.
    """
    test, output = Path(test), Path(output)
    start = partial(run_text, read_text(test), str(test), output, folder=test.parent)
    return _carry_out(start, output, options | {"rig": rig, "yes": yes})


def resume(
    record: str | Path,
    *,
    rig: str | Path | None = None,
    yes: bool = False,
    test: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
    **options: Any,
) -> SpecimenResult:
    """Carry a test on, as `beachmark resume` does. It asks, stops and raises as `run` does.

    Other stop criteria come from the file `test`, or from `settings` such as {"stop.max_cycles": 2_000_000}.
    """
    changed = None if test is None else Path(test)
    typed = {key: str(value) for key, value in (settings or {}).items()}
    start = partial(resume_record, Path(record), changed, settings=typed)
    return _carry_out(start, Path(record), options | {"rig": rig, "yes": yes})


def probe(rig: str | Path) -> dict[str, Any]:
    """A rig's status and readings, as `beachmark probe --json` prints them. It sends queries only."""
    return with_own_loop(partial(probe_rig, Path(rig), None))
