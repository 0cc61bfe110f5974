"""Values that are meant to be whole come back whole, wherever the proof survives it."""

import numpy as np
import pytest
import scipy.sparse as sp
from checker import Exact, check
from problems import KINDS, METHODS, solve

import fastpc


@pytest.mark.parametrize("eps", [1e-4, 1e-6, 0])
def test_through_linprog(eps):
    found = fastpc.linprog([-2, -1], A_ub=[[1, 1]], b_ub=[3], options={"eps": eps})
    assert (found.x.tolist(), found.fun, found.slack.tolist()) == ([3, 0], -6, [0])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("entry", "b", "x"), [(1, 7, 7), (0.5, 1.5, 3), (4, 2.0**32, 2**30)])
def test_margins_are_given_up_where_sums_are_exact(entry, b, x, kind, method):
    result = solve(kind, [[entry]], b, method=method)
    check(kind, result, [[entry]], b, eps=0.01)
    assert result.x.tolist() == [x]


@pytest.mark.parametrize(("kind", "entry", "b"), [("packing", 0.1, 1), ("covering", 0.3, 3)])
def test_a_whole_value_that_is_infeasible_in_exact_arithmetic_is_not_given(kind, entry, b):
    problem = fastpc.Problem(kind, [[entry]], b, 1)
    result = fastpc.solve(problem)
    assert entry * 10 == b and 0 < abs(result.x[0] - 10) < 1e-12
    Exact(problem).check(result.x, result.y, result.z, result.objective, result.bound, result.gap)


@pytest.mark.parametrize("kind", KINDS)
def test_small_units_are_not_dust(kind):
    data = [[1, 2], [2, 1]], 3e-9, 1
    result = solve(kind, *data, eps=1e-6)
    check(kind, result, *data, eps=1e-6)
    assert result.x == pytest.approx(1e-9, rel=1e-3)


def test_flooring_an_allocation_loses_no_more_than_flooring_a_vertex():
    random, visits, bidders = np.random.default_rng(0), 600, 12
    visit, bidder = np.repeat(np.arange(visits), 3), random.integers(bidders, size=3 * visits)
    bid, pair = random.lognormal(0, 0.5, 3 * visits), np.arange(3 * visits)
    entries = np.r_[np.ones(len(pair)), bid], (np.r_[visit, visits + bidder], np.r_[pair, pair])
    limits = np.r_[np.ones(visits), np.bincount(bidder, bid) * random.uniform(0.1, 0.6, bidders)]
    data = sp.csr_array(entries), limits, bid * random.uniform(1, 2, len(bid))
    near, vertex = (solve("packing", *data, eps=eps) for eps in (1e-6, 0))
    check("packing", near, *data, eps=1e-6)
    assert data[2] @ np.floor(near.x) >= 0.995 * (data[2] @ np.floor(vertex.x))


def test_a_cover_is_whole_after_ceil():
    A = sp.vstack([sp.eye(50), sp.eye(50, k=1) + sp.eye(50)], format="csr")
    result = solve("covering", A, eps=0.01)
    assert np.ceil(result.x).sum() == result.objective == 50
