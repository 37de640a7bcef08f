"""Helpers for the tests. Outside data are read from ../shared, beside the checkout."""

import asyncio
import contextlib
import copy
import io
import json
import os
import shutil
import subprocess
import sys
import threading
import time
import tomllib
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
import tomli_w
from beachmark.app.cli import main
from beachmark.app.runs.single import exit_status
from beachmark.config.rig import parse_rig
from beachmark.control.launch import Setup, run_test
from beachmark.daq import read_record, read_test
from beachmark.sim.emulators.server import Emulator
from beachmark.sim.rehearsal import Rehearsal

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
COMMAND = [sys.executable, "-P", "-c", "from beachmark.app.cli import main; main()"]


def shared(name):
    if not (SHARED / name).exists():
        pytest.skip(f"outside data not found: ../shared/{name}")
    return SHARED / name


KINDS = ["instron", "instron-8800mt", "mts", "analog"]
PASSWORD = "hunter2-secret"
UNDER_WINE = os.name == "nt" and "WINELOADER" in os.environ


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def _main(arguments):
    if sys.platform == "linux" and "--rig" not in arguments:
        os.nice(10)  # for this thread only: work that runs flat out gives way to the real-time tests
    main(arguments)


def cli(*arguments, status=0):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err), pytest.raises(SystemExit) as ended:
        # In a thread, because Playwright keeps an event loop running in the main one.
        ThreadPoolExecutor(1).submit(_main, [str(argument) for argument in arguments]).result()
    ran = Ran(ended.value.code or 0, out.getvalue(), err.getvalue())
    assert status is None or ran.status == status, ran.err + ran.out
    return ran


def spawn(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "stdin": subprocess.DEVNULL} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], encoding="utf-8", **options)


def program(*names):
    path = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    return found or skip_for_lack_of(f"{names[0]} for Windows" if UNDER_WINE else names[0])


def skip_for_lack_of(what):
    pytest.skip(f"{'Wine' if UNDER_WINE else 'This machine'} has no {what}")


def linked(path, target):
    """Whether a symbolic link could be made. Windows needs a privilege for it, and Wine only pretends."""
    with contextlib.suppress(OSError):
        path.symlink_to(target)
    return path.is_symlink()


class Refusal(int):
    """The status of a refused request. Taken for an answer, it fails the test with the server's reason."""

    reason = ""

    def __getitem__(self, key):
        raise AssertionError(f"The request was refused with {int(self)}: {self.reason}")


def call(link, path="/state", body=None, **headers):
    base, key = link.split("/#")
    request = urllib.request.Request(
        base + path, None if body is None else json.dumps(body).encode(), {"X-Beachmark-Key": key} | headers
    )
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return json.load(reply)
    except urllib.error.HTTPError as error:
        refusal = Refusal(error.code)
        refusal.reason = error.read().decode(errors="replace")
        return refusal


def wait_for(condition, seconds=40):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return found


_PLATE = {"specimen__thickness": "11 mm", "specimen__yield_strength": "38 kgf/mm^2", "loading__ratio": 0.05}
_THRESHOLD = _PLATE | {"precrack__length": "12.5 mm", "limits": None}
_STEPPED = {"specimen__notch_length": "18 mm", "precrack__length": "20 mm", "loading__delta_K": None}
_STEPPED |= {
    "loading__max_load": "3.7 kN",
    "shedding": {"start_at": "22.5 mm", "step": "5 %", "every": "0.25 mm"},
}
_GENERATOR = {"kind": "mts", "resource": "ASRL3::INSTR", "command": {"load": "10 kN/V", "strain": "0.5 %/V"}}
_NOTCH = {"nominal_range": "25 kgf/mm^2", "modulus": "21000 kgf/mm^2"}
_NOTCH |= {"strain_life": {"A": 0.00685, "a": -0.0879, "B": 0.481, "b": -0.509}}
_NOTCH |= {"cyclic_curve": {"m": 1.54e-13, "n": 5.79, "stress_unit": "kgf/mm^2"}}
_CRACK = {"from_length": "12.5 mm", "to_length": "25 mm", "stress_range": "8 kgf/mm^2", "ratio": 0.11}
_CRACK |= {
    "law": {"kind": "paris", "C": 3.52288e-11, "m": 3.5, "rate_unit": "mm/cycle", "K_unit": "kgf/mm^1.5"}
}
EXAMPLES = {
    "nagai-notch": ("notch", _NOTCH),
    "nagai-growth": ("propagation", _CRACK),
    "weld": ("lcf", {"specimen__modulus": "21000 kgf/mm^2", "limits": None}),
    "joint": ("sn", {"limits": None}),
    "plate": ("growth", _PLATE | {"loading__max_load": "10 kN", "limits": None}),
    "shed": ("threshold", _THRESHOLD),
    "stepped": ("threshold", _THRESHOLD | _STEPPED),
    "mts": ("rig", {"controller": _GENERATOR, "channels__strain": None, "limits__strain": None}),
}
"""Variations on the starting files, most with the specimens of the studies in docs/studies.md."""


def settings(folder, start, name="test.toml", **changes):
    """Write a file from a template or example. `loading__ratio=0` sets a key, and None removes it."""
    template, usual = EXAMPLES.get(start, (start, {}))
    data = tomllib.loads((ROOT / "app/templates" / f"{template}.toml").read_text(encoding="utf-8"))
    if "simulation" in data:
        data["simulation"]["scatter"] = 0
    for dotted, value in (*usual.items(), *changes.items()):
        *tables, key = dotted.split("__")
        table = data
        for part in tables:
            table = table.setdefault(part, {})
        if value is None:
            table.pop(key, None)
        else:
            table[key] = copy.deepcopy(value)
    (folder / name).write_text(tomli_w.dumps(data), encoding="utf-8")
    return folder / name


def simulate(folder, start, name="run", status=0, seed=0, **changes):
    """Run a test on the simulator, and return its result, whose `file` is the record."""
    test = settings(folder, start, f"{name}.toml", **changes)
    return cli("run", test, "-o", folder / f"{name}.h5", "--seed", seed, "--json", status=status).json


def write_table(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows), ""]), encoding="utf-8")
    return path


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


@contextlib.contextmanager
def emulated(folder, kind, test, **options):
    """An emulator in this process, and the rig file that reaches it."""
    with Emulator(kind, read_test(test), **options) as emulator:
        (folder / "rig.toml").write_text(emulator.rig_file(), encoding="utf-8")
        yield emulator, folder / "rig.toml"


def rehearse(folder, kind, start, name="rehearsed", status=0, seed=0, **changes):
    """Run a test through a driver on the virtual clock, and return its result."""
    test = settings(folder, start, f"{name}.toml", **changes)
    arguments = ("-o", folder / f"{name}.h5", "--emulate", kind, "--seed", seed, "--json")
    ran = cli("run", test, *arguments, status=status)
    return ran.json | {"said": ran.err}


class Rehearsed:
    """A rehearsal in which a test can take part, as the operator or as fate."""

    def __init__(self, test, kind, seed=0, polled=False, **setup):
        self.text, self.path = test.read_text("utf-8"), test.with_suffix(".h5")
        self.rehearsal = rehearsal = Rehearsal(kind, read_test(test), seed, polled=polled)
        self.emulator, self.host = rehearsal.emulator, rehearsal.host
        self.bench, self.frame = self.emulator.bench, self.emulator.bench.frame
        self.setup = Setup(
            rehearsal.rig_file, rehearsal.rig.limits, folder=test.parent, clock=self.host, **setup
        )
        self.inbox, self.monitor = self.setup.inbox, self.setup.monitor

    def rewire(self, change):
        """`change` edits the rig file's tables in place."""
        change(tables := tomllib.loads(self.rehearsal.rig_file))
        self.rehearsal.rig_file = tomli_w.dumps(tables)
        self.rehearsal.rig = parse_rig(self.rehearsal.rig_file)
        self.setup = replace(self.setup, rig_file=self.rehearsal.rig_file)

    def listen(self, channel="load"):
        """A list that fills with what a transducer senses."""
        heard = []
        self.bench.listeners.append(lambda sensed: heard.append(sensed[channel]))
        return heard

    async def until(self, condition, seconds=600):
        async with asyncio.timeout(seconds):
            while not condition():
                await asyncio.sleep(0.01)

    def run(self, meanwhile=None, machine=None):
        """`meanwhile` is a coroutine function, which has to get to its end."""

        async def both():
            self.task = asyncio.create_task(
                run_test(self.text, self.path, machine or self.rehearsal.machine(), self.setup)
            )
            try:
                if meanwhile:
                    await meanwhile()
            except BaseException:
                self.inbox.stop()
                await asyncio.wait([self.task])
                raise
            return await self.task

        def to_the_end():
            try:
                self.stop = self.host.run(both())
            finally:
                self.truth = self.rehearsal.truth()

        ThreadPoolExecutor(1).submit(to_the_end).result()
        return self

    @property
    def record(self):
        return read_record(self.path)

    def result(self, status=0):
        """What `run` would have printed, and with this exit status."""
        assert exit_status(self.stop) == status, self.stop.message
        (result,) = cli("reduce", self.path, "--json").json
        return result


GENTLE = {"loading__frequency": "2 Hz", "stop__max_cycles": 14}
"""For "sn" in real time: so little work that a busy computer keeps up, and just past the soft start."""


def over_a_serial_line(converse):
    """The name of a pseudo-terminal, at whose other end an emulator converses."""
    import tty

    ours, theirs = os.openpty()
    tty.setraw(theirs)
    streams = (lambda: os.read(ours, 4096), lambda data: os.write(ours, data))
    threading.Thread(target=converse, args=streams, daemon=True).start()
    return os.ttyname(theirs)


def run_on_rig(test, rig, *more, status=0):
    process = spawn("run", test, "--rig", rig, "--yes", "--json", "-o", test.with_name("rig.h5"), *more)
    try:
        out, err = process.communicate(timeout=120)
    finally:
        process.kill()
    assert process.returncode == status, err
    return json.loads(out) | {"said": err}


FAST_LCF = {"loading__strain_range": "4 %", "loading__strain_rate": None, "loading__frequency": "5 Hz"}
# A weak material, so that a whole crack test takes seconds.
FAST_GROWTH = {"precrack": None, "stop__crack_length": "14 mm", "loading__frequency": "40 Hz"}
FAST_GROWTH |= {"simulation__growth": {"C": 5e-9, "m": 2.62}}
FAST_THRESHOLD = {"precrack": None, "loading__frequency": "40 Hz", "loading__delta_K": "15 MPa*m^0.5"}
FAST_THRESHOLD |= {
    "shedding": {"step": "7 %", "every": "0.4 mm"},
    "reduction__threshold_rate": "1e-6 m/cycle",
}
FAST_THRESHOLD |= {"stop__rate": "1e-6 m/cycle", "limits": None}
FAST_THRESHOLD["simulation__growth"] = {
    "C": 5e-9,
    "m": 2.62,
    "threshold": "12.5 MPa*m^0.5",
    "threshold_rate": "1e-6 m/cycle",
}


def pdf_pages(path):
    """The text of each page, as a reader that shares no code with the writer finds it."""
    import pypdfium2

    with pypdfium2.PdfDocument(Path(path).read_bytes()) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]
