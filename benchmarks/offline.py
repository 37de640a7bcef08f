"""Reduction, import, scaling and start-up."""

import subprocess
import sys
from pathlib import Path

import numpy as np
from beachmark.analysis.cracks.differentiation import seven_point
from beachmark.analysis.cycles.loops import split_and_measure
from beachmark.analysis.failure.tracker import find_life
from harness import BEACHMARK, in_turn, loops, process, report


def split(_: Path) -> None:
    """With default settings: unbiased peaks, loop width and energy, and both unloading moduli."""
    from lcf import TestMetadata, analyze_test, from_timeseries

    for points, noise, target in ((200, 3e-4, 15), (200, 1e-3, None), (1000, 3e-4, None)):
        cycles = 4_000_000 // points
        samples = loops(cycles, points, noise=noise)
        theirs = from_timeseries(*samples.values(), metadata=TestMetadata(name="x", area=78.5, E=2e5))
        assert abs((find_life(split_and_measure(samples, 78.5)) or 0) / cycles - 0.99) < 0.005
        ours, peer = in_turn(
            lambda samples=samples: find_life(split_and_measure(samples, 78.5)),
            lambda theirs=theirs: analyze_test(theirs),
        )
        report(
            f"reduce 4 M samples of triangle loops, {points} a cycle, {100 * noise:g} % noise",
            f"{4 / ours:.0f} M samples/s, {peer / ours:.1f}× lcf-strain-life's {4 / peer:.1f} M",
            f"{target}×" if target else "none",
            peer / ours >= (target or 0),
        )


def checks(folder: Path) -> None:
    """`reduce` of a record and of a laboratory's file, with its checks and with none."""
    import tracemalloc
    from unittest.mock import patch

    from beachmark.daq import ImportOptions
    from beachmark.results import FitOptions, ReduceOptions, reduce_file
    from beachmark.results.imports import import_record

    samples, table = loops(4500), folder / "loops.csv"
    header = "Time (s),Strain (mm/mm),Force (N)"
    np.savetxt(table, np.column_stack(list(samples.values())), "%.7g", ",", header=header, comments="")
    options = ReduceOptions(lab=ImportOptions(area=78.5, modulus=2e5))
    import_record([table], folder / "loops.h5", FitOptions(options))
    for name, path in (("a record", folder / "loops.h5"), ("a CSV file", table)):

        def checked(path: Path = path) -> object:
            return reduce_file(path, options)

        def unchecked() -> object:
            with patch("beachmark.results.reduction.audited", lambda result, *_: result):
                return checked()

        peaks = []
        for job in (checked, unchecked):
            tracemalloc.start()
            job()
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        ratio = np.divide(*in_turn(checked, unchecked, repeats=15))
        measured = f"{ratio:.2f}× the time, {peaks[0] / peaks[1]:.2f}× the memory"
        report(
            f"reduce {name} of 4,500 cycles, with the checks against without", measured, "1.1×", ratio <= 1.1
        )


def counting(_: Path) -> None:
    from beachmark.analysis.cycles.rainflow import rainflow
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    values = np.random.default_rng(0).normal(size=5_000_000)
    ours, peer = in_turn(
        lambda: rainflow(values), lambda: FourPointDetector(LoopValueRecorder()).process(values)
    )
    report(
        "rainflow count of 5 M random points",
        f"{5 / ours:.0f} M points/s, {peer / ours:.1f}× pyLife's {5 / peer:.0f} M",
        "1×",
        ours <= peer,
    )


def rates(_: Path) -> None:
    cycles = np.cumsum(np.random.default_rng(0).uniform(50, 150, 100_000))
    lengths = 10 + 1e-6 * cycles + 1e-13 * cycles**2

    def looped() -> list[float]:
        return [
            np.polyfit(cycles[i : i + 7] - cycles[i + 3], lengths[i : i + 7], 2)[1] for i in range(99_994)
        ]

    ours, loop = in_turn(lambda: seven_point(cycles, lengths), looped, repeats=1)
    report(
        "seven-point rates of 100,000 points", f"{loop / ours:.0f}× a polyfit loop", "30×", loop / ours >= 30
    )


def csv_import(folder: Path) -> None:
    import pyarrow
    import pyarrow.csv

    path, samples = folder / "large.csv", loops(5000, cracks=False)
    with path.open("wb") as file:
        file.write(b"Time (s),Strain (%),Force (kN),Position (mm)\n")
        while file.tell() < 500e6:
            columns = [
                samples["time"],
                100 * samples["strain"],
                samples["load"] / 1000,
                40 * samples["strain"],
            ]
            table = pyarrow.table({str(n): column.round(7) for n, column in enumerate(columns)})
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))
            samples["time"] = samples["time"] + 5000
    runs = [
        (
            process(BEACHMARK, "import", path, "--area", "78.5 mm^2", "-o", folder / f"large-{n}.h5"),
            process(sys.executable, "-c", f"import pyarrow.csv; pyarrow.csv.read_csv({str(path)!r})"),
        )
        for n in range(3)
    ]
    (ours, memory), (bare, _) = np.median(runs, axis=0)
    path.unlink()
    measured = f"{ours / bare:.1f}× bare Arrow ({ours:.1f} s), {memory:.0f} MB"
    report("import a 500 MB CSV", measured, "2×, 500 MB", ours <= 2 * bare and memory < 500)


def scaling(folder: Path) -> None:
    test = subprocess.run([BEACHMARK, "new", "sn"], capture_output=True, check=True).stdout.decode()
    figures = []
    for cycles in (10**6, 10**7):
        path = folder / f"{cycles}.toml"
        path.write_text(test.replace('"300 MPa"', '"100 MPa"').replace("10_000_000", str(cycles)))
        figures.append(process(BEACHMARK, "run", path, "-o", path.with_suffix(".h5")))
    time, memory = np.divide(*figures[::-1])
    measured = (
        f"{time:.1f}× the time, {memory:.2f}× the memory ({figures[1][0]:.0f} s, {figures[1][1]:.0f} MB)"
    )
    report("10⁷ simulated cycles against 10⁶", measured, "12×, 1.2×", time <= 12 and memory <= 1.2)


def start_up(_: Path) -> None:
    ours, numpy = in_turn(
        lambda: subprocess.run([BEACHMARK, "--help"], capture_output=True, check=True),
        lambda: subprocess.run([sys.executable, "-c", "import numpy"], check=True),
        repeats=9,
    )
    report("`beachmark --help`", f"{ours / numpy:.2f}× `import numpy`", "2×", ours <= 2 * numpy)
