"""Graphs as Python programs hold them: networkx, edge lists and adjacency matrices."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from fastpc._doors._named._graphs import (
    Graph,
    GraphProblem,
    check_graph_problem,
    graph_of_matrix,
    is_small_adjacency,
    problem_of_graph,
)
from fastpc._doors._named._names import amounts, keyed, numbered, places_of
from fastpc._problem._alignment import Axis, axes_of, has_labels, is_frame
from fastpc._problem._problem import Problem
from fastpc._problem._validate import signed_matrix

_FORMS = "a networkx graph, a list of edges or a square adjacency matrix"


class _Given(NamedTuple):
    """A graph, and the caller's data on its edges and vertices."""

    graph: Graph
    numbers: Any = None  # one for each edge
    edge_data: Any = None  # a mapping for each edge, or a DataFrame
    vertex_data: Any = None


def from_graph(graph: Any, problem: GraphProblem, *, weight: Any = None) -> Problem:
    """The LP of "dominating-set", "vertex-cover" or "matching", under the graph's own names.

    `graph` is a networkx graph, a list, array or DataFrame of edges, a mapping from each vertex to
    its neighbours, or an adjacency matrix. The variables are vertices, or for matching edges,
    which are named `(u, v)`. In a directed graph a vertex dominates those that it points to.

    `weight` gives the variables' weights: the name of an attribute, a mapping, a sequence or a
    scalar. Without it they weigh 1, but for edges given as `(u, v, weight)` or by a matrix.
    """
    check_graph_problem("problem", problem)
    given = _understood(graph)
    made, is_matching = given.graph, problem == "matching"
    if isinstance(weight, str):
        weight = _attribute(given, weight, is_matching)
    if is_matching:
        if weight is None and given.numbers is not None:
            weight = given.numbers
            made.notes.append("the edges' numbers are their weights; weight=1 ignores them")
        if weight is not None:
            if is_frame(given.edge_data) and has_labels(weight) and weight.index.nlevels == 1:
                weight = axes_of(given.edge_data)[0].arranged("weight", weight)
            names = made.edge_names()
            made.edge_weights = amounts("weight", _either_way(weight, names), "edge", names)
    else:
        made.edge_weights = given.numbers
        if weight is not None:
            made.vertex_weights = amounts("weight", weight, "vertex", made.vertices)
    return problem_of_graph(made, problem)


def _understood(graph: Any) -> _Given:
    if hasattr(graph, "is_directed") and hasattr(graph, "adj"):
        return _of_networkx(graph)
    if is_frame(graph):
        return _of_frame(graph)
    if sp.issparse(graph):
        return _of_matrix(graph)
    if type(graph).__module__.startswith("networkx") and "Edge" in type(graph).__name__:
        # Called, a view of edges leaves out their keys.
        given = _of_edges(list(graph(data=True) if callable(graph) else graph))
        given.graph.is_directed = type(graph).__name__.startswith(("Out", "In"))
        return given
    if isinstance(graph, Mapping):
        return _of_neighbours(graph)
    if isinstance(graph, str | bytes) or not isinstance(graph, Iterable):
        raise TypeError(f"graph must be {_FORMS}, not {type(graph).__name__}; read opens files")
    rows = np.asarray(graph) if isinstance(graph, np.ndarray) else list(graph)
    if not _is_matrix(rows):
        return _of_edges(rows)
    given = _of_matrix(rows)
    if len(rows) in (2, 3):
        given.graph.notes.append("it was read as an adjacency matrix; give edges as tuples")
    return given


def _is_matrix(rows: Any) -> bool:
    size = len(rows)
    if not size or not isinstance(rows[0], list | tuple | np.ndarray) or len(rows[0]) != size:
        return False
    if size not in (2, 3):
        return True
    if isinstance(rows[0], tuple):
        return False
    try:
        square = np.asarray(rows)
    except ValueError:
        return False
    return square.ndim == 2 and square.dtype.kind in "biuf" and is_small_adjacency(square)


def _of_networkx(graph: Any) -> _Given:
    ends: list[Any] = []
    vertices, data = list(graph), []
    for tail, head, attributes in graph.edges(data=True):
        ends += tail, head
        data.append(attributes)
    places = places_of(ends, vertices)
    made = Graph(vertices, places[::2], places[1::2], graph.is_directed())
    return _Given(made, None, data, graph.nodes.values())


def _of_matrix(A: Any, vertices: Sequence[Any] | None = None) -> _Given:
    A = signed_matrix("graph", A)
    if A.shape[0] != A.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, but graph has shape {A.shape}")
    made = graph_of_matrix(A, list(range(A.shape[0])) if vertices is None else vertices)
    return _Given(made, made.edge_weights)


def _of_frame(frame: Any) -> _Given:
    vertices, headings = frame.index.tolist(), frame.columns.tolist()
    if len(vertices) == len(headings) and set(map(str, vertices)) == set(map(str, headings)):
        square = frame.to_numpy()[:, Axis("row", vertices).order("graph.columns", frame.columns)]
        if headings not in ([0, 1], [0, 1, 2]) or _is_matrix(square):
            return _of_matrix(square, vertices)
    lowered = [str(heading).lower() for heading in headings]
    if {"source", "target"} <= set(lowered):
        pair = [lowered.index("source"), lowered.index("target")]
    elif len(headings) in (2, 3):
        pair = [0, 1]
    else:
        raise ValueError(
            "a DataFrame must have the columns 'source' and 'target', or the same labels on its "
            "rows and its columns"
        )
    ends = frame.iloc[:, pair]
    if ends.isna().to_numpy().any():
        raise ValueError("a vertex is missing in the DataFrame of edges")
    rest = frame.iloc[:, [column for column in range(len(headings)) if column not in pair]]
    has_numbers = rest.shape[1] == 1 and rest.dtypes.iloc[0].kind in "iuf"
    numbers = rest.to_numpy()[:, 0] if has_numbers else None
    return _Given(_of_ends(ends.to_numpy().ravel()), numbers, frame)


def _of_neighbours(graph: Mapping[Any, Any]) -> _Given:
    ends: list[Any] = []
    data = []
    for vertex, others in graph.items():
        if isinstance(others, str | bytes) or not isinstance(others, Iterable):
            raise TypeError(
                f"graph[{vertex!r}] must be a collection of neighbours, not {others!r:.60}; for a "
                "mapping from edges to weights, pass list(graph) and weight=graph"
            )
        for other in others:
            ends += vertex, other
            data.append(others[other] if isinstance(others, Mapping) else {})
    vertices = numbered([*graph, *ends])[0]
    places = places_of(ends, vertices)
    return _with_data(Graph(vertices, places[::2], places[1::2]), data)


def _of_edges(edges: Any) -> _Given:
    if isinstance(edges, np.ndarray) and edges.ndim == 2 and edges.shape[1] in (2, 3):
        ends = edges[:, :2].ravel()
        if ends.dtype.kind == "f" and (abs(ends) < 2**53).all() and (ends == ends.round()).all():
            ends = ends.astype(np.int64)
        return _Given(_of_ends(ends), edges[:, 2] if edges.shape[1] == 3 else None)
    try:
        lengths = set(map(len, edges))
    except TypeError:
        lengths = {0}
    if lengths not in (set(), {2}, {3}) or not {str, bytes}.isdisjoint(map(type, edges)):
        raise ValueError(f"graph must be {_FORMS}; edges are all (u, v) or all (u, v, weight)")
    flat = list(chain.from_iterable(edges))
    if lengths != {3}:
        return _Given(_of_ends(flat))
    data = flat[2::3]
    del flat[2::3]
    return _with_data(_of_ends(flat), data)


def _of_ends(ends: Any) -> Graph:
    vertices, places = numbered(ends)
    return Graph(vertices, places[::2], places[1::2])


def _with_data(graph: Graph, data: list[Any]) -> _Given:
    if not data or isinstance(data[0], Mapping):
        return _Given(graph, None, data)
    return _Given(graph, data)


def _attribute(given: _Given, name: str, is_matching: bool) -> Any:
    """As in networkx, whatever lacks it weighs 1."""
    what, data = ("edge", given.edge_data) if is_matching else ("vertex", given.vertex_data)
    if is_frame(data):
        if name not in data:
            raise ValueError(f"the DataFrame has no column {name!r}")
        return data[name].to_numpy()
    if is_matching and given.numbers is not None:
        return given.numbers
    values = [attributes.get(name) for attributes in data or ()]
    lacking = sum(value is None for value in values)
    if lacking == len(values) and (values or data is None):
        raise ValueError(
            f"no {what} has the attribute {name!r}, and this problem weighs each {what}"
        )
    if lacking:
        given.graph.notes.append(f"{lacking} of {len(values)} have no {name!r}, and weigh 1")
    return [1 if value is None else value for value in values]


def _either_way(weight: Any, edges: list[Any]) -> Any:
    """Weights by edge may name its ends in either order."""
    if has_labels(weight) and weight.index.nlevels == 2:
        weight = keyed(weight, ())
    if not isinstance(weight, Mapping):
        return weight
    turned = {(u, v): weight[v, u] for u, v in edges if (u, v) not in weight and (v, u) in weight}
    if not turned:
        return weight
    both = copy(weight) if isinstance(weight, dict) else dict(weight)  # keeps a dict's default
    both.update(turned)
    return both
