"""Decoding text files, however they were saved."""

import codecs
from pathlib import Path

from ..analysis.base import InputError
from .paths import file_trouble
from .patience import open_to_read

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = frozenset("°²³µ±·×÷–—’“”€ßÄÖÜäöüÀÂÇÉÈÊÎÔÑÁÍÓÚàâçéèêëîïôùûñáíóúºªØøåÅ\xa0")


def _decodes(head: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeError:
        return None


def detect_encoding(head: bytes) -> str:
    """The encoding of a file, from its first bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[:400].count(0) > len(head[:400]) // 4:
        return "utf-16-le" if head[1:400:2].count(0) > head[0:400:2].count(0) else "utf-16-be"
    lenient = head.decode(errors="replace")
    broken = lenient.count("\ufffd")
    if _decodes(head, "utf-8") is not None or 5 * broken < sum(c > "\x7f" for c in lenient):
        return "utf-8"  # perhaps with a stray byte
    # Statistical detection needs more text than a header has, so the clear cases come first.
    western = _decodes(head, "cp1252")
    odd = [c for c in western or "" if c > "\x7f"]
    korean, japanese = _decodes(head, "cp949"), _decodes(head, "cp932")
    if korean is not None and _decodes(head, "euc_kr") is not None and not _WESTERN.issuperset(odd):
        return "cp949"
    if western is not None and _WESTERN.issuperset(odd):
        return "cp1252"
    if japanese is not None and any(0x81 <= byte <= 0x9F for byte in head):
        return "cp932"
    from charset_normalizer import from_bytes

    best = from_bytes(head[:65536], cp_isolation=["cp1252", "cp949", "cp932"]).best()
    return best.encoding if best else "latin-1"


def read_head(path: Path, size: int) -> bytes:
    """The first bytes of a file, or an error that says why it cannot be read."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file. Name the files in it instead.")
        with open_to_read(path) as file:
            return file.read(size)
    except OSError as error:
        raise InputError(file_trouble(error, path)) from None
