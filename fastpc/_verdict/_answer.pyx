"""What a judged pair proves about the values that the caller sees."""

from libc.math cimport INFINITY, fabs

from fastpc._matrix._residuals import careful_inner
from fastpc._problem._tolerances import MOST_ZERO, VERTEX_GAP, VERTEX_TOLERANCE, ZERO_SHARE

cdef double FINEST_GAP = VERTEX_GAP, FINEST_TOLERANCE = VERTEX_TOLERANCE
# The margins that an answer may have collected: in the shift, in repair and in its own sums.
cdef double ROUNDINGS = 32
# The margins of long rows grow with their length, but what may pass for zero does not.
cdef double ULP = 2.0**-52, WIDEST_MARGIN = 128 * ULP


cpdef double gap_between(double one, double other) noexcept:
    """The larger in size over the smaller, minus 1. Infinite unless they have one sign."""
    cdef double low = min(one, other), high = max(one, other)
    if one == other:
        return 0
    return high / low - 1 if low > 0 else low / high - 1 if high < 0 else INFINITY


cpdef bint is_proven(double gap, double eps) noexcept:
    """The one test behind the status "solved"."""
    return gap <= max(eps, FINEST_GAP)


cdef class Answer:
    def __init__(self, Model model, Primal primal, Dual dual):
        self.primal, self.dual = primal, dual
        self.objective = model.offset + model.sign * primal.value
        self.bound = model.offset + model.sign * (dual.value + model.way * dual.error)
        self.spread = fabs(primal.value - dual.value) + primal.error + dual.error
        self.is_feasible = primal.breaches is None and dual.breaches is None
        self.is_tolerated = primal.violation <= max(model.tolerance, FINEST_TOLERANCE)
        self.gap = INFINITY
        if self.is_feasible and self.spread < INFINITY:
            self.measure_gap(model)

    cdef int measure_gap(self, Model model) except -1:
        """The larger of two gaps, since a constant can make either look small: that of the values
        as they are reported, and that of the values less the offset and c·lower."""
        cdef double base = 0, size = 0
        if model.lower is not None:
            base, size = careful_inner(model.c, model.lower)
        self.gap = gap_between(self.primal.value - base, self.dual.value - base)
        if not model.has_constant() and not model.is_mixed:
            return 0
        cdef double terms = careful_inner(model.c, self.primal.x)[1]
        if model.is_mixed:
            size += terms + self.dual.size
        cdef double zero = min(ZERO_SHARE * (fabs(model.offset) + size), MOST_ZERO)
        if self.spread <= ROUNDINGS * (self.dual.shift_rounding + model.margin * size):
            self.gap = 0  # all that is not constant is below the last digits
        elif self.gap == INFINITY and self.spread <= min(ZERO_SHARE * size, MOST_ZERO):
            self.gap = 0  # it is zero, so it has no ratio

        zero = max(zero, ROUNDINGS * min(model.margin, WIDEST_MARGIN) * fabs(model.offset))
        cdef double smaller = min(fabs(self.objective) - self.primal.error, fabs(self.bound))
        cdef bint has_one_sign = (self.objective > 0) == (self.bound > 0) and smaller > 0
        # Data whose optimum is meant to be zero can miss it by their own last digits.
        cdef bint excludes_zero = has_one_sign and smaller > 4 * ULP * (
            fabs(model.offset) + min(size, terms)
        )
        cdef double seen = INFINITY, largest = max(fabs(self.objective), fabs(self.bound))
        if self.spread == 0:
            seen = 0
        elif max(largest, self.spread / 2) <= zero and not excludes_zero:
            seen, self.is_zero = 0, True
        elif has_one_sign:
            seen = self.spread / smaller
        self.is_without_constant = self.gap > seen * (1 + 1e-9)
        if not self.is_without_constant:
            self.gap = seen
        return 0

    cdef bint is_better_than(self, Answer other) noexcept:
        if not (self.is_tolerated and other.is_tolerated):
            return self.primal.violation < other.primal.violation
        return self.spread < other.spread

    cpdef bint proves(self, double eps) noexcept:
        return self.is_tolerated and is_proven(self.gap, eps)

    def describe(self):
        """What is proven, to end a sentence."""
        if not self.primal.violation:
            return self.describe_gap()
        missed = f"x misses no limit by over {self.primal.violation:.2g} of it"
        return f"{self.describe_gap()}, and {missed}"

    def describe_gap(self):
        if not self.is_feasible:
            return "rounding has left the pair infeasible"
        if self.is_zero:
            size = max(fabs(self.objective), fabs(self.bound))
            return f"the optimum is zero to within {size:.1e}"
        if self.gap == INFINITY and self.primal.violation:
            return f"the bound is {self.bound:.6g}"
        if self.gap == INFINITY:
            return f"the optimum is between {self.objective:.6g} and {self.bound:.6g}"
        text = f"objective and bound are within {100 * self.gap:.3g}% of each other"
        return text + ", leaving out the objective's constant" if self.is_without_constant else text


cdef Answer better_sides(Model model, Answer one, Answer other):
    """The best pair that can be made of their sides. `one` is feasible."""
    cdef Answer pair, best = one
    for primal in (one.primal, other.primal):
        for dual in (one.dual, other.dual):
            pair = Answer(model, primal, dual)
            if pair.is_feasible and pair.is_better_than(best):
                best = pair
    return best
