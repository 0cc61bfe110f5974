"""Cuts a pass over a matrix into shards such that each output is made by one shard, in order.

No partial sums are merged, so the bits depend on neither the shards nor the threads.
"""

from fastpc._matrix._lines cimport line_start, lines_cut
from fastpc._native._team cimport shards_for

# Finding a range of positions in a line costs a search, which this many entries repay.
cdef int64_t SHORTEST_SEGMENT = 32
# The most that a shard does before Ctrl-C is looked for.
cdef int64_t SHARD_WORK = 1 << 22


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
        return self.along_in(shards_for(work), lines, team, work)

    cdef int along_in(self, int shards, const Lines* lines, Team team, int64_t work) except -1:
        self.lines, self.level, self.is_across = lines, team.level, False
        self.whole.first, self.whole.last = 0, lines.count
        self.whole.low, self.whole.high = 0, lines.width
        self.shards = shards
        return team.launch(self, self.shards, work)

    cdef int across(self, const Lines* lines, Team team, int64_t work) except -1:
        cdef int64_t mean_length = line_start(lines, lines.count) // max(lines.count, 1)
        cdef int batch, batches = 1 + work // SHARD_WORK
        self.lines, self.level, self.is_across = lines, team.level, True
        self.whole.last, self.whole.low, self.whole.high = 0, 0, lines.width
        self.shards = max(min(team.width(work), mean_length // SHORTEST_SEGMENT), 1)
        for batch in range(batches):
            self.whole.first = self.whole.last
            self.whole.last = lines_cut(lines, batch + 1, batches)
            team.launch(self, self.shards, work // batches)
        return 0
