"""The tables of a rig file that describe one instrument each."""

import re
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool

from ..analysis.base import InputError
from .schema import Count, Name, Positive, Section, Whole, choice_key, measured
from .specimen import Celsius


def _written_like(pattern: str, what: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise InputError(f'cannot be "{text}". Write {what}.')
        return text

    return AfterValidator(check)


_Server = Annotated[str, _written_like(r"[\w.\-\[\]:]+:\d+", 'the host and the port, like "localhost:31763"')]
_Kind = Annotated[str, BeforeValidator(choice_key)]
SERIAL_PORT = r"COM\d+|/DEV/.+|RFC2217://[^/?]+:\d+"
Parity = Literal["none", "even", "odd"]
FlowControl = Literal["none", "xon-xoff", "rts-cts", "dtr-dsr"]
Terminator = Literal["lf", "cr", "crlf", "none"]


@dataclass(frozen=True)
class Line:
    """How messages travel to an instrument."""

    baud: int = 9600
    data_bits: int = 8
    parity: Parity = "none"
    stop_bits: int = 1
    flow_control: FlowControl = "none"
    terminator: Terminator = "lf"

    @property
    def ending(self) -> str:
        return {"lf": "\n", "cr": "\r", "crlf": "\r\n", "none": ""}[self.terminator]


_FACTORY_SERIAL = {
    "keysight-34420a": Line(data_bits=7, parity="even", stop_bits=2, flow_control="dtr-dsr"),
    "keithley-2182": Line(terminator="crlf"),
    "keithley-2400": Line(terminator="crlf"),
    "keithley-6220": Line(terminator="crlf"),
}
ARBY_SECONDS = 15.0
"""How long the ISIS rigs wait for an 8800MT, which falls silent for longer than its forerunners."""


class Instrument(Section):
    kind: _Kind
    """The driver: instron, instron-8800mt, mts or analog; keysight-u2500 or ni-daqmx; eurotherm."""
    resource: Name
    """Its address, like GPIB0::3::INSTR, COM3 or Dev1. An 8800MT's is its device number, like 0."""
    baud: Count = 9600
    """For a serial port."""
    data_bits: Literal[7, 8] | None = None
    """For a serial port. This and the next four are by default the model's factory settings."""
    parity: Parity | None = None
    """For a serial port."""
    stop_bits: Literal[1, 2] | None = None
    """For a serial port."""
    flow_control: FlowControl | None = None
    """For a serial port."""
    terminator: Terminator | None = None
    """What ends each command."""
    timeout: Annotated[float, measured("time", 0, 61, "it lies below a minute")] = 2.5
    """How long to wait for an answer."""
    visa_library: str = ""
    """Another VISA library than the system's."""
    server: _Server | None = None
    """HOST:PORT of NI's gRPC Device Server, for an NI device that is not on this PC."""
    options: dict[str, Any] = Field(default_factory=dict)
    """For a third party's driver."""

    @property
    def serial(self) -> bool:
        return self.resource.upper().startswith(("ASRL", "COM", "/DEV"))

    @property
    def line(self) -> Line:
        """As the rig file states it, and otherwise as the model leaves the factory."""
        factory = _FACTORY_SERIAL.get(self.kind, Line()) if self.serial else Line()
        if self.kind.startswith("instron"):
            # GPIB has a wire of its own, EOI, that ends a message. Only a stream of bytes needs characters.
            stream = self.serial or re.search("SOCKET$", self.resource, re.IGNORECASE)
            factory = Line(terminator="crlf" if stream else "none")
        stated = {field.name: getattr(self, field.name) for field in fields(Line)}
        return replace(factory, **{name: value for name, value in stated.items() if value is not None})

    @property
    def patience(self) -> float:
        """The seconds to wait for an answer."""
        usual = self.kind == "instron-8800mt" and "timeout" not in self.model_fields_set
        return ARBY_SECONDS if usual else self.timeout


class CommandScales(Section):
    """Positive only: with an inverted command the wave would start in compression."""

    load: Annotated[float, measured("load per volt")] | None = None
    """The load that one volt commands."""
    strain: Annotated[float, measured("strain per volt")] | None = None
    """The strain that one volt commands."""


class ControllerSettings(Instrument):
    generator: Literal["keysight-33220a", "keysight-33500"] = "keysight-33500"
    """For mts: the function generator, for the record. Both take the same commands."""
    command: CommandScales = Field(default_factory=CommandScales)
    pace: Annotated[float, measured("time", 0, 2, "it lies below 2 s")] = 0.1
    """The least time between two commands to an Instron."""
    library: str = "Arby.dll"
    """For instron-8800mt: Instron's library, with its folder unless that is on the PATH."""
    output: Annotated[str, _written_like(r"ao\d+", 'an analog output, like "ao0"')] = "ao0"
    """For analog: the output that gives the command."""
    readback: Annotated[str, _written_like(r"ai\d+", 'an analog input, like "ai7"')] | None = None
    """An input that is wired to the output, for a device that cannot measure that by itself."""
    lead: Annotated[float, measured("time", 0.0199, 2.001, "it lies from 20 ms to 2 s")] = 0.25
    """How far ahead a streamed command is written while it changes. A steady one goes as far as unwatched allows."""
    slew: Annotated[float, measured("slew")] = 4000.0
    """In V/s. The default lets through 10 V at 60 Hz."""

    @property
    def external(self) -> bool:
        """Whether it drives an external command input, so that the operator chooses the control mode."""
        return self.kind in ("mts", "analog")

    @property
    def streams(self) -> bool:
        return self.kind == "analog"


class SamplerSettings(Instrument):
    rate: Annotated[float, measured("frequency", 2.999, 1.0001e5, "it lies from 3 Hz to 100 kHz")]
    """Samples in a second, on each channel."""
    terminals: Literal["default", "differential", "pseudo-differential", "rse", "nrse"] = "default"
    """How an NI device's inputs are wired."""


class MeterSettings(Instrument):
    kind: Literal["keithley-2182", "keysight-34420a"]  # pyright: ignore[reportIncompatibleVariableOverride]
    """The driver's name."""
    nplc: Annotated[Positive, Field(le=50)] = 1.0
    """Mains cycles over which a reading is averaged."""
    range: Annotated[float, measured("voltage")] = 0.1
    """Its fixed range."""
    reference: StrictBool = False
    """Whether its second channel reads a pair of reference probes."""


class SourceSettings(Instrument):
    kind: Literal["keithley-2400", "keithley-6220"]  # pyright: ignore[reportIncompatibleVariableOverride]
    """The driver's name."""
    current: Annotated[float, measured("current", 0, 1.0501, "these sources give at most 1.05 A")]
    """Through the specimen."""
    compliance: Annotated[float, measured("voltage", 0.0999, 21, "it lies from 0.1 V to 20 V")] = 2.0
    """The highest voltage that it may apply."""
    settle: Annotated[float, measured("time", 0, 10)] = 0.05
    """The wait after each reversal."""


class FurnaceSettings(Instrument):
    highest: Celsius
    """What this furnace, and what is in it, must never exceed."""
    address: Annotated[Count, Field(le=254)] = 1
    """Its Modbus address."""
    decimals: Annotated[Whole, Field(ge=0, le=1)] | None = None
    """Digits after the point on the controller's display. Not needed, but checked if it is given."""
    unit: Literal["C", "F", "K"] | None = None
    """Of that display. The registers hold numbers without a unit."""


class DeadManSettings(Section):
    kind: Literal["ni-watchdog", "serial-pulse"]
    """What holds the contact closed: an NI device's watchdog, or pulses from a serial port into a timer relay."""
    resource: Name
    """The NI device's digital output, like Dev1/port0/line0, or the serial port, like COM4."""
    handshake: Literal["dtr", "rts"] = "dtr"
    """For serial-pulse: the handshake line that carries the pulses."""
    server: _Server | None = None
    """For ni-watchdog: HOST:PORT of NI's gRPC Device Server, if the device is not on this PC."""


class TriggerSettings(Section):
    resource: Annotated[str, _written_like(f"(?i){SERIAL_PORT}", 'a serial port, like "COM5"')]
    """The serial port whose handshake line a pulse step raises, like COM5. It needs a port of its own."""
    handshake: Literal["dtr", "rts"] = "dtr"
    """The line that carries the pulse."""
