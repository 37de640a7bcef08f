"""Commands that draw figures for a manuscript, and keep those of a study up to date."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ...results.options import Typed
from ..figures.options import FIGURE_OPTIONS, KINDS
from .groups import Takes
from .options import complain, expand

if TYPE_CHECKING:
    from ..figures.saved import Redrawn

FigureTyped = Annotated[Typed, Takes(("fit", "reduce", "lab"), tuple(FIGURE_OPTIONS.values()))]


def figure(
    kind: Annotated[str, Argument(metavar="KIND", help=", ".join(KINDS))],
    files: Annotated[
        list[Path], Argument(metavar="FILE", help="Records, lab files, typed tables, folders or constants.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="OUT.pdf", help="A .pdf, .svg or .png file.")],
    typed: FigureTyped,
    data: Annotated[Path | None, Option(metavar="OUT.csv", help="Also write its points there.")] = None,
    save: Annotated[
        bool, Option("--save", help="Keep it with the study, which draws it again when a specimen changes.")
    ] = False,
) -> None:
    """Draw a figure for a manuscript, with each group's own points and curve."""
    from ..figures import saved
    from ..figures.files import check_output, lacking_fonts, write_figure, write_points
    from ..figures.making import make_figure
    from ..figures.order import read_order
    from ..terminal.output import say, show
    from .deciding import tell_decisions, with_command_line

    order = read_order(kind, expand(files), typed).with_fit(with_command_line)
    check_output(output, data)
    if order.data:
        tell_decisions(order.study)
    if save:
        folder = saved.home_of(order, typed, output)
        made = saved.save(order, typed, output, folder)
        points = saved.points_beside(output)
        told = f"Wrote {output} and {points}, and saved the figure in {folder / saved.FILE}."
        data = None if data and data.resolve() == points.resolve() else data
    else:
        saved.refuse_if_saved(output)
        made, told = make_figure(order), f"Wrote {output}"
        write_figure(made, order, output)
    if data:
        write_points(made, data)
    show([*made.doubts, *made.remarks], errors=True)
    for note in lacking_fonts(made.plot, output):
        say(f"Warning: {note}", "yellow")
    print(told + f"\nWrote {data}" * bool(data))
    complain(made.errors)


def _tell(redrawn: Iterable["Redrawn"], *, as_a_list: bool) -> bool:
    """Whether all are up to date now."""
    from ..terminal.output import say

    is_well = True
    for each in redrawn:
        is_well &= each.is_current
        if not each.is_current:
            say(f"Warning: {each.words}", "yellow")
        elif as_a_list:
            print(each.words)
        elif each.outcome == "drawn":  # beside another command's output, which may be JSON
            say(each.words)
        for remark in each.remarks:
            say(f"  {remark}", "yellow")
    return is_well


def _redraw_around(places: Sequence[Path]) -> None:
    from ...results.study.folder_file import FILE
    from ...results.study.homes import Homes

    homes = Homes()
    found = {
        home.folder: home for place in places for home in homes.of(place / FILE if place.is_dir() else place)
    }
    for home in (home for home in found.values() if home.choices.figures):
        from ..figures.saved import redraw

        _tell(redraw(home.folder), as_a_list=False)


def follow_change(places: Sequence[Path]) -> None:
    """Draws the figures again that were saved at or above these places. The change stands even if that fails."""
    from ...analysis.base import InputError
    from ..terminal.output import say

    try:
        _redraw_around(places)
    except (InputError, OSError) as error:
        say(f"Warning: Any saved figures could not be brought up to date. {error}", "yellow")


def figures(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder of the study.")] = Path(),
    forget: Annotated[
        Path | None, Option(metavar="FIGURE", help="No longer keep this one up to date. Its files stay.")
    ] = None,
) -> None:
    """Bring the figures that were saved with a study up to date, and list them."""
    from ...analysis.base import InputError
    from ...results.study.folder_file import FILE, read_choices
    from ..figures import saved

    if not (names := read_choices(folder).figures):
        raise InputError(f"No figure is saved in {folder / FILE}. Save one with `beachmark figure --save`.")
    if not forget:
        raise Exit(0 if _tell(saved.redraw(folder), as_a_list=True) else 2)
    meant = [name for name in names if forget in (Path(name), folder / name)]
    if not meant:
        raise InputError(f"{forget} is not saved. These are: {', '.join(names)}.")
    saved.forget(folder, meant[0])
    print(f"{folder / meant[0]} is no longer kept up to date.")
