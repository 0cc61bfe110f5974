import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from problems import KINDS, costs, sparse

from fastpc import Master

A = sparse(25, 120, 0.15, orders=1).tocsc()
B, C = costs(25, 5), costs(120, 5, seed=1)


def column(j):
    entries = slice(A.indptr[j], A.indptr[j + 1])
    return C[j], A.indices[entries], A.data[entries]


def filled(kind, count=120):
    master = Master(kind, B)
    assert master.add_columns(C[:count], A[:, :count]).tolist() == list(range(count))
    return master


def judge(master, result, eps):
    """Against the columns that the master reports, with removed ones empty and free."""
    matrix, c = np.zeros((len(master.b), len(result.x))), np.zeros(len(result.x))
    for id in master.ids:
        c[id], rows, values = master.column(id)
        matrix[rows, id] = values
    check(master.kind, result, matrix, master.b, c, eps=eps, vertex=eps == 0)
    assert not np.delete(result.x, master.ids).any()
    assert_brackets(result, optimum(master.kind, matrix, master.b, c))


@pytest.mark.parametrize("eps", [1e-3, 0])
@pytest.mark.parametrize("kind", KINDS)
def test_adding_removing_and_changing_the_right_hand_side(kind, eps):
    master, random = filled(kind, 80), np.random.default_rng(0)
    for j in range(80, 120):
        assert master.add_column(*column(j)) == j
        if j % 7 == 0:
            master.remove_columns(random.choice(master.ids, 2, replace=False))
        if j % 9 == 0:
            master.set_rhs(random.integers(0, 5, 25))
        judge(master, master.solve(eps=eps), eps)
    for id in master.ids:
        assert all(map(np.array_equal, master.column(id), column(id)))


def test_each_solve_resumes_from_the_last():
    master = filled("covering", 119)
    cold = master.solve(eps=1e-4)
    assert master.solve(eps=1e-4).stats.iterations == 0
    master.add_column(*column(119))
    assert master.solve(eps=1e-3).stats.iterations < cold.stats.iterations / 2


def test_the_simplex_basis_is_kept():
    master = filled("covering")
    first = master.solve(eps=0)
    master.remove_columns(np.flatnonzero(first.x == 0)[:10])
    master.add_column(1e6, [0, 1])
    assert first.stats.pivots > 10 and master.solve(eps=0).stats.pivots == 0


def test_a_time_limit_is_for_one_solve():
    master = filled("covering")
    limited = master.solve(time_limit=0)
    assert limited.status == "time_limit"
    check("covering", limited, A, B, C)
    assert master.solve(time_limit=60).success


def test_what_cannot_be_solved_yet_is_named():
    covering = Master("covering", [0, 1, 1])
    covering.add_column(1, [1])
    assert covering.solve().status == "infeasible" and "row 2" in covering.solve().message
    covering.add_column(1, [2])
    judge(covering, covering.solve(), 0.01)

    packing = Master("packing", [1])
    assert packing.solve().objective == 0
    packing.add_columns([1, 1, 1], [[1, 1, 0]])
    packing.remove_columns(0)
    assert packing.solve().status == "unbounded" and "column 2" in packing.solve().message


@pytest.mark.parametrize("repeats", [1, 40])
def test_a_column_may_be_unsorted_and_repeat_rows(repeats):
    master = Master("packing", np.ones(5))
    id = master.add_column(np.int8(2), [4, 1, 4, 2] * repeats, [1, 2, 3, 0] * repeats)
    cost, rows, values = master.column(id)
    assert (cost, rows.tolist(), values.tolist()) == (2, [1, 4], [2 * repeats, 4 * repeats])


@pytest.mark.parametrize(
    ("call", "arguments", "error", "cause"),
    [
        ("add_column", (1.0, np.array([0, 25]), 1.0), ValueError, r"rows\[1\] is 25"),
        ("add_column", (1, [-1], [1]), ValueError, r"rows\[0\] is -1"),
        ("add_column", (1, [0.5], [1]), TypeError, "rows must be a list of integers"),
        ("add_column", (1, [True, False], 1), TypeError, "rows must be a list of integers"),
        ("add_column", (1.0, np.arange(2), np.array([1, np.nan])), ValueError, r"values\[1\]"),
        ("add_column", (1, [0, 1], [1]), ValueError, "values has 1 entries"),
        ("add_column", (-1, [0], [1]), ValueError, "cost is -1"),
        ("add_columns", ([1], np.ones((3, 1))), ValueError, "A has 3 rows"),
        ("add_columns", ([1, -1], sp.csc_array((25, 2))), ValueError, r"costs\[1\]"),
        ("remove_columns", ([3, 120],), ValueError, "no column with the id 120"),
        ("set_rhs", ([1, 2],), ValueError, "b has shape"),
        ("column", (120,), ValueError, "no column with the id 120"),
    ],
)
def test_a_rejected_call_changes_nothing(call, arguments, error, cause):
    master = filled("covering")
    before = pickle.dumps(master)
    with pytest.raises(error, match=cause):
        getattr(master, call)(*arguments)
    assert pickle.dumps(master) == before


def test_ctrl_c_and_reentry_leave_it_intact():
    def interrupt(progress):
        if progress.gap < 0.5:
            raise KeyboardInterrupt

    master = filled("covering")
    master.remove_columns([5])
    before = pickle.dumps(master)
    with pytest.raises(KeyboardInterrupt) as caught:
        master.solve(eps=1e-6, callback=interrupt)
    assert pickle.dumps(master) == before
    assert len(caught.value.result.x) == 120
    with pytest.raises(RuntimeError, match="own callback"):
        master.solve(callback=lambda _: master.add_column(1, [0]))
    judge(master, master.solve(), 0.01)


def test_threads_take_turns():
    master = filled("covering", 80)

    def work(j):
        id = master.add_column(*column(j))
        return id, master.solve().success

    with ThreadPoolExecutor(4) as pool:
        outcomes = sorted(pool.map(work, range(80, 120)))
    assert outcomes == [(id, True) for id in range(80, 120)]
    assert_brackets(master.solve(), optimum("covering", A, B, C))


def test_a_pickle_goes_on_exactly_as_the_original():
    master = filled("packing")
    master.remove_columns([0, 119])
    master.solve(eps=0), master.solve(eps=0.1)
    copy = pickle.loads(pickle.dumps(master))
    for each in (master, copy):
        assert each.add_column(*column(0)) == 120
    for eps in (1e-3, 0):
        assert master.solve(eps=eps).x.tobytes() == copy.solve(eps=eps).x.tobytes()


def test_a_pickle_of_format_1_opens():
    stored, result = pickle.loads(
        (Path(__file__).parent / "data" / "version_1.pickle").read_bytes()
    )
    assert result.success and result.x.tolist() == [1, 0, 2] and result.stats.history[-1].gap == 0
    assert stored.ids.tolist() == [0, 2] and stored.add_column(9, [0]) == 3
    assert stored.solve(eps=0).x.tolist() == [1, 0, 2, 0]
