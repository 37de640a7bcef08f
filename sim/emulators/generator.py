"""A Keysight generator, wired to the external command input of an MTS controller."""

import math
import random
import re

import numpy as np

from ...analysis.base import Array
from ..waveform import unit_wave
from .bench import PROMPT, UNHURRIED, Bench

LARGEST_STEP = 0.5  # V at the command input, beyond which the controller's error detector trips
_RANGES = (0.02, 0.2, 2.0, 20.0)
"""Volts peak to peak into a high impedance. The manuals give no table, so these only stand for the attenuators."""
_LEAST = 0.002  # V, or a thousandth of a held range
_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_GENERATOR = {
    "FUNC": "SIN|RAMP|DC",
    "FUNC:RAMP:SYMM": "50",
    "FREQ": _NUMBER,
    "VOLT": f"{_NUMBER}|MIN|MAX",
    "VOLT:OFFS": _NUMBER,
    "VOLT:UNIT": "VPP",
    "VOLT:RANG:AUTO": "ON|OFF",
    "OUTP": "ON|OFF",
    "OUTP:LOAD": "INF|50",
    "OUTP:POL": "NORM|INV",
    "BURS:STAT": "ON|OFF",
    "BURS:MODE": "TRIG",
    "BURS:NCYC": r"\d+",
    "BURS:PHAS": "0",
    "TRIG:SOUR": "BUS|IMM",
}


class GeneratorEmulator:
    """A Keysight 33500 as it is after power-on: a 1 kHz sine that assumes a 50 Ω load, with its output off."""

    ending = b"\n"

    def __init__(self, bench: Bench, mode: str) -> None:
        self._bench, self._scale = bench, bench.frame.ranges[mode] / 10
        self._state = {
            "FUNC": "SIN",
            "FUNC:RAMP:SYMM": "100",
            "FREQ": "1000",
            "VOLT": "0.1",
            "VOLT:OFFS": "0",
        }
        self._state |= {
            "OUTP": "OFF",
            "OUTP:LOAD": "50",
            "BURS:STAT": "OFF",
            "BURS:NCYC": "1",
            "TRIG:SOUR": "IMM",
            "VOLT:RANG:AUTO": "ON",
        }
        self._state |= {"OUTP:POL": "NORM", "VOLT:UNIT": "VPP", "BURS:MODE": "TRIG", "BURS:PHAS": "0"}
        self._range = 0.2
        self._errors: list[str] = []
        self._steps: list[tuple[float, float]] = []
        """Of the offset, which the frame has yet to reach: each one's time, and its size in volts."""
        self._phase = self._last_phase = 0.0
        bench.frame.set_mode(mode)
        bench.command = self._command

    def leave_used(self, dice: random.Random) -> None:
        """At rest, or the frame would not have been left so: with its output off, or at a steady 0 V."""
        choices = {
            "OUTP:POL": "NORM INV",
            "VOLT:UNIT": "VPP VRMS",
            "BURS:MODE": "TRIG GAT",
            "BURS:PHAS": "0 90",
        }
        choices |= {
            "OUTP:LOAD": "50 INF",
            "VOLT": "0.5 4 9.9",
            "BURS:NCYC": "1 500",
            "VOLT:RANG:AUTO": "ON OFF",
        }
        self._state |= {key: dice.choice(values.split()) for key, values in choices.items()}
        self._state |= dice.choice([{"OUTP": "ON", "FUNC": "DC"}, {"FUNC": "RAMP", "VOLT:OFFS": "0.04"}])
        self._range, self._errors = _RANGES[-1], ['-113,"Undefined header"'] * dice.randrange(4)

    def hold(self, level: float) -> None:
        self._state |= {"FUNC": "DC", "OUTP": "ON", "OUTP:LOAD": "INF", "VOLT:RANG:AUTO": "OFF"}
        self._state["VOLT:OFFS"], self._range = str(level / self._scale), _RANGES[-1]

    def _volts(self, key: str) -> float:
        """What reaches a high-impedance input."""
        return (
            float(self._state[key])
            * (2 if self._state["OUTP:LOAD"] == "50" else 1)
            * (self._state["OUTP"] == "ON")
        )

    @property
    def moving(self) -> bool:
        free = self._state["BURS:STAT"] == "OFF" or self._state["TRIG:SOUR"] != "BUS"
        return (
            self._state["FUNC"] != "DC"
            and self._volts("VOLT") > 1.25 * self._amplitudes()[0]
            and (free or self._phase < self._last_phase)
        )

    def _command(self, times: Array) -> Array:
        state = self._state
        mean, amplitude = self._scale * self._volts("VOLT:OFFS"), self._scale * self._volts("VOLT") / 2
        self._steps = [(moment, size) for moment, size in self._steps if moment > times[0]]
        for moment, size in self._steps:
            mean = mean - self._scale * size * (times < moment)
        phase = self._phase + (times - self._bench.time) * float(state["FREQ"])
        if state["BURS:STAT"] == "ON" and state["TRIG:SOUR"] == "BUS":
            phase = np.minimum(phase, self._last_phase)
        self._bench.frame.cycling = self.moving
        if self.moving:
            self._bench.count(math.ceil(phase[-1]) - math.ceil(self._phase), float(np.mean(mean)), amplitude)
        self._phase = float(phase[-1])
        wave = unit_wave(
            "sine" if state["FUNC"] == "SIN" else "triangle", phase + int(state["BURS:PHAS"]) / 360
        )
        if state["FUNC"] == "RAMP" and state["FUNC:RAMP:SYMM"] != "50":
            wave = 2 * ((phase + 0.5) % 1) - 1
        return mean + amplitude * wave * (state["FUNC"] != "DC") * (1 if state["OUTP:POL"] == "NORM" else -1)

    def _amplitudes(self) -> tuple[float, float]:
        """The least and the most that the attenuators allow, as displayed."""
        held, shown = self._state["VOLT:RANG:AUTO"] == "OFF", 0.5 if self._state["OUTP:LOAD"] == "50" else 1
        least, most = (max(self._range / 1000, _LEAST), self._range) if held else (_LEAST, _RANGES[-1])
        return shown * least, shown * most

    def _fitted(self, key: str, text: str) -> str:
        """Autoranging switches the attenuators, which breaks the output. Held, they clip what is asked for."""
        least, most = self._amplitudes()
        room = most - 2 * abs(float(self._state["VOLT:OFFS"]))
        reach = max(most - float(self._state["VOLT"]), 0) / 2
        low, high = (least, max(room, least)) if key == "VOLT" else (-reach, reach)
        per_unit = 2 * math.sqrt(2) if key == "VOLT" and self._state["VOLT:UNIT"] == "VRMS" else 1
        asked = {"MIN": low, "MAX": high}[text] if text.isalpha() else float(text) * per_unit
        if not low - 1e-6 <= asked <= high + 1e-6:
            self._errors.append('-222,"Data out of range"')
        value = min(max(asked, low), high)
        if self._state["VOLT:RANG:AUTO"] == "ON":
            amplitude, offset = (
                value if name == key else float(self._state[name]) for name in ("VOLT", "VOLT:OFFS")
            )
            needed = (amplitude + 2 * abs(offset)) * _RANGES[-1] / most
            before, self._range = self._range, next((size for size in _RANGES if size >= needed), _RANGES[-1])
            if self._range != before and abs(self._volts("VOLT:OFFS")) > LARGEST_STEP:
                self._bench.trip("the command broke off while the attenuators switched")
        return str(value)

    def may_lag(self, line: str) -> float:
        """A change of the offset is kept with its time, so that a ramp's many steps need no work of their own."""
        return UNHURRIED if line.startswith(("VOLT:OFFS ", "SYST:ERR?")) else PROMPT

    def handle(self, line: str) -> bytes | None:
        key, _, value = line.upper().partition(" ")
        if key == "*IDN?":
            return b"Agilent Technologies,33511B,EMULATED,0"
        if key == "SYST:ERR?":
            return (self._errors.pop(0) if self._errors else '+0,"No error"').encode()
        if line == "VOLT? MIN":
            return b"%f" % self._amplitudes()[0]
        if key.endswith("?") and key[:-1] in self._state:
            held = self._state[key[:-1]]
            return {"ON": "1", "OFF": "0", "INF": "+9.9E+37"}.get(held, held).encode()
        before = self._volts("VOLT:OFFS")
        if key == "*TRG":
            if self._phase >= self._last_phase and self._state["BURS:MODE"] == "TRIG":
                self._phase, self._last_phase = 0.0, int(self._state["BURS:NCYC"])
        elif not re.fullmatch(_GENERATOR.get(key, "!"), value):
            self._errors.append('-113,"Undefined header"')
            self._bench.trip(f"unknown command {line!r}")
        else:
            if key == "OUTP:LOAD" and value != self._state[key]:  # the display changes, and the output stays
                for name in ("VOLT", "VOLT:OFFS"):
                    self._state[name] = str(float(self._state[name]) * (2 if value == "INF" else 0.5))
            self._state[key] = self._fitted(key, value) if key in ("VOLT", "VOLT:OFFS") else value
        if step := self._volts("VOLT:OFFS") - before:
            self._steps.append((self._bench.time + self._bench.behind, step))
        if abs(step) > LARGEST_STEP:
            self._bench.trip("the command made a step")
        return None
