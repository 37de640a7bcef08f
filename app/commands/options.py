"""Options that several commands share."""

from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ...results.options import Typed
from .groups import Takes

if TYPE_CHECKING:
    from collections.abc import Callable

    from ..text.document import Block
    from ..text.units import Units


COMMAND_LINE: ContextVar[tuple[str, ...]] = ContextVar("command line", default=())
"""As it was typed, so that a question can end with the command that answers it."""


class System(StrEnum):
    SI = "si"
    KGF = "kgf"
    US = "us"


class Format(StrEnum):
    TEXT = "text"
    MARKDOWN = "markdown"
    LATEX = "latex"
    CSV = "csv"


Files = Annotated[list[Path], Argument(metavar="FILE", help="Records, a laboratory's own files, or folders.")]
FitTyped = Annotated[Typed, Takes(("fit", "reduce", "lab"))]
ReduceTyped = Annotated[Typed, Takes(("reduce", "lab"))]
LabTyped = Annotated[Typed, Takes(("lab",))]
Json = Annotated[bool, Option("--json", help="Print one JSON value, in the units that its keys name.")]
Plots = Annotated[Path | None, Option(metavar="DIR", help="Also save the plots there, as SVG, PDF and PNG.")]
TextFormat = Annotated[
    Format, Option("--format", case_sensitive=False, help="How to print equations and tables.")
]
JobFile = Annotated[
    Path | None,
    Option("--job", metavar="JOB.toml", help="The laboratory, customer, material and calibrations."),
]
UnitSystem = Annotated[System, Option("--units", case_sensitive=False, help="Units for reading.")]


@dataclass(frozen=True)
class Output:
    """How to print."""

    units: UnitSystem = System.SI
    json: Json = False

    def print(
        self, result: object, describe: "Callable[[Units], list[Block]]", form: Format = Format.TEXT
    ) -> None:
        from ..terminal.output import print_json, show_as
        from ..text.units import Units

        if self.json:
            print_json(result)
        else:
            show_as(form, describe(Units(self.units)))


def expand(files: list[Path]) -> list[Path]:
    """Expand wildcards, which the Windows shell leaves to the program."""
    import glob

    from ...config.paths import EXCEL_LOCK

    found = []
    for path in files:
        matches = [] if path.exists() else sorted(glob.glob(str(path)))
        found += [Path(match) for match in matches if not Path(match).name.startswith(EXCEL_LOCK)] or [path]
    return found


def complain(errors: Sequence[str]) -> None:
    """Print the errors of single files, after the others' results, and exit."""
    from ..terminal.output import say

    for error in errors:
        say(f"Error: {error}", "red")
    raise Exit(2 if errors else 0)
