"""Keeps an NI output's buffer ahead of the device, from a thread of its own.

The output never regenerates: if nothing more is written, it stops and keeps its last voltage. What is written
cannot be changed, so the lead is short while the command changes, and grows to the allowance once it is steady.
To take back what is written, the task is stopped, and started again from the sample at which it stood.
"""

import contextlib
import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from ...analysis.base import Array
from ...config.instruments import ControllerSettings
from ..machine import Fault
from .alignment import Alignment
from .host import Host
from .ni import NiDevice
from .pauses import Pauses
from .synthesis import Synthesizer

UNDERFLOW_CODES = (-200290, -200621, -200018, -200016)  # the buffer, or the device's own memory, ran dry
TURN_SECONDS = 0.025
"""Between two top-ups, so that the buffer is always nearly full. A stop waits for the next."""
MARGIN = 0.1
"""Seconds beyond the allowance, for the top-up that was due when the PC paused."""
CLOCK_PATIENCE = 100
"""Top-ups in a row that find no sample gone out. The clock has then stopped."""


class Feeder:
    """`lock` guards the synthesizer and the alignment. Samples are numbered as the synthesizer made them."""

    def __init__(
        self,
        ni: NiDevice,
        settings: ControllerSettings,
        host: Host,
        pauses: Pauses,
        synthesizer: Synthesizer,
        render: Callable[[int, float], Array],
        acquired: Callable[[], int],
    ) -> None:
        """`render` gives so many samples, to follow that voltage. `acquired` counts the inputs' samples so far."""
        self._ni, self._settings, self._host, self._pauses = ni, settings, host, pauses
        self._synthesizer, self._render, self._acquired = synthesizer, render, acquired
        self._rate, self._short = synthesizer.rate, max(2, round(settings.lead * synthesizer.rate))
        self._longest = max(self._short, round((pauses.allowance + MARGIN) * self._rate))
        self._task: Any = None
        self._stream: Any = None
        self.lock, self._closing = threading.Lock(), threading.Event()
        self.alignment = Alignment()
        self.generated = self._origin = self._sent = 0
        """How many have gone out; had, when the task was started; and have been written."""
        self.generated_at = host.now()
        self._level, self._ahead = synthesizer.level, np.zeros(0)
        """The latest voltage that has gone out, and the samples that have been made after it."""
        self._running = self.alive = False
        self.can_cut: bool | None = None
        """Whether the device tells where a stopped task stood. That is tried while it holds its first voltage."""
        self.cut: Callable[[int], int | None] | None = None
        """An order to stop the task. It is given the sample that was next, and gives the first to take back."""
        self.steady_at = self.watched_at = math.inf
        """By the PC's clock: when the lead may begin to grow, and when the guard last had samples."""
        self.rests = 0
        """How often a motion has had to wait, with no pause of the PC to account for it."""
        self.wrote: Callable[[], None] = lambda: None
        self.dead: Exception | None = None

    def start(self, task: Any) -> None:
        """Before the inputs' clock runs, so that the first samples of both belong together."""
        task.out_stream.output_buf_size = 2 * self._longest + 2 * self._short
        self._task = task
        self._stream = self._ni.library.stream_writers.AnalogSingleChannelWriter(task.out_stream, False)
        self._stream.verify_array_shape = False
        self._start_task()
        self.alignment.settle(0)

    def run_in_thread(self) -> None:
        self.alive = True
        self._host.thread("command", self._keep_ahead)

    def close(self) -> None:
        self._closing.set()

    @property
    def lead(self) -> float:
        """The seconds that are written ahead just now."""
        return (self._sent - self.generated) / self._rate

    def seconds_into_task(self, sample: int) -> float:
        return (sample - self._origin) / self._rate

    def _wanted(self) -> int:
        """The samples that should be ahead of the device."""
        if not self._synthesizer.playing:
            return self._short
        now = self._host.now()
        grown = self._short + max(now - self.steady_at, 0.0) * self._rate * bool(self.can_cut)
        # If the guard's thread hangs, the command has to end as it does when the whole program is frozen.
        unwatched = max(now - self.watched_at, 0.0) * self._rate
        return int(min(grown, self._longest - unwatched))

    def _write(self, most: float = math.inf) -> None:
        """In pieces, so that little follows the end of a motion, and the next can begin soon."""
        with self.lock:
            while (room := min(self._wanted(), most) - len(self._ahead)) > 0:
                before = float(self._ahead[-1]) if len(self._ahead) else self._level
                self._ahead = np.append(self._ahead, self._render(int(min(room, self._short)), before))
        if len(volts := self._ahead[self._sent - self.generated :]):
            self._stream.write_many_sample(np.ascontiguousarray(volts), self._settings.timeout)
            with self.lock:
                self._sent += len(volts)
                self.alignment.end = self._sent
            self._ni.note(f"> {len(volts)} samples, {volts.min():.4f} to {volts.max():.4f} V")
            self.wrote()

    def _went_out(self, generated: int) -> None:
        if count := generated - self.generated:
            self._level, self._ahead = float(self._ahead[count - 1]), self._ahead[count:]
        self.generated, self.generated_at = generated, self._host.now()

    def _ask_generated(self) -> int:
        return self._origin + self._task.out_stream.total_samp_per_chan_generated

    def _start_task(self) -> None:
        self._origin = self._sent = self.generated
        with self.lock:
            self.alignment.restart(self.generated)
        self._write(self._short)
        self._task.start()
        self._running, self.generated_at = True, self._host.now()

    def _unless_dry(self, job: Callable[[], Any]) -> bool:
        """Whether the job could be done."""
        try:
            job()
        except self._ni.library.errors.DaqError as error:
            if error.error_code not in UNDERFLOW_CODES:
                raise
            return False
        return True

    def _stood_at(self) -> int | None:
        """The sample that a stopped output would have sent next, if the device tells it."""
        try:
            stood = self._ask_generated()
        except self._ni.library.errors.DaqError:
            return None
        forgotten = stood == self._origin and not self.can_cut
        return stood if self.generated <= stood <= self._sent and not forgotten else None

    def _stop_task(self, ran_dry: bool = False) -> None:
        # The inputs go on. Until we know where a cut output stood, it is taken to stand where it was last seen.
        with self.lock:
            self.alignment.end = self.generated if self.cut else self._sent
        stood = self._stood_at() if ran_dry and not self.can_cut else None
        ran_dry |= not self._unless_dry(self._task.stop)
        self._running = False
        if self.can_cut is not False:
            stood = self._stood_at()
            self.can_cut = self.can_cut or stood is not None
        if self.can_cut and stood is None and not ran_dry:
            raise Fault(
                "link", "The device did not tell where its output stopped, so the command stays there."
            )
        self._went_out(self._sent if stood is None else stood)
        self.rests += ran_dry and self._synthesizer.playing and not self._pauses.just_paused()
        self._ni.note(f"{'! ran dry' if ran_dry else '> stopped'} at {self._level:.4f} V")
        with self.lock:
            self.alignment.end = self._sent = self.generated
        if self.alignment.unplaced:
            with contextlib.suppress(Fault):  # the inputs have trouble of their own, and report it
                acquired = self._acquired()
                with self.lock:
                    self.alignment.gone_by(acquired)

    def _take_back(self, order: Callable[[int], int | None]) -> None:
        if self._running:
            self._stop_task()
        with self.lock:
            if (end := order(self.generated)) is not None:
                self._ahead = self._ahead[: end - self.generated]
                self._synthesizer.take_back(end, float(self._ahead[-1]) if len(self._ahead) else self._level)
            if self.cut is order:
                self.cut = None
        self.wrote()

    def _align(self) -> None:
        """The two counters run on one clock, so reading one between two readings of the other ties them."""
        try:
            before, acquired, after = self.generated, self._acquired(), self._ask_generated()
        except Fault:  # the inputs have trouble of their own, and report it
            return
        with self.lock:
            self.alignment.narrow(acquired - after, acquired - before)

    def _top_up(self) -> None:
        self._went_out(min(self._ask_generated(), self._sent))
        if self.alignment.unsure:
            self._align()
        self._write()

    def _turn(self) -> None:
        if order := self.cut:
            self._take_back(order)
            if not len(self._ahead):
                return  # what the stop does next is then the first to be written
        proving = self.can_cut is None and self.generated > 0
        if self._running and (proving or not self._unless_dry(self._top_up)):
            self._stop_task(ran_dry=not proving)
        if not self._running and (len(self._ahead) > 1 or self._wanted() >= self._short):
            self._start_task()
            self._unless_dry(self._top_up)

    def _turn_despite_pauses(self) -> None:
        """A call during which this PC paused may time out, though the device has carried it out."""
        try:
            with self._ni.errors_as_faults():
                self._turn()
        except Fault:
            if not self._pauses.just_paused():
                raise
            with self._ni.errors_as_faults():
                self._sent = self.generated + len(self._ahead)
                self._stop_task()

    def _keep_ahead(self) -> None:
        idle = 0
        try:
            while not self._closing.is_set():
                before = self.generated
                self._turn_despite_pauses()
                idle = idle + 1 if self._running and 0 < before == self.generated else 0
                if idle > CLOCK_PATIENCE:
                    raise Fault("link", "The device's clock has stopped, and the command stays where it is.")
                self._host.sleep(min(TURN_SECONDS, self._settings.lead / 4))
        except Exception as error:
            self.dead = error
        finally:
            self.alive = False
