"""Fits in words and tables."""

from collections.abc import Sequence

from ....results import Fit
from ....results.fit_kinds import FITS
from ....results.fits.model import Part
from ..audits import account, doubts, other_warnings
from ..document import Block, Grid, Heading, Paragraph
from ..units import NOTHING, Units
from . import chaboche, corrosion, growth, sn, strain_life, whole_curve  # noqa: F401, each registers its words
from .constants import describe_constants

MOST_COMPARED = 5
"""Constants side by side, which is what fits across a page."""


def _side_by_side(parts: Sequence[Part], title: str, units: Units) -> list[Block]:
    """The constants of several fits, a row for each."""
    header: dict[str, str] = {}
    rows: list[tuple[str, dict[str, str]]] = []
    for part in parts:
        if part.fit:
            table = next(block for block in describe_constants(part.fit, units) if isinstance(block, Grid))
            shown = table.rows[:MOST_COMPARED]
            header |= {name: f"{name} ({unit})" if unit else name for name, _, _, unit in shown}
            cells = {
                name: value if span == NOTHING else f"{value} ({span})" for name, value, span, _ in shown
            }
            rows.append((part.name, cells))
    grid = Grid(
        [title, *header.values()], [[name, *(cells.get(c, NOTHING) for c in header)] for name, cells in rows]
    )
    failures = [Paragraph(f"{part.name}: not fitted. {part.error}", True) for part in parts if part.error]
    return [Heading(f"By {title}, with 95 % intervals"), grid, *failures]


def fit_title(fit: Fit) -> str:
    return f"{FITS[fit.model].title} fit{' (simulated)' * fit.simulated}"


def describe_fit(fit: Fit, units: Units) -> list[Block]:
    return [
        *doubts(fit.audit, "This fit"),
        Heading(fit_title(fit)),
        *fit_blocks(fit, units),
        *account(fit.audit),
    ]


def fit_blocks(fit: Fit, units: Units) -> list[Block]:
    """What follows its doubts and its name."""
    blocks = [] if fit.withheld else describe_constants(fit, units)
    if parts := fit.groups or fit.specimens:
        blocks += _side_by_side(parts, fit.by or "specimen", units)
    if fit.comparison:
        blocks.append(Paragraph(fit.comparison.sentence))
    reasons: dict[str, list[str]] = {}
    for entry in fit.left_out:
        reasons.setdefault(entry.reason, []).append(entry.specimen)
    for reason, names in reasons.items():
        distinct = list(dict.fromkeys(names))
        who = ", ".join(distinct) if len(distinct) < 8 else f"{len(distinct)} specimens"
        blocks.append(
            Paragraph(f"Left out {f'{len(names)} points of ' * (len(names) > len(distinct))}{who}: {reason}.")
        )
    return [*blocks, *other_warnings(fit.warnings, [fit.audit])]
