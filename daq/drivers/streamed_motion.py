"""Carries out a test's commands on a streamed command, which changes its level without a pause."""

import asyncio
from collections.abc import Iterator

from ..machine import Fault, Spectrum, Wave
from ..segments import Segment, cycle_segments
from .acquisition import Acquisition
from .analog import AnalogCommand
from .motion import Motion

UNWATCHED_SECONDS = 3.0
"""The writer has a thread of its own, and must not cycle on if the thread that guards the test hangs."""


class StreamedMotion(Motion):
    def __init__(
        self, controller: AnalogCommand, stream: Acquisition, ranges: dict[str, float], wary: bool
    ) -> None:
        super().__init__(controller, stream, ranges, False, wary)  # pyright: ignore[reportArgumentType]
        self._command = controller
        self._in_force: tuple[Wave | Spectrum | None, int] = (None, 0)
        """The wave as it is being written, and the cycle from which."""
        self._watched_at = 0.0
        self._unwatched = False

    @property
    def running_since(self) -> float | None:
        return self._command.moving_since(self._stream.latest["time"][-1]) if self._wave else None

    def take_fault(self) -> Exception | None:
        return self._command.take_fault() or super().take_fault()

    async def _come_to_rest(self) -> None:
        await self._command.come_to_rest()
        await super()._come_to_rest()

    def _cycles(self, until: int) -> Iterator[Segment]:
        number = self._command.count
        while (wave := self._wave) and number < until and not self._finishing:
            if self._stream.clock.now() - self._watched_at > UNWATCHED_SECONDS:
                self._unwatched = True
                return
            number += 1
            if wave is not self._in_force[0]:
                self._in_force = wave, number
            yield from cycle_segments(wave, number)

    async def _run_spectrum(self, spectrum: Spectrum) -> None:
        await self._run_wave(spectrum)

    async def _run_wave(self, first: Wave | Spectrum) -> None:
        self._wave, self._finishing, self._unwatched = first, False, False
        self._in_force, self._watched_at = (None, 0), self._stream.clock.now()
        playing = asyncio.ensure_future(self._command.play(self._cycles(first.until)))
        try:
            while not playing.done():
                await asyncio.wait([playing], timeout=0.02)
                self._watched_at = self._stream.clock.now()
                wave, number = self._in_force
                if wave is self._wave:
                    self.steady_from = number
            playing.result()
        finally:
            playing.cancel()
        self._wave = None
        if self._unwatched:
            raise Fault(
                "lag", "Beachmark was kept from guarding the test for seconds, so the wave was ended."
            )
