"""LPs shaped like applications: right answers, within ceilings on counted work."""

import numpy as np
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from problems import costs, solve, sparse

from bench import applications
from fastpc._engines._gradient import _lifting

# Each with the most passes over its matrix that 0.1% may take.
SMALL = {
    "multicover": (applications.multicover(150, 8000), 80),
    "ad_allocation": (applications.ad_allocation(3000, 20), 300),
    "grid_domination": (applications.grid_domination(40), 1200),
    "network_domination": (applications.network_domination(4000), 500),
    "vertex_cover": (applications.vertex_cover(2000), 800),
    "siting_once": (applications.siting(6000, 1), 900),
    "siting_thrice": (applications.siting(6000, 3), 1200),
    "knapsack": (applications.knapsack(10, 3000), 150),
    "lighting": (applications.lighting(20, 100), 800),
    "matching": (applications.matching(1500), 700),
    "staff_shifts": (applications.staff_shifts(2, 1000), 400),
    "traffic": (applications.traffic(8, 1500), 600),
    "auction": (applications.auction(60, 600), 700),
}


@pytest.mark.parametrize("name", SMALL)
def test_each_family_brackets_highs(name):
    instance, passes = SMALL[name]
    result = instance.solve(eps=1e-3)
    check(instance.kind, result, *instance[1:5], eps=1e-3)
    assert_brackets(result, optimum(*instance[:5]))
    assert result.stats.work <= passes * instance.nonzeros


@pytest.mark.parametrize("storage", [sp.csr_array, sp.csc_array, sp.csr_array.toarray])
def test_a_multicover_is_solved_on_working_sets(storage, subproblems):
    kind, A, *vectors = applications.multicover(100, 6000)[:5]
    check(kind, solve(kind, storage(A), *vectors, eps=1e-3), A, *vectors, eps=1e-3)
    assert max(part.nonzeros for part in subproblems) < A.nnz / 4


def test_variables_at_their_bounds_leave_the_working_set(subproblems):
    A = sparse(40, 20_000, 0.1, orders=1)
    data = A, A @ np.full(20_000, 0.5), costs(20_000, 1000), 1
    result = solve("packing", *data, eps=1e-6)
    check("packing", result, *data, eps=1e-6)
    assert len(subproblems[-1].members[1]) < np.count_nonzero(result.x == 1) / 4


@pytest.mark.parametrize("orders", [12, 30, 80])
def test_bounded_covering_is_solved_on_hard_scales(orders):
    for seed in range(150):
        random = np.random.default_rng(seed)
        m, n = random.integers(2, 30, 2)
        A, upper, c = (
            10 ** random.uniform(-orders / 2, orders / 2, size) for size in ((m, n), n, n)
        )
        A *= (random.random((m, n)) < 0.4) | np.eye(m, n, dtype=bool) | (np.arange(n) == 0)
        data = A, (A @ upper) * random.uniform(0.05, 0.99, m), c, upper
        result = solve("covering", *data, eps=1e-3, time_limit=20)
        check("covering", result, *data, eps=1e-3)
        assert result.stats.iterations < 20_000


def test_lifting_shortens_a_smooth_kernel(monkeypatch):
    cell = (np.indices((40, 40)).reshape(2, -1).T + 0.5) / 40
    lamps = [np.random.default_rng(seed).random((700, 2)) for seed in range(4)]
    kernels = [0.1 / (((cell[:, None] - at) ** 2).sum(axis=2) + 0.01) ** 1.5 for at in lamps]

    def iterations(A):
        result = solve("covering", A, eps=5e-4)
        check("covering", result, A, eps=5e-4)
        return result.stats.iterations

    lifted, spectrum = sum(map(iterations, kernels)), _lifting.leading_spectrum
    monkeypatch.setattr(_lifting, "leading_spectrum", lambda *a: spectrum(*a)._replace(rest=1))
    assert lifted < 0.7 * sum(map(iterations, kernels))


@pytest.mark.parametrize("order", "CF")
def test_compact_entries_give_way_when_they_are_too_coarse(order, subproblems):
    A = np.asarray(np.random.default_rng(0).random((750, 770)), order=order)
    check("packing", solve("packing", A, eps=1e-3), A, eps=1e-3)
    assert subproblems[0].kernel == "compact"
    subproblems.clear()
    check("packing", solve("packing", A, eps=5e-5), A, eps=5e-5)
    assert {part.kernel for part in subproblems} == {"dense"}


def test_an_entry_below_the_compact_unit_still_counts():
    A = np.random.default_rng(0).random((750, 770)) * 1e-7
    A[np.arange(750), np.arange(750)] = 1
    check("packing", solve("packing", A, eps=1e-3), A, eps=1e-3)


def test_a_dense_vertex_starts_from_the_guide():
    A = applications.lighting(24, 200).A
    result = solve("covering", A, eps=0)
    check("covering", result, A, eps=0, vertex=True)
    assert result.stats.pivots < np.count_nonzero(result.x)


def test_heavy_tailed_profits_take_few_iterations():
    iterations = 0
    for seed in range(3):
        random, columns = np.random.default_rng(seed), np.arange(32_000)
        bids = random.integers(1, 10, len(columns)) / 10
        budgets = sp.csr_array((bids, (random.integers(100, size=len(columns)), columns)))
        A = sp.vstack([sp.csr_array((np.ones(len(columns)), (columns // 4, columns))), budgets])
        b = np.r_[np.ones(8000), 0.1 * budgets.sum(axis=1) * random.random(100)]
        c = random.lognormal(0, 6, len(columns))
        result = solve("packing", A, b, c, eps=1e-4, method="pdhg")
        check("packing", result, A, b, c, eps=1e-4)
        iterations += result.stats.iterations
    assert iterations < 2500
