"""The gradient engine: each kernel on each instruction set, its devices, and its threads."""

import multiprocessing
import os
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from checker import check
from problems import KINDS, IdleEngine, costs, solve, sparse

from fastpc._engines import _choice
from fastpc._engines._relay import Relay
from fastpc._native import _cores, _simd

RANDOM = np.random.default_rng(0)
DENSE = RANDOM.random((150, 131))
# Each matrix with the kernel that it must get.
KERNELS = {
    "valued": (sparse(700, 650, 0.01, orders=2), "sparse"),
    "valued, long lines": (sparse(1700, 1650, 0.065, orders=1), "sparse"),
    "pattern": (sparse(1500, 1400, 0.003), "pattern"),
    "pattern, wide indices": (sparse(66000, 66001, 1e-5), "pattern"),
    "bits": (sparse(515, 2100, 0.4)[:, :1301] * 3, "bits"),
    "bits, long lines": (sparse(2200, 2100, 0.4), "bits"),
    "bits from an array": (RANDOM.random((333, 401)) < 0.3, "bits"),
    "dense": (DENSE, "dense"),
    "compact": (RANDOM.random((720, 741)), "compact"),
    "dense by columns": (np.asfortranarray(DENSE), "dense"),
    "dense from CSR": (sp.csr_array(DENSE), "dense"),
    "sparse from an array": (sparse(400, 450, 0.01, orders=2).toarray(), "sparse"),
}


@pytest.mark.parametrize("level", _simd.available())
@pytest.mark.parametrize("name", KERNELS)
def test_each_kernel_on_each_instruction_set(name, level, monkeypatch, subproblems):
    monkeypatch.setenv("FASTPC_SIMD", level)
    A, kernel = KERNELS[name]
    for kind in KINDS:
        result = solve(kind, A, method="pdhg", eps=2e-3)
        check(kind, result, A, eps=2e-3)
        assert result.stats.iterations < 800
    assert subproblems[0].kernel == kernel or (kernel, level) == ("bits", "portable")


@pytest.mark.parametrize("name", ["valued", "pattern", "bits from an array", "dense"])
def test_float32_kernels_reach_one_in_a_million(name):
    A, _ = KERNELS[name]
    check("covering", solve("covering", A, method="pdhg", eps=1e-6), A, eps=1e-6)


def test_the_game_form_makes_dense_problems_short():
    result = solve("packing", RANDOM.random((600, 600)))
    assert result.success and result.stats.iterations <= 60


@pytest.mark.parametrize("storage", [sp.csr_array, sp.csc_array, sp.csr_array.toarray])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(150, 8000), (8000, 150)])
def test_lopsided_problems_are_solved_on_working_sets(shape, kind, storage, subproblems):
    A = sparse(*shape, 0.06, orders=1)
    b, c = costs(shape[0]), costs(shape[1], seed=1)
    check(kind, solve(kind, storage(A), b, c, eps=1e-3), A, b, c, eps=1e-3)
    assert max(part.nonzeros for part in subproblems) < A.nnz / 4


@pytest.mark.parametrize("kind", KINDS)
def test_a_good_start_saves_work_and_a_bad_one_does_no_harm(kind):
    A = sparse(300, 400, 0.03, orders=1)
    cold = solve(kind, A, eps=1e-3)
    assert solve(kind, A, eps=1e-3, x0=cold.x, y0=cold.y).stats.iterations == 0
    for x0, y0 in [(0, 0), (1e200, None), (None, 1e-200), (-cold.x, cold.y[::-1]), (cold.x, None)]:
        result = solve(kind, A, eps=1e-3, x0=x0, y0=y0)
        check(kind, result, A, eps=1e-3)
        assert result.stats.iterations <= 4 * cold.stats.iterations


def test_coupling_takes_a_start_as_its_first_bounds():
    A = sparse(60, 80, 0.1)
    known = solve("covering", A, eps=1e-3)
    result = solve("covering", A, method="coupling", x0=known.x, y0=known.y)
    check("covering", result, A, eps=0.01)
    assert result.stats.samples == 0


def test_coupling_gets_its_share_when_the_gradient_engine_stalls(monkeypatch):
    monkeypatch.setattr(_choice, "GradientEngine", IdleEngine)
    A = sparse(100, 120, 0.1)
    alone = solve("packing", A, eps=0.01, method="coupling")
    result = solve("packing", A, eps=0.01)
    check("packing", result, A, eps=0.01)
    assert result.method == "pdhg+coupling" and result.stats.samples > 0
    passes, least = Relay.PATIENCE
    shared = result.stats.work - passes * A.nnz - least
    assert 2 * alone.stats.work < shared < 5 * alone.stats.work + 5e7


def test_a_dense_array_is_not_compressed():
    A = RANDOM.random((1000, 1000))
    tracemalloc.start()
    solve("packing", A)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.7 * A.nbytes


LARGE = {
    "square": (sparse(6000, 6000, 0.01, orders=2), None),
    "lopsided": (sparse(300, 40000, 0.03), costs(40000)),
    "bits": (sparse(2000, 2000, 0.2), None),
    "dense": (RANDOM.random((900, 1000)), None),
}


def bits_of(name, threads):
    A, c = LARGE[name]
    result = solve("covering", A, c=c, eps=3e-3, threads=threads)
    return result.x.tobytes(), result.y.tobytes(), result.stats.work


@pytest.mark.parametrize("name", LARGE)
def test_the_bits_do_not_depend_on_the_threads(name, monkeypatch):
    monkeypatch.setattr(_cores, "usable_threads", lambda asked: asked)
    assert bits_of(name, 1) == bits_of(name, 2) == bits_of(name, 5)


def test_concurrent_solves_agree_with_serial_ones():
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(bits_of, 2 * list(LARGE), [2] * 8))
    assert together == 2 * [bits_of(name, 1) for name in LARGE]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_forked_after_a_threaded_solve():
    expected = bits_of("square", 2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(bits_of, ("square", 2)).get(timeout=120) == expected


def test_threads_honour_affinity_and_the_environment(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1, 2, 5}, raising=False)
    monkeypatch.setattr(_cores, "quota", lambda: np.inf)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert [_cores.usable_threads(asked) for asked in (None, 2, 9)] == [4, 2, 4]
    monkeypatch.setenv("OMP_NUM_THREADS", "3,1")
    assert [_cores.usable_threads(asked) for asked in (None, 4)] == [3, 4]
