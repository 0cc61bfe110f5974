"""The operator for dense matrices. See dense_products.h."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from fastpc._arrays cimport doubles
from fastpc._gradient._operator cimport Operator
from fastpc._matrix._lines cimport Block
from fastpc._matrix._matrix cimport Matrix
from fastpc._matrix._passes cimport Pass


cdef extern from "dense_products.h" nogil:
    enum: LANES

    float scaled_entry(double entry, double line_unit, double position_unit)
    void scale_line(int level, const double* entry, int64_t size, double line_unit,
                    const double* unit, float* out)
    void multiply_along(int level, const float* matrix, int64_t stride, int64_t first,
                        int64_t last, const float* vector, float* out)
    void multiply_across(int level, const float* matrix, int64_t stride, int64_t first,
                         int64_t last, const int32_t* used, int64_t count, const float* vector,
                         float* out)


# Shorter pieces of a line defeat the processor's prefetching.
cdef int64_t SHORTEST_PIECE = 384


def product_work(int64_t count, int64_t width):
    """Operations, in units of a sparse entry, for either product."""
    return (count + LANES) * (width + LANES) // 4


cdef class DenseOperator(Operator):
    """Entries are scaled by `units`, a vector for each side."""

    cdef float* entries
    cdef int64_t stride
    cdef int side  # whose lines are contiguous
    cdef int32_t* used  # the lines that the present product across them needs
    cdef int64_t used_count

    def __init__(self, Matrix matrix, tuple units):
        cdef int side = 0 if matrix.lines(0) else 1
        cdef int64_t count = matrix.size[side], width = matrix.size[1 - side]
        cdef int64_t work = product_work(count, width)
        self.level, self.side, self.size = matrix.team.level, side, matrix.size
        self.stride = (width + LANES - 1) // LANES * LANES
        self.entries = <float*>self.allocate((count + 4) * self.stride * sizeof(float), False)
        memset(self.entries + count * self.stride, 0, 4 * self.stride * sizeof(float))
        self.used = <int32_t*>self.allocate((count + 4) * sizeof(int32_t), False)
        self.cut_evenly(side, work, LANES, LANES)
        self.cut_evenly(1 - side, work, LANES, SHORTEST_PIECE)

        cdef Scaling job = Scaling.__new__(Scaling)
        job.products, job.constant = self, matrix.constant
        job.line_unit, job.position_unit = doubles(units[side]), doubles(units[1 - side])
        job.along(matrix.lines(side), matrix.team, count * width)

    cdef void prepare(self, int side, const float* vector) noexcept nogil:
        cdef int64_t line, count = 0
        if side != self.side:
            for line in range(self.size[self.side]):
                self.used[count] = line
                count += vector[line] != 0
            while count % 4:
                self.used[count] = self.size[self.side]
                count += 1
            self.used_count = count

    cdef void multiply(self, int side, const float* vector, float* out, int shard) noexcept nogil:
        cdef int64_t first = self.cuts[side][shard], last = self.cuts[side][shard + 1]
        if side == self.side:
            multiply_along(self.level, self.entries, self.stride, first, last, vector, out)
        else:
            multiply_across(self.level, self.entries, self.stride, first, last, self.used,
                            self.used_count, vector, out)


cdef class Scaling(Pass):
    cdef DenseOperator products
    cdef const double* line_unit
    cdef const double* position_unit
    cdef double constant

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef int64_t line, k, width = self.lines.width, stride = self.products.stride
        cdef const int32_t* index = self.lines.index
        cdef const double* value = self.lines.value
        cdef float* out
        for line in range(block.first, block.last):
            out = self.products.entries + line * stride
            if index:
                memset(out, 0, stride * sizeof(float))
                for k in range(self.lines.start[line], self.lines.start[line + 1]):
                    out[index[k]] = scaled_entry(value[k] if value else self.constant,
                                                 self.line_unit[line], self.position_unit[index[k]])
            else:
                scale_line(self.level, value + line * width, width, self.line_unit[line],
                           self.position_unit, out)
                memset(out + width, 0, (stride - width) * sizeof(float))
