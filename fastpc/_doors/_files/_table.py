"""A bare matrix as CSV, in the shapes that people and spreadsheets give it."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastpc._doors._files._bare import bare_problem
from fastpc._doors._files._scanner import scan_table
from fastpc._doors._files._source import (
    Malformed,
    Source,
    expected,
    fault,
    line_end,
    line_number,
    quote,
)
from fastpc._doors._files._text import to_number
from fastpc._problem._problem import Problem
from fastpc._types import Floats

SAMPLE_LINES = 30
SAMPLE_BYTES = 1 << 14
BATCH = 1 << 18
_SEPARATORS = ";\t|, "
# A line, which runs on where a quoted cell holds a line break.
_RECORD = re.compile(rb'(?:[^"\n]+|(?<![^,;|\t\n])(?:"[^"]{0,1000}")+|")+')
_DECLARED = re.compile(rb'\s*"?sep=([;\t|, ])"?\n')
_MISSING = re.compile(r"[-+]?(nan|inf(inity)?)|#?n/?a|null|none|true|false|#.*[!?]", re.IGNORECASE)
_CORNER = re.compile(r"|#|id|index|rows?|names?|labels?|no\.?|unnamed: 0", re.IGNORECASE)
_LONG_FORM = re.compile(r"(rows? col(umn)?s?|i j) \w+", re.IGNORECASE)
_NOT_MATRIX = re.compile(r"(grand )?totals?|sum|rhs", re.IGNORECASE)


class _Line(NamedTuple):
    position: int
    cells: list[str]  # without the empty ones at the end


@dataclass
class _Layout:
    start: int
    separator: str
    margin: int  # empty columns on the left
    width: int
    labelled: bool
    header: list[str] | None
    notes: list[str]


def read_csv(source: Source) -> Problem:
    text = source.text
    layout = _find_layout(text)
    A, labels = _read_body(text, layout)
    for what, names in (("row", labels), ("column", layout.header)):
        if names and _NOT_MATRIX.fullmatch(names[-1]):
            raise Malformed(
                f"the last {what} is called {quote(names[-1])}, but a table holds only the matrix; "
                f"remove that {what}, or rename it if it belongs"
            )
    if A.shape[1] == 3 and len(A) > 1 and A[0, 2] == len(A) - 1 and (A[1:, :2] < A[0, :2]).all():
        layout.notes.append("the numbers would also fit triplets, which spaces must separate")
    counts_rows = len(A) > 2 and A[0, 0] <= 1 and (np.diff(A[:, 0]) == 1).all()
    if counts_rows and not layout.labelled:
        layout.notes.append(
            "the first column counts the rows but was read as data; head it 'id' if it is not"
        )
    return bare_problem(A, notes=layout.notes, row_names=labels, column_names=layout.header)


def _is_number(cell: str) -> bool:
    return to_number(cell.encode(), comma=True) is not None


def _is_name(cell: str) -> bool:
    """Whether a cell is text, and not a value that is missing or mistyped."""
    mistyped = re.fullmatch(r"[-+$€£]?[\d.,' ]+[%€]?", cell)
    return bool(cell) and not (_is_number(cell) or mistyped or _MISSING.fullmatch(cell))


def _split(record: str, separator: str) -> list[str]:
    if separator == " ":
        record = record.replace("\t", " ").strip()
    try:
        cells = next(csv.reader([record], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # the scan of the body names the cell
        cells = record.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _sample(text: bytes) -> tuple[str, list[_Line]]:
    """The separator, and the first lines that hold anything. Wide tables get fewer lines."""
    declared = _DECLARED.match(text)
    filled = (
        found
        for found in _RECORD.finditer(text, declared.end() if declared else 0)
        if found[0].strip(b' \t,;|"\v\f')
    )
    records: list[tuple[int, str]] = []
    for found in islice(filled, SAMPLE_LINES):
        records.append((found.start(), found[0].decode()))
        if len(records) > 2 and found.end() > SAMPLE_BYTES:
            break

    def divides_numbers(separator: str) -> bool:
        lines = (_split(record, separator) for _, record in records[-3:] if separator in record)
        return any(len(cells) > 1 and _is_number(cells[-1]) for cells in lines)

    present = [s for s in _SEPARATORS[:-1] if records and s in records[-1][1]]
    guessed = next(filter(divides_numbers, _SEPARATORS), present[0] if present else ",")
    separator = declared[1].decode() if declared else guessed
    lines = [_Line(position, _split(record, separator)) for position, record in records]
    return separator, [line for line in lines if line.cells]


def _find_layout(text: bytes) -> _Layout:
    separator, lines = _sample(text)
    numeric = [line for line in lines if _is_number(line.cells[-1])]
    if not numeric:
        position = lines[-1].position if lines else 0
        found = quote(lines[-1].cells[-1]) if lines else "none"
        raise fault(text, position, f"expected a row that ends in a number, found {found}")
    span = Counter(len(line.cells) for line in numeric).most_common(1)[0][0]
    margin = min(next(k for k, cell in enumerate(line.cells) if cell) for line in numeric)

    notes = []
    while _is_title(lines, margin, span):
        title = lines.pop(0)
        notes.append(
            f"line {line_number(text, title.position)} was skipped as a title: "
            f"{quote(' '.join(filter(None, title.cells)))}"
        )
    first = lines[0].cells[margin:]
    header = first if len(lines) > 1 and _is_header(first) else None
    if header is None and len(first) > 2 and first == list(map(str, range(len(first)))):
        raise fault(
            text,
            lines[0].position,
            "0, 1, 2, ... could be column numbers or data; "
            "remove the line if it is a header, or write 0.0 for 0 if it is data",
        )
    if header and _LONG_FORM.fullmatch(" ".join(header)):
        message = "expected a table with a cell for every entry, found a list of entries"
        raise fault(text, lines[0].position, f"{message}; save it as Matrix Market or triplets")
    body = lines[1:] if header else lines
    span = len(body[0].cells) - margin
    leaders = [line.cells[margin] for line in body if len(line.cells) > margin]
    # R leaves out the corner cell and numbers the rows from 1. pandas leaves the corner empty.
    has_corner = header is not None and len(header) != span - 1
    labelled = span > 1 and sum(map(_is_name, leaders)) * 2 > len(leaders)
    if header and has_corner:
        labelled |= span > 1 and bool(_CORNER.fullmatch(header[0]))
    elif header and not labelled:
        labelled = leaders == [str(row + 1) for row in range(len(leaders))]
        if not labelled:
            message = (
                f"expected {span} column names, found {len(header)}; remove it if it is a title"
            )
            raise fault(text, lines[0].position, message)
    if header:
        if has_corner:
            span = len(header)
        header = header[1:] if labelled and has_corner else header
        notes.append(f"line {line_number(text, lines[0].position)} was read as column names")
    if labelled:
        notes.append("the first column was read as row names")
    width = max(span - labelled, 1)
    return _Layout(body[0].position, separator, margin, width, labelled, header, notes)


def _is_title(lines: list[_Line], margin: int, span: int) -> bool:
    """Whether the first line is neither data nor the header that stands right above the data."""
    if len(lines) < 2:
        return False
    cells, below = lines[0].cells, lines[1].cells
    filled = [cell for cell in cells if cell]
    if filled[0].startswith("#") and len(filled[0]) > 1 and len(cells) != span:
        return True
    if not _is_name(filled[0]):
        return False
    if _is_name(below[-1]):
        return len(cells) < span or len(filled) == 1
    return not any(map(_is_number, filled)) and (
        len(cells) < span - 1 or len(cells) == margin + 1 < span
    )


def _is_header(cells: list[str]) -> bool:
    if not cells:
        return False
    if not _CORNER.fullmatch(cells[0]):
        return all(map(_is_name, cells))
    names = cells[1:]
    if cells[0] or any(map(_is_name, names)):
        return all(names)
    # Numbers after an empty cell are a row of data with a hole in it, unless they count.
    return any(names == [str(base + k) for k in range(len(names))] for base in (0, 1))


def _read_body(text: bytes, layout: _Layout) -> tuple[Floats, list[str] | None]:
    width, position = layout.width, layout.start
    most = min(text.count(b"\n", position), (len(text) - position) // width) + 1
    A = np.empty((most, width))
    spans = np.empty((most, 2), np.int64)
    marks = np.full((2, 2), -1, np.int64)
    done = 0
    while position < len(text) and done < most:
        batch = slice(done, done + BATCH // width + 1)
        count, position, column = scan_table(
            text,
            position,
            ord(layout.separator),
            layout.margin,
            A[batch],
            spans[batch] if layout.labelled else None,
            marks,
        )
        if column is not None:
            raise _wrong_cell(text, position, column, layout)
        done += count
    _require_clear_decimals(text, marks, layout)
    if not layout.labelled:
        return A[:done], None
    labels = [text[start:end].decode().strip() for start, end in spans[:done].tolist()]
    return A[:done], [_unquoted(label) for label in labels]


def _unquoted(label: str) -> str:
    return label[1:-1].replace('""', '"') if label[:1] == label[-1:] == '"' else label


def _wrong_cell(text: bytes, position: int, column: int, layout: _Layout) -> Malformed:
    if column < 0:
        return expected(text, position, "a row that starts like those above it")
    rest = text[position : line_end(text, position)].decode()
    cell = next(iter(_split(rest, layout.separator)), "")
    found = quote(cell) if cell else "an empty cell" if rest else "the end of the line"
    if column == layout.width:
        return fault(text, position, f"expected {column} numbers, found {found} after them")
    what = "a number that is not negative" if _is_number(cell) else "a number"
    place = f"column {column + 1} of {layout.width}"
    return fault(text, position, f"expected {what} in {place}, found {found}")


def _require_clear_decimals(text: bytes, marks: NDArray[np.int64], layout: _Layout) -> None:
    """A mark is taken as decimal unless the file gives reason to think that it groups thousands."""

    def shown(position: int) -> str:
        bare = layout.separator == "," and text[position - 1 : position] != b'"'
        ends = rb"[,\s]" if bare else rb'[;|"\s]'
        return quote(re.split(ends, text[position : position + 60].strip())[0])

    any_point, any_comma = marks.max(axis=1).tolist()
    if any_point >= 0 and any_comma >= 0:
        raise fault(
            text,
            any_comma,
            f"{shown(any_comma)} has a comma where {shown(any_point)} on line "
            f"{line_number(text, any_point)} has a point; use one decimal mark, and no thousands "
            "separator",
        )
    usual, unusual = (1, 0) if layout.separator == ";" else (0, 1)
    clear, doubtful = marks[unusual]
    if clear < 0 <= doubtful:
        raise fault(
            text,
            doubtful,
            f"{shown(doubtful)} could hold a decimal mark or a thousands separator; "
            f"write decimals with {'.,'[usual]!r}, and no thousands separator",
        )
    if any_comma >= 0:
        layout.notes.append("commas in numbers were read as decimal marks")
