"""What a month unattended depends on: watchers, starts on a busy PC, and a week of kills."""

import contextlib
import json
import os
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import tomli_w
from beachmark.config.testfile import parse_test
from beachmark.daq import read_record
from beachmark.sim.emulators.server import Emulator
from harness import BEACHMARK, report

KINDS = ("instron", "instron-8800mt", "mts", "analog")
STARTS, PAUSES = 20, 10
WEEK = 7 * 86400 * 10  # cycles at 10 Hz


def _test(hertz: float, cycles: int, **simulation: object) -> str:
    return tomli_w.dumps(
        {
            "method": "sn",
            "specimen": {"id": "U", "shape": "flat", "width": "25 mm", "thickness": "3 mm"},
            "loading": {"max_stress": "300 MPa", "ratio": 0.1, "frequency": f"{hertz} Hz"},
            "stop": {"max_cycles": cycles},
            "simulation": {"stress_life": {"range": "270 MPa", "cycles": WEEK, "slope": 5}} | simulation,
        }
    )


def _start(*arguments: object) -> psutil.Popen:
    return psutil.Popen([BEACHMARK, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def _until(condition: Callable[[], object]) -> None:
    while not condition():
        time.sleep(0.02)


@contextlib.contextmanager
def _rig(folder: Path, kind: str, name: str, test: str) -> Iterator[tuple[Emulator, Path, list[object]]]:
    """An emulator, the record, and the words that run the test on it."""
    file, rig, record = (folder / f"{kind}-{name}{ending}" for ending in (".toml", "-rig.toml", ".h5"))
    file.write_text(test)
    with Emulator(kind, parse_test(test)) as emulator:
        rig.write_text(emulator.rig_file())
        yield emulator, record, ["run", file, "-o", record, "--rig", rig, "--yes"]


def _ended_from_outside(folder: Path, kind: str, end: str) -> tuple[float, int]:
    """The seconds until the load has gone, and by how many cycles the count is off after `resume`."""
    with _rig(folder, kind, end, _test(10, 200)) as (emulator, record, words):
        bench, run = emulator.bench, _start(*words)
        _until(lambda: bench.cycles > 80)
        loaded = [struck := bench.time + bench.behind]
        bench.witnesses.append(lambda true: abs(true["load"]).max() > 200 and loaded.append(true["time"][-1]))
        getattr(run, end)()
        run.communicate()
        seconds = loaded[-1] - struck
        _start("resume", record, *words[4:]).communicate()
        return seconds, abs(read_record(record).last_cycle - bench.cycles)


def watchers(folder: Path) -> None:
    for end, words, most in (("kill", "killed", 3), ("suspend", "frozen", 6)):
        seconds, off = zip(*(_ended_from_outside(folder, kind, end) for kind in KINDS), strict=True)
        measured = f"unloaded after {min(seconds):.1f} to {max(seconds):.1f} s; the count is off by at most {max(off)}"
        report(f"a run is {words}, on each kind of rig", measured, f"{most} s", max(seconds) < most)


def _rides_through(folder: Path, kind: str) -> bool:
    with _rig(folder, kind, "pauses", _test(5, 150)) as (emulator, record, words):
        run, dice = _start(*words), random.Random(kind)
        _until(lambda: emulator.bench.cycles > 3)
        for _ in range(PAUSES):
            time.sleep(dice.uniform(0.5, 1.5))
            run.suspend()
            time.sleep(1)
            run.resume()
        run.communicate()
        return not run.returncode and len(read_record(record).cycles["cycle"]) == 150 == emulator.bench.cycles


def pauses(folder: Path) -> None:
    sound = sum(_rides_through(folder, kind) for kind in KINDS)
    measured = f"{sound} of {len(KINDS)} kinds lose no cycle"
    report(f"{PAUSES} pauses of 1 s at 5 Hz", measured, "all", sound == len(KINDS))


def _starts(folder: Path, kind: str) -> int:
    sound = 0
    for number in range(STARTS):
        with _rig(folder, kind, str(number), _test(5, 15)) as (_, _, words):
            said = (run := _start(*words)).communicate()[1]
        sound += not run.returncode
        print(end=said.decode()[-600:] * bool(run.returncode), file=sys.stderr)
    return sound


def busy_starts(folder: Path) -> None:
    hogs = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count() or 2)]
    try:
        with ThreadPoolExecutor(len(KINDS)) as side_by_side:
            sound = sum(side_by_side.map(lambda kind: _starts(folder, kind), KINDS))
    finally:
        for hog in hogs:
            hog.kill()
    wanted = STARTS * len(KINDS)
    report(
        f"{STARTS} starts of each kind, with every core busy", f"{sound} of {wanted}", "all", sound == wanted
    )


def _for_a_while(run: psutil.Popen, seconds: float) -> float:
    """Kills it then, and gives the most megabytes that it had."""
    deadline, peak = time.monotonic() + seconds, 0
    while run.poll() is None and time.monotonic() < deadline:
        peak = max(peak, run.memory_info().rss)
        time.sleep(0.02)
    if run.poll() is None:
        run.kill()
    run.communicate()
    return peak / 1e6


def week(folder: Path) -> None:
    dice, file, record = random.Random(1), folder / "week.toml", folder / "week.h5"
    file.write_text(_test(10, 2 * WEEK))
    life = json.loads(_start("run", file, "-o", folder / "calm.h5", "--json").communicate()[0])[
        "cycles_to_failure"
    ]
    faults = [
        {"kind": "pause", "cycle": dice.randrange(1, WEEK), "lasts": f"{dice.choice([1, 2, 2, 5, 60])} s"}
        for _ in range(20)
    ]
    file.write_text(_test(10, 2 * WEEK, faults=faults))
    words, peaks, kills = ["run", file, "-o", record], [], 0
    while not (
        record.exists() and (ending := read_record(record).ending) and ending.data["outcome"] == "failed"
    ):
        peaks.append(_for_a_while(run := _start(*words, "--speed", 10_000), dice.uniform(6, 14)))
        kills += run.returncode not in (0, 3)
        words = ["resume", record] if record.exists() else words
    off = json.loads(_start("reduce", record, "--json").communicate()[0])[0]["cycles_to_failure"] / life - 1
    growth = max(peaks[-3:]) / max(peaks[:3])
    measured = f"the life is {100 * off:+.2f} % off; the last runs take {growth:.2f}× the memory of the first"
    work = f"a simulated week with 20 pauses, {kills} kills and {len(peaks) - 1} restarts"
    report(work, measured, "1 %, 1.2×", abs(off) < 0.01 and growth < 1.2)
