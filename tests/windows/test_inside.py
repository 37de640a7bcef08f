"""What only Windows does, from inside it. Other systems do not collect this file."""

import contextlib
import ctypes
import importlib
import json
import os
import shutil
import subprocess
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from ctypes import wintypes
from pathlib import Path

import psutil
import pytest
import watching
from beachmark.analysis.base import length
from beachmark.app.runs.signals import staying_awake
from beachmark.app.runs.windows_closing import LAST_WORDS_SECONDS, stop_on_closing
from beachmark.daq import read_record
from support import COMMAND, call, cli, emulated, pdf_pages, settings, simulate, spawn, wait_for, write_table

pytestmark = [pytest.mark.slow, pytest.mark.windows]
kernel, user = ctypes.WinDLL("kernel32"), ctypes.WinDLL("user32")
CTRL_C, CTRL_BREAK, CTRL_CLOSE, WM_QUERYENDSESSION, WM_ENDSESSION = 0, 1, 2, 0x11, 0x16
GRACE_SECONDS = 5
"""What Windows allows a closed console, and a window for its answer to the question whether the session may end."""
UNLOADED = ("operator", "The frame is at rest at zero load.")
SHORT = {"loading__strain_range": "4 %"}


def console_event(process, event):
    """As Windows delivers it: in a new thread of the process, which starts at CtrlRoutine."""
    kernel.CreateRemoteThread.argtypes = [
        wintypes.HANDLE,
        *[ctypes.c_void_p] * 4,
        wintypes.DWORD,
        ctypes.c_void_p,
    ]
    routine = ctypes.cast(ctypes.WinDLL("kernelbase").CtrlRoutine, ctypes.c_void_p)
    assert kernel.CreateRemoteThread(int(process._handle), None, None, routine, event, 0, None)


def window_of(pid):
    window, owner = None, wintypes.DWORD()
    while owner.value != pid:
        window = user.FindWindowExW(None, window, None, "Beachmark")
        assert window
        user.GetWindowThreadProcessId(window, ctypes.byref(owner))
    return window


def agrees_in_time(window):
    answer = ctypes.c_size_t()
    answered = user.SendMessageTimeoutW(
        window, WM_QUERYENDSESSION, 0, 0, 0, 1000 * GRACE_SECONDS, ctypes.byref(answer)
    )
    return bool(answered and answer.value)


def end_of_session(process):
    window = window_of(process.pid)
    assert agrees_in_time(window)
    user.SendMessageW(window, WM_ENDSESSION, 1, 0)


def test_a_log_off_is_agreed_to_at_once_and_then_waits_for_the_unloading():
    reasons = []
    with ThreadPoolExecutor(1) as windows:
        with stop_on_closing(reasons.append):
            window = window_of(os.getpid())
            assert agrees_in_time(window)
            assert reasons == ["Stopped because Windows is logging off or shutting down."]
            windows.submit(user.SendMessageW, window, WM_ENDSESSION, 0, 0).result(GRACE_SECONDS)  # called off
            ending = windows.submit(user.SendMessageW, window, WM_ENDSESSION, 1, 0)
            with pytest.raises(TimeoutError):
                ending.result(3 * LAST_WORDS_SECONDS)
        assert ending.result(GRACE_SECONDS) == 0


@contextlib.contextmanager
def cycling(cycles, *arguments):
    """A run that is under way. One that ends before that says why."""
    with spawn("run", *arguments) as process:
        try:
            wait_for(lambda: process.poll() is not None or cycles() > 10, 90)
            assert process.poll() is None, process.communicate()
            yield process
        finally:
            process.kill()


def ending_of(path):
    record = read_record(path)
    return record.ending.data["cause"], record.events[-1].message


@pytest.mark.parametrize("event", [CTRL_C, CTRL_BREAK, CTRL_CLOSE])
def test_each_event_of_the_console_stops_and_unloads(tmp_path, event):
    test, path = settings(tmp_path, "sn", loading__frequency="10 Hz"), tmp_path / "a.h5"

    def cycles():
        return path.exists() and length(read_record(path).cycles)

    with cycling(cycles, test, "--speed", 1, "-o", path) as process:
        console_event(process, event)
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.communicate(timeout=GRACE_SECONDS if event == CTRL_CLOSE else 60)
    assert ending_of(path) == UNLOADED
    assert event == CTRL_CLOSE or process.returncode == 130


@pytest.mark.real_time
def test_a_rig_takes_one_run_and_a_log_off_stops_its_wave_and_unloads(tmp_path):
    test = settings(tmp_path, "sn", loading__frequency="2 Hz")
    with emulated(tmp_path, "instron", test) as (emulator, rig):
        run = (test, "--rig", rig, "--yes", "-o")
        with cycling(lambda: emulator.bench.cycles, *run, tmp_path / "a.h5") as process:
            assert "another Beachmark" in cli("run", *run, tmp_path / "b.h5", status=2).err
            end_of_session(process)  # after which Windows may kill it at once, as `cycling` does
        assert not emulator.controller.moving
    assert ending_of(tmp_path / "a.h5") == UNLOADED


@pytest.mark.real_time
def test_a_killed_run_is_stopped_by_its_watcher(tmp_path):
    test, path = settings(tmp_path, "sn", loading__frequency="5 Hz"), tmp_path / "a.h5"
    with (
        emulated(tmp_path, "instron", test) as (emulator, rig),
        watching.cycling(emulator, "run", test, "-o", path, "--rig", rig) as process,
    ):
        assert watching.stopped_by_its_watcher(emulator, process, path, "kill") == "died"


def test_the_pc_is_kept_awake():
    with staying_awake() as notices:
        assert notices == ()


@pytest.mark.parametrize(
    ("name", "said"), [("CON.h5", "device"), ("ab:c.h5", "':'"), ("a:b.h5", "drive"), ("a.h5.", "dot")]
)
def test_a_forbidden_name_is_refused_before_anything_runs(tmp_path, monkeypatch, name, said):
    monkeypatch.chdir(tmp_path)
    assert said in cli("run", settings(tmp_path, "lcf"), "-o", name, status=2).err
    assert [path.name for path in tmp_path.iterdir()] == ["test.toml"]


def test_korean_names_and_names_that_differ_in_case(tmp_path):
    (folder := tmp_path / "피로 시험").mkdir()
    result = simulate(folder, "lcf", "시편-A", specimen__id="시편 CON", **SHORT)
    cli("report", result["file"], "-o", folder / "보고서.pdf", "--plots", folder / "그림")
    assert "never overwritten" in cli("run", folder / "시편-A.toml", "-o", folder / "시편-a.h5", status=2).err
    legacy = {
        "env": os.environ | {"PYTHONIOENCODING": "cp437"},
        "capture_output": True,
        "stdin": subprocess.DEVNULL,
    }
    assert (
        "시편 CON"
        in subprocess.run([*COMMAND, "reduce", result["file"]], check=True, **legacy).stdout.decode()
    )
    printed = subprocess.run([*COMMAND, "reduce", result["file"], "--json"], check=True, **legacy).stdout
    assert json.loads(printed.decode("cp437"))[0]["specimen"] == "시편 CON"


def test_a_test_is_run_reduced_and_reported(tmp_path):
    result = simulate(tmp_path, "lcf", **SHORT)
    (reduced,) = cli("reduce", result["file"], "--json").json
    assert 100 <= reduced["cycles_to_failure"] == result["cycles_to_failure"] < 110
    cli("report", result["file"], "-o", tmp_path / "a.pdf")
    assert f"cycles to failure {result['cycles_to_failure']} " in pdf_pages(tmp_path / "a.pdf")[0]


def test_every_installed_library_loads():
    """Also those that no journey here needs, such as the readers of other programs' files."""
    installed = Path(sysconfig.get_path("purelib"))
    packages = {path.parent.name for path in installed.glob("[!_]*/__init__.py")}
    assert packages >= {"apprise", "grpc", "nidaqmx", "nptdms", "pyarrow", "python_calamine", "serial"}
    for name in sorted(packages):
        importlib.import_module(name)


def test_a_long_path_works_or_is_named_as_the_cause(tmp_path):
    deep = tmp_path.joinpath(*["d" * 60] * 5, "a.h5")
    ran = cli("run", settings(tmp_path, "lcf", **SHORT), "-o", deep, status=None)
    assert read_record(deep).ending if ran.status == 0 else (ran.status, "too long" in ran.err) == (2, True)


def test_a_network_share(tmp_path):
    if not (share := os.environ.get("BEACHMARK_SHARE")):
        pytest.skip("BEACHMARK_SHARE names no network share")
    folder = Path(share, tmp_path.name)
    folder.mkdir()
    cli("report", simulate(folder, "lcf", **SHORT)["file"], "-o", folder / "a.pdf")
    assert sorted(path.name for path in folder.iterdir()) == ["a.pdf", "run.h5", "run.toml"]
    shutil.rmtree(folder)


def test_files_that_are_open_in_excel(tmp_path):
    table = write_table(tmp_path / "sn.csv", "stress (MPa),life", [(100, 1e6), (200, 1.2e5), (300, 4e4)])
    (tmp_path / "~$sn.csv").write_bytes(bytes(165))
    cli("report", table, "-o", tmp_path / "a.xlsx")
    kernel.CreateFileW.restype, kernel.CloseHandle.argtypes = wintypes.HANDLE, [wintypes.HANDLE]
    read_and_write, others_may_read, existing = wintypes.DWORD(0xC0000000), 1, 3
    handles = [
        kernel.CreateFileW(str(path), read_and_write, others_may_read, None, existing, 0, None)
        for path in (table, tmp_path / "a.xlsx")
    ]
    assert cli("fit", "sn", tmp_path / "*.csv", "--json").json["failures"] == 3
    assert (
        "a.xlsx: it is open in another program"
        in cli("report", table, "-o", tmp_path / "a.xlsx", status=2).err
    )
    assert all(map(kernel.CloseHandle, handles))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"controller__resource": "GPIB0::3::INSTR", "sampler": None, "channels": None}, "NI-VISA"),
        (
            {
                "controller": {
                    "kind": "analog",
                    "resource": "Dev1",
                    "output": "ao0",
                    "command": {"load": "10 kN/V"},
                },
                "sampler": {"kind": "ni-daqmx", "resource": "Dev1", "rate": "1000 Hz"},
                "channels": {"load": {"input": "ai0", "scale": "10 kN/V"}},
            },
            "needs the NI-DAQmx runtime",
        ),
    ],
)
def test_a_missing_runtime_is_named(tmp_path, changes, said):
    assert said in cli("probe", settings(tmp_path, "rig", **changes), status=3).err


def test_the_workbenchs_workers_give_way_to_its_tests(tmp_path):
    test = settings(tmp_path, "lcf")
    bench = spawn("open", tmp_path, "--no-browser")
    link = bench.stdout.readline().strip()
    try:
        run = call(link, "/api/start", {"action": "rehearse", "file": test.name, "speed": 100})["id"]
        wait_for(lambda: call(link, f"/api/run?id={run}")["test"].get("cycle"), 90)
        children = psutil.Process(bench.pid).children()
        wait_for(
            lambda: (
                {child.nice() for child in children}
                == {psutil.NORMAL_PRIORITY_CLASS, psutil.BELOW_NORMAL_PRIORITY_CLASS}
            )
        )
        assert [child.nice() for child in children].count(psutil.NORMAL_PRIORITY_CLASS) == 1
        call(link, f"/api/run?id={run}", {"action": "stop"})
        wait_for(lambda: call(link, f"/api/run?id={run}")["stage"] == "ended")
    finally:
        bench.kill()
