# See dense_products.h.
from libc.stdint cimport int32_t, int64_t


cdef extern from "dense_products.h" nogil:
    enum: LANES

    ctypedef struct Cells:
        void* words
        float* unit
        int64_t stride

    float scaled_entry(double entry, double line_unit, double position_unit)
    void scale_line(int level, const double* entry, int64_t size, double line_unit,
                    const double* unit, float* out)
    void compact_line(int level, const float* entry, const Cells* cells, int64_t line)
    void multiply_along(int level, const Cells* cells, int64_t first, int64_t last,
                        const float* vector, float* out)
    void multiply_across(int level, const Cells* cells, int64_t first, int64_t last,
                         const int32_t* used, int64_t count, const float* vector, float* out)
