"""Sums and maxima of a matrix's entries with a vector, in shards."""

cimport numpy as cnp
from libc.string cimport memset

from fastpc._native._arrays cimport doubles, empty, indices
from fastpc._matrix._lines cimport SUM, Block, gather_maxima, gather_sums, line_start, scatter
from fastpc._matrix._passes cimport Pass
from fastpc._native._team cimport Job, shards_for

cnp.import_array()

# Shorter lines cannot be shared out by position, so each shard folds into a copy of the output.
cdef int64_t LONG_LINE = 64
# A copy needs this much work for each of its places to be worth merging. The first gains most.
cdef int64_t WORK_PER_PLACE = 16, WORK_PER_FIRST_PLACE = 4
# The most that a shard may do, since Ctrl-C waits for it.
cdef int64_t SHARD_WORK = 1 << 24
# A vector of FEWEST_TILES or more is out of cache. A line is tiled if that leaves segments of
# TILE_SEGMENT, which repay a search, and such lines hold TILED_SHARE of the entries. Beyond
# TILED_WORK a shard would keep Ctrl-C waiting.
cdef int64_t TILE = 1 << 15, FEWEST_TILES = 5, TILE_SEGMENT = 16, TILED_WORK = 1 << 26
cdef double TILED_SHARE = 0.2


cdef class Folding(Pass):
    cdef Fold fold
    cdef bint scatters
    # Unless `stride` is 0, each shard after the first has a copy of the output, that far apart.
    cdef int64_t stride
    cdef double* copies
    cdef int32_t* winners
    cdef const double* vector
    cdef const double* wanted
    cdef double* out
    cdef int32_t* winner

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef int64_t own = (shard - 1) * self.stride
        if own >= 0 and self.stride:
            memset(self.copies + own, 0, self.lines.width * sizeof(double))
            scatter(self.level, self.fold, self.lines, block, self.vector, self.copies + own,
                    self.winners + own if self.winner else NULL)
        elif self.scatters:
            scatter(self.level, self.fold, self.lines, block, self.vector, self.out, self.winner)
        elif self.fold == SUM:
            gather_sums(self.level, self.lines, block, self.vector, self.out)
        else:
            gather_maxima(self.level, self.fold, self.lines, block, self.vector, self.wanted,
                          self.out, self.winner)


cdef class Tiling(Job):
    """The long lines, a range of positions at a time, so that the vector's part stays in cache."""

    cdef Folding folding
    cdef const Lines* lines
    cdef object listed
    cdef int64_t count, tiles, entries
    cdef int shards

    cdef int64_t find(self, const Lines* lines) except -1:
        """The length from which lines are long, or 0 if tiles are not worth it."""
        self.lines, self.tiles = lines, lines.width // TILE
        if lines.start == NULL or self.tiles < FEWEST_TILES:
            return 0
        cdef int64_t line, size, long_line = self.tiles * TILE_SEGMENT
        self.listed = empty(lines.start[lines.count] // long_line + 1, cnp.NPY_INT32)
        for line in range(lines.count):
            size = lines.start[line + 1] - lines.start[line]
            if size >= long_line:
                indices(self.listed)[self.count] = line
                self.count, self.entries = self.count + 1, self.entries + size
        return long_line if self.entries > TILED_SHARE * lines.start[lines.count] else 0

    cdef int fold(self, Folding folding, Team team) except -1:
        """The work has been counted with the short lines."""
        self.folding, folding.stride, folding.whole.listed = folding, 0, indices(self.listed)
        self.shards = self.tiles if folding.scatters else 2 * team.width(self.entries)
        with nogil:
            team.spread(self, self.shards, self.entries)
        return 0

    cdef void run(self, int shard) noexcept nogil:
        cdef Block block = self.folding.whole
        cdef int64_t tile, first = 0, last = self.tiles
        block.first, block.last = 0, self.count
        if self.folding.scatters:
            first, last = shard, shard + 1
        else:
            block.first = self.count * shard // self.shards
            block.last = self.count * (shard + 1) // self.shards
        for tile in range(first, last):
            block.low = self.lines.width * tile // self.tiles
            block.high = self.lines.width * (tile + 1) // self.tiles
            self.folding.visit(block, 0)


cdef int fold_along(Fold fold, const Lines* lines, const double* vector, double* out,
                    const double* wanted, int32_t* winner, Team team, int64_t work) except -1:
    cdef Folding job = Folding.__new__(Folding)
    job.fold, job.vector, job.out, job.wanted, job.winner = fold, vector, out, wanted, winner
    if wanted:
        memset(out, 0, lines.count * sizeof(double))
    cdef Tiling tiling = Tiling.__new__(Tiling)
    if fold == SUM and work < TILED_WORK:
        job.whole.too_long = tiling.find(lines)
    job.along(lines, team, work)
    return tiling.fold(job, team) if job.whole.too_long else 0


cdef int fold_across(Fold fold, const Lines* lines, const double* vector, double* out,
                     int32_t* winner, Team team, int64_t work) except -1:
    cdef Folding job = Folding.__new__(Folding)
    cdef int shard, shards = shards_for(work // 4)
    cdef int64_t k, width = lines.width
    job.fold, job.scatters, job.vector, job.out, job.winner = fold, True, vector, out, winner
    memset(out, 0, width * sizeof(double))
    cdef Tiling tiling = Tiling.__new__(Tiling)
    job.whole.too_long = tiling.find(lines) if width < work < TILED_WORK else 0
    if job.whole.too_long:
        job.across(lines, team, work)
        return tiling.fold(job, team)
    while shards > 2 and work < WORK_PER_PLACE * shards * width:
        shards //= 2
    if work < WORK_PER_FIRST_PLACE * width:
        shards = 1
    cdef bint is_long = line_start(lines, lines.count) >= LONG_LINE * lines.count
    if shards == 1 or is_long or work > shards * SHARD_WORK:
        return job.across(lines, team, work)

    job.stride = width + 16  # keeps the copies off each other's cache lines
    copies = empty((shards - 1) * job.stride, cnp.NPY_FLOAT64)
    winners = empty((shards - 1) * job.stride, cnp.NPY_INT32) if winner else None
    job.copies, job.winners = doubles(copies), indices(winners)
    job.along_in(shards, lines, team, work)
    cdef const double* part
    for shard in range(shards - 1):
        part = job.copies + shard * job.stride
        for k in range(width if winner else 0):
            winner[k] = job.winners[shard * job.stride + k] if part[k] > out[k] else winner[k]
        for k in range(width):
            out[k] = out[k] + part[k] if fold == SUM else max(out[k], part[k])
    return 0
