"""Soft start and amplitude correction: making the measured peaks reach their target."""

from dataclasses import replace

import numpy as np

from ...analysis.base import length
from ...daq.machine import Level, Wave
from ..script import Observation, Status
from ..states import CyclingState, Learnt

LOAD_START = (0.4, 0.7, 0.9, 0.97)
"""Shares of the amplitude. The last step is small, so an error in the gain cannot overload the specimen."""
STRAIN_RESTART = (0.5, 0.85)
GAIN_RANGE = (0.8, 2.5)
"""A frame that needs more than this is past its bandwidth or its pump, and the guard should say so."""
OFFSET_RANGE = 0.2  # of the amplitude
SETTLING_CYCLES = 3
REMEMBERED = 20
"""Cycles whose median is compared with the target."""
COARSE_BAND, FINE_BAND, MEAN_BAND = 0.02, 0.001, 0.004
"""Errors, over the amplitude, that are left alone: after under five cycles, after more, and in the mean.

With a slope of 5, the fine band moves a life by half a per cent. A new mean restarts the wave on some rigs.
"""
FAR_SHORT = 0.2
"""Of the amplitude. A soft start makes up more than this only on three cycles' word, as one may be a counted spike."""
LARGEST_CORRECTION = 0.05
"""At one time. A sudden loss of amplitude is a fault, and must not be answered with a leap."""


class Regulator:
    """Commands `gain` times the wanted amplitude about the wanted mean plus `offset`.

    A soft start climbs through fractions of the amplitude, and learns the gain on each before it
    takes the next, so the peak comes up from below.
    """

    def __init__(self, state: CyclingState, status: Status) -> None:
        self._channel, self._state, self._status = "load", state, status
        self._learnt = Learnt()
        self._target = (0.0, 0.0)
        self._steps: list[float] = []
        self._seen: list[tuple[float, float]] = []
        self._settling = 0

    def recall(self, name: str) -> bool:
        """Use what was learnt under this name, and say whether the name is new."""
        is_new = name not in self._state.learnt
        self._learnt = self._state.learnt.setdefault(name, Learnt())
        return is_new

    def start(
        self, wave: Wave, channel: str, target: tuple[float, float], steps: tuple[float, ...], count: int
    ) -> Wave:
        """The wave to begin with. Its mean and amplitude come from `target`."""
        self._channel, self._target, self._steps, self._seen = channel, target, list(steps), []
        self._status.target = target
        self._status.settled_from = 2**62 if steps else count + 1
        self._settling = len(steps)
        level = self._level()
        return replace(wave, mean=level.mean, amplitude=level.amplitude)

    @property
    def starting(self) -> bool:
        return bool(self._settling)

    def retarget(self, target: tuple[float, float]) -> Level:
        self._target = self._status.target = target
        self._seen = []
        return self._level()

    def _wanted(self) -> tuple[float, float]:
        low, high = self._target
        return (high + low) / 2, (high - low) / 2 * (self._steps[0] if self._steps else 1)

    def _level(self) -> Level:
        mean, amplitude = self._wanted()
        return Level(mean + self._learnt.offset, amplitude * self._learnt.gain)

    def update(self, seen: Observation) -> Level | None:
        """The new level, if the latest cycles call for one."""
        if not length(seen.rows):
            return None
        cycle = seen.rows["cycle"]
        fresh = cycle >= seen.steady_from
        if not fresh.any():
            return None
        if self._settling and not self._steps:
            self._status.settled_from, self._settling = int(cycle[-1]) + SETTLING_CYCLES, 0
        top, bottom = (seen.rows[f"{self._channel}_{end}"][fresh][-REMEMBERED:] for end in ("max", "min"))
        pairs = zip(((top + bottom) / 2).tolist(), ((top - bottom) / 2).tolist(), strict=True)
        self._seen = (self._seen + [pair for pair in pairs if pair[1] > 0])[-REMEMBERED:]
        if not self._seen:
            return None
        mean, amplitude = self._wanted()
        measured = np.sort(np.array(self._seen), axis=0)
        count = len(measured)
        middle = (measured[count // 2] + measured[(count - 1) // 2]) / 2
        mean_error, gain_error = (middle[0] - mean) / amplitude, middle[1] / amplitude - 1
        # Act on a small error only once enough cycles show that it is not noise.
        noise = float(measured[3 * count // 4, 1] - measured[count // 4, 1]) / amplitude
        band = COARSE_BAND if count < 5 else max(FINE_BAND, 3 * noise / count**0.5)
        if self._steps and gain_error < -FAR_SHORT and count < 3:
            return None
        trusted = count >= 2 or bool(self._steps)
        changed = bool(self._steps)
        if self._steps or (trusted and abs(gain_error) > band):
            most = GAIN_RANGE[1] if self._steps else 1 + LARGEST_CORRECTION
            changed |= self._learn("gain", self._learnt.gain * min(1 / (1 + gain_error), most), *GAIN_RANGE)
        if trusted and abs(mean_error) > max(band, MEAN_BAND):
            offset = (
                self._learnt.offset
                - float(np.clip(mean_error, -LARGEST_CORRECTION, LARGEST_CORRECTION)) * amplitude
            )
            changed |= self._learn("offset", offset, -OFFSET_RANGE * amplitude, OFFSET_RANGE * amplitude)
        if not changed:
            return None
        self._steps, self._seen = self._steps[1:], []
        return self._level()

    def _learn(self, name: str, value: float, low: float, high: float) -> bool:
        before, after = getattr(self._learnt, name), float(min(max(value, low), high))
        setattr(self._learnt, name, after)
        return before != after
