"""From a button to the command that it stands for."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from ....analysis.base import InputError
from ....config.rig import parse_rig
from ....config.schema import lookup, parse_toml, read_text
from ....daq.record.store import read_record
from ...commands.filenames import safe_name
from ...live.registry import Run
from ..catalogue import Settings
from ..folder import COMMISSIONING, REHEARSALS, Folder, word
from ..setup.files import check_references, settings_file


@dataclass(frozen=True)
class Order:
    action: Literal["rehearse", "run", "resume", "commission", "probe"]
    file: str
    rig: str | None = None
    test: str | None = None
    """The dummy specimen of a commissioning, or the changed stops of a resumed test."""
    speed: Annotated[float, Field(ge=1e-3, le=1e6)] | None = None
    confirmed: Annotated[list[Annotated[str, Field(max_length=300)]], Field(max_length=20)] | None = None
    """The steps of mounting that were done."""
    set: dict[str, str] | None = None
    """Changed keys of a resumed test."""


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

    def _testing(self, order: Order, title: str, directory: Path | None, where: list[str]) -> Run:
        """Into `directory`, or beside the file."""
        path, data = self._read(order.file, "test")
        name, rig = str(lookup(data, "specimen.id") or path.stem), where[1] if where[0] == "--rig" else None
        if "test" not in data:
            record = self.folder.free(directory or path.parent, safe_name(name), ".h5", self.promised)
            words = ["run", word(path), "-o", word(record), *where]
            return Run(title.format(name), words, word(path), rig, record=record.as_posix())
        # A real campaign keeps its directory, so that it carries on where it left off.
        series = (
            self.folder.free(directory, path.stem, "", self.promised) if directory else path.with_suffix("")
        )
        words = ["campaign", word(path), "-o", word(self.folder.directory(series)), *where]
        return Run(title.format(name), words, word(path), rig, series=series.as_posix())

    def _rehearse(self, order: Order) -> Run:
        # With one seed, every rehearsed specimen would be the same one.
        seed = len(list((self.folder.root / self.folder.inside(REHEARSALS)).glob("*")))
        pace = ["--speed", f"{order.speed:g}"] if order.speed else []
        return self._testing(order, "Rehearsal of {}", Path(REHEARSALS), ["--seed", str(seed), *pace])

    def _run(self, order: Order) -> Run:
        confirmed = [f"--confirmed={words}" for words in order.confirmed or ()]
        return self._testing(order, "{}", None, ["--rig", word(self._read(order.rig, "rig")[0]), *confirmed])

    def _rig_of(self, rig_file: str) -> str:
        """The folder's file for the rig that a record was run on, which may have been edited since."""
        name = parse_rig(rig_file).name
        files = [each.file for each in self.settings() if each.kind == "rig" and each.name == name]
        same = [file for file in files if read_text(self.folder.root / file) == rig_file]
        if not same and len(files) != 1:
            state = "several rig files here have" if files else "no rig file here has"
            raise InputError(f'It was run on "{name}", and {state} that name. There has to be one.')
        return (same or files)[0]

    def _resume(self, order: Order) -> Run:
        path = self.folder.inside(order.file)
        meta = read_record(self.folder.root / path).meta
        rig = word(self._read(self._rig_of(meta["rig_file"]), "rig")[0]) if "rig_file" in meta else None
        words = ["resume", word(path), *(("--rig", rig) if rig else ())]
        words += ["--test", word(self._read(order.test, "test")[0])] if order.test else []
        words += [f"--set={key}={value}" for key, value in (order.set or {}).items()]
        return Run(meta["specimen"], words, word(path), rig, record=path.as_posix())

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
