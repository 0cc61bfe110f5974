"""Solves among ranks, with threads standing in for them. test_mpi.py has the real ones."""

import subprocess
import sys

import campaign
import numpy as np
import pandas as pd
import pytest
import ranks
import scipy.sparse as sp
from checker import check
from problems import costs, sparse
from ranks import MPI, Split, on_threads

from bench import applications
from bench.instance import Instance
from fastpc._doors._across import solve_across
from fastpc._native._cores import usable_threads

SHAPES = {
    "wide": lambda: Instance("covering", sparse(200, 12_000, 0.02), np.ones(200), costs(12_000)),
    "tall": lambda: Instance("packing", sparse(8000, 200, 0.02), np.ones(8000), costs(200)),
    "bits": lambda: Instance("packing", sparse(300, 400, 0.4), np.ones(300), np.ones(400)),
    "grid": lambda: applications.grid_domination(40),
    "shifts": lambda: applications.staff_shifts(3, 800),
    "lighting": lambda: applications.lighting(12, 160),
    "auction": lambda: applications.auction(100, 2000),
}


def in_runs(A, count):
    return Split(A, np.arange(A.shape[1]) // 40 * 40 * count // A.shape[1], count)


def test_a_slice_of_the_campaign_has_no_failure(capsys):
    assert campaign.main(["--family", "ranks", "--problems", "300"]) == 0, capsys.readouterr().out


@pytest.mark.parametrize("shape", SHAPES)
def test_ranks_need_about_the_iterations_of_one_process(shape):
    whole = SHAPES[shape]()
    data, alone = (whole.A, whole.b, whole.c, whole.upper), whole.solve(eps=0.003)
    result = in_runs(whole.A, 3).solve(whole.kind, *data, eps=0.003)
    check(whole.kind, result, *data, eps=0.003)
    assert result.method == alone.method
    assert result.stats.iterations <= 1.5 * alone.stats.iterations + 20


@pytest.mark.parametrize("method", ["auto", "pdhg"])
def test_no_exchange_grows_with_the_columns_or_the_private_rows(monkeypatch, method):
    sizes, exchange = [], ranks.Comm._exchange

    def measured(self, call, part):
        sizes.append(np.size(part) if isinstance(part, np.ndarray) else 0)
        return exchange(self, call, part)

    monkeypatch.setattr(ranks.Comm, "_exchange", measured)
    ads = applications.ad_allocation(20_000, 100)
    assert in_runs(ads.A, 2).solve("packing", ads.A, ads.b, ads.c, method=method).success
    assert 100 <= max(sizes) <= 2049  # that of a histogram, whatever the problem


def test_an_open_row_on_one_rank():
    A, b, c = sp.csr_array([[1.0, 1], [1, 0], [0, 1]]), np.array([3, np.inf, 1]), np.array([1.0, 2])
    result = Split(A, np.arange(2), 2).solve("packing", A, b, c)
    assert result.success and result.objective <= 4 <= result.bound and result.y[1] == 0


def test_bounds_on_one_rank():
    def solve(rank, comm):
        block = np.ones((1, 1)), 3, 1 + rank, 1 if rank else None
        return solve_across("packing", block, None, {"eps": 1e-4}, comm, MPI)

    assert [result.x[0] for result in on_threads(2, solve)] == pytest.approx([2, 1], rel=1e-3)


@pytest.mark.parametrize(
    ("index", "options", "shared", "words"),
    [
        ("ba", {}, None, "A.index[0] is 'a' on rank 0 and 'b' on rank 1"),
        ("ab", {"y0": [1, 2]}, None, "y0[1] is 1.0 on rank 0 and 2.0 on rank 1"),
        ("ab", {"time_limit": 5}, None, "time_limit must be the same on all ranks"),
        ("ab", {}, 3, "on rank 1, shared_rows is 3, but A has 2 rows"),
        ("ab", {}, -1, "on rank 1, shared_rows must be at least 0"),
    ],
)
def test_blocks_that_do_not_fit_together(index, options, shared, words):
    def solve(rank, comm):
        A = pd.DataFrame(np.eye(2), index=[*index] if rank else ["a", "b"])
        given = {"y0": [1, 1]} | (options if rank else {})
        return solve_across("covering", (A, 1, 1, None), shared if rank else None, given, comm, MPI)

    for error in on_threads(2, solve):
        assert isinstance(error, ValueError) and words in str(error)


def test_ranks_on_the_same_cores_divide_them(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    cores = usable_threads(None)
    assert usable_threads(None, sharers=2) == max(cores // 2, 1)
    assert usable_threads(None, sharers=cores + 1) == 1 and usable_threads(cores, 2) == cores


def test_mpi_is_imported_only_on_request():
    program = """
import sys, fastpc
fastpc.solve_packing([[1.0]])
assert not [name for name in sys.modules if "mpi4py" in name or name.endswith("_ranks")]
sys.modules["mpi4py"] = None
import fastpc.mpi
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "pip install 'fastpc[mpi]'" in done.stderr.splitlines()[-1]
