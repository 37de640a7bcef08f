"""No change of a record's file changes a result silently. BEACHMARK_FLIPS sets how many bits are flipped."""

import collections
import json
import os
import random
import re
import shutil
import time
from dataclasses import asdict
from functools import partial

import h5py
import numpy as np
import pytest
from beachmark.analysis.base import InputError
from beachmark.daq.record import hdf5, isolation
from beachmark.daq.record.examinations import Examination, examine
from beachmark.daq.record.model import Event
from beachmark.daq.record.seal import MARK, is_intact, was_sealed
from beachmark.daq.record.store import read_record, write_record
from support import ROOT, cli, codes, simulate

FLIPS = int(os.environ.get("BEACHMARK_FLIPS", "48"))
RELEASED = ROOT / "tests/released"
SEEN = Examination("broken", "Kim", "grip")
NOTE = Event(0.0, 0, "note", "Polished", {"by": "Kim"})


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sealed")
    simulate(folder, "lcf", stop__max_cycles=6)
    rows = [f"{n},{10 - (n > 20) * (n - 20)},-10,0.5,-0.5" for n in range(1, 27)]
    header = "cycle,load max (kN),load min (kN),strain max (%),strain min (%)"
    (folder / "lab.csv").write_text("\n".join([header, *rows, ""]))
    cli("import", folder / "lab.csv", "-o", folder / "imported.h5", "--area", "28 mm^2")
    examine(shutil.copy(folder / "run.h5", folder / "examined.h5"), SEEN)
    examine(shutil.copy(RELEASED / "55c5d61/imported.h5", folder / "released.h5"), SEEN)
    return folder


@pytest.fixture
def path(originals, tmp_path):
    return shutil.copy(originals / "run.h5", tmp_path / "a.h5")


def everything(record):
    """All that a result can depend on."""
    tables = {
        (name, key): column.tolist() if column.dtype == object else (column.dtype.str, column.tobytes())
        for name, table in record.tables.items()
        for key, column in table.items()
    }
    return record.meta, tables, json.dumps([record.state, *map(asdict, record.events)])


def flip(path, at, bit=0):
    image = bytearray(path.read_bytes())
    image[at] ^= 1 << bit
    path.write_bytes(image)


def headers(path):
    """The places of all but the compressed numbers and the empty space."""
    image = bytearray(path.read_bytes())

    def blank(_, member):
        if isinstance(member, h5py.Dataset) and member.compression:
            for chunk in map(member.id.get_chunk_info, range(member.id.get_num_chunks())):
                image[chunk.byte_offset : chunk.byte_offset + chunk.size] = bytes(chunk.size)

    with h5py.File(path) as file:
        file.visititems(blank)
    return [at for at in range(len(image)) if any(image[max(at - 3, 0) : at + 1])]


def fate(path, sound):
    try:
        record = read_record(path)
    except InputError as error:
        assert path.name in str(error)
        return "refused, after a crash or a loop" if "HDF5 cannot read it" in str(error) else "refused"
    if record.notices:
        assert [notice.code for notice in record.notices] == ["record-edited"]
        assert "attributes_found" in record.events.pop().data
    assert everything(record) == sound
    return "put back, with a warning" if record.notices else "the same"


@pytest.mark.timeout(200 + FLIPS)
@pytest.mark.parametrize("name", ["run", "imported", "examined", "released"])
def test_no_flipped_bit_changes_a_record_silently(originals, tmp_path, name):
    source, dice, fates = originals / f"{name}.h5", random.Random(name), collections.Counter()
    sound, places = everything(read_record(source)), (headers(source), range(source.stat().st_size))
    for number in range(FLIPS // 4):
        path = shutil.copy(source, tmp_path / f"{number}.h5")
        flip(path, dice.choice(places[number % 4 == 0]), dice.randrange(8))
        fates[fate(path, sound)] += 1
        path.unlink()
    print(name, dict(fates))
    assert fates["refused"]


def flip_area(path):
    flip(path, path.read_bytes().index(np.float64(read_record(path).meta["area_mm2"]).tobytes()) + 6)


def test_a_flip_in_the_area_is_named_and_the_true_area_is_used(path):
    (sound,) = cli("reduce", path, "--json").json
    flip_area(path)
    (result,) = cli("reduce", path, "--json").json
    assert codes(result) - codes(sound) == {"record-edited"}
    assert (result["area_mm2"], result["mid_test"]) == (sound["area_mm2"], sound["mid_test"])


@pytest.mark.parametrize("spared", range(3))
def test_a_record_that_has_lost_two_of_its_three_marks_does_not_pass_for_an_old_one(path, spared):
    sound, marks = everything(read_record(path)), list(re.finditer(re.escape(MARK), path.read_bytes()))
    assert len(marks) == 3
    flip_area(path)
    for mark in marks[:spared] + marks[spared + 1 :]:
        flip(path, mark.start())
    assert fate(path, sound) in ("refused", "put back, with a warning")


@pytest.mark.windows
def test_an_edited_attribute_is_explained_and_the_next_entry_keeps_it_in_a_note(path):
    sound = read_record(path).meta
    with h5py.File(path, "r+") as file:
        file.attrs.update({"area_mm2": [30.0], "operator": np.bytes_("Kim"), "test_file": "# mine"})
        del file.attrs["modulus_MPa"]
        file["photograph"] = np.arange(4)
    record = read_record(path)
    assert record.meta == sound
    for words in (
        f"area_mm2 was changed from {sound['area_mm2']} to [30.0]",
        "modulus_MPa was removed",
        "operator was added",
        "`beachmark correct a.h5 --set KEY=VALUE`",
    ):
        assert words in record.notices[0].message
    hdf5.append_event(path, NOTE)
    record = read_record(path)
    assert (record.meta, record.notices, record.events[-1]) == (sound, [], NOTE)
    found = {"area_mm2": [30.0], "operator": "Kim", "test_file": "# mine", "modulus_MPa": None}
    assert record.events[-2].data == {"attributes_found": found}
    with h5py.File(path) as file:
        assert (dict(file.attrs), file["photograph"][:].tolist()) == (sound, [0, 1, 2, 3])


def drop_last_event(file):
    for column in file["events"].values():
        column.resize((len(column) - 1,))


@pytest.mark.parametrize(
    ("edit", "named"),
    [
        (lambda file: file["cycles/load_max"].__setitem__(2, 1.0), "cycles/load_max"),
        (lambda file: file["loops/load"].resize((5,)), "loops/load"),
        (lambda file: file.move("cycles/load_min", "cycles/load_low"), "cycles/load_min"),
        (lambda file: file["cycles/load_max"].attrs.modify("units", "kN"), 'load_max is no longer "N"'),
        (lambda file: file["events/message"].__setitem__(0, "Begun"), "events/message"),
        (drop_last_event, "events/kind"),
        (lambda file: file["state"].__setitem__((), "{}"), "state"),
        (lambda file: file.__delitem__("seal"), "checksums are missing"),
    ],
)
def test_any_other_edit_is_refused_by_name_and_is_never_sealed(path, edit, named):
    with h5py.File(path, "r+") as file:
        edit(file)
    edited = path.read_bytes()
    for attempt in (partial(read_record, put_off_loops=True), partial(hdf5.append_event, event=NOTE)):
        with pytest.raises(InputError, match=f"{named}.*beachmark correct a.h5"):
            attempt(path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == [edited]


def test_an_examination_by_a_released_beachmark_is_used_and_the_next_entry_seals_it(path):
    with h5py.File(path, "r+") as file:
        row = {"time": 9.0, "cycle": 6, "kind": "examination", "message": "Seen"}
        for name, value in (row | {"data": json.dumps(asdict(SEEN))}).items():
            column = file["events"][name]
            column.resize((len(column) + 1,))
            column[-1] = value
    before = read_record(path)
    assert (before.events[-1].data["by"], [n.code for n in before.notices]) == ("Kim", ["events-unsealed"])
    hdf5.append_event(path, NOTE)
    after = read_record(path)
    assert (after.events, after.notices) == ([*before.events, NOTE], [])


def test_a_released_beachmark_that_resumes_finds_nothing_of_the_seal_to_carry_over(path):
    """It writes a new file from the root's attributes, the tables, the events and the state."""
    with h5py.File(path) as file, h5py.File(path.with_name("b.h5"), "w") as new:
        new.attrs.update(file.attrs)
        for name in file.keys() - {"seal", "state"}:
            for column in file[name].values():
                file.copy(column, new.require_group(name))
            new.require_group(name)
        file.copy("state", new)
    resumed = read_record(path.with_name("b.h5"))
    assert (everything(resumed), resumed.notices) == (everything(read_record(path)), [])


@pytest.mark.parametrize("name", ["../daq/format-1.h5", "55c5d61/growth.h5", "3cb1e22/broken.h5"])
def test_the_first_entry_seals_a_released_record_and_changes_nothing_in_it(tmp_path, name):
    path = shutil.copy(RELEASED / name, tmp_path / "a.h5")
    before = read_record(path)
    assert not was_sealed(path.read_bytes())
    for _ in range(2):
        hdf5.append_event(path, NOTE)
        before.events.append(NOTE)
    assert is_intact(path.read_bytes())
    with h5py.File(path, "r+") as file:
        file["photograph"] = 1  # so that the seal is consulted
    after = read_record(path)
    assert (everything(after), after.notices) == (everything(before), [])


def test_sound_records_are_read_and_added_to_without_a_second_process(path, monkeypatch):
    monkeypatch.delattr(hdf5, "isolated")
    hdf5.append_event(path, NOTE)
    write_record(read_record(path), path.with_name("b.h5"))
    for each in (path, path.with_name("b.h5"), *RELEASED.glob("*/[!k]*.h5")):
        assert not read_record(each, put_off_loops=True).notices


TEXT_TYPE = b"\x19\x01\x01\x00\x10\x00\x00\x00"
"""How HDF5 describes UTF-8 text of any length."""


@pytest.mark.parametrize(
    ("text", "offset", "bit"),
    [
        (b"specimen\0", 0, 0),
        (b"variable_amplitude", 0, 0),
        (b'"quantity"', 1, 0),
        (b"shuffle\0", 9, 0),
        (b"method\0\0" + TEXT_TYPE, 9, 1),  # a crash, if HDF5 reads it
        (b"{}" + bytes(14) + b"\xd8\x0b", 16, 7),  # a loop without end
    ],
)
def test_a_damaged_header_of_a_released_record_gives_a_clear_error(tmp_path, monkeypatch, text, offset, bit):
    monkeypatch.setattr(hdf5, "LEAST_SECONDS", 0.5)
    path = shutil.copy(RELEASED / "55c5d61/imported.h5", tmp_path / "a.h5")
    flip(path, path.read_bytes().index(text) + offset, bit)
    with pytest.raises(InputError, match=r"a\.h5: the record is damaged.*use a backup"):
        read_record(path)


def test_work_that_crashes_or_never_ends_does_no_harm_to_the_next():
    for work in (partial(os._exit, 3), partial(time.sleep, 60)):
        with pytest.raises(isolation.Crashed):
            isolation.isolated(work, 0.1)
    assert isolation.isolated(partial(divmod, 7, 2), 10) == (3, 1)
