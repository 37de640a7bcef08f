"""A dead-man line: a contact in the controller's interlock that opens unless the guard keeps feeding it."""

import asyncio
import contextlib
import math
import re
from collections.abc import Iterator
from typing import Any, Protocol

from ...analysis.base import InputError
from ...config.instruments import DeadManSettings, Instrument
from ..machine import Fault
from .analog import COMPACT_DAQ
from .host import PC, Host
from .link import WireLog
from .ni import NiDevice

CAUSE = "dead-man"
FEED_SECONDS = 0.25
"""The least time between two feeds. It leaves a relay longer between pulses than the pulse itself lasts."""
PULSE_SECONDS = 0.1
"""Meant to be ample for a timer relay's trigger input, and for its contact to close."""
TOO_CLOSE = 0.25
"""Seconds before the time-out from which no feed is risked, since a relay that is a little fast has opened by then."""
STALE_SECONDS = 0.5
"""A feed that has waited longer for its thread no longer shows that the guard is looking."""
NO_WATCHDOG, TIMEOUT_OUT_OF_RANGE, ALREADY_EXPIRED = -200662, -200668, -200644  # NI's error codes
RAN_OUT = (
    "The dead-man line was not fed in time, so its contact opens. Look at the rig, and reset its controller."
)


class _Contact(Protocol):
    """What holds the contact closed. Every call blocks, and raises `Fault` if the hardware fails."""

    def identify(self) -> str:
        """It leaves the contact and its timer as they are."""
        ...

    def arm(self) -> None:
        """Close the contact and start its timer. One that is closed already does not open meanwhile."""

    def feed(self) -> None: ...

    def freeze(self, high: bool) -> None:
        """Feed it a last time, and stay at that level as a frozen PC would."""

    def let_go(self, stop_frame: bool) -> None:
        """It never closes a contact that has opened."""


class _NiWatchdog:
    """A digital output that is high, and that the device itself takes low when its timer runs out."""

    def __init__(self, settings: DeadManSettings, seconds: float, log: WireLog | None, host: Host) -> None:
        name, _, self._terminal = settings.resource.partition("/")
        device = Instrument(kind="ni-daqmx", resource=name, server=settings.server)
        self._ni, self._line, self._seconds = NiDevice(device, CAUSE, log, host), settings.resource, seconds
        self._model = ""
        self._watchdog: Any = None
        self._output: Any = None

    def identify(self) -> str:
        ni = self._ni
        with ni.errors_as_faults():
            self._model, lines = ni.device.product_type, ni.device.do_lines.channel_names
        if re.match(COMPACT_DAQ, self._model):
            raise InputError(
                f"{ni.name} is a {self._model}, part of a CompactDAQ. Once its watchdog has run out, the chassis has "
                'to be reset, which may jolt its outputs. Use an X Series device, or kind = "serial-pulse".'
            )
        if self._line.lower() not in map(str.lower, lines):
            raise InputError(
                f"{ni.name} is a {self._model}, which has no digital output {self._terminal}. "
                "Correct resource under [dead_man]."
            )
        return f"the watchdog of a {self._model}, on {self._line}"

    @contextlib.contextmanager
    def _errors_explained(self) -> Iterator[None]:
        """NI-DAQmx has no property for a watchdog. A device that lacks one says so when it is asked for the task."""
        ni = self._ni
        with ni.errors_as_faults():
            try:
                yield
            except ni.library.errors.DaqError as error:
                if error.error_code == ALREADY_EXPIRED:
                    raise Fault(CAUSE, RAN_OUT) from None
                if error.error_code == NO_WATCHDOG:
                    raise InputError(
                        f"{ni.name} is a {self._model}, which has no watchdog timer. Use a device that has one, "
                        'such as an X Series, or kind = "serial-pulse" under [dead_man].'
                    ) from None
                if error.error_code == TIMEOUT_OUT_OF_RANGE:
                    raise InputError(
                        f"{ni.name} is a {self._model}, whose watchdog cannot wait for {self._seconds:g} s. "
                        "Lower unwatched under [limits]."
                    ) from None
                raise

    def arm(self) -> None:
        ni, library = self._ni, self._ni.library
        low = library.system.watchdog.DOExpirationState(self._line, library.constants.Level.LOW)
        with self._errors_explained():
            self._watchdog = ni.watchdog(self._seconds)
            self._watchdog.clear_expiration()  # an earlier run may have left the device locked
            self._watchdog.cfg_watchdog_do_expir_states([low])
            self._watchdog.start()
            self._output = ni.task("dead-man")
            self._output.do_channels.add_do_chan(self._line)
            self._write(True)

    def _write(self, high: bool) -> None:
        writer = self._ni.library.stream_writers.DigitalSingleChannelWriter(self._output.out_stream, True)
        writer.write_one_sample_one_line(high)

    def feed(self) -> None:
        with self._errors_explained():
            self._watchdog.reset_timer()

    def freeze(self, high: bool) -> None:
        self.feed()

    def let_go(self, stop_frame: bool) -> None:
        """Closing the watchdog's task disarms it. So it is left to run out if the line cannot be taken low."""
        with self._ni.errors_as_faults():
            if stop_frame and self._output is not None and not self._watchdog.expired:
                self._write(False)
            for task in (self._watchdog, self._output):
                if task is not None:
                    task.close()


class _SerialPulse:
    """Each rising edge of a handshake line starts a timer relay anew. Between pulses the line is low."""

    def __init__(self, settings: DeadManSettings, seconds: float, log: WireLog | None, host: Host) -> None:
        self._settings, self._host = settings, host
        self._port: Any = None

    @contextlib.contextmanager
    def _errors_as_faults(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:  # pyserial raises the second when a port on a network refuses
            raise Fault(
                CAUSE,
                f"Check the cable of {self._settings.resource}, and that no other program has that port open "
                f"({error}).",
            ) from None

    def identify(self) -> str:
        """The port is not opened for this, because opening one can be a pulse."""
        return f"a timer relay on {self._settings.handshake.upper()} of {self._settings.resource}"

    def arm(self) -> None:
        with self._errors_as_faults():
            self._port = self._host.open_handshake(self._settings.resource)
        self.feed()

    def _set(self, high: bool) -> None:
        with self._errors_as_faults():
            setattr(self._port, self._settings.handshake, high)

    def feed(self) -> None:
        self.freeze(high=False)

    def freeze(self, high: bool) -> None:
        self._set(True)
        self._host.sleep(PULSE_SECONDS)
        self._set(high)

    def let_go(self, stop_frame: bool) -> None:
        """Without pulses the relay opens, whatever the state of the frame."""
        if self._port is not None:
            with self._errors_as_faults():
                self._port.close()


_CONTACTS = {"ni-watchdog": _NiWatchdog, "serial-pulse": _SerialPulse}


class DeadMan:
    """Nothing here feeds the line by itself. One thread does the I/O, so that no call holds up the guard."""

    def __init__(
        self, settings: DeadManSettings, seconds: float, log: WireLog | None = None, host: Host = PC
    ) -> None:
        """`seconds` is the time-out."""
        self._contact: _Contact = _CONTACTS[settings.kind](settings, seconds, log, host)
        self._seconds, self._log, self._host = seconds, log, host
        self._thread = host.worker("dead-man")
        self._fed_at = self._asked_at = -math.inf
        self._in_service = False
        """Whether it is to be fed. Once that has ended, it never begins again."""
        self._feeding = self._released = self._fault_taken = False
        self._fault: Fault | None = None

    def _note(self, text: str) -> None:
        if self._log:
            self._log(f"dead-man {text}")

    async def identify(self) -> str:
        """With queries only."""
        return await self._thread.run(self._contact.identify)

    async def open(self) -> str:
        """Close the contact. A controller may go on when that happens, so its wave has to be stopped first."""

        def job() -> str:
            identity = self._contact.identify()
            self._note(f"> arm {identity}, for {self._seconds:g} s")
            self._contact.arm()
            self._fed_at, self._in_service = self._host.now() - PULSE_SECONDS, True
            return identity

        try:
            return await self._thread.run(job)
        except Fault as fault:
            raise Fault(CAUSE, f"The dead-man line cannot be reached. {fault.message}") from None

    def _check_time(self) -> None:
        """A relay that has opened would close at the next pulse, and the frame might start again."""
        if self._in_service and self._host.now() - self._fed_at > self._seconds - TOO_CLOSE:
            self._in_service, self._fault = False, self._fault or Fault(CAUSE, RAN_OUT)
            self._note("! ran out")

    def feed(self) -> None:
        now = self._host.now()
        if self._in_service and not self._feeding and now - self._asked_at >= FEED_SECONDS:
            self._feeding, self._asked_at = True, now
            self._thread.start(self._feed)

    def _feed(self) -> None:
        """After a failure it is tried again until the time is up, which may let the frame be unloaded."""
        try:
            self._check_time()
            now = self._host.now()
            if self._in_service and now - self._asked_at < STALE_SECONDS:
                self._contact.feed()
                self._fed_at = now
        except Exception as error:
            reason = error.message if isinstance(error, Fault) else f"Beachmark failed: {error!r}."
            message = RAN_OUT if reason == RAN_OUT else f"The dead-man line cannot be fed. {reason}"
            self._fault = self._fault or Fault(CAUSE, message)
            self._note(f"! {reason}")
        finally:
            self._feeding = False

    def take_fault(self) -> Fault | None:
        """It is given once, so that it does not hinder the stop that it causes."""
        self._check_time()
        if self._fault_taken or not self._fault:
            return None
        self._fault_taken = True
        return self._fault

    async def withhold(self, high: bool) -> None:
        """For commissioning: one last feed, and no fault afterwards, so that only the line can stop the frame."""
        if fault := self.take_fault():
            raise fault
        self._in_service = False
        self._note("> withhold the feed")
        await self._thread.run(lambda: self._contact.freeze(high))

    def stand_down(self) -> None:
        """The frame is at rest for good. It is let go at once, since closing a record can outlast the time-out."""
        self._release(stop_frame=False)

    def _release(self, stop_frame: bool) -> None:
        def job() -> None:
            with contextlib.suppress(Fault):  # the timer then runs out, which is the safe way to fail
                self._contact.let_go(stop_frame)

        if not self._released:
            if self._fed_at > -math.inf:
                self._note("> let the contact open" if stop_frame else "> stand down")
            self._released, self._in_service = True, False
            self._thread.start(job)

    async def close(self) -> None:
        """Unless it has stood down, the contact opens and stops the frame."""
        self._release(stop_frame=True)
        try:
            await asyncio.wait_for(self._thread.run(lambda: None), self._seconds)
        except TimeoutError:
            self._note("! does not answer")
        finally:
            self._thread.close()
