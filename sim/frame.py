"""A simulated servo-hydraulic frame: a servo of finite bandwidth, sensors, its own limits and faults."""

import math
from typing import Any

import numpy as np

from ..analysis.base import Array, Table, join, length
from ..config.simulation import InjectedFault, PotentialDrift, Simulation
from .bar import Bar
from .cracked import NOTCH_POTENTIAL
from .flaws import Cabling, Flaws, LoadTrain
from .furnace import AMBIENT, SimFurnace
from .halves import Halves
from .specimen import SimSpecimen, steps_from
from .timetable import Timetable

STROKE = 50.0  # mm either way
WILD_CYCLES = 40
_ARRIVED = 1e-9  # of full scale, which no converter shows
_NOISE = {"load": 3e-5, "strain": 2e-5, "strain2": 4e-5, "position": 4e-6, "opening": 2e-5, "potential": 3e-5}
_NOISE["temperature"] = 3e-5


class Frame:
    """`drive` gives true values and `sense` what the instruments make of them."""

    def __init__(
        self,
        specimen: SimSpecimen,
        simulation: Simulation,
        ranges: dict[str, float],
        random: np.random.Generator,
        flaws: Flaws | None = None,
    ) -> None:
        self.specimen, self.ranges, self.random = specimen, ranges, random
        self._simulation = simulation
        self._offset = flaws.cell_offset * ranges["load"] if flaws else 0.0
        self._train = flaws and LoadTrain(flaws, ranges["load"])
        self._cabling = flaws and Cabling(flaws, ranges["load"], random.spawn(1)[0])
        self._halves: Halves | None = None
        self._unloaded_at, self._compliance = 0.0, 1 / simulation.frame_stiffness
        """Of the whole specimen in its frame: the position without load, and the mm in a newton."""
        self.mode = "position"
        self.command = self._output = 0.0
        self.true = dict.fromkeys(ranges, 0.0)
        self.trip: str | None = None
        """Why the hydraulics are off, if they are."""
        self.faults: dict[str, InjectedFault] = {}
        self.amplitudes: dict[str, float] = {}
        """Of the latest cycle, for noise that is set as a share of the amplitude."""
        self.timetable = Timetable(simulation.faults)
        self.struck: list[tuple[float, InjectedFault]] = []
        """Each fault so far, with its time."""
        self.travel = (0.0, 0.0)
        """The lowest and the highest position so far."""
        self.cycling = True
        """A fault of the amplitude acts on waves only."""
        self._slip = 0.0
        self._was_still = False
        self._centre = self._amplitude = self._held = 0.0
        self._cycle = self._wild_until = 0
        self.broke_at: int | None = None
        self.furnace = SimFurnace(simulation.furnace_lag) if "temperature" in ranges else None

    @property
    def next_fault(self) -> float:
        """The next cycle that is unlike those before it."""
        settles_at = self._train.settles_at if self._train else math.inf
        return min(self.timetable.next_cycle, settles_at)

    @property
    def is_used(self) -> bool:
        return self._cabling is not None

    @property
    def runs_away(self) -> bool:
        """Whether the servo has lost what it controls. An extensometer that spans a break still follows it."""
        lost = self.mode == "load" or (self.mode == "strain" and self._simulation.failure == "outside-gauge")
        return self.specimen.broken and lost

    def pass_time(self, seconds: float) -> None:
        self.timetable.seconds += seconds
        if self._train:
            self._train.seconds += seconds

    def begin_cycle(self, number: int, mean: float, amplitude: float) -> None:
        """Inject the faults that are due."""
        self._centre, self._amplitude, self._cycle = mean, amplitude, number
        if number >= self._wild_until:
            self.faults.pop("wild-gauge", None)
        if self._train:
            self._train.begin_cycle(number)
        self.timetable.cycle_begins(number)
        self._strike()

    def _strike(self) -> None:
        for fault in self.timetable.take_due():
            self.faults[fault.kind] = fault
            self.struck.append((self.timetable.seconds, fault))
            if fault.kind == "slip":
                self._slip = -0.6 * self._amplitude
            elif fault.kind == "wild-gauge":
                self._wild_until = self._cycle + WILD_CYCLES
            elif fault.kind == "emergency-stop":
                self.trip = "emergency stop"
            elif fault.kind == "fracture":
                self.specimen.restore(self.specimen.snapshot() | {"broken": True, "loss": 1.0})

    def _has(self, kind: str, channel: str) -> bool:
        """Two channels may have the same kind of fault."""
        return kind in self.faults and any((f.kind, f.channel) == (kind, channel) for _, f in self.struck)

    def reading(self, channel: str) -> float:
        """What the controller's own conditioner shows, without noise."""
        if channel == "strain":
            return self.true.get("strain", 0.0) * self._simulation.extensometer_gain + self._slip
        return self.true[channel] + self._offset * (channel == "load")

    def set_mode(self, mode: str) -> None:
        changed, self.mode = mode != self.mode, mode
        self.command = self._output = self.reading(mode)
        if changed and mode == "load":
            self.command += self._simulation.mode_step * self.ranges[mode]

    def _follow(self, command: Array, step: float) -> Array:
        """A first-order lag, exact for a command that is straight between samples."""
        ratio = step * 2 * math.pi * self._simulation.bandwidth
        decay = math.exp(-ratio)
        # The error decays by itself, and is fed by the command's rate.
        forcing = steps_from(self.command, command) * -(1 - decay) / ratio
        forcing[0] += decay * (self._output - self.command)
        memory = decay ** np.arange(min(len(command), int(30 / ratio) + 1))
        output = command + np.convolve(forcing, memory)[: len(command)]
        self.command, self._output = float(command[-1]), float(output[-1])
        return output

    def drive(self, command: Array, step: float) -> Table:
        """Follow a command sampled every `step` seconds."""
        self._strike()
        before_fault = math.ceil(min(self.timetable.seconds_to_next / step, len(command)))
        if before_fault < len(command):
            return join([self._drive(command[:before_fault], step), self.drive(command[before_fault:], step)])
        return self._drive(command, step)

    def _drive(self, command: Array, step: float) -> Table:
        self.pass_time(step * len(command))
        if self._stays_still(command):
            return {name: np.full(len(command), value) for name, value in self.true.items()}
        if not self.furnace:
            return self._respond(command, step, 0.0)
        temperature = self.furnace.advance(len(command), step, self.faults)
        true = self._respond(command, step, self._simulation.expansion * (temperature - AMBIENT))
        self.true["temperature"] = self.furnace.temperature
        return true | {"temperature": temperature}

    def _stays_still(self, command: Array) -> bool:
        """Whether nothing would change, so that the specimen need not be asked."""
        restless = self.faults or self.trip or self.furnace or self._train or self._simulation.relaxation
        arrived = abs(self._output - self.command) < _ARRIVED * self.ranges[self.mode]
        still = arrived and not (restless or self.specimen.broken) and bool((command == self.command).all())
        before, self._was_still = self._was_still, still
        return before and still

    def _relaxed(self, true: Table, step: float) -> Table:
        """While the strain is held, the stress falls exponentially by the share that was given."""
        if not (given := self._simulation.relaxation) or not isinstance(self.specimen, Bar):
            return true
        times = self._held + step * np.arange(length(true) + 1)
        left = 1 - given.share * (1 - np.exp(-times / given.time))
        self._held = float(times[-1])
        self.specimen.relax(float(left[-1] / left[0]))
        return true | {"load": true["load"] * left[1:] / left[0]}

    def probe_volts(self, potential: Any, sign: float, of_reference: bool) -> Any:
        """What a pair of probes gives, with the current this way round. `potential` is the undisturbed one."""
        drift = self._simulation.potential_drift or PotentialDrift()
        gone = min(self._cycle / drift.cycles, 1)
        signal = 0 * potential + NOTCH_POTENTIAL if of_reference else potential
        return sign * signal * (1 + gone * drift.current) + gone * drift.thermal * NOTCH_POTENTIAL * (
            0.6 if of_reference else 1
        )

    def _respond(self, command: Array, step: float, thermal: Any) -> Table:
        holding = (
            self._simulation.relaxation and self.mode == "strain" and bool((command == self.command).all())
        )
        self._held *= bool(holding)
        path = self._follow(command, step)
        if self.cycling and ("weak-pump" in self.faults or "overload" in self.faults):
            path = self._centre + (path - self._centre) * (0.4 if "weak-pump" in self.faults else 1.4)
        if self.mode == "strain":
            path = (path - self._slip) / max(self._simulation.extensometer_gain, 1e-3) - thermal
        elif self.mode == "load":
            path = path - self._offset
        parts = []
        if self.trip:
            # With the pressure off the load bleeds away.
            path = self.true["load"] * np.exp(-step * np.arange(1, len(path) + 1) / 0.3)
        mode = "load" if self.trip else self.mode
        if not self.specimen.broken or (mode == "strain" and not self.runs_away):
            part = self._through_the_train(mode, path)
            if self.furnace and "strain" in part:
                part["strain"] = part["strain"] + thermal[: length(part)]
            parts.append(self._relaxed(part, step) if holding else part)
            self._keep(parts[0])
        if left := len(path) - sum(map(length, parts)):
            parts.append(self._without_specimen(mode, path[-left:], step))
            self._keep(parts[-1])
        true = join(parts)
        low, high = float(true["position"].min()), float(true["position"].max())
        self.travel = (min(self.travel[0], low), max(self.travel[1], high))
        if self.specimen.broken and self.broke_at is None:
            self.broke_at = self._cycle
        if abs(self.true["position"]) > STROKE or abs(self.true["load"]) > 1.05 * self.ranges["load"]:
            self.trip = self.trip or "travel or load limit"
        return true

    def _through_the_train(self, mode: str, path: Array) -> Table:
        train = self._train
        part = self.specimen.respond(mode, path - train.extra if train and mode == "position" else path)
        if train:
            extra = train.extra if mode == "position" else train.taken_up(part["load"])
            part = part | {"position": part["position"] + extra}
        if np.ptp(part["load"]) > 0.1 * np.abs(part["load"]).max() and not self.specimen.broken:
            self._compliance = float(np.ptp(part["position"]) / np.ptp(part["load"]))
        if len(whole := np.flatnonzero(part["load"])):
            self._unloaded_at = float(
                part["position"][whole[-1]] - self._compliance * part["load"][whole[-1]]
            )
        return part

    def _keep(self, true: Table) -> None:
        self.true |= {name: float(values[-1]) for name, values in true.items()}

    def _without_specimen(self, mode: str, path: Array, step: float) -> Table:
        held = {name: np.full(len(path), value) for name, value in self.true.items()}
        if mode == "position" or self.trip:
            return held | {"load": np.zeros(len(path)), "position": held["position"] if self.trip else path}
        self._halves = self._halves or Halves(self._unloaded_at if self._simulation.halves_touch else None)
        error = path if mode == "load" else path - self.true["strain"]
        position, pressed = self._halves.chase(self.true["position"], error / self.ranges[mode], step)
        # Under strain control the piece with the extensometer is squeezed, but carries no more than it did.
        pressing = (
            error
            if mode == "load"
            else 0.3 * self.ranges["load"] * np.tanh(error / (0.1 * self.ranges[mode]))
        )
        load = np.where(pressed, pressing, 0.0)
        position = np.clip(position + load / self._simulation.frame_stiffness, -1.01 * STROKE, 1.01 * STROKE)
        return held | {"load": load, "position": position}

    def sense(self, true: Table) -> Table:
        """Add noise, and round to the 16 bits of a converter that saturates at full scale."""
        count, sensed = length(true), {}
        true = self._cabling.disturbed(true) if self._cabling else true
        noise = self.random.standard_normal((len(self.ranges), count), dtype=np.float32)
        for (name, scale), unit_noise in zip(self.ranges.items(), noise, strict=True):
            values = true["strain" if name == "strain2" else name]
            if name == "strain":
                values = values * self._simulation.extensometer_gain + self._slip
            if "wild-gauge" in self.faults and name in ("opening", "potential"):
                values = 1.6 * values
            if dead := self._has("dead", name):
                values = np.zeros(count)
            if self._has("saturated", name):
                values = np.full(count, 2 * scale)
            spread = max(_NOISE[name] * scale, (self._simulation.noise or 0) * self.amplitudes.get(name, 0))
            if dead:
                spread = _NOISE[name] * scale
            codes = np.rint((values + spread * unit_noise) * (32768 / scale))
            sensed[name] = np.clip(codes, -32768, 32767, out=codes) * (scale / 32768)
        if fault := self.faults.pop("dropout", None):
            sensed[fault.channel][np.argmax(sensed[fault.channel])] = 0.0
        return sensed

    def read_crack(self) -> tuple[float, float]:
        """What an operator would read on the front and back faces, in mm."""
        seen = self.specimen.crack_length()
        errors = self.random.normal(0, self._simulation.reading_error, 2) * (seen > 0)
        front, back = np.maximum(seen + errors, 0).round(3).tolist()
        return front, back

    def snapshot(self) -> dict[str, Any]:
        train = {"train": self._train.snapshot()} if self._train else {}
        own = {"true": self.true, "broke_at": self.broke_at, "timetable": self.timetable.snapshot()}
        return {"specimen": self.specimen.snapshot()} | own | train

    def restore(self, saved: dict[str, Any], count: int) -> None:
        self.timetable.resume(saved.get("timetable", {}), count)
        self.specimen.restore(saved["specimen"])
        self.true = dict(saved["true"])
        if self._train:
            self._train.restore(saved["train"])
        if self.furnace:
            self.furnace.temperature = self.true["temperature"]
        self.set_mode("position")
