"""How a running test is reached from its own PC: at its page's server, with the key."""

import contextlib
import http.client
import json
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

ANSWER_SECONDS = 2.5
"""A little less than a page waits."""
CHANGE_SECONDS = 60.0
"""A new stop rule has to read the whole record first."""
SILENT = "STALE: the test's program does not answer. A frame may still be moving."


@dataclass(frozen=True)
class RunClient:
    host: str
    port: int
    key: str

    @classmethod
    def of(cls, link: str) -> "RunClient":
        address = urlsplit(link)
        return cls(address.hostname or "", address.port or 0, address.fragment)

    def request(self, path: str, body: bytes | None = None, local: bool = True) -> tuple[int, dict[str, Any]]:
        """The test decides for itself what the network may do, so it is told where a request came from."""
        headers = {"X-Beachmark-Key": self.key} | ({} if local else {"X-Forwarded-For": "network"})
        seconds = CHANGE_SECONDS if body else ANSWER_SECONDS
        try:
            with contextlib.closing(
                http.client.HTTPConnection(self.host, self.port, timeout=seconds)
            ) as line:
                line.request("POST" if body else "GET", path, body, headers)
                reply = line.getresponse()
                return reply.status, json.loads(reply.read())
        except (OSError, ValueError, TypeError, http.client.HTTPException):
            return 502, {"error": SILENT}
