"""Limits, callbacks, Ctrl-C, repeatability and memory."""

import _thread
import gc
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest
from checker import check
from problems import KINDS, METHODS, IdleEngine, solve, sparse

import fastpc
from fastpc._drive import _patience
from fastpc._engines import _choice

A = sparse(400, 500, 0.05, orders=2)
# None of these is finished for several seconds.
HARD = sparse(6000, 6000, 0.01)
ENDLESS = [("pdhg", 1e-6), ("coupling", 1e-3), ("auto", 0)]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("method", "eps"), ENDLESS)
@pytest.mark.parametrize("time_limit", [0, 0.03])
def test_a_time_limit_leaves_a_feasible_pair(kind, method, eps, time_limit):
    result = solve(kind, HARD, method=method, eps=eps, time_limit=time_limit)
    assert result.status == "time_limit" and not result.success
    assert 0 < check(kind, result, HARD) < np.inf
    assert time_limit or result.stats.work < 5 * HARD.nnz


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_callback_sees_progress_and_can_stop(kind, method):
    seen = []
    result = solve(
        kind, A, method=method, eps=1e-5, callback=lambda p: seen.append(p) or p.gap < 0.2
    )
    assert result.status == "stopped" and check(kind, result, A) < 0.2
    assert seen[-1].objective == pytest.approx(result.objective) and seen[0].gap > 0.2
    assert [p.elapsed for p in seen] == sorted(p.elapsed for p in seen)


def test_an_exception_in_a_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        solve("packing", A, callback=lambda progress: progress.gap < 1 and 1 / 0)
    assert solve("packing", A).success


@pytest.mark.parametrize(("method", "eps"), ENDLESS)
def test_ctrl_c_carries_the_best_pair(method, eps):
    """The timer thread can only run if the solve releases the GIL."""
    timer = threading.Timer(0.05, _thread.interrupt_main)

    def start_timer(progress):
        if timer.ident is None:
            timer.start()

    with pytest.raises(KeyboardInterrupt) as caught:
        solve("packing", HARD, method=method, eps=eps, callback=start_timer)
    assert caught.value.result.status == "stopped"
    check("packing", caught.value.result, HARD)


def test_a_solve_that_stops_improving_ends(monkeypatch):
    monkeypatch.setattr(_choice, "GradientEngine", IdleEngine)
    result = solve("packing", A, method="pdhg")
    assert result.status == "stopped" and "stopped closing" in result.message
    check("packing", result, A)


def test_coupling_gives_up_on_an_eps_out_of_its_reach(monkeypatch):
    monkeypatch.setattr(_patience, "LEAST_WORK", 1e7)
    result = solve("packing", A, method="coupling", eps=1e-6)
    assert result.status == "stopped" and "method='auto'" in result.message
    check("packing", result, A)


def test_the_seed_decides_the_bits():
    def run(seed):
        return solve("packing", A, method="coupling", eps=0.2, seed=seed).x.tobytes()

    assert run(1) == run(1) != run(2)
    assert run(np.random.default_rng(5)) == run(np.random.default_rng(5))


def test_the_library_is_silent_unless_asked(capfd):
    solve("packing", A.toarray()[:40], upper=1, eps=0)
    assert capfd.readouterr() == ("", "")
    solve("packing", A, progress=True)
    out, err = capfd.readouterr()
    assert out == "" and "target 1%" in err


@pytest.mark.parametrize("method", METHODS)
def test_solving_again_and_again_leaks_nothing(method):
    small = sparse(8, 10, 0.3)

    def held_after(solves):
        for _ in range(solves):
            solve("covering", small, method=method, eps=0.2)
        gc.collect()
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()  # holds names
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    # Python 3.10 gives a function its caches on the 1024th call.
    growth = -held_after(1100) + held_after(500)
    tracemalloc.stop()
    assert growth < 16 * 500  # less than one small object a solve


UNDER_A_MEMORY_CAP = """
import resource, sys, numpy as np, scipy.sparse as sp, fastpc
A = sp.diags([1.0, 2.0, 3.0], [0, 1, 5], shape=(100_000, 100_000), format="csr")
options = dict(method=sys.argv[1], eps=0.5)
fastpc.solve_packing(np.eye(2) + 1, **options)
failures = 0
for megabytes in range(1, 1000, 9):
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20, resource.RLIM_INFINITY))
    try:
        print(failures > 0, fastpc.solve_packing(A, **options).status)
        break
    except MemoryError:
        failures += 1
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("method", ["pdhg", "coupling"])
def test_a_failed_allocation_is_a_memory_error(method):
    if "asan" in open("/proc/self/maps").read():  # noqa: SIM115
        pytest.skip("the address sanitizer cannot run under a memory cap")
    command = [sys.executable, "-c", UNDER_A_MEMORY_CAP, method]
    assert subprocess.check_output(command, text=True, timeout=120).split() == ["True", "solved"]


def test_importing_loads_nothing_heavy():
    code = (
        "import sys; sys.modules['typing_extensions'] = None; import fastpc;"  # not a dependency
        "fastpc.Master, fastpc.solve_game; print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"highspy", "scipy.optimize", "tqdm", "matplotlib"} & set(loaded)
    assert all(hasattr(fastpc, name) for name in fastpc.__all__)
