"""A large folder in the workbench, timed in Chromium from opening the link to the last row."""

import contextlib
import re
import shutil
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

from harness import BEACHMARK, distinct_records, report
from playwright.sync_api import sync_playwright

RECORDS = 500


def _seconds_to_list(browser: Any, folder: Path) -> tuple[float, float]:
    """From the moment that the workbench has started, and then in a second browser. Neither has cached anything."""
    command = [BEACHMARK, "open", folder, "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as child,
        contextlib.ExitStack() as stack,
    ):
        stack.callback(child.terminate)
        link = next(match[0] for line in child.stderr or () if (match := re.search(r"http://\S+", line)))
        taken = []
        for _ in range(2):
            with browser.new_page() as page:
                start = time.perf_counter()
                page.goto(link)
                page.locator(".records tbody tr").nth(RECORDS - 1).wait_for(timeout=600_000)
                taken.append(time.perf_counter() - start)
        return taken[0], taken[1]


def large_folder(folder: Path) -> None:
    work = f"the workbench's list of {RECORDS} strain-life records"
    if not (chromium := shutil.which("chromium") or shutil.which("chrome")):
        return report(work, "not run: Chromium is not installed", "1 s", False)
    (lab := folder / "lab").mkdir()
    (lab / "lcf.toml").write_bytes(subprocess.run([BEACHMARK, "new", "lcf"], capture_output=True).stdout)
    subprocess.run(
        [BEACHMARK, "run", lab / "lcf.toml", "-o", folder / "one.h5"], capture_output=True, check=True
    )
    distinct_records(folder / "one.h5", lab, RECORDS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking"]
        )
        first, _ = _seconds_to_list(browser, lab)
        started, seen = map(
            statistics.median, zip(*(_seconds_to_list(browser, lab) for _ in range(5)), strict=True)
        )
    measured = (
        f"{seen:.1f} s once seen, {first / seen:.0f}× as fast as the first time; {started:.1f} s as it starts"
    )
    report(work, measured, "1 s", seen < 1)
    _commands(lab)


def _seconds_of(*words: object) -> float:
    start = time.perf_counter()
    subprocess.run([BEACHMARK, *map(str, words)], capture_output=True, check=True)
    return time.perf_counter() - start


def _commands(lab: Path) -> None:
    """As whole processes, on the folder that the workbench has read."""
    shutil.rmtree(lab / ".beachmark")
    first = _seconds_of("specimens", lab)
    seen = statistics.median(_seconds_of("specimens", lab) for _ in range(5))
    report(
        "`specimens` of the same",
        f"{seen:.2f} s once seen, {first / seen:.0f}× as fast as the first time",
        "1 s",
        seen < 1,
    )
    edited = []
    for number in range(5):
        _seconds_of("tag", lab / "7.h5", "--set", f"heat={number}")
        edited.append(_seconds_of("specimens", lab))
    after = statistics.median(edited)
    report(
        "the same after one record is tagged",
        f"{after:.2f} s, {first / after:.0f}× as fast as the first time",
        "",
        True,
    )
