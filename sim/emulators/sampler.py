"""A Keysight U2542A on the controller's analogue outputs."""

import random
import re
from collections.abc import Container

import numpy as np

from ...analysis.base import Array, Table
from .bench import UNHURRIED, Bench

BUFFER_SECONDS = 5.0
RATES, POINTS = range(3, 500_001), range(1, 4_000_001)
"""What a U2542A takes, by a public driver: samples in a second, and in a block."""
RANGES = (1.25, 2.5, 5.0, 10.0)
_OUT_OF_RANGE = b'-222,"Data out of range"'
_INPUTS = r"\(@(101:104|10[1-4](?:,10[1-4])*)\)"


def _numbers(inputs: str) -> list[int]:
    return list(range(101, 105) if ":" in inputs else map(int, inputs.split(",")))


class SamplerEmulator:
    """The outputs give 10 V at full scale. Nothing is wired to the inputs for a trigger and a clock."""

    ending = b"\n"

    def __init__(self, bench: Bench, wiring: dict[int, str]) -> None:
        self._bench, self._wiring = bench, wiring
        self._enabled = {101}
        self._points, self._running, self._lost = 500, False, False
        self._buffer = bytearray()
        self._ranges, self._unipolar = dict.fromkeys(range(101, 105), 10.0), set[int]()
        self._trigger, self._clock, self._errors = "NONE", "INT", list[bytes]()
        bench.listeners.append(self._take)

    def leave_used(self, dice: random.Random) -> None:
        self._enabled, self._unipolar = (set(dice.sample(range(101, 105), 2)) for _ in range(2))
        self._ranges = {number: dice.choice(RANGES) for number in self._ranges}
        self._trigger, self._clock = dice.choice(["NONE", "EXTD", "EXTA"]), dice.choice(["INT", "EXT"])
        self._running, self._points = dice.random() < 0.5 and self._runs_freely(), 10_000
        self._errors = [_OUT_OF_RANGE] * dice.randrange(4)

    def _runs_freely(self) -> bool:
        return (self._trigger, self._clock) == ("NONE", "INT")

    def _codes(self, number: int, sensed: Table) -> Array:
        name = self._wiring.get(number)
        volts = 10 * sensed[name] / self._bench.frame.ranges[name] if name else 0 * sensed["load"]
        share = volts / self._ranges[number]
        return np.rint(32768 * (2 * share - 1 if number in self._unipolar else share))

    def _take(self, sensed: Table) -> None:
        frame = self._bench.frame
        if not self._running or not self._enabled or self._lost or "stall" in frame.faults:
            return
        columns = [self._codes(number, sensed) for number in sorted(self._enabled)]
        self._buffer += np.array(columns).T.clip(-32768, 32767).astype("<i2").tobytes()
        self._lost = (
            len(self._buffer) > 2 * len(columns) * BUFFER_SECONDS * self._bench.rate
            or "overrun" in frame.faults
        )

    def _setting(self, question: str) -> str | None:
        if match := re.fullmatch(rf"ROUT:(ENAB|CHAN:RANG|CHAN:POL)\? {_INPUTS}", question):
            return ",".join(
                {
                    "ENAB": "1" if number in self._enabled else "0",
                    "CHAN:RANG": f"{self._ranges[number]:g}",
                    "CHAN:POL": "UNIP" if number in self._unipolar else "BIP",
                }[match[1]]
                for number in _numbers(match[2])
            )
        return {
            "TRIG:SOUR?": self._trigger,
            "CONF:TIME:SOUR?": self._clock,
            "ACQ:SRAT?": f"{self._bench.rate:.0f}",
            "WAV:POIN?": str(self._points),
        }.get(question)

    def _accepts(self, value: float, allowed: Container[float]) -> bool:
        if value not in allowed:
            self._errors.append(_OUT_OF_RANGE)
        return value in allowed

    def may_lag(self, line: str) -> float:
        """Until the samples that are due would fill a block."""
        if line not in ("WAV:STAT?", "WAV:DATA?"):
            return 0.0
        lacking = self._points - len(self._buffer) / (2 * max(len(self._enabled), 1))
        return lacking / self._bench.rate if lacking > 0 else UNHURRIED

    def handle(self, line: str) -> bytes | None:
        size = 2 * len(self._enabled) * self._points
        if line == "*IDN?":
            return b"Agilent Technologies,U2542A,EMULATED,0"
        if line == "WAV:STAT?":
            return (
                b"OVER"
                if self._lost
                else b"DATA"
                if len(self._buffer) >= size
                else b"FRAG"
                if self._buffer
                else b"EPTY"
            )
        if line == "WAV:DATA?":
            data, self._buffer = bytes(self._buffer[:size]), self._buffer[size:]
            return b"#8%08d" % len(data) + data
        if line == "SYST:ERR?":
            return self._errors.pop(0) if self._errors else b'+0,"No error"'
        if setting := self._setting(line):
            return setting.encode()
        if line in ("RUN", "STOP"):
            self._running = line == "RUN" and self._runs_freely()
            self._lost, self._buffer = False, bytearray()
        elif match := re.fullmatch(r"TRIG:SOUR (NONE|EXTD|EXTA|STRG)", line):
            self._trigger = match[1]
        elif match := re.fullmatch(r"CONF:TIME:SOUR (INT|EXT)", line):
            self._clock = match[1]
        elif match := re.fullmatch(rf"ROUT:ENAB (ON|OFF),{_INPUTS}", line):
            chosen = set(_numbers(match[2]))
            self._enabled = self._enabled | chosen if match[1] == "ON" else self._enabled - chosen
        elif match := re.fullmatch(r"ACQ:SRAT (\d+)", line):
            if self._accepts(rate := int(match[1]), RATES):
                self._bench.rate = rate
        elif match := re.fullmatch(r"WAV:POIN (\d+)", line):
            if self._accepts(points := int(match[1]), POINTS):
                self._points = points
        elif match := re.fullmatch(rf"ROUT:CHAN:RANG (\d+(?:\.\d+)?),{_INPUTS}", line):
            if self._accepts(volts := float(match[1]), RANGES):
                self._ranges |= dict.fromkeys(_numbers(match[2]), volts)
        elif match := re.fullmatch(rf"ROUT:CHAN:POL (BIP|UNIP),{_INPUTS}", line):
            chosen = set(_numbers(match[2]))
            self._unipolar = self._unipolar | chosen if match[1] == "UNIP" else self._unipolar - chosen
        else:
            self._bench.trip(f"unknown command {line!r}")
        return None
