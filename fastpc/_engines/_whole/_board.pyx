"""A 0-1 point that may break weighted rows, with the score of every flip kept up to date."""

cimport numpy as cnp
from libc.math cimport ceil, floor
from libc.string cimport memset

from fastpc._matrix._matrix cimport COLUMNS, ROWS
from fastpc._native._arrays cimport address, doubles, zeros

from fastpc._engines._whole import _lattice

cnp.import_array()

cdef double DUST = _lattice.DUST


cdef class Board:
    def __init__(self, Matrix matrix, low, high, cost, start):
        """`matrix` is sparse. `start` has a 0 or a 1 for each column."""
        cdef int64_t i, j, rows = matrix.size[<int>ROWS], columns = matrix.size[<int>COLUMNS]
        matrix.hold(ROWS)
        matrix.hold(COLUMNS)
        self.matrix, self.arrays, self.cost = matrix, [cost], doubles(cost)
        self.by_row, self.by_column = matrix.lines(ROWS), matrix.lines(COLUMNS)
        self.rows = <Row*>self.allocate(rows, sizeof(Row))
        self.x = <uint8_t*>self.allocate(columns, 1)
        self.score = <double*>self.allocate(columns, sizeof(double))
        self.make_pool(&self.broken, rows)
        self.make_pool(&self.saving, columns)
        for j in range(columns):
            self.x[j] = doubles(start)[j] != 0
            self.total += self.cost[j] * self.x[j]
            set_member(&self.saving, j, self.cost[j] > 0 if self.x[j] else self.cost[j] < 0)
        for i in range(rows):
            self.describe_row(i, doubles(low)[i], doubles(high)[i])
            self.add_weight(i, self.rows[i].increment)
            set_member(&self.broken, i, miss(self.rows + i, self.rows[i].activity) > 0)
            matrix.team.count(3 * (self.by_row.start[i + 1] - self.by_row.start[i]))

    cdef void* allocate(self, int64_t size, int64_t width) except NULL:
        self.arrays.append(zeros((size + 1) * width, cnp.NPY_UINT8))
        return address(self.arrays[len(self.arrays) - 1])

    cdef int make_pool(self, Pool* pool, int64_t size) except -1:
        pool.members = <int32_t*>self.allocate(size, 4)
        pool.place = <int32_t*>self.allocate(size, 4)
        memset(pool.place, 0xff, 4 * size)
        return 0

    cdef void describe_row(self, int64_t i, double low, double high) noexcept nogil:
        cdef Row* row = self.rows + i
        cdef int64_t k, first = self.by_row.start[i], last = self.by_row.start[i + 1]
        cdef double entry, total = 0
        row.is_even = True
        for k in range(first, last):
            entry = self.by_row.value[k] if self.by_row.value else self.matrix.constant
            row.is_even &= k == first or entry == row.widest
            row.widest, total = max(row.widest, entry), total + entry
            if self.x[self.by_row.index[k]]:
                row.activity, row.taken = row.activity + entry, row.taken + 1
                row.taken_mix ^= self.by_row.index[k]
        row.low, row.high = low * (1 - DUST), high * (1 + DUST)
        row.increment = (last - first) / total if total else 1
        if row.is_even and total:
            row.low, row.high = ceil(row.low / row.widest), floor(row.high / row.widest)
            row.activity, row.widest, row.increment = row.taken, 1, 1

    cdef void flip(self, int32_t j) noexcept nogil:
        cdef double before, way = -1 if self.x[j] else 1, undoing = -self.score[j]
        cdef int64_t i, k
        cdef Row* row
        self.x[j] ^= 1
        self.total += way * self.cost[j]
        set_member(&self.saving, j, way * self.cost[j] > 0)
        self.eased_count = 0
        for k in range(self.by_column.start[j], self.by_column.start[j + 1]):
            i = self.by_column.index[k]
            row = self.rows + i
            before = row.activity
            row.activity += way if row.is_even else way * self.by_column.value[k]
            row.taken += <int32_t>way
            row.taken_mix ^= j
            if not (row.low + row.widest <= min(before, row.activity)
                    and max(before, row.activity) <= row.high - row.widest):
                self.rescore(i, before, j)
        self.score[j] = undoing
        self.work += 8 * (self.by_column.start[j + 1] - self.by_column.start[j]) + 20

    cdef void rescore(self, int64_t i, double before, int32_t flipped) noexcept nogil:
        cdef Row* row = self.rows + i
        cdef const int32_t* index = self.by_row.index
        cdef const uint8_t* x = self.x
        cdef double* score = self.score
        cdef int64_t k, first = self.by_row.start[i], last = self.by_row.start[i + 1]
        cdef double move, now = row.activity, worse = miss(row, now) - miss(row, before)
        cdef double change[2]
        cdef int32_t j
        if worse:
            set_member(&self.broken, i, miss(row, now) > 0)
        if not row.is_even:
            for k in range(first, last):
                j = index[k]
                move = self.by_row.value[k] * (1 - 2 * x[j])
                score[j] += row.weight * (worse - miss(row, now + move) + miss(row, before + move))
            self.work += 4 * (last - first)
            return
        change[0] = row.weight * (worse - miss(row, now + 1) + miss(row, before + 1))
        change[1] = row.weight * (worse - miss(row, now - 1) + miss(row, before - 1))
        if change[0] == 0 and row.taken - x[flipped] <= 1:
            # Only the one other column that is taken is affected, and the XOR names it.
            if row.taken > x[flipped]:
                j = row.taken_mix ^ (flipped if x[flipped] else 0)
                score[j] += change[1]
                if change[1] > 0 and self.eased_count < MOST_EASED:
                    self.eased[self.eased_count] = j
                    self.eased_count += 1
        elif change[0] or change[1]:
            for k in range(first, last):
                score[index[k]] += change[x[index[k]]]
            self.work += last - first

    cdef void add_weight(self, int64_t i, double weight) noexcept nogil:
        cdef Row* row = self.rows + i
        cdef const int32_t* index = self.by_row.index
        cdef const uint8_t* x = self.x
        cdef double* score = self.score
        cdef int64_t k, first = self.by_row.start[i], last = self.by_row.start[i + 1]
        cdef double move, missed = miss(row, row.activity)
        cdef double change[2]
        row.weight += weight
        self.work += (last - first) * (1 if row.is_even else 3) + 8
        if row.is_even:
            change[0] = weight * (missed - miss(row, row.activity + 1))
            change[1] = weight * (missed - miss(row, row.activity - 1))
            for k in range(first, last):
                score[index[k]] += change[x[index[k]]]
            return
        for k in range(first, last):
            move = self.by_row.value[k] * (1 - 2 * x[index[k]])
            score[index[k]] += weight * (missed - miss(row, row.activity + move))
