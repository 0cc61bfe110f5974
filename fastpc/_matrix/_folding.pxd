from libc.stdint cimport int32_t, int64_t

from fastpc._matrix._lines cimport Fold, Lines
from fastpc._native._team cimport Team


# See Matrix.fold. `out` has a place for each line, or for each position across them.
cdef int fold_along(Fold fold, const Lines* lines, const double* vector, double* out,
                    const double* wanted, int32_t* winner, Team team, int64_t work) except -1
cdef int fold_across(Fold fold, const Lines* lines, const double* vector, double* out,
                     int32_t* winner, Team team, int64_t work) except -1
