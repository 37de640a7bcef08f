"""The workbench's routes. All need the link's secret, and all but four the rig's own PC."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response

from ...analysis.base import InputError
from ...daq.record.entries import account
from ...results.study.decisions import TOPICS
from ...results.study.finding import COMMISSIONING, REPORTS
from ...results.study.folder_file import read_choices
from ..live import page
from ..live.alerts import Alerts
from ..live.events import all_events
from ..live.web import Routes, from_this_pc, read_body, refusal, serving
from ..runs.starters import PROCEDURES
from ..text.units import Units
from . import deciding, manual, remembered, uploads
from .catalogue import Catalogue
from .folder import Folder
from .guard import route
from .jobs import (
    editing,
    facts,
    figures,
    fitting,
    geometry,
    importing,
    layouts,
    outputs,
    predicting,
    specimen,
    studies,
)
from .jobs.batches import Batch
from .jobs.series import Picked
from .options import figure_forms, option_forms, options_by_model
from .rigs import AtMeters, Clearing, RigRow, Rigs
from .rows import Past, history_of
from .runs.going_on import StoppedCampaign, in_force, stopped_campaigns
from .runs.manager import RunManager
from .runs.orders import Order, Orders
from .runs.watching import show_run, show_runs
from .setup import checking, files, saved_curves
from .setup.kinds import KINDS
from .tasks import Task, Tasks

NEWS_SECONDS = 0.4
"""A question after a task waits this long for its end, so that a quick result needs no second one."""
FIRST_PAGE_SECONDS = 3
"""For so long after the start, the processor is left to the browser."""


@dataclass(frozen=True)
class Specimens:
    ids: set[str]


class Workbench:
    def __init__(self, folder: Folder, units: Units, manager: RunManager, on_desktop: bool = False) -> None:
        self.on_desktop = on_desktop
        self.folder, self.units, self.manager = folder, units, manager
        self.catalogue, self.tasks = Catalogue(folder, units), Tasks(folder, units)
        self.rigs = Rigs(folder, units)
        self._scan: Task | None = None
        self._changing = threading.Lock()

    def about(self, _: Request) -> dict[str, Any]:
        return {
            "folder": str(self.folder.root),
            "name": self.folder.root.name,
            "desktop": self.on_desktop,
            "tests": {name: kind.title for name, kind in KINDS.items() if kind.role == "test"},
            "procedures": PROCEDURES,
            "predictions": {name: kind.title for name, kind in KINDS.items() if kind.role == "prediction"},
            "options": option_forms(),
            "quantities": layouts.quantities(),
            "topics": TOPICS,
            "models": options_by_model(),
            "figures": figure_forms(),
            "account": account(),
            "crack_fields": geometry.crack_fields(),
        }

    def get_ready(self) -> None:
        """While the browser starts, load what its first page will ask for."""
        with contextlib.suppress(InputError, OSError):
            geometry.crack_fields()
            self.catalogue.listing()

    def scan(self, _: Request) -> Task:
        """However many pages ask, the records are read once."""
        with self._changing:
            if not self._scan or self._scan.over.is_set():
                self._scan = self.tasks.start_shared(
                    editing.scan, self.catalogue.table().unread, self.catalogue.learn
                )
            return self._scan

    def redraw(self, _: Request) -> None:
        """Starts no worker for a folder that has no figures."""
        if read_choices(self.folder.root).figures:
            self.tasks.start(figures.redraw, None)

    def news(self, request: Request) -> Task:
        task = self.tasks.find(request.query_params.get("id", ""))
        if request.method == "POST":
            task.cancelled.set()
        task.over.wait(NEWS_SECONDS)
        return task

    def one_at_a_time(self, change: Callable[[Folder, Any], Any]) -> Callable[[Any], Any]:
        def changed(asked: Any) -> Any:
            with self._changing:
                return change(self.folder, asked)

        return changed

    def start(self, order: Order) -> dict[str, str]:
        settings = self.catalogue.settings
        return {
            "id": self.manager.start(
                lambda promised: Orders(self.folder, settings, promised).run_for(order)
            ).id
        }

    def history(self, asked: Specimens) -> dict[str, list[Past]]:
        return {row.id: history_of(row) for row in self.catalogue.table().rows if row.id in asked.ids}

    def campaigns(self, _: Request) -> list[StoppedCampaign]:
        going = {run.series for run in self.manager.all() if run.active}
        stopped = stopped_campaigns(self.folder, self.catalogue.settings())
        return [each for each in stopped if each.series not in going]

    def curves(self, asked: saved_curves.Asked) -> list[saved_curves.SavedFile]:
        names = [each.file for each in self.catalogue.settings() if each.kind == "constants"]
        return saved_curves.saved_files(self.folder, self.units, names, asked)

    def rig_rows(self, _: Request) -> list[RigRow]:
        return [self.rigs.row(each.file) for each in self.catalogue.settings() if each.kind == "rig"]

    def runs(self, request: Request) -> dict[str, Any]:
        local = from_this_pc(request)
        return {"local": local, "runs": show_runs(self.manager, local), "alarms": self.rigs.alarms_shown()}

    def run(self, request: Request) -> Any:
        return show_run(self.manager, request.query_params.get("id", ""), from_this_pc(request))

    def events(self, request: Request) -> dict[str, Any]:
        """Read here, so that the test's own process is not slowed."""
        if not (record := self.manager.find(request.query_params.get("id", "")).record):
            raise InputError("That run has no record.")
        return all_events(self.folder.root / self.folder.inside(record))

    async def act(self, request: Request) -> Response:
        if not (body := await read_body(request, page.MAX_BODY_BYTES)):
            return refusal(400, "That request is empty or too long.")
        id = request.query_params.get("id", "")
        status, reply = await run_in_threadpool(self.manager.act, id, body, from_this_pc(request))
        return JSONResponse(reply, status)

    async def upload(self, request: Request) -> dict[str, str]:
        size = request.headers.get("content-length", "")
        if not size.isdecimal():
            raise InputError("An upload has to say how large it is.")
        name = request.query_params.get("name", "")
        return {"file": await uploads.receive(self.folder, name, int(size), request.stream())}

    def download(self, request: Request) -> Response:
        path = self.folder.inside(request.query_params.get("file", ""))
        if path.parts[:1] not in ((REPORTS,), (COMMISSIONING,)) or not (self.folder.root / path).is_file():
            raise InputError(f"There is no report {path}.")
        return FileResponse(self.folder.root / path, media_type="application/octet-stream")

    def routes(self) -> Routes:
        to = partial(route, self.folder)
        job, finish = (
            partial(way, on_part=self.catalogue.learn) for way in (self.tasks.start, self.tasks.finish)
        )
        return {
            ("GET", "/api/runs"): to(self.runs, network=True),
            ("GET", "/api/run"): to(self.run, network=True),
            ("POST", "/api/run"): to(self.act, network=True),
            ("GET", "/api/events"): to(self.events, network=True),
            ("POST", "/api/start"): to(self.start, Order),
            ("POST", "/api/in-force"): to(lambda asked: in_force(self.folder, asked.file), studies.Named),
            ("GET", "/api/campaigns"): to(self.campaigns),
            ("GET", "/api/rigs"): to(self.rig_rows),
            ("POST", "/api/clear-alarm"): to(self.rigs.clear, Clearing),
            ("POST", "/api/meters"): to(self.rigs.panel, AtMeters),
            ("GET", "/api/about"): to(self.about),
            ("GET", "/api/folder"): to(lambda _: self.catalogue.listing()),
            ("POST", "/api/open"): to(partial(files.open_document, self.folder), files.Opening),
            ("POST", "/api/check"): to(partial(checking.check, self.folder, self.units), checking.Draft),
            ("POST", "/api/save"): to(self.one_at_a_time(files.save), files.Document),
            ("POST", "/api/leave-out"): to(partial(finish, editing.leave_out), editing.LeaveOut),
            ("POST", "/api/edit"): to(partial(job, editing.edit), editing.Edit),
            ("POST", "/api/undo"): to(partial(job, editing.undo), editing.Undo),
            ("POST", "/api/join"): to(partial(job, editing.join), editing.Join),
            ("POST", "/api/facts"): to(partial(job, facts.show_facts), studies.Named),
            ("POST", "/api/history"): to(self.history, Specimens),
            ("POST", "/api/state"): to(partial(finish, outputs.state_now), Picked),
            ("POST", "/api/decide"): to(partial(deciding.decide, self.folder), deciding.Decide),
            ("GET", "/api/manual"): to(
                lambda request: manual.manual_page(request.query_params.get("page", ""))
            ),
            ("POST", "/api/predict"): to(partial(job, predicting.show_prediction), predicting.Asked),
            ("POST", "/api/curves"): to(self.curves, saved_curves.Asked),
            ("POST", "/api/columns"): to(partial(job, studies.columns_of), studies.Named),
            ("POST", "/api/count"): to(partial(job, studies.show_count), studies.Counting),
            ("POST", "/api/examine"): to(partial(finish, editing.examine), editing.Seen),
            ("POST", "/api/upload"): to(self.upload),
            ("GET", "/api/download"): to(self.download),
            ("POST", "/api/scan"): to(self.scan),
            ("POST", "/api/import"): to(partial(job, importing.bring_in), Batch),
            ("POST", "/api/remembered"): to(
                partial(remembered.remember, self.folder), remembered.Remembering
            ),
            ("POST", "/api/specimen"): to(partial(job, specimen.show_specimen), Picked),
            ("POST", "/api/fit"): to(partial(job, fitting.show_fit), Picked),
            ("POST", "/api/output"): to(partial(job, outputs.write_output), outputs.Wanted),
            ("POST", "/api/figure"): to(partial(job, figures.show_figure), figures.Asked),
            ("POST", "/api/usual-figure"): to(partial(finish, figures.usual_kind), figures.Asked),
            ("POST", "/api/figure-state"): to(partial(finish, figures.state_now), figures.Asked),
            ("POST", "/api/figure-file"): to(partial(job, figures.write_figure), figures.Wanted),
            ("POST", "/api/save-figure"): to(partial(job, figures.save_figure), figures.Wanted),
            ("POST", "/api/forget-figure"): to(partial(finish, figures.forget), studies.Named),
            ("POST", "/api/figures"): to(lambda _: self.tasks.start(figures.redraw, None)),
            ("POST", "/api/redraw"): to(self.redraw),
            ("GET", "/api/task"): to(self.news),
            ("POST", "/api/task"): to(self.news),
        }


@contextlib.contextmanager
def served(
    directory: Path, host: str, port: int, units: Units, notify: Sequence[str], desktop: Routes | None = None
) -> Iterator[str]:
    """Gives the link. `desktop` are the further routes of a workbench that the Start menu opened."""
    if directory.is_file():
        raise InputError(f"{directory} is a file. Give the folder that it is in.")
    with contextlib.ExitStack() as stack:
        alert = stack.enter_context(Alerts(notify).running()).tell if notify else lambda title, body: None
        directory.mkdir(parents=True, exist_ok=True)
        folder = Folder(directory.resolve())
        bench = Workbench(folder, units, RunManager(folder, units, notify, alert), bool(desktop))
        stack.callback(bench.tasks.close)
        link = stack.enter_context(
            serving(
                "workbench.html",
                bench.routes() | (desktop or {}),
                host,
                port,
                Path(__file__).with_name("static"),
            )
        )
        threading.Thread(target=bench.get_ready, name="first page", daemon=True).start()
        warming = threading.Timer(FIRST_PAGE_SECONDS, bench.tasks.warm_up)
        stack.callback(warming.cancel)
        warming.start()
        yield link
