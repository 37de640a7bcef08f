"""`check`: what a test would do."""

from .options import Json, System, UnitSystem
from .testing import RigPath, TestPath


def check(test: TestPath, rig: RigPath = None, units: UnitSystem = System.SI, json: Json = False) -> None:
    """Validate a test file, and show what it would do. Moves nothing."""
    from ...daq.importers.spectrum import read_test
    from ..runs.certificate import rig_notices
    from ..runs.single import rig_for
    from ..terminal.output import print_json, show
    from ..text.document import Heading, warnings
    from ..text.plans import doubts, plan
    from ..text.units import Units

    checked = read_test(test)
    on, rig_text = rig_for(checked, rig) if rig else (None, "")
    notices = [*doubts(checked), *(rig_notices(on, rig, rig_text) if on and rig else ())]
    table = plan(checked, Units("si" if json else units), on)
    if json:
        print_json({"valid": True, "rig": on and on.name, "plan": dict(table.rows), "warnings": notices})
    else:
        verdict = f"{test} is valid" + (f', and "{on.name}" can run it' if on else "")
        show([Heading(verdict), table, *warnings(notices)])
