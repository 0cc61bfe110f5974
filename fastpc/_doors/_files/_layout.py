"""Where a table's numbers are: its separator, titles, header and label columns."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from fastpc._doors._files._headings import (
    is_corner,
    is_identifier,
    is_mark,
    is_name,
    is_value,
    is_whole,
    role_of,
)
from fastpc._doors._files._source import fault, line_number, quote

SAMPLE_LINES = 30
SAMPLE_BYTES = 1 << 14
_SEPARATORS = ";\t|,"
# A line, which runs on where a quoted cell holds a line break.
RECORD = re.compile(rb'(?:[^"\n]+|(?<![^,;|\t\n])(?:"[^"]{0,1000}")+|")+')
DECLARED_SEPARATOR = re.compile(rb'\s*"?sep=([;\t|, ])"?\n')
_LONG_FORM = re.compile(r"(rows? col(umn)?s?|i j) \w+", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")


class Line(NamedTuple):
    position: int
    cells: list[str]  # without the empty ones at the end


@dataclass
class Layout:
    """From `start` on, a line has `margin` empty cells, `left` labels, the numbers, and labels."""

    start: int
    separator: str
    margin: int
    left: int
    width: int
    right: int
    header: list[str] | None  # of the numbers
    notes: list[str]


def split(record: str, separator: str) -> list[str]:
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


def title_note(text: bytes, title: Line) -> str:
    return (
        f"line {line_number(text, title.position)} was skipped as a title: "
        f"{quote(' '.join(filter(None, title.cells)))}"
    )


def find_layout(text: bytes) -> Layout:
    separator, lines = _sample(text)
    numeric = [line for line in lines if is_value(line.cells[-1])]
    holding = [line for line in lines if any(map(is_value, reversed(line.cells)))]
    if len(holding) > max(2 * len(numeric), 1):  # the rows end in labels
        numeric = holding
    if not numeric:
        position = lines[-1].position if lines else 0
        found = quote(lines[-1].cells[-1]) if lines else "none"
        raise fault(text, position, f"expected a row that ends in a number, found {found}")
    span = Counter(len(line.cells) for line in numeric).most_common(1)[0][0]
    margin = min(next(k for k, cell in enumerate(line.cells) if cell) for line in numeric)

    notes = []
    while _is_title(lines, margin, span):
        notes.append(title_note(text, lines.pop(0)))
    first, *below = (line.cells[margin:] for line in lines)
    header = first if below and _is_header(first, below) else None
    body = below if header else [first, *below]
    span = len(body[0])
    # R leaves out the corner cell and numbers the rows from 1. pandas leaves the corner empty.
    if header and len(header) == span - 1:
        leaders = _column(body, 0)
        if _is_mostly_names(leaders) or leaders == [str(k + 1) for k in range(len(leaders))]:
            header = ["", *header]
        elif len(body) > 1 and _ends_in_labels(body):
            header = [*header, ""]
        else:
            message = f"expected {span} column names, found {len(header)}"
            raise fault(text, lines[0].position, f"{message}; remove it if it is a title")
    span = max(len(header) if header else span, 1)
    left, right = _label_columns(header, body, span)
    if doubt := _doubt_about(first, is_header=header is not None):
        raise fault(text, lines[0].position, doubt)

    if header:
        notes.append(f"line {line_number(text, lines[0].position)} was read as column names")
    for side, count in (("first", left), ("last", right)):
        if count:
            columns = "column was" if count == 1 else f"{count} columns were"
            notes.append(f"the {side} {columns} read as row names")
    start, header = lines[bool(header)].position, header and header[left : span - right]
    return Layout(start, separator, margin, left, span - left - right, right, header, notes)


def _sample(text: bytes) -> tuple[str, list[Line]]:
    """The separator, and the first lines that hold anything. Wide tables get fewer lines."""
    declared = DECLARED_SEPARATOR.match(text)
    filled = (
        found
        for found in RECORD.finditer(text, declared.end() if declared else 0)
        if found[0].strip(b' \t,;|"\v\f')
    )
    records: list[tuple[int, str]] = []
    for found in islice(filled, SAMPLE_LINES):
        records.append((found.start(), found[0].decode()))
        if len(records) > 2 and found.end() > SAMPLE_BYTES:
            break
    separator = declared[1].decode() if declared else _guess([record for _, record in records[-3:]])
    lines = [Line(position, split(record, separator)) for position, record in records]
    return separator, [line for line in lines if line.cells]


def _guess(records: list[str]) -> str:
    """The separator of the last of the sampled lines."""

    def divided(separator: str) -> list[list[str]]:
        lines = (split(record, separator) for record in records if separator in record)
        return [cells for cells in lines if len(cells) > 1]

    for separator in _SEPARATORS:
        if any(is_value(cells[-1]) for cells in divided(separator)):
            return separator
    for separator in (*_SEPARATORS, " "):
        if any(any(map(is_value, cells)) for cells in divided(separator)):
            return separator
    return next((s for s in _SEPARATORS if records and s in records[-1]), ",")


def _is_title(lines: list[Line], margin: int, span: int) -> bool:
    """Whether the first line is neither data nor the header that stands right above the data."""
    if len(lines) < 2:
        return False
    cells, below = lines[0].cells, lines[1].cells
    filled = [cell for cell in cells if cell]
    if filled[0].startswith("#") and len(filled[0]) > 1 and len(cells) != span:
        return True
    if not is_name(filled[0]):
        return False
    if is_name(below[-1]) and not any(map(is_value, below)):
        return len(cells) < span or len(filled) == 1
    return not any(map(is_value, filled)) and (
        len(cells) < span - 1 or len(cells) == margin + 1 < span
    )


def _is_header(cells: list[str], below: list[list[str]]) -> bool:
    if not cells:
        return False
    corner = next((k for k, cell in enumerate(cells) if cell), 0)
    if is_name(cells[-1]) and all(map(is_name, cells[corner:])):
        return True
    if not is_corner(cells[0]):
        return _heads_numbered_rows(cells, below) or _has_numbers_as_names(cells, below)
    names = cells[1:]
    if cells[0] or any(map(is_name, names)):
        return all(names) and not (names and is_name(names[-1]) and _ends_in_labels(below))
    # Numbers after an empty cell may be a row of data with a hole in it.
    if any(names == [str(base + k) for k in range(len(names))] for base in (0, 1)):
        return True
    leaders = _column(below, 0)
    return (
        all(names)
        and len(set(names)) == len(names)
        and (
            _is_mostly_names(leaders)
            or (1 < len(set(leaders)) == len(below) and all(map(is_whole, names + leaders)))
        )
    )


def _heads_numbered_rows(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a word stands above numbers, with other distinct numbers beside it."""
    if not (cells[0][:1].isalpha() and is_name(cells[0]) and len(set(cells)) == len(cells) > 2):
        return False
    are_numbers = all(is_whole(cell) or role_of(cell) for cell in cells[1:])
    return are_numbers and is_whole(cells[1]) and is_whole("".join(below[0][:1]))


def _ends_in_labels(lines: list[list[str]]) -> bool:
    return all(cells and is_name(cells[-1]) for cells in lines)


def _has_numbers_as_names(cells: list[str], below: list[list[str]]) -> bool:
    """Whether what stands above the numbers is years, or else is partly text."""
    if not is_name(cells[-1]) and not _YEAR.fullmatch(cells[-1]):
        return False
    above = [cell for cell, under in zip(cells, below[0], strict=False) if is_value(under)]
    if not all(cell and (is_name(cell) or is_whole(cell)) for cell in above):
        return False
    names, numbers = list(filter(is_name, above)), list(filter(is_whole, above))
    if len(names) > len(numbers) or any(role_of(name) or is_identifier(name) for name in names):
        return True
    are_years = len(set(numbers)) == len(numbers) > 1 and all(map(_YEAR.fullmatch, numbers))
    is_ordered = numbers in (sorted(numbers), sorted(numbers, reverse=True))
    if not (are_years and is_ordered and int(max(numbers)) - int(min(numbers)) <= 5 * len(numbers)):
        return False
    return not any(_YEAR.fullmatch(cell) for line in below for cell in line)


def _doubt_about(first: list[str], *, is_header: bool) -> str | None:
    if not is_header and len(first) > 2 and first == list(map(str, range(len(first)))):
        return (
            "0, 1, 2, ... could be column numbers or data; "
            "remove the line if it is a header, or write 0.0 for 0 if it is data"
        )
    if is_header and _LONG_FORM.fullmatch(" ".join(first)):
        return (
            "expected a table with a cell for every entry, found a list of entries; "
            "save it as Matrix Market or triplets"
        )
    return None


def _column(body: list[list[str]], column: int) -> list[str]:
    return [cells[column] for cells in body if len(cells) > column]


def _is_mostly_names(cells: list[str]) -> bool:
    return sum(map(is_name, cells)) * 2 > len(cells)


def _label_columns(header: list[str] | None, body: list[list[str]], span: int) -> tuple[int, int]:
    """How many there are on the left and on the right. At least one column is left for numbers."""

    def holds_labels(column: int) -> bool:
        heading, cells = header[column] if header else None, _column(body, column)
        if column == 0 and (
            _is_mostly_names(cells) or (heading is not None and is_corner(heading))
        ):
            return True
        if column == 0 and header and _heads_numbered_rows(header, body):
            return not role_of(header[0])
        filled = list(filter(None, cells))
        if heading and role_of(heading):
            return False
        if heading and is_identifier(heading):
            return len(filled) < 3 or not set(filled) <= {"0", "1"}
        is_text = _is_mostly_names(filled) and not all(map(is_mark, filter(is_name, filled)))
        return is_text and len(body) > 1 and (bool(heading) or 2 * len(filled) > len(body))

    left = right = 0
    while left < span - 1 and holds_labels(left):
        left += 1
    while left + right < span - 1 and holds_labels(span - 1 - right):
        right += 1
    return left, right
