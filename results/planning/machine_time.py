"""How long a specimen occupies the frame."""

from ...config.testfile import Test

ROOM = 20.0
"""In °C, from which each specimen is heated."""


def switch_of(test: Test) -> tuple[int, float] | None:
    """The cycle from which the test may go on in load control, and the frequency then."""
    cycle = getattr(test.loading, "switch_to_load_at", None)
    return (cycle, getattr(test.loading, "load_frequency", 0.0)) if cycle else None


def cycling_seconds(test: Test, first: float, last: float, *, switches: bool) -> float:
    """Between two counts. `switches` says whether a planned switch to load control is taken to happen."""
    stage = test.stages[0]
    period = 1 / stage.frequency + stage.hold_at_max + stage.hold_at_min
    cycles = max(last - first, 0)
    if not (switches and (switch := switch_of(test))):
        return cycles * period
    under_load = max(last - max(first, switch[0]), 0)
    return (cycles - under_load) * period + under_load / switch[1]


def preparing_seconds(test: Test, usual_heating_rate: float, *, cycled: bool, running: bool) -> float:
    """Heating and soaking. A test that has stood is heated again, but a cold soak is done only once."""
    conditions = test.conditions
    if cycled and (running or not conditions.hot):
        return 0.0
    rise = abs((conditions.temperature or ROOM) - ROOM) if conditions.hot else 0.0
    return rise / (conditions.heating_rate or usual_heating_rate) + conditions.soak
