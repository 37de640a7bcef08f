"""Run the README's tests on the Windows wheels, and then the tests that only Windows has."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .runtime import build_runtime, build_test_tools
from .tools import BUILD, ROOT, need_debian, run
from .wine import Wine, unseen_screen, windows_path


def _stand_in() -> Path:
    """For Instron's 32-bit library."""
    library, source = BUILD / "Arby.dll", ROOT / "tests/sim/arby_stand_in.c"
    run("i686-w64-mingw32-gcc", "-shared", "-static", "-Wl,--kill-at", "-o", library, source, "-lws2_32")
    return library


def _pytest_under(wine: Wine, python: Path, arguments: list[str]) -> int:
    variables = {
        "PYTHONPATH": windows_path(build_test_tools()),
        "PYTHONPYCACHEPREFIX": windows_path(BUILD / "bytecode"),
        "PYTHONIOENCODING": "utf-8",
        "BEACHMARK_SHARE": r"\\server\share",
        "BEACHMARK_ARBY": windows_path(_stand_in()),
    }
    cache = windows_path(wine.prefix.parent / "cache")
    with wine.start(
        python, "-P", "-m", "pytest", "-o", f"cache_dir={cache}", *arguments, **variables
    ) as tests:
        shutil.copyfileobj(tests.stdout or sys.stdin, sys.stdout, 1)
    return tests.returncode


def main(arguments: list[str]) -> int:
    """With `arguments`, only the tests that they name run, inside Wine."""
    sys.stdout.reconfigure(line_buffering=True)  # pyright: ignore[reportAttributeAccessIssue]
    need_debian("chromium", "mosquitto", "mosquitto-clients", "x11-utils")
    with unseen_screen(), tempfile.TemporaryDirectory() as folder:
        python = build_runtime() / "python.exe"
        with Wine(Path(folder, "prefix")).running() as wine:
            if arguments:
                return _pytest_under(wine, python, arguments)
            failed = _pytest_under(
                wine, python, ["-m", "windows or not (slow or wine)", "-n", "2", "--maxschedchunk", "1"]
            )
        return failed | subprocess.run([sys.executable, "-m", "pytest", "-m", "wine"], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
