"""The validity checklist of a report."""

from ...daq.record.model import Record
from ..document import Grid
from ..results.options import Result

_WORDS = {True: "met", False: "NOT MET", None: "not checked"}


def _life_checks(record: Record, result: Result) -> dict[str, bool | None]:
    codes = {warning["code"] for warning in result["warnings"]}
    checks: dict[str, bool | None] = {}
    test, loop = record.test, result.get("half_life") or result.get("mid_test") or {}
    if result["method"] == "lcf":
        refused = (result["stop"] or {}).get("cause") == "modulus"
        measured = any(event.kind == "modulus" for event in record.events)
        checks["The measured modulus agrees with the stated one"] = measured or (False if refused else None)
        target = test.loading.span if test and test.method == "lcf" else None
        reached = (
            abs(loop["strain_range"] / target - 1) <= 0.01 if target and loop.get("strain_range") else None
        )
        checks["The strain range is within 1 % of its target"] = reached
        failed = result["outcome"] == "failed"
        checks["The criterion was met by a crack, not by softening"] = (
            "softening" not in codes if failed else None
        )
    return checks


def checklist(record: Record, result: Result) -> Grid:
    checks = _life_checks(record, result) | {"The test reached its end": result["outcome"] != "interrupted"}
    if "source_files" not in record.meta:
        checks["It ran without a restart"] = not any(event.kind == "resume" for event in record.events)
    checks["The record is whole"] = not record.notices
    return Grid(["check", "result"], [[name, _WORDS[value]] for name, value in checks.items()])
