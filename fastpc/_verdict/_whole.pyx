"""Whole solutions: exactly whole, exactly feasible, and held against the relaxation's bound."""

import numpy as np

from libc.math cimport INFINITY, ceil, fabs, floor

from fastpc._matrix._matrix cimport ROWS
from fastpc._problem._model cimport Model
from fastpc._verdict._answer cimport Answer
from fastpc._verdict._sides cimport STRICT, Dual, Primal, judge_primal

from fastpc._problem._tolerances import VERTEX_TOLERANCE
from fastpc._problem._whole_bounds import whole_lower, whole_upper


cdef class WholeJudge:
    cdef Model model
    cdef Model tight  # with whole bounds, at which a row may have no slack to spare
    cdef object is_whole
    cdef bint has_whole_values  # every whole solution has a whole objective, but for the offset
    cdef bint may_round  # in the sums of mixed rows, which are given no margin

    def __init__(self, Model model, is_whole):
        self.model, self.is_whole = model, is_whole
        lower, upper = model.lower, model.upper
        self.tight = model.with_bounds(
            None if lower is None else whole_lower(lower, is_whole),
            None if upper is None else whole_upper(upper, is_whole),
        )
        self.may_round = model.is_mixed and is_whole.all() and not model.matrix.is_integral()
        self.has_whole_values = ((model.c == np.rint(model.c)) & (is_whole | (model.c == 0))).all()

    def primal(self, x):
        """x as judged, and the rows that it breaks."""
        cdef Model model = self.tight
        if not (x == np.rint(x))[self.is_whole].all():
            raise AssertionError("the search offered a fraction")
        cdef Primal primal = judge_primal(model, x, STRICT)
        if primal.breaches is not None:
            return primal, primal.breaches.lines
        if not (primal.violation or self.may_round):
            return primal, ()
        # Only an equality, or a variable that need not be whole, excuses a rounding error.
        activity = model.matrix.product(ROWS, x)
        is_broken = (activity < model.at_least) | (activity > model.b)
        if self.may_round:  # so a row that is just met must be so in the caller's order too
            activity = model.callers_product(x)
            is_broken |= (activity < model.at_least) | (activity > model.b)
        if primal.violation <= VERTEX_TOLERANCE:
            is_broken &= (model.at_least < model.b) & self.is_whole.all()
        return primal, np.flatnonzero(is_broken)

    def answer(self, Primal primal, Dual dual, bint is_solution=True):
        cdef Dual rounded = Dual.__new__(Dual)
        rounded.y, rounded.z, rounded.breaches = dual.y, dual.z, dual.breaches
        rounded.size, rounded.shift_rounding = dual.size, dual.shift_rounding
        rounded.value = self.rounded(
            dual.value, self.model.margin * max(fabs(dual.value), dual.size)
        )
        cdef Answer answer = Answer(self.model, primal, rounded)
        if not is_solution:
            answer.gap, answer.is_zero = INFINITY, False
        return answer

    cpdef double rounded(self, double bound, double doubt) noexcept:
        """To the next whole number, if the objective has no values between."""
        if not self.has_whole_values or doubt > 0.25:
            return bound
        return floor(bound + doubt) if self.model.way > 0 else ceil(bound - doubt)
