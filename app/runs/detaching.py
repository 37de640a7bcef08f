"""Starting a process that outlives the one that starts it."""

import subprocess
import sys
from typing import Any


def detached() -> dict[str, Any]:
    """Keyword arguments for `Popen`, so that neither Ctrl-C nor the closing of a terminal reaches the child."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}
