"""Masters with mixed rows, bounds and edits, and column generation around them."""

import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from checker_mixed import Mixed, problem_of
from mixed_problems import partitioning

import fastpc
from fastpc import Master, Pricing, generate_columns

INF = np.inf
DATA = partitioning(40, 800, artificial=1e4)


def filled(kind="partitioning"):
    master = Master(kind, np.ones(40))
    master.add_columns(DATA["c"], DATA["A"])
    return master


def judge_of(master):
    """From what the master says that it holds. It has no removed column."""
    costs, rows, values = zip(*map(master.column, master.ids), strict=True)
    starts = np.cumsum([0, *map(len, rows)])
    A = sp.csc_array(
        (np.concatenate(values), np.concatenate(rows), starts), (len(master.b), len(costs))
    )
    lower, upper = master.bounds(master.ids)
    rest = {"lower": lower, "upper": upper, "sense": master.sense}
    return Mixed(problem_of(A, np.array(costs), master.at_least, master.at_most, **rest))


EDITS = {
    "fix": lambda master, best: master.set_bounds(best, lower=1),
    "ban": lambda master, best: master.set_bounds([best], upper=0),
    "cost": lambda master, best: master.set_costs([best], 1.02 * master.column(best)[0]),
    "cap": lambda master, best: master.add_row([best, 0, 1], at_most=0.5),
    "floor": lambda master, best: master.add_row({best: 2, 3: 1}, at_least=1.9),
    "column": lambda master, best: master.add_column(150, {0: 1, 5: 1, 9: 1}, upper=0.25),
}


@pytest.mark.parametrize("kind", ["partitioning", "covering", "packing"])
@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_keeps_the_warm_start_and_agrees_with_highs(kind, edit):
    master = filled(kind)
    best = int(master.solve(eps=1e-3).x.argmax())
    EDITS[edit](master, best)
    judge, twin = judge_of(master), master.copy()
    warm = master.solve(eps=0.02)
    judge.check(warm, 0.02)
    if edit in ("cost", "column"):  # the others move the optimum far
        assert warm.stats.iterations < fastpc.solve(judge.problem, eps=0.02).stats.iterations
    assert np.array_equal(twin.solve(eps=0.02).x, warm.x)
    assert master.solve(eps=0).objective == pytest.approx(judge.highs()[1], rel=1e-8)


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_keeps_the_basis(edit):
    master = filled()
    first = master.solve(eps=0)
    EDITS[edit](master, int(first.x.argmax()))
    again = master.solve(eps=0)
    assert again.success and again.stats.iterations == 0
    if edit != "fix":
        assert again.stats.pivots < fastpc.solve(judge_of(master).problem, eps=0).stats.pivots
    assert master.solve(eps=0).stats.pivots == 0


def test_an_unchanged_master_needs_no_iteration():
    master = filled()
    assert (
        master.solve(eps=1e-3).stats.iterations
        > 0
        == master.copy().solve(eps=2e-3).stats.iterations
    )


def test_a_copy_is_independent():
    master = filled()
    twin = master.copy()
    twin.set_bounds([0], 1, 1)
    twin.add_row([1], at_least=1)
    twin.set_costs([2], -5)
    assert (master.kind, len(master.b), master.bounds([0])[0][0]) == ("partitioning", 40, 0)
    assert (twin.kind, len(twin.b), master.column(2)[0]) == ("mixed", 41, DATA["c"][2])


def test_an_infeasible_node_does_not_spoil_the_next():
    master = filled()
    before = master.solve()
    clash = np.flatnonzero(DATA["A"].toarray()[0])[:2]
    master.set_bounds(clash, lower=1)
    judge_of(master).check(result := master.solve())
    assert result.status == "infeasible"
    master.set_bounds(clash, lower=0)
    assert master.solve(eps=0.02).objective == pytest.approx(before.objective, rel=1e-3)


def test_bounds_follow_their_columns_through_removal_and_growth():
    master = Master("mixed", at_least=[1, 0], at_most=[INF, 5], sense="max")
    for id in range(40):
        assert master.add_column(id - 30, Counter([0, 1, 1]), upper=id / 10) == id
    master.remove_columns(range(0, 40, 2))
    assert master.solve(eps=0).x[39] == 2.5
    assert master.bounds([7, 39])[1].tolist() == [0.7, 3.9]
    assert master.add_row([39, 39], at_most=1) == 2
    assert master.column(39)[2].tolist() == [1, 2, 2] and master.solve(eps=0).x[39] == 0.5


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda master: master.set_bounds([0, 9999], upper=1), "no column with the id 9999"),
        (lambda master: master.set_bounds([0], lower=-1), "lower is -1"),
        (lambda master: master.set_costs([0, 1], [1, np.nan]), r"costs\[1\] is nan"),
        (lambda master: master.add_row([0, 9999], [1, 0], at_most=1), "no column with the id 9999"),
        (lambda master: master.add_row([0]), "needs at_least, at_most or both"),
        (lambda master: master.add_row([0], -1, at_most=1), "values is -1"),
        (lambda master: master.add_row([0], at_least=2, at_most=1), "above at_most"),
        (lambda master: master.add_column(1, [0], upper=-1), "upper is -1"),
        (lambda master: master.set_rhs(at_most=2), "takes b"),
        (lambda master: Master("mixed", at_least=1), "must be a vector"),
        (lambda master: Master("covering", [1], sense="max"), "cannot have the sense"),
        (lambda master: filled("covering").set_costs([0], -1), "costs is -1"),
    ],
)
def test_a_refused_edit_changes_nothing(call, cause):
    master = filled()
    before = pickle.dumps(master)
    with pytest.raises(ValueError, match=cause):
        call(master)
    assert pickle.dumps(master) == before


@pytest.mark.skipif(np.__version__ < "1.26", reason="the arrays in it are NumPy 2's")
def test_a_master_of_format_2_opens():
    master, result = pickle.loads(
        (Path(__file__).parent / "data" / "version_2.pickle").read_bytes()
    )
    assert (master.kind, master.sense, master.ids.tolist()) == ("mixed", "max", [0, 2])
    assert master.bounds([0, 2])[1].tolist() == [0.75, INF] and master.at_most.tolist() == [1, 4]
    assert master.solve(eps=0).objective == pytest.approx(result.objective) == 1.25


def catalogue_pricing(way, claims=True):
    A, c = DATA["A"][:, :800].tocsc(), way * DATA["c"][:800]

    def price(y):
        reduced = c - A.T @ y[:40] - y[40:].sum()
        best = np.argsort(way * reduced)[:10]
        rows = [[*A[:, [j]].indices, *range(40, len(y))] for j in best]
        columns = [(c[j], each, 1) for j, each in zip(best, rows, strict=True)]
        return Pricing(columns, reduced_cost=reduced[best[0]], most=20) if claims else columns

    return price


@pytest.mark.parametrize(("sense", "way"), [("min", 1), ("max", -1)])
@pytest.mark.parametrize("eps", [0.01, 1e-4, 0])
def test_the_lagrangian_bound_proves_the_full_problem(sense, way, eps):
    limits = {"at_least": np.append(np.ones(40), 0), "at_most": np.append(np.ones(40), 5)}
    master = Master("mixed", **limits, sense=sense)
    master.add_columns(way * 1e4, np.eye(41, 40))
    result = generate_columns(master, catalogue_pricing(way), eps)
    A = sp.vstack([DATA["A"], [1.0 * (np.arange(840) < 800)]])
    optimum = Mixed(problem_of(A, way * DATA["c"], **limits, sense=sense)).highs()[1]
    assert result.success and result.violation <= max(eps, 1e-9) and len(master) < 800
    assert way * (optimum - result.bound) >= -1e-9 * abs(optimum)
    assert result.bound == pytest.approx(optimum, rel=max(3 * eps, 1e-7))


def test_pricing_that_claims_too_little_or_too_much():
    def run(price):
        master = Master("partitioning", np.ones(40))
        master.add_columns(1e4, np.eye(40))
        return generate_columns(master, price, 0.01)

    bare = run(catalogue_pricing(1, claims=False))
    assert (bare.status, bare.bound) == ("stopped", -INF)
    column = (1.0, {0: 1, 1: 1})
    for claim, cause in (
        ({"reduced_cost": 0, "most": 5}, "one of its own columns has -1"),
        ({"reduced_cost": -1e9}, "needs most"),
        ({"ratio": 2}, "proves nothing for a partitioning master"),
    ):
        with pytest.raises(ValueError, match=cause):
            run(lambda y, claim=claim: Pricing([column], **claim))


def test_a_ratio_allows_for_the_masters_bounds():
    master = Master("covering", [4])
    master.add_column(1, [0], upper=1)
    master.set_bounds(master.add_column(10, [0]), lower=1)
    price = lambda y: Pricing([(3, [0], 1)], ratio=y[0] / 3)  # noqa: E731
    result = generate_columns(master, price, 1e-4)
    assert result.success and result.bound <= 1 + 10 + 2 * 3 <= result.objective


@pytest.mark.parametrize("integer", [False, True])
def test_a_costless_column_with_a_bound(integer):
    master = Master("covering", [1, 1])
    master.add_column(0, [0], upper=2)
    master.add_column(1, [0, 1])
    result = master.solve(integer=integer)
    assert result.success and result.bound <= 1 <= result.objective
