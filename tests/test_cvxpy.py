"""CVXPY's own conventions."""

import pickle

import cvxpy as cp
import numpy as np
import pytest

from fastpc.cvxpy import FASTPC

CYCLE = np.array([[1.0, 1, 0], [0, 1, 1], [1, 0, 1]])
EITHER_SOLVER = pytest.mark.parametrize("eps", [None, 0])


@EITHER_SOLVER
def test_a_matrix_variable_with_its_bounds_as_constraints(eps):
    gains, X = np.random.default_rng(0).uniform(-1, 2, (3, 4)), cp.Variable((3, 4))
    rows = [X >= 0, X <= 0.6, cp.sum(X, axis=0) <= [0.7, 0.8, 0.9, 1], cp.sum(X[0]) == 1.05]
    problem = cp.Problem(cp.Maximize(cp.sum(cp.multiply(gains, X)) + 5), rows)
    found = []
    for options in ({"solver": "HIGHS"}, {"solver": FASTPC(), "eps": eps}):
        found.append([problem.solve(**options), X.value, *(row.dual_value for row in rows)])
    for theirs, ours in zip(*found, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-7)
    stats = problem.solver_stats
    assert stats.solver_name == "FASTPC" and stats.extra_stats.bound == pytest.approx(problem.value)
    assert stats.extra_stats.solver == ("highs" if eps is None else "fastpc")


@pytest.mark.parametrize("eps", [None, 0.01])
def test_boolean_and_integer_variables(eps):
    pick, count = cp.Variable(3, boolean=True), cp.Variable(integer=True)
    rows = [CYCLE @ pick <= 1, 2 * count <= 5, count >= 0]
    problem = cp.Problem(cp.Maximize(cp.sum(pick) + count), rows)
    assert problem.solve(solver=FASTPC(), eps=eps) == 3 and rows[0].dual_value is None


def test_parameters_are_compiled_once_and_options_can_be_given_in_either_place():
    x, demand = cp.Variable(3, nonneg=True), cp.Parameter(3, value=np.ones(3))
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [CYCLE @ x >= demand])
    assert 1.5 <= problem.solve(solver=FASTPC(eps=0.01)) <= 1.515
    compiled, demand.value = problem._cache.param_prog, np.array([2.0, 3, 4])
    assert problem.solve(solver=FASTPC(eps=0.01), eps=0) == pytest.approx(4.5, abs=1e-9)
    assert compiled is not None and problem._cache.param_prog is compiled
    assert problem.solver_stats.extra_stats.solver == "fastpc"
    problem.solve(solver=FASTPC(), use_quad_obj=False)
    assert problem.solver_stats.extra_stats.solver == "highs"
    assert pickle.loads(pickle.dumps(problem.solution)).opt_val == pytest.approx(4.5)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_warm_start_is_the_last_solution():
    A, x = np.random.default_rng(0).random((20, 30)), cp.Variable(30, nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [A @ x >= 1])
    best, options = problem.solve(solver=FASTPC()), {"eps": 1e-4, "time_limit": 0}
    assert problem.solve(solver=FASTPC(), **options) == pytest.approx(best)
    assert problem.solve(solver=FASTPC(), warm_start=False, **options) > 1.01 * best


@pytest.mark.parametrize("eps", [None, 0.01])
def test_models_with_parts_missing(eps):
    def value(goal, *rows):
        return cp.Problem(goal, list(rows)).solve(solver=FASTPC(), eps=eps)

    x = cp.Variable(2, nonneg=True)
    assert value(cp.Minimize(cp.sum(x) + 2)) == 2
    assert value(cp.Maximize(cp.sum(x))) == np.inf
    assert value(cp.Maximize(x[0]), cp.sum(x) <= -1) == -np.inf
    assert value(cp.Minimize(0), cp.sum(x) >= 1, x <= np.inf) == 0 and x.value.sum() >= 1
    assert value(cp.Minimize(3)) == 3


def test_what_cvxpy_makes_linear_is_solved_and_the_rest_refused():
    x = cp.Variable(3)
    problem = cp.Problem(cp.Minimize(cp.norm1(x - 1)), [cp.sum(x) == 0])
    assert problem.solve(solver=FASTPC(), eps=0.01) == pytest.approx(3)
    with pytest.raises(cp.SolverError, match="FASTPC"):
        cp.Problem(cp.Minimize(cp.sum_squares(x))).solve(solver=FASTPC())


def test_verbose_prints_the_outcome(capsys):
    x = cp.Variable(3, nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [CYCLE @ x >= 1])
    problem.solve(solver=FASTPC(), eps=0.01, verbose=True)
    assert "fastpc: solved" in capsys.readouterr().out
