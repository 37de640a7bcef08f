"""Names that Windows forbids, and what went wrong with a file, in words."""

import os
import re
import sys
from pathlib import PurePath, PureWindowsPath

from ..analysis.base import InputError

FORBIDDEN = re.compile(r'[\x00-\x1f<>:"|?*]')
DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
"""Such a name is a device, whatever its ending."""
LONGEST_PATH = 248
"""Characters. Unless its administrator allows more, Windows makes no folder beyond this and no file beyond 259."""
SHARING_VIOLATIONS = (32, 33)
"""Windows's codes for a file, or a part of one, that another program has locked."""

EXCEL_LOCK = "~$"
"""Begins the name of the file that Excel keeps beside a workbook that is open."""


def windows_problem(path: PurePath) -> str | None:
    """Why Windows would refuse this path, or would quietly use another."""
    whole = PureWindowsPath(path)
    for name in whole.parts[bool(whole.anchor) :]:
        if found := FORBIDDEN.search(name):
            return f"Windows allows no {found[0]!r} in a name"
        if DEVICE.match(name):
            return f'Windows keeps the name "{name.partition(".")[0]}" for a device'
        if name.endswith((".", " ")) and name not in (".", ".."):
            return "Windows drops a dot or a space at the end of a name"
    if whole.drive.endswith(":") and not whole.root:
        return f'Windows takes "{whole.drive}" for a drive'
    return None


def check_name(path: PurePath) -> None:
    """Of a file or a folder that is about to be made."""
    if sys.platform == "win32" and (problem := windows_problem(path)):
        raise InputError(f"{path}: {problem}. Choose another name.")


def file_trouble(error: OSError, path: object = None) -> str:
    """The place, the cause and the remedy."""
    name = str(path or error.filename)
    if sys.platform == "win32" and not isinstance(error, PermissionError):
        if problem := windows_problem(PurePath(name)):
            return f"{name}: {problem}. Choose another name."
        if len(os.path.abspath(error.filename or name)) >= LONGEST_PATH:
            return f"{name}: the whole path may be too long for Windows. Use a shorter name or a folder nearer the top."
    if isinstance(error, PermissionError) or getattr(error, "winerror", None) in SHARING_VIOLATIONS:
        return f"{name}: {error.strerror}. Close it in any other program, such as Excel, and check its permissions."
    if isinstance(error, FileNotFoundError):
        return (
            f"{name}: no such file. Check the name and the folder, and that any network drive is connected."
        )
    return f"{name}: {error.strerror or error}. Check the path and the disk."
