"""Problems with many disjoint rows: finding them, and the engine that takes them."""

import numpy as np
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from problems import solve

from bench import applications
from fastpc._engines._smoothing import _engine
from fastpc._native import _cores, _simd

ADS = applications.ad_allocation(4000, 30)[1:4]


def choices(sizes, depth=2, shared=40, seed=0):
    """Groups of these sizes with any entries, in a shuffled matrix. Size 0 is a column in none."""
    random, columns = np.random.default_rng(seed), np.maximum(sizes, 1).sum()
    group, column = np.repeat(np.arange(len(sizes)), np.maximum(sizes, 1)), np.arange(columns)
    is_grouped = np.asarray(sizes)[group] > 0
    rows = np.r_[random.integers(shared, size=depth * columns), shared + group[is_grouped]]
    entries = (
        random.uniform(0.3, 3, len(rows)),
        (rows, np.r_[column.repeat(depth), column[is_grouped]]),
    )
    A = sp.csr_array(entries, shape=(shared + len(sizes), columns))
    b = np.r_[np.full(shared, 0.3 * depth * len(sizes) / shared), random.uniform(1, 3, len(sizes))]
    order = random.permutation(len(b))
    return A[order][:, random.permutation(columns)], b[order], random.lognormal(0, 0.5, columns)


@pytest.mark.parametrize("level", _simd.available())
@pytest.mark.parametrize(("eps", "most"), [(0.01, 35), (0.001, 70)])
def test_ad_allocation_takes_few_passes(eps, most, level, monkeypatch):
    monkeypatch.setenv("FASTPC_SIMD", level)
    result = solve("packing", *ADS, eps=eps)
    check("packing", result, *ADS, eps=eps)
    assert result.method == "smoothing" and result.stats.evaluations <= most


@pytest.mark.parametrize("storage", [sp.csr_array, sp.csc_array])
def test_any_order_entries_and_sizes(storage):
    A, b, c = choices(np.r_[np.random.default_rng(1).integers(1, 7, 2500), [0] * 20, 300])
    result = solve("packing", storage(A), b, c, eps=1e-3)
    check("packing", result, A, b, c, eps=1e-3)
    assert_brackets(result, optimum("packing", A, b, c))
    assert result.method == "smoothing"


def test_a_change_of_units_changes_nothing():
    (A, b, c), random = ADS, np.random.default_rng(0)
    rows, columns = (10 ** random.uniform(-9, 9, size) for size in A.shape)
    data = sp.csr_array(sp.diags(rows) @ A @ sp.diags(columns)), b * rows, c * columns
    result = solve("packing", *data)
    check("packing", result, *data, eps=0.01)
    assert result.method == "smoothing" and result.stats.evaluations <= 35


def test_profits_over_many_orders():
    A, b, c = choices([4] * 2000)
    data = A, b, c * 10 ** np.random.default_rng(0).uniform(-15, 15, len(c))
    check("packing", solve("packing", *data, eps=1e-3), *data, eps=1e-3)


def test_the_dual_of_an_allocation_has_them_too():
    A, b, c = ADS
    result = solve("covering", A.T, c, b)
    check("covering", result, A.T, c, b, eps=0.01)
    assert result.method == "smoothing"


@pytest.mark.parametrize(("upper", "method"), [(1, "smoothing"), (0.4, "pdhg")])
def test_bounds_within_a_group_are_taken_only_if_they_cannot_bind(upper, method):
    result = solve("packing", *ADS, upper)
    check("packing", result, *ADS, upper, eps=0.01)
    assert result.method == method


def test_no_shared_row_at_all():
    A = sp.csr_array(sp.kron(sp.eye(6000), np.ones((1, 4))))
    c = np.random.default_rng(0).random(24_000) + 0.1
    result = solve("packing", A, 1, c)
    check("packing", result, A, 1, c, eps=0.01)
    assert result.bound == pytest.approx(c.reshape(-1, 4).max(axis=1).sum(), rel=1e-5)


@pytest.mark.parametrize(
    "data",
    [applications.matching(3000)[1:4], choices([50] * 1200)],
    ids=["overlapping", "sprawling"],
)
def test_other_shapes_go_to_the_gradient_engine(data):
    assert solve("packing", *data).method == "pdhg"


@pytest.mark.parametrize("eps", [1e-6, 0])
def test_the_gradient_engine_and_highs_go_on_from_it(eps):
    data = choices([4] * 2000, depth=2)
    result = solve("packing", *data, eps=eps)
    check("packing", result, *data, eps=eps, vertex=eps == 0)
    assert result.method.startswith("smoothing") and ("highs" in result.method) == (eps == 0)


def test_an_engine_that_is_spent_hands_over(monkeypatch):
    monkeypatch.setattr(_engine, "PATIENCE", -1)
    monkeypatch.setattr(_engine, "COOLING", 1.0)
    result = solve("packing", *ADS, eps=1e-4)
    check("packing", result, *ADS, eps=1e-4)
    assert result.method == "smoothing+pdhg"


def test_a_few_columns_with_all_the_profit_go_to_working_sets():
    A, b, c = choices(np.full(4000, 4))
    assert solve("packing", A, b, c).method == "smoothing"
    result = solve("packing", A, b, c**30, eps=1e-4)
    check("packing", result, A, b, c**30, eps=1e-4)
    assert result.method == "pdhg"


def test_a_good_start_is_not_thrown_away():
    first = solve("packing", *ADS)
    assert solve("packing", *ADS, eps=0.002, x0=first.x, y0=first.y).method == "pdhg"


def test_a_stop_leaves_a_feasible_pair():
    data = choices([4] * 2000)
    result = solve("packing", *data, eps=1e-6, callback=lambda progress: progress.gap < 0.1)
    assert (result.status, result.method) == ("stopped", "smoothing")
    assert check("packing", result, *data) < 0.1


def test_the_bits_do_not_depend_on_the_threads(monkeypatch):
    monkeypatch.setattr(_cores, "usable_threads", lambda asked: asked)
    data = applications.ad_allocation(40_000, 60)[1:4]  # wide enough to be folded in tiles
    results = [solve("packing", *data, threads=threads) for threads in (1, 2, 5)]
    check("packing", results[0], *data, eps=0.01)
    assert len({(each.x.tobytes(), each.y.tobytes(), each.method) for each in results}) == 1
