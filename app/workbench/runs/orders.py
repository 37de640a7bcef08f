"""From a button to the command that it stands for."""

import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from ....analysis.base import InputError
from ....config.changes import require_within_rig, with_settings
from ....config.rig import check_rig, load_rig, parse_rig
from ....config.schema import lookup, parse_toml, read_text
from ....config.testfile import parse_changed_test
from ....control.launch import resumable_test
from ....daq.record.model import Record
from ....daq.record.store import read_record
from ....results.study.finding import COMMISSIONING
from ...filenames import safe_name
from ...live.registry import Run
from ...runs.rehearsing import rehearsed_on
from ..catalogue import Settings
from ..folder import REHEARSALS, Folder, word
from ..setup.files import check_references, settings_file
from .going_on import series_of, series_records


@dataclass(frozen=True)
class Order:
    action: Literal["rehearse", "run", "resume", "carry-on", "commission", "probe"]
    file: str
    rig: str | None = None
    test: str | None = None
    """The dummy specimen of a commissioning, or the changed stops of a resumed test."""
    speed: Annotated[float, Field(ge=1e-3, le=1e6)] | None = None
    confirmed: Annotated[list[Annotated[str, Field(max_length=300)]], Field(max_length=20)] | None = None
    """The steps of mounting that were done."""
    set: dict[str, str] | None = None
    """Changed keys of a resumed test."""
    series: str | None = None
    """The directory of the campaign to carry on."""


def _simulator(order: Order, output: Path) -> list[str]:
    """With one seed, every rehearsed specimen would be the same one. A campaign that carries on keeps its own."""
    seed = zlib.crc32(output.as_posix().encode(errors="replace")) % 10_000
    return ["--seed", str(seed), *(["--speed", f"{order.speed:g}"] if order.speed else [])]


@dataclass(frozen=True)
class Orders:
    folder: Folder
    settings: Callable[[], list[Settings]]
    promised: set[Path]
    """The outputs of runs that have not ended, which may not exist yet."""

    def run_for(self, order: Order) -> Run:
        makers = {
            "rehearse": self._rehearse,
            "run": self._run,
            "resume": self._resume,
            "carry-on": self._carry_on,
            "commission": self._commission,
            "probe": self._probe,
        }
        return makers[order.action](order)

    def _read(self, name: str | None, what: str) -> tuple[Path, dict[str, Any]]:
        if not name:
            raise InputError(f"Choose a {what} first.")
        path = settings_file(self.folder, name)
        data = parse_toml(read_text(self.folder.root / path), name)
        check_references(self.folder, data, path.parent)
        return path, data

    def _testing(self, order: Order, rig: str | None, series: Path | None = None) -> Run:
        """On a rig beside its file, and without one among the rehearsals, unless a `series` is carried on."""
        path, data = self._read(order.file, "test")
        name = str(lookup(data, "specimen.id") or path.stem)
        title = name if rig else f"Rehearsal of {name}"
        on_rig = rig and ["--rig", rig, *(f"--confirmed={words}" for words in order.confirmed or ())]
        if "test" not in data:
            record = self.folder.free(
                path.parent if rig else REHEARSALS, safe_name(name), ".h5", self.promised
            )
            words = ["run", word(path), "-o", word(record), *(on_rig or _simulator(order, record))]
            return Run(title, words, word(path), rig, record=record.as_posix())
        if not series:  # a real campaign keeps its directory, so that it carries on where it left off
            series = (
                path.with_suffix("") if rig else self.folder.free(REHEARSALS, path.stem, "", self.promised)
            )
        words = ["campaign", word(path), "-o", word(self.folder.directory(series))]
        return Run(
            title, words + (on_rig or _simulator(order, series)), word(path), rig, series=series.as_posix()
        )

    def _rehearse(self, order: Order) -> Run:
        return self._testing(order, None)

    def _run(self, order: Order) -> Run:
        return self._testing(order, word(self._read(order.rig, "rig")[0]))

    def _carry_on(self, order: Order) -> Run:
        """Where its last specimen ran."""
        (path, data), series = self._read(order.file, "campaign"), self.folder.directory(order.series or "")
        records = series_records(self.folder.root / series)
        if "test" not in data or series not in series_of(self.folder, path) or not records:
            raise InputError(f"{series} holds no specimens of a campaign {path}.")
        return self._testing(order, self._rig_of(read_record(records[-1], put_off_loops=True)), series)

    def _rig_of(self, record: Record) -> str | None:
        """The folder's file for the rig that a record was run on, which may have been edited since."""
        if not (rig_file := record.latest("rig_file")) or rehearsed_on(record):
            return None
        name = parse_rig(rig_file).name
        files = [each.file for each in self.settings() if each.kind == "rig" and each.name == name]
        same = [file for file in files if read_text(self.folder.root / file) == rig_file]
        if not same and len(files) != 1:
            state = (
                f"several rig files here have that name: {', '.join(sorted(files))}. "
                "Change the name in all but the right one."
                if files
                else "no rig file here has that name. Put its rig file into this folder."
            )
            raise InputError(f'It was run on "{name}", and {state}')
        return word(self._read((same or files)[0], "rig")[0])

    def _check_changes(self, order: Order, record: Record, file: Path | None, rig: str | None) -> None:
        """As the command will, but while the form is still there to be put right."""
        text = read_text(self.folder.root / file) if file else record.test_file
        if not (text and record.test):
            return  # the command says why it cannot go on at all
        text = with_settings(text, order.set) if order.set else text
        try:
            parse_changed_test(text, str(file or "The changed test"))
        except InputError as error:  # a form has no lines
            raise InputError(str(error) if file else re.sub(r", line \d+", "", str(error))) from None
        test = resumable_test(record, order.file, text, "rig_file" in record.meta)
        if rig:
            described = load_rig(self.folder.root / rig)
            check_rig(test, described, rig)
            if order.set:
                require_within_rig(record.test.limits, test.limits, described.limits)

    def _resume(self, order: Order) -> Run:
        path = self.folder.inside(order.file)
        record = read_record(self.folder.root / path, put_off_loops=True)
        rig, file = self._rig_of(record), self._read(order.test, "test")[0] if order.test else None
        self._check_changes(order, record, file, rig)
        words = ["resume", word(path), *(("--rig", rig) if rig else ())]
        words += ["--test", word(file)] if file else []
        words += [f"--set={key}={value}" for key, value in (order.set or {}).items()]
        return Run(record.meta["specimen"], words, path.as_posix(), rig, record=path.as_posix())

    def _commission(self, order: Order) -> Run:
        (rig, data), (test, _) = self._read(order.file, "rig"), self._read(order.test, "dummy specimen")
        into = self.folder.free(COMMISSIONING, rig.stem, "", self.promised)
        words = ["commission", word(rig), "--test", word(test), "-o", word(into)]
        report = (into / "report.html").as_posix()
        return Run(
            f"Commissioning of {data.get('name', rig.stem)}", words, word(rig), word(rig), report=report
        )

    def _probe(self, order: Order) -> Run:
        rig, data = self._read(order.file, "rig")
        return Run(f"Connection to {data.get('name', rig.stem)}", ["probe", word(rig)], word(rig), word(rig))
