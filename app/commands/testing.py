"""Commands that prepare and run tests."""

import sys
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..runs.starters import PROCEDURES, template
from ..runs.variables import HEARTBEAT_VARIABLE, NOTIFY_VARIABLE
from .options import Output, System, UnitSystem
from .typed_numbers import number_parser, read_port

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from ...daq.record.model import Event
    from ..runs.options import RunOptions

TestPath = Annotated[Path, Argument(metavar="TEST.toml", help="The test file.")]
Speed = Annotated[
    float | None,
    Option(metavar="X", parser=number_parser("number", 1e-3), help="Simulate at X times real time."),
]
Seed = Annotated[
    int,
    Option(
        metavar="N",
        parser=number_parser("whole", 0),
        help="Seed of a new simulated specimen's scatter and noise.",
    ),
]
RigPath = Annotated[
    Path | None, Option("--rig", metavar="RIG.toml", help="A real rig, instead of the simulator.")
]
Yes = Annotated[bool, Option("--yes", "-y", help="Start without asking; the controller's limits are armed.")]
WireLogPath = Annotated[
    Path | None, Option("--wire-log", metavar="FILE", help="Log every instrument exchange.")
]
Serve = Annotated[
    int | None, Option(metavar="PORT", parser=read_port, help="Serve the live page on this port.")
]
Host = Annotated[
    str, Option("--host", metavar="ADDRESS", help="Where the page listens; 0.0.0.0 for the network.")
]
BrokerAddress = Annotated[
    str | None, Option("--broker", metavar="HOST[:PORT]", help="Publish to this MQTT broker.")
]
Notify = Annotated[
    list[str] | None,
    Option(metavar="URL", envvar=NOTIFY_VARIABLE, help="Send an alert there when a test stops or waits."),
]
Heartbeat = Annotated[
    list[str] | None,
    Option(metavar="URL", envvar=HEARTBEAT_VARIABLE, help="Send a sign of life there twice a minute."),
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a stop, a limit or the frequency, like stop.max_cycles=2000000.",
    ),
]
LOOPBACK = "127.0.0.1"
KINDS = (
    "lcf",
    "sn",
    "growth",
    "threshold",
    "tensile",
    *PROCEDURES,
    "campaign",
    "rig",
    "job",
    "notch",
    "propagation",
    "damage",
    "stress-life",
    "hole-drilling",
)


class Emulated(StrEnum):
    INSTRON = "instron"
    INSTRON_8800MT = "instron-8800mt"
    MTS = "mts"
    ANALOG = "analog"


@dataclass(frozen=True)
class Where:
    """Where it runs."""

    rig: RigPath = None
    emulate: Annotated[
        Emulated | None,
        Option(case_sensitive=False, help="Rehearse through this rig's driver, on a virtual clock."),
    ] = None
    yes: Yes = False
    wire_log: WireLogPath = None
    speed: Speed = None
    seed: Seed = 0
    confirmed: Annotated[
        list[str] | None,
        Option(metavar="TEXT", help="For the record: a step of mounting that you have done."),
    ] = None


@dataclass(frozen=True)
class Watching:
    """Who watches."""

    serve: Serve = None
    host: Host = LOOPBACK
    broker: BrokerAddress = None
    notify: Notify = None
    heartbeat: Heartbeat = None


def _run_options(where: Where, watching: Watching, units: str) -> "AbstractContextManager[RunOptions]":
    from ..runs.options import RunOptions, with_outlets

    given = vars(where) | {"emulate": where.emulate and where.emulate.value}
    return with_outlets(RunOptions(**given, **vars(watching), units=units))


def _conclude(stop: "Event", record: Path, shown: Output) -> None:
    from ...results import ReduceOptions, reduce_file
    from ...results.plain_json import to_json
    from ..runs.rehearsing import TRUTH, describe_truth
    from ..runs.single import exit_status
    from ..terminal.output import say
    from ..text.specimens import describe
    from ..text.stops import stop_sentences

    if status := exit_status(stop):
        first, *rest = stop_sentences(stop, coded=True)
        say(first, "bold red")
        say("\n".join(rest), "bold")
    (result,) = reduce_file(record, ReduceOptions(no_decisions=True))
    # A result that is sent to a file must say itself how the test stopped.
    described = partial(describe, result, stop_told=bool(status) and sys.stdout.isatty())
    if truth := stop.data.get(TRUTH):
        shown.print(
            to_json(result) | {TRUTH: truth},
            lambda units: [*described(units), *describe_truth(truth, units)],
        )
    else:
        shown.print(result, described)
    raise Exit(status)


def demo(
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Where to write.")] = None,
    scatter: Annotated[
        float,
        Option(
            metavar="X",
            parser=number_parser("number", 0, 1),
            help="Standard deviation of log10 life, from 0 to 1.",
        ),
    ] = 0.08,
    serve: Serve = None,
    seed: Seed = 0,
    units: UnitSystem = System.SI,
) -> None:
    """Run a simulated series, fit it and write a report."""
    outlets = _run_options(Where(seed=seed), Watching(serve), units)
    from ..runs.demo import free_folder, run_demo
    from ..terminal.output import show

    with outlets as options:
        show(run_demo(output or free_folder(Path("beachmark-demo")), scatter, options))


def new(kind: Annotated[str, Argument(metavar="KIND", help=f"One of: {', '.join(KINDS)}.")]) -> None:
    """Print a commented file to start from."""
    from ...analysis.base import InputError

    if kind.lower() not in KINDS:
        raise InputError(f'"{kind}" is no kind of file. Choose one of: {", ".join(KINDS)}.')
    print(template(kind.lower()), end="")


def run(
    test: TestPath,
    output: Annotated[Path, Option("--output", "-o", metavar="RUN.h5", help="The new record.")],
    where: Where,
    watching: Watching,
    shown: Output,
) -> None:
    """Run one specimen, on a rig or on the simulator."""
    from ...config.schema import read_text
    from ..runs.single import run_text

    with _run_options(where, watching, shown.units) as options:
        _conclude(run_text(read_text(test), str(test), output, options, test.parent), output, shown)


def resume(
    record: Annotated[Path, Argument(metavar="RUN.h5", help="The record to carry on.")],
    where: Where,
    watching: Watching,
    shown: Output,
    test: Annotated[Path | None, Option("--test", metavar="TEST.toml", help="Changed stop criteria.")] = None,
    settings: Settings = None,
) -> None:
    """Carry a test on. With --test, also an ended one, under other stop criteria."""
    from ...config.changes import parse_settings
    from ..runs.single import resume_record

    with _run_options(where, watching, shown.units) as options:
        _conclude(resume_record(record, test, options, parse_settings(settings or [])), record, shown)


def steer(
    record: Annotated[Path, Argument(metavar="RUN.h5", help="The record that the test is writing.")],
    hold: Annotated[bool, Option("--hold", help="Unload, and wait.")] = False,
    continue_: Annotated[bool, Option("--continue", help="Go on after a hold. The frame moves.")] = False,
    stop: Annotated[bool, Option("--stop", help="End the test.")] = False,
    note: Annotated[str | None, Option(metavar="TEXT", help="Add this to the record.")] = None,
    settings: Settings = None,
    by: Annotated[str | None, Option(metavar="NAME", help="Who does it; by default your account.")] = None,
    yes: Annotated[bool, Option("--yes", "-y", help="Change or continue without asking.")] = False,
) -> None:
    """Hold, continue, stop or change a test that is running on this PC."""
    from ...analysis.base import InputError
    from ...config.changes import parse_settings
    from ..runs.steering import Helm

    if hold + continue_ + stop > 1 or not (hold or continue_ or stop or note or settings):
        raise InputError("Give --note, --set, or one of --hold, --continue and --stop.")
    helm = Helm(record, by, yes)
    if note:
        helm.note(note)
    if settings:
        helm.change(parse_settings(settings))
    if hold or continue_ or stop:
        (helm.hold if hold else helm.go_on if continue_ else helm.stop)()


def campaign(
    file: Annotated[Path, Argument(metavar="CAMPAIGN.toml", help="The campaign file.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder of its records.")],
    where: Where,
    watching: Watching,
    shown: Output,
) -> None:
    """Run a series of specimens. Started again, it carries on where it left off."""
    from ...config.campaign import load_campaign
    from ..runs.campaigns import describe_campaign, run_campaign

    plan = load_campaign(file)
    with _run_options(where, watching, shown.units) as options:
        summary, status = run_campaign(plan, output, options)
    shown.print(summary, partial(describe_campaign, plan, summary, output))
    raise Exit(status)
