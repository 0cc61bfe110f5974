"""Finds the columns that are best covered by one row alone."""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t

from fastpc._native._arrays cimport doubles, empty, indices, length
from fastpc._matrix._lines cimport Lines, line_seek
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix

cnp.import_array()


def dominant_rows(Matrix matrix, capacities, columns, int longest):
    """For each of `columns`, a row of it that dominates its other rows, or -1.

    The matrix's entries are all equal. A row dominates another if it has all of the other's
    columns and no more capacity, so that covering with it is never worse. Only rows with at most
    `longest` entries are tested for being dominated.
    """
    matrix.storage(ROWS), matrix.storage(COLUMNS)
    cdef const Lines* by_row = matrix.lines(ROWS)
    cdef const Lines* by_column = matrix.lines(COLUMNS)
    cdef const int32_t* size = indices(matrix.lengths(ROWS))
    cdef const int32_t* column = indices(columns)
    cdef const double* capacity = doubles(capacities)
    cdef int64_t n, k, first, last, count = length(columns)
    cdef int32_t best, row
    found = empty(count, cnp.NPY_INT32)
    cdef int32_t* out = indices(found)
    with nogil:
        for n in range(count):
            first, last = by_column.start[column[n]], by_column.start[column[n] + 1]
            best = by_column.index[first]
            for k in range(first + 1, last):
                row = by_column.index[k]
                best = row if size[row] > size[best] else best
            for k in range(first, last):
                row = by_column.index[k]
                if row != best and not (
                    size[row] <= longest
                    and capacity[best] <= capacity[row]
                    and contains(by_row, by_column, best, row)
                ):
                    best = -1
                    break
            out[n] = best
            matrix.team.count(30)
    return found


cdef bint contains(const Lines* by_row, const Lines* by_column, int32_t row,
                   int32_t other) noexcept nogil:
    cdef int64_t k, at
    cdef int32_t column
    for k in range(by_row.start[other], by_row.start[other + 1]):
        column = by_row.index[k]
        at = line_seek(by_column, column, row)
        if at == by_column.start[column + 1] or by_column.index[at] != row:
            return False
    return True
