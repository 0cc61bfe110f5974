"""Lower bounds and offsets: "solved" must hold for the values that the caller sees."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from checker import Exact
from problems import KINDS

from fastpc import Problem, linprog, solve


def judged(problem, eps, **options):
    result = solve(problem, eps=eps, **options)
    figures = result.objective, result.bound, result.gap
    Exact(problem, eps).check(result.x, result.y, result.z, *figures, is_solved=result.success)
    return result


def nearly_free(kind, rows, columns, lower):
    """Its optimum is where it would be with free variables, far above their lower bounds."""
    random = np.random.default_rng(0)
    A = random.random((rows, columns)) * (random.random((rows, columns)) < 0.3)
    b, c = random.uniform(0.5, 1.5, rows), A.T @ random.random(rows)
    way = 1 if kind == "packing" else -1
    optimum = -way * scipy.optimize.linprog(-way * c, way * A, way * b, bounds=(None, None)).fun
    return Problem(kind, sp.csr_array(A), b, c, lower=lower), optimum


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("lower", "eps"), [(-10, 0.01), (-1e6, 0.01), (-1e9, 0.01), (-1e4, 0)])
def test_distant_lower_bounds_do_not_loosen_the_proof(kind, lower, eps):
    problem, optimum = nearly_free(kind, 200, 100, lower)
    seen = []
    result = judged(problem, eps, callback=seen.append)
    assert result.success and result.objective == pytest.approx(optimum, rel=max(eps, 1e-8))
    assert lower < -10 or "highs" not in result.method
    assert all(min(p.objective, p.bound) <= optimum <= max(p.objective, p.bound) for p in seen)


@pytest.mark.parametrize("kind", KINDS)
def test_what_float64_cannot_prove_is_not_called_solved(kind):
    problem, optimum = nearly_free(kind, 40, 20, -1e17)
    result = judged(problem, 0.01)
    assert result.status == "stopped" and "float64" in result.message
    assert result.objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("lower", [-1e3, -1e9, -1e15])
def test_a_default_linprog_is_right_whatever_the_lower_bounds(lower):
    problem, optimum = nearly_free("packing", 300, 150, lower)
    found = linprog(-problem.c, problem.A, problem.b, bounds=(lower, None))
    assert found.status == 0 and found.fun == pytest.approx(-optimum, rel=1e-8)
    assert (problem.A @ found.x <= problem.b + 1e-8).all()
    assert lower < -1e3 or found.solver == "fastpc"


@pytest.mark.parametrize("eps", [0.01, 0])
@pytest.mark.parametrize(("b", "upper"), [(1.3, None), (5, 1.3)])
def test_a_limit_below_the_last_digit_of_the_span(b, upper, eps):
    result = judged(Problem("packing", [[1]], b, 1, upper, lower=-1e15), eps)
    assert result.success and result.x[0] == 1.3 <= result.bound


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("left", [1e-2, 1e-5, 0])
def test_an_offset_that_cancels_the_optimum(kind, left):
    random = np.random.default_rng(1)
    data = kind, random.random((20, 30)), random.random(20) + 1, random.random(30) + 1
    optimum = solve(Problem(*data), eps=0).objective
    result = judged(Problem(*data, offset=(left - 1) * optimum), 0.01)
    assert result.success and "highs" not in result.method
    assert result.objective == pytest.approx(left * optimum, rel=0.0101, abs=1e-9 * optimum)
    assert ("zero" in result.message) == (left == 0)


@pytest.mark.parametrize("eps", [0.01, 0])
def test_an_optimum_of_zero_above_negative_lower_bounds(eps):
    result = judged(Problem("packing", [[0.3, 0.7]], 0, [0.03, 0.07], lower=-1), eps)
    assert result.success and abs(result.objective) < 1e-9


def test_a_violation_hidden_by_cancelling_lower_bounds_is_infeasible():
    problem = Problem("packing", [[1, 1]], -0.5, 1, lower=[1e9, -1e9])
    assert solve(problem).status == "infeasible"


@pytest.mark.parametrize("kind", KINDS)
def test_rows_hold_in_exact_arithmetic(kind):
    for seed in range(100):
        random = np.random.default_rng(seed)
        A, lower = random.random((4, 5)), random.uniform(-3, 3, 5)
        problem = Problem(kind, A, A @ lower + random.random(4), random.random(5), lower=lower)
        assert judged(problem, 1e-6).success


def test_a_start_is_in_the_callers_variables():
    problem, _ = nearly_free("packing", 40, 20, -10)
    first = solve(problem)
    assert first.x.min() < 0 < first.stats.iterations
    assert solve(problem, eps=0.02, x0=first.x, y0=first.y).stats.iterations == 0


def test_the_exact_checker_sees_false_claims():
    problem = Problem("packing", [[1]], 1.3, 1, lower=-1e15)
    one, zero = np.ones(1), np.zeros(1)
    Exact(problem).check(1.3 * one, one, zero, 1.3, 1.3, 0.0)
    for x, y, figures, cause in [
        (1.375, 1, (1.375, 1.375, 0), "breaks a row"),
        (1.25, 1, (1.25, 1.25, 0), "claims more"),
        (1.25, 1, (1.25, 1.3, 0), "understated"),
        (-1, 1, (-1, 1.3, 0), "holds zero"),
        (1.3, 0.5, (1.3, 1.3, 0), "dual is infeasible"),
    ]:
        with pytest.raises(AssertionError, match=cause):
            Exact(problem).check(x * one, y * one, zero, *figures)


def test_a_small_optimum_above_distant_lower_bounds_is_not_zero():
    A, small = np.random.default_rng(0).random((5, 4)), np.full(5, 1e-7)
    problem = Problem("packing", A, small, np.ones(4), small[:4], lower=np.full(4, -1e3))
    result = judged(problem, 0.01)
    assert result.success
    assert result.objective == pytest.approx(float(Exact(problem).optimum()), rel=0.01)


@pytest.mark.parametrize("left", [0.1, 0.01])
def test_a_long_row_does_not_widen_what_passes_for_zero(left):
    c = np.r_[1, np.full(30_000, 0.5)]
    result = solve(Problem("packing", np.ones((1, len(c))), [1e9 + left], c, offset=-1e9))
    assert result.objective <= left + 1e-6 <= result.bound + 2e-6
    assert result.success == (result.bound - result.objective <= 0.01 * left)
