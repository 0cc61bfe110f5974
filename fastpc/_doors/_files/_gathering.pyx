"""Where the readers of models put what they find: arrays, names and sparse lines that grow."""

cimport numpy as cnp
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t

import numpy as np
import scipy.sparse as sp

from fastpc._doors._files._source import Malformed

cnp.import_array()


cdef class Growing:
    """An array that is filled from the front. `data` moves when it grows."""

    def __cinit__(self, dtype):
        self.array = np.empty(0, dtype)
        self.width = self.array.itemsize

    cdef int widen(self) except -1:
        self.array.resize(self.capacity + self.capacity // 2 + 64, refcheck=False)
        self.data, self.capacity = <char*>cnp.PyArray_DATA(self.array), len(self.array)
        return 0

    cdef cnp.ndarray finished(self):
        """Gives the array away, and is empty again."""
        cdef cnp.ndarray array = self.array
        array.resize(self.size, refcheck=False)
        self.array, self.data, self.size, self.capacity = np.empty(0, array.dtype), NULL, 0, 0
        return array


cdef class Names:
    """Numbers names in the order of their coming. It points into the text, which must outlive it.

    Adding a name may move every slot.
    """

    def __cinit__(self):
        self.spelled = []
        self.spans = Growing(np.dtype((np.void, sizeof(Span))))
        self.seed = <uint64_t><int64_t>hash(b"names")  # so that no file is slow in every process
        self._allocate(58)

    cdef int _allocate(self, int shift) except -1:
        self.table = np.zeros(sizeof(Slot) << (64 - shift), np.uint8)
        self.slots, self.shift = <Slot*>cnp.PyArray_DATA(self.table), shift
        return 0

    cdef Slot* _free_slot(self, uint64_t key) noexcept:
        cdef uint64_t place = home_of(self, key)
        while self.slots[place].key:
            place = (place + 1) & (~<uint64_t>0 >> self.shift)
        return &self.slots[place]

    cdef Slot* add(self, Span name) except NULL:
        """The name must be new, and not empty."""
        cdef int64_t capacity = <int64_t>1 << (64 - self.shift), k
        cdef Slot* old = self.slots
        if self.spans.size == INT32_MAX - 1:
            raise Malformed(f"there are more than {INT32_MAX - 1} names")
        if 2 * self.spans.size >= capacity:
            _keeps_old_alive = self.table
            self._allocate(self.shift - 1)
            for k in range(capacity):
                if old[k].key:
                    self._free_slot(old[k].key)[0] = old[k]
        cdef uint64_t key = key_of(name, self.seed)
        cdef Slot* slot = self._free_slot(key)
        self.spelled.append(name.first[:name.size].decode("utf-8", "replace"))
        (<Span*>push(self.spans))[0] = name
        slot[0] = Slot(key, <int32_t>self.spans.size - 1, -1)
        return slot


cdef class Lines:
    """A sparse matrix, given one line after another."""

    def __cinit__(self):
        self.starts, self.indices = Growing(np.int64), Growing(np.int32)
        self.values = Growing(np.float64)
        self.close()

    cdef int close(self) except -1:
        """Ends the current line."""
        (<int64_t*>push(self.starts))[0] = self.indices.size
        return 0

    cdef object finished(self, int64_t width):
        """The lines as the rows of a CSR array, with their entries as they came."""
        starts = self.starts.finished()
        if self.indices.size <= INT32_MAX:
            starts = starts.astype(np.int32)
        parts = self.values.finished(), self.indices.finished(), starts
        return sp.csr_array(parts, shape=(len(starts) - 1, width))
