"""For how long the frame goes unseen, because the PC has paused or cannot keep up, held against the allowance."""

import asyncio
import math

from ..clock import Clock
from ..machine import Fault, Lapse

TICK_SECONDS = 0.1
NOTICED = 0.5
"""Seconds. A shorter pause is several times the usual delay, but too common on a busy PC to be worth an event."""
AFTERMATH = 1.5
"""Seconds after a pause, in which an instrument's complaint is put down to that pause."""
CATCHING_UP = 2.0
"""Seconds. Samples that are too late, and no less so after this long, will never show the present."""


def too_long(seconds: float, allowance: float) -> Fault:
    return Fault(
        "lag",
        f"This PC paused, and the frame went unseen for {seconds:.1f} s, "
        f"which is more than the {allowance:g} s that are allowed.",
    )


class Pauses:
    """The event loop calls it. Any thread may ask for `just_paused`."""

    def __init__(self, allowance: float, clock: Clock) -> None:
        self.allowance, self._clock = allowance, clock
        self._awake_at, self.ended_at = math.inf, -math.inf
        self._untold: list[float] = []
        self._unseen = self._latest = 0.0
        self._catching_up = False
        """From a pause that was too long. Its late samples are no further fault."""
        self._behind: tuple[float, float] | None = None
        """A time at which the samples were later than is allowed, and how late."""

    def notice(self) -> None:
        now = self._clock.now()
        gap, self._awake_at = now - self._awake_at, now
        if gap > NOTICED:
            self._untold.append(gap)
            self.ended_at, self._behind = now, None
            self._latest, self._unseen = gap, max(gap, self._unseen)

    async def run(self) -> None:
        """So that a silent instrument, which leaves the loop idle, is not taken for a pause."""
        while True:
            self.notice()
            await asyncio.sleep(TICK_SECONDS)

    def just_paused(self) -> bool:
        now = self._clock.now()
        return now - self._awake_at > NOTICED or now - self.ended_at < AFTERMATH

    def falls_behind(self, late: float) -> bool:
        """Take the age of the samples that the guard is given, and say whether there is no catching up."""
        now, earlier = self._clock.now(), self._behind
        if not self._catching_up:
            self._unseen = max(self._unseen, late)
        if late <= self.allowance:
            self._behind, self._catching_up = None, False
        elif earlier is None or now - earlier[0] > CATCHING_UP:
            self._behind = now, late
            return earlier is not None and late >= earlier[1]
        return False

    def take_fault(self, samples_lost: bool) -> Fault | None:
        """For a frame that has gone unseen since the last call, in a way that cannot be made up for."""
        unseen, self._unseen = self._unseen, 0.0
        if unseen > self.allowance:
            self._catching_up = True
            return too_long(unseen, self.allowance)
        if samples_lost:
            return Fault(
                "lag",
                f"This PC paused for {self._latest:.1f} s, and the sampler lost the samples of that time.",
            )
        return None

    def take_lapses(self) -> list[Lapse]:
        untold, self._untold = self._untold, []
        return [Lapse(seconds) for seconds in untold]
