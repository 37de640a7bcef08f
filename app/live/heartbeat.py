"""A sign of life for something outside this PC, which raises the alarm when the signs stop."""

import contextlib
import http.client
import re
import socket
import ssl
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Sequence
from urllib.parse import urlsplit

import aiomqtt

from ...analysis.base import InputError
from ..terminal.output import say
from .broker import Broker, in_background, topic
from .view import View

INTERVAL = 30.0
"""Seconds. Public services take five in a minute, and a workbench and its test both beat."""
ANSWER_SECONDS = 10.0
STALE_SECONDS = 60.0
"""The longest allowance. A test whose guard has had no samples for longer is not alive, though its process is."""


def _checked(address: str, number: int) -> str | Broker:
    if re.search(r"[\s\x00-\x1f\x7f]", address := address.strip()):
        raise InputError(
            f"--heartbeat: address {number} has a space or a control character in it. "
            "Take that out, or write a space as %20."
        )
    with contextlib.suppress(ValueError, InputError):
        parts = urlsplit(address)
        if parts.scheme == "mqtt":
            return Broker(parts.netloc)
        plain = (parts.path + parts.query).isascii() and not parts.username
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and plain:
            return address
    raise InputError(
        f"--heartbeat: address {number} cannot be used. Write it like https://example.org/ping/TOKEN "
        "or mqtt://HOST:PORT, with no user's name and no accented letters in it."
    )


def _what_happened(error: Exception) -> str:
    """An error's own text may repeat the address, so only its kind is used."""
    if isinstance(error, urllib.error.HTTPError):
        return f"The server answered with the error {error.code}."
    cause = error.reason if isinstance(error, urllib.error.URLError) else error
    kinds = {
        TimeoutError: f"No answer came within {ANSWER_SECONDS:g} s.",
        socket.gaierror: "The server's name was not found.",
        ConnectionRefusedError: "The server refused the connection.",
        ssl.SSLError: "No secure connection could be made.",
        aiomqtt.MqttError: "The broker could not be reached, or refused it.",
    }
    return next((words for kind, words in kinds.items() if isinstance(cause, kind)), "The connection failed.")


class Heartbeat:
    def __init__(self, addresses: Sequence[str]) -> None:
        """An address may hold a token, so no message repeats one."""
        self._targets = [_checked(address, number) for number, address in enumerate(addresses, 1)]
        self._closing = threading.Event()
        self.view: View | None = None

    def running(self) -> contextlib.AbstractContextManager[None]:
        return in_background(self._run, self._closing, 0.0)

    @property
    def _alive(self) -> bool:
        monitor = self.view and self.view.monitor
        return not monitor or monitor.state == "ended" or time.monotonic() - monitor.updated < STALE_SECONDS

    async def _send(self, target: str | Broker) -> None:
        if isinstance(target, str):
            urllib.request.urlopen(target, timeout=ANSWER_SECONDS).close()
            return
        async with target.client() as client:
            await client.publish(topic(socket.gethostname(), "heartbeat"), f"{time.time():.0f}", 1)

    async def _run(self) -> None:
        failing: set[int] = set()
        while True:
            for number, target in enumerate(self._targets if self._alive else (), 1):
                try:
                    await self._send(target)
                    failing.discard(number)
                except (OSError, ValueError, http.client.HTTPException, aiomqtt.MqttError) as error:
                    if number not in failing and not self._closing.is_set():
                        which = f" to address {number}" * (len(self._targets) > 1)
                        say(
                            f"The heartbeat{which} failed. {_what_happened(error)} The attempts go on.",
                            "yellow",
                        )
                    failing.add(number)
            if self._closing.wait(INTERVAL):
                return
