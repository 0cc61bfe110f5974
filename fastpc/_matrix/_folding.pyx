"""Sums and maxima of a matrix's entries with a vector, in shards."""

cimport numpy as cnp
from libc.string cimport memset

from fastpc._native._arrays cimport doubles, empty, indices, zeros
from fastpc._matrix._lines cimport SUM, Block, gather_maxima, gather_sums, line_start, scatter
from fastpc._matrix._passes cimport Pass
from fastpc._native._team cimport shards_for

cnp.import_array()

# Shorter lines cannot be shared out by position, so each shard folds into a copy of the output.
cdef int64_t LONG_LINE = 64
# A copy needs this much work for each of its places to be worth merging.
cdef int64_t WORK_PER_PLACE = 16
# The most that a shard may do, since Ctrl-C waits for it.
cdef int64_t SHARD_WORK = 1 << 24


cdef class Folding(Pass):
    cdef Fold fold
    cdef bint scatters
    cdef int64_t stride  # from one shard's copy of the output to the next
    cdef const double* vector
    cdef const double* wanted
    cdef double* out
    cdef int32_t* winner

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef int64_t own = shard * self.stride
        if self.scatters:
            scatter(self.level, self.fold, self.lines, block, self.vector, self.out + own,
                    self.winner + own if self.winner else NULL)
        elif self.fold == SUM:
            gather_sums(self.level, self.lines, block, self.vector, self.out)
        else:
            gather_maxima(self.level, self.fold, self.lines, block, self.vector, self.wanted,
                          self.out, self.winner)


cdef int fold_along(Fold fold, const Lines* lines, const double* vector, double* out,
                    const double* wanted, int32_t* winner, Team team, int64_t work) except -1:
    cdef Folding job = Folding.__new__(Folding)
    job.fold, job.vector, job.out, job.wanted, job.winner = fold, vector, out, wanted, winner
    if wanted:
        memset(out, 0, lines.count * sizeof(double))
    return job.along(lines, team, work)


cdef int fold_across(Fold fold, const Lines* lines, const double* vector, double* out,
                     int32_t* winner, Team team, int64_t work) except -1:
    cdef Folding job = Folding.__new__(Folding)
    cdef int shard, shards = shards_for(work // 4)
    cdef int64_t k, width = lines.width
    job.fold, job.scatters, job.vector, job.out, job.winner = fold, True, vector, out, winner
    memset(out, 0, width * sizeof(double))
    while shards > 1 and work < WORK_PER_PLACE * shards * width:
        shards //= 2
    cdef bint is_long = line_start(lines, lines.count) >= LONG_LINE * lines.count
    if shards == 1 or is_long or work > shards * SHARD_WORK:
        return job.across(lines, team, work)

    job.stride = width + 16  # keeps the copies off each other's cache lines
    copies = zeros(shards * job.stride, cnp.NPY_FLOAT64)
    winners = empty(shards * job.stride, cnp.NPY_INT32) if winner else None
    job.out, job.winner = doubles(copies), indices(winners)
    job.along_in(shards, lines, team, work)
    cdef const double* part
    for shard in range(shards):
        part = job.out + shard * job.stride
        for k in range(width):
            if winner and part[k] > out[k]:
                winner[k] = job.winner[shard * job.stride + k]
            out[k] = out[k] + part[k] if fold == SUM else max(out[k], part[k])
    return 0
