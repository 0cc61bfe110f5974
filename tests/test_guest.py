"""The caller's process is left as it was found. Cases that could damage it get their own."""

import os
import signal
import subprocess
import sys
import textwrap
import threading
import warnings
from pathlib import Path

import highspy
import numpy as np
import pytest
import scipy.sparse as sp
from checker import check
from problems import KINDS, solve, sparse

import fastpc
from fastpc._native import _cores

# A vertex of `A` takes HiGHS many seconds. `once_in_highs` acts when it has been at work a while.
PRELUDE = """
import os, signal, sys, threading, time
import numpy as np, fastpc
from fastpc._engines._vertex import _sifting

_sifting.SMALL_NONZEROS = np.inf
A = np.random.default_rng(0).random((900, 900))

def is_in_highs():
    return any(thread.name == "fastpc-highs" for thread in threading.enumerate())

def once_in_highs(then):
    def wait():
        while not is_in_highs():
            time.sleep(0.005)
        time.sleep(0.1)
        assert is_in_highs()
        then()
    threading.Thread(target=wait, daemon=True).start()

def small():
    return fastpc.solve_packing([[1, 2], [2, 1]], eps=0)
"""
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


def run(code, status=0, prelude=PRELUDE):
    command = [sys.executable, "-c", prelude + textwrap.dedent(code)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert ended.returncode == status, ended.stderr
    return ended


@posix
@pytest.mark.parametrize("is_caught", [True, False])
def test_ctrl_c_inside_highs_ends_cleanly(is_caught):
    code = f"""
    once_in_highs(lambda: os.kill(os.getpid(), signal.SIGINT))
    try:
        fastpc.solve_packing(A, eps=0)
    except KeyboardInterrupt as interrupt:
        print(interrupt.result.status, interrupt.result.method, flush=True)
        if not {is_caught}:
            raise
    """
    assert run(code, 0 if is_caught else -signal.SIGINT).stdout == "stopped highs\n"


@posix
def test_ctrl_c_inside_highs_ends_the_command_cleanly(tmp_path):
    code = f"""
    from fastpc._doors._cli import main
    np.save({str(tmp_path / "A.npy")!r}, A)
    once_in_highs(lambda: os.kill(os.getpid(), signal.SIGINT))
    sys.exit(main(["solve", {str(tmp_path / "A.npy")!r}, "--kind", "packing", "--eps", "0"]))
    """
    assert "highs" in run(code, 130).stdout


def test_a_stop_inside_highs_ends_cleanly():
    code = """
    is_due = threading.Event()
    once_in_highs(is_due.set)
    print(fastpc.solve_packing(A, eps=0, callback=lambda _: is_due.is_set()).status)
    """
    assert run(code).stdout == "stopped\n"


def test_a_time_limit_inside_highs_ends_cleanly():
    code = """
    def outlast_the_limit(progress):
        if is_in_highs():
            print("inside")
            time.sleep(max(3 - progress.elapsed, 0))
    small()
    print(fastpc.solve_packing(A, eps=0, time_limit=3, callback=outlast_the_limit).status)
    """
    assert run(code).stdout == "inside\ntime_limit\n"


@pytest.mark.parametrize("work", ["fastpc.solve_packing(A, eps=0)", "[small() for _ in A.flat]"])
def test_exit_while_a_daemon_thread_is_inside_highs(work):
    code = f"""
    threading.Thread(target=lambda: {work}, daemon=True).start()
    while not is_in_highs():
        time.sleep(0.001)
    time.sleep(0.1)
    """
    assert run(code).stderr == ""


def test_an_exit_handler_can_find_a_vertex():
    code = "import atexit; atexit.register(lambda: print(small().message)); small()"
    assert "vertex is optimal" in run(code).stdout


def test_a_thread_of_an_exit_handler_can_find_a_vertex():
    code = """
    def last():
        worker = threading.Thread(target=lambda: print(small().message))
        try:
            worker.start()
        except RuntimeError:  # newer Pythons start no thread during exit
            worker.run()
        else:
            worker.join()
    import atexit; atexit.register(last); small()
    """
    assert "vertex is optimal" in run(code).stdout


@posix
def test_a_forked_child_finds_a_vertex_after_its_parent():
    code = """
    small()
    if (child := os.fork()) == 0:
        print(fastpc.solve_packing(A[:100, :100], eps=0).message, flush=True)
        sys.exit()
    sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    """
    assert "vertex is optimal" in run(code).stdout


def test_the_callers_highs_keeps_its_own_thread_count():
    code = """
    import highspy
    for _ in range(2):
        assert small().method == "highs"
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False), highs.setOptionValue("threads", 3)
        highs.addVar(0, 1)
        assert highs.run() == highspy.HighsStatus.kOk
    assert "vertex" in small().message and threading.active_count() == 1
    """
    run(code)


@pytest.mark.parametrize("threads", [1, 3])
def test_threads_reach_highs(threads, monkeypatch):
    seen, original = set(), highspy.Highs.run

    def spy(highs):
        seen.add((highs.getOptionValue("threads")[1], threading.current_thread().name))
        return original(highs)

    monkeypatch.setattr(highspy.Highs, "run", spy)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(_cores, "quota", lambda: 8)
    A = np.random.default_rng(0).random((150, 150))
    check("packing", solve("packing", A, eps=0, threads=threads), A, eps=0, vertex=True)
    assert seen == {(threads, "fastpc-highs")}


def test_a_progress_bar_leaves_the_start_method_open():
    code = """
    import multiprocessing, fastpc
    fastpc.solve_packing([[1, 2], [2, 1]], progress=True)
    multiprocessing.set_start_method("spawn")
    """
    assert "target" in run(code, prelude="").stderr


@pytest.mark.parametrize("patch", ["fastpc.linprog", "lambda *a, **k: fastpc.linprog(*a, **k)"])
def test_linprog_can_stand_in_for_scipys(patch):
    code = f"""
    import scipy.optimize, fastpc
    scipy.optimize.linprog = {patch}
    print(scipy.optimize.linprog([1, 2], A_eq=[[1, 1]], b_eq=[3]).fun)
    """
    assert run(code, prelude="").stdout == "3.0\n"


EXTREMES = [
    ([[4.0]], 1, 1, 1e308),
    ([[4.0, 1e-300]], 1, 1, [1e308, 1]),
    ([[1e80, 1e-80], [1e-200, 1]], [1e-5, 1], [1e80, 1e-80], [1e308, 0.5e90]),
    (sp.csr_array([[3, 2, 1e-310], [1e-100, 1, 2e30]]), 2, [3, 3, 4], [1e300, 2.5, 1e-31]),
]


@pytest.mark.parametrize("eps", [0.01, 0])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("data", EXTREMES)
def test_no_floating_point_warning_or_error_leaks(data, kind, eps):
    with warnings.catch_warnings(), np.errstate(all="raise"):
        warnings.simplefilter("error")
        result = solve(kind, *data, eps=eps)
        assert set(np.geterr().values()) == {"raise"}
    with np.errstate(all="ignore"):
        check(kind, result, *data, eps=eps, vertex=eps == 0)


def test_the_callers_own_code_keeps_its_floating_point_errors():
    def divide(_):
        return np.ones(1) / 0

    master = fastpc.Master("packing", [1])
    with np.errstate(divide="raise"):
        for call in (
            lambda: solve("packing", sparse(5, 5, 0.5), callback=divide),
            lambda: fastpc.solve_game([[1, 0], [0, 1]], callback=divide),
            lambda: fastpc.generate_columns(master, divide),
        ):
            with pytest.raises(FloatingPointError):
                call()


def version_1(allowed):
    return {"cpu/cpu.cfs_quota_us": f"{allowed}\n", "cpu/cpu.cfs_period_us": "100\n"}


@pytest.mark.parametrize(
    ("groups", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, np.inf),
        ("0::/pod/box", {"pod/cpu.max": "50000 100000", "pod/box/cpu.max": "400000 100000"}, 1),
        ("4:cpu,cpuacct:/docker/1f", version_1(300), 3),
        ("1:cpu:/", version_1(-1), np.inf),
        ("nonsense", {"cpu.max": "1 0"}, np.inf),
    ],
)
def test_a_containers_cpu_quota_is_read(tmp_path, groups, files, cores):
    files = {Path("sys/fs/cgroup", name): text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _cores.quota(tmp_path) == cores


def test_the_quota_caps_the_threads(monkeypatch):
    monkeypatch.setattr(_cores, "quota", lambda: 1)
    assert _cores.usable_threads(None) == _cores.usable_threads(4) == 1
