"""The iteration's vectors, and sweeps over them that keep pace with the operator's shards."""

from libc.string cimport memset

from fastpc._engines._gradient._operator cimport PADDING, UPDATE_WORK
from fastpc._matrix._matrix cimport ROWS
from fastpc._native._arrays cimport indices


cdef extern from "pdhg.h" nogil:
    void add_sums(Sums* total, const Sums* part)
    void take_step(int level, const Side* side, int64_t first, int64_t last, float keep,
                   float slope_gain, float product_gain)
    void project(int level, const Side* side, int64_t first, int64_t last, float shift,
                 Sums* sums)
    void measure(int level, const Side* side, int64_t first, int64_t last, float stride,
                 float size, Sums* sums)
    void recenter(int level, const Side* side, int64_t first, int64_t last, int moves)
    void reweigh(int level, const Side* side, int64_t first, int64_t last, float per_center,
                 float floor, float idle_floor, Sums* sums)
    void set_steps(int level, const Side* side, int64_t first, int64_t last,
                   float least_per_target, Sums* sums)
    void deflate(int level, const Side* side, int64_t first, int64_t last, float along_top,
                 float scale, Sums* sums)


# What a sweep does to each shard, in this order.
cdef enum:
    MULTIPLY = 1
    CORRECT = 2
    TAKE_STEP = 4
    PROJECT = 8
    MEASURE = 16
    RECENTER = 32
    REWEIGH = 64
    SET_STEPS = 128
    DEFLATE = 256

cdef enum:
    FLOAT_VECTORS = 11  # then come the center, the limit and upper bound, the least and the zero
    SWEEP_WORK = 300  # what a sweep costs however short its vectors


cdef class Vectors(Job):
    def __init__(self, Operator products, Team team, bint has_y_bounds, bint is_signed):
        """x is always boxed."""
        cdef Side* s
        cdef float* block
        cdef int64_t size, stride, vectors
        cdef int side, k
        cdef bint is_boxed, has_signs
        self.products, self.team = products, team
        for side in range(2):
            s, size = &self.sides[side], products.size[side]
            # An odd number of cache lines apart, so that the vectors fall in different cache sets.
            stride = ((size + PADDING + 15) // 16 | 1) * 16
            has_signs = side == ROWS and is_signed
            is_boxed = side != ROWS or has_y_bounds or has_signs
            vectors = FLOAT_VECTORS + 2 + 3 * is_boxed + 2 * has_signs
            block = <float*>products.allocate(vectors * stride * sizeof(float), False)
            s.value, s.weight, s.probe = block, block + stride, block + 2 * stride
            for k in range(3):
                memset(block + k * stride + size, 0, PADDING * sizeof(float))
            s.point, s.product, s.slope = block + 3 * stride, block + 4 * stride, block + 5 * stride
            s.lower, s.target, s.prior = block + 6 * stride, block + 7 * stride, block + 8 * stride
            s.normal, s.step = block + 9 * stride, block + 10 * stride
            s.center = <double*>(block + FLOAT_VECTORS * stride)
            s.sign = 1 if side == ROWS else -1
            s.zero = s.lower
            if is_boxed:
                s.limit, s.upper = s.center + stride, block + (FLOAT_VECTORS + 4) * stride
            if has_signs:
                s.least, s.zero = s.upper + stride, s.upper + 2 * stride
        self.partial_sums = <Sums*>products.allocate(
            max(products.shards[0], products.shards[1]) * sizeof(Sums), True
        )
        self.order = [indices(products.order[0]), indices(products.order[1])]
        if size := max(products.shared[0], products.shared[1]):
            self.exchanged = <double*>products.allocate(size * sizeof(double), False)
        team.width(max(products.work[0], products.work[1]))

    cdef int step(self, int side, bint multiplies, Step step) except -1 nogil:
        self.stepping = step
        self.sweep(side, TAKE_STEP, multiplies)
        if self.lifting is not None:
            self.lifting.step(side, step.keep, step.slope_gain, step.product_gain)
        return 0

    cdef int step_and_project(self, int side, bint multiplies, Step step,
                              float shift) except -1 nogil:
        self.stepping, self.shift = step, shift
        return self.sweep(side, TAKE_STEP | PROJECT, multiplies)

    cdef int project(self, int side, float shift) except -1 nogil:
        self.shift = shift
        return self.sweep(side, PROJECT, False)

    cdef int measure(self, int side, bint multiplies, float stride, float size) except -1 nogil:
        self.measurement = Measurement(stride, size)
        self.sweep(side, MEASURE, multiplies)
        if self.lifting is not None:
            self.sums.residual += stride * stride * self.lifting.gradient_squared(side)
            self.sums.moved += self.lifting.value_squared(side)
        return 0

    cdef int recenter(self, int side, bint moves) except -1 nogil:
        if self.lifting is not None:
            self.lifting.recenter(side, moves)
        self.moves = moves
        return self.sweep(side, RECENTER, False)

    cdef int reweigh(self, int side, float per_center, float floor,
                     float idle_floor) except -1 nogil:
        self.reweighing = Reweighing(per_center, floor, idle_floor)
        return self.sweep(side, REWEIGH, False)

    cdef int set_steps(self, int side, float least_per_target) except -1 nogil:
        self.least_per_target = least_per_target
        return self.sweep(side, SET_STEPS, True)

    cdef int deflate(self, int side, bint multiplies, float along_top, float scale) except -1 nogil:
        self.deflation = Deflation(along_top, scale)
        return self.sweep(side, DEFLATE, multiplies)

    cdef int sweep(self, int side, int tasks, bint multiplies) except -1 nogil:
        cdef Side* own = &self.sides[side]
        cdef Side* other = &self.sides[1 - side]
        cdef int64_t work = UPDATE_WORK * self.products.size[side]
        cdef int shard, shards = self.products.shards[side]
        self.side, self.tasks = side, tasks | MULTIPLY * multiplies
        if multiplies:
            if tasks & SET_STEPS:
                self.factor, self.image = other.weight, own.normal
            elif tasks & DEFLATE:
                self.factor, self.image = other.probe, own.probe
            else:
                self.factor, self.image = other.value, own.product
                if self.lifting is not None:
                    self.lifting.correct(side, other.value, own.probe)
                    self.tasks |= CORRECT
            self.products.prepare(side, self.factor, self.image)
            work = self.products.work[side]
        self.first_own = self.products.shared[side] if self.team.rank else 0
        if multiplies and self.products.shared[side]:
            self.tasks = MULTIPLY
            self.team.run(self, shards, work)
            with gil:
                self.add_up_shared()
            self.tasks, work = tasks, UPDATE_WORK * self.products.size[side]
        self.team.run(self, shards, work + SWEEP_WORK)
        if tasks & (PROJECT | MEASURE | REWEIGH | SET_STEPS | DEFLATE):
            self.sums = self.partial_sums[0]
            for shard in range(1, shards):
                add_sums(&self.sums, self.partial_sums + shard)
            if self.team.ranks > 1:
                with gil:
                    self.team.add_up(<double*>&self.sums, sizeof(Sums) // sizeof(double))
        return 0

    cdef int add_up_shared(self) except -1:
        cdef int64_t k, count = self.products.shared[self.side]
        for k in range(count):
            self.exchanged[self.line_at(self.side, k)] = self.image[k]
        self.team.add_up(self.exchanged, count)
        for k in range(count):
            self.image[k] = self.exchanged[self.line_at(self.side, k)]
        return 0

    cdef int64_t line_at(self, int side, int64_t place) noexcept nogil:
        """What all ranks call a shared line, and for any other its place."""
        if place < self.products.shared[side] and self.order[side]:
            return self.order[side][place]
        return place

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t first = self.products.cuts[self.side][shard]
        cdef int64_t last = self.products.cuts[self.side][shard + 1]
        cdef Sums counted_elsewhere
        if self.tasks & MULTIPLY:
            self.products.multiply(self.side, self.factor, self.image, shard)
        if first < self.first_own:
            self.update(first, min(self.first_own, last), &counted_elsewhere)
            first = min(self.first_own, last)
        self.update(first, last, self.partial_sums + shard)

    cdef void update(self, int64_t first, int64_t last, Sums* sums) noexcept nogil:
        cdef const Side* side = &self.sides[self.side]
        cdef int level = self.products.level, tasks = self.tasks
        cdef int64_t k
        for k in range(first, last if tasks & CORRECT else first):
            side.product[k] += side.probe[k]
        if tasks & TAKE_STEP:
            take_step(level, side, first, last, self.stepping.keep, self.stepping.slope_gain,
                      self.stepping.product_gain)
        if tasks & PROJECT:
            project(level, side, first, last, self.shift, sums)
        if tasks & MEASURE:
            measure(level, side, first, last, self.measurement.stride, self.measurement.size, sums)
        if tasks & RECENTER:
            recenter(level, side, first, last, self.moves)
        if tasks & REWEIGH:
            reweigh(level, side, first, last, self.reweighing.per_center, self.reweighing.floor,
                    self.reweighing.idle_floor, sums)
        if tasks & SET_STEPS:
            set_steps(level, side, first, last, self.least_per_target, sums)
        if tasks & DEFLATE:
            deflate(level, side, first, last, self.deflation.along_top, self.deflation.scale, sums)
