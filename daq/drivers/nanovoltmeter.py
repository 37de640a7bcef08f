"""The Keithley 2182 and Keysight 34420A, for potential drop."""

from dataclasses import dataclass

from ...config.instruments import MeterSettings
from .host import PC, Host
from .link import Link, WireLog
from .scpi import identify, require_no_error


@dataclass(frozen=True)
class _Model:
    name: str
    set_up: tuple[str, ...]
    each_channel: tuple[str, ...]
    choose_channel: str
    least_second_range: float


# A reset leaves the filters on, and a filter averages across a reversal of the current.
_MODELS = {
    "keithley-2182": _Model(
        "2182",
        (":INIT:CONT OFF",),
        (
            ":SENS:VOLT:CHAN{channel}:RANG {range:g}",
            ":SENS:VOLT:CHAN{channel}:DFIL:STAT OFF",
            ":SENS:VOLT:CHAN{channel}:LPAS:STAT OFF",
            ":SENS:VOLT:CHAN{channel}:REF:STAT OFF",
        ),
        ":SENS:CHAN {channel}",
        0.1,
    ),
    "keysight-34420a": _Model(
        "34420A",
        (),
        (
            "ROUT:TERM FRON{channel}",
            "SENS{channel}:VOLT:DC:RANG {range:g}",
            "SENS{channel}:VOLT:DC:NULL OFF",
            "INP:FILT:STAT OFF",
        ),
        "ROUT:TERM FRON{channel}",
        0.001,
    ),
}


class Nanovoltmeter:
    def __init__(
        self, settings: MeterSettings, log: WireLog | None = None, link: Link | None = None, host: Host = PC
    ) -> None:
        self._link, self._settings = link or Link(settings, "sampler", log, host=host), settings
        self._model = _MODELS[settings.kind]

    async def open(self) -> str:
        return await identify(self._link, "sampler", self._model.name, f"{self._model.name} nanovoltmeter")

    async def start(self) -> None:
        settings, model = self._settings, self._model
        remote = ["SYST:REM"] if settings.serial and settings.kind == "keysight-34420a" else []
        lines = [*remote, "*RST", "*CLS", *model.set_up, "TRIG:SOUR IMM", "TRIG:COUN 1"]
        lines += [":SENS:FUNC 'VOLT'", f":SENS:VOLT:NPLC {settings.nplc:g}"]
        ranges = {2: max(settings.range, model.least_second_range)} if settings.reference else {}
        for channel, volts in (ranges | {1: settings.range}).items():
            lines += [line.format(channel=channel, range=volts) for line in model.each_channel]
        await self._link.write(*lines, model.choose_channel.format(channel=1))
        await require_no_error(self._link, "sampler", "nanovoltmeter")

    async def read(self, channel: int | None = None) -> float:
        """In volts. An overload reads as full scale, which the guard takes for saturation."""
        if channel:
            await self._link.write(self._model.choose_channel.format(channel=channel))
        volts = await self._link.number(":READ?")
        return self._settings.range if abs(volts) > 1e30 else volts

    async def close(self) -> None:
        await self._link.close()
