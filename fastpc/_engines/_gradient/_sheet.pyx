"""Small dense algebra on the dense operator's kernels, since BLAS has threads of its own."""

import numpy as np

cimport numpy as cnp

from fastpc._engines._gradient._cells cimport LANES, multiply_across, multiply_along
from fastpc._native._arrays cimport address, indices
from fastpc._native._team cimport shards_for

cnp.import_array()

cdef int64_t CACHED_WORDS = 1 << 15


cdef Sheet sheet_on(Cells cells, int64_t count, int64_t width, Team team, owner):
    """Of lines that are padded as dense_products.h asks, and that `owner` keeps alive."""
    cdef Sheet sheet = Sheet.__new__(Sheet)
    sheet.cells, sheet.count, sheet.width = cells, count, width
    sheet.team, sheet.owner = team, owner
    sheet.numbers = np.arange(count + 4, dtype=np.int32)
    sheet.number = indices(sheet.numbers)
    return sheet


def sheet_of(lines, Team team):
    """A float32 copy of a two-dimensional array. Its lines are padded enough to be vectors too."""
    count, width = lines.shape
    padded = np.zeros((count + 4, (width + 2 * LANES) // (2 * LANES) * 2 * LANES), np.float32)
    padded[:count, :width] = lines
    cdef Cells cells
    cells.words, cells.unit, cells.stride = address(padded), NULL, padded.shape[1]
    return sheet_on(cells, count, width, team, padded)


cdef int64_t padded_size(int64_t size) noexcept nogil:
    return (size // (2 * LANES) + 2) * 2 * LANES


cdef class Sheet(Job):
    """A matrix of `count` lines. The vectors that `along` and `across` get are padded."""

    cdef void along(self, const float* vector, float* out) noexcept nogil:
        multiply_along(self.team.level, &self.cells, 0, self.count, vector, out)

    cdef void across(self, const float* factors, float* out) noexcept nogil:
        multiply_across(self.team.level, &self.cells, 0, self.cells.stride, self.number,
                        (self.count + 3) // 4 * 4, factors, out)

    def sums(self, factors, int64_t count):
        """`count` sums of the lines times their factors. The lines take turns in joining them."""
        cdef int64_t k, stride = padded_size(self.width)
        cdef Sheet given = sheet_of(factors[None], self.team)
        out = np.empty((count, stride), np.float32)
        for k in range(count):
            lines = np.arange(k, self.count + 3 * count, count, np.int32).clip(0, self.count)
            multiply_across(self.team.level, &self.cells, 0, self.cells.stride, indices(lines),
                            len(lines) // 4 * 4, <float*>given.cells.words,
                            <float*>address(out) + k * stride)
        self.team.count(self.count * self.width // 4)
        return out[:, :self.width]

    def times(self, vectors):
        """`vectors @ self.T`. Each few lines meet all the vectors while they are in cache."""
        self.vectors = sheet_of(vectors, self.team)
        out = np.empty((self.vectors.count, padded_size(self.count)), np.float32)
        cdef int64_t work = self.vectors.count * self.count * self.width // 16
        self.out, self.shards = <float*>address(out), shards_for(work)
        self.team.launch(self, self.shards, work)
        self.vectors = None
        return out[:, :self.count]

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t k, first, stride = padded_size(self.count)
        cdef int64_t size = max(CACHED_WORDS // self.cells.stride // 4, 1) * 4
        cdef int64_t block, blocks = (self.count + size - 1) // size
        for block in range(blocks * shard // self.shards, blocks * (shard + 1) // self.shards):
            first = block * size
            for k in range(self.vectors.count):
                multiply_along(self.team.level, &self.cells, first, min(first + size, self.count),
                               <float*>self.vectors.cells.words + k * self.vectors.cells.stride,
                               self.out + k * stride)

    def combined(self, factors):
        """`factors @ self`."""
        cdef Sheet given = sheet_of(factors, self.team)
        cdef int64_t k, stride = padded_size(self.width)
        out = np.empty((given.count, stride), np.float32)
        cdef int64_t piece, size = max(CACHED_WORDS // self.count // LANES, 16) * LANES
        if given.count == 1:
            size = self.cells.stride
        for piece in range((self.cells.stride + size - 1) // size):
            for k in range(given.count):
                multiply_across(self.team.level, &self.cells, piece * size,
                                min((piece + 1) * size, self.cells.stride), self.number,
                                (self.count + 3) // 4 * 4,
                                <float*>given.cells.words + k * given.cells.stride,
                                <float*>address(out) + k * stride)
        self.team.count(given.count * self.count * self.width // 16)
        return out[:, :self.width]
