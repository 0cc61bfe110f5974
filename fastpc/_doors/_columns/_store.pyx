"""A master's columns, in compressed arrays that grow by doubling.

A change either raises before it has any effect, or runs to its end without executing Python code,
which is when Ctrl-C could strike. Entries are never overwritten, so a matrix that was handed out
stays valid.
"""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY, NAN, fabs, isnan
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from fastpc._native._arrays cimport address, doubles, empty, indices, length, offsets, zeros
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._matrix._storage cimport Storage

cnp.import_array()

# A longer column that is out of order is sorted by NumPy.
cdef int64_t SHORT_COLUMN = 64


cdef class ColumnStore:
    """Live columns lie in order of id. Removed ones are marked, and dropped at the next use."""

    def __init__(self, int64_t rows, double least_cost, double most_cost):
        self.rows, self.constant = rows, -1
        self.least_cost, self.most_cost = least_cost, most_cost
        self.start = zeros(1, cnp.NPY_INT64)
        self.index, self.value = empty(0, cnp.NPY_INT32), empty(0, cnp.NPY_FLOAT64)
        self.cost, self.id = empty(0, cnp.NPY_FLOAT64), empty(0, cnp.NPY_INT64)

    def add(self, cost, rows, values, double upper=INFINITY):
        """Appends a column and returns its id.

        For anything but plain, valid data it returns -1 with no effect, for the caller to explain.
        """
        cdef bint is_scalar = isinstance(values, (float, int))
        rows = plain_vector(rows, cnp.NPY_INT64)
        if not is_scalar:
            values = plain_vector(values, cnp.NPY_FLOAT64)
        if rows is None or values is None or not isinstance(cost, (float, int)):
            return -1
        if not is_scalar and length(values) != length(rows):
            return -1
        cdef double price = cost, entry = values if is_scalar else 0
        cdef int64_t k, at, size = length(rows), first = offsets(self.start)[self.count]
        cdef int64_t row, end = first
        cdef double amount = fabs(price) if self.has_signed_costs else price
        if not (price == 0 or self.least_cost <= amount <= self.most_cost):
            return -1
        if size > SHORT_COLUMN and (rows[1:] < rows[:size - 1]).any():
            order = rows.argsort(kind="stable")
            rows, values = rows[order], values if is_scalar else values[order]
        if upper < INFINITY:
            self.make_bounds()
        self.reserve(1, size)
        cdef int32_t* index = indices(self.index)
        cdef double* value = doubles(self.value)
        for k in range(size):
            row = offsets(rows)[k]
            if not is_scalar:
                entry = doubles(values)[k]
            if not (0 <= row < self.rows and 0 <= entry <= 1.7976931348623157e308 / size):
                return -1
            if entry == 0:
                continue
            at = end
            while at > first and index[at - 1] > row:
                at -= 1
            if at > first and index[at - 1] == row:
                value[at - 1] += entry
            else:
                insert(index, value, at, end, row, entry)
                end += 1
        cdef int64_t id = self.commit(end, price + 0.0)
        if upper < INFINITY:
            doubles(self.upper)[self.count - 1] = upper
        return id

    def extend(self, costs, start, index, value, ids=None):
        """Appends valid columns in canonical compressed form, and returns their ids."""
        cdef int64_t k, columns = length(costs), entries = offsets(start)[columns]
        cdef int64_t first = offsets(self.start)[self.count]
        if ids is None:
            ids = np.arange(self.issued, self.issued + columns, dtype=np.int64)
        self.reserve(columns, entries)
        memcpy(indices(self.index) + first, indices(index), entries * sizeof(int32_t))
        memcpy(doubles(self.value) + first, doubles(value), entries * sizeof(double))
        for k in range(columns):
            self.issued = offsets(ids)[k]
            self.commit(first + offsets(start)[k + 1], doubles(costs)[k])
        return ids

    def skip_to(self, int64_t issued):
        """Marks the ids below `issued` as used."""
        self.issued = max(self.issued, issued)

    def remove(self, ids):
        """`ids` is an int64 array. Raises KeyError, with no effect, for one that is not live."""
        cdef int64_t k
        for k in self.places(ids).tolist():
            self.live -= not isnan(doubles(self.cost)[k])
            doubles(self.cost)[k] = NAN

    def places(self, ids):
        """Where these int64 ids are now. Raises KeyError for one that is not live."""
        cdef int64_t k
        found = empty(length(ids), cnp.NPY_INT64)
        for k in range(length(ids)):
            offsets(found)[k] = self.place(offsets(ids)[k])
        return found

    def set_costs(self, ids, costs):
        self.cost[self.places(ids)] = costs

    def bounds(self, ids):
        places = self.places(ids)
        if self.upper is None:
            return np.zeros(len(places)), np.full(len(places), INFINITY)
        return self.lower[places], self.upper[places]

    def set_bounds(self, ids, lower, upper):
        places = self.places(ids)
        self.make_bounds()
        self.lower[places], self.upper[places] = lower, upper

    def add_row(self, ids, values):
        """The ids are distinct, and the values positive."""
        self.compact()
        places = self.places(ids)
        order = places.argsort()
        places, values = places[order], values[order]
        cdef int64_t entries = offsets(self.start)[self.count]
        ends, added = self.start[places + 1], np.zeros(self.count + 1, np.int64)
        added[places + 1] = 1
        index = np.insert(self.index[:entries], ends, self.rows)
        value = np.insert(self.value[:entries], ends, values)
        start = self.start[:self.count + 1] + added.cumsum()
        cdef double constant = self.constant
        if len(values):
            constant = values[0] if (value == values[0]).all() else 0
        self.start, self.index, self.value, self.constant = start, index, value, constant
        self.rows += 1

    def column(self, int64_t id):
        """Copies of its cost, rows and values."""
        cdef int64_t k = self.place(id)
        entries = slice(offsets(self.start)[k], offsets(self.start)[k + 1])
        rows = self.index[entries].astype(np.intp)
        return doubles(self.cost)[k], rows, self.value[entries].copy()

    def arrays(self):
        """Views of the live columns: (costs, start, index, value, ids)."""
        self.compact()
        cdef int64_t count = self.count, entries = offsets(self.start)[count]
        return (self.cost[:count], self.start[:count + 1], self.index[:entries],
                self.value[:entries], self.id[:count])

    cdef Model model(self, str kind, at_least, at_most, Team team):
        """The problem in the live columns."""
        self.compact()
        cdef double constant = max(self.constant, 0.0)
        cdef int side = ROWS if kind == "covering" else COLUMNS
        storage = Storage(self.count, self.rows, self.start, self.index,
                          None if constant else self.value)
        matrix = Matrix(storage, side, offsets(self.start)[self.count], constant, team)
        b, floor = (at_least, None) if kind == "covering" else (at_most, at_least)
        cdef Model model = Model(
            kind, matrix, b, first_of(self.cost, self.count), None, 0, True,
            floor if kind == "mixed" else None,
        )
        if self.upper is not None:
            lower, upper = first_of(self.lower, self.count), first_of(self.upper, self.count)
            model.lower = lower if lower.any() or (upper < 0).any() else None
            model.upper = upper if (upper < INFINITY).any() else None
        if self.count < self.issued:
            model.ids, model.places = self.id[:self.count], self.issued
        return model

    cdef int make_bounds(self) except -1:
        if self.upper is None:
            size = length(self.cost)
            self.lower, self.upper = np.zeros(size), np.full(size, INFINITY)
        return 0

    cdef int64_t place(self, int64_t id) except -1:
        cdef int64_t low = 0, high = self.count, middle
        while low < high:
            middle = (low + high) // 2
            if offsets(self.id)[middle] < id:
                low = middle + 1
            else:
                high = middle
        if low == self.count or offsets(self.id)[low] != id or isnan(doubles(self.cost)[low]):
            raise KeyError(id)
        return low

    cdef int reserve(self, int64_t columns, int64_t entries) except -1:
        entries += offsets(self.start)[self.count]
        self.index, self.value = grown(self.index, entries), grown(self.value, entries)
        columns += self.count
        self.start = grown(self.start, columns + 1)
        self.cost, self.id = grown(self.cost, columns), grown(self.id, columns)
        if self.upper is not None:
            self.lower, self.upper = grown(self.lower, columns), grown(self.upper, columns)
        return 0

    cdef int64_t commit(self, int64_t end, double cost) noexcept:
        """Makes a column of the entries written up to `end`."""
        cdef int64_t k
        for k in range(offsets(self.start)[self.count], end):
            if doubles(self.value)[k] != self.constant:
                self.constant = doubles(self.value)[k] if self.constant < 0 else 0
        doubles(self.cost)[self.count], offsets(self.id)[self.count] = cost, self.issued
        if self.upper is not None:
            doubles(self.lower)[self.count], doubles(self.upper)[self.count] = 0, INFINITY
        self.count, self.live, self.issued = self.count + 1, self.live + 1, self.issued + 1
        offsets(self.start)[self.count] = end
        return self.issued - 1

    cdef int compact(self) except -1:
        if self.live == self.count:
            return 0
        cdef ColumnStore new = ColumnStore(self.rows, self.least_cost, self.most_cost)
        cdef const int64_t* start = offsets(self.start)
        cdef int64_t k, size, end = 0
        new.reserve(self.live, start[self.count])
        for k in range(self.count):
            if not isnan(doubles(self.cost)[k]):
                size = start[k + 1] - start[k]
                memcpy(indices(new.index) + end, indices(self.index) + start[k], size * 4)
                memcpy(doubles(new.value) + end, doubles(self.value) + start[k], size * 8)
                end += size
                new.issued = offsets(self.id)[k]
                new.commit(end, doubles(self.cost)[k])
        if self.upper is not None:
            live = np.flatnonzero(~np.isnan(self.cost[:self.count]))
            self.lower, self.upper = self.lower[live], self.upper[live]
        self.start, self.index, self.value = new.start, new.index, new.value
        self.cost, self.id, self.count, self.constant = new.cost, new.id, new.count, new.constant
        return 0


cdef inline void insert(int32_t* index, double* value, int64_t at, int64_t end, int32_t row,
                        double entry) noexcept:
    while end > at:
        index[end], value[end] = index[end - 1], value[end - 1]
        end -= 1
    index[at], value[at] = row, entry


cdef plain_vector(given, int dtype):
    """A list or array of numbers that `dtype` can hold, as a contiguous vector, or else None."""
    if not (cnp.PyArray_CheckExact(given) or type(given) is list or type(given) is tuple):
        return None
    cdef cnp.ndarray array
    try:
        array = cnp.PyArray_FROM_O(given)
    except ValueError:
        return None
    if array.ndim != 1 or cnp.PyArray_ISBOOL(array):
        return None
    if not cnp.PyArray_CanCastSafely(cnp.PyArray_TYPE(array), dtype):
        return None
    return cnp.PyArray_FROM_OTF(array, dtype, cnp.NPY_ARRAY_CARRAY_RO)


cdef grown(array, int64_t size):
    if size <= length(array):
        return array
    larger = empty(max(size, 2 * length(array)), cnp.PyArray_TYPE(<cnp.ndarray>array))
    memcpy(address(larger), address(array), cnp.PyArray_NBYTES(<cnp.ndarray>array))
    return larger


cdef first_of(values, int64_t count):
    """A copy, which is quicker to make than a view."""
    out = empty(count, cnp.NPY_FLOAT64)
    memcpy(doubles(out), doubles(values), count * sizeof(double))
    return out
