"""The coupling engine as its driver sees it, and its preprocessing."""

import itertools

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from fastpc._core import Loop
from fastpc._engines._coupling._clamp import Clamped
from fastpc._engines._coupling._engine import MAX_PERIOD, CouplingEngine, periods
from fastpc._native import _simd


def calm():
    pass


def binary(shape, density):
    return sp.csr_array((np.random.default_rng(0).random(shape) < density).astype(float))


def spread(shape, orders, density=0.3, seed=0):
    rng = np.random.default_rng(seed)
    pattern = rng.random(shape) < density
    pattern[rng.integers(shape[0], size=shape[1]), np.arange(shape[1])] = True
    return sp.csr_array(pattern * 10 ** rng.uniform(-orders / 2, orders / 2, shape))


def gap(M, x, y):
    """What the pair proves by the paper's scaling alone."""
    x, y = (vector / (vector.sum() or 1) for vector in (x, y))
    load, coverage = float((M @ x).max()), float((M.T @ y).min())
    return load / coverage - 1 if load > 0 and coverage > 0 else np.inf


def prove(M, eps, ceiling):
    engine = CouplingEngine(M, eps, 0, calm)
    while not (engine.advance(ceiling) and gap(M, *engine.pair()) <= eps):
        assert engine.work < ceiling
    return engine


def trace(M, cuts, seed=5):
    """The first offers, bit for bit."""
    engine, offers = CouplingEngine(M, 0.2, seed, calm), []
    for work in itertools.cycle(cuts):
        if engine.advance(work):
            offers.append((engine.work, *(vector.tobytes() for vector in engine.pair())))
            if len(offers) == 12:
                return offers


@pytest.mark.parametrize("layout", ["csr", "csc"])
def test_clamp_drops_and_caps_and_the_lists_are_pseudo_sorted(layout):
    dense, error = spread((30, 20), 12).toarray(), 0.1
    dense[:, 3] *= 1e-3
    dense[7] = 0
    scaled = dense / dense.max(axis=0).min()
    expected = np.where(scaled < error / 20, 0, np.minimum(scaled, 20 / error))
    assert 0 < np.count_nonzero(expected) < np.count_nonzero(dense)

    clamped = Clamped(sp.csr_array(dense).asformat(layout), error, calm)
    loop = Loop(clamped, 0, 0)
    loop.start(10, 100)
    loop.run(10_000)
    assert clamped.capped.any()
    assert np.array_equal(clamped.capped, scaled.max(axis=0) > 20 / error)
    for lines, rows in (clamped.rows, expected), (clamped.columns, expected.T):
        for k, row in enumerate(rows):
            entries, top = lines.live(k)
            assert sorted(entries["index"]) == list(row.nonzero()[0])
            assert entries["value"] == pytest.approx(row[entries["index"]])
            assert top == pytest.approx(row.max())
            assert (np.diff(np.frexp(entries["value"])[1]) <= 0).all()


def test_storage_details_do_not_matter_and_the_matrix_is_only_read():
    M = spread((30, 40), 2).toarray()
    M[4] = 0
    order = np.random.default_rng(0).permutation(40).astype(np.int32)
    stored = sp.csr_array((M[:, order].ravel(), np.tile(order, 30), 40 * np.arange(31)), M.shape)
    stored.indices, stored.indptr = stored.indices.astype(np.int32), stored.indptr.astype(np.int64)
    for array in stored.data, stored.indices, stored.indptr:
        array.flags.writeable = False
    assert gap(M, *prove(stored, 0.1, 10**8).pair()) <= 0.1
    assert gap(M, *prove(sp.csc_array(M), 0.1, 10**8).pair()) <= 0.1


@pytest.mark.parametrize("M", [binary((300, 520), 0.2), spread((40, 50), 6)])
def test_bits_depend_on_the_seed_but_not_on_cuts_or_vector_level(M, monkeypatch):
    expected = trace(M, [10**9])
    assert trace(M, [1, 777, 30_000]) == expected
    assert trace(M, [10**9], seed=2**64 - 1) != expected
    for name in _simd.available():
        monkeypatch.setenv("FASTPC_SIMD", name)
        assert trace(M, [10**9]) == expected


def test_a_forced_vector_level_must_exist(monkeypatch):
    monkeypatch.setenv("FASTPC_SIMD", "portable")
    assert _simd.level() == 0
    for name in {"mmx", *_simd.LEVELS} - set(_simd.available()):
        monkeypatch.setenv("FASTPC_SIMD", name)
        with pytest.raises(ValueError, match=f"FASTPC_SIMD is '{name}'"):
            _simd.level()


@settings(max_examples=60)
@given(
    shape=st.tuples(st.integers(1, 12), st.integers(1, 12)),
    orders=st.sampled_from([0, 2, 12, 600]),
    eps=st.sampled_from([0.1, 0.5, 1e6]),
    seed=st.integers(0, 1000),
)
def test_small_problems_of_any_range_are_proven(shape, orders, eps, seed):
    M = spread(shape, orders, seed=seed)
    assert gap(M, *prove(M, eps, 10**8).pair()) <= eps


def test_work_on_the_papers_dense_matrix():
    engine = prove(binary((2499, 2499), 1 / 8), 0.02, 3 * 10**8)
    assert engine.samples < 10**6 and engine.work < 0.6 * engine.increments


def test_work_a_pair_on_sparse_input():
    engine = CouplingEngine(spread((1500, 1500), 2, density=0.002), 0.05, 0, calm)
    while engine.work < 3 * 10**7:
        engine.advance(10**7)
    assert engine.work < 180 * engine.samples


def test_work_on_entries_over_twelve_orders():
    assert prove(spread((100, 100), 12), 0.05, 10**9).samples < 5 * 10**6


def test_advance_keeps_to_its_budget_from_the_first_call():
    engine = CouplingEngine(binary((600, 600), 0.3), 0.01, 0, calm)
    for _ in range(300):
        before = engine.work
        offered = engine.advance(10_000)
        assert engine.work - before < 30_000 and (offered or engine.work - before >= 10_000)
    assert engine.samples > 0


def test_the_step_shrinks_after_each_run():
    M = spread((6, 6), 1)
    engine, best = CouplingEngine(M, 10.0, 0, calm), np.inf
    while engine.work < 10**8:
        if engine.advance(10**8):
            best = min(best, gap(M, *engine.pair()))
    assert best < 0.01


@pytest.mark.parametrize("eps", [1e-6, 1e-3, 0.05, 1e300])
def test_periods_start_short_and_stay_in_range(eps):
    sequence = list(itertools.islice(periods(eps), 40))
    assert 2 <= sequence[0] <= 1024 and sequence == sorted(sequence) and sequence[-1] == MAX_PERIOD


@pytest.mark.parametrize("shape", [(1, 2_000_000), (2000, 1000)])
def test_preprocessing_pulses_and_can_be_interrupted(shape):
    M, pulses = sp.csr_array(np.ones(shape)), []
    CouplingEngine(M, 0.1, 0, lambda: pulses.append(None))
    assert len(pulses) >= 3 * M.nnz / 300_000

    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        CouplingEngine(M, 0.1, 0, interrupt)
