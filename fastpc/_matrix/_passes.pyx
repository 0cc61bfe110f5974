"""Cuts a pass over a matrix into shards such that each output is made by one shard, in order.

No partial sums are merged, so the bits depend on neither the shards nor the threads.
"""

from fastpc._matrix._lines cimport line_start, lines_cut
from fastpc._team cimport MAX_SHARDS, shards_for

# Finding a range of positions in a line costs a search, which these many entries repay.
cdef int64_t SEGMENT_FOR_THREADS = 12
cdef int64_t SEGMENT_FOR_CACHE = 64
cdef int64_t POSITIONS_IN_CACHE = 32768
# The most that a shard does before Ctrl-C is looked for.
cdef int64_t SHARD_WORK = 1 << 21


cdef class Pass(Job):
    cdef void visit(self, Block block, int shard) noexcept nogil:
        pass

    cdef void run(self, int shard) noexcept nogil:
        cdef Block block = self.whole
        if self.is_across:
            block.low = self.lines.width * shard // self.shards
            block.high = self.lines.width * (shard + 1) // self.shards
        elif self.shards > 1:
            block.first = lines_cut(self.lines, shard, self.shards)
            block.last = lines_cut(self.lines, shard + 1, self.shards)
        self.visit(block, shard)

    cdef int along(self, const Lines* lines, Team team, int64_t work) except -1:
        self.lines, self.level, self.is_across = lines, team.level, False
        self.whole = Block(0, lines.count, 0, lines.width)
        self.shards = shards_for(work)
        return team.launch(self, self.shards, work)

    cdef int across(self, const Lines* lines, Team team, int64_t work) except -1:
        cdef int64_t entries = line_start(lines, lines.count)
        cdef int64_t mean_length = entries // max(lines.count, 1)
        cdef int64_t for_threads = min(team.width(work), mean_length // SEGMENT_FOR_THREADS)
        cdef int64_t for_cache = min(
            lines.width // POSITIONS_IN_CACHE, mean_length // SEGMENT_FOR_CACHE, MAX_SHARDS
        )
        # Counted work must not depend on the threads, so the batches do not.
        cdef int batch, batches = 1 + work // (SHARD_WORK * max(for_cache, 1))
        self.lines, self.level, self.is_across = lines, team.level, True
        self.whole = Block(0, 0, 0, lines.width)
        self.shards = max(1, for_threads, for_cache - for_cache % max(for_threads, 1))
        for batch in range(batches):
            self.whole.first = self.whole.last
            self.whole.last = lines_cut(lines, batch + 1, batches)
            team.launch(self, self.shards, work // batches)
        return 0
