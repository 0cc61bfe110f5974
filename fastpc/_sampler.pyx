"""A bucketed dynamic sampler, in the manner of Walker and of Matias et al.

Items of one weight share a bucket, so a change of weight is one removal and one append. A draw
searches down from the heaviest bucket, and one random number picks both bucket and item. Only the
52 levels above a moving floor carry mass, which bounds the search whatever the range of weights.
"""

cimport cython
from libc.math cimport ilogb, ldexp
from libc.stdint cimport INT32_MAX
from libc.stdlib cimport free, realloc

import numpy as np

cdef enum:
    # The total stays between these powers of two: exact as a double, and so far above the
    # number of items that few draws land below the floor.
    FEWEST_BITS = 38
    USUAL_BITS = 45
    MOST_BITS = 52
    SMALL_BUCKET = 16
    SEARCHED = 16  # levels that a draw bisects; it walks through the lighter ones


cdef int resize(Bucket* bucket) except -1 nogil:
    """Leaves the bucket half full."""
    cdef int64_t capacity = min(2 * <int64_t>bucket.size + SMALL_BUCKET, INT32_MAX)
    cdef void* items = realloc(bucket.items, capacity * sizeof(int32_t))
    if items == NULL:
        raise MemoryError("no memory for the sampler")
    bucket.items = <int32_t*>items
    bucket.capacity = <int32_t>capacity
    return 0


cdef inline int64_t units(int height) noexcept nogil:
    """The units in a weight that is `height` levels above the floor; too many if out of range."""
    return <int64_t>1 << min(max(height, 0), MOST_BITS + 1)


@cython.final
cdef class Sampler:
    """Starts with all `size` items absent."""

    def __cinit__(self, Py_ssize_t size):
        self.buckets = &self.storage[MAX_LEVEL]
        self.levels = np.full(size, ABSENT, np.int32)
        self.places = np.empty(size, np.int32)
        self.top = -MAX_LEVEL
        self.unit = 1

    def __dealloc__(self):
        cdef int k
        for k in range(2 * MAX_LEVEL + 1):
            free(self.storage[k].items)

    cdef int move(self, int32_t item, int level) except -1 nogil:
        """Gives the item a new level, or removes it if that is ABSENT."""
        cdef int old_level = self.levels[item]
        cdef int32_t old_place = self.places[item], last
        cdef Bucket* bucket
        if level == old_level:
            return 0
        if level != ABSENT:
            bucket = self.buckets + level
            if bucket.size == bucket.capacity:
                resize(bucket)
            bucket.items[bucket.size] = item
            self.places[item] = bucket.size
            bucket.size += 1
            self.present += 1
            self.total += units(level - self.floor)
            self.top = max(self.top, level)
        self.levels[item] = level
        if old_level != ABSENT:
            bucket = self.buckets + old_level
            bucket.size -= 1
            if old_place != bucket.size:
                last = bucket.items[bucket.size]
                bucket.items[old_place] = last
                self.places[last] = old_place
            self.present -= 1
            self.total -= units(old_level - self.floor)
            while self.buckets[self.top].size == 0 and self.top > -MAX_LEVEL:
                self.top -= 1
            if bucket.size < bucket.capacity // 4 - SMALL_BUCKET:
                resize(bucket)
        if self.total >> MOST_BITS or not self.total >> FEWEST_BITS:
            self.rescale()
        return 0

    cdef void rescale(self) noexcept nogil:
        """Moves the floor to where the total has USUAL_BITS."""
        cdef int level, lowest = max(self.top - USUAL_BITS, -MAX_LEVEL)
        cdef double in_tops = 0, weight = 1
        if self.present == 0:
            return
        for level in range(self.top, lowest - 1, -1):
            in_tops += self.buckets[level].size * weight
            weight /= 2
        self.floor = self.top + ilogb(in_tops) - USUAL_BITS
        self.unit = ldexp(1, self.floor)
        self.total = self.present
        for level in range(lowest, self.top + 1):
            self.total += self.buckets[level].size * (units(level - self.floor) - 1)

    cdef void draw(self, int32_t* items, int count, uint64_t* random) noexcept nogil:
        """Independent draws: each item with probability weight / mass, or else MISS.

        The sampler must not be empty. The search has no branch to mispredict, so the draws of a
        batch, and their cache misses, overlap.
        """
        cdef int64_t above[SEARCHED + 1]  # the units in the k heaviest levels
        cdef Bucket* heaviest = self.buckets + self.top
        cdef int64_t rank, k, height = self.top - self.floor
        cdef int d, searched = min(SEARCHED, self.top - max(self.floor, -MAX_LEVEL))
        cdef double total = self.total
        cdef uint64_t state = random[0]
        above[0] = 0
        for k in range(searched):
            above[k + 1] = above[k] + (<int64_t>heaviest[-k].size << (height - k))
        for k in range(searched, SEARCHED):
            above[k + 1] = above[k]
        for d in range(count):
            rank = <int64_t>(uniform(&state) * total)
            if rank >= above[SEARCHED]:
                items[d] = self.walk(rank - above[SEARCHED], self.top - searched, &state)
                continue
            k = 8 * (rank >= above[8])
            k += 4 * (rank >= above[k + 4])
            k += 2 * (rank >= above[k + 2])
            k += rank >= above[k + 1]
            items[d] = heaviest[-k].items[(rank - above[k]) >> (height - k)]
        random[0] = state

    cdef int32_t walk(self, int64_t rank, int level, uint64_t* random) noexcept nogil:
        """Finishes a draw that landed `rank` units into the items at or below `level`."""
        while rank >= self.buckets[level].size * units(level - self.floor):
            rank -= self.buckets[level].size * units(level - self.floor)
            level -= 1
        if level < self.floor and uniform(random) >= ldexp(1, level - self.floor):
            return MISS
        return self.buckets[level].items[rank >> max(level - self.floor, 0)]

    def update(self, Py_ssize_t item, level):
        """Sets the item's weight to 2**level, or removes it if `level` is None."""
        if not 0 <= item < self.levels.shape[0]:
            raise IndexError(f"there is no item {item}")
        if level is not None and abs(level) > MAX_LEVEL:
            raise ValueError(f"level {level} is beyond ±{MAX_LEVEL}")
        self.move(<int32_t>item, ABSENT if level is None else level)

    def frequencies(self, int64_t draws, uint64_t seed):
        """How often each item comes up in so many draws."""
        cdef int64_t[::1] hits = np.zeros(self.levels.shape[0], np.int64)
        cdef int32_t item
        if self.present == 0:
            raise ValueError("the sampler is empty")
        while draws > 0:
            self.draw(&item, 1, &seed)
            if item != MISS:
                hits[item] += 1
                draws -= 1
        return np.asarray(hits)
