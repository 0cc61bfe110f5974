"""Ad allocation on several ranks: `mpiexec -n 4 python examples/ads_on_ranks.py [VISITS]`.

Each rank makes its own visits. The advertisers' budgets are the rows that all ranks share, and
"at most one ad for each visit" are the rank's private rows.
"""

import sys

import numpy as np
import scipy.sparse as sp
from mpi4py import MPI

import fastpc.mpi

ADVERTISERS, BIDS = 500, 5
comm = MPI.COMM_WORLD
all_visits = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
visits = len(range(comm.rank, all_visits, comm.size))

# Shared data must be the same on every rank, so it has one seed. The block has the rank's own.
budget = np.random.default_rng(0).uniform(0.5, 2, ADVERTISERS) * all_visits / ADVERTISERS
random = np.random.default_rng([1, comm.rank])
advertiser = random.integers(ADVERTISERS, size=visits * BIDS)
bid = random.lognormal(-0.5, 0.6, visits * BIDS)

column = np.arange(visits * BIDS)
spending = sp.csr_array((bid, (advertiser, column)), (ADVERTISERS, len(bid)))
showing = sp.csr_array((np.ones(len(bid)), (column // BIDS, column)), (visits, len(bid)))
A, b = sp.vstack([spending, showing]), np.r_[budget, np.ones(visits)]

result = fastpc.mpi.solve_packing(A, b, bid, shared_rows=ADVERTISERS, eps=0.001)

earnings = comm.gather(bid @ result.x)
if comm.rank == 0:
    print(result.message)
    for rank, earned in enumerate(earnings):
        print(f"rank {rank} earns {earned:,.0f}")
