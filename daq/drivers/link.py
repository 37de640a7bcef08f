"""One instrument's line: one exchange at a time, off the event loop."""

import asyncio
import contextlib
import re
from collections.abc import Callable
from typing import TypeVar

from ...config.instruments import Instrument
from ..machine import Fault
from .host import PC, Host
from .ports import Port

WireLog = Callable[[str], None]
IDENTITY = ("*IDN?", r"[A-Za-z][^,]*,[^,]*,[^,]*,.*")
"""IEEE 488.2's identity query, and what its reply looks like."""
Reply = TypeVar("Reply")


class Link:
    """A single thread does all the I/O, so an exchange that has begun ends even if its caller is cancelled.

    After a time-out the missing reply may still come. The link then asks `marker`, a question whose
    reply looks like no other, and discards everything before that reply.
    """

    def __init__(
        self,
        settings: Instrument,
        cause: str,
        log: WireLog | None = None,
        marker: tuple[str, str] = IDENTITY,
        opener: Callable[[Instrument], Port] | None = None,
        host: Host = PC,
    ) -> None:
        """`cause` is the cause of the faults that this link raises."""
        self._settings, self._cause, self._log, self._ending = settings, cause, log, settings.line.ending
        self._marker, self._opener, self._host = marker, opener or host.open_port, host
        self._thread = host.worker(f"link-{settings.kind}")
        self._port: Port | None = None
        self._in_step = True
        self._ever_lost = self._reached = False
        self._paced_at, self._unconfirmed = 0.0, False

    async def _run(self, job: Callable[[Port], Reply]) -> Reply:
        def with_port() -> Reply:
            self._port = self._port or self._opener(self._settings)
            return job(self._port)

        name = f"The {self._settings.kind} at {self._settings.resource}"
        try:
            reply = await self._thread.run(with_port)
        except TimeoutError:
            raise Fault(
                self._cause,
                f"{name} does not answer. Check that it is switched on, that the address and serial settings are "
                "its own, and that no other program is talking to it.",
            ) from None
        except OSError as error:
            if self._reached:
                raise Fault(self._cause, f"Check the cable and the power. {name} is lost: {error}.") from None
            remedy = (
                "" if "VISA" in str(error) else " Check the address in the rig file, the cable and the power."
            )
            raise Fault(self._cause, f"{name} cannot be reached: {error}.{remedy}") from None
        self._reached |= reply is not None
        return reply

    async def open_port(self) -> None:
        """Ahead of the first exchange, which would do it otherwise."""
        await self._run(lambda _: None)

    def lose_step(self) -> None:
        self._in_step = False

    def _note(self, arrow: str, text: str) -> None:
        if self._log:
            self._log(f"{self._settings.kind} {arrow} {text}")

    def _send(self, port: Port, line: str) -> None:
        if not (line.isascii() and line.isprintable()):
            raise ValueError(f"not one line of ASCII: {line!r}")
        self._note(">", line)
        port.write((line + self._ending).encode())

    def _receive(self, port: Port) -> str:
        line = port.read_line().decode("ascii", "replace").strip()
        self._note("<", line)
        return line

    async def write(self, *lines: str, pace: float = 0.0) -> None:
        """Send lines together, once, at least `pace` seconds after the last paced lines."""
        pace = pace and pace + self._host.tick
        while pace and (wait := self._paced_at + pace - self._host.now()) > 0:
            await asyncio.sleep(wait)

        def job(port: Port) -> None:
            # Another writer, or one that was cancelled, may have gone first. If no reply has yet shown
            # that its lines were taken in, leave twice the room.
            if pace:
                self._host.sleep(max(0.0, self._paced_at + pace * (1 + self._unconfirmed) - self._host.now()))
            for line in lines:
                self._send(port, line)
            if pace:
                self._paced_at, self._unconfirmed = self._host.now(), True

        await self._run(job)

    def _ask(self, port: Port, question: str, like_marker: bool) -> str:
        marker, shape = self._marker
        if not self._in_step:
            self._send(port, marker)
            while not re.fullmatch(shape, self._receive(port)):
                pass
        self._in_step = False
        self._send(port, question)
        reply = self._receive(port)
        while self._ever_lost and not like_marker and re.fullmatch(shape, reply):
            reply = self._receive(port)  # the late reply to an earlier marker
        self._in_step = True
        if self._unconfirmed:  # a busy instrument may only now have taken the paced lines in
            self._paced_at, self._unconfirmed = self._host.now(), False
        return reply

    async def query(self, question: str, *, like_marker: bool = False) -> str:
        """Ask, and ask again after one time-out. A reply that looks like the marker's is never asked twice."""

        def job(port: Port) -> str:
            try:
                return self._ask(port, question, like_marker)
            except TimeoutError:
                self._note("!", "timed out")
                self._ever_lost = True
                if like_marker:
                    raise
                return self._ask(port, question, like_marker)

        if like_marker and self._ever_lost:
            raise Fault(
                self._cause, f"The {self._settings.kind} answers erratically. Check its cable, and try again."
            )
        return await self._run(job)

    async def number(self, question: str) -> float:
        reply = await self.query(question)
        try:
            if (value := float(reply)) == value:
                return value
        except ValueError:
            pass
        raise Fault(
            self._cause, f'The {self._settings.kind} answered "{reply[:40]}" to {question}. Is it one?'
        )

    async def query_block(self, question: str) -> bytes:
        """An IEEE 488.2 definite-length block. Asking consumes the data, so this is never repeated."""

        def job(port: Port) -> bytes:
            self._send(port, question)
            head = port.read_exactly(2)
            size = port.read_exactly(int(head[1:])) if re.fullmatch(rb"#[1-9]", head) else b""
            if not size.isdigit() or int(size) > 1 << 26:
                raise OSError("its data block is malformed")
            data = port.read_exactly(int(size) + 1)[:-1]
            self._note("<", f"{len(data)} bytes")
            return data

        return await self._run(job)

    async def close(self) -> None:
        if self._port:
            with contextlib.suppress(Fault):
                await self._run(lambda port: port.close())
            self._port = None
        self._thread.close()
