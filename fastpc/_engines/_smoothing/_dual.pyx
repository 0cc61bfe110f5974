"""The dual as a smooth function of the shared rows' prices, and the pair that goes with them."""

import numpy as np

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

from fastpc._engines._smoothing._blocks cimport Blocks
from fastpc._engines._smoothing._kernels cimport (
    LANES, Choices, Entries, charge_slots, choose_softly, load_rows, repaired_worth
)
from fastpc._matrix._matrix cimport COLUMNS, ROWS
from fastpc._native._arrays cimport address, doubles, empty, length, zeros
from fastpc._native._team cimport Job, Team, shards_for
from fastpc._reduce._program cimport Point, Program

cnp.import_array()

# Each shard has its own sums by row, which this much work for each row repays.
cdef int64_t WORK_PER_ROW = 8


cdef enum Task:
    SURVEY
    EVALUATE
    EVALUATE_BENDS
    REPAIR
    WRITE


cdef class SoftDual(Job):
    """Values are in units of `Blocks.unit`. Each group's maximum is softened by `warmth`."""

    cdef Blocks blocks
    cdef Team team
    cdef int shards
    cdef int64_t rows, stride, work
    cdef list arrays
    cdef float* choice  # of each slot, at the last evaluation
    cdef float* scratch  # a block for each shard
    cdef float* by_row  # two vectors for each shard
    cdef Choices* sums  # two for each shard, to keep them a cache line apart

    cdef Task task
    cdef float* given  # by shared row: prices, or loads to repair
    cdef float warmth, dust
    cdef double* x
    cdef double* best  # profit of each group

    # Of the last evaluation.
    cdef readonly double value  # the smooth dual
    cdef readonly double bound  # the true dual
    cdef readonly double softness  # what the soft choices lose beside the best ones
    cdef readonly double worth  # the primal, overloads and all
    cdef readonly int64_t evaluations

    def __init__(self, Blocks blocks):
        self.blocks, self.team = blocks, blocks.program.matrix.team
        self.rows = length(blocks.shared)
        self.work, self.stride = 2 * (blocks.entries + blocks.slots), self.rows + LANES
        self.shards = shards_for(self.work)
        while self.shards > 1 and self.work < WORK_PER_ROW * self.rows * self.shards:
            self.shards //= 2
        sizes = blocks.slots, blocks.largest * self.shards, 2 * self.stride * self.shards, self.rows
        self.arrays = [empty(size, cnp.NPY_FLOAT32) for size in sizes]
        self.choice, self.scratch = <float*>address(self.arrays[0]), <float*>address(self.arrays[1])
        self.by_row, self.given = <float*>address(self.arrays[2]), <float*>address(self.arrays[3])
        self.arrays.append(empty(2 * self.shards * sizeof(Choices), cnp.NPY_UINT8))
        self.sums = <Choices*>address(self.arrays[4])

    def survey(self):
        """Under an even choice in each group: each row's load, and the worth of a unit of that."""
        self.sweep(SURVEY, np.ones(self.rows))
        load = self.total(0)
        return load, self.total(1) / load

    def evaluate(self, prices, double warmth, bint wants_bends=False):
        """The gradient, and the Hessian's diagonal if it is wanted."""
        cdef Choices sums = Choices(0, 0, 0, 0)
        cdef int shard
        self.warmth = warmth
        self.sweep(EVALUATE_BENDS if wants_bends else EVALUATE, prices)
        for shard in range(self.shards):
            sums.best += self.sums[2 * shard].best
            sums.entropy += self.sums[2 * shard].entropy
            sums.regret += self.sums[2 * shard].regret
            sums.worth += self.sums[2 * shard].worth
        sums.best += prices[self.team.first_own(self.blocks.common):].sum()
        self.team.add_up(<double*>&sums, sizeof(Choices) // sizeof(double))
        self.bound = sums.best
        self.value, self.softness = self.bound + sums.entropy, sums.regret
        self.worth, self.evaluations = sums.worth, self.evaluations + 1
        return 1 - self.total(0), self.total(1) if wants_bends else None

    def repaired(self, gradient):
        """What the last choices are worth once the certificate has made them feasible."""
        self.sweep(REPAIR, 1 - gradient)
        return self.team.sum(sum([self.sums[2 * shard].worth for shard in range(self.shards)]))

    def point(self, prices, double dust):
        """These prices with the last choices, of which those below `dust` are dropped."""
        cdef Program program = self.blocks.program
        disjoint, loners = self.blocks.disjoint, self.blocks.loners
        y = zeros(program.matrix.size[<int>ROWS], cnp.NPY_FLOAT64)
        x = empty(program.matrix.size[<int>COLUMNS], cnp.NPY_FLOAT64)
        best = empty(LANES * self.blocks.slices, cnp.NPY_FLOAT64)
        self.x, self.best, self.dust = doubles(x), doubles(best), dust
        self.sweep(WRITE, prices)
        # A column in no group pays for its profit in the row that limits it, unless a bound does.
        rows = program.cheapest[loners]
        np.maximum.at(y, rows[rows >= 0], best[len(disjoint):][:len(loners)][rows >= 0])
        y[disjoint] = best[:len(disjoint)]
        y[self.blocks.shared] += prices
        program.matrix.agree(ROWS, doubles(y), 1)
        y *= program.per_capacity
        y *= self.blocks.unit
        return Point(program, y, x)

    cdef int sweep(self, Task task, vector) except -1:
        cdef int64_t i
        for i in range(self.rows):
            self.given[i] = doubles(vector)[i]
        self.task = task
        return self.team.launch(self, self.shards, self.work // (2 if task == REPAIR else 1))

    cdef total(self, int which):
        cdef int64_t i
        cdef int shard
        totals = zeros(self.rows, cnp.NPY_FLOAT64)
        for shard in range(self.shards):
            for i in range(self.rows):
                doubles(totals)[i] += self.by_row[(2 * shard + which) * self.stride + i]
        self.team.add_up(doubles(totals), self.blocks.common)
        return totals

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t block, count = self.blocks.count
        memset(self.by_row + 2 * shard * self.stride, 0, 2 * self.stride * sizeof(float))
        memset(self.sums + 2 * shard, 0, sizeof(Choices))
        for block in range(count * shard // self.shards, count * (shard + 1) // self.shards):
            self.visit(block, shard)

    cdef void visit(self, int64_t block, int shard) noexcept nogil:
        cdef int level = self.team.level
        cdef Entries entries = self.blocks.of(block)
        cdef int64_t k, first = self.blocks.first_slice[block]
        cdef int64_t slices = self.blocks.first_slice[block + 1] - first
        cdef const int64_t* start = self.blocks.slice_start + first
        cdef int64_t slots = start[slices] - start[0]
        cdef const float* worth = self.blocks.worth + start[0]
        cdef float* choice = self.choice + start[0]
        cdef float* scratch = self.scratch + shard * self.blocks.largest
        cdef float* load = self.by_row + 2 * shard * self.stride
        cdef Choices* sums = self.sums + 2 * shard
        if self.task == REPAIR:
            repaired_worth(level, &entries, self.given, slots, worth, choice, scratch, &sums.worth)
        elif self.task == WRITE:
            memcpy(scratch, worth, slots * sizeof(float))
            charge_slots(level, &entries, self.given, scratch)
            for k in range(slices):
                self.write(first + k, scratch + start[k] - start[0])
        elif self.task == SURVEY:
            memcpy(choice, worth, slots * sizeof(float))
            choose_softly(level, start, slices, 1, worth, choice, NULL, sums)
            load_rows(level, &entries, choice, False, load)
            memset(scratch, 0, slots * sizeof(float))
            charge_slots(level, &entries, self.given, scratch)
            for k in range(slots):
                scratch[k] = choice[k] * max(worth[k], <float>0) / max(-scratch[k], <float>1e-20)
            load_rows(level, &entries, scratch, False, load + self.stride)
        else:
            memcpy(choice, worth, slots * sizeof(float))
            charge_slots(level, &entries, self.given, choice)
            choose_softly(level, start, slices, self.warmth, worth, choice,
                          scratch if self.task == EVALUATE_BENDS else NULL, sums)
            load_rows(level, &entries, choice, False, load)
            if self.task == EVALUATE_BENDS:
                load_rows(level, &entries, scratch, True, load + self.stride)

    cdef void write(self, int64_t slice, const float* profit) noexcept nogil:
        """Each group's best profit is its price. What was dust goes to its other choices."""
        cdef int64_t at = self.blocks.slice_start[slice]
        cdef int64_t k, lane, slots = self.blocks.slice_start[slice + 1] - at
        cdef const float* choice = self.choice + at
        cdef const int32_t* column = self.blocks.column + at
        cdef float best[LANES]
        cdef float kept[LANES]
        cdef float total[LANES]
        cdef float dust = self.dust
        for lane in range(LANES):
            best[lane] = kept[lane] = total[lane] = 0
        for k in range(slots // LANES):
            for lane in range(LANES):
                best[lane] = max(best[lane], profit[LANES * k + lane])
                total[lane] += choice[LANES * k + lane]
                kept[lane] += choice[LANES * k + lane] * (choice[LANES * k + lane] > dust)
        for lane in range(LANES):
            kept[lane] = (1 if total[lane] > 1 - dust else total[lane]) / max(kept[lane], dust)
            self.best[LANES * slice + lane] = best[lane]
        for k in range(slots):
            if column[k] >= 0:
                self.x[column[k]] = (
                    choice[k] * (choice[k] > dust) * kept[k % LANES] * self.blocks.extent[at + k]
                )
