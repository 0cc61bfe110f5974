# See lines.h and folds.h.
from libc.stdint cimport int32_t, int64_t


cdef extern from "lines.h" nogil:
    ctypedef struct Lines:
        int64_t count, width
        const int64_t* start
        const int32_t* index
        const double* value

    ctypedef struct Line:
        int64_t length, stride
        const int32_t* index
        const double* value
        double constant

    ctypedef struct Block:
        int64_t first, last, low, high, too_long
        const int32_t* listed

    ctypedef enum Fold:
        SUM
        PEAK
        PRODUCT
        QUOTIENT

    int64_t line_position(const Line* line, int64_t k)
    double line_entry(const Line* line, int64_t k)
    int64_t line_start(const Lines* lines, int64_t line)
    int64_t line_seek(const Lines* lines, int64_t line, int64_t position)
    int64_t lines_cut(const Lines* lines, int shard, int shards)
    double fold_term(Fold fold, double entry, double value)
    void inner_product(int level, const double* a, const double* b, int64_t size, double* out)


cdef extern from "folds.h" nogil:
    void gather_sums(int level, const Lines* lines, Block block, const double* vector, double* out)
    void gather_maxima(int level, Fold fold, const Lines* lines, Block block, const double* vector,
                       const double* wanted, double* out, int32_t* winner)
    void scatter(int level, Fold fold, const Lines* lines, Block block, const double* vector,
                 double* out, int32_t* winner)
