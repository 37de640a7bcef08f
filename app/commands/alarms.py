"""The command that clears a rig's alarm."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option


def clear(
    rig: Annotated[Path, Argument(metavar="RIG.toml", help="The rig file.")],
    by: Annotated[str, Option(metavar="NAME", help="Who has seen the frame at rest.")],
) -> None:
    """Clear a rig's alarm, once you have been to the rig and seen its frame at rest."""
    from ...config.rig import load_rig
    from ..runs import alarms
    from ..terminal.output import say

    described = load_rig(rig)
    alarms.wait_for_watcher(described)
    standing = alarms.alarms_of(described, rig)
    for alarm in standing:
        alarms.clear(alarm, by)
    say(f'The alarm of "{described.name}" is cleared.' if standing else f'"{described.name}" has no alarm.')
