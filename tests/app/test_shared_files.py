"""One program reads what another is replacing, and tries a lock that another is trying."""

import contextlib
import os
import re
import threading
import time
from dataclasses import replace

import pytest
from beachmark.analysis.base import InputError
from beachmark.app.desktop.session import BUSY, make_way
from beachmark.app.desktop.state import State, read_state, state_file
from beachmark.app.live import registry
from beachmark.app.live.registry import Run
from beachmark.app.runs import alarms
from beachmark.app.text.units import Units
from beachmark.app.workbench.folder import Folder
from beachmark.app.workbench.runs.manager import RunManager
from beachmark.app.workbench.runs.watching import show_run
from beachmark.config import patience
from beachmark.config.schema import read_text
from beachmark.control.safety.state import FrameState, Motion
from beachmark.daq.record import store
from beachmark.daq.record.model import Record, new_meta
from filelock import FileLock
from support import ROOT
from surface import PACKAGES

pytestmark = pytest.mark.windows
DELETE, SHARED_WITH_ALL, EXISTING = 0x10000, 7, 3


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("BEACHMARK_HOME", str(tmp_path / "home"))


@contextlib.contextmanager
def being_replaced(path, monkeypatch):
    """Open for deleting, as Windows has it while it moves it. Linux does not mind that, so it is made to."""
    if os.name == "nt":
        import _winapi

        handle = _winapi.CreateFile(str(path), DELETE, SHARED_WITH_ALL, 0, EXISTING, 0, 0)
        yield
        _winapi.CloseHandle(handle)
        return
    real = type(path).open

    def refusing(self, *arguments, **more):
        if self == path:
            raise PermissionError(13, "Permission denied", str(path))
        return real(self, *arguments, **more)

    with monkeypatch.context() as patch:
        patch.setattr(patience, "READING_SECONDS", 1.0)
        patch.setattr(type(path), "open", refusing)
        yield


@contextlib.contextmanager
def until_the_first_wait(trouble, monkeypatch):
    """The trouble is over as soon as this thread sleeps. It must have been met."""
    sleep, reader, waited = time.sleep, threading.current_thread(), []

    def ending_it(seconds):
        if threading.current_thread() is not reader:
            return sleep(seconds)
        waited.append(seconds)
        stack.close()

    with monkeypatch.context() as patch, contextlib.ExitStack() as stack:
        stack.enter_context(trouble)
        patch.setattr(time, "sleep", ending_it)
        yield
    assert waited


def a_run(folder):
    (run := Run("P-1", ["run"], "run.toml", folder=str(folder.resolve()))).save()
    return run, RunManager(Folder(folder.resolve()), Units(), (), lambda *alert: None)


def entry(folder):
    run, manager = a_run(folder)
    return run.file(registry.ENTRY), lambda: show_run(manager, run.id, True).stage, "starting"


def entry_for_the_installer(folder):
    return a_run(folder)[0].file(registry.ENTRY), make_way, BUSY


def last_picture(folder):
    run, manager = a_run(folder)
    run.file(registry.END).write_text('{"cycle": 7}')
    return run.file(registry.END), lambda: show_run(manager, run.id, True).test, {"cycle": 7}


def alarm(folder):
    alarms.conclude(alarms.Alarm("abc", "Frame 2"), FrameState(Motion.MAY_BE_MOVING), "The link is down.")
    return folder / "home/alarms/abc.alarm", lambda: [each.rig for each in alarms.alarms()], ["Frame 2"]


def last_folder(folder):
    state_file().parent.mkdir()
    state_file().write_text(State("C:/Lab").text())
    return state_file(), lambda: read_state().folder, "C:/Lab"


def choices(folder):
    (path := folder / "workbench.toml").write_text("a = 1")
    return path, lambda: read_text(path), "a = 1"


def record(folder):
    store.write_record(Record(new_meta("P-1", "sn", True)), path := folder / "a.h5")
    return path, lambda: store.read_record(path).meta["specimen"], "P-1"


@pytest.mark.parametrize(
    "kind", [entry, entry_for_the_installer, last_picture, alarm, last_folder, choices, record]
)
def test_a_file_that_is_being_replaced_is_read_a_moment_later(tmp_path, monkeypatch, kind):
    path, read, expected = kind(tmp_path)
    with until_the_first_wait(being_replaced(path, monkeypatch), monkeypatch):
        assert read() == expected


def test_a_file_that_stays_refused_is_named(tmp_path, monkeypatch):
    path, read, _ = choices(tmp_path)
    with (
        being_replaced(path, monkeypatch),
        pytest.raises(InputError, match=r"workbench\.toml.*other program"),
    ):
        read()


def test_a_dead_run_is_lost_even_while_another_page_tries_its_lock(tmp_path, monkeypatch):
    run, _ = a_run(tmp_path)
    replace(run, stage="alive", link="http://127.0.0.1:1/#key").save()
    with until_the_first_wait(FileLock(run.file(registry.LOCK)), monkeypatch):
        assert registry.find(run.id).stage == "lost"
    with store.exclusive(run.file(registry.LOCK), ""):
        assert registry.find(run.id).stage == "alive"


def test_only_the_programs_own_files_are_read_without_patience():
    sources = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    reading = re.compile(r'\.read_(bytes|text)\(|\.open\("rb"\)')
    readers = {
        path.name for path in sources if reading.search(path.read_text("utf-8").replace("schema.", ""))
    }
    assert readers == {"patience.py", "manual.py", "pdf.py", "starters.py"}
