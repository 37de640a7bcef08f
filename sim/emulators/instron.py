"""An Instron 8800 and 8800MT as the ISIS notes describe it, with each of its ways to trip."""

import math
import random
import re
from collections import deque

import numpy as np

from ...analysis.base import Array
from ..waveform import unit_wave
from .bench import PROMPT, UNHURRIED, Bench

SETTING_GAP = 0.03  # s between waveform settings
POLLS_A_SECOND = 8
_NAMES = {1: "position", 2: "load", 3: "strain"}
_TYPES = {1: 3, 2: 2, 3: 4}
_CHANNEL_SETTINGS = {2: "[0345]", 4: "f", 86: "f", 201: "[0-4]", 202: "f", 203: "f"}
_SETTINGS = {
    1: "[0-3]",
    23: "[01]",
    200: "[014]",
    209: r"\d+",
    212: "[02]",
    213: "3",
    214: "0",
    300: "[123]",
    904: "0",
}


class InstronEmulator:
    ending = b"\r\n"

    def __init__(self, bench: Bench, gauge_length: float) -> None:
        self._bench, self._frame, self._gauge_length = bench, bench.frame, gauge_length
        self._values: dict[tuple[int, ...], float] = {(300,): 1}
        self._in_control = self._watchdog_off = False
        self._level = 0.0
        self._ramp: tuple[float, float, float, float] | None = None  # from, to, start time, duration
        self._holding = False
        """A ramp that has arrived holds, until it is stopped."""
        self.deaf_to_ramp_stop = False
        """For a model that stops its ramps in some other way than we think."""
        self._wave_state = 0
        self._phase, self._last_phase, self._quarters_before = 0.0, math.inf, 0
        self._set_at = -math.inf
        self._polls: dict[int, deque[float]] = {
            channel: deque(maxlen=POLLS_A_SECOND + 1) for channel in _NAMES
        }
        bench.command = self._command

    def leave_used(self, dice: random.Random) -> None:
        for channel in _NAMES:
            left = {2: dice.choice([0, 4, 5]), 4: 0.5, 86: 600, 201: dice.randrange(5), 202: 50, 203: 0.4}
            self._values |= {(code, channel): value for code, value in left.items()}
        self._values |= {(209,): 40, (212,): dice.choice([0, 2, 4])}
        self._quarters_before, self._holding = dice.randrange(10**6), dice.random() < 0.5
        if dice.random() < 0.5:
            self._set(300, ["2"])

    def hold(self, level: float) -> None:
        self._level = level

    def _own(self, code: int) -> float:
        return self._values.get((code, int(self._values[300,])), 0.0)

    @property
    def _scale(self) -> float:
        return self._frame.ranges[self._frame.mode]

    @property
    def moving(self) -> bool:
        return bool(self._ramp) or self._wave_state in (1, 3)

    def _command(self, times: Array) -> Array:
        if self._frame.trip:
            self._ramp, self._wave_state = None, 0
        self._frame.cycling = self._wave_state in (1, 3)
        if self._ramp:
            start, end, began, seconds = self._ramp
            path = start + (end - start) * np.minimum((times - began) / seconds, 1)
            self._level = float(path[-1])
            self._holding = bool(times[-1] >= began + seconds)
            self._ramp = None if self._holding else self._ramp
            return path
        if self._wave_state not in (1, 3):
            return np.full(len(times), self._level)
        phase = np.minimum(self._phase + (times - self._bench.time) * self._own(202), self._last_phase)
        amplitude = self._own(203) * self._scale
        self._bench.count(math.ceil(phase[-1]) - math.ceil(self._phase), self._level, amplitude)
        self._phase = float(phase[-1])
        if self._phase >= self._last_phase:
            self._wave_state = 0
        return self._level + amplitude * unit_wave("triangle" if self._own(201) else "sine", phase)

    def may_lag(self, line: str) -> float:
        return PROMPT if line.startswith(("C1,", "C2", "C3", "Q1", "Q210")) else UNHURRIED

    def handle(self, line: str) -> bytes | None:
        match = re.fullmatch(r"([QCP])(\d+)((?:,-?\d+(?:\.\d+)?)*)", line)
        letter, code, arguments = (match[1], int(match[2]), match[3].split(",")[1:]) if match else ("", 0, [])
        if letter == "Q" and (reply := self._answer(code, arguments)) is not None:
            return reply.encode()
        if line in ("P909,0", "P909,1"):
            self._in_control, self._watchdog_off = line.endswith("1"), False
        elif letter != "C" or not self._well_formed(code, arguments):
            self._bench.trip(f"unknown command {line!r}")
        elif not self._in_control or not (self._watchdog_off or code == 904):
            self._bench.trip(f"{line} was written out of computer control")
        else:
            self._set(code, arguments)
        return None

    @staticmethod
    def _well_formed(code: int, arguments: list[str]) -> bool:
        pattern = (
            f"[123],{_CHANNEL_SETTINGS[code]}" if code in _CHANNEL_SETTINGS else _SETTINGS.get(code, "!")
        )
        return bool(re.fullmatch(pattern.replace("f", r"-?\d+\.\d+"), ",".join(arguments)))

    def _answer(self, code: int, arguments: list[str]) -> str | None:
        frame, channel = self._frame, int(float(arguments[0])) if arguments else 0
        name = _NAMES.get(channel, "")
        if code == 134 and name in frame.ranges and arguments[1:] == ["0"]:
            polls = self._polls[channel]
            polls.append(self._bench.time)
            if len(polls) > POLLS_A_SECOND and polls[-1] - polls[0] < 1:
                self._bench.trip("it was polled too fast")
            return f"{self._bench.latest[name] / frame.ranges[name]:.8f}"
        if code == 307 and name:
            return f"1,{_TYPES[channel] if name in frame.ranges else 0}"
        if code == 308 and name in frame.ranges:
            return f"{frame.ranges[name] * {1: 1e-3, 2: 1, 3: 1e-3 * self._gauge_length}[channel]:.8f}"
        if code in _CHANNEL_SETTINGS and name:
            return f"{self._values.get((code, channel), 0):.8f}"
        if (code, channel) == (340, 3):
            return f"{self._gauge_length:.4f}"
        reason = {"emergency stop": 3, "travel or load limit": 1}.get(frame.trip or "", 15)
        plain = {
            1: 1 if self._ramp else 2 * self._holding,
            22: reason << 9 | 8 * bool(frame.trip),
            23: not frame.trip,
        }
        plain |= {
            200: self._wave_state,
            210: self._quarters_before + int(4 * self._phase),
            909: self._in_control,
        }
        plain |= {key: self._values.get((key,), 0) for key in (209, 212, 300)}
        return str(int(plain[code])) if code in plain and not arguments else None

    def _start_ramp(self, relative: bool) -> None:
        target = self._own(4) * self._scale + self._level * relative
        self._ramp = (self._level, target, self._bench.time, max(self._own(86), 1e-3))

    def _set(self, code: int, arguments: list[str]) -> None:
        bench, value = self._bench, float(arguments[-1])
        if 200 <= code <= 214:
            if bench.time - self._set_at < SETTING_GAP:
                bench.trip("waveform settings came too fast")
            self._set_at = bench.time
        self._values[code, *(int(argument) for argument in arguments[:-1])] = value
        if self.moving and (code, value) in ((300, value), (200, 1), (1, 1)):
            bench.trip("a new motion was started during another")
        elif code == 904:
            self._watchdog_off = True
        elif (code, value) == (23, 0):
            bench.trip("the pressure was switched off")
        elif code == 300 and _NAMES[int(value)] not in self._frame.ranges:
            bench.trip("control was given to a channel with no transducer")
        elif code == 300:
            self._frame.set_mode(_NAMES[int(value)])
            self._level = self._frame.command
        elif code == 1 and not (self.deaf_to_ramp_stop and self._ramp):
            self._ramp, self._holding = None, False
            if value == 1:
                self._start_ramp(relative=self._own(2) == 0)
        elif (code, value) == (212, 2):
            self._quarters_before, self._phase = 0, 0.0
        elif (code, value) == (200, 1):
            self._quarters_before += int(4 * self._phase)
            self._wave_state, self._phase, self._last_phase = 1, 0.0, math.inf
        elif code == 200 and self._wave_state in (1, 3):
            self._wave_state, self._last_phase = 3, math.ceil(self._phase)
            if value == 0:
                self._wave_state, self._level = 4, self._frame.command


class Instron8800MTEmulator(InstronEmulator):
    """It is put in computer control by a button, and starts and stops a ramp by a sequence of its own."""

    def __init__(self, bench: Bench, gauge_length: float) -> None:
        super().__init__(bench, gauge_length)
        self._in_control = self._watchdog_off = True
        self._sequence: list[str] = []

    def handle(self, line: str) -> bytes | None:
        rest = ["C916,0", "C914,4", "C916,2", "C372"]
        starting, stopping = ([f"C500,{channel:.0f};C38,1", *rest] for channel in (self._values[300,], 0))
        if line.startswith("P909"):
            self._bench.trip("control was taken by a command")
        elif line == "C1,1":
            self._start_ramp(relative=True)
        elif line == "C1,0":
            return None  # it takes no notice
        elif line not in (*starting, *stopping):
            return super().handle(line)
        else:
            self._sequence = [*self._sequence[-4:], line]
            if self._sequence == starting:
                self._start_ramp(relative=self._own(2) == 0)
            elif self._sequence == stopping:
                self._set(1, ["0"])
        return None
