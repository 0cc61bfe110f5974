"""Transposes in two steps, so that the time per entry does not grow with the matrix.

Entries are first dealt into buckets of neighbouring positions, few enough that each one's end
stays in cache. Then each bucket is sorted by counting, again in cache. Both steps are stable, so
the result does not depend on the shards.
"""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint16_t
from libc.string cimport memcpy, memset

from fastpc._arrays cimport address, doubles, empty, indices, offsets, zeros
from fastpc._matrix._lines cimport Block, Lines
from fastpc._matrix._passes cimport Pass
from fastpc._team cimport Job, shards_for

cnp.import_array()

cdef int64_t BUCKET_ENTRIES = 8192
cdef int64_t MOST_BUCKETS = 768
cdef int MOST_SHIFT = 16  # a position within its bucket fits 16 bits
# Buckets sorted between two looks for Ctrl-C, per thread.
cdef int64_t BATCH_ENTRIES = 1 << 21


cdef class Dealing(Pass):
    """Counts each shard's entries in each bucket, or, once `line` is set, deals them out."""

    cdef int shift
    cdef int64_t buckets
    cdef int64_t* cursors  # [shard][bucket]
    cdef int32_t* line
    cdef uint16_t* position
    cdef double* value

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef const int64_t* start = self.lines.start
        cdef const int32_t* index = self.lines.index
        cdef const double* from_value = self.lines.value
        cdef int64_t* cursor = self.cursors + shard * self.buckets
        cdef int32_t* line = self.line
        cdef uint16_t* position = self.position
        cdef double* value = self.value
        cdef int shift = self.shift, mask = (1 << self.shift) - 1
        cdef int32_t origin, place
        cdef int64_t k, at
        if not line:
            for k in range(start[block.first], start[block.last]):
                cursor[index[k] >> shift] += 1
            return
        for origin in range(block.first, block.last):
            for k in range(start[origin], start[origin + 1]):
                place = index[k]
                at = cursor[place >> shift]
                cursor[place >> shift] = at + 1
                line[at], position[at] = origin, place & mask
                if value:
                    value[at] = from_value[k]


cdef class Sorting(Job):
    """Sorts buckets [first, last) in place, and writes the starts of their lines."""

    cdef Dealing dealt
    cdef const int64_t* bucket_start
    cdef int64_t* start
    cdef int64_t first, last, width, largest
    cdef int shards
    cdef int64_t* cursors
    cdef int32_t* spare_lines
    cdef double* spare_values

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t bucket, count = self.last - self.first
        for bucket in range(count * shard // self.shards, count * (shard + 1) // self.shards):
            self.sort(self.first + bucket, shard)

    cdef void sort(self, int64_t bucket, int shard) noexcept nogil:
        cdef int shift = self.dealt.shift
        cdef int64_t begin = self.bucket_start[bucket], size = self.bucket_start[bucket + 1] - begin
        cdef int64_t k, at, total = 0, lines = min(1 << shift, self.width - (bucket << shift))
        cdef int64_t* cursor = self.cursors + (shard << shift)
        cdef int64_t* start = self.start + (bucket << shift)
        cdef const uint16_t* position = self.dealt.position + begin
        cdef int32_t* line = self.dealt.line + begin
        cdef int32_t* spare_line = self.spare_lines + shard * self.largest
        cdef double* value = NULL
        cdef double* spare_value = NULL
        memcpy(spare_line, line, size * sizeof(int32_t))
        if self.dealt.value:
            value, spare_value = self.dealt.value + begin, self.spare_values + shard * self.largest
            memcpy(spare_value, value, size * sizeof(double))
        memset(cursor, 0, lines * sizeof(int64_t))
        for k in range(size):
            cursor[position[k]] += 1
        for k in range(lines):
            start[k] = begin + total
            cursor[k], total = total, total + cursor[k]
        for k in range(size):
            at = cursor[position[k]]
            cursor[position[k]] = at + 1
            line[at] = spare_line[k]
            if value:
                value[at] = spare_value[k]


cpdef Storage transposed(Storage source, Team team):
    cdef const Lines* lines = &source.lines
    cdef int64_t entries = lines.start[lines.count], work = 2 * entries
    cdef int64_t wanted = min(1 + entries // BUCKET_ENTRIES, MOST_BUCKETS)
    cdef Dealing dealing = Dealing.__new__(Dealing)
    while dealing.shift < MOST_SHIFT and lines.width > wanted << dealing.shift:
        dealing.shift += 1
    cdef int64_t buckets = (lines.width + (1 << dealing.shift) - 1) >> dealing.shift
    cdef int shard, shards = shards_for(work)
    cursors, bounds = zeros(shards * buckets, cnp.NPY_INT64), zeros(buckets + 1, cnp.NPY_INT64)
    dealing.buckets, dealing.cursors = buckets, offsets(cursors)
    dealing.along(lines, team, work)

    cdef Sorting sorting = Sorting.__new__(Sorting)
    cdef int64_t* bound = offsets(bounds)
    cdef int64_t bucket, count, total = 0
    for bucket in range(buckets):
        for shard in range(shards):
            count = dealing.cursors[shard * buckets + bucket]
            dealing.cursors[shard * buckets + bucket] = total
            total += count
        bound[bucket + 1] = total
        sorting.largest = max(sorting.largest, total - bound[bucket])
    index, positions = empty(entries, cnp.NPY_INT32), empty(entries, cnp.NPY_UINT16)
    value = empty(entries, cnp.NPY_FLOAT64) if lines.value else None
    dealing.line, dealing.value = indices(index), doubles(value)
    dealing.position = <uint16_t*>address(positions)
    dealing.along(lines, team, work)

    start = empty(lines.width + 1, cnp.NPY_INT64)
    offsets(start)[lines.width] = entries
    sorting.dealt, sorting.bucket_start, sorting.start = dealing, bound, offsets(start)
    sorting.width = lines.width
    sorting.shards = max(min(team.width(work), entries // (2 * sorting.largest + 1)), 1)
    spare = (
        empty(sorting.shards << dealing.shift, cnp.NPY_INT64),
        empty(sorting.shards * sorting.largest, cnp.NPY_INT32),
        empty(sorting.shards * sorting.largest if lines.value else 0, cnp.NPY_FLOAT64),
    )
    sorting.cursors, sorting.spare_lines = offsets(spare[0]), indices(spare[1])
    sorting.spare_values = doubles(spare[2])
    cdef int64_t batch, batches = 1 + entries // (2 * BATCH_ENTRIES)
    for batch in range(batches):
        sorting.first, sorting.last = sorting.last, buckets * (batch + 1) // batches
        team.launch(sorting, sorting.shards, work // batches)
    return Storage(lines.width, lines.count, start, index, value)
