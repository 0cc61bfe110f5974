"""Answers, judged by the checker and against HiGHS."""

import dataclasses
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from hypothesis import given, settings
from problems import KINDS, METHODS, costs, small_problems, solve, sparse

import fastpc

EPS = {"auto": 1e-4, "pdhg": 1e-3, "coupling": 0.1}


def judge(problem, method, eps, *, against_highs=True):
    kind, *data = problem
    result = solve(kind, *data, method=method, eps=eps)
    if not result.success:
        assert result.status == ("unbounded" if kind == "packing" else "infeasible")
        assert not against_highs or optimum(kind, *data) == np.inf
        return
    check(kind, result, *data, eps=eps, vertex=eps < 1e-6)
    assert ("highs" in result.method) <= (eps < 1e-6)
    if against_highs:
        assert_brackets(result, optimum(kind, *data), tolerance=1e-6)


@pytest.mark.parametrize("method", METHODS)
@given(small_problems())
def test_small_problems_bracket_highs(method, problem):
    judge(problem, method, EPS[method])


@pytest.mark.parametrize("method", METHODS)
@given(small_problems(orders=12, zeros=False))
def test_entries_over_twelve_orders(method, problem):
    judge(problem, method, EPS[method])


@pytest.mark.parametrize("eps", [1e-2, 1e-6, 0])
@settings(max_examples=150)
@given(small_problems(bounds=True))
def test_upper_bounds_bracket_highs(eps, problem):
    judge(problem, "auto", eps)


@given(small_problems(bounds=True).filter(lambda problem: problem[0] == "packing"))
def test_coupling_takes_upper_bounds_on_packing(problem):
    judge(problem, "coupling", 0.1)


def test_coupling_refuses_only_covering_bounds_that_bind():
    A = [[1, 1, 0], [0, 1, 1]]
    check("covering", solve("covering", A, upper=1, method="coupling"), A, upper=1, eps=0.01)
    with pytest.raises(ValueError, match=r"upper bounds.*column 1"):
        solve("covering", A, upper=[1, 0.5, 1], method="coupling")


def test_a_row_that_only_the_bounds_meet():
    A, upper = np.array([[0.1, 0.2, 0.3], [1, 0, 0]]), np.array([1.0, 3.0, 0.7])
    b = [(A @ upper)[0], 0.5]
    result = solve("covering", A, b, [1, 2, 3], upper, eps=1e-6)
    check("covering", result, A, b, [1, 2, 3], upper, eps=1e-6)
    short = solve("covering", A, [0.5, 1.001], upper=upper)
    assert short.status == "infeasible" and "row 1" in short.message


def test_whole_number_multicover_leaves_exact_zeros():
    A = [[1, 1, 1, 0], [0, 1, 1, 1]]
    result = solve("covering", A, 2, [5, 1, 1, 5], 1, eps=1e-6)
    assert result.x.tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize("method", METHODS)
def test_no_solution_names_the_cause(method):
    A = np.array([[1, 0, 1], [0, 0, 0], [2, 0, 1]])
    packing, covering = (solve(kind, A, method=method) for kind in KINDS)
    assert packing.status == "unbounded" and "column 1" in packing.message
    assert covering.status == "infeasible" and "row 1" in covering.message
    assert not packing.success and not covering.success


@pytest.mark.parametrize("eps", [0.01, 0])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (1, 1), (1, 70000), (70000, 1)])
def test_degenerate_shapes(shape, kind, eps):
    m, n = shape
    A = np.random.default_rng(0).uniform(1, 2, shape)
    b, c = np.full(m, float(n > 0)), np.full(n, float(m > 0))
    for stored in (A, sp.csr_array(A)):
        check(kind, solve(kind, stored, b, c, eps=eps), stored, b, c, eps=eps, vertex=eps == 0)


@pytest.mark.parametrize(("method", "eps"), [*EPS.items(), ("auto", 0)])
@pytest.mark.parametrize("kind", KINDS)
def test_a_change_of_units_changes_nothing(kind, method, eps):
    random = np.random.default_rng(1)
    A, c = sparse(30, 40, 0.2, orders=1).toarray(), costs(40)
    rows, columns = (10 ** random.uniform(-12, 12, size) for size in A.shape)
    data = rows[:, None] * A * columns, rows, c * columns
    result = solve(kind, *data, method=method, eps=eps)
    check(kind, result, *data, eps=eps, vertex=eps == 0)
    assert_brackets(result, optimum(kind, A, None, c))


@pytest.mark.parametrize(("method", "eps"), [*EPS.items(), ("auto", 0)])
def test_tiny_entries_count(method, eps):
    A = [[1e-30, 0], [5e-324, 1]]
    result = solve("packing", A, method=method, eps=eps)
    check("packing", result, A, eps=eps, vertex=eps == 0)
    assert_brackets(result, 1e30)


@pytest.mark.parametrize("method", METHODS)
def test_artificial_columns_and_zero_demands(method):
    A = sp.hstack([sparse(20, 30, 0.1), sp.eye(20)], format="csc")
    b, c = np.arange(20) % 4, np.r_[costs(30), np.full(20, 1e10)]
    result = solve("covering", A, b, c, method=method, eps=EPS[method])
    check("covering", result, A, b, c, eps=EPS[method])
    assert_brackets(result, optimum("covering", A[:, :30], b, c[:30]))


@pytest.mark.parametrize(
    ("A", "b", "c", "cause"),
    [
        ([[1e200]], 1e-80, 1, "too large in column 0"),
        ([[1, 1e-300]], 1, 1, "too small in column 1"),
        ([[1]], 1e-310, 1, r"b\[0\]"),
        ([[1]], 1, 1e300, r"c\[0\]"),
    ],
)
def test_data_that_would_overflow_is_refused(A, b, c, cause):
    with pytest.raises(ValueError, match=f"{cause}.*overflow"):
        solve("packing", A, b, c)


@pytest.mark.parametrize("kind", KINDS)
def test_forced_rows_are_mapped_back(kind):
    alone = sp.diags(costs(400, seed=1)).tocsr()[::2]
    A = sp.vstack([sparse(3000, 400, 0.02, orders=1), alone], format="csr")
    A = A if kind == "covering" else sp.csc_array(A.T)
    b, c = costs(A.shape[0], 3), costs(A.shape[1], 3)
    result = solve(kind, A, b, c, eps=1e-4, x0=np.ones(len(c)), y0=np.ones(len(b)))
    check(kind, result, A, b, c, eps=1e-4)
    assert_brackets(result, optimum(kind, A, b, c))


def test_more_than_two_to_the_31_cells():
    A = sparse(70_000, 70_000, 2e-5)
    check("covering", solve("covering", A), A, eps=0.01)


def test_the_result_is_frozen_short_and_picklable():
    result = fastpc.solve_packing([[1, 2], [2, 1]])
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.objective = 0
    assert len(repr(result)) < 120
    copy = pickle.loads(pickle.dumps(result))
    assert copy.status == "solved" and copy.x.tolist() == result.x.tolist()
    gaps = [progress.gap for progress in result.stats.history[:-1]]
    assert gaps == sorted(gaps, reverse=True) and result.stats.history[-1].gap == result.gap


def test_a_quotient_that_underflows_still_covers():
    for kind, data in [
        ("packing", ([[1e300], [1]], [0, 1], [1e-30])),
        ("covering", ([[1e300, 1]], [1e-30], [0, 1])),
    ]:
        check(kind, solve(kind, *data), *data)


GAUSSIAN = np.exp(-(np.subtract.outer(np.arange(30), np.arange(30)) ** 2.0))


@pytest.mark.parametrize(
    "data",
    [
        (GAUSSIAN, 0.7 * GAUSSIAN.sum(1), None, 1),
        (GAUSSIAN, 0.7 * GAUSSIAN.sum(1), None, np.tile([0.5, np.inf], 15)),
        ([[0, 2, 3e-310], [2, 2, 2]], [3, 2], [2, 3, 3], [0.5, np.inf, 0.5]),
        (
            [[1, 0, 3e30, 1], [1, 2, 0, 2], [2, 1, 0, 3e-310]],
            [3, 4, 1.9],
            1,
            [0.5, 1, np.inf, np.inf],
        ),
        ([[3, 2, 1], [1e-100, 1, 2e30], [3e-100, 1, 3]], [2, 2, 1], [3, 3, 4], [1, 0.5, np.inf]),
    ],
)
def test_tiny_entries_in_bounded_covering(data):
    check("covering", solve("covering", *data), *data, eps=0.01)


def test_bounded_covering_that_would_overflow_is_refused():
    with pytest.raises(ValueError, match="could overflow"):
        solve("covering", [[1, 1e-300]], 2, upper=[1, np.inf])
