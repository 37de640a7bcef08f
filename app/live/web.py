"""A small web server in a thread of its own, whose data only the holder of its link can reach."""

import contextlib
import ipaddress
import secrets
import socket
import threading
from collections.abc import Awaitable, Callable, Iterator
from importlib.util import find_spec
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from ...analysis.base import InputError
from .read_as import read_as

Handler = Callable[[Request], Awaitable[Response]]
Routes = dict[tuple[str, str], Handler]
_STATIC = Path(__file__).with_name("static")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}


def refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": message}, status)


def from_this_pc(request: Request) -> bool:
    """False too for a request that a proxy on this PC has passed on."""
    client, server = request.client, request.scope.get("server")
    if not client or any(name in request.headers for name in ("x-forwarded-for", "forwarded", "x-real-ip")):
        return False
    return ipaddress.ip_address(client.host).is_loopback or bool(server and client.host == server[0])


async def read_body(request: Request, most: int) -> bytes | None:
    """None if it has more than `most` bytes."""
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > most:
            return None
    return bytes(body)


def _file(url: str, path: Path) -> Route:
    async def send(_: Request) -> Response:
        return FileResponse(
            path, headers=_HEADERS | {"Cache-Control": "no-cache"}, media_type=_TYPES[path.suffix]
        )

    return Route(url, send)


def _guarded(handler: Handler, key: str) -> Handler:
    """The key travels in a header, which no other site's form, image or script can add."""

    async def check(request: Request) -> Response:
        origin = request.headers.get("origin")
        if origin and origin.partition("://")[2] != request.headers.get("host"):
            response = refusal(403, "Requests from other sites are refused.")
        elif not secrets.compare_digest(request.headers.get("x-beachmark-key", "").encode(), key.encode()):
            response = refusal(403, "Open the whole link that the terminal printed.")
        else:
            response = await handler(request)
        response.headers.update(_HEADERS | {"Cache-Control": "no-store"})
        return response

    return check


@contextlib.contextmanager
def serving(page: str, routes: Routes, host: str, port: int, static: Path = _STATIC) -> Iterator[str]:
    """Serve a page from `static`, and handlers by (method, path). Gives the link, with its secret."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError) as error:
        raise InputError(f"--serve: cannot listen on {host}:{port} ({error}). Choose another port.") from None
    key, plotly = secrets.token_urlsafe(18), find_spec("plotly")
    files = [
        _file("/", static / page),
        *(
            _file(f"/{p.name}", p)
            for p in {*_STATIC.iterdir(), *static.iterdir()}
            if p.suffix in (".js", ".css")
        ),
    ]
    files.append(
        _file(
            "/plotly.js", Path((plotly and plotly.origin) or "").with_name("package_data") / "plotly.min.js"
        )
    )
    routes = routes | {("GET", "/read-as"): read_as}  # every page has fields for numbers
    app = Starlette(
        routes=files + [Route(url, _guarded(h, key), methods=[m]) for (m, url), h in routes.items()]
    )
    options = {"lifespan": "off", "ws": "none", "proxy_headers": False, "timeout_graceful_shutdown": 1}
    server = uvicorn.Server(
        uvicorn.Config(app, log_config=None, log_level="critical", limit_concurrency=200, **options)
    )  # pyright: ignore[reportArgumentType]
    thread = threading.Thread(target=server.run, args=([listener],), name="web", daemon=True)
    name = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    link = f"http://{name}:{listener.getsockname()[1]}/#{key}"
    thread.start()
    try:
        yield link
    finally:
        server.should_exit = True
        thread.join(3)
