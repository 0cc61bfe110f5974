from libc.stdint cimport int32_t, int64_t


cdef class Job:
    # Shards write to disjoint places, so any thread may run any of them.
    cdef void run(self, int shard) noexcept nogil


cdef class Team:
    cdef readonly int level  # of vector instructions
    cdef readonly int64_t work  # operations counted so far
    cdef readonly int rank, ranks  # this process, and how many work on the problem
    cdef int allowed  # threads asked for; 0 for as many as there are cores
    cdef int threads  # threads ready; 0 until a job is large enough to ask
    cdef double started, deadline, next_signal_check
    cdef int64_t until_poll  # operations

    cpdef double elapsed(self) noexcept
    cpdef int pulse(self, int64_t work=*) except -1
    cdef int width(self, int64_t work) except -1
    # Runs every shard of a job of `work` operations. `run` also counts them, and `launch` is `run`
    # for callers that hold the GIL.
    cdef int spread(self, Job job, int shards, int64_t work) except -1 nogil
    cdef int run(self, Job job, int shards, int64_t work) except -1 nogil
    cdef int launch(self, Job job, int shards, int64_t work) except -1
    cdef int count(self, int64_t work) except -1 nogil
    cdef int poll(self) except -1 nogil
    cdef void add_work(self, int64_t work) noexcept nogil
    cdef bint is_late(self, double now) noexcept nogil

    # The seam between processes, with `gathered`. All ranks must make the same calls, with the same
    # counts, so whatever decides on a call must itself have come through here.
    cdef int add_up(self, double* values, int64_t count) except -1
    cdef int take_largest(self, double* values, int64_t count) except -1
    cpdef together(self, action)
    # Built on those.
    cdef int elect(self, double* values, int32_t* winner, int64_t count) except -1
    cpdef double sum(self, double part) except? -1
    cpdef double largest(self, double part) except? -1
    cpdef bint any(self, bint holds) except -1
    cpdef bint all(self, bint holds) except -1
    cpdef int64_t first_own(self, int64_t shared) noexcept


cdef enum:
    ELSEWHERE = -2  # in place of an index that belongs to another rank
    MAX_SHARDS = 4096
    # Operations below which neither a second thread nor releasing the GIL pays.
    PARALLEL_WORK = 30000


cdef inline int shards_for(int64_t work) noexcept nogil:
    """A power of two that grows as the root of the work, and never depends on the threads."""
    cdef int64_t shards = 1
    while shards < MAX_SHARDS and work >= shards * shards * PARALLEL_WORK:
        shards *= 2
    return <int>shards
