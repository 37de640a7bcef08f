"""Runs in msl-loadlib's 32-bit Python, which has nothing of Beachmark but this file."""

import ctypes
import os
import signal
import sys

from msl.loadlib import Server32

REPLY_BYTES = 256
KERNEL32 = os.path.expandvars(r"%SystemRoot%\System32\kernel32.dll")
CALLING, SYSTEM_LIBRARY = ("windll", KERNEL32) if sys.platform == "win32" else ("cdll", "c")


class Arby(Server32):
    def __init__(self, host: str, port: int, library: str) -> None:
        # Ctrl-C reaches every process of a terminal, and this one has yet to carry the stop to the frame.
        for name in ("SIGINT", "SIGBREAK", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), signal.SIG_IGN)
        self.trouble = ""
        """Why the library could not be loaded."""
        try:
            super().__init__(library, CALLING, host, port)
        except OSError as error:
            # A helper that exits is waited for until the time is up. It needs some library to answer at all.
            self.trouble = str(error)
            super().__init__(SYSTEM_LIBRARY, CALLING, host, port)

    def exchange(self, device: int, message: bytes) -> tuple[bool, bytes]:
        """Whether the library took the message, and the reply if it was a query."""
        if not message.startswith(b"Q"):
            return bool(self.lib.Arby_SendString(device, message)), b""
        reply = ctypes.create_string_buffer(REPLY_BYTES)
        return bool(self.lib.Arby_QueryString(device, message, reply, REPLY_BYTES)), reply.value
