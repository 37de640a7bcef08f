"""Writing a record's HDF5 file, adding to it, and reading it only as far as it can be trusted."""

import contextlib
import importlib
import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from ...analysis.base import InputError, Table, length
from ...config.paths import file_trouble
from ...config.patience import read_whole
from .alterations import how_to_correct, note_changed_attributes, note_unsealed_events
from .completeness import check_complete, check_events, check_shuffling, heaps_add_up
from .isolation import Crashed, NotStarted, isolated
from .layout import (
    TABLES,
    read_attributes,
    read_contents,
    read_seal,
    record_of,
    write_contents,
    write_events,
    write_seal,
)
from .model import Event, Record
from .seal import (
    TRAILER_BYTES,
    Contents,
    Damage,
    Seal,
    add_trailer,
    checksums_of,
    differing,
    is_intact,
    was_sealed,
)
from .sharing import replacing

SIGNATURE = b"\x89HDF\r\n\x1a\n"
LEAST_SECONDS, SECONDS_A_BYTE = 10.0, 1e-6
"""For HDF5 to read a file that may be damaged. A sound one takes less than a fiftieth of that."""
Result = TypeVar("Result")


def load_library() -> None:
    """Ahead of the first use, since that can take half a second on Windows."""
    importlib.import_module("h5py")


@contextlib.contextmanager
def _replacing_record(path: Path, seconds: float | None = None) -> Iterator[BinaryIO]:
    """The caller holds the record's lock, so one name serves for the draft, and a kill leaves no litter."""
    with replacing(path, seconds=seconds, draft=path.with_name(path.name + ".writing")) as raw:
        yield raw
        add_trailer(raw)


def write_hdf5(record: Record, path: Path, seconds: float | None = None) -> None:
    """Write the file whole or not at all. `seconds` is how long another program may hold the old one."""
    import h5py

    with _replacing_record(path, seconds) as raw, h5py.File(raw, "w") as file:
        write_seal(file, Seal.of(write_contents(file, record)))


def _opened(image: bytes) -> Any:
    """From memory, so that HDF5 takes no lock that a writer would meet, and the file is open only briefly."""
    import h5py

    return h5py.File(h5py.h5f.open_file_image(image))


@contextlib.contextmanager
def _in_plain_words(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(file_trouble(error)) from None
    except NotStarted:
        raise InputError(
            f"{path} has changed since Beachmark wrote it, and the process that checks it could not be started. "
            "Close other programs, and try again."
        ) from None
    except Exception as error:  # h5py has an error of nearly every class for some damaged header
        cause = "HDF5 cannot read it" if isinstance(error, Crashed) else str(error) or repr(error)
        raise InputError(
            f"{path}: the record is damaged or cut short, or was edited in another program ({cause}). "
            f"Beachmark has left it as it is. Undo the edit, or use a backup. {how_to_correct(path)}"
        ) from None


def _isolated(work: Callable[[], Result], image: bytes) -> Result:
    return isolated(work, LEAST_SECONDS + SECONDS_A_BYTE * len(image))


def _read_altered(image: bytes, path: Path) -> tuple[Record, Contents]:
    """A sealed record whose bytes have changed, as it is to be used and as it was found."""
    with _opened(image) as file:
        seal, found = read_seal(file, path), read_contents(file, path, to_seal=True)
    seal.check(found)
    record = record_of(replace(found, attributes=seal.attributes), path)
    check_events(record.events[seal.events :])
    note_unsealed_events(record, seal.events, path)
    note_changed_attributes(record, found.attributes, path)
    return record, found


def _read(image: bytes, path: Path, put_off_loops: bool) -> Record:
    with _opened(image) as file:
        put_off = put_off_loops and "source_files" not in file.attrs
        contents = read_contents(file, path, skipped=("loops", "loop_index") if put_off else ("loop_index",))
    return replace(record_of(contents, path), late_loops=partial(_read_loops, path) if put_off else None)


def _read_loops(path: Path) -> Table:
    return read_hdf5(path).tables["loops"]


def read_hdf5(path: Path, *, put_off_loops: bool = False) -> Record:
    """The loops take most of the time, and the result of a test of our own seldom needs them."""
    with _in_plain_words(path):
        image = read_whole(path)
        read = partial(_read, image, path, put_off_loops)
        if is_intact(image):
            return read()
        if was_sealed(image):
            return _isolated(partial(_read_altered, image, path), image)[0]
        check_shuffling(image)
        # From a release that had no seal. These are common, so only a suspect one is worth a second process.
        record = read() if heaps_add_up(image) else _isolated(read, image)
        check_complete(record)
        return record


def _with_events(image: bytes, path: Path, events: list[Event], seal: Seal) -> bytes:
    """The file with these events after its own, and with the attributes of `seal`, which covers all else in it."""
    import h5py

    copy = io.BytesIO(image)
    with h5py.File(copy, "r+") as file:
        for key in differing(seal.attributes, read_attributes(file)):
            if key in file.attrs:
                del file.attrs[key]
            if key in seal.attributes:
                file.attrs[key] = seal.attributes[key]
        write_events(file, events)
        log = read_contents(file, path, skipped=(*TABLES, "loop_index")).tables["events"]
        if differing(seal.checksums, seal.checksums | checksums_of("events", log, seal.events)):
            raise Damage("its events cannot be added to")
        write_seal(
            file, replace(seal, events=length(log), checksums=seal.checksums | checksums_of("events", log))
        )
    return copy.getvalue()


def _checked_with_event(image: bytes, path: Path, event: Event) -> bytes:
    """For a file whose bytes nothing vouches for. It is read whole, before and after."""
    if was_sealed(image):
        record, found = _read_altered(image, path)
    else:
        check_shuffling(image)
        with _opened(image) as file:
            found = read_contents(file, path, to_seal=True)
        check_complete(record := record_of(found, path))
    seal = Seal.of(replace(found, attributes=dict(record.meta)))
    added = _with_events(image, path, [*record.events[seal.events :], event], seal)
    if _read_altered(added, path)[0].notices:
        raise Damage("its attributes cannot be put back")
    return added


def append_event(path: Path, event: Event) -> None:
    """Add to a copy, seal that, and move it into place. The caller holds the record's lock.

    The measured data are not written again, and a damaged record is refused.
    """
    with _in_plain_words(path):
        image = read_whole(path)
        if is_intact(image):
            with _opened(image) as file:
                seal = read_seal(file, path)
            added = _with_events(image[:-TRAILER_BYTES], path, [event], seal)
        else:
            added = _isolated(partial(_checked_with_event, image, path, event), image)
    with _replacing_record(path) as raw:
        raw.write(added)
