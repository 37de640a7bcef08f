"""Tells a page how an entry is understood, so that no page reads numbers for itself."""

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from ...config.schema import Notation
from ...config.typed_values import understood


async def read_as(request: Request) -> Response:
    text, notation = (request.query_params.get(name, "") for name in ("text", "notation"))
    known = notation in list(Notation)
    return JSONResponse({"understood": understood(text, Notation(notation)) if known else None})
