"""Splits a problem among ranks, and joins their results. Threads can stand in for the ranks."""

import re
import threading
from dataclasses import replace
from functools import reduce
from types import SimpleNamespace

import numpy as np
import scipy.sparse as sp

from fastpc._doors._across import solve_across

HANG = 20.0  # seconds that a thread waits for the others


class Split:
    """`owner` has each column's rank. A row is private if it `may_be`, and one rank has it all."""

    def __init__(self, A, owner, ranks, may_be=True):
        pattern = sp.coo_array(A)
        holders = np.zeros((A.shape[0], ranks), bool)
        holders[pattern.row, owner[pattern.col]] = True
        is_private = (holders.sum(axis=1) <= 1) & may_be
        home = np.where(
            holders.any(axis=1), holders.argmax(axis=1), np.arange(len(holders)) % ranks
        )
        shared = np.flatnonzero(~is_private)
        self.ranks, self.shared, self.shape = ranks, len(shared), A.shape
        self.rows = [np.r_[shared, np.flatnonzero(is_private & (home == k))] for k in range(ranks)]
        self.columns = [np.flatnonzero(owner == k) for k in range(ranks)]

    def block(self, rank, A, b, c, upper, options):
        """What this rank passes: ((A, b, c, upper), options)."""
        rows, columns = self.rows[rank], self.columns[rank]
        if sp.issparse(A):
            part = sp.csr_array(A)[rows][:, columns].asformat(A.format)
        else:
            part = np.array(A[np.ix_(rows, columns)], order="F" if np.isfortran(A) else "C")
        lines = {"x0": columns, "y0": rows}
        starts = {name: options[name][lines[name]] for name in lines if name in options}
        bounds = None if upper is None else upper[columns]
        return (part, b[rows], c[columns], bounds), options | starts

    def joined(self, results):
        """The whole problem's result, once the ranks' are seen to agree in all that they share."""
        first, (m, n) = results[0], self.shape
        x, y, z = np.full(n, np.nan), np.full(m, np.nan), np.full(n, np.nan)
        for result, rows, columns in zip(results, self.rows, self.columns, strict=True):
            for name in ("objective", "bound", "gap", "status", "message", "method", "stats"):
                assert getattr(result, name) == getattr(first, name), f"ranks differ in {name}"
            assert np.array_equal(result.y[: self.shared], first.y[: self.shared])
            x[columns], y[rows], z[columns] = result.x, result.y, result.z
        return replace(first, x=x, y=y, z=z, message=self._in_whole_terms(first.message))

    def _in_whole_terms(self, message):
        named = re.search(r"on rank (\d+), ", message)
        rank = int(named[1]) if named else 0
        lines = {"row": self.rows[rank], "column": self.columns[rank]}
        message = re.sub(r"on rank \d+, ", "", message)
        return re.sub(r"(row|column) (\d+)", lambda m: f"{m[1]} {lines[m[1]][int(m[2])]}", message)

    def solve(self, kind, A, b, c, upper=None, **options):
        def solve_block(rank, comm):
            block, own = self.block(rank, A, b, c, upper, options)
            return solve_across(kind, block, self.shared, own, comm, MPI)

        outcomes = on_threads(self.ranks, solve_block)
        for outcome in outcomes:
            if isinstance(outcome, BaseException):
                raise outcome
        return self.joined(outcomes)


class Comm:
    """As much of a communicator as fastpc uses. It also fails if ranks make different calls."""

    def __init__(self, rank, calls, barrier):
        self._rank, self._calls, self._barrier = rank, calls, barrier

    def Get_rank(self):
        return self._rank

    def Get_size(self):
        return len(self._calls)

    def Dup(self):
        return self

    def Free(self):
        pass

    def allgather(self, part):
        return self._exchange("allgather", part)

    def Allreduce(self, in_place, array, operation):
        array[:] = reduce(operation, self._exchange((operation, len(array)), array.copy()))

    def _exchange(self, call, part):
        self._calls[self._rank] = call, part
        self._barrier.wait(HANG)
        calls, parts = zip(*self._calls, strict=True)
        self._barrier.wait(HANG)
        assert len(set(calls)) == 1, f"the ranks made different calls: {calls}"
        return list(parts)


def _add(one, other):
    with np.errstate(all="ignore"):
        return one + other


MPI = SimpleNamespace(
    Intracomm=Comm,
    IN_PLACE=None,
    SUM=_add,
    MAX=np.maximum,
    Is_initialized=lambda: True,
    Is_finalized=lambda: False,
)


def on_threads(ranks, action):
    """What `action(rank, comm)` returns or raises on each rank."""
    calls, barrier, outcomes = [None] * ranks, threading.Barrier(ranks), [None] * ranks

    def serve(rank):
        try:
            outcomes[rank] = action(rank, Comm(rank, calls, barrier))
        except BaseException as error:
            outcomes[rank] = error

    threads = [threading.Thread(target=serve, args=(rank,)) for rank in range(ranks)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return outcomes
