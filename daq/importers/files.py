"""The tables in a file, whatever its format."""

import codecs
from pathlib import Path

from ...analysis.base import InputError
from ...config.text import detect_encoding, read_head
from .columns import ImportOptions
from .table import DelimitedTable, Source, file_pieces

MAX_FILE_BYTES = 8 << 30


def open_tables(path: Path, options: ImportOptions) -> list[Source]:
    head = read_head(path, 1 << 18)
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{path}: larger than {MAX_FILE_BYTES >> 30} GB. Export fewer channels or cycles.")
    encoding = options.encoding or detect_encoding(head)
    try:
        encoding = codecs.lookup(encoding).name
        text = head.decode(encoding, errors="replace")
    except LookupError:
        raise InputError(
            f'--encoding: "{encoding}" is not known. Try utf-8, cp1252, cp949 or cp932.'
        ) from None
    if sum(c < "\t" for c in text.rstrip("\0")[:4000]) > 40:
        raise InputError(f"{path}: this is not a text table. Export the data as CSV.")
    return [DelimitedTable.open(str(path), lambda: file_pieces(path, encoding), options.decimal)]
