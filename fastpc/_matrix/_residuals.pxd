from libc.stdint cimport int64_t

from fastpc._matrix._matrix cimport Matrix


cpdef tuple residuals(Matrix matrix, int side, vector, target, lines=*, int64_t rounded_entries=*)
