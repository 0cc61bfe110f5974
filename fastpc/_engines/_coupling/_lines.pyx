"""Lists of entries, pseudo-sorted by binary exponent, and the traversal that increments them."""

cimport cython
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy, memset

from fastpc._engines._coupling._kernels cimport (
    BLOCK,
    LANES,
    add_list,
    add_mask,
    octave,
    octave_start,
    set_mask_bit,
)

import numpy as np

ENTRY = np.dtype([("index", np.int32), ("value", np.float32)])

cdef enum:
    OCTAVES = 256
    BITS_PER_ENTRY = 64  # this many bits of a mask cost the time and memory of one list entry
    LINE_WORK = 15  # reaching a line and leaving its loop


cdef void pseudo_sort(
    Entry* entries, int64_t length, int lowest, int highest, Entry* scratch
) noexcept nogil:
    """A bucket sort by octave, largest first."""
    cdef int64_t places[OCTAVES]
    cdef int64_t k, place = 0
    cdef int key
    for key in range(lowest, highest + 1):
        places[key] = 0
    for k in range(length):
        places[octave(entries[k].value)] += 1
    for key in range(highest, lowest - 1, -1):
        places[key], place = place, place + places[key]
    memcpy(scratch, entries, length * sizeof(Entry))
    for k in range(length):
        key = octave(scratch[k].value)
        entries[places[key]] = scratch[k]
        places[key] += 1


@cython.final
cdef class Lines:
    """Line k holds entries[starts[k]:starts[k + 1]], whose indices are below `width`."""

    def __cinit__(self, starts, entries, int64_t width):
        lengths = np.diff(starts)
        self.starts = starts
        self.entries = entries
        self.size = len(lengths)
        self.scratch = np.empty(lengths.max(), ENTRY)
        self.mask_bytes = (width + BLOCK - 1) // BLOCK * LANES
        self.shortest_masked = 8 * self.mask_bytes // BITS_PER_ENTRY
        room = np.count_nonzero(lengths >= self.shortest_masked)
        self.masks = np.empty(room * self.mask_bytes, np.uint8)
        self.lines = <Line*>calloc(self.size, sizeof(Line))
        if self.lines == NULL:
            raise MemoryError("no memory for the lines of the matrix")

    def __dealloc__(self):
        free(self.lines)

    cdef int64_t arrange(self, int32_t k) noexcept nogil:
        """Makes the line ready to traverse, with any pruned entries back in it."""
        cdef Line* line = self.lines + k
        cdef int64_t e, length = self.starts[k + 1] - self.starts[k]
        cdef float least
        if line.length == length:
            return LINE_WORK
        line.entries = &self.entries[self.starts[k]]
        line.length = <int32_t>length
        line.top = least = line.entries[0].value
        for e in range(length):
            line.top = max(line.top, line.entries[e].value)
            least = min(least, line.entries[e].value)
        if octave(least) != octave(line.top):
            pseudo_sort(line.entries, length, octave(least), octave(line.top), &self.scratch[0])
        elif least == line.top and length >= self.shortest_masked:
            if line.mask == NULL:
                line.mask = &self.masks[self.masks_used]
                self.masks_used += self.mask_bytes
            memset(line.mask, 0, self.mask_bytes)
            for e in range(length):
                set_mask_bit(line.mask, line.entries[e].index, True)
        return LINE_WORK + 4 * length

    cdef int64_t traverse(self, int32_t k, float threshold, Counters* counters) noexcept nogil:
        """Increments the counter of each live entry that is at least `threshold`."""
        cdef Line* line = self.lines + k
        if threshold > line.top:
            counters.alarm_count = 0
            return 0
        if line.mask == NULL or line.length < self.shortest_masked:
            return LINE_WORK + add_list(counters, line.entries, line.length, threshold)
        add_mask(counters, line.mask)
        counters.increments += line.length
        return LINE_WORK + self.shortest_masked

    cdef int64_t prune(self, int32_t k, float threshold, const uint8_t* met) noexcept nogil:
        """Drops the met entries that a traversal to `threshold` reads, and any that then lead."""
        cdef Line* line = self.lines + k
        cdef Entry* entries = line.entries
        cdef int last = octave(threshold)
        cdef int32_t e, dropped, read = 0
        while read < line.length and (
            octave(entries[read].value) >= last or met[entries[read].index]
        ):
            read += 1
        dropped = read
        for e in range(read - 1, -1, -1):
            if not met[entries[e].index]:
                dropped -= 1
                entries[e], entries[dropped] = entries[dropped], entries[e]
            elif line.mask != NULL:
                set_mask_bit(line.mask, entries[e].index, False)
        line.entries += dropped
        line.length -= dropped
        if line.length == 0:
            line.top = 0
        else:
            line.top = min(line.top, octave_start(octave(line.entries[0].value) + 1))
        return LINE_WORK + 3 * <int64_t>read

    def live(self, int32_t k):
        """A copy of the line's live entries, in order, and its top."""
        if not 0 <= k < self.size:
            raise IndexError(f"there is no line {k}")
        end = self.starts[k + 1]
        return np.array(self.entries[end - self.lines[k].length:end]), self.lines[k].top
