"""The points that one run of a fit leaves out, beside those that the specimens' entries do."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...analysis.base import InputError, Notice
from .model import LeftOut, Point

MOST_NAMED = 5


def _meant(name: str, points: Sequence[Point]) -> set[str]:
    """The ids of the specimens that a name stands for. Only a file's name may stand for several."""
    as_path = Path(name).as_posix()
    if whole_file := {point.id for point in points if point.file and Path(point.file).as_posix() == as_path}:
        return whole_file
    named = {point.id: point for point in points if name in point.names or as_path in point.names}
    if len(named) > 1:
        listed = ", ".join(f"{id} ({point.whereabouts})" for id, point in list(named.items())[:MOST_NAMED])
        raise InputError(
            f'{len(named)} specimens are called "{name}". Say by its id which to leave out (--leave-out): {listed}.'
        )
    return set(named)


def without_left_out(
    points: list[Any], leave_out: Sequence[tuple[str, str]], notices: list[Notice]
) -> tuple[list[Any], list[LeftOut]]:
    """The points that stay, and the specimens that a person has left out. `leave_out` is for this fit alone."""
    for name, reason in leave_out:
        if not (meant := _meant(name, points)):
            notices.append(Notice("not-left-out", f'"{name}" was to be left out, but is not in this series.'))
        points = [
            replace(point, set_aside=reason.rstrip(". ")) if point.id in meant else point for point in points
        ]
    gone = {point.id: point for point in points if point.set_aside}
    staying = [point for point in points if not point.set_aside]
    if gone and not staying:
        raise InputError("Every specimen has been left out, so there is nothing to fit.")
    return staying, [LeftOut(point.specimen, point.set_aside) for point in gone.values()]
