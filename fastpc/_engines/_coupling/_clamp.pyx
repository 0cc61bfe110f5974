"""The Luby–Nisan clamp: from a SciPy matrix to row and column lists of bounded range."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from fastpc._engines._coupling._kernels cimport Entry

import numpy as np

from fastpc._engines._coupling._lines import ENTRY, Lines

cdef enum:
    CHUNK = 1 << 18  # entries between pulses: a few milliseconds even if each misses the cache

cdef enum Pass:
    MEASURE
    COUNT
    FILL


@cython.final
cdef class Clamped:
    """M over its smallest column maximum, without entries below error / columns, and with those
    above columns / error cut down to that. Each change moves the optimum by at most `error`.

    `capped` marks the columns that were cut: x must be zero there to be feasible for M.
    """

    cdef readonly object rows, columns, capped
    cdef readonly float largest
    cdef object pulse
    # A major line is one that M stores together: a row of CSR, a column of CSC.
    cdef bint by_rows
    cdef const int64_t[::1] starts
    cdef const int32_t[::1] indices
    cdef const double[::1] values
    cdef double[::1] column_max
    cdef double scale, least, most
    cdef int64_t[::1] major_ends, minor_ends
    cdef Entry[::1] major_entries, minor_entries

    def __init__(self, M, double error, pulse):
        self.pulse = pulse
        self.by_rows = M.format == "csr"
        self.starts = np.ascontiguousarray(M.indptr, np.int64)
        self.indices = np.ascontiguousarray(M.indices)
        self.values = np.ascontiguousarray(M.data)
        majors, minors = M.shape if self.by_rows else M.shape[::-1]

        self.column_max = column_max = np.zeros(M.shape[1])
        self.scan(MEASURE)
        self.scale = 1 / column_max.min()
        self.least = error / M.shape[1]
        self.most = M.shape[1] / error
        self.capped = column_max > self.most / self.scale
        self.largest = <float>min(<double>column_max.max() * self.scale, self.most)

        # Line k is counted in slot k + 2. The running sums put its start in slot k + 1, which
        # filling advances to its end, the start of the next.
        self.major_ends = major_ends = np.zeros(majors + 2, np.int64)
        self.minor_ends = minor_ends = np.zeros(minors + 2, np.int64)
        self.scan(COUNT)
        np.cumsum(major_ends, out=major_ends)
        np.cumsum(minor_ends, out=minor_ends)
        self.major_entries = self.allocate(major_ends[majors + 1])
        self.minor_entries = self.allocate(minor_ends[minors + 1])
        self.scan(FILL)

        major = Lines(major_ends[:majors + 1], self.major_entries, minors)
        pulse()
        minor = Lines(minor_ends[:minors + 1], self.minor_entries, majors)
        self.rows, self.columns = (major, minor) if self.by_rows else (minor, major)

    cdef Entry[::1] allocate(self, int64_t size):
        """Touches the pages in order: one chunk of scattered writes could fault them all in."""
        cdef Entry[::1] entries = np.empty(size, ENTRY)
        cdef int64_t start
        for start in range(0, size, CHUNK):
            with nogil:
                memset(&entries[start], 0, min(CHUNK, size - start) * sizeof(Entry))
            self.pulse()
        return entries

    cdef scan(self, Pass job):
        cdef int64_t end, stop, position = 0, total = self.starts[self.starts.shape[0] - 1]
        cdef int32_t major = 0
        while position < total:
            stop = min(position + CHUNK, total)
            with nogil:
                while position < stop:
                    while self.starts[major + 1] <= position:
                        major += 1
                    end = min(self.starts[major + 1], stop)
                    if job == MEASURE:
                        self.measure(major, position, end)
                    elif job == COUNT:
                        self.count(major, position, end)
                    else:
                        self.fill(major, position, end)
                    position = end
            self.pulse()

    cdef void measure(self, int32_t major, int64_t start, int64_t end) noexcept nogil:
        cdef int64_t e
        cdef int32_t column
        for e in range(start, end):
            column = self.indices[e] if self.by_rows else major
            self.column_max[column] = max(self.column_max[column], self.values[e])

    cdef void count(self, int32_t major, int64_t start, int64_t end) noexcept nogil:
        cdef int64_t e, kept = 0
        cdef bint keep
        for e in range(start, end):
            keep = self.values[e] * self.scale >= self.least
            self.minor_ends[<int64_t>self.indices[e] + 2] += keep
            kept += keep
        self.major_ends[<int64_t>major + 2] += kept

    cdef void fill(self, int32_t major, int64_t start, int64_t end) noexcept nogil:
        cdef int64_t e, place = self.major_ends[major + 1]
        cdef int32_t minor
        cdef double value
        for e in range(start, end):
            value = self.values[e] * self.scale
            if value >= self.least:
                value = min(value, self.most)
                minor = self.indices[e]
                self.major_entries[place] = Entry(minor, <float>value)
                self.minor_entries[self.minor_ends[minor + 1]] = Entry(major, <float>value)
                self.minor_ends[minor + 1] += 1
                place += 1
        self.major_ends[major + 1] = place
