"""Products in twice float64's precision, with a bound on how far a plain product can stray.

The caller adds up a row in an order that we do not know. If no product is rounded and all terms
are multiples of a power of two that is fine enough for their total, every order gives the same sum.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, fma, nextafter
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from fastpc._matrix._lines cimport Block, Line, line_entry, line_position, line_seek
from fastpc._matrix._matrix cimport count_below
from fastpc._matrix._passes cimport Pass
from fastpc._native._arrays cimport address, doubles, empty, indices, length, zeros
from fastpc._native._team cimport shards_for

cnp.import_array()

# The relative error of one rounding, with room for the roundings of the bound itself.
cdef double ROUNDING = 1.001 * 2.0**-53


cdef struct Total:
    double high, low  # their sum is the total
    double size  # the total of the terms' magnitudes
    double fineness  # one over the finest bit of any term; infinite once a product was rounded
    double terms


cdef inline double sum_error(double a, double b) noexcept nogil:
    """What rounding loses of a + b."""
    cdef double total = a + b, share = total - a
    return (a - (total - share)) + (b - share)


cdef inline double finest_bit(double size) noexcept nogil:
    cdef uint64_t bits
    cdef double rest
    memcpy(&bits, &size, 8)
    if bits << 12 == 0:
        return size
    bits &= bits - 1
    memcpy(&rest, &bits, 8)
    return size - rest


cdef inline void add(Total* total, double entry, double value) noexcept nogil:
    cdef double term = entry * value, lost = 0 if entry == 1 else fma(entry, value, -term)
    total.low += sum_error(total.high, term) + lost
    total.high += term
    total.size += fabs(term)
    total.terms += 1
    if lost != 0:
        total.fineness = INFINITY
    elif finest_bit(fabs(term)) * total.fineness < 1:
        total.fineness = 1 / finest_bit(fabs(term))


cdef class Adding(Pass):
    """Along the listed lines, or else across all the others."""

    cdef Matrix matrix
    cdef int side
    cdef const double* vector
    cdef const double* target
    cdef const int32_t* listed
    cdef int64_t count, rounded_entries
    cdef double* residual
    cdef double* doubt
    # Across: each line's place in the list or -1, and its total.
    cdef const int32_t* place
    cdef Total* totals
    # The listed lines that run through all ranks come first, and wait here for the other pieces.
    cdef int64_t shared
    cdef Total* pieces

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t n, k
        cdef Line line
        cdef Total total
        cdef double value
        if self.totals:
            Pass.run(self, shard)
            return
        for n in range(self.count * shard // self.shards, self.count * (shard + 1) // self.shards):
            line = self.matrix.line(self.side, self.listed[n] if self.listed else n)
            total.high = total.low = total.size = total.fineness = total.terms = 0
            for k in range(line.length):
                value = self.vector[line_position(&line, k)]
                if value != 0 and line_entry(&line, k) != 0:
                    add(&total, line_entry(&line, k), value)
            self.hand_in(n, &total)

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef int64_t line, k, n
        cdef double entry
        for line in range(block.first, block.last):
            if self.vector[line] == 0:
                continue
            for k in range(line_seek(self.lines, line, block.low),
                           line_seek(self.lines, line, block.high)):
                n = self.lines.index[k] if self.lines.index else k - line * self.lines.width
                n = self.place[n]
                entry = self.lines.value[k] if self.lines.value else self.matrix.constant
                if n >= 0 and entry != 0:
                    add(self.totals + n, entry, self.vector[line])

    cdef void hand_in(self, int64_t n, const Total* total) noexcept nogil:
        if n < self.shared:
            self.pieces[n] = total[0]
        else:
            self.finish(n, total)

    cdef int join_pieces(self) except -1:
        """Adding up the ranks' pieces rounds too, unless all sums are exact."""
        cdef int64_t n, count = self.shared
        cdef Total total
        parts = empty(4 * count, cnp.NPY_FLOAT64)
        cdef double* part = doubles(parts)
        for n in range(count):
            total = self.pieces[n]
            part[n], part[count + n] = total.high + total.low, total.size
            part[2 * count + n], part[3 * count + n] = total.terms + 2, total.fineness
        self.matrix.team.add_up(part, 3 * count)
        self.matrix.team.take_largest(part + 3 * count, count)
        for n in range(count):
            total = Total(part[n], 0, part[count + n], part[3 * count + n], part[2 * count + n])
            self.finish(n, &total)
        return 0

    cdef void finish(self, int64_t n, const Total* total) noexcept nogil:
        cdef double limit = self.target[self.listed[n] if self.listed else n]
        cdef double high = total.high - limit, low = total.low + sum_error(total.high, -limit)
        self.residual[n], self.doubt[n] = high + low, fabs(sum_error(high, low))
        if self.rounded_entries or not total.size * total.fineness < 2.0**53:
            self.doubt[n] += ROUNDING * (total.terms + self.rounded_entries) * total.size


cpdef tuple residuals(Matrix matrix, int side, vector, target, lines=None,
                      int64_t rounded_entries=0):
    """For these lines of `side`, or all: the product with `vector` less `target`, and its doubt.

    The product as float64 evaluates it in any order, less the target, is within the doubt of the
    residual. `rounded_entries` is how many roundings went into the entries of one line.
    """
    cdef Adding job = Adding.__new__(Adding)
    cdef int64_t work, size = matrix.size[side]
    job.count = size if lines is None else length(lines)
    residual, doubt = empty(job.count, cnp.NPY_FLOAT64), empty(job.count, cnp.NPY_FLOAT64)
    job.matrix, job.side, job.rounded_entries = matrix, side, rounded_entries
    job.vector, job.target, job.listed = doubles(vector), doubles(target), indices(lines)
    job.residual, job.doubt = doubles(residual), doubles(doubt)
    job.shared = count_below(lines, matrix.shared[side])
    pieces = empty(job.shared * sizeof(Total), cnp.NPY_UINT8) if job.shared else None
    job.pieces = <Total*>address(pieces)
    if matrix.lines(side):
        work = matrix.nonzeros * job.count // max(size, 1) + job.count
        job.shards = shards_for(4 * work)
        matrix.team.launch(job, job.shards, work)
    else:
        add_across(job, matrix, side)
    if job.shared:
        job.join_pieces()
    return residual, doubt


cdef int add_across(Adding job, Matrix matrix, int side) except -1:
    cdef int64_t n, size = matrix.size[side]
    places = empty(size, cnp.NPY_INT32)
    memset(indices(places), 0xff, size * sizeof(int32_t))
    for n in range(job.count):
        indices(places)[job.listed[n] if job.listed else n] = n
    totals = zeros((job.count + 1) * sizeof(Total), cnp.NPY_UINT8)
    job.place, job.totals = indices(places), <Total*>address(totals)
    job.across(matrix.lines(1 - side), matrix.team, matrix.cost_of_lines(1 - side, job.vector))
    for n in range(job.count):
        job.hand_in(n, job.totals + n)
    return 0


def careful_inner(a, b):
    """a·b with one rounding, and the sum of its terms' magnitudes. Where b is 0, a may be inf."""
    cdef Total total = Total(0, 0, 0, INFINITY, 0)
    cdef int64_t k
    for k in range(length(a)):
        if doubles(b)[k] != 0:
            add(&total, doubles(a)[k], doubles(b)[k])
    return total.high + total.low, total.size


def quotients_within(limits, entries):
    """limit / entry, rounded to the side on which entry times it does not exceed the limit."""
    cdef int64_t k
    cdef double entry, limit, quotient
    quotients = empty(length(limits), cnp.NPY_FLOAT64)
    for k in range(length(limits)):
        entry, limit = doubles(entries)[k], doubles(limits)[k]
        quotient = limit / entry
        if fma(entry, quotient, -limit) > 0:
            quotient = nextafter(quotient, -entry * INFINITY)
        doubles(quotients)[k] = quotient
    return quotients
