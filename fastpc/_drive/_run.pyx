"""One call, from its start to its status: the clock, the callback, the counts and Ctrl-C.

A solve, a search for whole solutions, a game and a column-generation loop are each a task of a
Run. A task has

- `pursue()`, which returns a reason once the verdict has proven the gap, and otherwise raises;
- `has_answer`, which says whether there is something to report yet;
- `result(status, reason)`, the best that it has.
"""

import numpy as np

from cpython.object cimport PyObject_GenericSetAttr
from libc.math cimport INFINITY

from fastpc._drive._progress import GapBar
from fastpc._native._team import Ending, OutOfTime
from fastpc._reduce._faults import Infeasible, Unbounded
from fastpc._verdict._result import METHOD_BY_COUNT, Progress, Stats, Status

cdef double REPORT_INTERVAL = 0.1
cdef object SOLVED = Status.SOLVED, NEW_OBJECT = object.__new__
cdef tuple METHODS = METHOD_BY_COUNT
cdef dict NO_STATS = vars(Stats())


class StopSolve(Ending):
    """Ends a run with the status "stopped". Its text says why."""


class SearchEnded(Ending):
    """Ends a run with the status "feasible"."""


cdef class Run:
    def __init__(self, Options options, Team team=None):
        self.team, self.options = Team(options.threads) if team is None else team, options
        self.eps, self.time_limit, self.callback = options.eps, options.time_limit, options.callback
        self.counts, self.history, self.next_report = {}, [], INFINITY
        if self.callback is not None:
            self.callers_errors = np.geterr()

    cpdef conclude(self, task):
        """The task's result, however it ends. After Ctrl-C that is attached to the exception."""
        if self.options.progress and self.team.rank == 0:
            self.bar = GapBar(self.eps)
        try:
            return self.ended(task, SOLVED, self.team.together(task.pursue))
        except OutOfTime:
            return self.ended(task, Status.TIME_LIMIT, "The time limit was reached")
        except StopSolve as stop:
            return self.ended(task, Status.STOPPED, str(stop))
        except SearchEnded as end:
            return self.ended(task, Status.FEASIBLE, str(end))
        except Infeasible as cause:
            return self.ended(task, Status.INFEASIBLE, str(cause))
        except Unbounded as cause:
            return self.ended(task, Status.UNBOUNDED, str(cause))
        except KeyboardInterrupt as interrupt:
            vars(interrupt).pop("result", None)  # an inner run's, which is not the caller's
            if task.has_answer and self.team.ranks == 1:  # others may be half a step away
                interrupt.result = self.ended(task, Status.STOPPED, "The solve was interrupted")
            raise
        finally:
            if self.silence is not None:
                self.silence.__exit__(None, None, None)
            if self.bar is not None:
                self.bar.close()

    cpdef int silence_numpy(self) except -1:
        """Until the run ends. Our code handles its own overflows, whatever NumPy has been told.

        A task calls this before any NumPy arithmetic. The smallest solves have none, and no time.
        """
        if self.silence is None:
            self.silence = np.errstate(all="ignore")
            self.silence.__enter__()
        return 0

    cdef ended(self, task, status, str reason):
        self.team.deadline = INFINITY
        return task.result(status, reason)

    cpdef int start_clock(self) except -1:
        """The time limit holds from here on, so the task must have an answer by now."""
        self.setup_time = self.team.elapsed()
        self.team.deadline = self.team.started + self.time_limit
        return 0

    def time_left(self):
        return max(self.time_limit - self.team.elapsed(), 0.0)

    cpdef int report(self, double objective, double bound, double gap) except -1:
        """Records a new bracket, in the caller's terms."""
        self.objective, self.bound, self.gap = objective, bound, gap
        progress = tuple.__new__(Progress, (self.team.elapsed(), objective, bound, gap))
        self.history.append(progress)
        return self.show(progress)

    cdef int show(self, progress) except -1:
        self.next_report = self.team.elapsed() + REPORT_INTERVAL
        if self.bar is not None:
            self.bar.update(progress)
        if self.callback is not None:
            with np.errstate(**self.callers_errors):
                self.is_told_to_stop |= bool(self.callback(progress))
        return 0

    cpdef int tick(self) except -1:
        """Raises if the run should end. Long computations call it every few milliseconds."""
        if self.team.elapsed() >= self.next_report:
            self.show(Progress(self.team.elapsed(), self.objective, self.bound, self.gap))
        if self.team.any(self.is_told_to_stop):
            raise StopSolve("The callback stopped the solve")
        return self.team.pulse()

    cpdef int credit(self, str name, int64_t count) except -1:
        """Adds to a field of Stats. An engine's count, even of 0, also names it in the result."""
        self.counts[name] = self.counts.get(name, 0) + count
        return 0

    def absorb(self, result):
        """Counts the work of an inner run as this one's."""
        stats, methods = result.stats, result.method.split("+")
        self.team.work += stats.work
        self.credit("checks", stats.checks)
        self.credit("increments", stats.increments)
        for name, method in METHODS:
            if method in methods:
                self.credit(name, getattr(stats, name))

    cpdef tuple summary(self, double objective, double bound, double gap):
        """A result's `method` and `stats`. The history ends with these figures, if it has begun."""
        cdef double elapsed = self.team.elapsed()
        last = tuple.__new__(Progress, (elapsed, objective, bound, gap))
        if self.bar is not None:
            self.bar.update(last)
        cdef list methods = [method for name, method in METHODS if name in self.counts]
        cdef dict fields = NO_STATS.copy()
        fields.update(self.counts)
        fields["elapsed"], fields["setup_time"] = elapsed, self.setup_time
        fields["work"] = self.team.work
        if self.history:
            self.history.append(last)
            fields["history"] = tuple(self.history)
        return "+".join(methods) or "presolve", assembled(Stats, fields)


cdef assembled(frozen, dict fields):
    """A frozen dataclass with these fields. Its own constructor is slow beside a re-solve."""
    made = NEW_OBJECT(frozen)
    PyObject_GenericSetAttr(made, "__dict__", fields)
    return made
