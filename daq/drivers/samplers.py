"""The Keysight U2500A series."""

import asyncio
import contextlib

import numpy as np

from ...analysis.base import Array, InputError
from ...config.instruments import SamplerSettings
from ...config.rig import FULL_SCALE_VOLTS
from ..machine import Fault
from .host import PC, Host
from .link import Link, WireLog
from .scpi import forget_errors, identify, next_error, require_no_error

BLOCK_SECONDS = 0.02
OVERRUN = ("overrun", "The sampler overran, and samples were lost. Lower its rate, or relieve the PC.")
TICKS_IN_A_BLOCK = 3
"""A block that has to be asked for takes two exchanges and a wait, and on Windows each can last a clock's tick."""


def _means(reply: str, wanted: str) -> bool:
    """Whether two lists of values agree. A number may be written in any way."""

    def value(word: str) -> float | str:
        try:
            return float(word)
        except ValueError:
            return word.strip().upper()

    return list(map(value, reply.split(","))) == list(map(value, wanted.split(",")))


class KeysightU2500:
    def __init__(
        self, settings: SamplerSettings, log: WireLog | None = None, link: Link | None = None, host: Host = PC
    ) -> None:
        self._link, self._rate = link or Link(settings, "sampler", log, host=host), settings.rate
        self._block_seconds = max(BLOCK_SECONDS, TICKS_IN_A_BLOCK * host.tick)
        self._order: list[int] = []

    async def open(self) -> str:
        return await identify(self._link, "sampler", r"U25\d\dA", "Keysight U2500A")

    async def start(self, inputs: list[str]) -> None:
        if not set(inputs) <= {"101", "102", "103", "104"} or self._rate != round(self._rate):
            raise InputError(
                "A U2500A has the inputs 101 to 104, and a rate in whole Hz. Correct the rig file."
            )
        # The instrument interleaves by input number, whatever order they are enabled in.
        self._order, chosen = [sorted(inputs).index(name) for name in inputs], ",".join(sorted(inputs))
        rate, points = f"{self._rate:.0f}", str(max(1, round(self._block_seconds * self._rate)))
        await self._link.write("STOP")
        await forget_errors(self._link)
        await self._link.write(
            "TRIG:SOUR NONE",
            "CONF:TIME:SOUR INT",
            "ROUT:ENAB OFF,(@101:104)",
            f"ROUT:ENAB ON,(@{chosen})",
            f"ROUT:CHAN:RANG 10,(@{chosen})",
            f"ROUT:CHAN:POL BIP,(@{chosen})",
            f"ACQ:SRAT {rate}",
            f"WAV:POIN {points}",
        )
        enabled = ",".join("1" if str(number) in inputs else "0" for number in range(101, 105))
        await self._require("trigger source", "TRIG:SOUR?", "NONE")
        await self._require("clock source", "CONF:TIME:SOUR?", "INT")
        await self._require("choice of inputs", "ROUT:ENAB? (@101:104)", enabled)
        await self._require("range", f"ROUT:CHAN:RANG? (@{chosen})", ",".join(["10"] * len(inputs)))
        await self._require("polarity", f"ROUT:CHAN:POL? (@{chosen})", ",".join(["BIP"] * len(inputs)))
        await self._require("rate", "ACQ:SRAT?", rate)
        await self._require("block size", "WAV:POIN?", points)
        await require_no_error(self._link, "sampler", "sampler")
        await self._link.write("RUN")

    async def _require(self, setting: str, question: str, wanted: str) -> None:
        if _means(reply := await self._link.query(question), wanted):
            return
        error = await next_error(self._link)
        raise Fault(
            "sampler",
            f'The sampler did not take its {setting}: it answers "{reply[:40]}" to {question}, not "{wanted}".'
            + f" It reports the error {error}." * bool(error)
            + " Close any other program that uses it, switch it off and on, and try again.",
        )

    async def read(self) -> Array:
        while (state := await self._link.query("WAV:STAT?")) != "DATA":
            if state == "OVER":
                raise Fault(*OVERRUN)
            await asyncio.sleep(self._block_seconds / 3)
        data = await self._link.query_block("WAV:DATA?")
        if len(data) % (2 * len(self._order)):
            raise Fault("sampler", "The sampler sent a block that does not hold whole samples.")
        codes = np.frombuffer(data, "<i2").reshape(-1, len(self._order))
        return codes[:, self._order] * (FULL_SCALE_VOLTS / 32768)

    async def close(self) -> None:
        if self._order:
            with contextlib.suppress(Fault):
                await self._link.write("STOP")
        await self._link.close()
