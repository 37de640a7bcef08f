"""Between the frame's readings and the specimen's: thermal strain, and the sign of a bend specimen's load."""

from dataclasses import replace

from ...daq.machine import Block, Command, Level, Mode, Ramp, Spectrum, Wave

_SIGNED = ("load", "position")


class Mounting:
    def __init__(self, load_sign: int) -> None:
        self._sign = load_sign
        self.thermal: dict[str, float] = {}
        """What each strain channel read after the heating."""

    def to_frame(self, command: Command, mode: Mode | None) -> Command:
        sign, zero = (1, self.thermal.get("strain", 0.0)) if mode == "strain" else (self._sign, 0.0)
        if isinstance(command, Ramp):
            return replace(command, target=zero + sign * command.target)
        if isinstance(command, Wave | Level):
            return replace(command, mean=zero + sign * command.mean)
        return replace(command, sign=sign, zero=zero) if isinstance(command, Spectrum) else command

    def from_frame(self, block: Block) -> Block:
        samples = block.samples
        if self._sign < 0:
            samples = samples | {name: -samples[name] for name in _SIGNED if name in samples}
        if self.thermal:
            samples = samples | {
                name: samples[name] - zero for name, zero in self.thermal.items() if name in samples
            }
        return block if samples is block.samples else replace(block, samples=samples)
