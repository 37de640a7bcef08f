"""Commands that read data: import, reduce, fit, report and export."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from . import options as shared
from .options import System, expand, reduce_options

if TYPE_CHECKING:
    from ..fits.points import FitOptions


class MeanStress(StrEnum):
    GOODMAN = "goodman"
    GERBER = "gerber"
    SWT = "swt"
    MODIFIED_GOODMAN = "modified-goodman"


class Dependent(StrEnum):
    LIFE = "life"
    STRAIN = "strain"


DependentOption = Annotated[
    Dependent, Option(case_sensitive=False, help="Dependent variable of strain-life.")
]
By = Annotated[
    str | None, Option("--by", "--group", metavar="NAME", help="Also fit each group of a column or tag.")
]
Rates = Annotated[tuple[float, float] | None, Option(metavar="LOW HIGH", help="Rates to fit, in m/cycle.")]
Survival = Annotated[str, Option(metavar="95%", help="sn: survival probability of the design curve.")]
Confidence = Annotated[str, Option(metavar="95%", help="sn: confidence of the design curve.")]
Plots = Annotated[Path | None, Option(metavar="DIR", help="Also save the plots there, as SVG, PDF and PNG.")]


def _fit_options(given: dict[str, Any]) -> "FitOptions":
    from ...config.schema import Fraction, Intensity, SignedStress, Stress, measured
    from ..fits.points import FitOptions

    return FitOptions(
        reduce=reduce_options(given),
        dependent=given["dependent"].value,
        by=given["by"],
        rates=(min(given["rates"]), max(given["rates"])) if given["rates"] else None,
        gamma=given.get("gamma"),
        toughness=shared.read_option("--toughness", given.get("toughness"), Intensity),
        survival=shared.read_option("--survival", given["survival"], Fraction),
        confidence=shared.read_option("--confidence", given["confidence"], Fraction),
        initiation=given.get("initiation", False),
        hot_spot=tuple(
            (
                group.strip(),
                shared.read_option("--hot-spot", factor, Annotated[float, measured("stress per load")]),
            )
            for group, _, factor in (entry.rpartition("=") for entry in given.get("hot_spot") or ())
        ),
        mean_stress=given["mean_stress"].value if given.get("mean_stress") else None,
        ratio=given.get("ratio"),
        tensile_strength=shared.read_option("--tensile-strength", given.get("tensile_strength"), Stress),
        residual_stress=shared.read_option("--residual-stress", given.get("residual_stress"), SignedStress),
    )


def _complain(errors: list[str]) -> None:
    from ..terminal import say

    for error in errors:
        say(f"Error: {error}", "red")
    raise Exit(2 if errors else 0)


def import_(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="One specimen's files.")],
    output: Annotated[Path, Option("--output", "-o", metavar="RUN.h5", help="The new record.")],
    specimen: Annotated[
        str | None, Option(metavar="NAME", help="Names it, or picks it from a table.")
    ] = None,
    test: shared.TestFile = None,
    area: shared.Area = None,
    modulus: shared.Modulus = None,
    column: shared.Column = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    units: shared.UnitSystem = System.SI,
    json: shared.Json = False,
) -> None:
    """Make a record from a laboratory's files, and say how each column was read."""
    lab = reduce_options(locals()).lab
    from ..display import Units
    from ..importing import describe_import, import_record
    from ..terminal import print_json, show

    summary = import_record(expand(files), output, lab)
    if json:
        print_json(summary)
    else:
        show(describe_import(summary, Units(units)))


def reduce(
    files: shared.Files,
    criterion: shared.Criterion = None,
    drop_to: shared.DropTo = None,
    reference: shared.Reference = None,
    rate: shared.RateMethod = None,
    initial_length: shared.InitialLength = None,
    final_length: shared.FinalLength = None,
    test: shared.TestFile = None,
    area: shared.Area = None,
    modulus: shared.Modulus = None,
    column: shared.Column = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    units: shared.UnitSystem = System.SI,
    json: shared.Json = False,
) -> None:
    """Give each specimen's life, half-life loop or growth rates."""
    options = reduce_options(locals())
    from functools import partial

    from ..display import Units
    from ..inputs import each_file, flag_outliers, reduce_file
    from ..results.describe import describe_all
    from ..terminal import print_json, show

    paths, entries = expand(files), []
    for path, found in zip(paths, each_file(partial(reduce_file, options=options), paths), strict=True):
        entries += found if isinstance(found, list) else [{"file": str(path), "error": str(found)}]
    results = [entry for entry in entries if "error" not in entry]
    flag_outliers(results)
    if results and json:
        print_json(entries)
    elif results:
        show(describe_all(results, Units(units)))
    _complain([entry["error"] for entry in entries if "error" in entry])


def fit(
    model: Annotated[str, Argument(metavar="MODEL", help="strain-life, paris, walker, forman or sn")],
    files: Annotated[list[Path], Argument(metavar="FILE...", help="Records, lab files or typed tables.")],
    dependent: DependentOption = Dependent.LIFE,
    by: By = None,
    rates: Rates = None,
    survival: Survival = "95%",
    confidence: Confidence = "95%",
    gamma: Annotated[float | None, Option(help="Walker's exponent, instead of fitting it.")] = None,
    toughness: Annotated[
        str | None, Option(metavar="K_c", help="Forman's K_c, instead of fitting it.")
    ] = None,
    initiation: Annotated[
        bool, Option("--initiation", help="sn: fit the lives to crack initiation.")
    ] = False,
    hot_spot: Annotated[
        list[str] | None, Option(metavar="[GROUP=]FACTOR", help='sn: like "plug=40 MPa/kN".')
    ] = None,
    mean_stress: Annotated[
        MeanStress | None, Option(case_sensitive=False, help="sn: correct to R = -1.")
    ] = None,
    ratio: Annotated[float | None, Option(metavar="R", help="sn: a table's load ratio.")] = None,
    tensile_strength: Annotated[str | None, Option(metavar="STRESS", help="sn: for --mean-stress.")] = None,
    residual_stress: Annotated[str | None, Option(metavar="STRESS", help="sn: for modified-goodman.")] = None,
    plots: Plots = None,
    criterion: shared.Criterion = None,
    drop_to: shared.DropTo = None,
    reference: shared.Reference = None,
    rate: shared.RateMethod = None,
    initial_length: shared.InitialLength = None,
    final_length: shared.FinalLength = None,
    test: shared.TestFile = None,
    area: shared.Area = None,
    modulus: shared.Modulus = None,
    column: shared.Column = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    units: shared.UnitSystem = System.SI,
    json: shared.Json = False,
) -> None:
    """Fit a curve to a series, with confidence intervals."""
    options = _fit_options(locals())
    from ..display import Units
    from ..fits import describe_fit, fit_files
    from ..terminal import print_json, show

    result = fit_files(model.lower(), expand(files), options)
    if plots:
        from ..report import fit_section, save_plots

        save_plots([fit_section(result, Units(units))], plots)
    if json:
        print_json(result)
    else:
        show(describe_fit(result, Units(units)))
    _complain(result["errors"])


def report(
    files: shared.Files,
    output: Annotated[Path, Option("--output", "-o", metavar="OUT.html", help="The page to write.")],
    plots: Plots = None,
    dependent: DependentOption = Dependent.LIFE,
    by: By = None,
    rates: Rates = None,
    survival: Survival = "95%",
    confidence: Confidence = "95%",
    criterion: shared.Criterion = None,
    drop_to: shared.DropTo = None,
    reference: shared.Reference = None,
    rate: shared.RateMethod = None,
    initial_length: shared.InitialLength = None,
    final_length: shared.FinalLength = None,
    test: shared.TestFile = None,
    area: shared.Area = None,
    modulus: shared.Modulus = None,
    column: shared.Column = None,
    decimal: shared.Decimal = None,
    encoding: shared.Encoding = None,
    units: shared.UnitSystem = System.SI,
) -> None:
    """Write one self-contained HTML page for a specimen or a series."""
    options = _fit_options(locals())
    from ..display import Units
    from ..filenames import write_output
    from ..report import build_sections, render, save_plots

    sections, simulated = build_sections(expand(files), options, Units(units))
    write_output(output, render(sections, simulated), (".html", ".htm"))
    print(
        f"Wrote {output}"
        + (f", and {len(save_plots(sections, plots))} plot files in {plots}" if plots else "")
    )


def export(
    record: Annotated[Path, Argument(metavar="RUN.h5", help="The record.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write into.")],
) -> None:
    """Write a record's tables as CSV."""
    from ...daq.record.export import export_record
    from ...daq.record.store import read_record
    from ..terminal import say

    opened = read_record(record)
    for notice in opened.notices:
        say(f"Warning: {notice.message}", "yellow")
    for path in export_record(opened, output):
        print(f"Wrote {path}")
