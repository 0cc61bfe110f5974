"""generate_columns, with pricing over a matrix that is known in full."""

import dataclasses

import numpy as np
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from problems import KINDS, costs, sparse

from fastpc import Master, Pricing, generate_columns

A = sp.hstack([sp.eye(30), sparse(30, 2000, 0.15, orders=1)]).toarray()
B, C = costs(30, 5), costs(2030, 3, seed=1)


def start(kind):
    master = Master(kind, B)
    if kind == "covering":
        master.add_columns(C[:30], A[:, :30])
    return master


def pricing(kind, per_round=1):
    def price(y):
        with np.errstate(divide="ignore"):
            ratios = (y @ A / C) ** (1 if kind == "covering" else -1)
        best = np.argsort(-ratios)[:per_round]
        return Pricing(
            [(C[j], np.flatnonzero(A[:, j]), A[:, j][A[:, j] > 0]) for j in best], ratios.max()
        )

    return price


def in_full(master, result):
    """The result with x over the columns of the full matrix."""
    x = np.zeros(len(C))
    for id in np.flatnonzero(result.x):
        cost, rows, values = master.column(id)
        same = (cost == C) & (A[rows] == values[:, None]).all(0) & ((A > 0).sum(0) == len(rows))
        x[same.argmax()] += result.x[id]
    return dataclasses.replace(result, x=x, z=np.zeros(len(x)))


@pytest.mark.parametrize("eps", [1e-2, 1e-4, 0])
@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_holds_for_the_full_problem(kind, eps):
    master = start(kind)
    result = generate_columns(master, pricing(kind, 3), eps=eps)
    check(kind, in_full(master, result), A, B, C, eps=eps, vertex=eps == 0)
    assert_brackets(result, optimum(kind, A, B, C))
    assert len(master) < 400 and ("highs" in result.method) == (eps == 0)


def test_several_columns_a_round_save_rounds():
    one, many = (generate_columns(start("covering"), pricing("covering", k)) for k in (1, 10))
    assert many.stats.rounds < one.stats.rounds / 2


def test_only_the_loops_own_unused_columns_retire():
    kept, pruned = start("covering"), start("covering")
    generate_columns(kept, pricing("covering", 5), retire_after=None)
    result = generate_columns(pruned, pricing("covering", 5), retire_after=3)
    check("covering", in_full(pruned, result), A, B, C, eps=1e-3)
    assert len(pruned) < len(kept) and pruned.ids[:30].tolist() == list(range(30))


@pytest.mark.parametrize("kind", KINDS)
def test_without_a_ratio_nothing_is_claimed(kind):
    price = pricing(kind)
    result = generate_columns(start(kind), lambda y: price(y).columns)
    assert result.status == "stopped" and result.gap == np.inf
    assert result.objective == pytest.approx(optimum(kind, A, B, C), rel=1e-3)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"max_rounds": 5}, "stopped"),
        ({"callback": lambda progress: progress.gap < 1}, "stopped"),
        ({"time_limit": 0}, "time_limit"),
    ],
)
def test_a_limit_leaves_a_feasible_pair(limit, status):
    master = start("covering")
    result = generate_columns(master, pricing("covering"), **limit)
    assert result.status == status
    assert check("covering", in_full(master, result), A, B, C) > 1e-3


def test_an_uncovered_row_is_reported():
    result = generate_columns(Master("covering", B), pricing("covering"))
    assert result.status == "infeasible" and "row 0" in result.message


@pytest.mark.parametrize(
    ("found", "error", "cause"),
    [
        (Pricing([(0.01, [0, 1], 1)], 1.0), ValueError, "one of its own columns"),
        (Pricing([], np.nan), ValueError, "Pricing.ratio"),
        ((1, [0], [1]), TypeError, "list of .* triples"),
        (7, TypeError, "must return a Pricing"),
        ([(1, [99], [1])], ValueError, r"rows\[0\] is 99"),
    ],
)
def test_faulty_pricing_is_named(found, error, cause):
    with pytest.raises(error, match=cause):
        generate_columns(start("covering"), lambda y: found)
