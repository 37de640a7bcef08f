"""Starting a test, or carrying one on."""

from pathlib import Path

from ..config.specimen import Limits
from ..config.testfile import Test
from ..daq.machine import Machine
from ..daq.record.model import Event, Record, new_meta
from ..daq.record.recorder import Recorder
from ..daq.record.store import record_lock, refuse_existing
from .desk import Desk
from .monitor import Monitor
from .runner import Runner
from .script import Note


async def run_test(
    test: Test,
    machine: Machine,
    path: str | Path,
    *,
    test_file: str,
    rig_file: str | None = None,
    limits: Limits | None = None,
    desk: Desk | None = None,
    monitor: Monitor | None = None,
) -> Event:
    """Run a test into a new record, and return its `stop` event. `test_file` is the file's text."""
    path, specimen = Path(path), test.specimen
    with record_lock(path):
        refuse_existing(path)
        try:
            info = await machine.open()
            meta = new_meta(
                specimen.id,
                test.method,
                info.simulated,
                machine=info.name,
                test_file=test_file,
                rig_file=rig_file,
                area_mm2=specimen.area if test.method in ("lcf", "sn") else None,
                modulus_MPa=specimen.modulus,
                Kt=specimen.Kt,
                environment=test.conditions.environment,
                temperature_C=test.conditions.temperature,
            )
            record = Record(meta)
            notes = [Note("start", f"Started on {info.name}")]
            notes += [Note("warning", note, {"code": "machine"}) for note in info.notes]
            notes += [Note("warning", notice.message, {"code": notice.code}) for notice in test.notices()]
            bounds = test.limits.within(limits)
            recorder = Recorder(path, record)
            runner = Runner(
                test, machine, info, recorder, record, bounds, desk or Desk(), monitor or Monitor()
            )
            return await runner.run(notes)
        finally:
            await machine.close()
