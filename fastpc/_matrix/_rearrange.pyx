"""Counts, selects and scales lines, each in about one pass."""

cimport numpy as cnp
from libc.float cimport DBL_MAX
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memmove, memset

from fastpc._native._arrays cimport doubles, empty, indices, length, offsets, zeros
from fastpc._matrix._lines cimport Block, line_seek, line_start, lines_cut
from fastpc._matrix._passes cimport Pass

cnp.import_array()


cdef class Counting(Pass):
    cdef int32_t* counts

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef const Lines* lines = self.lines
        cdef const int32_t* index = lines.index
        cdef const double* value = lines.value
        cdef int32_t* counts = self.counts
        cdef int64_t line, k, base, count
        if index and self.is_across and self.shards == 1:
            for k in range(lines.start[block.first], lines.start[block.last]):
                counts[index[k]] += 1
            return
        for line in range(block.first, block.last):
            if index and self.is_across:
                for k in range(line_seek(lines, line, block.low),
                               line_seek(lines, line, block.high)):
                    counts[index[k]] += 1
            elif index:
                counts[line] = lines.start[line + 1] - lines.start[line]
            elif self.is_across:
                base = line * lines.width
                for k in range(block.low, block.high):
                    counts[k] += value[base + k] != 0
            else:
                base, count = line * lines.width, 0
                for k in range(lines.width):
                    count += value[base + k] != 0
                counts[line] = count


cdef count_along(const Lines* lines, Team team):
    cdef Counting job = Counting.__new__(Counting)
    counts = empty(lines.count, cnp.NPY_INT32)
    job.counts = indices(counts)
    job.along(lines, team, lines.count * (1 if lines.index else lines.width))
    return counts


cdef count_across(const Lines* lines, Team team):
    cdef Counting job = Counting.__new__(Counting)
    counts = zeros(lines.width, cnp.NPY_INT32)
    job.counts = indices(counts)
    job.across(lines, team, line_start(lines, lines.count))
    return counts


cdef class Selecting(Pass):
    """Visits the lines being made, which at first have room for all their source's entries."""

    cdef const Lines* source
    cdef const int32_t* chosen_lines
    cdef const int32_t* chosen_positions
    cdef const int32_t* renumbered  # -1 for a position that is left out
    cdef int64_t* end

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef int64_t line, origin, at = line_start(self.lines, block.first)
        for line in range(block.first, block.last):
            origin = self.chosen_lines[line] if self.chosen_lines else line
            if self.source.index:
                at = self.copy_sparse(origin, at)
                self.end[line] = at
            else:
                self.copy_dense(origin, <double*>self.lines.value + line * self.lines.width)

    cdef int64_t copy_sparse(self, int64_t origin, int64_t at) noexcept nogil:
        cdef const int32_t* from_index = self.source.index
        cdef const double* from_value = self.source.value
        cdef const int32_t* renumbered = self.renumbered
        cdef int32_t* index = <int32_t*>self.lines.index
        cdef double* value = <double*>self.lines.value
        cdef int64_t k
        cdef int32_t position
        for k in range(self.source.start[origin], self.source.start[origin + 1]):
            position = renumbered[from_index[k]] if renumbered else from_index[k]
            index[at] = position
            if value:
                value[at] = from_value[k]
            at += position >= 0
        return at

    cdef void copy_dense(self, int64_t origin, double* out) noexcept nogil:
        cdef const double* value = self.source.value + origin * self.source.width
        cdef int64_t k
        if self.chosen_positions:
            for k in range(self.lines.width):
                out[k] = value[self.chosen_positions[k]]
        else:
            memcpy(out, value, self.lines.width * sizeof(double))

    cdef void close_gaps(self) noexcept nogil:
        """Each shard packed its own lines; this joins the shards."""
        cdef int32_t* index = <int32_t*>self.lines.index
        cdef double* value = <double*>self.lines.value
        cdef int64_t line, first, last = 0, begin, entries, packed = 0
        cdef int shard
        for shard in range(self.shards):
            first, last = last, lines_cut(self.lines, shard + 1, self.shards)
            if first == last:
                continue
            begin = self.lines.start[first]
            entries = self.end[last - 1] - begin
            if begin > packed:
                memmove(index + packed, index + begin, entries * sizeof(int32_t))
                if value:
                    memmove(value + packed, value + begin, entries * sizeof(double))
                for line in range(first, last):
                    self.end[line] -= begin - packed
            packed += entries


cdef Storage selected(Storage source, chosen_lines, chosen_positions, Team team):
    cdef const Lines* lines = &source.lines
    cdef int64_t count = lines.count if chosen_lines is None else length(chosen_lines)
    cdef int64_t width = lines.width if chosen_positions is None else length(chosen_positions)
    cdef int64_t k, origin
    cdef Storage roomy
    cdef Selecting job = Selecting.__new__(Selecting)
    job.source = lines
    job.chosen_lines, job.chosen_positions = indices(chosen_lines), indices(chosen_positions)
    if not lines.index:
        roomy = Storage(count, width, None, None, empty(count * width, cnp.NPY_FLOAT64))
        job.along(&roomy.lines, team, count * width)
        return roomy

    if chosen_positions is not None:
        renumbered = empty(lines.width, cnp.NPY_INT32)
        job.renumbered = indices(renumbered)
        memset(indices(renumbered), 0xff, lines.width * sizeof(int32_t))
        for k in range(width):
            indices(renumbered)[job.chosen_positions[k]] = k
    room, start = empty(count + 1, cnp.NPY_INT64), empty(count + 1, cnp.NPY_INT64)
    cdef int64_t* begin = offsets(room)
    begin[0] = offsets(start)[0] = 0
    for k in range(count):
        origin = job.chosen_lines[k] if job.chosen_lines else k
        begin[k + 1] = begin[k] + lines.start[origin + 1] - lines.start[origin]
    index = empty(begin[count], cnp.NPY_INT32)
    value = empty(begin[count], cnp.NPY_FLOAT64) if lines.value else None
    roomy = Storage(count, width, room, index, value)
    job.end = offsets(start) + 1
    job.along(&roomy.lines, team, begin[count] + 8 * count)
    job.close_gaps()
    return Storage(count, width, start, index, value)


cdef class Scaling(Pass):
    cdef Storage copy
    cdef double constant
    cdef const double* line_scale
    cdef const double* position_scale

    cdef void visit(self, Block block, int shard) noexcept nogil:
        cdef const Lines* lines = self.lines
        cdef int32_t* index = <int32_t*>self.copy.lines.index
        cdef double* value = <double*>self.copy.lines.value
        cdef int64_t line, k, first, at
        cdef double entry
        for line in range(block.first, block.last):
            first, at = line_start(lines, line), self.copy.lines.start[line]
            for k in range(first, line_start(lines, line + 1)):
                entry = lines.value[k] if lines.value else self.constant
                if entry != 0:
                    index[at] = lines.index[k] if lines.index else k - first
                    entry *= self.line_scale[line]
                    value[at] = min(entry * self.position_scale[index[at]], DBL_MAX)
                    at += 1


cdef Storage scaled(Storage source, lengths, double constant, line_scale, position_scale,
                    Team team):
    cdef int64_t line, count = source.lines.count
    cdef Scaling job = Scaling.__new__(Scaling)
    starts = empty(count + 1, cnp.NPY_INT64)
    cdef int64_t* start = offsets(starts)
    start[0] = 0
    for line in range(count):
        start[line + 1] = start[line] + indices(lengths)[line]
    job.copy = Storage(count, source.lines.width, starts, empty(start[count], cnp.NPY_INT32),
                       empty(start[count], cnp.NPY_FLOAT64))
    job.constant = constant
    job.line_scale, job.position_scale = doubles(line_scale), doubles(position_scale)
    job.along(&source.lines, team, 2 * line_start(&source.lines, count))
    return job.copy
