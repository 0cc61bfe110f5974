"""The iteration's vectors, and sweeps over them that keep pace with the operator's shards."""

from libc.string cimport memset

from fastpc._engines._gradient._operator cimport PADDING, UPDATE_WORK
from fastpc._matrix._matrix cimport COLUMNS, ROWS


cdef extern from "pdhg.h" nogil:
    void take_step(int level, const Side* side, int64_t first, int64_t last, float keep,
                   float slope_gain, float product_gain)
    void project(int level, const Side* side, int64_t first, int64_t last, float shift,
                 double* sums)
    void measure(int level, const Side* side, int64_t first, int64_t last, float stride,
                 float size, double* sums)
    void recenter(int level, const Side* side, int64_t first, int64_t last, int moves)
    void reweigh(int level, const Side* side, int64_t first, int64_t last, float per_center,
                 float floor, float idle_floor, double* sums)
    void set_steps(int level, const Side* side, int64_t first, int64_t last,
                   float least_per_target, double* sums)
    void deflate(int level, const Side* side, int64_t first, int64_t last, float along_top,
                 float scale, double* sums)


cdef enum:
    SUMS_STRIDE = 8  # a cache line for each shard
    FLOAT_VECTORS = 12
    SWEEP_WORK = 300  # what a sweep costs however short its vectors


cdef class Vectors(Job):
    def __init__(self, Operator products, Team team, bint rows_have_bounds):
        cdef Side* s
        cdef float* block
        cdef int64_t size, stride
        cdef int side, k
        self.products, self.team = products, team
        for side in range(2):
            s, size = &self.sides[side], products.size[side]
            # An odd number of cache lines apart, so that the vectors fall in different cache sets.
            stride = ((size + PADDING + 15) // 16 | 1) * 16
            block = <float*>products.allocate((FLOAT_VECTORS + 4) * stride * sizeof(float), False)
            s.value, s.weight, s.probe = block, block + stride, block + 2 * stride
            for k in range(3):
                memset(block + k * stride + size, 0, PADDING * sizeof(float))
            s.point, s.product, s.slope = block + 3 * stride, block + 4 * stride, block + 5 * stride
            s.lower, s.target, s.prior = block + 6 * stride, block + 7 * stride, block + 8 * stride
            s.normal, s.step = block + 9 * stride, block + 10 * stride
            s.center = <double*>(block + FLOAT_VECTORS * stride)
            s.sign = 1 if side == ROWS else -1
            if side == COLUMNS or rows_have_bounds:
                s.upper, s.limit = block + 11 * stride, s.center + stride
        self.partial_sums = <double*>products.allocate(
            max(products.shards[0], products.shards[1]) * SUMS_STRIDE * sizeof(double), True
        )
        team.width(max(products.work[0], products.work[1]))

    cdef int sweep(self, int side, int tasks) except -1 nogil:
        cdef Side* own = &self.sides[side]
        cdef Side* other = &self.sides[1 - side]
        cdef int64_t work = UPDATE_WORK * self.products.size[side]
        cdef int k, shard, shards = self.products.shards[side]
        self.side, self.tasks = side, tasks
        if tasks & MULTIPLY:
            if tasks & SET_STEPS:
                self.factor, self.image = other.weight, own.normal
            elif tasks & DEFLATE:
                self.factor, self.image = other.probe, own.probe
            else:
                self.factor, self.image = other.value, own.product
            self.products.prepare(side, self.factor, self.image)
            work = self.products.work[side]
        self.team.run(self, shards, work + SWEEP_WORK)
        if tasks & (PROJECT | MEASURE | REWEIGH | SET_STEPS | DEFLATE):
            for k in range(4):
                self.sums[k] = 0
                for shard in range(shards):
                    self.sums[k] += self.partial_sums[SUMS_STRIDE * shard + k]
        return 0

    cdef void run(self, int shard) noexcept nogil:
        cdef const Side* side = &self.sides[self.side]
        cdef int64_t first = self.products.cuts[self.side][shard]
        cdef int64_t last = self.products.cuts[self.side][shard + 1]
        cdef const float* argument = self.arguments
        cdef double* sums = self.partial_sums + SUMS_STRIDE * shard
        cdef int level = self.products.level, tasks = self.tasks
        if tasks & MULTIPLY:
            self.products.multiply(self.side, self.factor, self.image, shard)
        if tasks & TAKE_STEP:
            take_step(level, side, first, last, argument[0], argument[1], argument[2])
        if tasks & PROJECT:
            project(level, side, first, last, argument[3], sums)
        if tasks & MEASURE:
            measure(level, side, first, last, argument[0], argument[1], sums)
        if tasks & RECENTER:
            recenter(level, side, first, last, argument[2] != 0)
        if tasks & REWEIGH:
            reweigh(level, side, first, last, argument[0], argument[1], argument[2], sums)
        if tasks & SET_STEPS:
            set_steps(level, side, first, last, argument[0], sums)
        if tasks & DEFLATE:
            deflate(level, side, first, last, argument[0], argument[1], sums)
