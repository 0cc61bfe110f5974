"""The likely size of each variable, from the data alone."""

import numpy as np

cimport numpy as cnp
from libc.math cimport ldexp
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from fastpc._matrix._lines cimport Line, line_entry, line_position
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._native._arrays cimport doubles, empty
from fastpc._native._team cimport Job, shards_for

from fastpc._engines._gradient._guess import guess_of

cnp.import_array()

cdef enum:
    OCTAVES = 700  # from the least price that a program can have to HIGHEST_PRICE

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
        value = np.max(price * program.target[COLUMNS])
        program.prior = np.minimum(program.per_capacity, upper / value), price
    return program.prior


cdef worths(Program program, int side):
    """What a unit of each variable adds to the objective. Signed costs say little of that, so a
    column of mixed rows is worth what its rows are likely to."""
    if program.is_mixed and side == COLUMNS:
        return guess_of(program).worths
    return program.target[side]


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

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t j, columns = self.matrix.size[<int>COLUMNS]
        for j in range(columns * shard // self.shards, columns * (shard + 1) // self.shards):
            self.price[j] = self.price_of(j)

    cdef double price_of(self, int64_t j) noexcept nogil:
        """Sorts the cover on offer into octaves of price, and drops those that are not needed."""
        cdef Line line = self.matrix.line(COLUMNS, j)
        cdef const double* capacity = self.capacity
        cdef double needed = self.profit[j] * (1 - 2 * self.margin), per_least = 1 / self.least[j]
        cdef double cover[OCTAVES]
        cdef double dearest[OCTAVES]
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
        while top > 0 and dearest[top] == 0:
            top -= 1
        return max(dearest[top], self.least[j]) if top >= 0 else HIGHEST_PRICE
