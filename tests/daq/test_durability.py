import contextlib
import os
import random
import re
import shutil
import threading
import time
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pytest
from beachmark.analysis.base import length
from beachmark.daq.record import folding, sharing, writer
from beachmark.daq.record.journal import Frame, journal_path, read_journal
from beachmark.daq.record.model import new_meta
from beachmark.daq.record.recorder import Recorder
from beachmark.daq.record.store import read_record
from beachmark.daq.record.thinning import RowThinner
from support import ROOT, cli, codes, settings, simulate, spawn, wait_for
from surface import PACKAGES

KILLS = int(os.environ.get("BEACHMARK_KILLS", "1"))
"""For each method."""
METHODS = {
    "lcf": {"loading__strain_range": "1.2 %"},
    "sn": {"loading__max_stress": "480 MPa"},
    "growth": {"stop__crack_length": "16 mm", "precrack__length": "11.5 mm"},
    "threshold": {"precrack": None},
}


def headline(result):
    if result["method"] == "growth":
        return result["last_cycle"]
    return result["cycles_to_failure"] or result["threshold_MPa_sqrt_m"]


@pytest.mark.parametrize(
    "method", [pytest.param(name, marks=[pytest.mark.windows] * (name == "lcf")) for name in METHODS]
)
def test_a_killed_test_loses_under_a_second_and_resumes_to_the_same_result(tmp_path, method):
    unbroken, dice = simulate(tmp_path, method, **METHODS[method]), random.Random(method)
    speed = read_record(unbroken["file"]).state["time"] / 3
    for attempt in range(KILLS):
        path = tmp_path / f"{attempt}.h5"
        process = spawn("run", tmp_path / "run.toml", "-o", path, "--speed", speed)
        wait_for(path.exists)
        time.sleep(dice.uniform(0, 2.2))
        process.kill()
        killed = time.time()
        process.communicate()
        assert killed - journal_path(path).stat().st_mtime < 1
        (result,) = cli("reduce", path, "--json").json
        assert (result["outcome"], "unfinished" in codes(result)) == ("interrupted", True)
        resumed = cli("resume", path, "--json").json
        assert headline(resumed) == pytest.approx(headline(unbroken), rel=0.01)
        # A kill in the middle of a write cuts a frame, and resume then keeps a copy of that journal.
        assert [file.name for file in tmp_path.glob(f"{attempt}.*") if "damaged" not in file.name] == [
            path.name
        ]


@pytest.mark.windows
def test_a_running_record_can_be_read_but_not_written(tmp_path):
    path = tmp_path / "a.h5"
    process = spawn("run", settings(tmp_path, "lcf"), "-o", path, "--speed", 100)
    try:
        wait_for(lambda: path.exists() and length(read_record(path).cycles))
        cli("export", path, "-o", tmp_path / "csv")
        assert cli("reduce", path, "--json").json[0]["outcome"] == "running"
        assert "another Beachmark" in cli("resume", path, status=2).err
        assert process.poll() is None
    finally:
        process.kill()
        process.communicate()


def test_resume_under_other_criteria(tmp_path):
    soft = {
        "simulation__hardening": "-30 %",
        "simulation__hardening_cycles": 15,
        "loading__strain_range": "2 %",
    }
    first = simulate(tmp_path, "lcf", **soft)
    assert "--test" in cli("resume", first["file"], status=2).err
    wrong = settings(tmp_path, "lcf", **soft | {"loading__strain_range": "1 %"})
    assert "[loading] differs" in cli("resume", first["file"], "--test", wrong, status=2).err
    changed = settings(tmp_path, "lcf", stop__criterion="peak-ratio", **soft)
    second = cli("resume", first["file"], "--test", changed, "--json").json
    assert second["cycles_to_failure"] == pytest.approx(
        simulate(tmp_path, "lcf", "b", stop__criterion="peak-ratio", **soft)["cycles_to_failure"], rel=0.01
    )
    assert (codes(first), codes(second)) == ({"softening"}, set())


def small_journal():
    frames = [Frame(meta=new_meta("x", "lcf", True))]
    frames += [
        Frame({"cycles": {"cycle": np.array([n]), "load_max": np.array([10.0 * n])}}, state={"count": n})
        for n in (1, 2, 3)
    ]
    return frames, np.cumsum([len(frame.encode()) for frame in frames])


def test_a_journal_cut_or_damaged_at_any_byte_gives_all_before_it(tmp_path):
    frames, ends = small_journal()
    data, path = b"".join(frame.encode() for frame in frames), tmp_path / "a.h5.journal"
    for at in range(len(data)):
        for broken in (
            data[:at],
            data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :],
            data[:at] + bytes(40),
        ):
            path.write_bytes(broken)
            whole, record = int(np.sum([broken[:end] == data[:end] for end in ends])), read_journal(path)
            assert (record is None) == (whole == 0)
            if record:
                assert record.cycles.get("cycle", np.zeros(0)).tolist() == list(range(1, whole))
                assert bool(record.notices) == (len(broken) != ends[whole - 1])


def test_compaction_keeps_the_data_and_the_latest_state(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "COMPACT_BYTES", 2000)
    frames, _ = small_journal()
    journal = writer.JournalWriter(tmp_path / "a.h5.journal", frames[0])
    for frame in frames[1:] + [Frame(state={"count": n}) for n in range(100)]:
        journal.put(frame)
    assert journal.close()
    record = read_journal(journal.path)
    assert (record.cycles["load_max"].tolist(), record.state) == ([10, 20, 30], {"count": 99})
    assert journal.path.stat().st_size < 3000


@pytest.mark.parametrize("step", ["write_hdf5", "_sync_folder"])
def test_dying_during_the_final_fold_loses_nothing(tmp_path, monkeypatch, step):
    whole, real = simulate(tmp_path, "lcf", loading__strain_range="3 %"), getattr(folding, step)

    def die(*arguments):
        if step == "_sync_folder" or length(arguments[0].cycles):
            (tmp_path / "b.h5.writing").write_bytes(b"half a file")
            raise SystemExit(9)
        real(*arguments)

    monkeypatch.setattr(folding, step, die)
    cli("run", tmp_path / "run.toml", "-o", tmp_path / "b.h5", status=9)
    monkeypatch.undo()
    (result,) = cli("reduce", tmp_path / "b.h5", "--json").json
    assert result | {"file": None} == whole | {"file": None}
    assert read_record(tmp_path / "b.h5").loops().keys() == read_record(whole["file"]).loops().keys()


def test_thinning_cannot_hide_an_overload():
    peaks = np.full(900_000, 100.0)
    peaks[654_321], thinner, kept = 130, RowThinner(), []
    for start in range(0, 900_000, 777):
        kept += thinner.add(
            {
                "cycle": np.arange(start, start + 777)[: 900_000 - start] + 1,
                "load_max": peaks[start : start + 777],
            }
        )
    rows = [row for part in kept + thinner.finish() for row in zip(*part.values(), strict=True)]
    assert (654_322, 130) in rows
    assert len(rows) < 110_000


def test_the_record_of_format_1_opens_whole_and_resumes(tmp_path):
    path = shutil.copy(ROOT / "tests/daq/format-1.h5", tmp_path)
    record = read_record(path)
    assert (length(record.cycles), list(record.loops()), record.ending.data["cause"]) == (
        6,
        [1, 2, 3, 4, 5, 6],
        "run-out",
    )
    with h5py.File(path) as file:
        assert {name: set(file[name]) for name in record.tables} == {
            name: set(t) for name, t in record.tables.items()
        }
        assert len(record.events) == len(file["events/kind"])
    assert cli("reduce", path, "--json").json[0]["mid_test"]["strain_range"] == pytest.approx(0.01, rel=0.002)
    (tmp_path / "more.toml").write_text(record.meta["test_file"].replace("max_cycles = 6", "max_cycles = 20"))
    assert cli("resume", path, "--test", tmp_path / "more.toml", "--json").json["last_cycle"] == 20


def test_newer_foreign_and_cut_files_are_refused_without_losing_the_others(tmp_path, monkeypatch):
    monkeypatch.setattr("beachmark.results.files.PARALLEL_BYTES", 0)
    good = ROOT / "tests/daq/format-1.h5"
    with h5py.File(shutil.copy(good, tmp_path / "a.h5"), "r+") as file:
        file.attrs["format_version"] = 2
    h5py.File(tmp_path / "b.h5", "w").close()
    (tmp_path / "c.h5").write_bytes(good.read_bytes()[:5000])
    entries = cli("reduce", tmp_path / "*.h5", good, "--json", status=2).json
    assert [
        word in entry["error"]
        for word, entry in zip(["newer", "not a Beachmark", "damaged"], entries, strict=False)
    ] == [True] * 3
    assert entries[3]["last_cycle"] == 6


@contextlib.contextmanager
def held(path, monkeypatch):
    """Open in another program. Linux does not mind that, so there it is made to refuse as Windows does."""

    def refusing(real, *names, **more):
        if path in map(Path, names):
            raise PermissionError(13, "Access is denied")
        return real(*names, **more)

    with monkeypatch.context() as patch, path.open("rb"):
        for name in ("replace", "unlink") if os.name != "nt" else ():
            patch.setattr(os, name, partial(refusing, getattr(os, name)))
        yield


@pytest.mark.windows
@pytest.mark.parametrize("name", ["a.h5", "a.h5.journal"])
def test_a_test_whose_file_is_held_succeeds_and_the_next_command_finishes_it(tmp_path, monkeypatch, name):
    monkeypatch.setattr(sharing, "PATIENCE_SECONDS", 0.3)
    whole, path = simulate(tmp_path, "lcf", loading__strain_range="4 %"), tmp_path / "a.h5"
    with contextlib.ExitStack() as stack:
        begin = Recorder.__init__

        def begin_and_hold(self, *arguments):
            begin(self, *arguments)
            stack.enter_context(held(tmp_path / name, monkeypatch))

        monkeypatch.setattr(Recorder, "__init__", begin_and_hold)
        result = cli("run", tmp_path / "run.toml", "-o", path, "--json").json
        assert (result["half_life"], codes(result)) == (whole["half_life"], {"file-held"})
        assert "Another program has a.h5 open" in cli("reduce", path).out
    assert cli("reduce", path, "--json").json[0] | {"file": None} == whole | {"file": None}
    assert [file.name for file in tmp_path.glob("a.*")] == ["a.h5"]
    with h5py.File(path) as file:
        assert len(file["cycles/cycle"]) == len(read_record(whole["file"]).cycles["cycle"])


@pytest.mark.windows
def test_a_held_file_is_replaced_once_it_is_let_go_and_named_if_it_is_not(tmp_path, monkeypatch):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with contextlib.ExitStack() as stack:
        stack.enter_context(held(path, monkeypatch))
        with (
            pytest.raises(sharing.Held, match="open in another program"),
            sharing.replacing(path, seconds=0.2) as file,
        ):
            file.write(b"lost")
        assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.txt", "old")]
        threading.Timer(0.3, stack.close).start()
        sharing.write_whole(path, "new")
    assert path.read_text() == "new"


def test_files_are_replaced_and_deleted_in_one_place():
    sources = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    changing = re.compile(
        r"os\.(replace|rename|remove)\(|\.(unlink|rename|rmtree)\(|shutil\.move|draft\.replace"
    )
    assert [path.name for path in sources if changing.search(path.read_text("utf-8"))] == ["sharing.py"]
