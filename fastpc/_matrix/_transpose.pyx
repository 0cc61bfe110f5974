"""Transposes in two steps, so that the time per entry does not grow with the matrix.

Entries are first dealt into buckets of neighbouring positions, few enough that each one's end
stays in cache. Then each bucket is sorted by counting, again in cache. Both steps are stable, so
the result does not depend on the shards. If the whole output stays in cache, each position is a
bucket of its own and there is nothing to sort. Nor is there for long sorted lines, which are dealt
out a tile of positions at a time.
"""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint16_t
from libc.string cimport memcpy, memset

from fastpc._native._arrays cimport address, doubles, empty, indices, offsets, zeros
from fastpc._matrix._lines cimport Block, Lines, line_seek
from fastpc._matrix._passes cimport Pass
from fastpc._native._team cimport Job, shards_for

cnp.import_array()


cdef extern from "clones.h" nogil:
    void PREFETCH(const void* address)


cdef int64_t CACHED_ENTRIES = 700_000
cdef int64_t MOST_BUCKETS = 768
cdef int MOST_SHIFT = 16  # a position within its bucket fits 16 bits
cdef int64_t TILE_BYTES = 300_000, TILE_SEGMENT = 16  # of the output; the least of a line in a tile
cdef int64_t LOOKAHEAD = 12  # entries
cdef int64_t BATCH_ENTRIES = 1 << 22  # sorted between two looks for Ctrl-C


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
        cdef int64_t k, at, ahead, last = start[block.last] - 1
        if not line:
            for k in range(start[block.first], start[block.last]):
                cursor[index[k] >> shift] += 1
            return
        for origin in range(block.first, block.last):
            for k in range(start[origin], start[origin + 1]):
                place = index[k]
                at = cursor[place >> shift]
                cursor[place >> shift] = at + 1
                line[at] = origin
                if not shift:
                    ahead = cursor[index[min(k + LOOKAHEAD, last)]]
                    PREFETCH(line + ahead)
                    if value:
                        PREFETCH(value + ahead)
                else:
                    PREFETCH(line + at + 32)
                    PREFETCH(position + at + 48)
                    position[at] = place & mask
                if value:
                    value[at] = from_value[k]


cdef class Tiling(Job):
    """As Dealing, with a bucket for each position and a tile of them for each shard."""

    cdef const Lines* lines
    cdef int tiles
    cdef int64_t* cursor
    cdef int64_t* seams  # for each tile, where it begins in each line, and then where it ends
    cdef int32_t* line
    cdef double* value

    cdef void run(self, int tile) noexcept nogil:
        cdef const Lines* lines = self.lines
        cdef const int32_t* index = lines.index
        cdef int64_t* cursor = self.cursor
        cdef int64_t* begin = self.seams + 2 * tile * lines.count
        cdef int64_t* end = begin + lines.count
        cdef int32_t* line = self.line
        cdef double* value = self.value
        cdef int64_t k, at
        cdef int32_t origin
        if not line:
            for origin in range(lines.count):
                begin[origin] = line_seek(lines, origin, lines.width * tile // self.tiles)
                end[origin] = line_seek(lines, origin, lines.width * (tile + 1) // self.tiles)
                for k in range(begin[origin], end[origin]):
                    cursor[index[k]] += 1
            return
        for origin in range(lines.count):
            for k in range(begin[origin], end[origin]):
                at = cursor[index[k]]
                cursor[index[k]], line[at] = at + 1, origin
                if value:
                    value[at] = lines.value[k]

    cdef Storage transpose(self, const Lines* lines, int tiles, Team team):
        cdef int64_t k, entries = lines.start[lines.count], total = 0
        start = zeros(lines.width + 1, cnp.NPY_INT64)
        seams = empty(2 * tiles * lines.count, cnp.NPY_INT64)
        self.lines, self.tiles, self.seams = lines, tiles, offsets(seams)
        self.cursor = offsets(start) + 1  # each ends where the next line starts
        team.launch(self, tiles, entries)
        for k in range(lines.width):
            self.cursor[k], total = total, total + self.cursor[k]
        index = empty(entries, cnp.NPY_INT32)
        value = empty(entries, cnp.NPY_FLOAT64) if lines.value else None
        self.line, self.value = indices(index), doubles(value)
        team.launch(self, tiles, 2 * entries)
        return Storage(lines.width, lines.count, start, index, value)


cdef class Touching(Job):
    """Has the system supply an array's pages. Left to dealing, its first shard would take all."""

    cdef char* memory
    cdef int64_t pages
    cdef int shards

    cdef int touch(self, array, Team team) except -1:
        self.memory, self.pages = <char*>address(array), array.nbytes // 4096
        self.shards = shards_for(500 * self.pages)
        return team.launch(self, self.shards, 500 * self.pages)

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t page, pages = self.pages
        for page in range(pages * shard // self.shards, pages * (shard + 1) // self.shards):
            self.memory[4096 * page] = 0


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


cpdef Storage transposed(Storage source, Team team, bint is_sorted=False):
    cdef const Lines* lines = &source.lines
    cdef int64_t entries = lines.start[lines.count], work = 2 * entries
    cdef int64_t tiles = (entries * (12 if lines.value else 4) + 8 * lines.width) // TILE_BYTES
    if is_sorted and tiles > 1 and entries >= TILE_SEGMENT * tiles * lines.count:
        return (<Tiling>Tiling.__new__(Tiling)).transpose(lines, tiles, team)
    cdef bint is_cached = entries * (3 if lines.value else 1) <= CACHED_ENTRIES
    cdef Dealing dealing = Dealing.__new__(Dealing)
    cdef int most_shift = 0 if is_cached else MOST_SHIFT
    while dealing.shift < most_shift and lines.width > MOST_BUCKETS << dealing.shift:
        dealing.shift += 1
    cdef int64_t buckets = (lines.width + (1 << dealing.shift) - 1) >> dealing.shift
    cdef int shard, shards = shards_for(work)
    if is_cached:  # each shard has a cursor for every position
        shards = min(shards, team.width(work), 1 + entries // (2 * buckets + 1))
    cursors, bounds = zeros(shards * buckets, cnp.NPY_INT64), empty(buckets + 1, cnp.NPY_INT64)
    dealing.buckets, dealing.cursors = buckets, offsets(cursors)
    dealing.along_in(shards, lines, team, work)

    cdef int64_t* cursor = dealing.cursors
    cdef int64_t* bound = offsets(bounds)
    cdef int64_t bucket, count, total = 0
    for bucket in range(buckets):
        bound[bucket] = total
        for shard in range(shards):
            count = cursor[shard * buckets + bucket]
            cursor[shard * buckets + bucket] = total
            total += count
    bound[buckets] = total
    index = empty(entries, cnp.NPY_INT32)
    value = empty(entries, cnp.NPY_FLOAT64) if lines.value else None
    positions = empty(entries if dealing.shift else 0, cnp.NPY_UINT16)
    for array in (index, value, positions):
        if array is not None and entries > BATCH_ENTRIES:
            (<Touching>Touching.__new__(Touching)).touch(array, team)
    dealing.line, dealing.value = indices(index), doubles(value)
    dealing.position = <uint16_t*>address(positions)
    dealing.along_in(shards, lines, team, work)
    start = sorted_buckets(dealing, bound, lines.width, team) if dealing.shift else bounds
    return Storage(lines.width, lines.count, start, index, value)


cdef sorted_buckets(Dealing dealt, const int64_t* bound, int64_t width, Team team):
    """Sorts every bucket, and returns the starts of the new lines."""
    cdef Sorting job = Sorting.__new__(Sorting)
    cdef int64_t bucket, entries = bound[dealt.buckets], work = 2 * entries
    for bucket in range(dealt.buckets):
        job.largest = max(job.largest, bound[bucket + 1] - bound[bucket])
    start = empty(width + 1, cnp.NPY_INT64)
    offsets(start)[width] = entries
    job.dealt, job.bucket_start, job.start, job.width = dealt, bound, offsets(start), width
    job.shards = max(min(team.width(work), entries // (2 * job.largest + 1)), 1)
    cursors = empty(job.shards << dealt.shift, cnp.NPY_INT64)
    lines = empty(job.shards * job.largest, cnp.NPY_INT32)
    values = empty(job.shards * job.largest if dealt.value else 0, cnp.NPY_FLOAT64)
    job.cursors = offsets(cursors)
    job.spare_lines, job.spare_values = indices(lines), doubles(values)
    cdef int64_t batch, batches = 1 + entries // BATCH_ENTRIES
    for batch in range(batches):
        job.first, job.last = job.last, dealt.buckets * (batch + 1) // batches
        team.launch(job, job.shards, work // batches)
    return start
