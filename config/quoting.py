"""The unit in which a running test's messages quote a load, a strain or a length.

It is the one that the user asked to read in, or else the one that they wrote. The choice belongs to the context
of a run, so that neither a check nor a driver has to be handed it.
"""

import tomllib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass

from .schema import lookup, plain_text
from .specimen import CHANNEL_KINDS
from .steps import typed_steps
from .units import quantity, temperature, unit_in, usual_units

_LEVEL_KEYS = {
    "load": ("max_load", "load_range"),
    "strain": ("strain_range", "strain_amplitude", "max_strain"),
}


def _read(text: str, kind: str) -> float:
    return temperature(text) if kind == "temperature" else quantity(text, kind)


@dataclass(frozen=True)
class Unit:
    name: str
    size: float
    zero: float
    """Both in the internal unit. Only a temperature scale has a zero of its own."""

    @classmethod
    def named(cls, name: str, kind: str) -> "Unit":
        zero = _read(f"0 {name}", kind)
        return cls(name, _read(f"1 {name}", kind) - zero, zero)

    def number(self, value: float, digits: int = 5) -> str:
        rounded = float(f"{(value - self.zero) / self.size:.{digits}g}")
        return f"{rounded:z.12g}"  # 120000 stays clear of an exponent

    def text(self, value: float, digits: int = 5) -> str:
        return f"{self.number(value, digits)} {self.name}"


@dataclass(frozen=True)
class _Written:
    channel: str
    unit: Unit
    limit: float | None
    """Its value, if it is a limit and not a level."""


_ASKED: ContextVar[Mapping[str, Unit] | None] = ContextVar("units asked for", default=None)
_IN_TEST: ContextVar[tuple[_Written, ...]] = ContextVar("units in the test file", default=())
_IN_RIG: ContextVar[tuple[_Written, ...]] = ContextVar("units in the rig file", default=())


def _written_in(file: str | None) -> Iterator[_Written]:
    data = tomllib.loads(plain_text(file or ""))
    steps = (step for _, step in typed_steps(lookup(data, "loading.steps")))
    loadings = [data.get("loading"), *(lookup(data, "loading.blocks") or ()), *steps]
    for channel, kind in CHANNEL_KINDS.items():
        levels = (lookup(loading, key) for loading in loadings for key in _LEVEL_KEYS.get(channel, ()))
        for text in filter(None, levels):
            yield _Written(channel, Unit.named(unit_in(text), kind), None)
        for text in lookup(data, f"limits.{channel}") or ():
            yield _Written(channel, Unit.named(unit_in(text), kind), _read(text, kind))


def quote_as_written(test_file: str | None, rig_file: str | None) -> None:
    """From here on, follow these files, which have been checked already."""
    _IN_RIG.set(tuple(_written_in(rig_file)))
    quote_as_changed(test_file)


def quote_as_changed(test_file: str | None) -> None:
    _IN_TEST.set(tuple(_written_in(test_file)))


def quote_in(names: Mapping[str, str]) -> None:
    """From here on, use these units, by kind of quantity, whatever the files say."""
    _ASKED.set({kind: Unit.named(name, kind) for kind, name in names.items()})


def quoting(channel: str, limit: float | None = None) -> Unit:
    """The unit of the channel's level, or else of its limits. With a `limit`, that of the nearest written one."""
    kind = CHANNEL_KINDS[channel]
    if asked := (_ASKED.get() or {}).get(kind):
        return asked
    written = [each for each in (*_IN_TEST.get(), *_IN_RIG.get()) if each.channel == channel]
    limits = {each.limit: each.unit for each in reversed(written) if each.limit is not None}
    if limit is not None and limits:
        return limits[min(limits, key=lambda value: abs(value - limit))]
    return written[0].unit if written else Unit.named(usual_units(kind)[0], kind)
