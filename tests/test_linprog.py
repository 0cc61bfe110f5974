import inspect
import runpy
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from general_lps import disguised, spoiled
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import OptimizeResult, OptimizeWarning

from fastpc import linprog

ROOT = Path(__file__).parents[1]
EPS = {"eps": 0.01}
SMALL = {"c": [1, 2], "A_ub": [[-1, -1], [-1, -3]], "b_ub": [-1, -2]}
BLOCKS = ("ineqlin", "eqlin", "lower", "upper")


def master(rows=100, columns=400, seed=0):
    rng = np.random.default_rng(seed)
    A = rng.integers(1, 4, (rows, columns)) * (rng.random((rows, columns)) < 0.3)
    return {"c": rng.random(columns) + 1, "A_ub": -A, "b_ub": -rng.integers(0, 50, rows)}


def assert_agrees(ours, lp, eps):
    """The status and fields are SciPy's, and the marginals prove the bound."""
    theirs = scipy.optimize.linprog(**lp, options={"presolve": False})
    if theirs.status == 4:  # older SciPy gives up on some infeasible LPs without presolve
        theirs = scipy.optimize.linprog(**lp)
    assert isinstance(ours, OptimizeResult) and set(theirs) <= set(ours)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    assert isinstance(ours.nit, int) and isinstance(ours.message, str)
    if not theirs.success:
        assert ours.x is ours.fun is ours.slack is ours.bound is ours.ineqlin.marginals is None
        return
    for block in BLOCKS:
        for field in ("residual", "marginals"):
            assert ours[block][field].shape == getattr(theirs, block)[field].shape

    c, A, b, x = lp["c"], lp["A_ub"], lp["b_ub"], ours.x
    lower, upper = np.broadcast_to(lp.get("bounds", (0, np.inf)), (len(c), 2)).T
    tolerance = 1e-8 * (1 + abs(theirs.fun))
    assert (lower <= x).all() and (x <= upper).all() and (A @ x <= b + 1e-9 * (1 + abs(b))).all()
    assert ours.fun == pytest.approx(c @ x, abs=1e-11) and ours.gap <= max(eps, 1e-8)
    assert ours.bound - tolerance <= theirs.fun <= ours.fun + tolerance
    np.testing.assert_allclose(ours.slack, b - A @ x, atol=1e-9)
    np.testing.assert_array_equal(ours.ineqlin.residual, ours.slack)
    np.testing.assert_array_equal(ours.lower.residual, x - lower)
    np.testing.assert_array_equal(ours.upper.residual, upper - x)

    y, at_lower, at_upper = (ours[block].marginals for block in ("ineqlin", "lower", "upper"))
    assert (y <= 0).all() and (at_lower >= 0).all() and (at_upper <= 0).all()
    np.testing.assert_allclose(c - A.T @ y, at_lower + at_upper, atol=1e-8)
    rents = (
        lower[at_lower != 0] @ at_lower[at_lower != 0]
        + upper[at_upper != 0] @ at_upper[at_upper != 0]
    )
    assert ours.bound - tolerance <= b @ y + rents <= theirs.fun + tolerance
    if eps >= 1e-6:
        assert (c - A.T @ y - at_upper >= 0).all(), "a column is priced below zero"


def test_the_signature_is_scipys():
    def defaults(function):
        return [(p.name, p.default) for p in inspect.signature(function).parameters.values()]

    # Older SciPy spells the same default bounds as None.
    assert dict(defaults(linprog)) == dict(defaults(scipy.optimize.linprog)) | {"bounds": (0, None)}
    assert list(dict(defaults(linprog))) == list(dict(defaults(scipy.optimize.linprog)))


@settings(max_examples=200)
@given(st.integers(0, 2**32), st.sampled_from([0.05, 1e-4, 0]))
def test_packing_and_covering_in_any_disguise_are_ours(seed, eps):
    lp = disguised(seed)
    ours = linprog(**lp, options={"eps": eps})
    assert ours.solver == "fastpc"
    assert_agrees(ours, lp, eps)


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
@given(st.integers(0, 2**32))
def test_near_misses_agree_whoever_solves_them(seed):
    lp = spoiled(seed)
    ours = linprog(**lp, options=EPS | {"presolve": False})
    assert_agrees(ours, lp, 0.01 if ours.solver == "fastpc" else 0)


@pytest.mark.parametrize("storage", [np.asarray, sp.csc_array])
def test_without_eps_a_large_problem_is_solved_exactly_by_us(storage):
    lp = master()
    lp["A_ub"] = storage(lp["A_ub"])
    ours, theirs = linprog(**lp), scipy.optimize.linprog(**lp)
    assert ours.solver == "fastpc"
    assert_agrees(ours, lp, 0)
    np.testing.assert_allclose(ours.x, theirs.x, atol=1e-7)
    for block in BLOCKS:
        np.testing.assert_allclose(ours[block].marginals, theirs[block].marginals, atol=1e-7)


def test_with_eps_feasibility_and_pricing_need_no_tolerance():
    lp = master()
    ours = linprog(**lp, options=EPS)
    assert_agrees(ours, lp, 0.01)
    assert (ours.slack >= 0).all() and ours.fun <= 1.01 * ours.bound
    assert (lp["c"] - lp["A_ub"].T @ ours["ineqlin"]["marginals"] >= 0).all()


def test_without_eps_a_tiny_problem_is_scipys():
    ours, theirs = linprog(**SMALL), scipy.optimize.linprog(**SMALL)
    assert (ours.solver, ours.gap, ours.bound) == ("highs", 0, theirs.fun)
    assert ours.message == theirs.message and ours.x.tolist() == theirs.x.tolist()


def test_without_eps_scipys_tolerance_decides_infeasibility():
    lp = {name: -value for name, value in master().items()}
    lp["b_ub"] = np.append(-1e-12, lp["b_ub"][1:])
    assert linprog(**lp).status == scipy.optimize.linprog(**lp).status == 0
    assert linprog(**lp, options=EPS).status == 2


@pytest.mark.parametrize(
    ("extra", "reason"),
    [
        ({"integrality": 3, "bounds": (1, 9)}, "semi-continuous"),
        ({"A_ub": [[-1, -1], [1, -3]]}, "mixed signs"),
        ({"bounds": [(0, None), (None, None)]}, "no lower bound"),
    ],
)
def test_other_problems_go_to_scipy_with_one_warning(extra, reason):
    with pytest.warns(OptimizeWarning, match=f"eps.*not used.*{reason}") as caught:
        ours = linprog(**SMALL | extra, options=EPS)
    theirs = scipy.optimize.linprog(**SMALL | extra)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert (ours.solver, ours.fun, ours.message) == ("highs", theirs.fun, theirs.message)
    assert ours.bound == pytest.approx(ours.fun)


def test_a_loop_is_warned_once():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        for total in range(3, 6):
            linprog(**SMALL, options=EPS)
            linprog(**SMALL, bounds=(None, total), options=EPS)
    assert len(caught) == 1


@pytest.mark.parametrize(
    "spelling",
    [
        {"bounds": None},
        {"bounds": []},
        {"bounds": [[0], [None]]},
        {"bounds": [(0, 1e30), (0, np.inf)]},
        {"c": [[1], [2]], "b_ub": [[-1, -2]]},
        {"A_ub": sp.lil_matrix(SMALL["A_ub"])},
        {"A_eq": np.zeros((0, 2)), "b_eq": []},
        {"integrality": [0, 0], "method": "HiGHS-DS"},
        {"x0": [5, -5]},
    ],
)
@pytest.mark.filterwarnings("error")
def test_scipys_spellings_are_understood(spelling):
    ours = linprog(**SMALL | spelling, options=EPS)
    assert ours.solver == "fastpc" and ours.bound <= 1.5 <= ours.fun <= 1.5 * 1.01


def test_a_problem_with_only_bounds():
    ours = linprog([1, -2], bounds=[(1, 3), (0, 4)], options=EPS)
    assert ours.solver == "fastpc" and ours.fun == pytest.approx(-7, rel=0.02)


@pytest.mark.parametrize(
    "fault",
    [
        {"c": None},
        {"c": []},
        {"c": [1, np.nan]},
        {"c": ["a", "b"]},
        {"c": [[1, 2], [3, 4]]},
        {"A_ub": [-1, -1]},
        {"A_ub": [[-1, -1], [-1]]},
        {"A_ub": [[-1, -1], [-1, -np.inf]]},
        {"A_ub": None},
        {"b_ub": None},
        {"b_ub": [-1, np.inf]},
        {"b_ub": -1},
        {"b_eq": [1]},
        {"bounds": [(0, 1)] * 3},
        {"bounds": "wide"},
        {"x0": [1]},
        {"method": "quick"},
        {"callback": print},
    ],
)
@pytest.mark.filterwarnings("ignore:x0 is used only")
def test_bad_input_raises_scipys_error(fault):
    with pytest.raises((TypeError, ValueError, NotImplementedError)) as theirs:
        scipy.optimize.linprog(**SMALL | fault)
    for options in (None, EPS):
        with pytest.raises(theirs.type) as ours:
            linprog(**SMALL | fault, options=options)
        assert str(ours.value) == str(theirs.value)


@pytest.mark.parametrize("eps", [-1, np.nan, "0.1"])
def test_a_bad_eps_is_named(eps):
    with pytest.raises((TypeError, ValueError), match="eps"):
        linprog(**SMALL, options={"eps": eps})


@pytest.mark.parametrize("storage", [sp.csr_array, sp.csc_array, sp.coo_array])
def test_corrupt_indices_are_an_error(storage):
    A = storage(SMALL["A_ub"])
    (A.row if A.format == "coo" else A.indices)[1] = 10**6
    with pytest.raises(ValueError, match="corrupt"):
        linprog(**SMALL | {"A_ub": A}, options=EPS)


def test_a_time_limit_leaves_a_feasible_pair():
    lp = master()
    ours = linprog(**lp, options={"eps": 1e-6, "time_limit": 1e-9})
    assert (ours.status, ours.success) == (1, False)
    assert (ours.slack >= 0).all() and ours.bound <= scipy.optimize.linprog(**lp).fun <= ours.fun


def test_options_of_highs_are_obeyed_by_it_or_reported_unused():
    limited = linprog(**master(), options={"maxiter": 1})
    assert (limited.solver, limited.status) == ("highs", 1)
    with pytest.warns(OptimizeWarning, match="maxiter"):
        assert linprog(**SMALL, options=EPS | {"maxiter": 1}).solver == "fastpc"


def test_inputs_are_left_alone():
    lp, options = master() | {"bounds": np.tile([0.01, 40.0], (400, 1))}, dict(EPS)
    lp = {name: value.astype(float) for name, value in lp.items()}
    for value in lp.values():
        value.setflags(write=False)
    assert linprog(**lp, options=options).success and options == EPS


def test_only_linprog_imports_scipy_optimize():
    code = (
        "import fastpc, sys; fastpc.solve(fastpc.Problem('packing', [[1]], 1, 1)); "
        "assert 'scipy.optimize' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


def test_the_example_finds_the_textbook_plan(capsys):
    runpy.run_path(str(ROOT / "examples" / "scipy_loop.py"))
    assert "LP bound 452.25 rolls, plan 453 rolls" in capsys.readouterr().out


@pytest.mark.parametrize("eps", [{}, EPS])
@pytest.mark.parametrize("option", [{"time_limit": -1}, {"presolve": "off"}, {"presolve": 1}])
def test_an_invalid_option_value_is_a_warning_as_in_scipy(option, eps):
    with pytest.warns(OptimizeWarning):
        ours = linprog(**master(), options=option | eps)
    assert ours.fun == pytest.approx(scipy.optimize.linprog(**master()).fun, rel=0.01)
    assert (ours.status, ours.solver) == (0, "fastpc" if eps else "highs")


@pytest.mark.filterwarnings("ignore:options..eps.. was not used")
@pytest.mark.parametrize(
    "change",
    [
        {"b_ub": [1e20, 3]},
        {"b_ub": [1e20, 1e300]},
        {"b_ub": [-1e20, 3]},
        {"c": [-1e20, -1]},
        {"bounds": (1e20, None)},
        {"bounds": (0, -1e20)},
    ],
)
def test_1e20_is_infinite_as_in_scipy(change):
    lp = {"c": [-1, -1], "A_ub": [[1, 1], [1, 2]], "b_ub": [2, 3]} | change
    ours, theirs = linprog(**lp, options={"eps": 1e-6}), scipy.optimize.linprog(**lp)
    assert (ours.status, ours.fun) == (theirs.status, theirs.fun)
    assert not ours.success or ours.slack.tolist() == theirs.slack.tolist()
