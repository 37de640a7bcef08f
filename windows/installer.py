"""Build dist/Beachmark-VERSION-setup.exe."""

import io
import zipfile
from importlib.resources import files
from pathlib import Path

from .runtime import build_runtime
from .tools import BUILD, PROJECT, ROOT, need_debian, run

_SEARCH_PATH = (".", "DLLs", "Lib", "Lib\\site-packages", "import site")
"""With this file beside it, Python heeds no variable and no library of another Python on the PC."""


def _command() -> bytes:
    """beachmark.exe, made as pip makes a command: a launcher, the Python to start, and a zipped script."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr(
            "__main__.py", 'from beachmark.app.cli import main\n\nif __name__ == "__main__":\n    main()\n'
        )
    launcher = (files("distlib") / "t64.exe").read_bytes()
    return launcher + b"#!<launcher_dir>\\..\\runtime\\python.exe\r\n" + script.getvalue()


def build_installer(runtime: Path, for_tests: bool = False) -> Path:
    """The one `for_tests` differs only in that it is not compressed, which is most of the work."""
    need_debian("nsis")
    extra = BUILD / "extra"
    target = (BUILD if for_tests else ROOT / "dist") / f"Beachmark-{PROJECT['version']}-setup.exe"
    for folder in (extra, target.parent):
        folder.mkdir(exist_ok=True)
    (extra / "beachmark.exe").write_bytes(_command())
    (extra / "python311._pth").write_text("\n".join(_SEARCH_PATH) + "\n")
    names = {
        "VERSION": PROJECT["version"],
        "RUNTIME": runtime,
        "EXTRA": extra,
        "SOURCE": ROOT,
        "TARGET": target,
        "COMPRESS": "off" if for_tests else "auto",
    }
    print("Packing the installer.", flush=True)
    run(
        "makensis",
        "-V2",
        *(f"-D{name}={value}" for name, value in names.items()),
        Path(__file__).with_name("setup.nsi"),
    )
    return target


if __name__ == "__main__":
    built = build_installer(build_runtime())
    print(f"Wrote {built.relative_to(ROOT)} ({built.stat().st_size >> 20} MB)")
