"""Files that open with a `p` line: DIMACS's graphs, and PACE's graphs and hypergraphs."""

import re
from dataclasses import replace

import numpy as np

from fastpc._doors._files._numbers import Numbers
from fastpc._doors._files._sets import sets_to_hit
from fastpc._doors._files._source import Malformed, Source, expected, fault, quote
from fastpc._doors._files._text import to_number
from fastpc._doors._named._graphs import Graph, problem_of_graph
from fastpc._problem._problem import Problem
from fastpc._types import Floats

NEEDS_GRAPH = (
    "say which problem to solve on it with graph= (--graph): dominating-set, vertex-cover or "
    "matching"
)
_CONTENT = re.compile(rb"^[^\S\n]*(?=[^c\s])|\Z", re.MULTILINE)
_HEADER = re.compile(rb"p[ \t]+([a-zA-Z]+)(?=[ \t]+\d)")
_PACE_HEADER = re.compile(rb"p[ \t]+(ds|hs)\b")
_GRAPHS = (b"ds", b"edge", b"edges", b"col", b"clq", b"sp", b"tw", b"td", b"tdp", b"mat")
_EDGE_MARK = re.compile(rb"\n[ \t]*[ea](?=[ \t])")
_VERTEX_LINE = re.compile(rb"\n[ \t]*[nv][ \t]([^\n]*)")


def problem_line(text: bytes) -> re.Match[bytes] | None:
    return _HEADER.match(text, _content_start(text))


def _content_start(text: bytes) -> int:
    found = _CONTENT.search(text)
    return found.end() if found else len(text)


def read_pace(source: Source) -> Problem:
    text = source.text
    start = _content_start(text)
    header = _PACE_HEADER.match(text, start)
    if not header:
        if (other := problem_line(text)) and other[1].lower() in _GRAPHS:
            raise Malformed(f"the file is a graph; {NEEDS_GRAPH}")
        raise expected(text, start, "'p ds VERTICES EDGES' or 'p hs VERTICES SETS'")
    if header[1] == b"ds":
        problem = problem_of_graph(read_dimacs(text, header), "dominating-set")
        return replace(problem, row_names=None, column_names=None)
    numbers, size, count = _after_header(text, header, "set")
    return sets_to_hit(numbers, size, count)


def read_dimacs(text: bytes, header: re.Match[bytes]) -> Graph:
    """Edges are `u v`, `e u v` or `a u v`, perhaps with a weight. `n v w` weighs a vertex."""
    if header[1].lower() not in _GRAPHS:
        raise expected(text, header.start(1), "a graph's 'p edge VERTICES EDGES'")
    is_pace, edges = header[1] == b"ds", text
    if not is_pace:
        body = text[header.end() :].replace(b"\ne ", b"\n")  # the usual mark, sooner
        edges = text[: header.end()] + _EDGE_MARK.sub(b"\n", _VERTEX_LINE.sub(b"\n", body))
    numbers, size, count = _after_header(edges, header, "edge")
    starts = numbers.line_starts
    is_weighed = not is_pace and len(starts) > 1 and int(starts[1]) == 5
    width = 2 + is_weighed
    numbers.require_lines(2, width, "an edge's two vertices" + " and its weight" * is_weighed)
    tails, heads = (numbers.indices(slice(k, None, width), 1, size, "a vertex") for k in (2, 3))
    graph = Graph(range(1, size + 1), tails, heads)
    # Published DIMACS files differ on whether an edge counts once, or once in each direction.
    if not is_pace and count != len(tails) and count in (2 * len(tails), len(tails) / 2):
        graph.notes.append(f"the 'p' line counts {count} edges, and the file lists {len(tails)}")
        count = len(tails)
    numbers.require_records(0, count, "edge")
    if is_weighed:
        graph.edge_weights = numbers.values[4::3].copy()
    if not is_pace:
        graph.vertex_weights = _vertex_weights(text, size, graph.notes)
    return graph


def _after_header(text: bytes, header: re.Match[bytes], record: str) -> tuple[Numbers, int, int]:
    numbers = Numbers(text, header.end(), comment="c")
    size, count = numbers.dimension(0, "vertices"), numbers.whole(1, f"the number of {record}s")
    if numbers.line_starts[0] != 2:
        raise numbers.fault(0, f"expected two numbers after {header[0].decode()!r}")
    return numbers, size, count


def _vertex_weights(text: bytes, size: int, notes: list[str]) -> Floats | None:
    weights = None
    for line in _VERTEX_LINE.finditer(text):
        values = [to_number(word) for word in line[1].split()]
        vertex, weight = values if len(values) == 2 else (None, None)
        if vertex is None or weight is None or vertex % 1 or not 1 <= vertex <= size:
            message = f"expected a vertex from 1 to {size} and its weight, found {quote(line[1])}"
            raise fault(text, line.start(1), message)
        if weights is None:
            weights = np.ones(size)
            notes.append("the 'n' lines were read as the vertices' weights, which are otherwise 1")
        weights[int(vertex) - 1] = weight
    return weights
