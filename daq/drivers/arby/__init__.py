"""The Instron 8800MT, which takes its forerunners' commands through Instron's own 32-bit library."""

import contextlib
import warnings
from collections import deque
from pathlib import Path
from typing import Any

from ....analysis.base import InputError
from ....config.instruments import ControllerSettings
from ...machine import Fault
from ..host import PC, Host
from ..instron import MARKER, Instron
from ..link import Link, WireLog
from ..ports import Port

START_SECONDS = 30.0
"""For the 32-bit helper process, which unpacks itself at each start."""


def _shut_down(helper: Any) -> None:
    with warnings.catch_warnings(), contextlib.suppress(Exception):
        warnings.simplefilter("ignore")
        for pipe in helper.shutdown_server32(kill_timeout=0.3):
            pipe.close()


class ArbyPort:
    """The library runs in a helper process. If it hangs, that is killed, and the next call gets a new one."""

    def __init__(self, settings: ControllerSettings) -> None:
        self._settings, self._replies = settings, deque[bytes]()
        self._helper: Any = self._start()

    def _start(self) -> Any:
        try:
            from msl.loadlib import Client64
        except ImportError:
            raise InputError('An 8800MT needs the extra "arby": pip install ".[arby]".') from None
        library = self._settings.library
        try:
            helper = Client64(
                Path(__file__).with_name("arby_helper.py"),
                rpc_timeout=self._settings.patience,
                timeout=START_SECONDS,
                library=library,
            )
            if trouble := helper.request32("trouble"):
                _shut_down(helper)
                raise OSError(trouble)
        except OSError as error:
            reason = str(error).strip().splitlines()[0]
            raise OSError(
                f"{library} could not be loaded ({reason}). It comes with Instron's Console. Give its folder "
                "in library under [controller]"
            ) from None
        return helper

    def write(self, data: bytes) -> None:
        self._helper = self._helper or self._start()
        try:
            taken, reply = self._helper.request32("exchange", int(self._settings.resource), data)
        except Exception:  # it hangs, or has crashed
            self.close()
            if data.startswith(b"Q"):
                return  # the reply is missed, and the link asks again
            raise TimeoutError from None
        if not taken:
            raise OSError("Instron's library refused the message. Is Console running")
        if data.startswith(b"Q"):
            self._replies.append(reply)

    def read_line(self) -> bytes:
        if not self._replies:
            raise TimeoutError
        return self._replies.popleft()

    def read_exactly(self, count: int) -> bytes:
        raise OSError("an 8800MT sends no blocks of data")

    def close(self) -> None:
        helper, self._helper = self._helper, None
        if helper:
            _shut_down(helper)


class Instron8800MT(Instron):
    name = "Instron 8800MT"

    def __init__(
        self,
        settings: ControllerSettings,
        log: WireLog | None = None,
        link: Link | None = None,
        host: Host = PC,
    ) -> None:
        def opened(_: object) -> Port:
            """Any address but a device number is the emulator's."""
            return ArbyPort(settings) if self._through_library else host.open_port(settings)

        self._through_library = settings.resource.isdecimal()
        super().__init__(settings, log, link or Link(settings, "link", log, MARKER, opened, host), host)

    async def stand_by(self) -> None:
        """The library's process takes seconds to start, and sends nothing until it is asked to."""
        if self._through_library:
            with contextlib.suppress(Fault):  # the run itself names what is wrong
                await self._link.open_port()

    def _bracketed(self, command: str) -> tuple[str, ...]:
        """Taking control by command now and then trips this model's hydraulics. Its own button does that."""
        return (command,)

    async def _start_ramp(self, channel: int) -> None:
        """On this model, C1,1 takes an absolute target for a relative one."""
        await self._link.write(f"C500,{channel};C38,1", "C916,0", "C914,4", "C916,2", "C372")

    async def _stop_ramp(self) -> None:
        """C1,0 is no stop on this model. ISIS ends a ramp by starting one on channel 0."""
        await self._start_ramp(0)
