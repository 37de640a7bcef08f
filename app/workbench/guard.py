"""Turning a function into a route: who may call it, what it must be sent, and how it is refused."""

import inspect
from collections.abc import Callable
from typing import Any

from pydantic import TypeAdapter, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response

from ...analysis.base import InputError
from ...results.plain_json import to_json
from ..live.web import Handler, from_this_pc, read_body, refusal
from .folder import Folder, message_of

MAX_BODY_BYTES = 4 << 20
"""A settings file of the largest size, with its form."""


async def _carry_out(function: Callable[[Any], Any], takes: TypeAdapter[Any] | None, request: Request) -> Any:
    if inspect.iscoroutinefunction(function):
        return await function(request)
    if takes is None:
        return await run_in_threadpool(function, request)
    if (body := await read_body(request, MAX_BODY_BYTES)) is None:
        return refusal(413, "That is too long.")
    try:
        asked = takes.validate_json(body)
    except ValidationError:
        return refusal(400, "That request is malformed.")
    return await run_in_threadpool(function, asked)


def route(
    folder: Folder, function: Callable[[Any], Any], takes: Any = None, *, network: bool = False
) -> Handler:
    """The function is given the body as the type `takes`, or else the request. Only `network` opens it to other PCs."""
    adapter = TypeAdapter(takes) if takes else None

    async def handle(request: Request) -> Response:
        if not (network or from_this_pc(request)):
            return refusal(403, "This can be done only at the rig's own PC.")
        try:
            answer = await _carry_out(function, adapter, request)
        except (InputError, OSError) as error:
            why = {"error": folder.shortened(message_of(error))}
            return JSONResponse(
                why | ({"option": name} if (name := getattr(error, "option", "")) else {}), 422
            )
        except ClientDisconnect:
            return refusal(400, "The request was broken off.")
        except Exception as error:
            return refusal(500, f"This went wrong unexpectedly: {error!r}.")
        return answer if isinstance(answer, Response) else JSONResponse(to_json(answer))

    return handle
