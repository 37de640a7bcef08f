"""Commands that prepare and run tests."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from .options import Json, System, UnitSystem

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from ...daq.record.model import Event
    from ..running import RunOptions

TestPath = Annotated[Path, Argument(metavar="TEST.toml", help="The test file.")]
Speed = Annotated[float | None, Option(metavar="X", min=1e-3, help="Simulate at X times real time.")]
Seed = Annotated[int, Option(metavar="N", min=0, help="Seed of the simulator's scatter and noise.")]
RigPath = Annotated[
    Path | None, Option("--rig", metavar="RIG.toml", help="A real rig, instead of the simulator.")
]
Yes = Annotated[bool, Option("--yes", "-y", help="Start without asking; the controller's limits are armed.")]
WireLogPath = Annotated[
    Path | None, Option("--wire-log", metavar="FILE", help="Log every instrument exchange.")
]
Serve = Annotated[
    int | None, Option(metavar="PORT", min=0, max=65535, help="Serve the live page on this port.")
]
Host = Annotated[
    str, Option("--host", metavar="ADDRESS", help="Where the page listens; 0.0.0.0 for the network.")
]
BrokerAddress = Annotated[
    str | None, Option("--broker", metavar="HOST[:PORT]", help="Publish to this MQTT broker.")
]
LOOPBACK = "127.0.0.1"
KINDS = ("lcf", "sn", "growth", "threshold", "campaign", "rig", "notch", "propagation")


def _run_options(given: dict[str, Any]) -> "AbstractContextManager[RunOptions]":
    from dataclasses import fields

    from ..running import RunOptions, with_outlets

    return with_outlets(
        RunOptions(**{field.name: given[field.name] for field in fields(RunOptions) if field.name in given})
    )


def _conclude(stop: "Event", record: Path, as_json: bool, units: str) -> None:
    from ..display import Units
    from ..inputs import reduce_file
    from ..results.describe import describe
    from ..running import exit_status
    from ..terminal import print_json, say, show

    if status := exit_status(stop):
        say(f"Stopped at cycle {stop.cycle:,}: {stop.message}", "bold red")
        say("\n".join(stop.data[key] for key in ("frame", "record") if key in stop.data), "bold")
    (result,) = reduce_file(record)
    if as_json:
        print_json(result)
    else:
        show(describe(result, Units(units)))
    raise Exit(status)


def demo(
    output: Annotated[Path | None, Option("--output", "-o", metavar="DIR", help="Where to write.")] = None,
    scatter: Annotated[float, Option(min=0, max=1, help="Standard deviation of log10 life.")] = 0.0,
    serve: Serve = None,
    seed: Seed = 0,
    units: UnitSystem = System.SI,
) -> None:
    """Run a simulated series, fit it and write a report."""
    outlets = _run_options(locals())
    from ..demo import free_folder, run_demo
    from ..terminal import show

    with outlets as options:
        show(run_demo(output or free_folder(Path("beachmark-demo")), scatter, options))


def new(kind: Annotated[str, Argument(metavar="KIND", help=f"One of: {', '.join(KINDS)}.")]) -> None:
    """Print a commented file to start from."""
    from ...analysis.base import InputError
    from ..starters import template

    if kind.lower() not in KINDS:
        raise InputError(f'"{kind}" is no kind of file. Choose one of: {", ".join(KINDS)}.')
    print(template(kind.lower()), end="")


def check(test: TestPath, rig: RigPath = None, units: UnitSystem = System.SI, json: Json = False) -> None:
    """Validate a test file, and show what it would do. Moves nothing."""
    from ...config.testfile import load_test
    from ..display import Units
    from ..document import Heading, warnings
    from ..plans import doubts, plan
    from ..running import rig_for
    from ..terminal import print_json, show

    checked = load_test(test)
    on = rig_for(checked, rig)[0] if rig else None
    table = plan(checked, Units("si" if json else units), on and on.limits)
    if json:
        print_json({"valid": True, "rig": on and on.name, "plan": dict(table.rows)} | doubts(checked))
    else:
        verdict = f"{test} is valid" + (f', and "{on.name}" can run it' if on else "")
        show([Heading(verdict), table, *warnings(doubts(checked))])


def run(
    test: TestPath,
    output: Annotated[Path, Option("--output", "-o", metavar="RUN.h5", help="The new record.")],
    rig: RigPath = None,
    yes: Yes = False,
    wire_log: WireLogPath = None,
    serve: Serve = None,
    host: Host = LOOPBACK,
    broker: BrokerAddress = None,
    speed: Speed = None,
    seed: Seed = 0,
    units: UnitSystem = System.SI,
    json: Json = False,
) -> None:
    """Run one specimen, on a rig or on the simulator."""
    outlets = _run_options(locals())
    from ...config.schema import read_text
    from ..running import run_text

    with outlets as options:
        _conclude(run_text(read_text(test), str(test), output, options), output, json, units)


def resume(
    record: Annotated[Path, Argument(metavar="RUN.h5", help="The record to carry on.")],
    test: Annotated[Path | None, Option("--test", metavar="TEST.toml", help="Changed stop criteria.")] = None,
    rig: RigPath = None,
    yes: Yes = False,
    wire_log: WireLogPath = None,
    serve: Serve = None,
    host: Host = LOOPBACK,
    broker: BrokerAddress = None,
    speed: Speed = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="No effect: the specimen keeps its own.")] = 0,
    units: UnitSystem = System.SI,
    json: Json = False,
) -> None:
    """Carry a test on. With --test, also an ended one, under other stop criteria."""
    outlets = _run_options(locals())
    from ..running import resume_record

    with outlets as options:
        _conclude(resume_record(record, test, options), record, json, units)


def campaign(
    file: Annotated[Path, Argument(metavar="CAMPAIGN.toml", help="The campaign file.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder of its records.")],
    rig: RigPath = None,
    yes: Yes = False,
    wire_log: WireLogPath = None,
    serve: Serve = None,
    host: Host = LOOPBACK,
    broker: BrokerAddress = None,
    speed: Speed = None,
    seed: Seed = 0,
    units: UnitSystem = System.SI,
    json: Json = False,
) -> None:
    """Run a series of specimens. Started again, it carries on where it left off."""
    outlets = _run_options(locals())
    from ...config.campaign import load_campaign
    from ..campaigns import describe_campaign, run_campaign
    from ..display import Units
    from ..terminal import print_json, show

    plan = load_campaign(file)
    with outlets as options:
        summary, status = run_campaign(plan, output, options)
    if json:
        print_json(summary)
    else:
        show(describe_campaign(plan, summary, output, Units(units)))
    raise Exit(status)
