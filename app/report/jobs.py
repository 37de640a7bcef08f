"""Finding what has been said about a job: in its folder, in each record, and in a file that is named."""

import base64
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...analysis.base import InputError
from ...config.job import JobFile, Material, Surroundings, parse_job
from ...config.rig import Rig
from ...config.schema import read_text
from ...config.testfile import Test
from ...config.text import read_head
from ...daq.record.entries import entry_of, standing
from ...daq.record.model import Record

LARGEST_LOGO = 5 << 20
_LEADS_OUT = re.compile(r"""href\s*=\s*["'](?!#|data:)""")


@dataclass(frozen=True)
class Statement:
    """One source's word on the job."""

    says: JobFile
    folder: Path
    """Where the logo that it names is."""


def read_job(path: Path) -> Statement:
    return Statement(parse_job(read_text(path), str(path)), path.parent)


def _part(model: Any, table: Any) -> Any:
    return model.model_construct(**{key: getattr(table, key) for key in model.model_fields})


def statements_in(record: Record, test: Test | None, folder: Path) -> list[Statement]:
    """The test file's, and then whatever was added to the record later."""
    found = []
    if test:
        tables = {
            "specimen": _part(Material, test.specimen),
            "conditions": _part(Surroundings, test.conditions),
        }
        found.append(JobFile(job=test.job, **tables))
    stands = {entry.id for entry in standing(record.entries)}
    found += [
        parse_job(event.data["job_file"], "the record's job")
        for place, event in enumerate(record.events)
        if event.kind == "job" and (entry := entry_of(event, place)) and entry.id in stands
    ]
    return [Statement(says, folder) for says in found]


def combined(statements: Sequence[Statement], rig: Rig | None = None) -> JobFile:
    """Key by key, a later statement comes before an earlier one. A rig knows its own calibrations best."""
    tables = dict(JobFile())
    last = [JobFile(calibration=rig.calibration)] if rig else []
    for says in [*(statement.says for statement in statements), *last]:
        for name, table in says:
            tables[name] = tables[name].model_copy(
                update={key: value for key, value in table if value is not None}
            )
    return JobFile.model_construct(**tables)


def with_tags(about: JobFile, tags: Mapping[str, Any], named: Statement | None) -> JobFile:
    """With the material and conditions from the table of specimens, unless a named job file says otherwise."""
    columns = {
        "specimen": {key: tags.get(key) for key in ("material", "heat", "orientation")},
        "conditions": {"environment": tags.get("environment"), "temperature": tags.get("temperature_C")},
    }
    tables = {}
    for name, values in columns.items():
        overruled = (
            {key: value for key, value in getattr(named.says, name) if value is not None} if named else {}
        )
        tables[name] = getattr(about, name).model_copy(update=values | overruled)
    return about.model_copy(update=tables)


def _as_svg(content: bytes, path: Path) -> str:
    from PIL import Image

    if b"<svg" in content[:4000]:
        if _LEADS_OUT.search(drawing := content.decode(errors="replace")):
            raise InputError(f"{path}: the logo links to another file. Save it as a PNG.")
        return drawing
    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as picture:
            picture.load()
            (width, height), kind = picture.size, "png" if picture.format == "PNG" else "jpeg"
    except (OSError, ValueError, Image.DecompressionBombError):
        raise InputError(
            f"{path}: the logo is no PNG, JPEG or SVG picture. Save it as one of those."
        ) from None
    image = (
        f'<image width="{width}" height="{height}" '
        f'href="data:image/{kind};base64,{base64.b64encode(content).decode()}"/>'
    )
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}">{image}</svg>'


def logo_of(statement: Statement) -> str:
    """As SVG. It must lie in the statement's own folder, since a record may come from anyone."""
    path = statement.folder / (statement.says.job.logo or "")
    outside = Path(statement.says.job.logo or "").anchor or not path.resolve().is_relative_to(
        statement.folder.resolve()
    )
    if outside:
        raise InputError(f"{path}: the logo must be in the folder of the file that names it. Copy it there.")
    if len(content := read_head(path, LARGEST_LOGO + 1)) > LARGEST_LOGO:
        raise InputError(f"{path}: the logo is larger than {LARGEST_LOGO >> 20} MB. Save a smaller one.")
    return _as_svg(content, path)
