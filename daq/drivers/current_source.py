"""The Keithley 2400 and 6220, as the reversing current of a potential-drop gauge."""

import asyncio
import contextlib
from dataclasses import dataclass

from ...config.instruments import SourceSettings
from ..machine import Fault
from .host import PC, Host
from .link import Link, WireLog
from .scpi import identify, require_no_error


@dataclass(frozen=True)
class _Model:
    identity: str
    set_up: tuple[str, ...]
    compliance_query: str
    compliance_bit: int


_MODELS = {
    "keithley-2400": _Model(
        r"MODEL 24[0-4]\d",
        (":SOUR:FUNC CURR", ":SOUR:CURR 0", ":SOUR:CURR:RANG {current:g}", ":SENS:VOLT:PROT {compliance:g}"),
        ":SENS:VOLT:PROT:TRIP?",
        1,
    ),
    "keithley-6220": _Model(
        "MODEL 622[01]",
        (":SOUR:CURR 0", ":SOUR:CURR:RANG {current:g}", ":SOUR:CURR:COMP {compliance:g}"),
        "STAT:MEAS:COND?",
        8,
    ),
}


class CurrentSource:
    def __init__(
        self, settings: SourceSettings, log: WireLog | None = None, link: Link | None = None, host: Host = PC
    ) -> None:
        self._link, self.settings = link or Link(settings, "sampler", log, host=host), settings
        self._model, self._on = _MODELS[settings.kind], False

    async def open(self) -> str:
        return await identify(self._link, "sampler", self._model.identity, self.settings.kind)

    async def start(self) -> None:
        """With no reset, which would also move a 2400's output from its rear terminals to its front ones."""
        set_up = (line.format(**vars(self.settings)) for line in self._model.set_up)
        await self._link.write("OUTP OFF", "*CLS", *set_up)
        await require_no_error(self._link, "sampler", "current source")
        self._on = True
        await self._link.write("OUTP ON")

    async def drive(self, sign: int) -> None:
        """Return once the current flows this way round."""
        await self._link.write(f":SOUR:CURR {sign * self.settings.current:g}")
        await require_no_error(self._link, "sampler", "current source")
        await asyncio.sleep(self.settings.settle)
        if int(await self._link.number(self._model.compliance_query)) & self._model.compliance_bit:
            raise Fault(
                "crack-gauge",
                f"The current source has reached its compliance of {self.settings.compliance:g} V, so the "
                "current is less than was asked for. Check its leads, or raise compliance in the rig file.",
            )

    async def close(self) -> None:
        with contextlib.suppress(Fault):
            if self._on:
                await self._link.write("OUTP OFF")
        await self._link.close()
