"""A Keithley 2182 across the crack, and a Keithley 6220 that sends the current through the specimen."""

import random
import re
from collections import deque

from .bench import UNHURRIED, Bench

_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_UNDEFINED, _OUT_OF_RANGE = b'-113,"Undefined header"', b'-222,"Parameter data out of range"'
_NO_ERROR = b'0,"No error"'
_RANGES = {"1": (0.01, 0.1, 1.0, 10.0, 100.0), "2": (0.1, 1.0, 10.0)}
OVER_RANGE = 1.2
FILTERED = 10
"""Readings, in the moving average."""
LEFT_OFFSET = 4e-4  # V, of a relative reading that somebody took
MOST_AMPERES = 0.105


class SourceEmulator:
    ending = b"\n"

    def __init__(self) -> None:
        self.on, self.ohms = False, 1.0
        """The resistance is that of the leads."""
        self._set = {"": 0.0, ":RANG": MOST_AMPERES, ":COMP": 10.0}
        self._errors: list[bytes] = []

    def leave_used(self, dice: random.Random) -> None:
        self._set = {"": 1e-6, ":RANG": dice.choice([2e-6, 2e-3]), ":COMP": dice.choice([0.1, 50.0])}
        self.on, self._errors = dice.random() < 0.5, [_UNDEFINED] * dice.randrange(4)

    @property
    def share(self) -> float:
        """Of the current that was asked for, with its sign. At its compliance it gives less."""
        needed = self._set[""] * self.ohms
        return needed / abs(needed) * min(self._set[":COMP"] / abs(needed), 1) if self.on and needed else 0.0

    def may_lag(self, line: str) -> float:
        return UNHURRIED

    def handle(self, line: str) -> bytes | None:
        if line == "*IDN?":
            return b"KEITHLEY INSTRUMENTS INC.,MODEL 6220,EMULATED,0"
        if line == "SYST:ERR?":
            return self._errors.pop(0) if self._errors else _NO_ERROR
        if line == "STAT:MEAS:COND?":
            return b"8" if 0 < abs(self.share) < 1 else b"0"
        if line == "*CLS":
            self._errors = []
        elif line in ("OUTP ON", "OUTP OFF"):
            self.on = line == "OUTP ON"
        elif match := re.fullmatch(rf":SOUR:CURR(|:RANG|:COMP) ({_NUMBER})", line):
            most = {"": 1.05 * self._set[":RANG"], ":RANG": MOST_AMPERES, ":COMP": 105}[match[1]]
            if abs(float(match[2])) > most:
                self._errors.append(_OUT_OF_RANGE)
            else:
                self._set[match[1]] = float(match[2])
        else:
            self._errors.append(_UNDEFINED)
        return None


class MeterEmulator:
    """From the factory, and after a reset, its digital filter is on."""

    ending = b"\n"
    delay = 0.02  # one power-line cycle

    def __init__(self, bench: Bench, source: SourceEmulator | None = None) -> None:
        self._bench, self._source = bench, source
        self._errors: list[bytes] = []
        self._readings = {channel: deque[float](maxlen=FILTERED) for channel in _RANGES}
        self.state = self._defaults()

    @staticmethod
    def _defaults() -> dict[str, str]:
        state = {"SENS:CHAN": "1", "SENS:FUNC": "'VOLT'", "SENS:VOLT:NPLC": "5"}
        state |= {"TRIG:SOUR": "IMM", "TRIG:COUN": "1", "INIT:CONT": "OFF"}
        each = {"RANG": "10", "DFIL:STAT": "ON", "LPAS:STAT": "OFF", "REF:STAT": "OFF"}
        return state | {f"SENS:VOLT:CHAN{n}:{key}": value for n in _RANGES for key, value in each.items()}

    def leave_used(self, dice: random.Random) -> None:
        self.state |= {
            key: dice.choice(["ON", "OFF"]) for key in self.state if key.endswith(("STAT", "CONT"))
        }
        self.state |= {"SENS:CHAN": dice.choice("12"), "SENS:FUNC": dice.choice(["'VOLT'", "'TEMP'"])}
        self.state |= {
            "TRIG:SOUR": dice.choice(["IMM", "BUS"]),
            "SENS:VOLT:CHAN1:RANG": dice.choice(["0.01", "100"]),
        }
        self._errors = [_UNDEFINED] * dice.randrange(4)

    def _read(self) -> bytes | None:
        state, frame, channel = self.state, self._bench.frame, self.state["SENS:CHAN"]
        own = {key.partition(f"CHAN{channel}:")[2]: value for key, value in state.items()}
        if state["TRIG:SOUR"] == "BUS":
            self._errors.append(b'-214,"Trigger deadlock"')
            return None
        if state["SENS:FUNC"] != "'VOLT'":
            return b"+2.30000000E+01"
        share = self._source.share if self._source else 1
        volts = frame.probe_volts(self._bench.latest["potential"], share, channel == "2")
        if abs(volts) > min(OVER_RANGE * float(own["RANG"]), 0.999 * frame.ranges["potential"]):
            return b"+9.9E37"
        readings = self._readings[channel]
        readings.append(volts)
        if "ON" in (own["DFIL:STAT"], own["LPAS:STAT"]):
            volts = sum(readings) / len(readings)
        return b"%+.8E" % (volts - LEFT_OFFSET * (own["REF:STAT"] == "ON"))

    def _set(self, key: str, value: str) -> None:
        if key not in self.state:
            self._errors.append(_UNDEFINED)
        elif not key.endswith("RANG"):
            self.state[key] = value
        elif fitting := [size for size in _RANGES[key[-6]] if float(value) <= OVER_RANGE * size]:
            self.state[key] = str(fitting[0])
        else:
            self._errors.append(_OUT_OF_RANGE)

    def may_lag(self, line: str) -> float:
        return UNHURRIED

    def handle(self, line: str) -> bytes | None:
        if line == "*IDN?":
            return b"KEITHLEY INSTRUMENTS INC.,MODEL 2182,EMULATED,0"
        if line == "SYST:ERR?":
            return self._errors.pop(0) if self._errors else _NO_ERROR
        if line == ":READ?":
            return self._read()
        if line == "*RST":
            self.state = self._defaults()
        elif line == "*CLS":
            self._errors = []
        else:
            key, _, value = line.lstrip(":").partition(" ")
            self._set(key, value)
        return None
