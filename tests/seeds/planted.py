"""Faults to plant in the supervisor and the drivers, to show that the seeds would catch them."""

from dataclasses import dataclass
from importlib.machinery import SourceFileLoader
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Planted:
    file: str
    sound: str
    faulty: str

    def source(self):
        text = (ROOT / self.file).read_text(encoding="utf-8")
        assert text.count(self.sound) == 1, f"{self.file} no longer has this once: {self.sound}"
        return text.replace(self.sound, self.faulty)

    def plant(self):
        """In this process alone, and before the module is imported."""
        get_code, source = SourceFileLoader.get_code, self.source()

        def changed(loader, name):
            ours = Path(loader.path).as_posix().endswith(self.file)
            return compile(source, loader.path, "exec") if ours else get_code(loader, name)

        SourceFileLoader.get_code = changed


CUSTODY, SUPERVISOR = "control/safety/custody.py", "control/safety/supervisor.py"
PLANTED = {
    "The guard is off while stopping": Planted(
        CUSTODY,
        "for trip in sight.trips:",
        "for trip in sight.trips * (self.supervisor.phase is Phase.RUNNING):",
    ),
    "The operator's Stop only ends the cycle": Planted(
        "control/safety/causes.py", '"operator": Cause(Halt.AT_ONCE', '"operator": Cause(Halt.FINISH'
    ),
    "A failure of the books breaks off the stop": Planted(
        CUSTODY,
        "            entry(*arguments)\n        except Exception as error:",
        "            entry(*arguments)\n        except Fault as error:",
    ),
    "A later cause does not begin the stop again": Planted(
        SUPERVISOR, "not (begins or safer or setback)", "not (begins or setback)"
    ),
    "Position control is never taken": Planted(
        SUPERVISOR, 'Arrest("position", final', "Arrest(self.mode, final"
    ),
    "Rest is claimed without a reading": Planted(SUPERVISOR, "else Motion.UNSEEN", "else Motion.AT_REST"),
    "A dead load cell is believed": Planted(
        SUPERVISOR, "if Lost.LOAD in lost or math.isnan", "if math.isnan"
    ),
    "The heat is said to be off without asking": Planted(
        "control/running/stopping.py", "await rig.cooling()", "pass"
    ),
    "A Hold is dropped": Planted("control/running/runner.py", "self._held_by = request.by", "pass"),
    "An arrest waits for the command in progress": Planted(
        "daq/drivers/motion.py",
        "        if self._worker:\n            self._worker.cancel()\n        self._latch.set",
        "        self._latch.set",
    ),
    "The 8800MT's ramp is stopped with C1,0": Planted(
        "daq/drivers/arby/__init__.py", "await self._start_ramp(0)", 'await self._write("C1,0")'
    ),
    "The generator's burst is not faded": Planted(
        "daq/drivers/mts.py",
        "await (self._fade() if now else self._burst_over())",
        "await self._burst_over()",
    ),
    "A streamed command is not taken back": Planted(
        "daq/drivers/analog.py", "feeder.cut = lambda next_sample: next_sample", "pass"
    ),
    "Cycles whose samples were lost are not counted": Planted(
        "daq/drivers/motion.py",
        "if self._samples_lost and self.stretch_start",
        "if False and self.stretch_start",
    ),
    "A short pause stops the test": Planted(
        "daq/drivers/pauses.py", "if unseen > self.allowance:", "if unseen > NOTICED:"
    ),
    "A watcher does not count what a generator was sent": Planted(
        "daq/drivers/tally.py", "max(self.total(None, halted_at) or 0, count)", "count"
    ),
    "A zero error is left to drive the actuator": Planted(
        "control/safety/unloading.py", "middle_mean(unloaded) if len(unloaded) else 0.0", "0.0"
    ),
}
