cimport numpy as cnp
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp


cdef extern from "clones.h":
    void prefetch "PREFETCH"(const void* address)


cdef struct Span:
    const char* first
    Py_ssize_t size


cdef struct Slot:
    uint64_t key  # 0 if the slot is free
    int32_t index
    int32_t mark  # the reader's own, kept here to save a cache miss; it starts at -1


cdef class Growing:
    cdef cnp.ndarray array
    cdef char* data
    cdef int64_t size, capacity, width

    cdef int widen(self) except -1
    cdef cnp.ndarray finished(self)


cdef class Names:
    cdef readonly list spelled
    cdef Growing spans
    cdef cnp.ndarray table
    cdef Slot* slots
    cdef uint64_t seed
    cdef int shift

    cdef Slot* add(self, Span name) except NULL
    cdef Slot* _free_slot(self, uint64_t key) noexcept
    cdef int _allocate(self, int shift) except -1


cdef class Lines:
    cdef Growing starts, indices, values

    cdef int close(self) except -1
    cdef object finished(self, int64_t width)


cdef inline void* push(Growing array) except NULL:
    """The place of a new last element."""
    if array.size == array.capacity:
        array.widen()
    array.size += 1
    return array.data + (array.size - 1) * array.width


cdef inline int add_entry(Lines lines, int32_t index, double value) except -1:
    (<int32_t*>push(lines.indices))[0] = index
    (<double*>push(lines.values))[0] = value
    return 0


cdef inline uint64_t mixed(uint64_t bits) noexcept:
    bits *= 0x9E3779B97F4A7C15ULL
    return bits ^ (bits >> 29)


cdef inline uint64_t four_bytes(const char* first) noexcept:
    cdef const uint8_t* at = <const uint8_t*>first
    return at[0] | <uint32_t>at[1] << 8 | <uint32_t>at[2] << 16 | <uint32_t>at[3] << 24


cdef inline uint64_t key_of(Span name, uint64_t seed) noexcept:
    """A name of up to 8 bytes is its own key. A longer one has a hash, whose low byte is 0."""
    cdef uint64_t key = 0
    cdef Py_ssize_t k
    cdef const char* part
    if name.size < 4:
        for k in range(name.size):
            key |= <uint64_t><uint8_t>name.first[k] << 8 * k
        return key
    if name.size <= 8:
        k = name.size - 4
        return four_bytes(name.first) | four_bytes(name.first + k) << 8 * k
    key = seed + name.size
    for k in range(0, name.size, 8):
        part = name.first + min(k, name.size - 8)
        key = mixed(mixed(key ^ four_bytes(part) ^ four_bytes(part + 4) << 32))
    return (key | 0x100) & ~<uint64_t>0xff


cdef inline uint64_t home_of(Names names, uint64_t key) noexcept:
    return mixed(mixed(key ^ names.seed)) >> names.shift


cdef inline uint64_t expect(Names names, Span name) noexcept:
    """Starts the cache miss of a later `find`, which is most of its cost. Returns the key."""
    cdef uint64_t key = key_of(name, names.seed)
    prefetch(&names.slots[home_of(names, key)])
    return key


cdef inline const Span* likely_span(Names names, uint64_t key) noexcept:
    """What `find` will compare a long name with, or NULL. That and its text are two more misses."""
    if key & 0xff:
        return NULL
    cdef uint64_t place = home_of(names, key)
    while names.slots[place].key != key:
        if not names.slots[place].key:
            return NULL
        place = (place + 1) & (~<uint64_t>0 >> names.shift)
    return <Span*>names.spans.data + names.slots[place].index


cdef inline Slot* find(Names names, Span name) noexcept:
    """NULL if the name is not there."""
    return find_by_key(names, name, key_of(name, names.seed))


cdef inline Slot* find_by_key(Names names, Span name, uint64_t key) noexcept:
    cdef uint64_t place = home_of(names, key)
    cdef Slot* slot
    while True:
        slot = &names.slots[place]
        if not slot.key:
            return NULL
        if slot.key == key and (
            name.size <= 8 or are_equal(name, (<Span*>names.spans.data)[slot.index])
        ):
            return slot
        place = (place + 1) & (~<uint64_t>0 >> names.shift)


cdef inline bint are_equal(Span one, Span other) noexcept:
    return one.size == other.size and memcmp(one.first, other.first, one.size) == 0


cdef inline bytes spelling(Span span):
    return span.first[:span.size]


cdef inline int take_turns(int64_t* steps) except -1:
    """Now and then lets Ctrl-C and other threads in."""
    steps[0] += 1
    if steps[0] & 0xffff == 0:
        with nogil:
            pass
        PyErr_CheckSignals()
    return 0
