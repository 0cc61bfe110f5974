"""The threads, clock and work counter of one solve.

All long computation goes through a Team, which is how a time limit or Ctrl-C gets noticed
anywhere: either surfaces as an exception between two shards.
"""

import os

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY

from fastpc._native import _cores, _simd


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


class OutOfTime(Exception):
    """The deadline passed. The driver turns this into a status."""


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
        self.next_poll = POLL_WORK
        self.allowed = 0 if threads is None else min(threads, 1 << 20)
        self.level = _simd.level()

    cpdef double elapsed(self) noexcept:
        return pool_clock() - self.started

    cpdef int pulse(self, int64_t work=0) except -1:
        """Counts work done elsewhere, and raises for Ctrl-C or the deadline."""
        self.work += work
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
        self.work += work
        if self.work >= self.next_poll:
            self.next_poll = self.work + POLL_WORK
            self.poll()
        return 0

    cdef int poll(self) except -1 nogil:
        cdef double now = pool_clock()
        if now >= self.deadline:
            with gil:
                raise OutOfTime
        if now >= self.next_signal_check:
            self.next_signal_check = now + SIGNAL_INTERVAL
            with gil:
                PyErr_CheckSignals()
        return 0


def _forget_workers():
    pool_forget()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_workers)
