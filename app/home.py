"""The account's own folder, which holds the registry of runs and the alarms. This loads nothing heavy."""

import os
from pathlib import Path

HOME_VARIABLE = "BEACHMARK_HOME"


def home() -> Path:
    """Beachmark's folder in this account."""
    return Path(os.environ.get(HOME_VARIABLE) or Path.home() / ".beachmark")
