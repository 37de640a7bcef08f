"""Keeps a specimen cycling: at one level, through blocks, or through a spectrum. The methods share it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...analysis.base import Table
from ...config.programme import Stage
from ...config.testfile import Test
from ...daq.assembler import Cycles
from ...daq.machine import NEVER, Level, MachineInfo, Mode, Spectrum, Stop, Wave
from ..script import Observation, Script, Status, move
from ..states import CyclingState, Place
from .amplitude import LOAD_START, STRAIN_RESTART, Regulator
from .turning_points import TurningPoints

SMALLEST_CHANGE = 0.003
"""Of the load. A smaller change is within a servo's repeatability, and not worth a command."""
SOFT_START_ROOM = 50
"""Cycles. A soft start would use up a shorter block."""
SHORT_BLOCK, SURE_HERTZ = 2.0, 1.0
"""A controller that Beachmark has to stop by hand runs blocks of fewer seconds at this frequency, to count them."""


class Cycling:
    """Its place in the programme lies in `state`, so that a hold or a resume carries on from there."""

    def __init__(
        self,
        test: Test,
        state: CyclingState,
        status: Status,
        channel: Mode,
        ends_of_block: Callable[[int], tuple[float, float]] | None = None,
    ) -> None:
        """`ends_of_block` gives a block's valley and peak as they are now, where they follow the crack."""
        self._ends_of_block = ends_of_block
        self.programme, self._state, self._status, self._channel = test.programme, state, status, channel
        self._test, self._stages = test, test.stages
        self.regulator = Regulator(channel, state, status)
        points = self.programme.points if self.programme else None
        self._turns = None if points is None else TurningPoints(points, channel, test.hertz)
        self._until, self._exact, self._in_programme = NEVER, True, False
        self._due = NEVER
        self._stage: Stage | None = None
        """With `_due`, the stage and the count that the method last asked for."""
        self._retuned = self._interrupt = self._resting = False

    def change(self, test: Test) -> None:
        """A wave that has to change comes to rest at its mean, and starts again from there."""
        retuned, own = test.hertz != self._test.hertz, self._stages[0].frequency
        self._test, self._stages = test, test.stages
        if retuned and self._stage and self._stage.frequency == own:
            self._stage, self._retuned = replace(self._stage, frequency=test.stages[0].frequency), True
        self._interrupt = self._retuned or test.stop.max_cycles < self._until

    @property
    def _place(self) -> Place:
        return self._state.programme or Place(0, 0)

    @property
    def level_since(self) -> int:
        """The count from which the programme has stayed at one level."""
        return 0 if not self._in_programme else NEVER if self._turns else self._place.since

    @property
    def _soft_start(self) -> tuple[float, ...]:
        return STRAIN_RESTART if self._channel == "strain" else LOAD_START

    def begin(
        self,
        machine: MachineInfo,
        seen: Observation,
        until: int,
        soft: tuple[float, ...],
        stage: Stage | None = None,
    ) -> Script[None]:
        """Start, to rest at the count `until` or at run-out. A `stage` takes the place of the test's own loading."""
        self._due, self._exact = until, machine.counts_exactly
        self._stage = stage or (None if self.programme else self._test.stage)
        yield from self._start(seen, soft)

    def _start(self, seen: Observation, soft: tuple[float, ...]) -> Script[None]:
        # The frame's gain was learnt at the old frequency, and could overload the specimen at the new one.
        soft = soft or (self._soft_start if self._retuned else ())
        self._retuned = self._interrupt = self._resting = False
        self._until = min(self._due, self._test.stop.max_cycles)
        self._in_programme, self._status.label = self._stage is None, None
        if self._stage:
            return (yield from self._wave(seen, self._stage, self._until, soft))
        self._state.programme = self._state.programme or Place(0, seen.count)
        yield from (self._spectrum(self._turns) if self._turns else self._block(seen, soft))

    def _wave(self, seen: Observation, stage: Stage, until: int, soft: tuple[float, ...]) -> Script[None]:
        wave = Wave(stage.shape, 0, 0, stage.frequency, stage.hold_at_max, stage.hold_at_min, until)
        wave = self.regulator.start(wave, (stage.low, stage.high), soft, seen.count)
        seconds = 0.3 if self._in_programme else 1.0
        if self._channel == "strain":
            seconds = max(
                0.2, abs(wave.mean - seen.value("strain")) / (2 * (stage.high - stage.low) * stage.frequency)
            )
        yield from move(wave.mean, seconds)
        self._status.phase = "cycling"
        yield wave

    def _block(self, seen: Observation, soft: tuple[float, ...]) -> Script[None]:
        stages, place = self._stages, self._place
        if seen.count >= place.since + stages[place.visit % len(stages)].cycles:
            place.visit, place.since = place.visit + 1, seen.count
        stage = stages[place.visit % len(stages)]
        if self._ends_of_block:
            low, high = self._ends_of_block(place.visit % len(stages))
            stage = replace(stage, low=low, high=high)
        end = place.since + stage.cycles
        if not self._exact and (end - seen.count) / stage.frequency < SHORT_BLOCK:
            stage = replace(stage, frequency=min(stage.frequency, SURE_HERTZ))
        self.regulator.recall(f"amplitude at {stage.frequency:g} Hz, {stage.shape}")
        self._status.label = self._block_labels
        yield from self._wave(seen, stage, min(end, self._until), soft * (end - seen.count > SOFT_START_ROOM))
        self._status.phase = f"block {place.visit % len(stages) + 1} of pass {place.visit // len(stages) + 1}"

    def follow_crack(self) -> Level | None:
        """The running block's new level, if the crack has grown enough to change it."""
        if not (self._ends_of_block and self._in_programme and self._status.target) or self._turns:
            return None
        ends = self._ends_of_block(self._place.visit % len(self._stages))
        changed = abs(ends[1] / self._status.target[1] - 1) >= SMALLEST_CHANGE
        return self.regulator.retarget(ends) if changed else None

    def _block_labels(self, cycles: Cycles) -> Table:
        stages, place = self._stages, self._place
        passes, index = divmod(place.visit, len(stages))
        before = [stage.cycles for stage in stages[:index]]
        done = sum(before) + np.minimum(cycles.rows["cycle"] - place.since, stages[index].cycles)
        # The material remembers its widest loop, so a lesser block's first visit is unlike its later ones.
        spans = [stage.high - stage.low for stage in stages]
        like = index if passes or spans[index] == max(spans) else len(stages) + index
        labels = {
            "block": index + 1,
            "like": like,
            "passes": passes + done / sum(stage.cycles for stage in stages),
        }
        return {name: np.zeros(len(cycles)) + value for name, value in labels.items()}

    def _spectrum(self, turns: TurningPoints) -> Script[None]:
        stage, origin, status = (
            self._stages[0],
            self._place.since,
            self._status,
        )
        seen = yield None
        yield from move(turns.restart(origin, seen.count), 1.0)
        status.target, status.settled_from, status.label = (
            (stage.low, stage.high),
            seen.count + 1,
            turns.labels,
        )
        status.phase = "running the spectrum"
        yield Spectrum(stage.shape, turns.commanded, stage.frequency, origin, self._until)

    def follow(self, seen: Observation) -> Script[bool]:
        """Correct the level, or go on to the next block. False once the frame rests at `until`."""
        if self._turns:
            self._turns.lead = seen.lead
        if not seen.busy:
            until = min(self._due, self._test.stop.max_cycles)
            if seen.count < until and (self._resting or until != self._until):
                if self._stage and (target := self._status.target):
                    self._stage = replace(self._stage, low=target[0], high=target[1])
                yield from self._start(seen, self._soft_start if self.regulator.starting else ())
            elif not self._in_programme or self._turns or seen.count >= until:
                return False
            else:
                yield from self._block(seen, ())
        elif self._interrupt:
            self._interrupt, self._resting = False, True
            yield Stop()
        elif self._resting:
            pass
        elif not (self._in_programme and self._turns) and (level := self.regulator.update(seen)):
            yield level
        return True
