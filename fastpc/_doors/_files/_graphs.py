"""A graph from any file that can hold one."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from fastpc._doors._files._detect import marked_format
from fastpc._doors._files._dimacs import problem_line, read_dimacs
from fastpc._doors._files._edges import read_edge_list
from fastpc._doors._files._headings import edge_columns
from fastpc._doors._files._layout import find_layout, split
from fastpc._doors._files._source import Malformed, Source, line_end
from fastpc._doors._files._table import read_csv
from fastpc._doors._named._graphs import (
    Graph,
    GraphProblem,
    graph_of_matrix,
    is_small_adjacency,
    problem_of_graph,
)
from fastpc._doors._named._names import amounts
from fastpc._problem._problem import Problem

_MATRICES = ("mtx", "npz", "npy", "triplets")
# A square table has no more lines than this for each column: blank ones, titles and margins.
_LINES_PER_COLUMN = 10


def read_graph(
    source: Source,
    format: str | None,
    problem: GraphProblem,
    readers: Mapping[str, Callable[[Source], Problem]],
) -> Problem:
    format = format or marked_format(source, is_graph=True) or "csv"
    if format in _MATRICES:
        graph = _adjacency(readers[format](source), base=int(format == "mtx"))
    elif format in ("pace", "edges") and (header := problem_line(source.text)):
        graph = read_dimacs(source.text, header)
    elif format == "csv" and (table := _square_table(source)):
        graph = _adjacency(table, base=0)
    elif format in ("csv", "edges"):
        graph = read_edge_list(source.text, may_have_counts=format == "csv")
    else:
        raise Malformed(f"expected a list of edges or an adjacency matrix, not the format {format}")
    weights = graph.edge_weights if problem == "matching" else graph.vertex_weights
    if weights is not None and (weights < 0).any():
        names = graph.edge_names() if problem == "matching" else graph.vertices
        try:
            amounts("the weight", weights, "edge" if problem == "matching" else "vertex", names)
        except ValueError as error:
            raise Malformed(str(error)) from None
    return problem_of_graph(graph, problem)


def _square_table(source: Source) -> Problem | None:
    """None if the text is better read as edges."""
    text = source.text
    try:
        layout = find_layout(text)
    except Malformed:
        return None
    if edge_columns(layout.header or []):
        return None
    is_wide = layout.width > 4 and not layout.header
    if text.count(b"\n") > _LINES_PER_COLUMN * (layout.width + 1) and not is_wide:
        return None
    first_row = split(text[layout.start : line_end(text, layout.start)].decode(), layout.separator)
    if layout.width > 4 or (
        layout.width > 1 and not set(first_row).isdisjoint(layout.header or ())
    ):
        return read_csv(source)
    try:
        table = read_csv(source)
    except Malformed:
        return None
    is_square = table.A.shape[0] == table.A.shape[1] > 1
    return table if is_square and (len(table.A) == 4 or is_small_adjacency(table.A)) else None


def _adjacency(matrix: Problem, *, base: int) -> Graph:
    A, rows, columns = matrix.A, matrix.row_names, matrix.column_names
    if A.shape[0] != A.shape[1]:
        raise Malformed(
            f"expected a square adjacency matrix, found {A.shape[0]} by {A.shape[1]}; for a list "
            "of edges, head two columns 'source' and 'target'"
        )
    if rows and columns and rows != columns:
        if sorted(rows) != sorted(set(columns)):
            raise Malformed("expected an adjacency matrix to name its rows and its columns alike")
        A = A[:, np.argsort(columns)[np.argsort(np.argsort(rows))]]
    vertices: Sequence[Any] = rows or columns or range(base, base + A.shape[0])
    graph = graph_of_matrix(A, vertices)
    graph.notes.append("the matrix was read as a graph, with its entries as the edges' weights")
    return graph
