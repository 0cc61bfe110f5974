"""fastpc.mpi under a real mpiexec."""

import os
import pickle
import shutil
import subprocess
import sys
from functools import reduce
from importlib.util import find_spec
from itertools import permutations
from operator import add
from pathlib import Path

import mpi_job
import numpy as np
import pytest
import scipy.sparse as sp
from checker import assert_brackets, check, optimum
from ranks import Split

ROOT = Path(__file__).parents[1]
MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
TIMEOUT = 240

pytestmark = pytest.mark.skipif(not (MPIEXEC and find_spec("mpi4py")), reason="MPI is missing")


def launch(ranks, *arguments):
    command = [MPIEXEC, "-n", str(ranks), sys.executable, *map(str, arguments)]
    # The launcher ends its ranks at its own timeout. Killing it would leave them spinning.
    settings = os.environ | {"MPIEXEC_TIMEOUT": str(TIMEOUT)}
    done = subprocess.run(
        command, env=settings, capture_output=True, text=True, timeout=TIMEOUT + 30
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module", params=[1, 2, 4])
def job(request, tmp_path_factory):
    """The number of ranks, and for each scenario their outcomes."""
    ranks, folder = request.param, tmp_path_factory.mktemp("mpi")
    launch(ranks, mpi_job.__file__, folder)
    saved = [pickle.loads((folder / f"{rank}.pickle").read_bytes()) for rank in range(ranks)]
    return ranks, {name: [each[name] for each in saved] for name in saved[0]}


@pytest.mark.parametrize("name", mpi_job.problems(1))
def test_the_blocks_prove_the_whole(job, name):
    ranks, outcomes = job
    whole, split = mpi_job.problems(ranks)[name]
    data, result = (whole.A, whole.b, whole.c, whole.upper), split.joined(outcomes[name])
    check(whole.kind, result, *data, eps=0.01)
    if whole.nonzeros < 30_000:
        assert_brackets(result, optimum(whole.kind, *data))
    assert result.method.startswith("smoothing") == (name == "ad allocation")
    parts = [whole.A[:, columns] @ result.x[columns] for columns in split.columns]
    for order in permutations(parts):
        slack = whole.b - reduce(add, order)
        assert (slack >= 0).all() if whole.kind == "packing" else (slack <= 0).all()


ERRORS = {  # what all ranks raise, and whether a single rank has nobody to differ from
    "a negative entry": ("ValueError", "{at}A[0, ", False),
    "no matrix": ("TypeError", "{at}A ", False),
    "a short c": ("ValueError", "{at}c ", False),
    "an unknown option": ("TypeError", "{at}unknown option 'speed'", False),
    "another b": ("ValueError", "b[29] is 1.0 on rank 0 and 2.0 on rank {last}", True),
    "another count of shared rows": ("ValueError", "is 30 on rank 0 and 29 on rank {last}", True),
    "another eps": ("ValueError", "eps must be the same on all ranks", True),
    "another kind": ("ValueError", "is covering on rank 0 and packing on rank {last}", True),
    "a start on one rank": ("ValueError", "y0 must be the same on all ranks", True),
    "a vertex": ("ValueError", "cannot take an eps below 1e-06", False),
    "coupling": ("ValueError", "cannot take method='coupling'", False),
    "whole values": ("ValueError", "cannot take integer=True", False),
    "a callback's exception": ("Mine", "mine", False),
    "Ctrl-C": ("KeyboardInterrupt", "", False),
    "no communicator": ("TypeError", "comm must be an intracommunicator", False),
    "too late": ("RuntimeError", "MPI is not running", False),
}


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_on_one_rank_is_raised_on_all(job, name):
    (ranks, outcomes), (kind, words, needs_two) = job, ERRORS[name]
    if needs_two and ranks == 1:
        assert outcomes[name][0].success
        return
    words = words.format(last=ranks - 1, at=f"on rank {ranks - 1}, " * (ranks > 1))
    for raised, message in outcomes[name]:
        assert raised == kind and words in message


def test_an_exception_that_cannot_be_sent_is_named_to_the_others(job):
    ranks, outcomes = job
    *others, own = outcomes["an exception that cannot be sent"]
    assert own[0] == "Mine"
    assert others == [("RuntimeError", f"rank {ranks - 1} raised Mine")] * (ranks - 1)


@pytest.mark.parametrize(
    ("name", "status"), [("a time limit", "time_limit"), ("a callback's stop", "stopped")]
)
def test_an_early_end_leaves_all_with_one_feasible_pair(job, name, status):
    ranks, outcomes = job
    A = sp.hstack([mpi_job.failures(rank, False)[0] for rank in range(ranks)], "csr")
    result = Split(A, np.arange(ranks).repeat(200), ranks, False).joined(outcomes[name])
    assert result.status == status and check("covering", result, A) > 1e-6


def test_a_private_row_makes_the_whole_infeasible(job):
    ranks, outcomes = job
    for result in outcomes["an unmet private row"]:
        assert result.status == "infeasible" and "row 30" in result.message
        assert (f"on rank {ranks - 1}" in result.message) == (ranks > 1)


def test_communicators_solve_side_by_side(job):
    ranks, outcomes = job
    for rank, result in enumerate(outcomes["halves"]):
        assert_brackets(result, (1 + rank % 2) * (1 + range(rank % 2, ranks, 2)[-1]))


def test_the_example_proves_its_gap():
    printed = launch(2, ROOT / "examples" / "ads_on_ranks.py", 20_000)
    assert printed.count("The gap is proven") == 1 and "rank 1 " in printed
