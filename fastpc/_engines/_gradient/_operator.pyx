"""What the sparse, bit and dense operators share."""

cimport numpy as cnp

from fastpc._native._arrays cimport address, empty, zeros
from fastpc._native._team cimport shards_for

cnp.import_array()

cdef int64_t CACHE_LINE = 64


cdef class Operator:
    def __cinit__(self):
        self.arrays = []
        self.order = [None, None]
        self.precision = 3e-7

    cdef void* allocate(self, int64_t size, bint zeroed) except NULL:
        """Bytes that start on a cache line and live as long as the operator."""
        size += CACHE_LINE
        array = zeros(size, cnp.NPY_UINT8) if zeroed else empty(size, cnp.NPY_UINT8)
        self.arrays.append(array)
        cdef char* start = <char*>address(array)
        return start + (CACHE_LINE - <size_t>start % CACHE_LINE) % CACHE_LINE

    cdef int cut_evenly(self, int side, int64_t work, int64_t grain) except -1:
        """Shards of equal size, in whole grains."""
        cdef int64_t size = self.size[side], grains = (size + grain - 1) // grain
        cdef int shard, shards
        self.work[side] = work + UPDATE_WORK * size
        shards = shards_for(self.work[side])
        while shards > 1 and grains < shards:
            shards //= 2
        self.shards[side] = shards
        self.cuts[side] = <int64_t*>self.allocate((shards + 1) * sizeof(int64_t), False)
        for shard in range(shards + 1):
            self.cuts[side][shard] = min(grains * shard // shards * grain, size)
        return 0

    cdef int prepare(self, int side, const float* vector, float* out) except -1 nogil:
        return 0

    cdef void multiply(self, int side, const float* vector, float* out, int shard) noexcept nogil:
        pass
