"""An arrest is no queued command. It is held here until the controller has confirmed it."""

import asyncio
from collections.abc import Awaitable, Callable

from ..machine import Arrest


class Latch:
    def __init__(
        self, serve: Callable[[Arrest], Awaitable[None]], failed: Callable[[Exception], None]
    ) -> None:
        """`serve` carries an arrest out, and returns once it is confirmed."""
        self._serve, self._failed = serve, failed
        self.held: Arrest | None = None
        """It stays after a failure too, so that nothing moves until a later arrest has succeeded."""
        self._task: asyncio.Task[None] | None = None

    @property
    def serving(self) -> bool:
        return self._task is not None and not self._task.done()

    def set(self, arrest: Arrest) -> None:
        """A bare stop takes nothing from an arrest that says where the frame is to go."""
        if arrest.mode or not self.held:
            self.held = arrest
        if not self.serving:
            self._task = asyncio.create_task(self._work())

    async def _work(self) -> None:
        try:
            while arrest := self.held:
                await self._serve(arrest)
                if self.held is arrest:
                    self.held = None
        except Exception as error:
            self._failed(error)

    async def wait(self) -> None:
        while self._task and self.serving:
            await asyncio.wait([self._task])
