"""The likely size of each variable, from the data alone."""

import numpy as np

cimport cython
cimport numpy as cnp
from libc.math cimport ldexp
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from fastpc._matrix._lines cimport Line, line_entry, line_position
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._native._arrays cimport doubles, empty, indices
from fastpc._native._team cimport Job, shards_for

from fastpc._engines._gradient._guess import guess_of

cnp.import_array()

cdef enum:
    OCTAVES = 700  # from the least price that a program can have to HIGHEST_PRICE
    WINDOW = 8  # the octaves of a shared column that the ranks add up at a time

cdef double HIGHEST_PRICE = 1e120


cdef tuple priors(Program program):
    """For y up to a common factor, and for x a size that some optimum does not exceed."""
    upper = program.upper[ROWS]
    if program.is_mixed:
        return guess_of(program).prior, program.reach
    if upper is None:
        return program.per_capacity, program.reach
    if program.prior is None:
        price = MarginalPrices(program).prices
        value = program.matrix.team.largest(np.max(price * program.target[COLUMNS], initial=0))
        program.prior = np.minimum(program.per_capacity, upper / value), price
    return program.prior


cdef worths(Program program, int side):
    """What a unit of each variable adds to the objective. Signed costs say little of that, so a
    column of mixed rows is worth what its rows are likely to."""
    if program.is_mixed and side == COLUMNS:
        return guess_of(program).worths
    return program.target[side]


cdef struct Supply:
    int top  # the last octave that has been looked at, or -1
    double cover[OCTAVES]
    double dearest[OCTAVES]


@cython.final
cdef class MarginalPrices(Job):
    """Within a factor of two, the price at which each column is met when its rows are taken to
    their bounds, cheapest first. Raising x_j beyond that loses more than it gains."""

    cdef readonly object prices
    cdef Matrix matrix
    cdef const double* capacity
    cdef const double* profit
    cdef const double* upper
    cdef const double* least
    cdef double* price
    cdef double margin
    cdef int shards

    def __init__(self, Program program):
        self.matrix, self.margin = program.matrix, program.margin
        self.matrix.hold(COLUMNS)
        self.prices = empty(self.matrix.size[<int>COLUMNS], cnp.NPY_FLOAT64)
        self.capacity, self.profit = doubles(program.target[ROWS]), doubles(program.target[COLUMNS])
        self.upper, self.least = doubles(program.upper[ROWS]), doubles(program.reach)
        self.price, self.shards = doubles(self.prices), shards_for(self.matrix.nonzeros)
        self.matrix.team.launch(self, self.shards, self.matrix.nonzeros)
        if self.matrix.shared[<int>COLUMNS]:
            self.price_shared_columns()

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t j, first = self.matrix.shared[<int>COLUMNS]
        cdef int64_t count = self.matrix.size[<int>COLUMNS] - first
        cdef Supply supply
        for j in range(first + count * shard // self.shards,
                       first + count * (shard + 1) // self.shards):
            self.survey(j, &supply)
            while supply.top > 0 and supply.dearest[supply.top] == 0:
                supply.top -= 1
            self.price[j] = HIGHEST_PRICE
            if supply.top >= 0:
                self.price[j] = max(supply.dearest[supply.top], self.least[j])

    cdef int price_shared_columns(self) except -1:
        """The same, from the supply of all ranks. Most columns are met in the first window."""
        cdef int64_t n, j, left, count = self.matrix.shared[<int>COLUMNS]
        cdef int octave, first = 0
        cdef bint has_more = True
        cdef Supply supply
        listed, met = np.arange(count, dtype=np.int32), np.zeros(count)
        cdef int32_t* column = indices(listed)
        cdef double* cover
        cdef double* dearest
        self.prices[:count] = 0
        while has_more:
            window = np.zeros(2 * WINDOW * count)
            cover, dearest, has_more = doubles(window), doubles(window) + WINDOW * count, False
            for n in range(count):
                self.survey(column[n], &supply)
                has_more |= supply.top >= first + WINDOW
                for octave in range(min(supply.top + 1 - first, WINDOW)):
                    cover[WINDOW * n + octave] = supply.cover[first + octave]
                    dearest[WINDOW * n + octave] = supply.dearest[first + octave]
            self.matrix.team.pulse(self.matrix.nonzeros)
            self.matrix.team.add_up(cover, WINDOW * count)
            self.matrix.team.take_largest(dearest, WINDOW * count)
            left = 0
            for n in range(count):
                j = column[n]
                for octave in range(WINDOW * n, WINDOW * (n + 1)):
                    if doubles(met)[j] < self.needed(j):
                        doubles(met)[j] += cover[octave]
                        self.price[j] = max(self.price[j], dearest[octave])
                column[left] = j
                left += doubles(met)[j] < self.needed(j)
            count, first = left, first + WINDOW
            has_more = self.matrix.team.any(has_more) and count > 0
        for j in range(self.matrix.shared[<int>COLUMNS]):
            self.price[j] = max(self.price[j], self.least[j]) if self.price[j] else HIGHEST_PRICE
        return 0

    cdef inline double needed(self, int64_t j) noexcept nogil:
        return self.profit[j] * (1 - 2 * self.margin)

    cdef void survey(self, int64_t j, Supply* supply) noexcept nogil:
        """Sorts the cover on offer into octaves of price, and drops those that are not needed."""
        cdef Line line = self.matrix.line(COLUMNS, j)
        cdef const double* capacity = self.capacity
        cdef double needed = self.needed(j), per_least = 1 / self.least[j]
        cdef double* cover = supply.cover
        cdef double* dearest = supply.dearest
        cdef double entry, price, ratio, total, ceiling = HIGHEST_PRICE
        cdef int64_t k, i
        cdef uint64_t bits
        cdef int octave, top = -1
        for k in range(line.length):
            i, entry = line_position(&line, k), line_entry(&line, k)
            if not capacity[i] <= ceiling * entry:
                continue
            price = capacity[i] / entry
            ratio = max(price * per_least, 1.0)
            memcpy(&bits, &ratio, 8)
            octave = min(<int>(bits >> 52) - 1023, OCTAVES - 1)
            while top < octave:
                top += 1
                cover[top] = dearest[top] = 0
            cover[octave] += entry * self.upper[i]
            dearest[octave] = max(dearest[octave], price)
            total = 0
            for octave in range(top + 1):
                total += cover[octave]
                if total >= needed:
                    top, ceiling = octave, ldexp(self.least[j], octave)
                    break
        supply.top = top
