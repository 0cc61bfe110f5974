import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from hypothesis import given
from hypothesis import strategies as st

from fastpc import Problem, solve

KINDS = ["packing", "covering"]


def random_problem(kind, seed=0, **fields):
    rng = np.random.default_rng(seed)
    A = sp.csr_array(
        rng.random((12, 9)) * (rng.random((12, 9)) < 0.5) + np.eye(12, 9)[::-1] + np.eye(12, 9)
    )
    return Problem(kind, A, rng.random(12) + 1, rng.random(9) + 0.1, **fields)


def test_a_problem_is_frozen_picklable_and_short():
    problem = Problem("covering", [[1, 0, 2]], 3, [1, 2, 3], name="tiny")
    assert repr(problem) == "Problem(name='tiny', kind='covering', rows=1, columns=3, nonzeros=2)"
    assert (problem.sense, problem.b.tolist()) == ("min", [3])
    assert repr(pickle.loads(pickle.dumps(problem))) == repr(problem)
    with pytest.raises(FrozenInstanceError):
        problem.offset = 1


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("kind", "cover"),
        ("sense", "maximise"),
        ("offset", np.nan),
        ("A", [1, 2]),
        ("b", [1, 2]),
        ("c", np.ones(9) * 1j),
        ("lower", [0.0]),
        ("row_names", ["only one"]),
    ],
)
def test_a_bad_field_is_named(field, value):
    with pytest.raises((ValueError, TypeError), match=f"^{field} "):
        replace(random_problem("packing"), **{field: value})


def test_solve_wants_a_problem():
    with pytest.raises(TypeError, match="takes a Problem"):
        solve("model.mps")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sense", ["min", "max"])
def test_every_figure_is_in_the_problems_sense_and_offset(kind, sense):
    plain = random_problem(kind)
    seen = []
    expected = solve(plain)
    result = solve(replace(plain, sense=sense, offset=100.0), callback=seen.append)
    check(kind, expected, plain.A, plain.b, plain.c, eps=0.01)
    sign = 1 if sense == plain.sense else -1
    assert result.objective == 100 + sign * expected.objective
    assert result.bound == 100 + sign * expected.bound
    assert result.gap == expected.gap and "constant" in result.message
    value = 100 + sign * optimum(kind, plain.A, plain.b, plain.c)
    assert seen and result.stats.history
    for progress in (*seen, *result.stats.history):
        assert_brackets(progress, value)


def test_an_interrupt_carries_its_result_in_the_problems_terms():
    def interrupt(progress):
        raise KeyboardInterrupt

    problem = random_problem("covering", sense="max", offset=50.0, lower=np.full(9, 0.01))
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(problem, eps=1e-6, callback=interrupt)
    result = caught.value.result
    assert (result.x >= 0.01).all() and (problem.A @ result.x >= problem.b).all()
    assert result.objective == pytest.approx(50 - problem.c @ result.x)
    assert result.objective <= result.bound <= 50


@given(st.sampled_from(KINDS), st.integers(0, 2**32), st.sampled_from([0.05, 1e3, 1e8]))
def test_lower_bounds_keep_feasibility_exact(kind, seed, size):
    shifted = random_problem(kind, seed)
    lower = size * np.random.default_rng(seed).uniform(-0.3, 1, 9)
    problem = replace(shifted, lower=lower, b=shifted.b + shifted.A @ lower)
    result = solve(problem)
    way = 1 if kind == "packing" else -1
    assert result.success and (result.x >= lower).all()
    assert (way * (problem.A @ result.x) <= way * problem.b).all()
    assert result.objective == problem.c @ result.x
    value = optimum(kind, shifted.A, shifted.b, shifted.c) + problem.c @ lower
    assert_brackets(result, value, 1e-7 / max(size, 1) + 1e-13)


def test_a_row_that_the_lower_bounds_meet_has_no_dual():
    result = solve(Problem("covering", [[1, 0], [1, 1]], [1, 5], [1, 2], lower=[2, 0]), eps=0)
    assert result.x.tolist() == pytest.approx([5, 0]) and result.y.tolist() == pytest.approx([0, 1])
    assert result.bound == pytest.approx(5)


@pytest.mark.parametrize(
    ("kind", "x", "b"), [("packing", [0.1, 0.2], 0.3), ("covering", [0.1, 0.7], 0.8)]
)
def test_bounds_that_meet_a_row_up_to_rounding_are_feasible(kind, x, b):
    assert sum(x) != b
    result = solve(Problem(kind, [[1, 1]], b, 1, upper=x, lower=x))
    assert result.success and result.x.tolist() == x


@pytest.mark.parametrize(
    ("kind", "fields", "status", "culprit", "value"),
    [
        ("covering", {}, "infeasible", "row 'second'", np.inf),
        ("covering", {"sense": "max"}, "infeasible", "row 'second'", -np.inf),
        ("packing", {}, "unbounded", "column 'y'", np.inf),
        ("packing", {"sense": "min"}, "unbounded", "column 'y'", -np.inf),
        ("packing", {"lower": [2, 0]}, "infeasible", "row 'first'", -np.inf),
        ("packing", {"b": [1, -1]}, "infeasible", "row 'second'", -np.inf),
        ("covering", {"lower": [0, 2], "upper": [1, 1]}, "infeasible", "column 'y'", np.inf),
    ],
)
def test_infeasible_and_unbounded_name_the_cause(kind, fields, status, culprit, value):
    names = {"row_names": ["first", "second"], "column_names": ["x", "y"]}
    result = solve(Problem(kind, [[1, 0], [0, 0]], **{"b": 1, "c": 1} | fields, **names))
    assert (result.status, result.objective) == (status, value)
    assert culprit in result.message


def test_an_engines_refusal_names_the_column():
    problem = Problem("covering", [[1, 1]], 4, [2, 1], [np.inf, 1], column_names=["x", "y"])
    with pytest.raises(ValueError, match="column 'y'"):
        solve(problem, method="coupling")
