"""A workbench's own routes and jobs in this process, so that thousands of sequences need no socket and no worker."""

import asyncio
import contextlib
import json
from urllib.parse import urlencode

from beachmark.analysis import InputError
from beachmark.app.text.units import Units
from beachmark.app.workbench.folder import Folder
from beachmark.app.workbench.jobs.work import Work
from beachmark.app.workbench.server import Workbench
from beachmark.app.workbench.tasks import Tasks
from beachmark.results import to_json
from beachmark.results.study import memory
from beachmark.results.study.reading import KEPT
from starlette.requests import Request


class _InPlace(Tasks):
    kept = None

    def start_shared(self, job, items, on_part):
        return self.start(job, items, on_part)

    def _run(self, task, job, asked, on_part):
        KEPT.set(self.kept)
        try:
            with contextlib.chdir(self.folder.root):
                task.result = to_json(job(Work(self.folder, self.units, lambda *_: None, on_part), asked))
            task.state = "done"
        except Exception as error:
            task.state, task.error = "failed", str(error) if isinstance(error, InputError) else repr(error)
        task.over.set()


class Routes:
    """It is asked as the `Bench` of tests/app/conftest.py is. A new one remembers nothing but what is on disk."""

    def __init__(self, folder):
        memory.NOTES.clear()
        self.folder, self._bench = folder, Workbench(Folder(folder.resolve()), Units(), None)
        self._bench.tasks = _InPlace(self._bench.folder, Units())
        self._bench.tasks.kept = {}
        self._routes = self._bench.routes()

    def ask(self, route, body=None, **query):
        async def receive():
            return {"type": "http.request", "body": json.dumps(body).encode()}

        method, here = "GET" if body is None else "POST", ("127.0.0.1", 1)
        scope = {"type": "http", "method": method, "query_string": urlencode(query).encode(), "path": "/"}
        request = Request(
            scope | {"headers": [(b"host", b"127.0.0.1")], "client": here, "server": here}, receive
        )
        return json.loads(asyncio.run(self._routes[method, f"/api/{route}"](request)).body)

    def work(self, route, **body):
        task = self.ask(route, body)
        assert "state" in task, task
        while task["state"] == "working":
            task = self.ask("task", id=task["id"])
        return task["result"] if task["state"] == "done" else {"error": task["error"]}
