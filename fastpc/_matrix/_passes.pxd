from libc.stdint cimport int64_t

from fastpc._matrix._lines cimport Block, Lines
from fastpc._native._team cimport Job, Team


cdef class Pass(Job):
    cdef const Lines* lines
    cdef int level, shards
    cdef bint is_across
    cdef Block whole

    cdef void visit(self, Block block, int shard) noexcept nogil
    # For a pass that writes per line: each shard has whole lines.
    cdef int along(self, const Lines* lines, Team team, int64_t work) except -1
    cdef int along_in(self, int shards, const Lines* lines, Team team, int64_t work) except -1
    # For a pass that writes per position: each shard has a range of positions in all lines.
    cdef int across(self, const Lines* lines, Team team, int64_t work) except -1
