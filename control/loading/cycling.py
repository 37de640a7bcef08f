"""One wave or one spectrum: its start, the correction of its level, and its coming to rest."""

from ...analysis.base import Array
from ...config.programme import Stage
from ...daq.machine import NEVER, Level, Mode, Spectrum, Stop, Wave
from ..script import Observation, Script, Status, move
from ..states import CyclingState
from .amplitude import LOAD_START, STRAIN_RESTART, Regulator
from .turning_points import TurningPoints

SMALLEST_CHANGE = 0.003
"""Of the load. A smaller change is within a servo's repeatability, and not worth a command."""


class Cycling:
    def __init__(self, state: CyclingState, status: Status) -> None:
        self._status = status
        self.regulator = Regulator(state, status)
        self.turns: TurningPoints | None = None
        """While a spectrum runs."""
        self._spectra: dict[int, TurningPoints] = {}
        self.until = NEVER
        """The count at which it will rest."""
        self.resting = False
        """Whether it has been told to rest before that."""

    def wave(
        self, seen: Observation, channel: Mode, stage: Stage, until: int, soft: bool, seconds: float
    ) -> Script[None]:
        """A load comes to its mean in `seconds`, and a strain at the wave's own rate."""
        self.until, self.resting, self.turns = until, False, None
        shares = (STRAIN_RESTART if channel == "strain" else LOAD_START) * soft
        wave = Wave(stage.shape, 0, 0, stage.frequency, stage.hold_at_max, stage.hold_at_min, until)
        wave = self.regulator.start(wave, channel, (stage.low, stage.high), shares, seen.count)
        if channel == "strain":
            rate = 2 * (stage.high - stage.low) * stage.frequency
            seconds = max(0.2, abs(wave.mean - seen.value("strain")) / rate)
        yield from move(wave.mean, seconds)
        yield wave

    def prepare_spectrum(self, number: int, points: Array, channel: Mode, stage: Stage) -> None:
        """The step with this number keeps its corrections from one run to the next."""
        if number not in self._spectra:
            self._spectra[number] = TurningPoints(points, channel, stage.frequency)
        self.turns = self._spectra[number]

    def spectrum(self, turns: TurningPoints, stage: Stage, origin: int, until: int) -> Script[None]:
        """`origin` is the count at which its first pass would have begun, had nothing been put in."""
        self.until, self.resting = until, False
        seen = yield None
        yield from move(turns.restart(origin, seen.count), 1.0)
        self._status.target, self._status.settled_from = (stage.low, stage.high), seen.count + 1
        yield Spectrum(stage.shape, turns.commanded, stage.frequency, origin, until)

    def retarget(self, ends: tuple[float, float]) -> Level | None:
        """The running wave's new level, if these ends differ enough from its own."""
        if self.turns or not (target := self._status.target):
            return None
        changed = abs(ends[1] / target[1] - 1) >= SMALLEST_CHANGE
        return self.regulator.retarget(ends) if changed else None

    def keep_up(self, seen: Observation, must_rest: bool) -> Script[None]:
        """While it runs. One that must rest does so at the end of its cycle."""
        if self.turns:
            self.turns.lead = seen.lead
        if self.resting:
            return
        if must_rest:
            self.resting = True
            yield Stop()
        elif not self.turns and (level := self.regulator.update(seen)):
            yield level
