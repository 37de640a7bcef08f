"""Every kind of fault, on every kind of rig, through its driver."""

import typing

import pytest
from beachmark.config.simulation import InjectedFault
from support import FAST_GROWTH, FAST_LCF, Rehearsed, codes, settings

pytestmark = pytest.mark.slow
# The test, the fault's cycle, the causes that name it, and the seconds of samples that it takes to show.
FAULTS = {
    "slip": ("lcf", 12, {"slip"}, 0.4),
    "dead": ("lcf", 8, {"dead-channel"}, 0.3),
    "saturated": ("growth", 60, {"saturated"}, 0.1),
    "dropout": ("growth", 60, {"run-out"}, None),
    "wild-gauge": ("growth", 120, {"run-out"}, None),
    "weak-pump": ("growth", 150, {"not-following"}, 0.4),
    "overload": ("growth", 150, {"not-following"}, 0.1),
    "fracture": ("growth", 150, {"fracture"}, 0.1),
    "stall": ("growth", 60, {"stalled"}, 0),
    "overrun": ("growth", 20, {"overrun"}, 0),
    # Only an Instron reports its own state. The others show as a frame that stops following.
    "emergency-stop": ("lcf", 8, {"controller", "not-following"}, 0.8),
    "link-lost": ("lcf", 4, {"link"}, None),
}


def test_no_kind_is_left_out():
    of_furnaces = {"thermocouple", "overheat", "furnace-silent", "cold-spell"}  # in test_hot.py
    of_the_pc = {"pause"}  # in test_pauses.py
    assert set(FAULTS) | of_furnaces | of_the_pc == set(
        typing.get_args(InjectedFault.model_fields["kind"].annotation)
    )


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("kind", ["instron", "mts", "analog"])
def test_a_fault_on_the_wire(tmp_path, kind, fault):
    start, cycle, causes, evidence = FAULTS[fault]
    changes = (FAST_LCF if start == "lcf" else FAST_GROWTH) | {"limits": None, "stop__max_cycles": 260}
    injected = {"kind": fault, "cycle": cycle, "channel": "strain" if start == "lcf" else "load"}
    test = settings(tmp_path, start, simulation__faults=[injected], **changes)
    run = Rehearsed(test, kind)
    run.rewire(lambda rig: rig["controller"].update(timeout="1 s"))
    result = run.run().result(status=0 if causes & {"run-out", "fracture"} else 3)
    moving, frame = run.emulator.controller.moving, run.frame
    assert result["stop"]["cause"] in causes
    assert ("wild-reading" in codes(result)) == (fault == "wild-gauge")
    assert moving == ((kind, fault) == ("instron", "link-lost"))
    assert ("MAY STILL BE MOVING" in result["stop"]["frame"]) == (fault == "link-lost")
    assert frame.trip == ("emergency stop" if fault == "emergency-stop" else None)
    if evidence is not None:
        assert run.record.ending.cycle - cycle <= (evidence + 0.2) * (5 if start == "lcf" else 40)
    if fault == "fracture":
        assert abs(frame.true["position"]) < 8
    if fault in ("weak-pump", "overload", "stall", "overrun"):
        assert abs(frame.true["load"]) < 100
