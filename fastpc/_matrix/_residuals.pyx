"""Products in twice float64's precision, with a bound on how far a plain product can stray.

The caller adds up a row in an order that we do not know. If no product is rounded and all terms
are multiples of a power of two that is fine enough for their total, every order gives the same sum.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, fma, nextafter
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from fastpc._matrix._lines cimport Block, line_seek
from fastpc._matrix._matrix cimport Matrix
from fastpc._matrix._passes cimport Pass
from fastpc._native._arrays cimport address, doubles, empty, length, zeros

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
    elif total.fineness < INFINITY:
        total.fineness = max(total.fineness, 1 / finest_bit(fabs(term)))


cdef class Adding(Pass):
    cdef const double* vector
    cdef const double* wanted
    cdef double constant
    cdef Total* totals

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef int64_t line, k, position, output, source
        cdef double entry
        for line in range(block.first, block.last):
            if self.vector[line] == 0 if self.is_across else not self.is_wanted(line):
                continue
            for k in range(line_seek(self.lines, line, block.low),
                           line_seek(self.lines, line, block.high)):
                position = self.lines.index[k] if self.lines.index else k - line * self.lines.width
                output, source = (position, line) if self.is_across else (line, position)
                if self.vector[source] != 0 and self.is_wanted(output):
                    entry = self.lines.value[k] if self.lines.value else self.constant
                    if entry != 0:
                        add(self.totals + output, entry, self.vector[source])

    cdef inline bint is_wanted(self, int64_t output) noexcept nogil:
        return self.wanted == NULL or self.wanted[output] > 0


def residuals(Matrix matrix, int side, vector, target, wanted=None, int64_t rounded_entries=0):
    """For each line of `side`, its product with `vector` less `target`, and the doubt of that.

    The product as float64 evaluates it in any order, less the target, is within the doubt of the
    residual. `rounded_entries` is how many roundings went into the entries of one line. Lines where
    `wanted` is not positive are left at zero.
    """
    cdef Adding job = Adding.__new__(Adding)
    cdef int64_t k, size = matrix.size[side]
    totals = zeros(size * sizeof(Total), cnp.NPY_UINT8)
    job.vector, job.wanted = doubles(vector), doubles(wanted)
    job.constant, job.totals = matrix.constant, <Total*>address(totals)
    if matrix.lines(side):
        job.along(matrix.lines(side), matrix.team, matrix.cost_of_lines(side, job.wanted))
    else:
        job.across(matrix.lines(1 - side), matrix.team, matrix.cost_of_lines(1 - side, job.vector))

    residual, doubt = zeros(size, cnp.NPY_FLOAT64), zeros(size, cnp.NPY_FLOAT64)
    cdef Total* total
    cdef double high, low, limit
    for k in range(size):
        if job.is_wanted(k):
            total, limit = job.totals + k, doubles(target)[k]
            high, low = total.high - limit, total.low + sum_error(total.high, -limit)
            doubles(residual)[k] = high + low
            doubles(doubt)[k] = fabs(sum_error(high, low))
            if rounded_entries or not total.size * total.fineness < 2.0**53:
                doubles(doubt)[k] += ROUNDING * (total.terms + rounded_entries) * total.size
    return residual, doubt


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
