"""What the plug-ins for PuLP, CVXPY and Pyomo have in common, through the real libraries."""

import subprocess
import sys
import tempfile
import threading
import warnings
from collections import Counter
from types import SimpleNamespace

import checker
import highspy
import numpy as np
import pytest
import scipy.sparse as sp
from checker_mixed import Mixed, problem_of
from general_lps import disguised, spoiled
from modelled import INF, LP, THROUGH

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@pytest.fixture(params=THROUGH)
def library(request):
    return request.param


@pytest.fixture
def solve(library):
    return THROUGH[library]


def optimum(lp):
    rest = {"upper": lp.upper, "lower": lp.lower, "sense": lp.sense, "offset": lp.offset}
    return Mixed(problem_of(lp.A, lp.cost, lp.low, lp.high, **rest)).highs(lp.is_whole)


def assert_feasible(lp, found):
    x, activity = found.x, lp.A @ found.x
    assert (lp.lower - 1e-7 <= x).all() and (x <= lp.upper + 1e-7).all()
    assert (lp.low - 1e-6 <= activity).all() and (activity <= lp.high + 1e-6).all()
    assert abs(x - np.rint(x))[lp.is_whole].max(initial=0) <= 1e-6
    assert found.report.objective == pytest.approx(lp.offset + lp.cost @ x, abs=1e-7)


def dual_value(lp, found):
    """Infinite if a dual has a sign that its limits do not allow."""
    way, total = (1 if lp.sense == "min" else -1), lp.offset
    np.testing.assert_allclose(found.reduced, lp.cost - lp.A.T @ found.y, atol=1e-7)
    for rates, low, high in ((found.y, lp.low, lp.high), (found.reduced, lp.lower, lp.upper)):
        limits = np.where(way * rates > 0, low, high)
        total += rates @ np.where(np.isinf(limits) & (abs(rates) < 1e-8), 0, limits)
    return total


def judge(lp, found, eps):
    status, value = optimum(lp)
    assert found.status == status or (status is None and found.status != "solved")
    if status != "solved":
        assert found.x is found.y is found.report.objective is None
        return
    assert_feasible(lp, found)
    report, way = found.report, 1 if lp.sense == "min" else -1
    assert way * (value - report.bound) >= -1e-6 and way * (report.objective - value) >= -1e-6
    small, large = sorted((abs(report.objective), abs(report.bound)))
    assert report.gap <= (eps or 0) + 1e-6 and large <= small * (1 + report.gap) + 2e-6
    if lp.is_whole.any():
        assert found.y is None
    else:
        assert way * (dual_value(lp, found) - report.bound) >= -1e-6, "the duals prove less"


def drawn(seed):
    """In or near our class, with every kind of row, either sense and a constant."""
    given, rng = (spoiled if seed % 3 == 0 else disguised)(seed), np.random.default_rng([seed, 2])
    A, high = sp.coo_array(given["A_ub"]).toarray(), given["b_ub"]
    low = high - rng.choice([INF, 0, 4], len(high), p=[0.9, 0.05, 0.05])
    is_turned, way = rng.random(len(high)) < 0.5, rng.choice([1, -1])
    lp = LP.of(
        np.where(is_turned[:, None], -A, A),
        way * given["c"],
        np.where(is_turned, -high, low),
        np.where(is_turned, -low, high),
        *given["bounds"].T,
        sense="min" if way > 0 else "max",
        offset=float(rng.choice([0, 7])),
    )
    return lp.with_bounds_as_rows() if seed % 2 else lp


def plain(kind, rows=30, columns=60, density=0.3, **changes):
    """With a unique optimum and dual."""
    rng = np.random.default_rng(0)
    A = rng.uniform(1, 2, (rows, columns)) * (rng.random((rows, columns)) < density)
    limits = {"low" if kind == "covering" else "high": rng.uniform(1, 2, rows)}
    sense = "min" if kind == "covering" else "max"
    return LP.of(A, rng.uniform(1, 2, columns), **{"sense": sense, **limits, **changes})


def mixed(sense):
    """Rows of all four kinds, and bounds that bind on both sides."""
    lp = plain("covering", upper=0.5, lower=0.1, sense=sense, offset=3)
    middle, kind = lp.A @ np.full(60, 0.3), np.arange(30) % 4
    low = np.choose(kind, [middle, 0.9 * middle, -INF, 0.95 * middle])
    return lp._replace(low=low, high=np.choose(kind, [middle, INF, 1.1 * middle, 1.05 * middle]))


@pytest.mark.parametrize("eps", [None, 0, 0.05])
def test_random_models(solve, eps):
    seen = Counter()
    for seed in range(40):
        lp = drawn(seed)
        found = solve(lp, eps=eps)
        judge(lp, found, eps)
        seen.update([found.status, found.report.solver])
    assert seen["solved"] > 15 and seen["infeasible"] and seen["unbounded"] and seen["highs"]
    assert seen["fastpc"] == 0 if eps is None else seen["fastpc"] > 30


@pytest.mark.parametrize("eps", [None, 0])
@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("as_rows", [False, True])
def test_values_and_duals_are_those_of_the_librarys_highs(solve, eps, sense, as_rows):
    lp = mixed(sense).with_bounds_as_rows() if as_rows else mixed(sense)
    ours, theirs = solve(lp, eps=eps), solve(lp, highs=True)
    assert ours.report.solver == ("highs" if eps is None else "fastpc")
    assert ours.y.min() < -1e-3 and ours.y.max() > 1e-3
    for name in ("x", "y", "reduced"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-6)


@pytest.mark.parametrize("kind", ["packing", "covering"])
def test_with_eps_the_answer_is_a_proof_from_our_own_engines(solve, kind, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", None)
    lp = plain(kind)
    found = solve(lp, eps=0.01)
    figures = {name: getattr(found.report, name) for name in ("objective", "bound", "gap")}
    pair = {"x": found.x, "y": found.y, "z": 0 * found.x}
    result = SimpleNamespace(status=found.status, success=True, **figures, **pair)
    checker.check(kind, result, lp.A, lp.low if kind == "covering" else lp.high, lp.cost, eps=0.01)


@pytest.mark.parametrize("kind", ["packing", "covering"])
def test_bounds_as_rows_are_solved_as_bounds(solve, kind):
    lp = plain(kind, lower=0.01, upper=0.15 if kind == "packing" else 0.3)
    rows = lp.with_bounds_as_rows()
    found = solve(rows, eps=0.01)
    judge(rows, found, 0.01)
    assert found.report.solver == "fastpc" and found.y[30:90].any() and found.y[90:].any()
    np.testing.assert_allclose(found.x, solve(lp, eps=0.01).x, atol=1e-9)


def test_a_surplus_whose_bound_is_a_row_is_recognised(solve):
    lp = LP.of([[1, 2, -1, 0], [3, 1, 0, -1]], [1, 1, 0, 0], [4, 6], [4, 6]).with_bounds_as_rows()
    found = solve(lp, eps=0.01)
    judge(lp, found, 0.01)
    assert found.report.solver == "fastpc"


def test_without_eps_a_large_model_is_solved_exactly_by_us(solve):
    lp = plain("covering", 40, 300, 0.9)
    found = solve(lp)
    judge(lp, found, None)
    assert found.report.solver == "fastpc"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"A": [[1, 1], [1, -3]]}, "negative entry"),
        ({"lower": [0, -INF]}, "is a free variable"),
        ({"low": [1e-200, 1]}, "fastpc refused it"),
    ],
)
def test_the_result_says_why_highs_solved_it(solve, changes, cause):
    lp = LP.of(**{"A": [[1, 1], [1, 3]], "cost": [1, 2], "low": [1, 2]} | changes)
    found = solve(lp, eps=0.01)
    judge(lp, found, 0)
    assert found.report.solver == "highs" and cause in found.report.message


def test_a_huge_limit_is_no_limit(solve):
    assert solve(LP.of([[1, 1]], [1, 1], -1e30, 1e30, 0, 1e20, "max"), eps=0.01).status == (
        "unbounded"
    )


def test_tolerance_spares_mixed_rows_the_vertex(solve):
    lp = mixed("min")
    found = solve(lp, tolerance=0.01)
    activity = lp.A @ found.x
    assert 1e-6 < abs(activity / np.clip(activity, lp.low, lp.high) - 1).max() <= 0.01
    judge(lp, solve(lp, eps=0.01), 0.01)


TRIANGLE = LP.of([[1, 1, 0], [0, 1, 1], [1, 0, 1]], 1, low=1, upper=1, whole=True)
WEAK = TRIANGLE._replace(cost=np.full(3, 1.1))  # so the relaxation's bound cannot be rounded


@pytest.mark.parametrize(
    ("lp", "eps", "solver"),
    [
        (TRIANGLE, 0.01, "fastpc"),
        (TRIANGLE.with_bounds_as_rows(), 0.01, "fastpc"),
        (TRIANGLE, None, "highs"),
        (WEAK, 0.01, "highs"),
        (WEAK, 0.5, "fastpc"),
        (LP.of([[2, 3]], [3, 4], high=7.5, upper=2, sense="max", whole=[1, 0]), 0.01, "fastpc"),
        (LP.of([[0.2, 0], [0, 0.1]], [1, -1], [2.2, 0], [INF, 0.3], whole=True), 0.01, "fastpc"),
        (LP.of([[2, 4]], [1, 1], 5, 5, whole=True), 0.01, "highs"),
    ],
)
def test_whole_variables(solve, lp, eps, solver):
    found = solve(lp, eps=eps)
    judge(lp, found, eps)
    assert found.report.solver == solver


def test_highs_is_made_to_tell_unbounded_from_infeasible(solve):
    lp = LP.of([[1, -1, 0], [1, -1, 1]], [1, 1, 0], high=[1, 3], sense="max", whole=True)
    assert solve(lp).status == "unbounded"


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("kind", ["packing", "covering"])
@pytest.mark.parametrize("whole", [False, True])
def test_a_time_limit_keeps_the_solution(solve, kind, whole):
    lp = plain(kind, whole=whole, **({"high": 5} if kind == "packing" else {}))
    found = solve(lp, eps=1e-5, time_limit=0)
    assert found.status == "time_limit" and found.report.gap > 1e-5
    assert_feasible(lp, found)
    low, high = sorted((found.report.bound, found.report.objective))
    assert low <= optimum(lp._replace(is_whole=np.zeros(60, bool)))[1] <= high


@pytest.mark.parametrize("eps", [None, 0.01])
def test_a_time_limit_without_a_solution(solve, library, eps):
    if library == "cvxpy":
        with pytest.raises(Exception, match=r"without a solution.*[Tt]ime limit") as raised:
            solve(mixed("min"), eps=eps, time_limit=0)
        assert raised.typename == "SolverError"
    else:
        found = solve(mixed("min"), eps=eps, time_limit=0)
        assert (found.status, found.x, found.report.objective) == ("time_limit", None, None)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_solution_that_highs_did_not_prove_is_kept(solve, library, monkeypatch):
    gave_up = highspy.HighsModelStatus.kUnknown
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: gave_up)
    found = solve(WEAK, eps=0.01)
    assert_feasible(WEAK, found)
    assert found.report.message.endswith("did not prove the gap. Unknown.")
    assert found.status == ("optimal_inaccurate" if library == "cvxpy" else "feasible")


@pytest.mark.parametrize(
    ("options", "error", "text"),
    [
        ({"epsilon": 0.1}, TypeError, "unknown option 'epsilon'.*eps, tolerance"),
        ({"eps": -1}, ValueError, "eps must be at least 0"),
        ({"threads": 0}, ValueError, "threads must be at least 1"),
        ({"time_limit": "soon"}, TypeError, "time_limit must be a number"),
        ({"mip_rel_gap": INF}, ValueError, "must be finite"),
    ],
)
def test_options_are_checked_even_if_highs_would_solve(solve, options, error, text):
    with pytest.raises(error, match=text):
        solve(TRIANGLE, **options)


def test_a_gap_for_whole_variables_leaves_an_lp_exact(solve):
    assert solve(WEAK, mip_rel_gap=0.5).report.gap == pytest.approx(1 / 3, rel=0.1)
    judge(plain("covering"), solve(plain("covering"), mip_rel_gap=0.5), None)


def test_a_solve_leaves_no_trace(solve, monkeypatch, capfd):
    solve(TRIANGLE, eps=0.01)  # whatever the library does on its first use
    for name in ("mkstemp", "mkdtemp", "NamedTemporaryFile"):
        monkeypatch.setattr(tempfile, name, None)
    before = threading.enumerate(), list(warnings.filters), np.geterr()
    solve(WEAK, eps=0.01, threads=2)
    assert (threading.enumerate(), warnings.filters, np.geterr()) == before
    assert capfd.readouterr() == ("", "")


def test_the_library_is_neither_needed_nor_imported(library):
    script = f"""
import sys, fastpc
fastpc.linprog
assert not [name for name in sys.modules if {library!r} in name or "_modelling" in name]
sys.modules[{library!r}] = None
import fastpc.{library}
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.stderr.endswith(f"pip install 'fastpc[{library}]'\n")
