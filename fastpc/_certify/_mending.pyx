"""Makes nearly feasible vectors of the caller's own problem feasible, a broken line at a time.

Every move is in the direction that helps all lines, so no other line breaks.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from fastpc._certify._signed cimport mended_signed
from fastpc._certify._snapping cimport nearest_whole
from fastpc._matrix._lines cimport Line, line_entry, line_position
from fastpc._matrix._matrix cimport count_below
from fastpc._native._arrays cimport doubles, indices, length, zeros
from fastpc._verdict._sides cimport STRICT, Breaches, judge_dual, judge_primal, rejudge_primal

cnp.import_array()

# The most that a value gives up, as a share of its room, to keep others whole.
cdef double MOST_SACRIFICE = 0.5


cdef Primal mended_primal(Model model, x, original):
    """If x is a rounding of a feasible `original`, it keeps as many whole values as it can."""
    cdef Primal primal = judge_primal(model, x, STRICT, original is None)
    if primal.breaches is None or model.is_mixed:
        return primal
    cdef Mending mending = Mending(model, 1 - model.side, model.way, x, original)
    mending.lower, mending.upper = doubles(model.lower), doubles(model.upper)
    return rejudge_primal(model, mending.mend(primal.breaches), primal)


cdef Dual mended_dual(Model model, y):
    cdef Dual dual = judge_dual(model, y, STRICT)
    if dual.breaches is None:
        return dual
    if model.is_mixed:
        return judge_dual(model, mended_signed(model, y, None), STRICT)
    cdef Mending mending = Mending(model, model.side, -model.way, y, None)
    return judge_dual(model, mending.mend(dual.breaches), STRICT)


cdef class Mending:
    """Of lines of `side` that ask for `way` times their sum to be small."""

    cdef Model model
    cdef int side
    cdef double way
    cdef object mended
    cdef double* value
    cdef const double* start
    cdef const double* original
    cdef const double* lower
    cdef const double* upper

    def __init__(self, Model model, int side, double way, vector, original):
        self.model, self.side, self.way, self.mended = model, side, way, vector.copy()
        self.value, self.start = doubles(self.mended), doubles(vector)
        self.original = doubles(original)

    cdef mend(self, Breaches breaches):
        cdef int64_t n, k, j
        cdef Line line
        cdef double need
        self.model.matrix.hold(self.side)
        excess = breaches.excess
        if shared := count_below(breaches.lines, self.model.matrix.shared[self.side]):
            excess = excess.copy()
            self.apportion(indices(breaches.lines), doubles(excess), shared)
        for n in range(length(breaches.lines)):
            line = self.model.matrix.line(self.side, indices(breaches.lines)[n])
            need = doubles(excess)[n]
            for k in range(line.length):
                j = line_position(&line, k)
                need += line_entry(&line, k) * (
                    self.way * (self.value[j] - self.start[j])
                    + self.model.margin * fabs(self.start[j])
                )
            if need > 0 and not self.share_out(&line, need) and not self.sacrifice_one(&line, need):
                self.go_back(&line)
            self.model.matrix.team.count(3 * line.length)
        self.model.matrix.agree(1 - self.side, self.value, -self.way)
        return self.mended

    cdef int apportion(self, const int32_t* lines, double* excess, int64_t count) except -1:
        """Leaves this rank its part of the excess of lines that run through all ranks.

        After a rounding that is what its own values added. Otherwise it goes by the room that the
        ranks have, and what is beyond all room by how far their variables could lift off.
        """
        cdef int64_t n, k, j
        cdef Line line
        cdef double entry, added
        parts = zeros(2 * count, cnp.NPY_FLOAT64)
        cdef double* room = doubles(parts)
        cdef double* lift = room + count
        for n in range(count):
            line, added = self.model.matrix.line(self.side, lines[n]), 0
            for k in range(line.length):
                j, entry = line_position(&line, k), line_entry(&line, k)
                room[n] += entry * self.room(j)
                if self.original:
                    added += entry * self.way * (self.value[j] - self.original[j])
                elif self.upper and entry > 0:
                    lift[n] += min(entry * (self.upper[j] - self.value[j]), 1e7 * excess[n])
            excess[n] = added if self.original else excess[n]
        if self.original:
            return 0
        totals = parts.copy()
        cdef double* total = doubles(totals)
        self.model.matrix.team.add_up(total, 2 * count)
        for n in range(count):
            if excess[n] < total[n]:
                excess[n] *= room[n] / total[n]
            else:
                excess[n] = room[n] + (excess[n] - total[n]) * lift[n] / (total[count + n] or 1)
        return 0

    cdef double room(self, int64_t j) noexcept:
        """How far a variable may move, on its own scale."""
        cdef double above_lower = self.value[j] - (self.lower[j] if self.lower else 0)
        if self.way > 0:
            return above_lower
        return min(above_lower, self.upper[j] - self.value[j]) if self.upper else above_lower

    cdef void move(self, int64_t j, double distance) noexcept:
        cdef double least = self.lower[j] if self.lower else 0
        cdef double value = max(self.value[j] - self.way * distance, least)
        self.value[j] = min(value, self.upper[j] if self.upper else INFINITY)

    cdef bint is_free(self, const Line* line, int64_t k) noexcept:
        cdef double value = self.value[line_position(line, k)]
        return line_entry(line, k) > 0 and (not self.original or value != nearest_whole(value))

    cdef bint was_rounded_against(self, const Line* line, int64_t k) noexcept:
        cdef int64_t j = line_position(line, k)
        return line_entry(line, k) > 0 and self.way * (self.value[j] - self.original[j]) > 0

    cdef bint share_out(self, const Line* line, double need) noexcept:
        """Each free variable takes the same share of its room."""
        cdef double available = 0
        cdef int64_t k
        for k in range(line.length):
            if self.is_free(line, k):
                available += line_entry(line, k) * self.room(line_position(line, k))
        if self.original and not need <= MOST_SACRIFICE * available:
            return False
        cdef double share = need / available if need < available else 1
        for k in range(line.length):
            if self.is_free(line, k):
                self.move(line_position(line, k), share * self.room(line_position(line, k)))
        if need > available and self.way < 0 and self.upper:
            self.lift_off(line, need - available)
        return True

    cdef void lift_off(self, const Line* line, double need) noexcept:
        """Variables at their lower bounds have no scale, so they rise by what is needed."""
        cdef double before, entry
        cdef int64_t k, j
        for k in range(line.length):
            j, entry = line_position(line, k), line_entry(line, k)
            if need > 0 and entry > 0 and need / entry < 1e-6 * (self.upper[j] - self.value[j]):
                before = self.value[j]
                self.move(j, 2 * need / entry + self.model.margin * fabs(before))
                need -= entry * (self.value[j] - before)

    cdef bint sacrifice_one(self, const Line* line, double need) noexcept:
        cdef double offer, best = 0
        cdef int64_t k, chosen = 0
        for k in range(line.length):
            offer = line_entry(line, k) * self.room(line_position(line, k))
            if offer > best and self.was_rounded_against(line, k):
                best, chosen = offer, k
        if not need <= MOST_SACRIFICE * best:
            return False
        self.move(line_position(line, chosen), need / line_entry(line, chosen))
        return True

    cdef void go_back(self, const Line* line) noexcept:
        cdef int64_t k
        for k in range(line.length):
            if self.was_rounded_against(line, k):
                self.value[line_position(line, k)] = self.original[line_position(line, k)]
