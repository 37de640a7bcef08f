"""Closing the console, logging off and shutting down on Windows. Each ends a process once it has answered.

So the answer waits until the test has stopped and unloaded. A closed console is told to a handler. The end of
a session is told only to windows, in any process that has loaded user32, so a hidden window listens for that.
Windows first asks whether the session may end. That question ends nothing, and must be answered at once.
"""

import contextlib
import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from ctypes import wintypes
from typing import Any

assert sys.platform == "win32"

_CONSOLE_EVENTS = {2: "its console was closed", 5: "the user logged off", 6: "Windows shut down"}
_SESSION_ENDS = "Stopped because Windows is logging off or shutting down."
WM_DESTROY, WM_CLOSE, WM_QUERYENDSESSION, WM_ENDSESSION = 0x2, 0x10, 0x11, 0x16
FIRST_TO_BE_TOLD = 0x3FF
"""The highest level that a program may ask for, so that its helpers are still alive while it unloads."""
LONGEST_WAIT = 60.0
"""Seconds. Windows allows a closed console five, and asks the user about a program that holds up a shutdown."""
LAST_WORDS_SECONDS = 0.5
"""For the test to leave its last picture for the workbench."""
TITLE = "Beachmark"
REASON = "Beachmark stops a running test and unloads its specimen first."

_kernel, _user = ctypes.WinDLL("kernel32"), ctypes.WinDLL("user32")
_Handler = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)
_MESSAGE = (wintypes.HWND, wintypes.UINT, wintypes.WPARAM, wintypes.LPARAM)
_Procedure = ctypes.WINFUNCTYPE(wintypes.LPARAM, *_MESSAGE)
_user.DefWindowProcW.argtypes, _user.DefWindowProcW.restype = _MESSAGE, wintypes.LPARAM
_user.PostMessageW.argtypes = _MESSAGE
_user.CreateWindowExW.restype = wintypes.HWND
_user.SetWindowLongPtrW.argtypes = (wintypes.HWND, ctypes.c_int, _Procedure)
_user.ShutdownBlockReasonCreate.argtypes = (wintypes.HWND, wintypes.LPCWSTR)
_GWLP_WNDPROC = -4
_KEPT: list[Any] = []
"""Windows may be inside a callback at any time, so none is ever freed."""


def _listen(
    stop: Callable[[str], None], wait: Callable[[], None], windows: list[int], ready: threading.Event
) -> None:
    def procedure(window: int, message: int, first: int, second: int) -> int:
        # The question comes first, and is the only warning if the user then forces the shutdown.
        if message == WM_QUERYENDSESSION:
            stop(_SESSION_ENDS)
            return 1
        if message == WM_ENDSESSION and first:  # otherwise the ending was called off
            stop(_SESSION_ENDS)  # a forced shutdown may not have asked
            wait()
            return 0
        if message == WM_DESTROY:
            _user.PostQuitMessage(0)
        return _user.DefWindowProcW(window, message, first, second)

    try:
        if window := _user.CreateWindowExW(0, "STATIC", TITLE, 0, 0, 0, 0, 0, None, None, None, None):
            _KEPT.append(callback := _Procedure(procedure))
            _user.SetWindowLongPtrW(window, _GWLP_WNDPROC, callback)
            _user.ShutdownBlockReasonCreate(window, REASON)
            windows.append(window)
    finally:
        ready.set()
    message = wintypes.MSG()
    while windows and _user.GetMessageW(ctypes.byref(message), None, 0, 0) > 0:
        _user.DispatchMessageW(ctypes.byref(message))


@contextlib.contextmanager
def stop_on_closing(stop: Callable[[str], None]) -> Iterator[None]:
    finished, ready, windows = threading.Event(), threading.Event(), list[int]()

    def wait() -> None:
        finished.wait(LONGEST_WAIT)
        time.sleep(LAST_WORDS_SECONDS)

    def on_console_event(event: int) -> bool:
        if event in _CONSOLE_EVENTS:
            stop(f"Stopped because {_CONSOLE_EVENTS[event]}.")
            wait()
        return event in _CONSOLE_EVENTS  # Ctrl-C and Ctrl-Break go on to Python's own handler

    _KEPT.append(handler := _Handler(on_console_event))
    _kernel.SetProcessShutdownParameters(FIRST_TO_BE_TOLD, 0)
    _kernel.SetConsoleCtrlHandler(handler, True)
    threading.Thread(target=_listen, args=(stop, wait, windows, ready), name="session", daemon=True).start()
    ready.wait()
    try:
        yield
    finally:
        finished.set()  # first, because Windows does not let a handler be removed while it runs
        _kernel.SetConsoleCtrlHandler(handler, False)
        for window in windows:
            _user.PostMessageW(window, WM_CLOSE, 0, 0)
