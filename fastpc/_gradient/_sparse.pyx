"""The operator for sparse matrices, with or without values. See sparse_products.h."""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t

from fastpc._arrays cimport doubles, empty, indices
from fastpc._gradient._operator cimport UPDATE_WORK, Operator
from fastpc._matrix._lines cimport Lines
from fastpc._matrix._matrix cimport Matrix
from fastpc._matrix._storage cimport Storage
from fastpc._team cimport Job, shards_for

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


cdef extern from "dense_products.h" nogil:
    float scaled_entry(double entry, double line_unit, double position_unit)


cdef enum:
    LONG_LINE = 96

# A transposed copy with values and more entries than this is dropped once it has been read.
cdef int64_t LARGE = 1 << 19

ctypedef fused Index:
    uint16_t
    uint32_t


cdef class SparseOperator(Operator):
    """Entries are scaled by `units`, a vector for each side. With None they are all 1."""

    cdef Slices slices[2]
    cdef int64_t* slice_cuts[2]

    def __init__(self, Matrix matrix, tuple units):
        cdef int side
        cdef Filling job
        self.level = matrix.team.level
        places = [self.sort_lines(matrix, side) for side in range(2)]
        # The side that must be transposed goes first, so that its copy is soonest gone.
        for side in (0, 1) if matrix.lines(1) else (1, 0):
            self.lay_out(side, indices(matrix.lengths(side)), units is not None)
            job = Filling.__new__(Filling)
            job.products, job.side, job.place = self, side, indices(places[1 - side])
            job.order, job.constant = indices(self.order[side]), matrix.constant
            if units is not None:
                job.line_unit, job.position_unit = doubles(units[side]), doubles(units[1 - side])
            job.fill_from(matrix)

    cdef sort_lines(self, Matrix matrix, int side):
        """Orders lines by falling length, and returns the place of each."""
        cdef const int32_t* count = indices(matrix.lengths(side))
        cdef int64_t line, size = matrix.size[side], total = 0
        cdef int64_t first[LONG_LINE + 1]
        cdef int key
        self.size[side] = size
        self.order[side], places = empty(size, cnp.NPY_INT32), empty(size, cnp.NPY_INT32)
        cdef int32_t* order = indices(self.order[side])
        cdef int32_t* place = indices(places)
        for key in range(LONG_LINE + 1):
            first[key] = 0
        for line in range(size):
            first[min(count[line], LONG_LINE)] += 1
        self.slices[side].long_lines = first[<int>LONG_LINE]
        for key in range(LONG_LINE, -1, -1):
            first[key], total = total, total + first[key]
        for line in range(size):
            key = min(count[line], LONG_LINE)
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

    cdef SparseOperator products
    cdef int side
    cdef const Lines* lines
    cdef int64_t line_stride, position_stride  # of a dense source
    cdef const int32_t* order
    cdef const int32_t* place
    cdef const double* line_unit
    cdef const double* position_unit
    cdef double constant

    cdef int fill_from(self, Matrix matrix) except -1:
        cdef Storage source
        cdef int side = self.side
        cdef int64_t work = 2 * self.products.work[side]
        if not matrix.is_dense:
            source = matrix.storage(side, matrix.constant != 0 or matrix.nonzeros <= LARGE)
            self.lines = &source.lines
        elif matrix.lines(side):
            self.lines = matrix.lines(side)
            self.line_stride, self.position_stride = self.lines.width, 1
        else:
            self.lines = matrix.lines(1 - side)
            self.line_stride, self.position_stride = 1, self.lines.width
        if matrix.is_dense:
            work += matrix.size[0] * matrix.size[1]
        return matrix.team.launch(self, self.products.shards[side], work)

    cdef void run(self, int shard) noexcept nogil:
        cdef const Slices* slices = &self.products.slices[self.side]
        cdef const int64_t* cuts = self.products.slice_cuts[self.side]
        cdef int64_t k, lane, lanes
        for k in range(cuts[shard], cuts[shard + 1]):
            lanes = 1 if k < slices.long_lines else SLICE
            for lane in range(lanes):
                if slices.narrow:
                    copy_line(self, <uint16_t*>slices.index, slices.value,
                              slice_line(slices, k) + lane, slices.start[k] + lane,
                              slices.start[k + 1], lanes)
                else:
                    copy_line(self, <uint32_t*>slices.index, slices.value,
                              slice_line(slices, k) + lane, slices.start[k] + lane,
                              slices.start[k + 1], lanes)


cdef inline void copy_line(Filling job, Index* index, float* value, int64_t rank, int64_t at,
                           int64_t end, int64_t step) noexcept nogil:
    """Writes the line of this rank to every `step`th slot of [at, end), and pads the rest."""
    cdef const int32_t* from_index = job.lines.index
    cdef const double* from_value = job.lines.value
    cdef const int32_t* place = job.place
    cdef int64_t k, line, width = job.products.size[1 - job.side]
    cdef double entry
    if rank < job.products.size[job.side]:
        line = job.order[rank]
        if from_index:
            for k in range(job.lines.start[line], job.lines.start[line + 1]):
                index[at] = place[from_index[k]]
                if value:
                    value[at] = scaled_entry(from_value[k] if from_value else job.constant,
                                             job.line_unit[line], job.position_unit[from_index[k]])
                at += step
        else:
            for k in range(width):
                entry = from_value[line * job.line_stride + k * job.position_stride]
                if entry != 0 and at < end:
                    index[at] = place[k]
                    if value:
                        value[at] = scaled_entry(entry, job.line_unit[line], job.position_unit[k])
                    at += step
    while at < end:
        index[at] = width
        if value:
            value[at] = 0
        at += step
