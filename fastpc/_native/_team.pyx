"""The threads, clock and work counter of one solve.

All long computation goes through a Team, which is how a time limit or Ctrl-C gets noticed
anywhere: either surfaces as an exception between two shards. So does every sum or maximum
over the ranks of a solve on several machines, which in a single process is nothing: see _ranks.pyx.
"""

import os

cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from fastpc._native._arrays cimport doubles, empty

from fastpc._native import _cores, _simd

cnp.import_array()


cdef extern from "pool.h" nogil:
    ctypedef void (*pool_task)(void*, int) noexcept nogil
    double pool_clock()
    int pool_grow(int threads)
    bint pool_open(pool_task task, void* context, int shards, int width)
    int pool_claim(int seat)
    void pool_close(int claimed)
    void pool_forget()


cdef double SIGNAL_INTERVAL = 0.02
cdef int64_t POLL_WORK = 100000


class Ending(Exception):
    """No error: the driver turns it into a status."""


class OutOfTime(Ending):
    """The deadline passed."""


cdef class Job:
    cdef void run(self, int shard) noexcept nogil:
        pass


cdef void run_shard(void* job, int shard) noexcept nogil:
    (<Job>job).run(shard)


cdef class Team:
    def __init__(self, threads=None):
        self.started = pool_clock()
        self.deadline = INFINITY
        self.next_signal_check = self.started + SIGNAL_INTERVAL
        self.until_poll, self.ranks = POLL_WORK, 1
        self.allowed = 0 if threads is None else min(threads, 1 << 20)
        self.level = _simd.level()

    def configure(self, int threads, int level):
        """The level must be the same on all ranks, so that they round shared values alike."""
        self.allowed, self.level = threads, level

    cpdef double elapsed(self) noexcept:
        return pool_clock() - self.started

    cpdef int pulse(self, int64_t work=0) except -1:
        """Counts work done elsewhere, and raises for Ctrl-C or the deadline."""
        self.add_work(work)
        PyErr_CheckSignals()
        return self.poll()

    cdef int width(self, int64_t work) except -1:
        """How many threads a job of this size may have."""
        if work < PARALLEL_WORK:
            return 1
        if self.threads == 0:
            self.threads = pool_grow(_cores.usable_threads(self.allowed or None))
        return self.threads

    cdef int launch(self, Job job, int shards, int64_t work) except -1:
        if work < PARALLEL_WORK:
            return self.run(job, shards, work)
        self.width(work)
        with nogil:
            self.run(job, shards, work)
        return 0

    cdef int run(self, Job job, int shards, int64_t work) except -1 nogil:
        self.spread(job, shards, work)
        return self.count(work)

    cdef int spread(self, Job job, int shards, int64_t work) except -1 nogil:
        cdef int width = min(self.threads, shards, 1 + work // PARALLEL_WORK)
        cdef int shard, claimed = 0
        if width < 2 or not pool_open(run_shard, <void*>job, shards, width):
            for shard in range(shards):
                job.run(shard)
                if work > POLL_WORK:
                    self.poll()
            return 0
        try:
            shard = pool_claim(0)
            while shard >= 0:
                claimed += 1
                job.run(shard)
                if work > POLL_WORK:
                    self.poll()
                shard = pool_claim(0)
        finally:
            while pool_claim(0) >= 0:
                claimed += 1
            pool_close(claimed)
        return 0

    cdef int count(self, int64_t work) except -1 nogil:
        self.add_work(work)
        self.until_poll -= work
        if self.until_poll <= 0:
            self.until_poll = POLL_WORK
            self.poll()
        return 0

    cdef int poll(self) except -1 nogil:
        cdef double now = pool_clock()
        if self.is_late(now):
            with gil:
                raise OutOfTime
        if now >= self.next_signal_check:
            self.next_signal_check = now + SIGNAL_INTERVAL
            with gil:
                PyErr_CheckSignals()
        return 0

    cdef void add_work(self, int64_t work) noexcept nogil:
        self.work += work

    cdef bint is_late(self, double now) noexcept nogil:
        return now >= self.deadline

    cdef int add_up(self, double* values, int64_t count) except -1:
        """Replaces each value by its sum over the ranks."""
        return 0

    cdef int take_largest(self, double* values, int64_t count) except -1:
        return 0

    def gathered(self, part):
        """Each rank's small object, in order."""
        return [part]

    cpdef together(self, action):
        """What `action()` returns. If it raises on any rank, it does so on all."""
        return action()

    cdef int elect(self, double* values, int32_t* winner, int64_t count) except -1:
        """Takes the largest of each value. Only the first rank that has it keeps its `winner`."""
        if self.ranks == 1:
            return 0
        claims = empty(count, cnp.NPY_FLOAT64)
        cdef double* claim = doubles(claims)
        cdef int64_t k
        for k in range(count):
            claim[k] = values[k]
        self.take_largest(values, count)
        for k in range(count):
            claim[k] = -self.rank if claim[k] == values[k] else -INFINITY
        self.take_largest(claim, count)
        for k in range(count):
            winner[k] = winner[k] if claim[k] == -self.rank else ELSEWHERE
        return 0

    cpdef double sum(self, double part) except? -1:
        self.add_up(&part, 1)
        return part

    cpdef double largest(self, double part) except? -1:
        self.take_largest(&part, 1)
        return part

    cpdef bint any(self, bint holds) except -1:
        return self.sum(holds) != 0

    cpdef bint all(self, bint holds) except -1:
        return self.sum(not holds) == 0

    cpdef int64_t first_own(self, int64_t shared) noexcept:
        """Where this rank's part of a sum begins, if all ranks have the first `shared` terms."""
        return shared if self.rank else 0


def _forget_workers():
    pool_forget()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_workers)
