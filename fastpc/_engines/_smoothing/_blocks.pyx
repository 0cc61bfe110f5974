"""Lays a program out in blocks of groups, in one pass from either side. See soft_choice.h.

A group is the columns of a disjoint row, or a column that is in none. Each column is scaled so
that 1 takes all that its group has, and each shared row so that its capacity is 1.
"""

import numpy as np

cimport cython
cimport numpy as cnp
from libc.stdint cimport uint16_t, uint32_t

from fastpc._engines._smoothing._kernels cimport EMPTY_SLOT, LANES
from fastpc._matrix._lines cimport Lines, line_seek
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix, count_below
from fastpc._native._arrays cimport address, doubles, empty, indices, length, offsets, zeros
from fastpc._native._team cimport Job, shards_for

cnp.import_array()

# A block ends with the slice that brings it to this many slots.
cdef int64_t BLOCK_SLOTS = 2048
# The places of so many columns stay in cache, if that leaves segments of rows that repay a search.
cdef int64_t SHARD_COLUMNS = 1 << 14, SHORTEST_SEGMENT = 16
# Scaled data is kept within this factor of 1, where float32 products stay finite and normal.
cdef double RANGE = 1e12


cdef struct Place:
    int32_t block
    float extent  # the most that the column can be
    uint16_t slot


@cython.final
cdef class Dealing(Job):
    """Counts each shard's entries in each block, or, once `slot` is set, deals them out.

    A shard is a range of columns, whichever way the matrix is held.
    """

    cdef const Lines* lines
    cdef bint by_rows
    cdef int shards
    cdef int64_t blocks, columns, rows
    cdef int64_t* cursors  # [shard][block]
    cdef const int64_t* shared
    cdef const int32_t* shared_row  # of each row, or -1
    cdef const Place* places
    cdef const double* row_scale
    cdef double constant
    cdef uint16_t* slot
    cdef uint32_t* row
    cdef float* value

    cdef void run(self, int shard) noexcept nogil:
        cdef const Lines* lines = self.lines
        cdef int64_t* cursor = self.cursors + shard * self.blocks
        cdef int64_t low = self.columns * shard // self.shards
        cdef int64_t high = self.columns * (shard + 1) // self.shards
        cdef int64_t i, j, k, row
        if self.by_rows:
            for row in range(self.rows):
                i = self.shared[row]
                for k in range(line_seek(lines, i, low), line_seek(lines, i, high)):
                    self.deal(cursor, k, i, row, lines.index[k])
        else:
            for j in range(low, high):
                for k in range(lines.start[j], lines.start[j + 1]):
                    if self.shared_row[lines.index[k]] >= 0:
                        self.deal(cursor, k, lines.index[k], self.shared_row[lines.index[k]], j)

    cdef inline void deal(self, int64_t* cursor, int64_t k, int64_t i, int64_t row,
                          int64_t j) noexcept nogil:
        cdef Place place = self.places[j]
        cdef int64_t at = cursor[place.block]
        cdef double entry
        cursor[place.block] = at + 1
        if self.slot:
            entry = (self.lines.value[k] if self.lines.value else self.constant) * self.row_scale[i]
            self.slot[at], self.row[at] = place.slot, row
            self.value[at] = min(max(entry * place.extent, 1 / RANGE), RANGE)


cdef class Blocks:
    def __init__(self, Program program, groups, strengths):
        self.program, self.arrays = program, []
        self.order_groups(groups)
        self.deal_entries(self.place_columns(indices(groups), doubles(strengths)))

    cdef void* allocate(self, int64_t size, int dtype) except NULL:
        array = empty(size + 1, dtype)
        self.arrays.append(array)
        return address(array)

    cdef int order_groups(self, groups) except -1:
        lengths = self.program.matrix.lengths(ROWS)
        is_disjoint = np.zeros(length(lengths) + 1, bool)
        is_disjoint[groups] = True
        is_disjoint = is_disjoint[:length(lengths)]
        is_idle = is_disjoint | self.program.matrix.are_empty(ROWS)
        self.shared = np.flatnonzero(~is_idle).astype(np.int64)
        self.common = count_below(self.shared, self.program.matrix.shared[<int>ROWS])
        disjoint = np.flatnonzero(is_disjoint).astype(np.int32)
        self.disjoint = disjoint[np.argsort(-lengths[disjoint].astype(np.int16), kind="stable")]
        self.loners = np.flatnonzero(groups < 0)
        self.slices = (length(disjoint) + length(self.loners) + LANES - 1) // LANES
        size_of_slice, firsts = np.ones(self.slices, np.int32), self.disjoint[::LANES]
        size_of_slice[:length(firsts)] = lengths[firsts]
        return self.cut_blocks(indices(size_of_slice))

    cdef int cut_blocks(self, const int32_t* size_of_slice) except -1:
        cdef int64_t k, filled = 0
        self.slice_start = <int64_t*>self.allocate(self.slices, cnp.NPY_INT64)
        self.first_slice = <int64_t*>self.allocate(self.slices, cnp.NPY_INT64)
        self.slice_start[0] = self.first_slice[0] = 0
        for k in range(self.slices):
            self.slice_start[k + 1] = self.slice_start[k] + LANES * size_of_slice[k]
            filled += LANES * size_of_slice[k]
            if filled >= BLOCK_SLOTS or k + 1 == self.slices:
                self.count, self.largest, filled = self.count + 1, max(self.largest, filled), 0
                self.first_slice[self.count] = k + 1
        self.slots = self.slice_start[self.slices]
        return 0

    cdef place_columns(self, const int32_t* group, const double* strength):
        """Gives each column the next slot of its group, and returns their Places."""
        cdef const double* profit = doubles(self.program.target[COLUMNS])
        cdef int64_t j, k, rank, columns = length(self.program.reach)
        cdef int64_t next_loner = length(self.disjoint)
        ranks = empty(length(self.program.per_capacity), cnp.NPY_INT32)
        next_places = empty(LANES * self.slices * sizeof(Place), cnp.NPY_UINT8)
        cdef Place* next_place = <Place*>address(next_places)
        for rank in range(length(self.disjoint)):
            indices(ranks)[indices(self.disjoint)[rank]] = rank
        for k in range(self.count):
            for rank in range(LANES * self.first_slice[k], LANES * self.first_slice[k + 1]):
                j = self.slice_start[rank // LANES] - self.slice_start[self.first_slice[k]]
                next_place[rank].block, next_place[rank].slot = k, j + rank % LANES
        for j in range(columns):
            self.unit = max(self.unit, profit[j] / strength[j])
        self.unit = self.program.matrix.team.largest(self.unit)

        self.column = <int32_t*>self.allocate(self.slots, cnp.NPY_INT32)
        self.worth = <float*>self.allocate(self.slots, cnp.NPY_FLOAT32)
        self.extent = <float*>self.allocate(self.slots, cnp.NPY_FLOAT32)
        for k in range(self.slots):
            self.column[k], self.worth[k] = -1, EMPTY_SLOT
        places = empty(columns * sizeof(Place), cnp.NPY_UINT8)
        cdef Place* place = <Place*>address(places)
        cdef const int32_t* rank_of_row = indices(ranks)
        cdef double extent, per_unit = 1 / self.unit
        cdef int32_t block
        cdef uint16_t slot
        for j in range(columns):
            rank = next_loner if group[j] < 0 else rank_of_row[group[j]]
            next_loner += group[j] < 0
            block, slot, extent = next_place[rank].block, next_place[rank].slot, 1 / strength[j]
            next_place[rank].slot = slot + LANES
            place[j].block, place[j].slot, place[j].extent = block, slot, extent
            k = self.slice_start[self.first_slice[block]] + slot
            self.column[k], self.extent[k] = j, extent
            self.worth[k] = max(profit[j] * extent * per_unit, 1 / RANGE)
        self.program.matrix.team.count(4 * columns)
        return places

    cdef int deal_entries(self, places) except -1:
        cdef Matrix matrix = self.program.matrix
        cdef Dealing job = Dealing.__new__(Dealing)
        cdef int side = COLUMNS if matrix.lines(COLUMNS) else ROWS
        cdef int64_t rows = length(self.shared), columns = matrix.size[<int>COLUMNS]
        cdef int shard, shards = min(
            max(columns // SHARD_COLUMNS, shards_for(matrix.nonzeros) // 2),
            1 + max(matrix.nonzeros - columns, 0) // (SHORTEST_SEGMENT * rows + 1)
        )
        shards = max(shards, 1)
        cdef int64_t block, count
        shared_row = np.full(matrix.size[<int>ROWS], -1, np.int32)
        shared_row[self.shared] = np.arange(length(self.shared))
        cursors = zeros(shards * self.count, cnp.NPY_INT64)
        job.by_rows, job.blocks, job.cursors = side == ROWS, self.count, offsets(cursors)
        job.shared_row, job.places = indices(shared_row), <Place*>address(places)
        job.row_scale, job.constant = doubles(self.program.per_capacity), matrix.constant
        job.lines, job.shards, job.shared = matrix.lines(side), shards, offsets(self.shared)
        job.rows, job.columns = rows, columns
        matrix.team.launch(job, shards, matrix.nonzeros)
        self.first_entry = <int64_t*>self.allocate(self.count, cnp.NPY_INT64)
        for block in range(self.count):
            self.first_entry[block] = self.entries
            for shard in range(shards):
                count = job.cursors[shard * self.count + block]
                job.cursors[shard * self.count + block] = self.entries
                self.entries += count
        self.first_entry[self.count] = self.entries
        job.slot = <uint16_t*>self.allocate(self.entries, cnp.NPY_UINT16)
        job.row = <uint32_t*>self.allocate(self.entries, cnp.NPY_UINT32)
        job.value = <float*>self.allocate(self.entries, cnp.NPY_FLOAT32)
        self.all = Entries(self.entries, job.slot, job.row, job.value)
        return matrix.team.launch(job, shards, 2 * matrix.nonzeros)

    cdef Entries of(self, int64_t block) noexcept nogil:
        cdef int64_t at = self.first_entry[block]
        cdef Entries own
        own.count, own.slot = self.first_entry[block + 1] - at, self.all.slot + at
        own.row, own.value = self.all.row + at, self.all.value + at
        return own
