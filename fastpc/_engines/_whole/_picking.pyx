"""Rounds up some of a fractional x, no two in one row."""

cimport numpy as cnp
from libc.stdint cimport int64_t, uint8_t

from fastpc._matrix._lines cimport Line, line_entry, line_position
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._native._arrays cimport address, doubles, length, offsets, zeros

cnp.import_array()

# Rows with more room than so many entries are wide enough to be shared.
cdef double WIDE = 4


def picked(Matrix matrix, low, high, order, wanted, shares, int64_t most_risks, double sure):
    """Takes `wanted` of each column in this order, if it fits under `high`.

    One with a share below `sure` is a risk. There are at most `most_risks`, no two in a narrow row.
    """
    cdef int64_t n, j, k, i
    cdef double entry
    cdef bint is_risk, fits
    cdef Line line
    amounts = zeros(matrix.size[<int>COLUMNS], cnp.NPY_FLOAT64)
    loads = zeros(matrix.size[<int>ROWS], cnp.NPY_FLOAT64)
    risks = zeros(matrix.size[<int>ROWS], cnp.NPY_UINT8)
    cdef double* load = doubles(loads)
    cdef uint8_t* has_risk = <uint8_t*>address(risks)
    matrix.hold(COLUMNS)
    for n in range(length(order)):
        j, fits = offsets(order)[n], True
        line, is_risk = matrix.line(COLUMNS, j), doubles(shares)[j] < sure
        if is_risk and most_risks == 0:
            break
        for k in range(line.length):
            i, entry = line_position(&line, k), line_entry(&line, k)
            fits &= load[i] + entry * doubles(wanted)[j] <= doubles(high)[i] * (1 + 1e-11)
            if is_risk and has_risk[i] and entry > 0:
                fits &= (doubles(low)[i] or doubles(high)[i]) - load[i] > WIDE * entry
        matrix.team.count(2 * line.length)
        if not fits:
            continue
        doubles(amounts)[j], most_risks = doubles(wanted)[j], most_risks - is_risk
        for k in range(line.length):
            i, entry = line_position(&line, k), line_entry(&line, k)
            load[i] += entry * doubles(wanted)[j]
            has_risk[i] |= is_risk and entry > 0
    return amounts
