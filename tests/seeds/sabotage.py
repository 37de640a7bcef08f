"""An exception at any await of any task."""

import asyncio
from collections.abc import Coroutine

SAMPLING = ("KeysightU2500", "NiDaqmx", "Acquisition")
"""These wake so often that they would take nearly every exception."""


class Sabotage(RuntimeError):
    pass


class Saboteur:
    def __init__(self, dice, told):
        self.armed, self._dice, self._told = False, dice, told

    def task(self, loop, coroutine, **options):
        ours = "seeds" in getattr(getattr(coroutine, "cr_code", None), "co_filename", "seeds")
        return asyncio.Task(coroutine if ours else _Watched(coroutine, self), loop=loop, **options)

    def strikes(self, coroutine):
        rare = coroutine.__qualname__.startswith(SAMPLING)
        if not (self.armed and coroutine.cr_await and self._dice.random() < (0.01 if rare else 0.25)):
            return False
        self.armed, places = False, []
        while hasattr(coroutine, "cr_frame"):
            places.append(f"{coroutine.__qualname__}:{coroutine.cr_frame.f_lineno}")
            coroutine = coroutine.cr_await
        self._told(f"an exception at {' > '.join(places[-3:])}")
        return True


class _Watched(Coroutine):
    def __init__(self, coroutine, saboteur):
        self._coroutine, self._saboteur = coroutine, saboteur

    def send(self, value):
        if self._saboteur.strikes(self._coroutine):
            return self._coroutine.throw(Sabotage("planted by the simulation"))
        return self._coroutine.send(value)

    def throw(self, *error):
        return self._coroutine.throw(*error)

    def __await__(self):
        return self._coroutine.__await__()
