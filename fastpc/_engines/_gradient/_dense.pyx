"""The operator for dense matrices. See dense_products.h."""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from fastpc._native._arrays cimport address, doubles, empty
from fastpc._engines._gradient._cells cimport (
    LANES, Cells, compact_line, multiply_across, multiply_along, scale_line, scaled_entry
)
from fastpc._engines._gradient._operator cimport Operator
from fastpc._engines._gradient._sheet cimport Sheet, sheet_on
from fastpc._matrix._lines cimport Block
from fastpc._matrix._matrix cimport Matrix
from fastpc._matrix._passes cimport Pass
from fastpc._native._team cimport Job, Team, shards_for

cnp.import_array()


# The most cells that a shard may read, since Ctrl-C waits for it.
cdef int64_t SHARD_CELLS = 1 << 27
# From this size on, a matrix streams from beyond the nearest caches.
cdef int64_t STREAMED_CELLS = 1 << 19
cdef double COMPACT_PRECISION = 3e-4


def product_work(int64_t count, int64_t width):
    """Operations, in units of a sparse entry, for either product."""
    return (count + LANES) * (width + LANES) // 4


cdef class Across(Job):
    """The product across the lines, skipping those whose factor is zero.

    Memory streams well only in long pieces, so it has as few shards as there are threads. Each
    output is summed in the same order however it is cut.
    """

    cdef Team team
    cdef Cells cells
    cdef const float* vector
    cdef float* out
    cdef int32_t* used
    cdef int64_t count, width, used_count
    cdef int shards

    cdef prepare(self, Team team, Cells cells, int64_t count, int64_t width):
        self.team, self.cells, self.count, self.width = team, cells, count, width
        shards = max(team.width(count * width // 4), count * width // SHARD_CELLS)
        self.shards = min(shards, cells.stride // LANES)

    cdef int multiply(self, const float* vector, float* out) except -1 nogil:
        cdef int64_t line, found = 0
        for line in range(self.count):
            self.used[found] = line
            found += vector[line] != 0
        while found % 4:
            self.used[found] = self.count
            found += 1
        self.vector, self.out, self.used_count = vector, out, found
        return self.team.spread(self, self.shards, found * self.width // 4)

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t grains = self.cells.stride // LANES
        multiply_across(self.team.level, &self.cells,
                        grains * shard // self.shards * LANES,
                        grains * (shard + 1) // self.shards * LANES,
                        self.used, self.used_count, self.vector, self.out)


cdef class DenseOperator(Operator):
    """Entries are scaled by `units`, a vector for each side."""

    cdef Cells cells
    cdef int side  # whose lines are contiguous
    cdef Across across

    def __init__(self, Matrix matrix, tuple units, bint may_be_coarse):
        cdef int side = 0 if matrix.lines(0) else 1
        cdef int64_t count = matrix.size[side], width = matrix.size[1 - side]
        cdef int64_t work = product_work(count, width)
        cdef int per_word = 2 if may_be_coarse and count * width >= STREAMED_CELLS else 1
        cdef int64_t stride = (width + per_word * LANES - 1) // (per_word * LANES) * LANES
        self.level, self.side, self.size = matrix.team.level, side, matrix.size
        self.cells.stride, self.cells.words = stride, self.allocate(4 * (count + 4) * stride, False)
        memset(<float*>self.cells.words + count * stride, 0, 4 * 4 * stride)
        self.cut_evenly(side, work, LANES)
        self.cut_evenly(1 - side, work, LANES)

        cdef Scaling job = Scaling.__new__(Scaling)
        cdef int shards = shards_for(count * width)
        if per_word == 2:
            self.precision = COMPACT_PRECISION
            self.cells.unit = <float*>self.allocate((count + 4) * sizeof(float), True)
            shards = min(shards, 1 + count // 8)
            lines = empty(shards * 2 * stride, cnp.NPY_FLOAT32)
            job.spare_lines = <float*>address(lines)
        job.cells, job.constant = self.cells, matrix.constant
        job.line_unit, job.position_unit = doubles(units[side]), doubles(units[1 - side])
        job.along_in(shards, matrix.lines(side), matrix.team, count * width)
        self.across = Across.__new__(Across)
        self.across.prepare(matrix.team, self.cells, count, width)
        self.across.used = <int32_t*>self.allocate((count + 4) * sizeof(int32_t), False)

    def sheet(self):
        cdef Sheet sheet = sheet_on(
            self.cells, self.size[self.side], self.size[1 - self.side], self.across.team, self
        )
        sheet.side = self.side
        return sheet

    cdef int prepare(self, int side, const float* vector, float* out) except -1 nogil:
        return 0 if side == self.side else self.across.multiply(vector, out)

    cdef void multiply(self, int side, const float* vector, float* out, int shard) noexcept nogil:
        if side == self.side:
            multiply_along(self.level, &self.cells, self.cuts[side][shard],
                           self.cuts[side][shard + 1], vector, out)


cdef class Scaling(Pass):
    cdef Cells cells
    cdef float* spare_lines  # for a compact matrix, a line of floats for each shard
    cdef const double* line_unit
    cdef const double* position_unit
    cdef double constant

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef int64_t line, k, width = self.lines.width
        cdef int64_t stride = self.cells.stride * (2 if self.cells.unit else 1)
        cdef const int32_t* index = self.lines.index
        cdef const double* value = self.lines.value
        cdef float* out
        for line in range(block.first, block.last):
            if self.cells.unit:
                out = self.spare_lines + shard * stride
            else:
                out = <float*>self.cells.words + line * stride
            if index:
                memset(out, 0, stride * sizeof(float))
                for k in range(self.lines.start[line], self.lines.start[line + 1]):
                    out[index[k]] = scaled_entry(value[k] if value else self.constant,
                                                 self.line_unit[line], self.position_unit[index[k]])
            else:
                scale_line(self.level, value + line * width, width, self.line_unit[line],
                           self.position_unit, out)
                memset(out + width, 0, (stride - width) * sizeof(float))
            if self.cells.unit:
                compact_line(self.level, out, &self.cells, line)
