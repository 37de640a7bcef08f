import contextlib
import json
import re
import threading
import urllib.error
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlencode

import pytest
from beachmark.app.live import registry
from support import PASSWORD, spawn, wait_for


@pytest.fixture
def started():
    """Starts commands, and gives each with the link that it prints."""
    with contextlib.ExitStack() as stack:

        def start(*arguments, **options):
            process = stack.enter_context(spawn(*arguments, **options))
            stack.callback(process.kill)
            if "--serve" not in arguments:
                return process, None
            return process, next(
                match[0] for line in process.stderr if (match := re.search(r"http://\S+", line))
            )

        yield start


class Refused(dict):
    def __missing__(self, key):
        raise KeyError(f"{key}, because the request was refused: {self}")


class Bench:
    """A workbench, by the requests that its page makes."""

    def __init__(self, folder, process, link):
        self.folder, self.process, self.link = folder, process, link

    def ask(self, route, body=None, headers=None, **query):
        """The reply; of a refusal, its status and its message."""
        base, key = self.link.split("/#")
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        request = urllib.request.Request(
            f"{base}/api/{route}?{urlencode(query)}", data, {"X-Beachmark-Key": key} | (headers or {})
        )
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
                return json.load(reply)
        except urllib.error.HTTPError as error:
            return Refused({"status": error.code} | json.load(error))

    def finish(self, task):
        while task["state"] == "working":
            task = self.ask("task", id=task["id"])
        return task

    def work(self, route, **body):
        task = self.finish(self.ask(route, body))
        return task["result"] if task["state"] == "done" else {"error": task["error"]}

    def until(self, id, condition):
        return wait_for(lambda: (run := self.ask("run", id=id)) and condition(run) and run, 90)

    def ended(self, id):
        return self.until(id, lambda run: run["stage"] in ("ended", "lost"))

    def answer(self, id, words, answer="yes"):
        asked = self.until(id, lambda run: words in (run["test"].get("asked") or {}).get("question", ""))
        assert self.ask("run", {"action": "answer", "answer": answer} | asked["test"]["asked"], id=id) == {}
        return asked


@pytest.fixture
def bench(tmp_path, started):
    """Opens workbenches on one folder. Their tests outlive them, and so are stopped here."""
    folder = tmp_path / "lab"
    folder.mkdir()
    yield lambda *more: Bench(folder, *started("open", folder, "--serve", 0, "--no-browser", *more))
    for run in registry.all_runs():
        if run.stage == "alive" and run.folder == str(folder.resolve()):
            run.client.request("/action", b'{"action": "stop"}')


@pytest.fixture
def hook(monkeypatch):
    """Keeps what it is sent. It answers once `free` is set, with each of `statuses` and then with 200."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.got.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            server.free.wait(60)
            self.send_response(server.statuses.pop(0) if server.statuses else 200)
            self.end_headers()

        def do_GET(self):
            server.pinged.append(self.path)
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.got, server.statuses, server.free = [], [], threading.Event()
    server.pinged = []
    server.url = f"json://lab:{PASSWORD}@127.0.0.1:{server.server_port}/?rto=60"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield server
    server.free.set()
    server.shutdown()
