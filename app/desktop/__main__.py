"""What the Start menu runs. Its window appears before anything slow is loaded."""

import ctypes
import sys
import threading
import traceback
from typing import TYPE_CHECKING

from ..home import home

if TYPE_CHECKING:
    from .window import Window

LARGEST_LOG = 1 << 20
ERROR_ICON = 0x10


def _keep_a_log() -> None:
    """Without a console there is nowhere else to print."""
    home().mkdir(parents=True, exist_ok=True)
    path = home() / "desktop.log"
    full = path.exists() and path.stat().st_size > LARGEST_LOG
    sys.stdout = sys.stderr = path.open("w" if full else "a", encoding="utf-8", buffering=1)


def _work(window: "Window") -> None:
    try:
        if sys.stderr is None:
            _keep_a_log()
        from .session import Session

        Session(window).run()
    except Exception as error:  # whatever it is, it must not vanish unseen
        if sys.stderr:
            traceback.print_exc()
        window.complain(f"{error}\n\nThe details are in {home() / 'desktop.log'}.")
    finally:
        window.close()


def main() -> None:
    if sys.argv[1:] == ["--make-way"]:
        from .session import make_way

        sys.exit(make_way())
    try:
        from .window import Window

        window = Window()
    except Exception as error:
        if sys.platform == "win32":  # its own dialog needs nothing of ours
            ctypes.windll.user32.MessageBoxW(None, str(error), "Beachmark could not start", ERROR_ICON)
        raise
    threading.Thread(target=_work, args=(window,), name="desktop", daemon=True).start()
    window.run()


if __name__ == "__main__":
    main()
