"""The LPs of dominating set, vertex cover and matching, whatever the graph came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np
import scipy.sparse as sp

from fastpc._doors._named._names import integer_array
from fastpc._doors._named._patterns import ones_at, pattern_of_lists
from fastpc._problem._problem import Problem
from fastpc._types import Floats, Indices, Kind

GraphProblem = Literal["dominating-set", "vertex-cover", "matching"]
GRAPH_PROBLEMS: tuple[GraphProblem, ...] = get_args(GraphProblem)


@dataclass
class Graph:
    """Edge k runs from `vertices[tails[k]]` to `vertices[heads[k]]`. It may loop or repeat."""

    vertices: Sequence[Any]
    tails: Indices
    heads: Indices
    is_directed: bool = False
    edge_weights: Floats | None = None
    vertex_weights: Floats | None = None
    notes: list[str] = field(default_factory=list)

    def edge_names(self, edges: Any = slice(None)) -> list[Any]:
        names = integer_array(self.vertices)  # new integers cost less than cache misses on old ones
        if names is None:
            names = np.fromiter(self.vertices, object, len(self.vertices))
        tails, heads = names[self.tails[edges]].tolist(), names[self.heads[edges]].tolist()
        return list(zip(tails, heads, strict=True))


def check_graph_problem(argument: str, given: object) -> None:
    if given not in GRAPH_PROBLEMS:
        raise ValueError(
            f"{argument} must be 'dominating-set', 'vertex-cover' or 'matching', not {given!r}"
        )


def is_small_adjacency(square: np.ndarray) -> bool:
    """For two or three rows of as many numbers, which could also be edges."""
    is_simple = (square == square.T).all() and not square.diagonal().any()
    return bool(is_simple or np.isin(square, (0, 1)).all())


def graph_of_matrix(A: Any, vertices: Sequence[Any]) -> Graph:
    """An entry (i, j) is an edge from i to j, of that weight. A symmetric matrix is undirected."""
    A = sp.csr_array(A, copy=True)
    A.eliminate_zeros()
    present = A.astype(bool)
    is_directed = (present != present.T).nnz > 0
    entries = (A if is_directed else sp.triu(A.maximum(A.T), format="csr")).tocoo()
    weights = None if (entries.data == 1).all() else entries.data
    ends = entries.row.astype(np.int32), entries.col.astype(np.int32)
    return Graph(vertices, *ends, is_directed, weights)


def problem_of_graph(graph: Graph, problem: GraphProblem) -> Problem:
    notes, size = list(graph.notes), len(graph.vertices)
    used, unused = ("edge", "vertex") if problem == "matching" else ("vertex", "edge")
    weights = {"edge": graph.edge_weights, "vertex": graph.vertex_weights}
    if weights[unused] is not None:
        notes.append(f"the {unused} weights play no part in {problem}")
    kind: Kind = "covering"
    costs, rows, columns = weights[used], graph.vertices, graph.vertices
    if problem == "dominating-set":
        A = _reach(graph, notes)
    else:
        edges = _distinct_edges(graph, problem == "matching", notes)
        tails, heads = graph.tails[edges], graph.heads[edges]
        ends = np.column_stack([np.minimum(tails, heads), np.maximum(tails, heads)]).ravel()
        A = ones_at(pattern_of_lists(ends, np.arange(0, len(ends) + 1, 2), size))
        rows = graph.edge_names(edges)
        if problem == "matching":
            kind, A, rows, columns = "packing", A.T, columns, rows
            costs = None if costs is None else costs[edges]
    b, c = np.ones(len(rows)), np.ones(len(columns)) if costs is None else costs
    return Problem(kind, A, b, c, row_names=rows, column_names=columns, notes=tuple(notes))


def _reach(graph: Graph, notes: list[str]) -> Any:
    """Row v has the vertices that dominate v."""
    size, tails, heads = len(graph.vertices), graph.tails, graph.heads
    loops = np.arange(size, dtype=np.int32)
    parts = 2 if graph.is_directed else 3
    rows = np.concatenate([heads, loops, tails][:parts])
    columns = np.concatenate([tails, loops, heads][:parts])
    reach = sp.coo_array((np.ones(len(rows), np.bool_), (rows, columns)), shape=(size, size))
    A = ones_at(reach.tocsr())
    if graph.is_directed:
        notes.append("the graph is directed: a vertex dominates those that it points to")
    if A.nnz < len(rows):
        notes.append("the graph has loops or repeated edges, which change nothing")
    return A


def _distinct_edges(graph: Graph, is_matching: bool, notes: list[str]) -> np.ndarray:
    """In their given order. Of those with the same ends, the first of the heaviest is kept."""
    low, high = np.minimum(graph.tails, graph.heads), np.maximum(graph.tails, graph.heads)
    keys = low.astype(np.int64) * len(graph.vertices) + high
    is_kept = np.ones(len(keys), bool)
    ordered = np.sort(keys)
    if (is_repeat := ordered[1:] == ordered[:-1]).any():
        weights = graph.edge_weights if is_matching else None
        order = keys.argsort(kind="stable") if weights is None else np.lexsort((-weights, keys))
        is_kept[order[1:][is_repeat]] = False
        notes.append(
            "repeated edges count once" + ("" if weights is None else ", at their greatest weight")
        )
    if graph.is_directed:
        notes.append("the edges' directions play no part")
    if (low == high).any():
        is_kept &= (low != high) | (not is_matching)
        notes.append(
            "loops were left out" if is_matching else "a vertex with a loop must be chosen"
        )
    return np.flatnonzero(is_kept)
