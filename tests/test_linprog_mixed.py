"""Equalities, mixed rows and added slack columns through `linprog`."""

import numpy as np
import pytest
import scipy.sparse as sp
from mixed_problems import partitioning
from scipy.optimize import linprog as scipys

from fastpc import linprog

DATA = partitioning(40, 2500)
A, COST, ONES, EYE = DATA["A"], DATA["c"], np.ones(40), sp.eye(40)


def with_columns(block, costs, side="eq", sign=1):
    matrix = sp.csr_array(sign * sp.hstack([A, block]))
    return {"c": np.append(COST, costs), f"A_{side}": matrix, f"b_{side}": sign * ONES}


LPS = {
    "plain": {"c": COST, "A_eq": A, "b_eq": ONES},
    "dense and negated": {"c": COST, "A_eq": -A.toarray(), "b_eq": -ONES},
    "fleet": {"c": COST, "A_eq": A, "b_eq": ONES, "A_ub": [0 * COST + 1], "b_ub": [4.02]},
    "both senses": {
        "c": COST - 200,
        "A_ub": sp.vstack([A, -A]),
        "b_ub": np.append(2 * ONES, -ONES),
    },
    "artificial": with_columns(EYE, 1e10 * ONES),
    "surplus": with_columns(-EYE, 0 * ONES),
    "slack": with_columns(EYE, 0 * ONES) | {"c": np.append(-COST, 0 * ONES)},
    "priced surplus": with_columns(-EYE, 3 * ONES),
    "artificial pairs": with_columns(sp.hstack([EYE, -EYE]), np.full(80, 1e10)),
    "overtime": with_columns(-2 * EYE, 90 * ONES, "ub") | {"c": np.append(-COST / 4, 400 * ONES)},
    "bounded surplus": with_columns(-EYE, -2 * ONES) | {"bounds": (0, 0.6)},
    "dear surplus in use": {
        "c": [1, 1, 1e6],
        "A_eq": [[1, 1, 0], [2, 3, -1]],
        "b_eq": [1, 1.5],
    },
}


@pytest.mark.parametrize("name", LPS)
def test_it_agrees_with_scipy_and_its_marginals_are_a_dual(name):
    lp = LPS[name]
    ours, theirs = linprog(**lp, options={"eps": 0}), scipys(**lp)
    assert (ours.solver, ours.status) == ("fastpc", 0) and ours.violation <= 1e-9
    assert ours.fun == pytest.approx(theirs.fun, rel=1e-8) == np.dot(lp["c"], ours.x)
    assert abs(ours.con).max(initial=0) < 1e-8 and ours.slack.min(initial=0) > -1e-8
    assert (ours.ineqlin.marginals <= 1e-9).all()
    reduced, value = np.array(lp["c"], float), ours.upper.marginals.sum() * 0.6
    for side, block in (("ub", ours.ineqlin), ("eq", ours.eqlin)):
        if f"A_{side}" in lp:
            reduced -= sp.csr_array(lp[f"A_{side}"]).T @ block.marginals
            value += np.dot(lp[f"b_{side}"], block.marginals)
    assert reduced == pytest.approx(ours.lower.marginals + ours.upper.marginals, rel=1e-9, abs=1e-6)
    assert value == pytest.approx(theirs.fun, rel=1e-7)


def test_it_is_exact_by_default_and_with_eps_alone():
    for options in ({}, {"eps": 0.01}):
        found = linprog(**LPS["plain"], options=options)
        assert found.solver == "fastpc" and abs(found.con).max() < 1e-9


def test_a_tolerance_spares_the_vertex():
    found = linprog(**LPS["artificial pairs"], options={"tolerance": 0.01})
    assert found.success and 1e-6 < abs(found.con).max() == pytest.approx(found.violation)
    assert found.violation <= 0.01 and found.bound <= scipys(**LPS["plain"]).fun


def test_a_free_surplus_makes_it_plain_covering():
    found = linprog(**LPS["surplus"], options={"eps": 0.01})
    assert found.success and 0 < found.gap <= 0.01 and abs(found.con).max() < 1e-12
    assert (A @ found.x[:2500] >= 1).all()


def test_infeasible_and_unbounded():
    assert linprog(**LPS["fleet"] | {"b_ub": [2]}, options={"eps": 0.01}).status == 2
    assert linprog([1, -1], A_eq=[[1, 0]], b_eq=[1], options={"eps": 0.01}).status == 3


def test_a_bounded_slack_keeps_its_marginal():
    found = linprog([0, 7], A_eq=[[3, 4]], b_eq=[19], bounds=(0, 3), options={"eps": 1e-3})
    assert found.upper.marginals == pytest.approx([-5.25, 0], rel=0.01)


@pytest.mark.parametrize("name", ["priced surplus", "bounded surplus"])
def test_fun_is_the_cost_of_x_whatever_the_tolerance(name):
    found = linprog(**LPS[name], options={"tolerance": 0.05})
    assert found.fun == pytest.approx(LPS[name]["c"] @ found.x, rel=1e-9)


def test_some_whole_variables_beside_slacks():
    lp = {
        "c": [5, 0, 20, 1e4, 3, 1e4],
        "A_ub": [[0, 0, 1, 0, 0, 0]],
        "b_ub": [0],
        "A_eq": [[-2, -4, 0, -2, 0, 0], [0, 0, 0, 0, -1, 2]],
        "b_eq": [-9, 0],
        "bounds": [(1, None), (-2, None), (0, None), (1, 5), (-1, None), (1, None)],
        "integrality": [0, 1, 0, 1, 0, 0],
    }
    assert linprog(**lp, options={"eps": 0.01}).fun == pytest.approx(scipys(**lp).fun, rel=0.01)
