"""The commented starting files that `new` prints and the demo runs."""

from importlib.resources import files

PROCEDURES = {
    "two-step": "One level and then another, for Miner's rule",
    "single-overload": "The delay of a crack after one overload",
    "marker-bands": "Bands on the fracture face, with their crack lengths",
    "incremental-step": "The cyclic stress-strain curve from one specimen",
    "stiffness-check": "A few slow loops every so many cycles",
}
"""The starting files of tests in steps, and what each gives."""


def template(kind: str) -> str:
    return (files("beachmark.app") / "templates" / f"{kind}.toml").read_text(encoding="utf-8")
