"""The operator for sparse matrices, with or without values. See sparse_products.h."""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t

from fastpc._native._arrays cimport doubles, empty, indices
from fastpc._engines._gradient._operator cimport UPDATE_WORK, Operator
from fastpc._matrix._lines cimport Lines
from fastpc._matrix._matrix cimport Matrix
from fastpc._matrix._storage cimport Storage
from fastpc._native._team cimport Job, shards_for

cnp.import_array()


cdef extern from "sparse_products.h" nogil:
    enum: SLICE

    ctypedef struct Slices:
        int64_t long_lines
        int64_t* start
        void* index
        float* value
        int narrow

    int64_t slice_line(const Slices* slices, int64_t number)
    void multiply_slices(int level, const Slices* slices, int64_t first, int64_t last,
                         const float* vector, float* out)


cdef extern from "sparse_layout.h" nogil:
    ctypedef struct Source:
        Lines lines
        int64_t line_stride, position_stride, count, width
        double constant
        const int32_t* order
        const int32_t* place
        const double* line_unit
        const double* position_unit

    void fill_slices(int level, const Source* source, const Slices* slices, int64_t first,
                     int64_t last)


cdef enum:
    LONG_LINE = 96

# A transposed copy with values and more entries than this is dropped once it has been read.
cdef int64_t LARGE = 1 << 19


cdef class SparseOperator(Operator):
    """Entries are scaled by `units`, a vector for each side. With None they are all 1."""

    cdef Slices slices[2]
    cdef int64_t* slice_cuts[2]

    def __init__(self, Matrix matrix, tuple units):
        cdef int side
        self.level = matrix.team.level
        cdef bint keeps = matrix.constant != 0 or matrix.nonzeros <= LARGE
        sources = [None if matrix.is_dense else matrix.storage(side, keeps) for side in range(2)]
        places = [self.sort_lines(matrix, side) for side in range(2)]
        # The side that has been transposed goes first, so that its copy is soonest gone.
        for side in (0, 1) if matrix.lines(1) else (1, 0):
            self.lay_out(side, indices(matrix.lengths(side)), units is not None)
            (<Filling>Filling.__new__(Filling)).fill(
                self, matrix, side, sources[side], places[1 - side], units
            )
            sources[side] = None

    cdef sort_lines(self, Matrix matrix, int side):
        """Orders lines by falling length, and returns the place of each.

        Shared lines that stand before private ones stay there, by counting as long.
        """
        cdef const int32_t* count = indices(matrix.lengths(side))
        cdef int64_t line, size = matrix.size[side], total = 0
        cdef int64_t first[LONG_LINE + 1]
        cdef int64_t pinned = matrix.shared[side] if matrix.shared[side] < size else 0
        cdef int key
        self.size[side] = size
        self.order[side], places = empty(size, cnp.NPY_INT32), empty(size, cnp.NPY_INT32)
        cdef int32_t* order = indices(self.order[side])
        cdef int32_t* place = indices(places)
        for key in range(LONG_LINE + 1):
            first[key] = 0
        for line in range(size):
            first[LONG_LINE if line < pinned else min(count[line], LONG_LINE)] += 1
        self.slices[side].long_lines = first[<int>LONG_LINE]
        for key in range(LONG_LINE, -1, -1):
            first[key], total = total, total + first[key]
        for line in range(size):
            key = LONG_LINE if line < pinned else min(count[line], LONG_LINE)
            place[line], order[first[key]] = first[key], line
            first[key] += 1
        return places

    cdef int lay_out(self, int side, const int32_t* count, bint has_values) except -1:
        """Allocates the slices of one side, and cuts them into shards of equal work."""
        cdef Slices* slices = &self.slices[side]
        cdef const int32_t* order = indices(self.order[side])
        cdef int64_t k, longest, size = self.size[side], long_lines = slices.long_lines
        cdef int64_t total = long_lines + (size - long_lines + SLICE - 1) // SLICE
        slices.start = <int64_t*>self.allocate((total + 1) * sizeof(int64_t), False)
        slices.start[0] = 0
        for k in range(total):
            longest = count[order[slice_line(slices, k)]]
            if k < long_lines:
                longest = (longest + SLICE - 1) // SLICE
            slices.start[k + 1] = slices.start[k] + SLICE * longest
        slices.narrow = self.size[1 - side] <= 0xffff
        slices.index = self.allocate(slices.start[total] * (2 if slices.narrow else 4), False)
        if has_values:
            slices.value = <float*>self.allocate(slices.start[total] * sizeof(float), False)

        self.work[side] = slices.start[total] + UPDATE_WORK * size
        cdef int shard, shards = shards_for(self.work[side])
        self.shards[side] = shards
        self.cuts[side] = <int64_t*>self.allocate(2 * (shards + 1) * sizeof(int64_t), False)
        self.slice_cuts[side] = self.cuts[side] + shards + 1
        k = 0
        for shard in range(shards + 1):
            while k < total and (
                slices.start[k] + UPDATE_WORK * slice_line(slices, k)
                < self.work[side] * shard // shards
            ):
                k += 1
            self.slice_cuts[side][shard] = k
            self.cuts[side][shard] = min(slice_line(slices, k), size)
        return 0

    cdef void multiply(self, int side, const float* vector, float* out, int shard) noexcept nogil:
        multiply_slices(self.level, &self.slices[side], self.slice_cuts[side][shard],
                        self.slice_cuts[side][shard + 1], vector, out)


cdef class Filling(Job):
    """Copies one side's lines into its slices."""

    cdef Source source
    cdef const Slices* slices
    cdef const int64_t* cuts
    cdef int level

    cdef int fill(self, SparseOperator target, Matrix matrix, int side, Storage held, places,
                  units) except -1:
        cdef Source* source = &self.source
        cdef int64_t work = 3 * target.work[side]
        self.slices, self.cuts = &target.slices[side], target.slice_cuts[side]
        self.level = target.level
        source.count, source.width = matrix.size[side], matrix.size[1 - side]
        source.order, source.place = indices(target.order[side]), indices(places)
        source.constant = matrix.constant
        if units is not None:
            source.line_unit, source.position_unit = doubles(units[side]), doubles(units[1 - side])
        if matrix.is_dense:
            work += source.count * source.width
            held = matrix.storage(side if matrix.lines(side) else 1 - side)
            source.line_stride = source.width if matrix.lines(side) else 1
            source.position_stride = 1 if matrix.lines(side) else source.count
        source.lines = held.lines
        return matrix.team.launch(self, target.shards[side], work)

    cdef void run(self, int shard) noexcept nogil:
        fill_slices(self.level, &self.source, self.slices, self.cuts[shard], self.cuts[shard + 1])
