"""Which formats a file could be in, going by its content."""

import re

from fastpc._doors._files._lp import OBJECTIVE
from fastpc._doors._files._numbers import numbers_of
from fastpc._doors._files._sets import pace_header_start
from fastpc._doors._files._source import Malformed, Source, expected, line_end
from fastpc._doors._files._text import to_number

_MAGIC = {b"\x93NUMPY": "npy", b"PK\x03\x04": "npz", b"PK\x05\x06": "npz"}
_UNREAD_MAGIC = {
    b"\x28\xb5\x2f\xfd": "Zstandard data; decompress it first",
    b"\x1f\x8b": "data that was compressed twice; decompress it first",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save it as CSV",
}
_CONTENT = re.compile(rb"^[^\S\n]*(?=[^\s*\\#])", re.MULTILINE)
_OPENINGS = {
    "mtx": re.compile(rb"%%MatrixMarket", re.IGNORECASE),
    "mps": re.compile(rb"(NAME|ROWS|OBJSENSE?|OBJNAME)(\s|\Z)", re.IGNORECASE),
    "lp": re.compile(OBJECTIVE + rb"([\s\\:]|\Z)", re.IGNORECASE),
}
# A table's header or title can open like a model, but the model's next keyword will not follow.
_SEQUELS = {
    "mps": re.compile(rb"^[ \t]*ROWS[ \t]*$", re.IGNORECASE | re.MULTILINE),
    "lp": re.compile(rb"[<>=:]|\bend\b", re.IGNORECASE),
}
_PACE = re.compile(rb"p[ \t]+[a-z]+[ \t]+\d")
_CELLS = re.compile(rb'[,;|\t][ "]*[-+.]?\d|\d[ "]*[,;|]')
_ORLIB = ("orlib-rows", "orlib-columns")
_SAMPLE = 1 << 16
_TABLE_NAME = re.compile(r"\.[ct]sv(\.(gz|bz2|xz))?$", re.IGNORECASE)


def candidates(source: Source, name: str) -> tuple[str, ...]:
    """One format, or several if the file is numbers alone and only reading can tell."""
    for magic, format in _MAGIC.items():
        if source.data.startswith(magic):
            return (format,)
    for magic, what in _UNREAD_MAGIC.items():
        if source.data.startswith(magic):
            raise Malformed(f"the file is {what}")
    text = source.text
    content = _CONTENT.search(text)
    start = content.end() if content else len(text)
    first_line = text[start : line_end(text, start)]
    sample = text[start : start + len(first_line) + _SAMPLE]
    tabular = bool(_CELLS.search(sample))
    for format, opening in _OPENINGS.items():
        if opening.match(sample) and not (
            tabular and format in _SEQUELS and not _SEQUELS[format].search(sample)
        ):
            return (format,)
    if _PACE.match(text, pace_header_start(text)):
        return ("pace",)

    named_table = bool(_TABLE_NAME.search(name))
    words = first_line.split(maxsplit=4)[:4]
    if words and all(to_number(word) is not None for word in words):
        if not b"".join(words[:2]).isdigit() or (named_table and len(words) == 1):
            return ("csv",)
        headed: tuple[str, ...] = _ORLIB
        if len(words) == 3:
            numbers = numbers_of(source)
            counts_lines = len(numbers) == 3 * ((to_number(words[2]) or 0) + 1)
            counts_lines &= len(numbers) == 3 * (len(numbers.line_starts) - 1)
            headed = ("triplets",) if counts_lines else ("triplets", *_ORLIB)
        # Triplets and OR-Library files that were cut short must not pass for narrow tables.
        return ("csv", *headed) if named_table or len(words) == 4 else headed
    if tabular or named_table:
        return ("csv",)
    raise expected(
        text, start, "the start of an MPS, LP, OR-Library, PACE, Matrix Market, triplet or CSV file"
    )
