"""Potential drop with a reversing current source and reference probes."""

from ...analysis.cracks.gauges import corrected_potential
from ...config.instruments import MeterSettings, SourceSettings
from ..machine import Fault
from .current_source import CurrentSource
from .host import PC, Host
from .link import WireLog
from .nanovoltmeter import Nanovoltmeter

REFERENCE_VOLTS = 1e-3
"""With reference probes, the channel is the ratio of the two voltages times this. Only its changes count."""
LINE_SECONDS = 0.02


class PotentialDrop:
    def __init__(
        self, meter: MeterSettings, source: SourceSettings | None, log: WireLog | None = None, host: Host = PC
    ) -> None:
        self._meter, self._settings = Nanovoltmeter(meter, log, host=host), meter
        self._source = source and CurrentSource(source, log, host=host)
        self._instruments = [self._source, self._meter] if self._source else [self._meter]

    @property
    def seconds(self) -> float:
        """The least that a reading takes."""
        each = self._settings.nplc * LINE_SECONDS * (1 + self._settings.reference)
        return 2 * (each + self._source.settings.settle) if self._source else each

    async def open(self) -> str:
        return "; ".join([await instrument.open() for instrument in reversed(self._instruments)])

    async def start(self) -> None:
        for instrument in self._instruments:
            await instrument.start()

    async def read(self) -> float:
        volts, with_reference = {}, self._settings.reference
        for sign in (1, -1) if self._source else (1,):
            if self._source:
                await self._source.drive(sign)
            for of_reference in (False, True) if with_reference else (False,):
                volts[sign, of_reference] = await self._meter.read(
                    1 + of_reference if with_reference else None
                )
        if self._settings.range in volts.values():
            return self._settings.range
        try:
            return corrected_potential(
                lambda *key: volts[key], bool(self._source), REFERENCE_VOLTS * with_reference
            )
        except ZeroDivisionError:
            raise Fault(
                "crack-gauge", "The reference probes give no voltage. Check them, and the current's leads."
            ) from None

    async def close(self) -> None:
        for instrument in self._instruments:
            await instrument.close()
