"""What test_mpi.py runs under mpiexec. Each rank saves the outcome of every scenario.

Usage: mpi_job.py FOLDER. All scenarios share one job, so each also shows that the one before it
left the ranks in step.
"""

import os
import pickle
import signal
import sys
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from problems import costs, sparse
from ranks import Split

sys.path.insert(0, str(Path(__file__).parents[1]))

from bench import applications
from bench.instance import Instance


def problems(ranks):
    """Each whole problem, and how it is split."""

    def split(instance, holders=ranks):
        n = instance.A.shape[1]
        return instance, Split(instance.A, np.arange(n) // 40 * 40 * holders // n, ranks)

    wide = Instance("covering", sparse(60, 4000, 0.05, orders=1), np.ones(60), costs(4000))
    apart = sp.csr_array(sp.block_diag([sparse(10, 40, 0.2, seed=k) for k in range(4)]))
    return {
        "wide cover": split(wide),
        "ad allocation": split(applications.ad_allocation(8000, 30)),
        "multicover": split(applications.multicover(40, 1200)),
        "dense knapsack": split(applications.knapsack(5, 400)),
        "an empty rank": split(wide, max(ranks - 1, 1)),
        "no shared rows": split(Instance("packing", apart, costs(40), costs(160))),
    }


class Mine(Exception):
    pass


def failures(rank, last):
    """Changes to one valid call, mostly on the last rank alone."""

    def on_last(**changes):
        return changes if last else {}

    def raising(error):
        def callback(progress):
            if progress.gap < 0.5:
                raise error

        return callback

    def interrupt(progress):
        if progress.gap < 0.5:
            os.kill(os.getpid(), signal.SIGINT)

    A = sparse(30, 200, 0.1, orders=2, seed=rank)
    negative, unmet = A.copy(), sp.vstack([A, sp.csr_array((1, 200))], "csr")
    negative.data[7] = -1
    return A, {
        "a negative entry": on_last(A=negative),
        "no matrix": on_last(A="matrix"),
        "a short c": on_last(c=np.ones(3)),
        "an unknown option": on_last(speed=11),
        "another b": on_last(b=np.r_[np.ones(29), 2]),
        "another count of shared rows": on_last(shared_rows=29),
        "another eps": on_last(eps=0.02),
        "another kind": on_last(kind="packing"),
        "a start on one rank": on_last(y0=np.ones(30)),
        "a vertex": {"eps": 0},
        "coupling": {"method": "coupling"},
        "whole values": {"integer": True},
        "an unmet private row": on_last(A=unmet),
        "a time limit": {"time_limit": 0, "eps": 1e-6},
        "a callback's stop": {"eps": 1e-6} | on_last(callback=lambda progress: progress.gap < 0.5),
        "a callback's exception": on_last(callback=raising(Mine("mine"))),
        "an exception that cannot be sent": on_last(callback=raising(Mine(lambda: None))),
        "Ctrl-C": on_last(callback=interrupt),
    }


def main(folder):
    from mpi4py import MPI

    import fastpc.mpi

    def outcome(kind, *data, **options):
        try:
            return getattr(fastpc.mpi, f"solve_{kind}")(*data, **options)
        except BaseException as error:
            return type(error).__name__, str(error)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    world, outcomes = MPI.COMM_WORLD, {}
    rank, ranks = world.Get_rank(), world.Get_size()
    A, changes = failures(rank, rank == ranks - 1)
    for name, changed in changes.items():
        outcomes[name] = outcome(**{"kind": "covering", "A": A, "shared_rows": 30} | changed)
    for name, (whole, split) in problems(ranks).items():
        (*data, upper), _ = split.block(rank, whole.A, whole.b, whole.c, whole.upper, {})
        outcomes[name] = outcome(whole.kind, *data, upper=upper, shared_rows=split.shared)
    half = world.Split(rank % 2)
    outcomes["halves"] = outcome("packing", np.ones((1, 1)), 1 + rank % 2, 1 + rank, comm=half)
    outcomes["no communicator"] = outcome("packing", A, comm=MPI.COMM_NULL)
    MPI.Finalize()
    outcomes["too late"] = outcome("packing", A)
    (Path(folder) / f"{rank}.pickle").write_bytes(pickle.dumps(outcomes))


if __name__ == "__main__":
    main(sys.argv[1])
