import pickle
from collections import Counter

import numpy as np
import pytest
import scipy.sparse as sp
from checker_mixed import Mixed
from general_lps import disguised, spoiled
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from fastpc._doors._recognise import OutsideOurClass, recognise_problem

INF = np.inf


def recognise(rows, cost, sense, lower=0.0, upper=INF, **keywords):
    """Each row is (lower limit, entries, upper limit)."""
    row_lower, A, row_upper = zip(*rows, strict=True)
    lower, upper = np.broadcast_to(lower, len(cost)), np.broadcast_to(upper, len(cost))
    names = {"row_names": list("PQRS"[: len(rows)]), "column_names": list("abcd"[: len(cost)])}
    A = sp.csc_array(np.array(A))
    return recognise_problem(
        A, row_lower, row_upper, cost, lower, upper, sense=sense, **names, **keywords
    )


def highs(c, A_ub, b_ub, bounds):
    solved = linprog(c, A_ub, b_ub, bounds=bounds, options={"presolve": False})
    if solved.status == 4:  # older SciPy gives up on some infeasible LPs without presolve
        solved = linprog(c, A_ub, b_ub, bounds=bounds)
    return solved.status, solved.fun


def assert_equivalent(seed, lp):
    """Writes `lp` with random rows and the objective negated, and compares the optima."""
    rng = np.random.default_rng(seed)
    flipped, sign = rng.random(len(lp["b_ub"])) < 0.5, rng.choice([1, -1])
    problem = recognise_problem(
        sp.diags(np.where(flipped, -1.0, 1.0)) @ lp["A_ub"],
        np.where(flipped, -lp["b_ub"], -INF),
        np.where(flipped, INF, lp["b_ub"]),
        sign * lp["c"],
        *lp["bounds"].T,
        sense="min" if sign > 0 else "max",
        offset=7.0,
    )
    assert (sp.coo_array(problem.A).data >= 0).all() and problem.A.shape[1] == len(lp["c"])
    if problem.kind == "mixed":
        (status, value), (true_status, true_value) = Mixed(problem).highs(), highs(**lp)
        assert (status == "solved") == (true_status == 0)
        assert value is None or value == pytest.approx(7 + sign * true_value)
        return problem.kind
    assert (problem.c >= 0).all()

    way = 1 if problem.kind == "packing" else -1
    bounds = np.tile([0.0, INF], (len(problem.c), 1))
    for side, limits in enumerate((problem.lower, problem.upper)):
        if limits is not None:
            bounds[:, side] = limits
    status, value = highs(-way * problem.c, way * problem.A, way * problem.b, bounds)
    true_status, true_value = highs(**lp)
    assert status == true_status
    if status == 0:
        assert problem.offset - problem.sign * way * value == pytest.approx(7 + sign * true_value)
    return problem.kind


@settings(max_examples=150)
@given(st.integers(0, 2**32))
def test_disguises_are_seen_through(seed):
    assert assert_equivalent(seed, disguised(seed)) != "mixed"


def test_a_near_miss_is_refused_or_keeps_its_optimum():
    kinds = Counter()
    for seed in range(150):
        try:
            kinds[assert_equivalent(seed, spoiled(seed))] += 1
        except OutsideOurClass:
            kinds["refused"] += 1
    assert len(kinds) == 4 and min(kinds.values()) > 10


def test_negated_rows_and_objective():
    problem = recognise([(-INF, [-1, -2], -3), (4, [5, 0], INF)], [-1, -2], "max", offset=5)
    assert (problem.kind, problem.sense, problem.offset) == ("covering", "max", 5)
    assert problem.A.toarray().tolist() == [[1, 2], [5, 0]]
    assert (problem.b.tolist(), problem.c.tolist()) == ([3, 4], [1, 2])
    assert (problem.lower, problem.upper, problem.notes) == (None, None, ())


def test_single_variable_rows_that_point_the_other_way_are_bounds():
    rows = [(-INF, [10, 0], 1), (1, [1, 1], INF), (-8, [0, -2], INF), (-INF, [0, 1], 9)]
    problem = recognise(rows, [1, 1], "min")
    assert problem.kind == "covering" and list(problem.row_names) == ["Q"]
    assert problem.upper.tolist() == [np.nextafter(0.1, 0), 4]  # ten times the float 0.1 is over 1
    assert problem.notes == ("3 single-variable rows read as bounds",)


def test_a_bound_from_a_row_satisfies_that_row_in_floating_point():
    entries, limits = np.random.default_rng(0).random((2, 300)) + 0.1
    free = np.full(300, -INF), np.full(300, INF)
    problem = recognise_problem(np.diag(entries), limits, free[1], entries, *free, sense="min")
    assert (entries * (limits / entries) < limits).any()
    assert (entries * problem.lower >= limits).all()


def test_bounds_that_cross_only_by_rounding_fix_their_variable():
    rows = [(2.1, [3, 0], INF), (-INF, [1, 1], 9)]
    assert 3 * 0.7 < 2.1
    problem = recognise(rows, [1, 1], "max", upper=[0.7, INF])
    assert problem.lower[0] == problem.upper[0] == 0.7


def test_a_range_with_one_idle_side_is_one_row():
    problem = recognise([(0, [1, 2], 3), (-1, [1, 1], INF)], [1, 1], "max")
    assert (problem.kind, problem.b.tolist()) == ("packing", [3])
    assert problem.notes == ("1 row can never bind: left out",)


def test_columns_that_cannot_help_keep_their_place():
    problem = recognise([(-INF, [1, 1, 1], 9)], [2, -3, 1], "max", lower=[0, 2, 0])
    assert problem.c.tolist() == [2, 0, 1] and problem.offset == -6
    assert problem.upper.tolist() == [INF, 2, INF]


def test_mixed_rows_keep_their_places_and_are_turned_positive():
    rows = [(2, [1, 1, 0], 2), (-5, [-1, -2, 3], -1), (-INF, [0, 0, 0], 4), (1, [2, 0, 0], INF)]
    problem = recognise(rows, [1, -1, 0], "max", lower=[-INF, 0, 1], upper=[INF, INF, 1])
    assert problem.kind == "mixed" and problem.c.tolist() == [1, -1, 0]
    assert problem.A.toarray().tolist() == [[1, 1, 0], [1, 2, 0], [0, 0, 0], [2, 0, 0]]
    assert (problem.at_least.tolist(), problem.at_most.tolist()) == ([2, 4, 0, 1], [2, 8, 4, INF])
    assert problem.lower.tolist() == [0.5, 0, 1]


@pytest.mark.parametrize(("upper", "value"), [(INF, 0), (4, 0), (-2.5, -3)])
@pytest.mark.parametrize(("low", "kind"), [(-INF, "packing"), (4, "mixed")])
def test_an_unused_column_needs_no_lower_bound(upper, value, low, kind):
    rows, bounds = [(low, [1, 1, 0], 4)], {"lower": [0, 0, -INF], "upper": [INF, INF, upper]}
    problem = recognise(rows, [3, 2, 0], "max", **bounds)
    assert problem.kind == kind and problem.upper[2] == value
    assert (0 if problem.lower is None else problem.lower[2]) == value
    assert problem.notes == ("1 column with no lower bound, cost or entry: fixed",)
    with pytest.raises(OutsideOurClass, match="column 'c'"):
        recognise(rows, [3, 2, -1], "max", **bounds)


COVER = (1, [1, 1], INF)


@pytest.mark.parametrize(
    ("rows", "keywords", "cause"),
    [
        ([COVER, (1, [1, -2], INF)], {}, r"row 'Q' has a negative entry \(-2, in column 'b'\)"),
        ([COVER], {"lower": [0, -INF]}, "column 'b' is a free variable"),
        ([COVER], {"lower": [-INF, 0], "upper": 4}, "column 'a' has no lower bound"),
        ([COVER], {"cost": [1, INF]}, "the cost of column 'b' is inf"),
        ([COVER, (1, [np.nan, 1], INF)], {}, "row 'Q' has a non-finite entry"),
    ],
)
def test_a_refusal_names_the_first_cause(rows, keywords, cause):
    with pytest.raises(OutsideOurClass, match=f"{cause}.*HiGHS") as refusal:
        recognise(rows, **{"cost": [1, 1], "sense": "min"} | keywords)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_duplicates_are_summed_without_touching_the_input():
    A = sp.csr_array(([-1.0, 3.0, 1.0], [0, 0, 1], [0, 3]), shape=(1, 2))
    problem = recognise_problem(A, [1], [INF], [1, 1], [0, 0], [INF, INF], sense="min")
    assert problem.A.toarray().tolist() == [[2, 1]]
    assert A.data.tolist() == [-1, 3, 1]


def test_a_plain_dense_problem_is_neither_copied_nor_made_sparse():
    A = np.ones((2, 2))
    assert recognise_problem(A, [1, 1], [INF] * 2, [1, 1], [0, 0], [INF] * 2, sense="min").A is A
