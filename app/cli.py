"""The `beachmark` command."""

import contextlib
import io
import sys
from typing import Annotated

import typer

from .collector import collect_seldom
from .commands import alarms, checking, data, figures, fitting, predicting, rigs, specimens, testing
from .commands.groups import GroupedHelp, with_groups
from .commands.options import COMMAND_LINE
from .open_command import open_

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # loading rich would double the time that --help takes
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"beachmark {version('beachmark')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Run fatigue tests on servo-hydraulic machines, and reduce them to constants.

    New here? `beachmark open` does it all in a browser, and needs no hardware. Exit status: 0 done,
    2 bad input, 3 stopped by a fault or limit, 130 stopped by the operator.
    """


for _command in (
    open_,
    testing.demo,
    testing.new,
    checking.check,
    testing.run,
    testing.resume,
    testing.steer,
    testing.campaign,
    data.import_,
    data.describe,
    specimens.specimens,
    specimens.tag,
    specimens.join,
    specimens.correct,
    data.examine,
    specimens.leave_out,
    specimens.put_back,
    specimens.undo,
    data.reduce,
    data.count,
    fitting.fit,
    figures.figure,
    figures.figures,
    predicting.predict,
    fitting.report,
    data.export,
    rigs.probe,
    alarms.clear,
    rigs.zero,
    rigs.commission,
    rigs.emulate,
    rigs.watch,
):
    app.command(_command.__name__.rstrip("_").replace("_", "-"), cls=GroupedHelp)(with_groups(_command))


def main(arguments: list[str] | None = None) -> None:
    collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        # Redirected output would otherwise use the Windows code page, which lacks Δ and ε.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    if isinstance(sys.stdin, io.TextIOWrapper):
        with contextlib.suppress(io.UnsupportedOperation):  # it has been read from already
            sys.stdin.reconfigure(errors="replace")
    COMMAND_LINE.set(("beachmark", *(sys.argv[1:] if arguments is None else arguments)))
    try:
        app(arguments, prog_name="beachmark")
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        from ..analysis.base import InputError
        from ..config.paths import file_trouble
        from ..daq.machine import Fault
        from .terminal.output import say

        if not isinstance(error, InputError | Fault | OSError):
            raise
        message = str(error)
        if isinstance(error, OSError) and error.filename:
            message = file_trouble(error)
        say(f"Error: {message}", "red")
        sys.exit(3 if isinstance(error, Fault) else 2)
