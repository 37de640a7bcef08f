"""The work in the office, in the workbench of this checkout and in that of the second release, in turn."""

import contextlib
import io
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tarfile
import time
import urllib.request
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness import BEACHMARK, distinct_records, report

ROOT = Path(__file__).resolve().parent.parent
SERIES = ROOT.parent / "shared/data/alloy617/850C"
RELEASE, RECORDS, REPEATS, TARGET = "55c5d61", 500, 2, 3
WARM_SECONDS = 8
"""A person takes longer than this to pick files, and the workbench loads its worker meanwhile."""


class Workbench:
    def __init__(self, link: str) -> None:
        self._base, self._key = link.split("/#")

    def ask(self, route: str, body: Any = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(f"{self._base}/api/{route}", data, {"X-Beachmark-Key": self._key})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return json.load(reply)

    def seconds(self, route: str, **body: Any) -> float:
        start, task = time.perf_counter(), self.ask(route, body)
        while task["state"] == "working":
            task = self.ask(f"task?id={task['id']}")
        if task["error"]:
            raise RuntimeError(task["error"])
        return time.perf_counter() - start


@contextlib.contextmanager
def _opened(folder: Path, code: Path | None) -> Iterator[Workbench]:
    command = [
        sys.executable,
        "-P",
        "-c",
        "from beachmark.app.cli import main; main()",
        "open",
        folder,
        "--no-browser",
    ]
    environment = os.environ | ({"PYTHONPATH": str(code)} if code else {})
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=environment
    ) as child:
        try:
            yield Workbench(
                next(found[0] for line in child.stdout or () if (found := re.search(r"http://\S+", line)))
            )
        finally:
            child.terminate()


def _series(folder: Path, code: Path | None) -> dict[str, float]:
    folder.mkdir()
    files = [Path(shutil.copy(path, folder)).name for path in sorted(SERIES.glob("*/*.csv"))]
    with _opened(folder, code) as bench:
        time.sleep(WARM_SECONDS)
        steps = [{}, {"options": {"modulus": "150 GPa"}}, {"options": {"modulus": "150 GPa"}, "write": True}]
        taken = {"bringing in": sum(bench.seconds("import", files=files, **step) for step in steps)}
        picked = {"files": sorted(path.name for path in folder.glob("*.h5")), "model": "strain-life"}
        bench.seconds("fit", **picked)  # the screen that has the buttons
        for what in ("report", "plots", *["pdf"] * (code is None)):
            taken[what] = bench.seconds("output", what=what, picked=picked)
    return taken


def _listing(folder: Path, code: Path | None, record: Path) -> dict[str, float]:
    """From the moment that the workbench starts, so the loading of its worker counts."""
    folder.mkdir()
    distinct_records(record, folder, RECORDS)
    with _opened(folder, code) as bench:
        taken = bench.seconds("scan")
        assert len(bench.ask("folder")["rows"]) == RECORDS
    return {"list": taken}


def office(folder: Path) -> None:
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode or not SERIES.exists():
        return report(
            "the office", "not run: it needs git's history and the Alloy 617 data", f"{TARGET}×", False
        )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "released/beachmark", filter="data")
    (folder / "office.toml").write_bytes(
        subprocess.run([BEACHMARK, "new", "lcf"], capture_output=True).stdout
    )
    subprocess.run(
        [BEACHMARK, "run", folder / "office.toml", "-o", folder / "office.h5"],
        capture_output=True,
        check=True,
    )
    rounds: dict[Path | None, list[dict[str, float]]] = {folder / "released": [], None: []}
    for number in range(REPEATS):
        for side, (code, taken) in enumerate(rounds.items()):
            place = folder / f"office-{number}-{side}"
            taken.append(_series(place, code) | _listing(Path(f"{place}-list"), code, folder / "office.h5"))
    before, now = (
        {key: statistics.median(each[key] for each in taken) for key in taken[0]} for taken in rounds.values()
    )
    before["pdf"] = before["report"]
    for key, work in {
        "bringing in": "bring in 20 Alloy 617 specimens, in three steps",
        "report": "their report as a web page",
        "pdf": "their report as a PDF, against that release's web page",
        "plots": "their plots as SVG, PDF and PNG",
        "list": f"the first list of {RECORDS} records",
    }.items():
        ratio, target = before[key] / now[key], "" if key == "pdf" else f"{TARGET}×"
        report(
            work,
            f"{now[key]:.1f} s, {ratio:.1f}× as fast as {RELEASE}",
            target,
            ratio >= TARGET or not target,
        )
