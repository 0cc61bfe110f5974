"""from_sets and from_graph."""

import pickle
from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum

import fastpc

SETS = {"red": {"b", "a"}, "green": ["c", "b"], "blue": ("a", "c", "d")}
MATRIX = [[1, 0, 1], [1, 1, 0], [0, 1, 1], [0, 0, 1]]
PROBLEMS = "dominating-set", "vertex-cover", "matching"


@pytest.mark.parametrize(
    "costs",
    [
        [4, 2, 5],
        {"blue": 5, "red": 4, "green": 2, "unused": 9},
        defaultdict(lambda: 2, blue=5, red=4),
        pd.Series({"blue": 5, "red": 4, "green": 2}),
        pd.Series([4, 2, 5]),
    ],
)
@pytest.mark.parametrize("kind", ["covering", "packing"])
def test_sets_with_costs_and_demands(kind, costs):
    size = len(costs)
    problem = fastpc.from_sets(SETS, kind, costs=costs, demands={"d": 1, "c": 2, "b": 3, "a": 4})
    assert (problem.row_names, problem.column_names) == (list("abcd"), list(SETS))
    result, data = fastpc.solve(problem), (MATRIX, [4, 3, 2, 1], [4, 2, 5])
    check(kind, result, *data, eps=0.01)
    assert_brackets(result, optimum(kind, *data))
    assert len(costs) == size


def test_forms_of_sets():
    for sets in (list(SETS.values()), map(iter, SETS.values()), pd.Series(SETS)):
        assert fastpc.from_sets(sets, "covering").A.toarray().tolist() == MATRIX
    problem = fastpc.from_sets([[2, "x", 2], Counter("yxy"), [], {2: 0.5, "y": 0}], "packing")
    assert problem.row_names == ["x", "y", 2] and "repeated" in problem.notes[0]
    assert problem.A.toarray().tolist() == [[1, 1, 0, 0], [0, 2, 0, 0], [1, 0, 0, 0.5]]
    assert fastpc.from_sets([], "covering").A.shape == (0, 0)


def test_partitioning_and_a_demand_that_no_set_meets():
    problem = fastpc.from_sets([{1, 2}, {1}, {2}], "partitioning", costs=[3, -1, 2])
    assert fastpc.solve(problem, eps=0).objective == pytest.approx(1)
    for demands in (Counter("abcde"), pd.Series(1, list("abcde"))):
        result = fastpc.solve(fastpc.from_sets(SETS, "covering", demands=demands))
        assert result.status == "infeasible" and "row 'e'" in result.message


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"kind": "mixed"}, ValueError, "kind must be"),
        ({"sets": {"a": "north"}}, TypeError, "set 'a' must be a collection"),
        ({"sets": [[[1]]]}, TypeError, "must be hashable"),
        ({"sets": [[1, np.nan]]}, ValueError, "is missing"),
        ({"sets": pd.DataFrame(MATRIX)}, TypeError, "sets is a matrix"),
        ({"sets": np.array(MATRIX)}, TypeError, "sets is a matrix"),
        ({"costs": {"red": 1}}, ValueError, "costs has no entry for set 'green'"),
        ({"costs": [1, -2, 3]}, ValueError, "costs of set 'green' is -2"),
        ({"costs": {1, 2, 3}}, TypeError, "costs must be a real number"),
        ({"demands": [1, 2]}, ValueError, r"needs \(4,\): one for each member"),
    ],
)
def test_bad_sets(arguments, error, message):
    with pytest.raises(error, match=message):
        fastpc.from_sets(**{"sets": SETS, "kind": "covering"} | arguments)


def by_definition(graph, problem):
    """The kind, matrix and weights of the LP."""
    vertices, costs = list(graph), [weight for _, weight in graph.nodes("w")]
    if problem == "dominating-set":
        A = [[u == v or graph.has_edge(u, v) for u in vertices] for v in vertices]
        return "covering", A, 1, costs
    edges = [edge for edge in graph.edges(data="w") if problem != "matching" or edge[0] != edge[1]]
    A = np.array([[vertex in edge[:2] for vertex in vertices] for edge in edges])
    if problem == "matching":
        return "packing", A.T, 1, [weight for _, _, weight in edges]
    return "covering", A, 1, costs


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("form", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_networkx_graphs_with_loops_repeats_and_isolated_vertices(form, problem):
    random, graph = np.random.default_rng(1), form()
    graph.add_nodes_from((f"v{k}", {"w": random.uniform(1, 5)}) for k in random.permutation(14))
    for u, v in random.integers(12, size=(40, 2)):
        graph.add_edge(f"v{u}", f"v{v}", w=random.uniform(1, 5))
    assert nx.number_of_selfloops(graph)
    made = pickle.loads(pickle.dumps(fastpc.from_graph(graph, problem, weight="w")))
    result = fastpc.solve(made)
    check(made.kind, result, made.A, made.b, made.c, eps=0.01)
    assert_brackets(result, optimum(*by_definition(graph, problem)))
    whole = fastpc.solve(made, integer=True).x
    chosen = {name for name, x in zip(made.column_names, whole, strict=True) if x}
    if problem == "dominating-set":
        assert nx.is_dominating_set(graph, chosen)
    elif problem == "matching":
        assert nx.is_matching(nx.Graph(graph), chosen)
    else:
        assert all(u in chosen or v in chosen for u, v in graph.edges())


KITE = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)])
FORMS = {
    "view": KITE.edges,
    "view with data": KITE.edges(data=True),
    "view with keys": nx.MultiGraph(KITE).edges,
    "tuples": list(KITE.edges),
    "lists": [list(edge) for edge in KITE.edges],
    "generator": (edge for edge in KITE.edges),
    "array": np.array(KITE.edges),
    "floats": np.array(KITE.edges, float),
    "frame": nx.to_pandas_edgelist(KITE)[["target", "source"]],
    "neighbours": nx.to_dict_of_lists(KITE),
    "adj": KITE.adj,
    "dense": nx.to_numpy_array(KITE),
    "nested": nx.to_numpy_array(KITE).tolist(),
    "sparse": nx.to_scipy_sparse_array(KITE),
    "labelled": nx.to_pandas_adjacency(KITE)[[4, 2, 0, 1, 3]],
}


@pytest.mark.parametrize("name", FORMS)
def test_forms_of_a_graph(name):
    problem = fastpc.from_graph(FORMS[name], "matching", weight=defaultdict(int, {(3, 2): 4}))
    assert (problem.row_names, problem.column_names) == (list(KITE), list(KITE.edges))
    assert problem.c.tolist() == [0, 0, 0, 4, 0]
    assert (nx.incidence_matrix(KITE) != problem.A).nnz == 0


def test_weights_of_edges():
    triples = [("a", "b", 2), ("b", "c", 5)]
    frame = pd.DataFrame(triples, columns=["x", "y", "km"])
    for graph, weight in (
        (triples, None),
        (triples, "weight"),
        (np.array([[0, 1, 2], [1, 2, 5]]), None),
        (sp.csr_array([[0, 2, 0], [0, 0, 5], [0, 0, 0]]), None),
        (frame, "km"),
        (frame, frame.set_index(["y", "x"]).km[::-1]),
        (frame, None),
        (frame, frame.km[::-1]),
        (triples, {("c", "b"): 5, ("a", "b"): 2}),
        ([edge[:2] for edge in triples], [2, 5]),
    ):
        assert fastpc.from_graph(graph, "matching", weight=weight).c.tolist() == [2, 5]
    assert fastpc.from_graph(triples, "matching", weight=1).c.tolist() == [1, 1]
    costs = pd.Series({"c": 3, "a": 1, "b": 2})
    assert fastpc.from_graph(triples, "vertex-cover", weight=costs).c.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("graph", "shape"),
    [
        ([(0, 1), (1, 2)], (3, 2)),
        ([[0, 1], [1, 2]], (3, 2)),
        ([[0, 1], [1, 0]], (2, 1)),
        ([[0, 1, 5], [1, 2, 3], [2, 3, 1]], (4, 3)),
        (np.array([[0, 2, 0], [2, 0, 3], [0, 3, 0]]), (3, 2)),
        ([], (0, 0)),
        (nx.empty_graph(2), (2, 0)),
        ([(2**70, -1), ((0, 1), "x")], (4, 2)),
    ],
)
def test_small_graphs(graph, shape):
    problem = fastpc.from_graph(graph, "matching")
    assert problem.A.shape == shape and fastpc.solve(problem).success


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"problem": "clique"}, ValueError, "problem must be"),
        ({"graph": "edges.txt"}, TypeError, "read opens files"),
        ({"graph": [(1, 2), (1, 2, 3)]}, ValueError, r"edges are all \(u, v\)"),
        ({"graph": np.ones((4, 5))}, ValueError, "square adjacency matrix"),
        ({"graph": sp.eye(2, 3)}, ValueError, "must be square"),
        ({"graph": {(1, 2): 3}}, TypeError, "weight=graph"),
        ({"weight": "cost"}, ValueError, "no vertex has the attribute 'cost'"),
        ({"weight": {0: 1}}, ValueError, "weight has no entry for vertex 1"),
        ({"weight": -1}, ValueError, "weight of vertex 0 is -1"),
    ],
)
def test_bad_graphs(arguments, error, message):
    with pytest.raises(error, match=message):
        fastpc.from_graph(**{"graph": KITE, "problem": "vertex-cover"} | arguments)


@pytest.mark.parametrize(
    "A",
    [SETS, [{0, 1}, {1}], ({0}, {1}), SETS.values(), [[0, 1], [2]], KITE, KITE.edges, KITE.edges()],
)
def test_sets_and_graphs_are_no_matrices(A):
    for door in (
        fastpc.solve_covering,
        fastpc.solve_game,
        lambda A: fastpc.solve_mixed(A, 1),
        lambda A: fastpc.Problem("packing", A, 1, 1),
        lambda A: fastpc.Master("covering", [1, 1]).add_columns(1, A),
    ):
        with pytest.raises((TypeError, ValueError), match=r"fastpc\.from_graph"):
            door(A)


def test_views_of_a_networkx_graph():
    graph = nx.DiGraph([(1, 0), (2, 0)])
    for edges, value in ((graph.edges, 2), (graph.edges(data=True), 2), (list(graph.edges), 1)):
        assert fastpc.solve(fastpc.from_graph(edges, "dominating-set"), eps=0).objective == value
    assert fastpc.from_graph(graph, "vertex-cover", weight=graph.degree).c.tolist() == [1, 2, 1]
