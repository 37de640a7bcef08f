"""A fracture outside the cycling."""

import numpy as np
import pytest
from beachmark.control.safety.guard import Guard
from beachmark.control.safety.guard.watch import Seen
from beachmark.control.script import Status
from beachmark.daq import Block, Ramp

TIME = np.arange(1000) / 1000
AFTER = np.maximum(TIME - 0.5, 0)
WHOLE = AFTER == 0


def tripped(mode, load, position, size, strain=0.005, cause="load-lost"):
    ranges = {"load": 50e3, "position": 60, "strain": 0.02}
    guard = Guard({}, ranges, set(ranges))
    guard.commanded(Ramp(20e3 if mode == "load" else strain, 1), mode)
    samples = {"time": TIME, "load": load, "position": position, "strain": strain + 0 * TIME}
    for start in range(0, 1000, size):
        block = {name: values[start : start + size] for name, values in samples.items()}
        if trips := guard.trips(Seen(Block(block, 0, True), {}, Status(), block)):
            return trips[0].cause == cause
    return False


@pytest.mark.parametrize("size", [1, 20, 1000])
@pytest.mark.parametrize(
    ("mode", "load", "position", "expected"),
    [
        ("load", 20e3 * TIME * WHOLE, 0.4 * TIME + 10 * AFTER, True),  # on the way up
        ("load", -10e3 * WHOLE, -0.2 - 10 * AFTER, True),  # held in compression
        ("load", 20e3 * (1 - TIME) * WHOLE, 0.4 * (1 - TIME) + 10 * AFTER, True),  # on the way down
        ("load", 20e3 * TIME * WHOLE, 3 * TIME, False),  # a dead cell on a soft specimen
        ("load", 20e3 * AFTER, np.minimum(4 * TIME, 2) + 0.4 * AFTER, False),  # play in the pins
        ("load", 20e3 * (0.5 - TIME) * WHOLE, 0.4 * (0.5 - TIME) - 3 * AFTER, False),  # and through zero
        ("strain", 30e3 * WHOLE, 0.3 - 0.075 * ~WHOLE, True),
        ("strain", 30e3 * WHOLE, 0.3 + 0 * TIME, False),  # a dead cell
        ("strain", 30e3 * (TIME != 0.5), 0.3 + 0.1 * TIME, False),  # a dropped reading
    ],
)
def test_what_trips_as_a_lost_load(mode, load, position, expected, size):
    assert tripped(mode, load, position, size) == expected


@pytest.mark.parametrize("size", [1, 2, 20])
@pytest.mark.parametrize("first", range(97, 102))
def test_a_spike_is_no_load_that_could_vanish_wherever_the_blocks_end(size, first):
    load = np.zeros(len(TIME))
    load[first : first + 3] = 7e3
    assert not tripped("strain", load, 0.05 * TIME, size)


@pytest.mark.parametrize("size", [1, 3, 20, 1000])
@pytest.mark.parametrize(
    ("position", "expected"),
    [
        (2.0 * WHOLE, True),
        (-2.0 * WHOLE, True),
        (2.0 * (TIME != 0.5), False),  # a dropped reading
        (2.0 * (np.abs(TIME - 0.5) < 0.0015), False),  # a spike
        (np.maximum(2 - 20 * AFTER, 0), False),  # a quick unloading
    ],
)
def test_what_trips_as_a_position_that_is_cut_off(position, expected, size):
    assert tripped("load", 5e3 + 0 * TIME, position, size, cause="dead-channel") == expected
