"""The paper's loop, held to the paper's lemmas."""

import math

import numpy as np
import pytest
import scipy.sparse as sp
from checker import optimum
from scipy.stats import binom

from fastpc._core import Loop
from fastpc._engines._coupling._clamp import Clamped
from fastpc._engines._coupling._engine import goal
from fastpc._native import _simd

FOREVER = 2**62


def matrix(kind, shape, density=0.5, seed=0):
    """A matrix that the clamp leaves alone: its smallest column maximum is 1."""
    rng = np.random.default_rng(seed)
    pattern = rng.random(shape) < density
    pattern[rng.integers(shape[0], size=shape[1]), np.arange(shape[1])] = True
    values = {
        "binary": np.ones(shape),
        "uniform": rng.uniform(0.01, 1, shape),
        "costs": np.ones(shape) / rng.integers(1, 9, (shape[0], 1)),
        "spread": 2 ** rng.uniform(-4, 4, shape) * 2 ** rng.uniform(-2, 2, shape[1]),
    }[kind]
    M = pattern * values
    return (M / M.max(axis=0).min()).astype(np.float32).astype(float)


KINDS = ["binary", "uniform", "costs", "spread"]


def started(M, period, N, seed=0):
    clamped = Clamped(sp.csr_array(M), 1e-9, lambda: None)
    loop = Loop(clamped, seed, _simd.level())
    loop.start(period, N)
    while loop.samples == 0:
        loop.run(loop.work + 1)
    return loop, clamped


def tops(lines):
    return np.array([lines.live(k)[1] for k in range(lines.size)])


def pair_chances(loop, clamped, period, N):
    """p p̂ᵀ (û + u), with tops rounded up to powers of two; p p̂ᵀ if the tops are all alike."""
    load, coverage = loop.load.counts(), loop.coverage.counts()
    p = np.exp2((load - load.max()) / period)
    p_hat = np.exp2((coverage.min() - coverage) / period) * (coverage < N)
    chances = np.outer(p, p_hat)
    if clamped.largest > 2:
        with np.errstate(divide="ignore"):
            levels = [np.ceil(np.log2(tops(lines))) for lines in (clamped.rows, clamped.columns)]
        chances *= np.add.outer(2 ** levels[0], 2 ** levels[1])
    return chances / chances.sum()


def iterations(loop):
    """Steps the loop to its end. Yields the pair and the increments of each step that moves."""
    before = (*loop.pair(), loop.load.counts(), loop.coverage.counts())
    while not loop.finished:
        loop.run(loop.work + 1)
        after = (*loop.pair(), loop.load.counts(), loop.coverage.counts())
        dx, dy, load, coverage = (new - old for new, old in zip(after, before, strict=True))
        before = after
        if dx.any():
            yield dy.argmax(), dx.argmax(), load, coverage
        else:
            assert not load.any() and not coverage.any()


def ratio(M, x, y):
    return x.sum() / (M @ x).max() / (y.sum() / (M.T @ y).min())


def slow_algorithm(M, eps, rng):
    """Section 2 of the paper, for entries in [0, 1]."""
    x, y = np.zeros(M.shape[1]), np.zeros(M.shape[0])
    N = math.ceil(2 * math.log(M.size) / eps**2)
    while (M @ x).max() < N:
        p, p_hat = (1 + eps) ** (M @ x), (1 - eps) ** (M.T @ y)
        x[rng.choice(len(x), p=p_hat / p_hat.sum())] += 1
        y[rng.choice(len(y), p=p / p.sum())] += 1
    return x, y


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("work", [0, 20_000, 60_000])
def test_random_pair_has_the_papers_distribution(kind, work):
    M, period, N, draws = matrix(kind, (7, 9)), 9, 150, 300_000
    loop, clamped = started(M, period, N)
    loop.run(work // 3 if kind == "binary" else work)
    low, high = binom.interval(1 - 1e-8, draws, pair_chances(loop, clamped, period, N))
    hits = loop.pair_frequencies(draws)
    assert (low <= hits).all() and (hits <= high).all()


@pytest.mark.parametrize(("kind", "columns", "runs"), [("binary", 2000, 20), ("spread", 12, 100)])
def test_pairs_follow_weights_that_change_at_every_step(kind, columns, runs):
    """Proposals are drawn ahead. If stale, rows just raised would come up too seldom."""
    M, period, N, draws = matrix(kind, (12, columns), density=0.15), 1, 4, 8
    surprise = variance = 0.0
    for seed in range(runs):
        loop, clamped = started(M, period, N, seed)
        for _, _, load, _ in iterations(loop):
            if not loop.finished:
                chance = pair_chances(loop, clamped, period, N)[load > 0].sum()
                surprise += loop.pair_frequencies(draws)[load > 0].sum() - draws * chance
                variance += draws * chance * (1 - chance)
    assert abs(surprise) < 4 * math.sqrt(variance)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("simd", _simd.available())
@pytest.mark.parametrize("shape", [(30, 290), (270, 40)])
def test_traversal_matches_brute_force(kind, simd, shape, monkeypatch):
    monkeypatch.setenv("FASTPC_SIMD", simd)
    M, N = matrix(kind, shape, density=0.3), 40
    loop, _ = started(M, 4, N)
    active = loop.coverage.counts() < N
    for i, j, load, coverage in iterations(loop):
        entries = np.concatenate([M[:, j], M[i] * active])
        increments = np.concatenate([load, coverage])
        if increments.any():
            threshold = entries[increments > 0].min()
            assert threshold > 0 and np.array_equal(increments, entries >= threshold)
        active = loop.coverage.counts() < N
    assert shape[0] > shape[1] or not active.all()  # the wide ones delete columns


@pytest.mark.parametrize("kind", KINDS)
def test_counts_estimate_the_products(kind):
    """Lemma 2: E[y] = M x and E[ŷ] = Mᵀ x̂."""
    M = matrix(kind, (20, 25))
    loop, _ = started(M, 2000, FOREVER)
    loop.run(4 * 10**7)
    x, y = loop.pair()
    assert x.sum() == pytest.approx(y.sum())
    for counts, product in (loop.load.counts(), M @ x), (loop.coverage.counts(), M.T @ y):
        assert product.max() > 5000
        assert (abs(counts - product) <= 5 * np.sqrt(product)).all()
        assert kind != "binary" or np.array_equal(counts, product)


def test_row_tops_follow_the_active_columns_and_come_back_for_the_next_run():
    M, N = matrix("spread", (25, 60), density=0.3), 300
    loop, clamped = started(M, 6, N)
    for i, _, _, _ in iterations(loop):
        largest = M[i, loop.coverage.counts() < N].max(initial=0)
        assert largest <= clamped.rows.live(i)[1] <= 2 * largest
    assert (tops(clamped.rows) < M.max(axis=1) / 2).any()

    samples = loop.samples
    loop.start(6, N)
    while loop.samples == samples:
        loop.run(loop.work + 1)
    for i, row in enumerate(M):
        entries, top = clamped.rows.live(i)
        assert top == row.max() and sorted(entries["index"]) == list(row.nonzero()[0])
        assert (np.diff(np.frexp(entries["value"])[1]) <= 0).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(60, 40), (30, 300)])
def test_a_run_to_n_keeps_the_papers_ratio_and_work(kind, shape):
    M, period = matrix(kind, shape, density=0.2), 14
    step, N = 2 ** (1 / period) - 1, goal(period, shape)
    loop, _ = started(M, period, N)
    loop.run(FOREVER)
    assert loop.finished and N in (loop.load.counts().max(), loop.coverage.counts().min())
    assert ratio(M, *loop.pair()) >= 1 - 3 * step  # the paper proves 1 - 6 step
    assert loop.increments <= 1.05 * sum(shape) * N
    assert loop.samples <= sum(shape) * N


def test_the_loop_agrees_with_the_slow_algorithm():
    M, period = matrix("uniform", (12, 15)), 7
    M /= M.max()
    step, best = 2 ** (1 / period) - 1, optimum("packing", M)
    loop, _ = started(M, period, goal(period, M.shape))
    loop.run(FOREVER)
    slow, fast = slow_algorithm(M, step, np.random.default_rng(0)), loop.pair()
    for x, y in slow, fast:
        assert ratio(M, x, y) >= 1 - 2 * step
        assert x.sum() / (M @ x).max() <= best <= y.sum() / (M.T @ y).min()
    for ours, theirs in zip(fast, slow, strict=True):
        assert abs(ours / ours.sum() - theirs / theirs.sum()).sum() < 0.25


@pytest.mark.parametrize("M", [np.ones((1, 1)), np.diag([1.0, 1e4]), np.ones((3000, 1))])
def test_weights_far_beyond_a_double_do_no_harm(M):
    loop, _ = started(M, 1, 20_000)
    loop.run(FOREVER)
    assert ratio(M, *loop.pair()) > 0.9
