"""Reaching an MQTT broker from a thread of its own. docs/watching.md lists the topics."""

import asyncio
import contextlib
import logging
import os
import re
import ssl
import threading
from collections.abc import Callable, Coroutine, Iterator
from typing import Any

import aiomqtt

from ...analysis.base import InputError

ROOT = "beachmark"
RETRY_SECONDS = 1.0


def topic(rig: str, leaf: str) -> str:
    """A rig's name is one level. What MQTT gives a meaning to is percent-encoded, so names stay apart."""
    special = r"[/+#%$\x00-\x1f\x7f-\x9f]"
    level = re.sub(special, lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()), rig)
    return f"{ROOT}/{level}/{leaf}"


class Broker:
    """An address, with TLS and a password from the environment. Neither is ever printed or stored."""

    def __init__(self, address: str) -> None:
        match = re.fullmatch(r"(?:\[([0-9a-fA-F:]+)\]|([\w.-]+))(?::(\d{1,5}))?", address)
        if not match or not 0 < int(match[3] or 1) < 65536:
            raise InputError("--broker: write HOST or HOST:PORT. A password goes in BEACHMARK_MQTT_PASSWORD.")
        authority = os.environ.get("BEACHMARK_MQTT_CA_FILE") or None
        secure = authority or os.environ.get("BEACHMARK_MQTT_TLS", "").lower() not in ("", "0", "no", "false")
        try:
            self._tls = ssl.create_default_context(cafile=authority) if secure else None
        except OSError as error:
            raise InputError(f"BEACHMARK_MQTT_CA_FILE: {authority} holds no certificate ({error}).") from None
        self.host, self.port = match[1] or match[2], int(match[3] or (8883 if secure else 1883))

    def client(self, will: aiomqtt.Will | None = None) -> aiomqtt.Client:
        silent = logging.Logger("mqtt", logging.CRITICAL)
        return aiomqtt.Client(
            self.host,
            self.port,
            username=os.environ.get("BEACHMARK_MQTT_USERNAME") or None,
            password=os.environ.get("BEACHMARK_MQTT_PASSWORD") or None,
            tls_context=self._tls,
            will=will,
            keepalive=10,
            timeout=5,
            logger=silent,
            max_queued_incoming_messages=20_000,
        )


@contextlib.contextmanager
def in_background(
    job: Callable[[], Coroutine[Any, Any, None]], closing: threading.Event, patience: float
) -> Iterator[None]:
    """Run a job until `closing`, and then wait at most `patience` seconds for it."""

    def run() -> None:
        # aiomqtt needs the selector loop, which is not the default on Windows.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(job())

    thread = threading.Thread(target=run, name="mqtt", daemon=True)
    thread.start()
    try:
        yield
    finally:
        closing.set()
        thread.join(patience)
