"""The Team of one process among several, which MPI joins.

Every exchange opens with a meeting: a sum of a few numbers, of one size whatever follows. So a rank
that fails, anywhere, can come to the next meeting and say so, without knowing what the others were
about to exchange. The meeting also sets the work counter and the clock, which are therefore the
same on all ranks, as is every decision that reads them.
"""

import pickle

cimport numpy as cnp
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from fastpc._native._arrays cimport doubles, zeros
from fastpc._native._team cimport Team

from fastpc._native._team import Ending, OutOfTime

cnp.import_array()

# The places of a meeting. Sums of up to ROOM numbers need nothing more.
cdef enum:
    FAILURES, WORK, CLOCK, IS_LATE, PURPOSE, PURPOSE_SQUARED, FIRST_NUMBER

cdef enum:
    ROOM = 8

cdef enum Purpose:
    ADDING, COMPARING, GATHERING, PARTING


class _FailureElsewhere(BaseException):
    """Another rank has come to a meeting with an exception."""


cdef class Ranks(Team):
    """`mpi` is the module `mpi4py.MPI`. Only the thread that calls uses it."""

    cdef object comm, mpi, meeting
    cdef object agreed  # the exception that all ranks are known to be raising
    cdef int64_t own_work  # since the last meeting
    cdef double clock  # the first rank's, at the last meeting

    def __init__(self, comm, mpi):
        Team.__init__(self)
        self.comm, self.mpi, self.rank, self.ranks = comm, mpi, comm.Get_rank(), comm.Get_size()
        self.meeting = zeros(FIRST_NUMBER + ROOM, cnp.NPY_FLOAT64)

    cpdef double elapsed(self) noexcept:
        return self.clock

    cdef void add_work(self, int64_t work) noexcept nogil:
        self.own_work += work

    cdef bint is_late(self, double now) noexcept nogil:
        return False  # only a meeting may say so

    cdef int add_up(self, double* values, int64_t count) except -1:
        if count > ROOM:
            return self.combine(ADDING, values, count, self.mpi.SUM)
        return self.meet(ADDING, count, values) if count else 0

    cdef int take_largest(self, double* values, int64_t count) except -1:
        return self.combine(COMPARING, values, count, self.mpi.MAX) if count else 0

    def gathered(self, part):
        self.meet(GATHERING, 0, NULL)
        return self.comm.allgather(part)

    cpdef together(self, action):
        try:
            outcome = action()
            self.meet(PARTING, 0, NULL)
            return outcome
        except _FailureElsewhere:
            failure = None
        except BaseException as error:
            if error is self.agreed:
                raise
            failure = error
            self.add_meeting(1)
        self.agreed = common_failure(self.comm.allgather(described(failure)), failure, self.rank)
        self.meet(PARTING, 0, NULL)
        raise self.agreed

    cdef int combine(self, Purpose purpose, double* values, int64_t count, operation) except -1:
        """Nothing that can fail stands between the meeting and the exchange."""
        cdef cnp.npy_intp size = count
        array = cnp.PyArray_SimpleNewFromData(1, &size, cnp.NPY_FLOAT64, values)
        exchange, in_place = self.comm.Allreduce, self.mpi.IN_PLACE
        self.meet(purpose, count, NULL)
        exchange(in_place, array, operation)
        return 0

    cdef int add_meeting(self, double failures) except -1:
        doubles(self.meeting)[<int>FAILURES] = failures
        self.comm.Allreduce(self.mpi.IN_PLACE, self.meeting, self.mpi.SUM)
        return 0

    cdef int meet(self, Purpose purpose, int64_t count, double* values) except -1:
        cdef double* place = doubles(self.meeting)
        cdef double code = purpose + 4 * (count % 251), elapsed = Team.elapsed(self)
        memset(place, 0, (FIRST_NUMBER + ROOM) * sizeof(double))
        place[<int>WORK] = self.own_work
        place[<int>PURPOSE], place[<int>PURPOSE_SQUARED] = code, code * code
        if self.rank == 0:
            place[<int>CLOCK] = elapsed
            place[<int>IS_LATE] = Team.is_late(self, self.started + elapsed)
        if values:
            memcpy(place + <int>FIRST_NUMBER, values, count * sizeof(double))
        self.add_meeting(0)
        if place[<int>FAILURES]:
            raise _FailureElsewhere
        self.work, self.own_work = self.work + <int64_t>place[<int>WORK], 0
        self.clock = place[<int>CLOCK]
        if place[<int>PURPOSE] ** 2 != self.ranks * place[<int>PURPOSE_SQUARED]:
            raise RuntimeError("the ranks are not at the same step of the same call")
        if place[<int>IS_LATE] and purpose != PARTING:
            raise OutOfTime
        if values:
            memcpy(values, place + <int>FIRST_NUMBER, count * sizeof(double))
        return 0


cdef described(error):
    """What the other ranks need in order to raise it too."""
    if error is None:
        return None
    try:
        return isinstance(error, Ending), repr(error), pickle.dumps(error)
    except Exception:
        return False, type(error).__name__, b""


cdef common_failure(list descriptions, own, int rank):
    """The lowest rank's, and an error before an ending. It names that rank unless all agree."""
    failed = [(each[0], source) for source, each in enumerate(descriptions) if each is not None]
    source = min(failed)[1]
    _, text, pickled = descriptions[source]
    error = own
    if source != rank:
        try:
            error = pickle.loads(pickled)
        except Exception:
            return RuntimeError(f"rank {source} raised {text}")
    if all([each is not None and each[1] == text for each in descriptions]):
        return own
    if not (isinstance(error, Ending) or type(error) in (ValueError, TypeError)):
        return error
    named = type(error)(f"on rank {source}, {error}")
    named.__cause__ = own
    return named
