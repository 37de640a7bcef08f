"""A sign of life for something outside this PC, which raises the alarm when the signs stop."""

import contextlib
import http.client
import socket
import threading
import time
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
    with contextlib.suppress(ValueError, InputError):
        parts = urlsplit(address)
        if parts.scheme == "mqtt":
            return Broker(parts.netloc)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and not parts.username:
            return address
    raise InputError(
        f"--heartbeat: address {number} cannot be used. Write it like https://example.org/ping/TOKEN "
        "or mqtt://HOST:PORT, with no user's name in it."
    )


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
                except (OSError, ValueError, http.client.HTTPException, aiomqtt.MqttError):
                    if number not in failing and not self._closing.is_set():
                        say(
                            f"The heartbeat does not reach its address {number}. The attempts go on.",
                            "yellow",
                        )
                    failing.add(number)
            if self._closing.wait(INTERVAL):
                return
