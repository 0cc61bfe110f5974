"""pandas objects are matched by label, and other things that people pass are understood."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from problems import KINDS, METHODS, solve, sparse

import fastpc

pytestmark = pytest.mark.filterwarnings("error")

A = pd.DataFrame([[1, 2, 0], [0, 1, 3], [4, 0, 1]], list("pqr"), list("abc"))
B = pd.Series([4, 6, 5], A.index)
C = pd.Series([1, 5, 2], A.columns)
UPPER = pd.Series([9, 1.5, 2], A.columns)


@pytest.mark.parametrize("kind", KINDS)
def test_every_door_goes_by_label(kind):
    b, c, upper = B[::-1], C[["b", "c", "a"]].to_frame(), UPPER[::-1].to_frame().T
    problem = fastpc.Problem(kind, A, b, c, upper)
    assert (problem.row_names, problem.column_names) == (list("pqr"), list("abc"))
    for result in (
        solve(kind, A, b, c, upper),
        solve(kind, A.to_numpy(), B, C, upper),
        fastpc.solve(problem),
        fastpc.solve(replace(problem, c=C[::-1])),
    ):
        check(kind, result, A, B, C, UPPER, eps=0.01)
    limits = {"at_most": b, "sense": "max"} if kind == "packing" else {"at_least": b}
    result = fastpc.solve_mixed(A, c, upper=upper, **limits)
    assert_brackets(result, optimum(kind, A, B, C, UPPER))


def test_starts_go_by_label():
    best = fastpc.solve_covering(A, B, C, eps=1e-5)
    starts = {"x0": pd.Series(best.x, A.columns)[::-1], "y0": pd.Series(best.y, A.index)[::-1]}
    for result in (
        fastpc.solve_covering(A, B, C, time_limit=0, **starts),
        fastpc.solve(fastpc.Problem("covering", A, B, C), time_limit=0, **starts),
    ):
        assert result.gap < 1e-4
    game = fastpc.solve_game(A, eps=1e-5)
    starts = {"x0": pd.Series(game.column, A.columns), "y0": pd.Series(game.row, A.index)}
    turned = {name: start[::-1] for name, start in starts.items()}
    assert (fastpc.solve_game(A, **turned).row == fastpc.solve_game(A, **starts).row).all()


def costs_as_read(columns, index):
    frame = pd.DataFrame(np.ones((1, 3)), columns=columns)
    return fastpc.Problem("packing", frame, 1, pd.Series([1, 2, 3], index)).c.tolist()


@pytest.mark.parametrize(
    ("columns", "index", "expected"),
    [
        (list("abc"), None, [1, 2, 3]),
        (None, list("abc"), [1, 2, 3]),
        (None, [2, 0, 1], [2, 3, 1]),
        (["7", "8", "9"], [9, 8, 7], [3, 2, 1]),
        (list("aab"), list("aab"), [1, 2, 3]),
        (
            pd.MultiIndex.from_arrays([[*"aab"], [1, 2, 1]]),
            [("b", 1), ("a", 1), ("a", 2)],
            [2, 3, 1],
        ),
    ],
)
def test_labels_that_leave_no_doubt(columns, index, expected):
    assert costs_as_read(columns, index) == expected


@pytest.mark.parametrize(
    ("columns", "index"), [([*"abc"], [*"xyz"]), ([*"abc"], [*"abd"]), ([1, 2, 3], None)]
)
def test_other_labels_go_by_position_with_a_warning(columns, index):
    with pytest.warns(UserWarning, match=r"c lacks .* taken by position") as caught:
        assert costs_as_read(columns, index) == [1, 2, 3]
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("columns", "index", "message"),
    [("abc", "bad", "c lacks 'c'"), ("aab", "aba", "repeated"), ("abc", "baa", "c lacks 'c'")],
)
def test_labels_that_partly_agree_are_refused(columns, index, message):
    with pytest.raises(ValueError, match=message):
        costs_as_read(list(columns), list(index))


def test_nothing_optional_is_imported():
    code = (
        "import sys, fastpc; fastpc.solve(fastpc.from_graph([(1, 2)], 'matching')); fastpc.read; "
        "assert not {'pandas', 'networkx', 'openpyxl'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_percentages_and_none():
    plain = fastpc.solve_packing(A, upper=[np.inf, 0.1, np.inf], eps=0.001, method="coupling")
    spelled = fastpc.solve_packing(
        A, upper=[None, 0.1, None], eps="0.1%", method="coupling", seed=None
    )
    assert (plain.x == spelled.x).all()
    assert fastpc.Problem("packing", A, 1, 1, [None, 2, None]).upper.tolist() == [np.inf, 2, np.inf]
    mixed = fastpc.solve_mixed(A, C, at_least=B, at_most=[4, None, 5], eps="1 %", tolerance="0.01%")
    assert mixed.success and mixed.violation <= 1e-4
    assert fastpc.solve_game(A, eps="0.1%").gap <= 0.001


@pytest.mark.parametrize(
    "options", [*({"method": method} for method in METHODS), {"eps": 0}, {"y0": 1, "time_limit": 0}]
)
@pytest.mark.parametrize("layout", [sp.csr_array, sp.csc_array, lambda A: A.toarray()])
def test_a_packing_row_without_a_limit(layout, options):
    matrix, b = sp.csr_array(sparse(40, 30, 0.3)), np.where(np.arange(40) % 3, 2.0, np.inf)
    result, held = fastpc.solve_packing(layout(matrix), b, **options), np.flatnonzero(b < np.inf)
    assert result.y.shape == b.shape and not result.y[b == np.inf].any()
    eps = None if "time_limit" in options else options.get("eps", 0.01)
    check("packing", replace(result, y=result.y[held]), matrix[held], 2, eps=eps, vertex=eps == 0)
    assert_brackets(result, optimum("packing", matrix[held], 2))


def test_open_rows_in_every_ending():
    assert fastpc.solve_packing(A, np.inf).status == "unbounded"
    assert fastpc.solve_packing(A, np.inf, upper=2).objective == 6
    whole = fastpc.solve_packing(A, [None, 7, 5], integer=True)
    assert whole.x.tolist() == [1, 7, 0] and len(whole.y) == 3
    problem = fastpc.Problem(
        "packing", A.to_numpy(), [np.inf, 7, 5], 1, lower=1, offset=2, sense="min"
    )
    assert fastpc.solve(problem, eps=0).objective == pytest.approx(2 - 6)
    assert "row 2" in fastpc.solve(replace(problem, b=[np.inf, 7, 1])).message
    with pytest.raises(ValueError, match=r"b\[0\] is inf"):
        fastpc.solve_covering(A, [np.inf, 1, 1])

    def interrupt(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        fastpc.solve_packing(A, [np.inf, 7, 5], callback=interrupt)
    assert len(caught.value.result.y) == 3


@pytest.mark.parametrize("kind", KINDS)
def test_a_master_goes_by_label(kind):
    value = optimum(kind, A, B, C)
    whole, single = fastpc.Master(kind, B[::-1]), fastpc.Master(kind, B[::-1])
    whole.add_columns(C[::-1], A)
    single.add_column(C["a"], A["a"])
    single.add_column(C["b"], A["b"].to_dict())
    single.add_column(C["c"], ["q", "r"], [3, 1])
    for master in (whole, single.copy()):
        assert_brackets(master.solve(), value)
        master.set_rhs(2 * B)
        assert_brackets(master.solve(), 2 * value)
    with pytest.raises(ValueError, match="rows has 's', which is not the label of a row"):
        single.add_column(1, {"s": 1})
    mixed = fastpc.Master("mixed", at_least=B, at_most=3 * B[::-1])
    assert (mixed.at_most == 3 * B).all()


def test_counts_are_amounts_and_another_series_is_a_list():
    master = fastpc.Master("covering", [3, 3, 3])
    master.add_column(1, pd.Series([0, 0, 1, 2, 2]).value_counts())
    master.add_column(1, pd.Series([2, 0], [7, 9]))
    assert [master.column(id)[2].tolist() for id in (0, 1)] == [[2, 1, 2], [1, 1]]
    problem = fastpc.from_sets([pd.Series([*"aab"]).value_counts()], "covering")
    assert (problem.row_names, problem.A.data.tolist()) == (["a", "b"], [2, 1])
    with pytest.warns(UserWarning, match="pass its to_dict"):
        assert fastpc.from_sets([B], "covering").row_names == [4, 5, 6]


def test_a_frame_is_put_in_the_order_of_a_problems_names():
    problem = replace(fastpc.Problem("covering", A, B, C), A=A.iloc[::-1, ::-1])
    check("covering", fastpc.solve(problem), A, B, C, eps=0.01)


def test_none_is_no_limit_at_every_door():
    master = fastpc.Master("packing", [4, None, 5])
    master.add_columns(C.to_numpy(), A.to_numpy())
    value = optimum("packing", A.iloc[[0, 2]], [4, 5], C)
    for result in (master.solve(), master.copy().solve(eps=0)):
        assert_brackets(result, value)
        assert result.y[1] == result.violation == 0
    assert master.kind == "packing" and master.b[1] == np.inf
    assert_brackets(fastpc.generate_columns(master, lambda y: fastpc.Pricing([], 1.0)), value)
    result = fastpc.solve_mixed(A, C, at_least=[4, None, 5], eps=0)
    assert_brackets(result, optimum("covering", A, [4, 0, 5], C))
    assert fastpc.from_sets([[1, 2]], "packing", demands={1: 3, 2: None}).b.tolist() == [3, np.inf]
    with pytest.raises(ValueError, match="fillna"):
        fastpc.solve_packing(A, upper=pd.Series({"a": 1, "b": None, "c": None}))
