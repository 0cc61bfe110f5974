# The inner loops. coupling.h says what each does.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t


cdef extern from "coupling.h" nogil:
    enum:
        LANES "FASTPC_LANES"
        BLOCK "FASTPC_BLOCK"

    ctypedef struct Entry "fastpc_entry":
        int32_t index
        float value

    ctypedef struct Counters "fastpc_counters":
        int64_t* base
        uint8_t* tally
        int32_t* alarms
        int64_t size
        int64_t alarm_count
        int64_t increments
        int simd

    ctypedef struct Schedule "fastpc_schedule":
        int64_t offset
        int64_t goal
        int32_t period
        int32_t sign

    void prefetch "PREFETCH"(const void* address)
    int octave "fastpc_octave"(float value)
    float octave_start "fastpc_octave_start"(int octave)
    float ceiling "fastpc_ceiling"(float value)
    int64_t add_list "fastpc_add_list"(Counters*, const Entry*, int64_t length, float threshold)
    void add_mask "fastpc_add_mask"(Counters*, const uint8_t* mask)
    void set_mask_bit "fastpc_set_mask_bit"(uint8_t* mask, uint32_t index, bint bit)
    int64_t slack "fastpc_slack"(Schedule, int64_t count, int32_t level)
    int64_t fresh_tally "fastpc_tally"(Schedule, int64_t count, int32_t level)
    void sweep "fastpc_sweep"(Counters*, Schedule*, const int32_t* levels)
