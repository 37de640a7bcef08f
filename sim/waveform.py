"""The shapes that a controller's generator makes."""

import numpy as np

from ..analysis.base import Array


def unit_wave(shape: str, phase: Array) -> Array:
    """A wave from −1 to 1 that starts upwards from zero. `phase` is in cycles."""
    if shape == "sine":
        return np.sin(2 * np.pi * phase)
    return 1 - 4 * np.abs((phase + 0.25) % 1 - 0.5)
