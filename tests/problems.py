"""Small problems for the tests, and one way to solve either kind."""

import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st

import fastpc
from fastpc._engines._gradient._engine import GradientEngine

KINDS = ("packing", "covering")
METHODS = ("auto", "pdhg", "coupling")


class IdleEngine(GradientEngine):
    """Uses up its work, and gets nowhere."""

    def advance(self, work):
        self.team.pulse(work)


def solve(kind, A, b=None, c=None, upper=None, **options):
    solver = fastpc.solve_packing if kind == "packing" else fastpc.solve_covering
    return solver(A, b, c, upper=upper, **options)


def sparse(rows, columns, density, *, orders=None, seed=0):
    """CSR with no empty line: ones, or entries that span this many orders of magnitude."""
    random = np.random.default_rng(seed)
    count = int(density * rows * columns)
    i = np.r_[random.integers(rows, size=count + columns), np.arange(rows)]
    j = np.r_[
        random.integers(columns, size=count),
        np.arange(columns),
        random.integers(columns, size=rows),
    ]
    A = sp.csr_array((np.ones(len(i)), (i.astype(np.int32), j.astype(np.int32))), (rows, columns))
    A.data[:] = 1 if orders is None else 10 ** random.uniform(-orders / 2, orders / 2, A.nnz)
    return A


def costs(size, most=20, seed=0):
    return np.random.default_rng(seed).integers(1, most + 1, size).astype(float)


@st.composite
def small_problems(draw, orders=2, zeros=True, bounds=False):
    """(kind, A, b, c, upper), which may be infeasible or unbounded."""
    m, n = draw(st.integers(1, 7)), draw(st.integers(1, 7))
    positive = st.integers(-2 * orders, 2 * orders).map(lambda power: 10 ** (power / 4))

    def vector(size, values):
        return np.array(draw(st.lists(values, min_size=size, max_size=size)), float)

    modest = st.sampled_from([1, 1, 2, 0.3, 7, *([0] * zeros)])
    A = vector(m * n, st.one_of(st.just(0), positive, positive)).reshape(m, n)
    upper = vector(n, st.sampled_from([1, 0.25, 3, np.inf, 0])) if bounds else None
    storage = draw(st.sampled_from([np.array, sp.csr_array, sp.csc_array]))
    return draw(st.sampled_from(KINDS)), storage(A), vector(m, modest), vector(n, modest), upper
