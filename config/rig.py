"""Rig files, and whether a rig can run a test."""

import math
import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictBool

from ..analysis.base import InputError
from .instruments import (
    SERIAL_PORT,
    ControllerSettings,
    DeadManSettings,
    FurnaceSettings,
    Instrument,
    MeterSettings,
    SamplerSettings,
    SourceSettings,
    TriggerSettings,
)
from .job import Calibration
from .schema import (
    Measured,
    Name,
    Problem,
    Section,
    failing,
    measured,
    parse_toml,
    read_text,
    validate,
)
from .specimen import Limits
from .testfile import Test
from .units import quantity

FULL_SCALE_VOLTS = 10.0
USABLE_RANGE = 0.98
"""Of a transducer's range or a command's. The rest is left for noise and for the correction of the amplitude."""
HOTTEST = 2000.0  # °C, beyond any thermocouple on a specimen
POLL_RATE = 5.0  # rounds of readings a second that an Instron sustains
SAMPLES_PER_CYCLE = {"sine": 32, "triangle": 100}
"""The fewest with which a peak is missed by at most 0.5 % (sine) or 2 % (triangle) of the amplitude."""
FIRST_CHANNEL_VOLTS, SECOND_CHANNEL_VOLTS, BETWEEN_CHANNELS_VOLTS = 100.0, 10.0, 12.0
"""The highest ranges of both nanovoltmeters, and the most that their second channel may be given."""
MOST_OF_A_6220 = 0.105  # A
STREAMED_SAMPLES = 50
"""A streamed command is a staircase, whose steps must be fine enough for the servo to smooth."""
DEAD_MAN_GRACE = 2.0
"""Seconds past the allowance at which a dead-man line opens. Until then, software may still unload the frame."""
AT_REST_WITHIN = 3.0
"""Seconds past the allowance by which the frame has to have stopped, whatever has become of the PC."""


def _not_zero(kind: str) -> BeforeValidator:
    def scale(value: Any) -> float:
        if not (number := quantity(value, kind)):
            raise InputError("cannot be zero.")
        return number

    return BeforeValidator(Measured(kind, scale))


_LoadScale = Annotated[float, _not_zero("load per volt")]
_StrainScale = Annotated[float, _not_zero("strain per volt")]


class Input(Section):
    input: Name
    """The sampler's input, like 101 or ai0."""


class LoadInput(Input):
    scale: _LoadScale
    """What one volt stands for."""


class StrainInput(Input):
    scale: _StrainScale
    """What one volt stands for."""


class LengthInput(Input):
    scale: Annotated[float, _not_zero("length per volt")]
    """What one volt stands for."""


class VoltageInput(Input):
    scale: Annotated[float, _not_zero("voltage per volt")]
    """What one volt stands for."""


class TemperatureInput(Input):
    scale: Annotated[float, _not_zero("temperature per volt")]
    """From 0 °C at 0 V."""


class Channels(Section):
    load: LoadInput | None = None
    strain: StrainInput | None = None
    strain2: StrainInput | None = None
    position: LengthInput | None = None
    opening: LengthInput | None = None
    potential: VoltageInput | None = None
    temperature: TemperatureInput | None = None


class RigLimits(Limits):
    unwatched: Annotated[float, measured("time", 0.4999, 60.001, "it lies from 0.5 s to 60 s")] = 3.0
    """How long the frame may cycle unseen. A shorter pause of the PC does no harm, and a longer one stops the test."""
    go_on: StrictBool = False
    """After a longer pause, start the frame again without asking, if all is well."""


class Rig(Section):
    name: Name
    """Shown before each start, and kept in each record."""
    simulated: StrictBool = False
    """Marks the records of an emulated rig as simulated."""
    controller: ControllerSettings
    sampler: SamplerSettings | None = None
    channels: Channels = Field(default_factory=Channels)
    nanovoltmeter: MeterSettings | None = None
    current_source: SourceSettings | None = None
    furnace: FurnaceSettings | None = None
    dead_man: DeadManSettings | None = None
    trigger: TriggerSettings | None = None
    limits: RigLimits = Field(default_factory=RigLimits)
    calibration: Calibration = Field(default_factory=Calibration)

    @property
    def inputs(self) -> dict[str, tuple[str, float]]:
        """The sampler's input and the scale of each channel."""
        return {name: (channel.input, channel.scale) for name, channel in self.channels if channel}

    @property
    def ranges(self) -> dict[str, float]:
        """Each channel's full scale, as far as the file tells. A polled controller's are infinite here."""
        ranges = {name: FULL_SCALE_VOLTS * abs(scale) for name, (_, scale) in self.inputs.items()}
        if not self.sampler and not self.controller.external:
            ranges = dict.fromkeys(("position", "load", "strain"), float("inf"))
        ranges = ({"temperature": HOTTEST} if self.furnace else {}) | ranges
        return ranges | ({"potential": self.nanovoltmeter.range} if self.nanovoltmeter else {})

    @property
    def dead_man_seconds(self) -> float:
        """How long a dead-man line stays closed without being fed."""
        return self.limits.unwatched + DEAD_MAN_GRACE

    @property
    def _ports_in_use(self) -> set[str]:
        instruments = (each for _, each in self if isinstance(each, Instrument))
        return {re.sub(r"^ASRL(\d+)::INSTR$", r"COM\1", each.resource.upper()) for each in instruments}

    def _dead_man_problems(self) -> list[Problem]:
        if not (line := self.dead_man):
            return []
        ni, place = line.kind == "ni-watchdog", line.resource.upper()
        checks = [
            (
                "dead_man.resource",
                ni and not re.fullmatch(r"[\w-]+/PORT\d+/LINE\d+", place),
                'must be one digital output, like "Dev1/port0/line0".',
            ),
            (
                "dead_man.resource",
                not ni and not re.fullmatch(SERIAL_PORT, place),
                'must be a serial port, like "COM4".',
            ),
            (
                "dead_man.resource",
                not ni and place in self._ports_in_use,
                "is an instrument's port. It needs one of its own.",
            ),
            ("dead_man.server", not ni and line.server, 'is only for kind = "ni-watchdog".'),
            ("dead_man.handshake", ni and line.handshake != "dtr", 'is only for kind = "serial-pulse".'),
        ]
        return failing(checks)

    def problems(self) -> list[Problem]:
        inputs = [name for name, _ in self.inputs.values()]
        controller, sampler = self.controller, self.sampler
        device = ("ni-daqmx", controller.resource.lower(), controller.server)
        one_device = sampler and (sampler.kind, sampler.resource.lower(), sampler.server) == device
        taken = self._ports_in_use | {self.dead_man.resource.upper() if self.dead_man else ""}
        checks = [
            (
                "trigger.resource",
                self.trigger and self.trigger.resource.upper() in taken,
                "is in use by something else on this rig. It needs a port of its own.",
            ),
            (
                "controller.kind",
                controller.streams and not one_device,
                'needs a [sampler] of kind "ni-daqmx" on the same device, whose clock it shares.',
            ),
            (
                "sampler.terminals",
                sampler and sampler.kind == "keysight-u2500" and sampler.terminals != "default",
                "cannot be chosen on a U2500A.",
            ),
            ("current_source", self.current_source and not self.nanovoltmeter, "needs a [nanovoltmeter]."),
            (
                "furnace",
                self.furnace and self.furnace.kind == "eurotherm" and not self.furnace.unit,
                'needs the unit of its display, like unit = "C".',
            ),
            ("channels", self.inputs and not self.sampler, "Add a [sampler] to read the channels."),
            ("sampler", self.sampler and not self.inputs, "needs [channels] to say what its inputs measure."),
            ("channels", len(set(inputs)) < len(inputs), "Two channels have the same input."),
            (
                "nanovoltmeter",
                self.nanovoltmeter and self.channels.potential,
                "contradicts channels.potential.",
            ),
        ]
        return failing(checks) + self._dead_man_problems()


def parse_rig(text: str, source: str = "rig file") -> Rig:
    return validate(Rig, parse_toml(text, source, "rig"), source, text, check=Rig.problems)


def load_rig(path: str | Path) -> Rig:
    """Read and check a rig file."""
    return parse_rig(read_text(Path(path)), str(path))


def _potential_drop_problems(rig: Rig) -> list[str]:
    meter, source, problems = rig.nanovoltmeter, rig.current_source, []
    if meter and meter.range > (most := SECOND_CHANNEL_VOLTS if meter.reference else FIRST_CHANNEL_VOLTS):
        problems.append(
            f"its nanovoltmeter has no range above {most:g} V here. Lower range under [nanovoltmeter]."
        )
    if meter and meter.reference and source and source.compliance > BETWEEN_CHANNELS_VOLTS:
        problems.append(
            f"its nanovoltmeter's second channel bears at most {BETWEEN_CHANNELS_VOLTS:g} V. "
            "Lower compliance under [current_source]."
        )
    if source and source.kind == "keithley-6220" and source.current > MOST_OF_A_6220:
        problems.append(
            f"a 6220 gives at most {1000 * MOST_OF_A_6220:g} mA. Lower current under [current_source]."
        )
    return problems


def check_rig(test: Test, rig: Rig, source: str, ranges: dict[str, float] | None = None) -> None:
    """Refuse a test that the rig cannot run. `ranges` are the real ones, once the rig is connected."""
    ranges, problems, mode = rig.ranges if ranges is None else ranges, [], test.mode
    for name in sorted(test.needed_channels - {"position"} | set(test.limits.within())):
        if name not in ranges:
            problems.append(f"it has no {name} channel. Add one under [channels], with a [sampler].")
    if mode == "load" and not {"position", "opening"} & test.channels & set(ranges):
        problems.append(
            "it has no position channel, so a broken specimen could not be told from a dead load cell."
        )
    if (gauge := test.crack_gauge) and gauge.channel == "potential":
        unknown = not (gauge.probe_spacing or gauge.calibration) and not rig.simulated
        problems += ["potential drop needs probe_spacing under the test's [crack]."] * unknown
        problems += _potential_drop_problems(rig)
    limits = rig.limits.within()
    for name, (low, high) in test.envelope().items():
        size, unit = (1e-3, "kN") if name == "load" else (100, "%")
        needed = f"the test needs a {name} of {low * size:.4g} to {high * size:.4g} {unit}"
        if max(-low, high) > USABLE_RANGE * ranges.get(name, float("inf")):
            problems.append(f"{needed}, beyond the transducer's range of ±{ranges[name] * size:.4g} {unit}.")
        elif name in limits and not limits[name][0] <= low <= high <= limits[name][1]:
            bounds = f"{limits[name][0] * size:.4g} to {limits[name][1] * size:.4g} {unit}"
            problems.append(f"{needed}, beyond the rig's limits of {bounds}.")
        if name == mode and rig.controller.external:
            if not (scale := getattr(rig.controller.command, mode)):
                problems.append(f"it has no command scale for {mode}. Add one under [controller] command.")
            elif max(-low, high) > USABLE_RANGE * FULL_SCALE_VOLTS * abs(scale):
                problems.append(f"{needed}, which is more than 10 V can command.")
            elif (
                rig.controller.streams
                and (slew := math.pi * test.fastest * (high - low) / scale) > rig.controller.slew
            ):
                problems.append(
                    f"its command would move at up to {slew:.0f} V/s. Raise slew under [controller]."
                )
    fastest = max(test.procedure.cycling, key=lambda step: step.frequency, default=None)
    shape = fastest.stage.shape if fastest and fastest.stage else "sine"
    rate, fewest = rig.sampler.rate if rig.sampler else POLL_RATE, SAMPLES_PER_CYCLE[shape]
    fewest = max(fewest, STREAMED_SAMPLES * rig.controller.streams)
    if rate < fewest * test.fastest * (1 - 1e-9):
        remedy = f"Sample at {fewest * test.fastest:g} Hz" if rig.sampler else "Add a sampler"
        problems.append(
            f"it takes {rate / test.fastest:.3g} samples a cycle, and the peaks of a {shape} need "
            f"{fewest}. {remedy}, or slow the test to {rate / fewest:.3g} Hz."
        )
    if test.has_holds and not rig.controller.streams:
        held = [stage for stage in test.stages if stage.hold_at_max or stage.hold_at_min]
        unsuited = any(stage.shape != "triangle" or stage.frequency > 0.5 for stage in held)
        problems += ["it makes holds from ramps, which needs a triangle at 0.5 Hz or less."] * unsuited
    if test.spectrum_steps and not rig.controller.streams:
        problems.append(
            'a spectrum needs a streamed command, which only kind = "analog" gives. Blocks run on any rig.'
        )
    if (
        test.conditions.hot
        and rig.furnace
        and (test.conditions.temperature or 0) + test.conditions.band > rig.furnace.highest
    ):
        problems.append(f"its furnace may not go above {rig.furnace.highest:g} °C.")
    if test.conditions.hot and test.mode != "load" and rig.controller.external:
        problems.append(
            "heating needs load control, and only the operator can change this controller's mode."
        )
    if test.pulses and not rig.trigger:
        problems.append("a pulse step needs an output. Add a [trigger] with the serial port that it uses.")
    if test.changes_mode and rig.controller.external:
        problems.append(
            f"{test.changes_mode} changes the control mode, which only the operator can do on this controller."
        )
    if problems:
        raise InputError("\n".join(f"{source} cannot run this test: {problem}" for problem in problems))
