"""Timing helpers. Each figure is a ratio of two things measured in turn within one run."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import psutil

BEACHMARK = str(Path(sys.executable).with_name("beachmark"))


def in_turn(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """The median seconds of each job, after one run of each to warm up."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def process(*command: object) -> tuple[float, float]:
    """The seconds and the peak resident megabytes of a whole process, sampled every 5 ms."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        child = psutil.Popen([str(part) for part in command], stdout=output, stderr=subprocess.STDOUT)
        while child.poll() is None:
            peak = max(peak, child.memory_info().rss)
            time.sleep(0.005)
        if child.returncode:
            output.seek(0)
            raise RuntimeError(output.read().decode())
    return time.perf_counter() - start, peak / 1e6


def loops(cycles: int, points: int = 200, cracks: bool = True, noise: float = 3e-4) -> dict[str, np.ndarray]:
    """Made-up loops of a strain-controlled triangle test, with `noise` as a share of the amplitudes.

    With `cracks` their tensile peak falls to 80 % at 99 % of the way.
    """
    random, turns = np.random.default_rng(0), np.arange(cycles * points) / points
    phase = (turns + 0.25) % 1
    since_turn, rising = 2 * (phase % 0.5), phase < 0.5
    # Masing branches of Ramberg–Osgood's curve: 800 MPa over 1 % of strain, of which 0.4 % is elastic.
    stress = np.linspace(0, 1, 2001)
    branch = np.interp(since_turn, 0.4 * stress + 0.6 * stress**6, stress)
    strain, load = (np.where(rising, 2 * part - 1, 1 - 2 * part) for part in (since_turn, branch))
    loss = np.clip((turns / cycles - 0.97) * 10, 0, 1) * cracks
    load = np.where(load > 0, load * (1 - loss), load)
    strain, load = (values + random.normal(0, noise, len(turns)) for values in (strain, load))
    return {"time": turns, "strain": 0.005 * strain, "load": 31_400 * load}


def report(work: str, measured: str, target: str, met: bool) -> None:
    print(f"| {work} | {measured} | {target} | {'met' if met else 'MISSED'} |", flush=True)


def distinct_records(record: Path, folder: Path, count: int) -> None:
    """As many specimens, each with loads of its own. Mere copies would be one specimen."""
    from beachmark.daq import read_record, write_record

    made = read_record(record)
    loads = made.cycles["load_max"].copy()
    for number in range(count):
        made.cycles["load_max"] = loads * (1 + 1e-6 * number)
        write_record(made, folder / f"{number}.h5")
