"""eps=0: an optimal vertex."""

import numpy as np
import pytest
from checker import check, optimum
from problems import KINDS, METHODS, costs, solve, sparse

from fastpc._engines._vertex import _simplex


def assert_is_vertex(A, b, upper, x):
    """The tight rows determine the variables that are off their bounds."""
    is_free = (x > 0) & (x < (np.inf if upper is None else upper))
    tight = A.toarray()[np.isclose(A @ x, b, rtol=1e-9, atol=0)][:, is_free]
    assert not is_free.any() or np.linalg.matrix_rank(tight) == is_free.sum()


@pytest.mark.parametrize("upper", [None, 0.1])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(30, 60), (100, 3000), (1500, 300), (300, 350)])
def test_the_vertex_is_optimal(shape, kind, upper):
    A, c = sparse(*shape, 0.3 if shape[0] == 30 else 0.1), costs(shape[1], 3)
    b = np.ones(shape[0])
    result = solve(kind, A, b, c, upper, eps=0)
    check(kind, result, A, b, c, upper, eps=0, vertex=True)
    assert result.objective == pytest.approx(optimum(kind, A, b, c, upper), rel=1e-8)
    assert_is_vertex(A, b, upper, result.x)
    assert result.method == ("highs" if shape[0] == 30 else "pdhg+highs")


@pytest.mark.parametrize("method", METHODS)
def test_highs_sees_only_a_small_part(method, monkeypatch):
    sizes, original = [], _simplex.Simplex.include

    def spy(simplex, constraints, variables):
        sizes.append(variables.sum())
        return original(simplex, constraints, variables)

    monkeypatch.setattr(_simplex.Simplex, "include", spy)
    A, c = sparse(60, 5000, 0.05), costs(5000, 100)
    result = solve("covering", A, c=c, eps=1e-9, method=method)
    check("covering", result, A, c=c, eps=1e-9, vertex=True)
    assert 0 < max(sizes) < (2500 if method == "coupling" else 500)


def test_a_whole_vertex_has_whole_values():
    result = solve("covering", [[1, 0, 1], [0, 1, 1]], [3, 5], [2, 2, 3], eps=0)
    assert (result.x.tolist(), result.y.tolist(), result.gap) == ([0, 2, 3], [1, 2], 0)


def test_the_answer_survives_a_failure_of_highs(monkeypatch):
    monkeypatch.setattr(_simplex.Simplex, "solve", lambda *_: (None, 0))
    A = sparse(10, 12, 0.3, orders=1)
    result = solve("packing", A, eps=0)
    check("packing", result, A, eps=1e-8)
    assert "need not be one" in result.message


@pytest.mark.parametrize("seed", range(4))
def test_artificial_columns_do_not_drown_the_others(seed):
    random = np.random.default_rng(seed)
    A = np.c_[np.eye(60), (random.random((60, 20)) < 0.2) * random.integers(1, 4, (60, 20))]
    data = A, random.integers(0, 20, 60), np.r_[np.full(60, 1e10), np.ones(20)]
    result = solve("covering", *data, eps=0)
    check("covering", result, *data, eps=0, vertex=True)
    assert "vertex is optimal" in result.message


def test_a_large_bound_dual_does_not_swamp_a_small_cost():
    A, c = np.array([[700, 0, 0], [0.001, 0, 700]]), [900, 1, 0.001]
    result = solve("covering", A, A.sum(1), c, 1, eps=0)
    check("covering", result, A, A.sum(1), c, 1, eps=0, vertex=True)
