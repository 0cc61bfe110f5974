"""A table as CSV, in the shapes that people and spreadsheets give it."""

import re

import numpy as np
from numpy.typing import NDArray

from fastpc._doors._files._headings import doubtful_decimal, is_mark, is_number, role_of
from fastpc._doors._files._layout import Layout, find_layout, split
from fastpc._doors._files._parts import Table, problem_of_table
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
from fastpc._problem._problem import Problem
from fastpc._types import Floats

BATCH = 1 << 18
# A line may lack so many cells at its end: the limits and the total of a row of costs.
_LOOSE = 3


def read_csv(source: Source) -> Problem:
    layout = find_layout(source.text)
    headings = layout.header or []
    has_corners = any(map(role_of, headings[:_LOOSE] + headings[-_LOOSE:]))
    cells, labels = _read_body(source.text, layout, _LOOSE * has_corners)
    notes = layout.notes + _doubts(cells, layout)
    table = Table(cells, labels, layout.header, notes, has_corners)
    problem, source.implied_kind = problem_of_table(table)
    return problem


def _read_body(text: bytes, layout: Layout, loose: int) -> tuple[Floats, list[str] | None]:
    width, position = layout.width, layout.start
    most = min(text.count(b"\n", position), (len(text) - position) // max(width - loose, 1)) + 1
    A = np.empty((most, width))
    spans = np.zeros((most, 4), np.int64)
    marks = np.full((2, 2), -1, np.int64)
    around, done = (layout.margin, layout.left, layout.right), 0
    while position < len(text) and done < most:
        batch = slice(done, done + BATCH // width + 1)
        count, position, column = scan_table(
            text, position, ord(layout.separator), around, loose, A[batch], spans[batch], marks
        )
        if column is not None:
            raise _wrong_cell(text, position, column, layout)
        done += count
    _require_clear_decimals(text, marks, layout)
    return A[:done], _labels(text, spans[:done], layout)


def _labels(text: bytes, spans: NDArray[np.int64], layout: Layout) -> list[str] | None:
    """Of several labels, the first names a row, or all do where it is not enough."""
    if layout.left + layout.right == 0:
        return None
    if layout.left + layout.right == 1:
        starts, ends = (spans[:, :2] if layout.left else spans[:, 2:]).T.tolist()
        return [
            _unquoted(text[start:end].decode().strip())
            for start, end in zip(starts, ends, strict=True)
        ]
    rows = [
        [cell for part in (text[a:b], text[c:d]) for cell in split(part.decode(), layout.separator)]
        for a, b, c, d in spans.tolist()
    ]
    rows = [list(filter(None, cells)) or [""] for cells in rows]
    is_enough = len({cells[0] for cells in rows}) == len(rows)
    names = [cells[0] if is_enough else " ".join(cells) for cells in rows]
    for row in {*range(len(rows))[:_LOOSE], *range(len(rows))[-_LOOSE:]}:
        names[row] = next(filter(role_of, rows[row]), names[row])
    return names


def _unquoted(label: str) -> str:
    return label[1:-1].replace('""', '"') if label[:1] == label[-1:] == '"' else label


def _wrong_cell(text: bytes, position: int, column: int, layout: Layout) -> Malformed:
    if column < 0:
        return expected(text, position, "a row that starts like those above it")
    rest = text[position : line_end(text, position)].decode()
    cell = next(iter(split(rest, layout.separator)), "")
    found = quote(cell) if cell else "an empty cell" if rest else "the end of the line"
    if column == 0 and layout.left and not rest:
        line = text[text.rfind(b"\n", 0, position) + 1 : position]
        message = (
            f"expected a row of numbers, found only {quote(line)}; remove it if it is a remark"
        )
        return fault(text, position, message)
    ends_early = not rest and text[position - 1 : position] != layout.separator.encode()
    if (column == layout.width or ends_early) and not layout.header and not layout.left:
        advice = "; if each line is a set, give format='sets' (--format sets)"
    elif cell and set(cell) <= set("<>=≤≥"):
        advice = "; remove the signs, and head the limits 'demand' or 'capacity'"
    elif not cell or is_mark(cell):
        advice = "; write every entry as a number, zeros too"
    else:
        advice = ""
    if column == layout.width:
        return fault(text, position, f"expected {column} numbers, found {found} after them{advice}")
    what = "a number that is not negative" if is_number(cell) else "a number"
    place = f"column {column + 1} of {layout.width}"
    return fault(text, position, f"expected {what} in {place}, found {found}{advice}")


def _doubts(A: Floats, layout: Layout) -> list[str]:
    """What else the numbers could be, though they were read as a matrix."""
    (m, n), notes = A.shape, []
    is_bare = not (layout.header or layout.left or layout.right)

    def rises(lines: Floats) -> bool:
        return bool((lines % 1 == 0).all() and (np.diff(lines) > 0).all())

    def stands_out(line: Floats, rest: Floats) -> bool:
        """Distinct whole numbers beside zeros and ones."""
        is_distinct = len(line) > 2 and rest.size > 0 and rest[:9, :9].max() <= 1
        is_distinct = is_distinct and line.max() > 1 and rises(np.sort(line))
        return bool(is_distinct and ((rest == 0) | (rest == 1)).all())

    if n == 3 and m > 1 and A[0, 2] == m - 1 and (A[1:, :2] < A[0, :2]).all():
        notes.append("the numbers would also fit triplets, which spaces must separate")
    elif is_bare and n > 2 and m > 1 and rises(A[:2]) and rises(A):
        notes.append("read as a matrix; if each line is a set, give format='sets' (--format sets)")
    elif not layout.left and n in (2, 3) and m >= n and A[:, :2].max() > 2 and _are_edges(A):
        notes.append("read as a matrix; if each line is an edge, give graph= (--graph)")
    is_ordered = m > 1 and n > 3 - bool(layout.left) and rises(A[0]) and not rises(A[1])
    if not layout.header and (is_ordered or stands_out(A[0], A[1:])):
        advice = "call its first cell 'id'" if layout.left else "put a letter before each number"
        notes.append(f"the first row was read as data; {advice} if it is a header")
    for side, column, rest in (("first", 0, A[:, 1:]), ("last", -1, A[:, :-1])):
        if layout.header and role_of(layout.header[column]):
            continue
        if column == 0 and not layout.left and m > 2 and A[0, 0] <= 1 and _counts(A[:, 0]):
            notes.append(
                "the first column counts the rows but was read as data; head it 'id' if it is not"
            )
        elif stands_out(A[:, column], rest):
            notes.append(
                f"the {side} column was read as part of the matrix; head it 'id', 'demand' or "
                "'capacity' if it is one of those"
            )
    return notes


def _counts(line: Floats) -> bool:
    return bool((np.diff(line) == 1).all())


def _are_edges(A: Floats) -> bool:
    tails, heads = A[:, 0], A[:, 1]
    return bool(
        (tails != heads).all() and (A[:, :2] % 1 == 0).all() and np.isin(tails, heads).any()
    )


def _require_clear_decimals(text: bytes, marks: NDArray[np.int64], layout: Layout) -> None:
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
        raise fault(text, doubtful, doubtful_decimal(shown(doubtful), ".,"[usual]))
    if any_comma >= 0:
        layout.notes.append("commas in numbers were read as decimal marks")
