"""Numeric options, read as every other typed number is."""

import math
from collections.abc import Callable
from typing import Any, Literal

from typer import BadParameter

HIGHEST_PORT = 65535


def number_parser(
    kind: Literal["number", "whole"], low: float = -math.inf, high: float = math.inf
) -> Callable[[Any], Any]:
    """For an Option's `parser`. Both ends of the range are allowed."""

    def parse(typed: Any) -> Any:
        if not isinstance(typed, str):  # the option's default
            return typed
        from ...analysis.base import InputError
        from ...config import numbers

        try:
            number = numbers.read_whole_number(typed) if kind == "whole" else numbers.read_number(typed)
        except InputError as error:
            raise BadParameter(str(error)) from None
        if not low <= number <= high:
            bound = f"at least {numbers.spelled(low)}" if number < low else f"at most {numbers.spelled(high)}"
            raise BadParameter(f'"{typed}" is impossible: it must be {bound}.')
        return number

    return parse


read_port = number_parser("whole", 0, HIGHEST_PORT)
