"""Carries out a test's commands on a streamed command, which changes its level without a pause."""

import asyncio
from collections.abc import Iterator

from ..machine import Command, Level, Spectrum, Stop, Wave
from ..segments import Segment, cycle_segments
from .acquisition import Acquisition
from .analog import QUIET_SECONDS, AnalogCommand
from .motion import Motion
from .tally import Reckoning

QUIET_CYCLES = 5
"""After a change of level. A large error in the new one is corrected within so many, and must not wait."""
MANY_RESTS = 10
"""A wave that has waited so often, though the PC did not pause, is no longer quite the one that was asked for."""
LEARNING_SECONDS = 5.0
"""In which the turning points of a spectrum get their first corrections."""


def _quiet(wave: Wave | Spectrum) -> float:
    return QUIET_CYCLES * wave.period + (LEARNING_SECONDS if isinstance(wave, Spectrum) else QUIET_SECONDS)


class StreamedMotion(Motion):
    def __init__(
        self, controller: AnalogCommand, stream: Acquisition, ranges: dict[str, float], wary: bool
    ) -> None:
        super().__init__(controller, stream, ranges, False, wary)  # pyright: ignore[reportArgumentType]
        self._command = controller
        self._in_force: tuple[Wave | Spectrum | None, int] = (None, 0)
        """The wave as it is being written, and the cycle from which."""
        self._period, self._rests_to_tell = 0.0, MANY_RESTS

    @property
    def lead(self) -> float:
        return self._command.lead

    @property
    def sent(self) -> Reckoning | None:
        return None if self.stretch_start is None else self._command.reckoning(self._period)

    def watched(self) -> None:
        self._command.watched()
        if (rests := self._command.rests) >= self._rests_to_tell:
            self._rests_to_tell *= 10
            self.notes.append(
                f"The command has run dry {rests:,} times, and the wave has waited each time. "
                "Relieve the PC and its link to the device, or raise lead under [controller]."
            )

    def send(self, command: Command) -> None:
        super().send(command)
        if isinstance(command, Level) and self._wave:
            self._command.keep_lead_short(_quiet(self._wave))
        elif isinstance(command, Stop) and self._wave:
            self._command.finish_cycle()

    @property
    def running_since(self) -> float | None:
        return self._command.moving_since(self._stream.latest["time"][-1]) if self._wave else None

    def take_fault(self) -> Exception | None:
        return self._command.take_fault() or super().take_fault()

    async def _come_to_rest(self) -> None:
        await self._command.come_to_rest()
        await super()._come_to_rest()

    def _halted(self) -> None:
        """What did not go out has been taken back, so its own count is right."""

    def _cycles(self, until: int) -> Iterator[Segment]:
        number = self._command.count
        while (wave := self._wave) and number < until and not self._finishing:
            number += 1
            if wave is not self._in_force[0]:
                self._in_force = wave, number
            yield from cycle_segments(wave, number)

    async def _run_spectrum(self, spectrum: Spectrum) -> None:
        await self._run_wave(spectrum)

    async def _run_wave(self, first: Wave | Spectrum) -> None:
        self._wave, self._finishing, self._in_force = first, False, (None, 0)
        self._period = first.period
        self._begin_stretch(self._command.count)
        playing = asyncio.ensure_future(self._command.play(self._cycles(first.until), _quiet(first)))
        try:
            while not playing.done():
                await asyncio.wait([playing], timeout=0.02)
                wave, number = self._in_force
                if wave is self._wave:
                    self.steady_from = number
            playing.result()
        finally:
            playing.cancel()
        self._wave = None
        await self._stream.catch_up()
        self._end_stretch()
