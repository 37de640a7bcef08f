"""What a program may rely on, a line for each name, parameter, option and key.

At a release, save it beside the others: python tests/surface.py > tests/released/COMMIT.txt
"""

import importlib
import inspect
import re
import tempfile
import typing
from pathlib import Path

from beachmark.app.cli import app
from beachmark.config import campaign, load_rig, load_test, prediction
from beachmark.results.study.folder_file import Choices
from pydantic import BaseModel
from support import cli, settings, write_table

PACKAGES = ("analysis", "config", "daq", "control", "sim", "results", "app")


def _parameters(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (ValueError, TypeError):
        return
    for place, each in enumerate(parameters):
        yield f"python {name}({each.name})"
        if each.kind != each.KEYWORD_ONLY:
            yield f"python {name}({each.name}) at {place}"
        if each.default is not each.empty:
            yield f"python {name}({each.name}) may be left out"
    yield f"python {name} needs {' '.join(each.name for each in parameters if each.default is each.empty)}"


def python_names():
    for package in PACKAGES:
        if not importlib.util.find_spec(f"beachmark.{package}"):
            continue
        module = importlib.import_module(f"beachmark.{package}")
        for name in module.__all__:
            thing, full = getattr(module, name), f"{package}.{name}"
            yield from _parameters(full, thing)
            for member, value in inspect.getmembers_static(thing) if inspect.isclass(thing) else ():
                if not member.startswith("_"):
                    yield f"python {full}.{member}"
                    yield from _parameters(f"{full}.{member}", value) if inspect.isfunction(value) else ()


def options():
    for name in (command.name for command in app.registered_commands):
        yield f"command {name}"
        listed = r"^  ((?:-[\w-]+,? ?)+)(?:[<\[]([\w-]+(?:\|[\w-]+)+))?"
        for flags, choices in re.findall(listed, cli(name, "--help").out, re.MULTILINE):
            for flag in flags.replace(",", " ").split():
                yield from (f"command {name} {flag} {choice}" for choice in ["", *choices.split("|")])


def _file_keys(place, annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            yield f"file {place}.{key}"
            if not (key == "steps" and place.endswith(".steps")):  # a group's steps are steps again
                yield from _file_keys(f"{place}.{key}", field.annotation)
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"file {place} = {choice}" for choice in typing.get_args(annotation))
    else:
        for part in typing.get_args(annotation):
            yield from _file_keys(place, part)


def file_keys(folder):
    kinds = ("lcf", "sn", "growth", "threshold", "tensile")
    models = {kind: type(load_test(settings(folder, kind))) for kind in kinds}
    models["workbench"] = Choices
    models |= {"rig": type(load_rig(settings(folder, "rig"))), "campaign": campaign.CampaignFile}
    for kind, model in (
        models | {f"predict-{kind}": model for kind, model in prediction.MODELS.items()}
    ).items():
        yield from _file_keys(kind, model)


def _json_keys(place, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"json {place}.{key}"
            yield from _json_keys(f"{place}.{key}", item)
    for item in value if isinstance(value, list) else ():
        yield from _json_keys(place, item)


def _jobs(folder):
    quick = {"range": "200 MPa", "cycles": 2000, "slope": 5}
    tests = {
        "lcf": {"loading__strain_range": "3 %", "limits": None},
        "sn": {"simulation__stress_life": quick},
        "growth": {"precrack": None, "stop__crack_length": "13 mm"},
        "threshold": {"precrack": None, "stop__crack_length": "11.5 mm"},
        "tensile": {},
    }
    for kind, changes in tests.items():
        test = settings(folder, kind, f"{kind}.toml", **changes)
        yield f"check-{kind}", "check", test
        yield f"run-{kind}", "run", test, "-o", folder / f"{kind}.h5"
    blocks = [{"max_stress": f"{peak} MPa", "cycles": 20} for peak in (400, 300)]
    test = settings(folder, "sn", "blocks.toml", loading__blocks=blocks, **tests["sn"])
    yield "run-blocks", "run", test, "-o", folder / "blocks.h5"
    yield "count", "count", folder / "lcf.h5"
    for law in ("paris", "forman"):
        yield f"fit-{law}", "fit", law, folder / "growth.h5", folder / "threshold.h5"
    peaks = [(n, 20, -20, 0.5 + n / 50, -0.5) for n in range(1, 30)]
    path = write_table(
        folder / "peaks.csv", "Cycle,Max load (kN),Min load (kN),Max position (mm),Min position (mm)", peaks
    )
    yield "import", "import", path, "-o", folder / "peaks.h5"
    yield "reduce-load-controlled", "reduce", path, "--area", "100 mm2"
    lives = [
        (s, s**2 / 1e5, min(k * 1e15 * s**-4, 2e6), "run-out" if s < 150 else "failed", place, 30 * k)
        for s in (140, 200, 300, 400)
        for k, place in ((1, "air"), (1.2, "air"), (s / 1000, "sea"))
    ]
    path = write_table(
        folder / "lives.csv",
        "Stress range (MPa),Strain range (%),Nf,Outcome,environment,Frequency (cpm)",
        lives,
    )
    yield "fit-sn", "fit", "sn", path, "--by", "environment"
    yield "fit-knee", "fit", "sn", path, "--curve", "knee"
    yield "fit-strain-life", "fit", "strain-life", path, "--modulus", "200 GPa"
    yield "fit-corrosion", "fit", "corrosion", path
    rates = [
        (k, 1e-11 * k**3 * (1 + r) / f**0.1, f, r) for k in (10, 20, 30) for f, r in ((1, 0.1), (100, 0.5))
    ]
    path = write_table(folder / "rates.csv", "delta K (MPa*m^0.5),da/dN (m/cycle),Frequency (cpm),R", rates)
    yield "fit-walker", "fit", "walker", path
    yield "fit-paris-frequency", "fit", "paris-frequency", path
    corrosion = {"frequency": "10 cpm", "onset": "500 min", "coefficient": 0.6, "exponent": 0.09}
    yield "predict-notch", "predict", settings(folder, "notch", corrosion=corrosion, measured_life=1e4)
    yield (
        "predict-growth",
        "predict",
        settings(folder, "propagation", total_life=1e7, cases=[{}, {"ratio": 0}]),
    )
    (folder / "c.toml").write_text('kind = "levels"\ntest = "sn.toml"\nlevels = ["400 MPa"]')
    yield "campaign", "campaign", folder / "c.toml", "-o", folder / "series"


def json_keys(folder):
    for name, *arguments in _jobs(folder):
        yield from _json_keys(name, cli(*arguments, "--json").json)


def surface(folder):
    lines = {*python_names(), *options(), *file_keys(folder), *json_keys(folder)}
    return {
        line.strip() for line in lines if not re.match(r"json check-\w+\.plan\.", line)
    }  # words for people


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print(*sorted(surface(Path(scratch))), sep="\n")
