"""Publishing a test. It subscribes to nothing, and the test never waits for it."""

import asyncio
import contextlib
import json
import threading
import time

import aiomqtt

from ..terminal.output import say
from .broker import RETRY_SECONDS, Broker, in_background, topic
from .events import event_json
from .view import View

INTERVAL = 1.0


class Publisher:
    def __init__(self, broker: Broker) -> None:
        self.view: View | None = None
        self._broker, self._closing = broker, threading.Event()
        self._shown: View | None = None
        self._serial = self._cycle = 0

    def running(self) -> contextlib.AbstractContextManager[None]:
        return in_background(self._run, self._closing, 2.0)

    async def _run(self) -> None:
        warned = False
        while not self._closing.is_set():
            try:
                if self.view:
                    await self._connection(self.view.rig)
                    warned = False
                await asyncio.sleep(0.05)
            except aiomqtt.MqttError as error:
                if not warned:
                    say(
                        f"The broker cannot be reached ({error}). The test goes on, and so do the attempts.",
                        "yellow",
                    )
                warned = True
                await asyncio.sleep(RETRY_SECONDS)

    async def _connection(self, rig: str) -> None:
        presence = topic(rig, "presence")
        async with self._broker.client(aiomqtt.Will(presence, "dead", 1, retain=True)) as client:
            await client.publish(presence, "online", 1, retain=True)
            while True:
                due, last = (
                    time.monotonic() + INTERVAL,
                    self._closing.is_set() or not self.view or self.view.rig != rig,
                )
                # The specimen before goes out in full, up to its end, before the next one begins.
                for view in (self._shown, self.view) if self._shown is not self.view else (self.view,):
                    if view and view.rig == rig:
                        await self._publish(client, view)
                if last:
                    break
                while time.monotonic() < due and not self._closing.is_set():
                    await asyncio.sleep(0.05)
            await client.publish(presence, "offline", 1, retain=True)

    async def _publish(self, client: aiomqtt.Client, view: View) -> None:
        if view is not self._shown:
            self._shown, self._serial, self._cycle = view, 0, 0
        await client.publish(topic(view.rig, "state"), json.dumps(view.state()), 1, retain=True)
        if (summary := view.last_cycle()).get("cycle", 0) != self._cycle:
            await client.publish(topic(view.rig, "cycles"), json.dumps(summary))
            self._cycle = summary["cycle"]
        about = {"specimen": view.test.specimen.id, "simulated": view.simulated}
        for serial, event in list(view.monitor.events):
            if serial > self._serial:
                await client.publish(
                    topic(view.rig, "events"), json.dumps(event_json(serial, event) | about), 1
                )
                self._serial = serial
