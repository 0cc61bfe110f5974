"""The arrays that hold a matrix's lines."""

cimport numpy as cnp
from libc.stdint cimport int64_t

from fastpc._native._arrays cimport doubles, indices, offsets

cnp.import_array()


cdef class Storage:
    """Compressed lines, or dense ones when `start` is None. See Lines in lines.h."""

    def __init__(self, int64_t count, int64_t width, start, index, value):
        self.start, self.index, self.value = start, index, value
        self.lines = Lines(count, width, offsets(start), indices(index), doubles(value))
