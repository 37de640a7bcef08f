"""The simulated frame as a machine, on a virtual clock."""

import asyncio
import time
from collections import deque
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..analysis.base import Table, join, length, take
from ..analysis.cracks.gauges import corrected_potential
from ..config.rig import RigLimits
from ..config.testfile import Test
from ..daq.drivers.pauses import too_long
from ..daq.machine import (
    NEVER,
    Block,
    Command,
    Fault,
    Heat,
    Lapse,
    Level,
    MachineInfo,
    Ramp,
    SetMode,
    Spectrum,
    Stop,
    Trigger,
    Wave,
)
from ..daq.segments import PATHS, cycle_segments
from .build import METHODS, build_frame
from .cracked import NOTCH_POTENTIAL
from .waveform import unit_wave

SAMPLES_PER_CYCLE = 200
TURN_SAMPLES = 50  # from one turning point of a spectrum to the next
PIECE_SECONDS, MOST_PIECES = 0.25, 4000
WATCHED_PIECES = 100
BLOCK_SECONDS = 0.02
"""A ramp in which something goes wrong comes in blocks as short as a sampler's, so that it can be stopped."""
BURST_CYCLES = 12
NOISY_BURST_CYCLES = 80
"""A real rig averages a noisy crack gauge over every cycle, so a gap must not starve it of them."""
_FURNACE_FAULTS = {
    "thermocouple": ("thermocouple", "The furnace's thermocouple is broken."),
    "furnace-silent": ("furnace", "The furnace does not answer."),
}
_LINK_FAULTS = {
    "link-lost": ("link", "The link to the controller is lost."),
    "stall": ("stalled", "The samples have stopped coming."),
    "overrun": ("overrun", "The sampler overran, and samples were lost."),
}


class _Piece(Ramp):
    """Part of a long ramp, with no rest at its end."""


class SimMachine:
    """Runs flat out, or at `speed` times real time. Long tests come as bursts with gaps between."""

    def __init__(self, test: Test, seed: int = 0, speed: float | None = None) -> None:
        self._test, self._seed, self._speed = test, seed, speed
        self.frame = build_frame(test, seed)
        self._commands: deque[Command] = deque()
        self._wave: Wave | Spectrum | None = None
        self._pass_began: tuple[int, float] | None = None  # the count and the specimen's wear then
        self._count = self._steady_from = 0
        self._time = self._running_since = self._origin = self._yielded = 0.0
        self._reported: set[str] = set()
        self._like_last = 0  # cycles in a row at the present level
        self._lapses: list[Lapse] = []

    async def open(self, saved: dict[str, Any] | None = None, count: int = 0) -> MachineInfo:
        if saved:
            self._seed, self._count = saved["seed"], count
            self.frame = build_frame(self._test, self._seed)
            self.frame.random = np.random.default_rng([self._seed, count])
            self.frame.restore(saved["frame"], count)
        self._origin = time.monotonic()
        return MachineInfo(
            f"the simulator (seed {self._seed})",
            True,
            self.frame.ranges,
            count=self._count,
            heats=bool(self.frame.furnace),
            waits=True,
        )

    def snapshot(self) -> dict[str, Any]:
        return {"seed": self._seed, "frame": self.frame.snapshot()}

    async def close(self) -> None:
        self._wave = None

    def read_crack(self) -> tuple[float, float]:
        """What an operator would read on the front and back faces, in mm."""
        return self.frame.read_crack()

    def send(self, command: Command) -> None:
        if "link-lost" in self.frame.faults:
            raise Fault(*_LINK_FAULTS["link-lost"])
        if isinstance(command, Heat):
            if self.frame.furnace and "furnace-silent" not in self.frame.faults:
                self.frame.furnace.aim(command.target, command.rate)
        elif isinstance(command, Stop):
            if command.final:
                self.frame.timetable.stop_begins()
            self._commands.clear()
            self._wave = None
        elif isinstance(command, Level):
            if isinstance(self._wave, Wave):
                self._wave = replace(self._wave, mean=command.mean, amplitude=command.amplitude)
                self._steady_from, self._like_last = self._count + 1, 0
        elif isinstance(command, Ramp) and command.seconds > 1 and METHODS[self._test.method].records_ramps:
            self._commands.extend(self._in_pieces(command, PIECE_SECONDS))
        elif isinstance(command, Ramp) and self._may_end_early(command):
            self._commands.extend(self._in_pieces(command, command.seconds / WATCHED_PIECES))
        elif not isinstance(command, Trigger):
            self._commands.append(command)

    def _may_end_early(self, ramp: Ramp) -> bool:
        """A ramp step has to be seen on its way, as on a rig. The short ramps between other steps do not."""
        has_ramps = self._test.open_ended or any(step.kind == "ramp" for step in self._test.procedure.steps)
        return has_ramps and ramp.seconds > 0.5 and ramp.target != self.frame.command and not self._commands

    def _in_pieces(self, ramp: Ramp, seconds: float) -> list[Ramp]:
        pieces = min(int(ramp.seconds / seconds), MOST_PIECES)
        targets = np.linspace(self.frame.command, ramp.target, pieces + 1)[1:].tolist()
        return [_Piece(target, ramp.seconds / pieces) for target in targets]

    async def settle(self) -> None:
        if "link-lost" in self.frame.faults:
            raise Fault(*_LINK_FAULTS["link-lost"])
        self._raise_if_tripped()
        while self._commands:
            self._carry_out()

    async def cooling(self) -> None:
        if "furnace-silent" in self.frame.faults:
            raise Fault(*_FURNACE_FAULTS["furnace-silent"])

    def _raise_if_tripped(self) -> None:
        if self.frame.trip:
            raise Fault("controller", f"The controller has stopped the frame: {self.frame.trip}.")

    async def read(self, horizon: int = NEVER) -> Block:
        for kind, fault in _LINK_FAULTS.items():
            if kind in self.frame.faults:
                raise Fault(*fault)
        for kind in _FURNACE_FAULTS.keys() & self.frame.faults.keys() - self._reported:
            self._reported.add(kind)
            raise Fault(*_FURNACE_FAULTS[kind])
        self._raise_if_tripped()
        if pause := self.frame.faults.pop("pause", None):
            self._pause(pause.lasts)
        true = self._carry_out() if self._commands or not self._wave else {}
        if self._wave and not true:
            true = self._go_on(self._wave, horizon)
        samples = {"time": true["time"], "cycle": true["cycle"]} | self.frame.sense(true)
        if (drift := self._test.simulation.potential_drift) and "potential" in samples:
            read = partial(self.frame.probe_volts, samples["potential"])
            samples["potential"] = corrected_potential(
                read, drift.reversal, NOTCH_POTENTIAL * drift.reference
            )
        await self._keep_pace()
        since = self._running_since if self._wave else None
        return Block(samples, self._count, bool(self._commands or self._wave), self._steady_from, since)

    def _go_on(self, wave: Wave | Spectrum, horizon: int) -> Table:
        return self._cycles(wave, horizon) if isinstance(wave, Wave) else self._turns(wave, horizon)

    def _pause(self, seconds: float) -> None:
        """As on an Instron with the usual allowance: beyond that, the wave goes on and its samples are lost."""
        allowance, until = RigLimits().unwatched, self._time + seconds
        self._lapses.append(Lapse(seconds))
        if seconds <= allowance or not self._wave:
            return
        while self._wave and self._time < until and not self.frame.trip:
            self._go_on(self._wave, 1 + int((until - self._time) / self._wave.period))
        self._lapses.append(Lapse(count=self._count))
        raise too_long(seconds, allowance)

    def take_lapses(self) -> list[Lapse]:
        lapses, self._lapses = self._lapses, []
        return lapses

    async def _keep_pace(self) -> None:
        now = time.monotonic()
        if self._speed:
            # Time spent waiting for the operator is not made up for afterwards.
            self._origin = max(self._origin, now - 0.5 - self._time / self._speed)
            await asyncio.sleep(max(0, self._origin + self._time / self._speed - now))
        elif now - self._yielded > 0.05:
            self._yielded = now
            await asyncio.sleep(0)

    def _drive(self, command: Any, seconds: float, cycle: int = 0) -> Table:
        step = max(seconds, 1e-3 * (not cycle)) / len(command)
        self.frame.cycling = bool(cycle)
        true = self.frame.drive(command, step)
        true["time"] = self._time + step * np.arange(1, len(command) + 1)
        true["cycle"] = np.full(len(command), cycle, dtype=np.int64)
        self._time += step * len(command)
        return true

    def _carry_out(self) -> Table:
        """Do the next command. Returns its samples, or none if a wave has begun."""
        frame = self.frame
        command = self._commands.popleft() if self._commands else None
        if isinstance(command, Wave | Spectrum):
            if command.until > self._count:
                self._pass_began = None
                self._wave, self._running_since = command, self._time
                self._steady_from, self._like_last = self._count + 1, 0
                return {}
        elif isinstance(command, SetMode):
            frame.set_mode(command.channel)
        elif isinstance(command, Ramp):
            eventful = frame.runs_away or frame.timetable.seconds_to_next < command.seconds
            if eventful and command.seconds > 2 * BLOCK_SECONDS and not isinstance(command, _Piece):
                command, *later = self._in_pieces(command, BLOCK_SECONDS)
                self._commands.extendleft(reversed(later))
            path = np.linspace(frame.command, command.target, 51)[1:]
            if isinstance(command, _Piece):
                return self._drive(path, command.seconds)
            return join([self._drive(path, command.seconds), self._drive(path[-1:].repeat(20), 0.02)])
        return self._drive(np.full(20, frame.command), 1.0 if frame.furnace else 0.02)

    def _one_cycle(self, wave: Wave) -> Table:
        number, quarter = self._count + 1, SAMPLES_PER_CYCLE // 4
        self.frame.begin_cycle(number, wave.mean, wave.amplitude)
        phase = np.arange(1, SAMPLES_PER_CYCLE + 1) / SAMPLES_PER_CYCLE
        path = wave.mean + wave.amplitude * unit_wave(wave.shape, phase)
        # A new mean arrives over the first quarter, without a step.
        path[:quarter] += (self.frame.command - wave.mean) * (1 - 4 * phase[:quarter])
        pieces = [(path, 1 / wave.frequency)]
        if wave.hold_at_max or wave.hold_at_min:
            rise, fall, back = np.split(path, [quarter, 3 * quarter])
            pieces = [
                (rise, 0.25 / wave.frequency),
                (rise[-1:].repeat(20), wave.hold_at_max),
                (fall, 0.5 / wave.frequency),
                (fall[-1:].repeat(20), wave.hold_at_min),
                (back, 0.25 / wave.frequency),
            ]
        true = join([self._drive(command, seconds, number) for command, seconds in pieces if seconds])
        self._count, self._like_last = number, self._like_last + 1
        return true

    def _undisturbed(self, period: float) -> float:
        """The cycles that can pass before a fault is due."""
        return min(self.frame.next_fault - 1 - self._count, self.frame.timetable.seconds_to_next / period - 1)

    def _cycles(self, wave: Wave, horizon: int) -> Table:
        """A gap if the test is long, one cycle worked out in full, and copies of it with fresh noise."""
        frame, specimen = self.frame, self.frame.specimen
        room = min(horizon, wave.until - self._count, self._undisturbed(wave.period))
        if self._speed:
            room = min(room, 0.1 * self._speed / wave.period)
        simulation = self._test.simulation
        gauged = (simulation.noise or simulation.frame == "used") and "opening" in frame.ranges
        burst = NOISY_BURST_CYCLES if gauged else BURST_CYCLES
        room = int(min(room, specimen.steady_cycles(), max(self._count // 110, BURST_CYCLES)))
        if self._like_last < 3 or frame.faults:
            room = 1
        if self._count > METHODS[self._test.method].continuous_cycles:
            gap = min(room - burst, wave.until - self._count - 110)
            if gap > 0:
                self._pass(gap, wave)
            room = min(room, burst)
        true = self._one_cycle(wave)
        if self._test.simulation.noise:
            names = {"strain2": "strain"}
            frame.amplitudes = {name: float(np.ptp(true[names.get(name, name)])) / 2 for name in frame.ranges}
        if specimen.broken:
            true = self._cut_after_break(true) if frame.runs_away else true
        elif room > 1:
            copies = np.arange(room).repeat(length(true))
            true = {name: np.tile(values, room) for name, values in true.items()}
            true["time"] += copies * wave.period
            true["cycle"] += copies
            self._pass(room - 1, wave)
        if self._count >= wave.until:
            self._wave = None
        return true

    def _turns(self, spectrum: Spectrum, horizon: int) -> Table:
        """A gap of whole passes if the test is long, and then some cycles worked out in full."""
        frame, size, parts = self.frame, len(spectrum.points), []
        if self._pass_began is None or self._count >= self._pass_began[0] + size:
            self._skip_passes(spectrum, horizon)
            self._pass_began = self._count, frame.specimen.wear
        room = (
            min(spectrum.until, self._pass_began[0] + size, self._count + min(horizon, NOISY_BURST_CYCLES))
            - self._count
        )
        share = np.arange(1, TURN_SAMPLES + 1) / TURN_SAMPLES
        for number in range(self._count + 1, self._count + 1 + (1 if frame.faults or self._speed else room)):
            rise, fall = cycle_segments(spectrum, number)
            frame.begin_cycle(number, (rise.target + fall.target) / 2, abs(rise.target - fall.target) / 2)
            way = PATHS[rise.path](share)
            path = np.append(
                frame.command + (rise.target - frame.command) * way,
                rise.target + (fall.target - rise.target) * way,
            )
            parts.append(self._drive(path, spectrum.period, number))
            self._count = number
            if frame.runs_away:
                parts[-1] = self._cut_after_break(parts[-1])
                self._count -= length(parts[-1]) < len(path)
                break
        if self._count >= spectrum.until:
            self._wave = None
        return join(parts)

    def _skip_passes(self, spectrum: Spectrum, horizon: int) -> None:
        size, specimen = len(spectrum.points), self.frame.specimen
        if not self._pass_began or self._count < max(
            METHODS[self._test.method].continuous_cycles // 10, 3 * size, 200
        ):
            return
        room = min(
            horizon,
            spectrum.until - self._count - 110,
            self._undisturbed(spectrum.period),
            self._count // 110,
        )
        wear = specimen.wear - self._pass_began[1]
        if not self.frame.faults and (passes := int(min(room // size, specimen.steady_passes(wear)))) > 0:
            specimen.repeat(passes * wear, passes * size)
            self.frame.timetable.seconds += passes * size * spectrum.period
            self._count, self._time = (
                self._count + passes * size,
                self._time + passes * size * spectrum.period,
            )

    def _pass(self, cycles: int, wave: Wave) -> None:
        self.frame.specimen.age(cycles)
        self._count += cycles
        self._time += cycles * wave.period
        self.frame.pass_time(cycles * wave.period)

    def _cut_after_break(self, true: Table) -> Table:
        """Deliver a break as soon as a sampler would, instead of at the end of a slow cycle."""
        parted = np.flatnonzero(
            (true["load"] == 0) & (np.diff(true["position"], prepend=true["position"][0]) != 0)
        )
        if not len(parted):
            return true
        far = (np.abs(true["position"] - true["position"][parted[0] - 1]) > 1.0) & (true["load"] == 0)
        end = min(length(true), max(int(np.argmax(far)) if far.any() else length(true), parted[0]) + 3)
        true = take(true, slice(end))
        self._time = float(true["time"][-1])
        self.frame.true["position"], self.frame.trip = float(true["position"][-1]), None
        return true
