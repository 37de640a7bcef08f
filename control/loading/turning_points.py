"""How closely each turning point of a spectrum is reached, and its correction from pass to pass."""

import numpy as np

from ...analysis.base import Array, Table
from ...daq.assembler import Cycles

WINDOWS = (0.3, 0.8)
"""Of a cycle. The peak lies between these and the valley outside, even if the frame lags by a quarter of it."""
LEARNING = 0.7
"""Of an error, taken off the next pass. Less than all, because neighbouring points move each other."""
IGNORED, LARGEST = 0.0005, 0.1
"""Of the spectrum's range: an error that is left alone, and the most by which a point is ever moved."""
DELAY_SECONDS = 1.0
"""A correction may take this long to arrive, beside the command's lead. Until then the point is not judged again."""


class TurningPoints:
    """The corrections are not saved: after a resume they are learnt again, from below."""

    def __init__(self, points: Array, channel: str, hertz: float) -> None:
        self._points, self._channel, self._span = points, channel, float(np.ptp(points))
        self.commanded = points.copy()
        self._due, self._hertz, self.lead = np.zeros(len(points), dtype=np.int64), hertz, 0.0
        self._highest, self._origin = int(np.argmax(points[:, 1])), 0
        self._tail = np.zeros(0)

    def restart(self, origin: int, count: int) -> float:
        """The valley from which the next cycle begins."""
        self._origin, self._tail = origin, np.zeros(0)
        return float(self.commanded[(count - origin) % len(self._points), 0])

    def _reached(self, cycles: Cycles) -> Array:
        from ...analysis.cycles.peaks import find_peaks

        values = np.concatenate((self._tail, cycles.samples[self._channel]))
        starts, sizes = cycles.edges[:-1] + len(self._tail), np.diff(cycles.edges)
        edges = np.append(0, (starts[:, None] + np.ceil(sizes[:, None] * WINDOWS)).ravel()).astype(np.int64)
        tops, bottoms, _ = find_peaks(values, edges, cycles.rows[f"{self._channel}_noise"].repeat(2))
        self._tail = values[edges[-1] :]
        return np.column_stack((bottoms[0::2], tops[1::2]))

    def labels(self, cycles: Cycles) -> Table:
        numbers = cycles.rows["cycle"]
        places = (numbers - 1 - self._origin) % len(self._points)
        errors = self._reached(cycles) - self._points[places]
        due = numbers >= self._due[places]
        self._due[places[due]] = numbers[due] + int((DELAY_SECONDS + self.lead) * self._hertz) + 1
        moved = self.commanded[places] - LEARNING * np.where(np.abs(errors) > IGNORED * self._span, errors, 0)
        room = LARGEST * self._span
        self.commanded[places[due]] = np.clip(
            moved, self._points[places] - room, self._points[places] + room
        )[due]
        return {
            "valley_error": errors[:, 0] / self._span,
            "peak_error": errors[:, 1] / self._span,
            "like": np.where(places == self._highest, 0.0, -1.0),
            "passes": (numbers - self._origin) / len(self._points),
        }
