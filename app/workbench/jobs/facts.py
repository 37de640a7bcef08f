"""One specimen's facts, for the form that corrects them."""

from collections.abc import Sequence
from dataclasses import dataclass

from ....analysis.base import InputError
from ....config.changes import typed_keys
from ....config.schema import Notation
from ....daq.record.model import Record
from ....daq.record.store import read_record
from ....results.options import OPTIONS
from ....results.study.correcting import correctable, corrected
from ....results.study.facts import AREA, CONTROL, FACTS, NAME, SHAPES, Fact, is_correction
from ....results.study.opening import is_running
from ...text.table import cell_of, columns_of, heading_of
from ..rows import Past, history_of
from ..setup.fields import Field
from .editing import folder_table, rows_of_file
from .studies import Named
from .work import Work

_CHOICES = {"specimen.shape": SHAPES, CONTROL: OPTIONS["control"].choices}


@dataclass(frozen=True)
class FactsShown:
    files: Sequence[str]
    """All those that hold its data."""
    id: str | None = None
    """None while it is running."""
    columns: Sequence[Field] = ()
    corrections: Sequence[Field] = ()
    values: dict[str, str] | None = None
    """By key, as they hold now."""
    was: dict[str, str] | None = None
    """The same, without those that no entry has corrected."""
    left_out: str | None = None
    history: Sequence[Past] = ()


def _in_force(record: Record) -> dict[str, str]:
    """By the key of each correction. A bare number is in the unit that the field's label names."""
    meta, stated = record.meta, typed_keys(record.test_file) if record.test_file else {}
    sizes = {f"specimen.{key}": meta.get(f"{key}_mm") for key in ("diameter", "width", "thickness")}
    known = {key: f"{size} mm" for key, size in sizes.items() if size}
    known |= {AREA: f"{meta['area_mm2']:.6g} mm^2"} if "area_mm2" in meta else {}
    known |= {"specimen.modulus": f"{meta['modulus_MPa']} MPa"} if "modulus_MPa" in meta else {}
    known |= {key: str(value) for key, value in stated.items() if key in FACTS}
    return {
        key: FACTS[key].stored(text) for key, text in known.items() if is_correction(key) and text != "custom"
    }


def _field(fact: Fact, source: str = "") -> Field:
    choices = list(_CHOICES.get(fact.key, ()))
    kind, notation = "choice" if choices else "text", Notation.QUANTITY if fact.unit else None
    return Field(fact.key, heading_of(fact), kind, source and f"From {source}.", choices, notation=notation)


def show_facts(work: Work, asked: Named) -> FactsShown:
    if is_running(work.folder.inside(asked.file)):
        return FactsShown([asked.file])
    row = rows_of_file(work, folder_table(work, [asked.file]), asked.file)[0]
    record, columns = read_record(row.file, put_off_loops=True), columns_of([row])
    try:
        record = corrected(record, row.entries)
    except InputError:  # the screen says why, and the form is where to mend it
        record = corrected(record, [])
    cells = {NAME: row.specimen} | {column.key: cell_of(row, column) for column in columns}
    keys = correctable(record)
    return FactsShown(
        files=[work.folder.name_of(file) for file in row.files],
        id=row.id,
        columns=[
            _field(FACTS[NAME]),
            *(_field(each, row.stated_in.get(each.tag or "", "")) for each in columns),
        ],
        corrections=[_field(FACTS[key], "a correction" * (key in row.corrections)) for key in keys],
        values=cells | _in_force(record) | row.corrections,
        was=cells | dict.fromkeys(keys, "") | row.corrections,
        left_out=row.left_out,
        history=history_of(row),
    )
