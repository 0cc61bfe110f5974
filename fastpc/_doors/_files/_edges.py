"""A graph as a plain list of edges: SNAP, KONECT, networkx and CSV."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from fastpc._doors._files._headings import (
    doubtful_decimal,
    edge_columns,
    is_corner,
    is_identifier,
    is_name,
    is_number,
    is_whole,
)
from fastpc._doors._files._layout import SAMPLE_LINES, Line, title_note
from fastpc._doors._files._source import Malformed, fault, largest_dimension, line_number, quote
from fastpc._doors._files._text import to_number
from fastpc._doors._files._words import Words, numbered_values
from fastpc._doors._named._graphs import Graph

_MOST_TITLES = 4
# With fewer edges, the counts of vertices and edges could be an edge by chance.
_BEYOND_CHANCE = 20
_WEIGHT = re.compile(r"w|(edge[ _]?)?weights?|values?|profits?|costs?|scores?", re.IGNORECASE)
_ATTRIBUTES = re.compile(rb"[ \t]\{(?:\}|'[^\n]*)")
_WEIGHT_ATTRIBUTE = re.compile(rb"'weight': (?:np\.\w+\()?([^,})]*)")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class _Columns(NamedTuple):
    tail: int
    head: int
    weight: int | None
    width: int
    is_headed: bool


def read_edge_list(text: bytes, *, may_have_counts: bool) -> Graph:
    words = Words(_without_attributes(text))
    lines = list(islice(words.lines(), SAMPLE_LINES))
    if not lines:
        raise Malformed("expected a list of edges, found only comments")
    above = _lines_above_edges(lines)
    header = lines[above - 1] if above and _can_head(lines[above - 1], lines[above:]) else None
    notes = [title_note(words.text, line) for line in lines[:above] if line is not header]
    if not (lines := lines[above:]):
        raise fault(words.text, len(words.text), "expected an edge, found the end of the file")
    graph = None
    if may_have_counts and not header:
        graph = _read_below_counts(words, lines, notes)
    if graph is None:
        graph = _read(words, lines[0].position, _columns(words, header, lines[0], notes))
        is_alone = np.bincount(np.append(graph.tails, graph.heads)) == 1
        is_apart = is_alone[graph.tails[0]] and is_alone[graph.heads[0]] and not is_alone.all()
        if is_apart and not header and is_name(lines[0].cells[-1]):
            notes.append(
                f"line {line_number(words.text, lines[0].position)} was read as an edge; if it is "
                "a header, call the columns 'source' and 'target'"
            )
    graph.notes = notes + words.notes
    return graph


def _without_attributes(text: bytes) -> bytes:
    """networkx writes a dict after each edge, of which only the weight is of use."""
    if b"{" not in text:
        return text
    default = b" 1" if b"'weight':" in text else b""

    def weight(attributes: re.Match[bytes]) -> bytes:
        found = _WEIGHT_ATTRIBUTE.search(attributes[0])
        return attributes[0][:1] + found[1] if found else default

    return _ATTRIBUTES.sub(weight, text)


def _lines_above_edges(lines: list[Line]) -> int:
    """How many are titles, and perhaps a header."""
    for count, (_, cells) in enumerate(lines[: _MOST_TITLES + 1], 1):
        if edge_columns(cells) or [cell.lower() for cell in cells[:2]] in (["u", "v"], ["i", "j"]):
            return count

    def is_numbered(line: Line) -> bool:
        return sum(map(is_number, list(filter(None, line.cells))[:2])) == 2

    above = next((k for k, line in enumerate(lines) if is_numbered(line)), len(lines))
    if above <= _MOST_TITLES and above < len(lines) and all(map(is_numbered, lines[above:])):
        width = len(lines[above].cells)
        if not any(
            len(cells) == width and any(map(is_number, cells)) for _, cells in lines[:above]
        ):
            return above
    weights = [cells[2] for _, cells in lines if len(cells) == 3]
    is_weighed = len(weights) == len(lines) > 1 and all(map(is_number, weights[1:]))
    return int(is_weighed and is_name(weights[0]))


def _can_head(line: Line, body: list[Line]) -> bool:
    if sum(map(bool, line.cells)) < 2:
        return False
    return not body or bool(edge_columns(line.cells)) or len(line.cells) == len(body[0].cells)


def _columns(words: Words, header: Line | None, first: Line, notes: list[str]) -> _Columns:
    if header is None:
        margin, width = next(k for k, cell in enumerate(first.cells) if cell), len(first.cells)
        if not 2 <= width - margin <= 4:
            raise fault(
                words.text,
                first.position,
                "expected an edge, as two vertices and perhaps a weight, or the first row of a "
                f"square matrix; found {quote(words.separator.join(first.cells))}. Start a title "
                "with #",
            )
        weight = margin + 2 if width - margin > 2 else None
        if weight is not None:
            rest = ", and the fourth was left out" * (width - margin == 4)
            notes.append(f"the third column was read as the edges' weights{rest}")
        return _Columns(margin, margin + 1, weight, width, False)
    cells = header.cells
    start = next(k for k, cell in enumerate(cells) if cell)
    start += len(cells) - start > 2 and is_corner(cells[start])
    tail, head = edge_columns(cells) or (start, start + 1)
    others = [k for k, cell in enumerate(cells) if cell and k not in (tail, head)]
    weight = next((k for k in others if _WEIGHT.fullmatch(cells[k])), None)
    notes.append(f"line {line_number(words.text, header.position)} was read as column names")
    unused = [cells[k] for k in others if not is_identifier(cells[k])]
    if weight is None and unused:
        notes.append(f"column {quote(unused[0])} was left out; head it 'weight' if it is one")
    return _Columns(tail, head, weight, len(cells), True)


def _read_below_counts(words: Words, lines: list[Line], notes: list[str]) -> Graph | None:
    """The graph, if its first line is `n m` or `n n m` for n vertices and m edges."""
    (position, cells), *rest = lines
    counts = [int(cell) for cell in cells if is_whole(cell)]
    ends = [cell for line in rest for cell in line.cells[:2]]
    if len(counts) != len(cells) or len(counts) not in (2, 3) or len(set(counts[:-1])) > 1:
        return None
    size, claimed = counts[0], counts[-1]
    if not rest or not all(is_whole(end) and int(end) <= size for end in ends):
        return None
    found: list[str] = []
    graph = _read(words, rest[0].position, _columns(words, None, rest[0], found))
    vertices, place = graph.vertices, f"line {line_number(words.text, position)}"
    base = 0 if vertices[0] == 0 else 1
    if not isinstance(vertices[0], int) or vertices[0] < 0 or vertices[-1] >= base + size:
        return None
    if claimed != len(graph.tails) or size > largest_dimension(claimed):
        if claimed > size:
            notes.append(f"{place} was read as an edge; if it counts them, the count is wrong")
        return None
    if claimed < _BEYOND_CHANCE and len(cells) == len(rest[0].cells):
        raise Malformed(
            f"{place} could be an edge, or the counts of vertices and edges; write 'p edge {size} "
            f"{claimed}' for the counts, or give format='edges' (--format edges) if it is an edge"
        )
    notes += [f"{place} was read as the counts of vertices and edges", *found]
    places = np.array(vertices, np.int32) - base
    graph.tails, graph.heads = places[graph.tails], places[graph.heads]
    graph.vertices = range(base, base + size)
    return graph


def _read(words: Words, start: int, columns: _Columns) -> Graph:
    numbers = words.numbers(start)
    if numbers and (np.diff(numbers.line_starts) == columns.width).all():
        table = numbers.values.reshape(-1, columns.width)
        weights = None if columns.weight is None else table[:, columns.weight].copy()
        is_doubtful = words.separator == ";" and b"." in words.text
        found = numbered_values(table[:, [columns.tail, columns.head]].ravel())
        if found and not is_doubtful:
            return Graph(found[0], found[1][::2], found[1][1::2], edge_weights=weights)
    return _read_names(words, start, columns)


def _read_names(words: Words, start: int, columns: _Columns) -> Graph:
    """Also finds the fault in a list of numbers."""
    tail, head, weight, width, _ = columns
    cells = words.cells(start, width)
    if cells:
        ends = [""] * (2 * len(cells) // width)
        ends[::2], ends[1::2] = cells[tail::width], cells[head::width]
        spelled = [] if weight is None else cells[weight::width]
    else:
        ends, spelled = _by_line(words, start, columns)
    values = {}
    for cell in dict.fromkeys(spelled):
        try:
            values[cell] = _weight(cell, words.separator)
        except ValueError as error:
            line = next(islice(words.lines(start), spelled.index(cell), None))
            raise fault(words.text, line.position, str(error)) from None
    vertices, places = words.numbered(ends, start)
    if not isinstance(vertices[0], int):
        _require_whole(words, start, vertices)
    weights = np.fromiter(map(values.get, spelled), float) if spelled else None
    return Graph(vertices, places[::2], places[1::2], edge_weights=weights)


def _by_line(words: Words, start: int, columns: _Columns) -> tuple[list[str], list[str]]:
    """The ends of each edge, and its weight."""
    tail, head, weight, width, is_headed = columns
    least = max(tail, head, weight or 0) + 1 if is_headed else width
    ends: list[str] = []
    weights = []
    for position, cells in words.lines(start):
        if not least <= len(cells) <= width or not (cells[tail] and cells[head]):
            what = "an edge's two vertices" + " and its weight" * (weight is not None)
            what += " alone" * (len(cells) > width)
            shown = quote(words.separator.join(cells))
            raise fault(words.text, position, f"expected {what}, found {shown}")
        ends += cells[tail], cells[head]
        if weight is not None:
            weights.append(cells[weight])
    return ends, weights


def _require_whole(words: Words, start: int, vertices: list[str]) -> None:
    """Fractions among numbers are the entries of a matrix, or measurements."""
    if all(map(is_number, vertices)):
        for position, cells in words.lines(start):
            for cell in cells[:2]:
                if (to_number(cell.encode(), comma=True) or 0) % 1:
                    raise fault(words.text, position, f"expected a vertex, found {quote(cell)}")


def _weight(cell: str, separator: str) -> float:
    value = to_number(cell.encode(), comma=True)
    if value is None:
        raise ValueError(f"expected a number as the weight, found {quote(cell)}")
    usual, unusual = ",." if separator == ";" else ".,"
    if unusual in cell and _GROUPED.fullmatch(cell):
        raise ValueError(doubtful_decimal(quote(cell), usual))
    return value
