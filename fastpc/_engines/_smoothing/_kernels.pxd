# See soft_choice.h.
from libc.stdint cimport int64_t, uint16_t, uint32_t


cdef extern from "soft_choice.h" nogil:
    enum: LANES
    const float EMPTY_SLOT

    ctypedef struct Entries:
        int64_t count
        const uint16_t* slot
        const uint32_t* row
        const float* value

    ctypedef struct Choices:
        double best, entropy, regret, worth

    void charge_slots(int level, const Entries* entries, const float* price, float* out)
    void load_rows(int level, const Entries* entries, const float* amount, bint squared, float* out)
    void repaired_worth(int level, const Entries* entries, const float* ratio, int64_t slots,
                        const float* worth, const float* choice, float* worst, double* out)
    void choose_softly(int level, const int64_t* start, int64_t slices, float warmth,
                       const float* worth, float* choice, float* bend, Choices* sums)
