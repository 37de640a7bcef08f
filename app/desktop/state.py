"""What one start leaves for the next, in the account's own folder. This loads nothing heavy."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from ..home import home


@dataclass(frozen=True)
class State:
    folder: str = ""
    link: str = ""
    """Of the workbench, while it is open."""

    def text(self) -> str:
        return json.dumps(asdict(self))


def state_file() -> Path:
    return home() / "desktop.json"


def read_state() -> State:
    from ...config.patience import read_whole

    try:
        return State(**json.loads(read_whole(state_file())))
    except (OSError, ValueError, TypeError):
        return State()
