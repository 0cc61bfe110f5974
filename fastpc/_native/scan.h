/* The one pass over the caller's arrays that finds out whether they can be trusted. */
#ifndef FASTPC_SCAN_H
#define FASTPC_SCAN_H

#include <float.h>
#include <math.h>

#include "clones.h"

typedef struct {
    int64_t bad, zeros, unlike; /* values: negative or not finite, zero, other than `sample` */
    int64_t outside, descents;  /* indices: out of range, not above the one before */
} Tally;

FASTPC_INLINE void tally_values_body(const double *value, int64_t first, int64_t last,
                                     double sample, Tally *tally) {
    int64_t good = 0, zeros = 0, alike = 0;
    for (int64_t k = first; k < last; k++) {
        good += (value[k] >= 0) & (value[k] <= DBL_MAX);
        zeros += value[k] == 0;
        alike += value[k] == sample;
    }
    tally->bad = last - first - good;
    tally->zeros = zeros;
    tally->unlike = last - first - zeros - alike;
}
FASTPC_CLONES(tally_values,
              (const double *value, int64_t first, int64_t last, double sample, Tally *tally),
              (value, first, last, sample, tally))

/* A shard is far shorter than 2^31 entries, so the counters may be as narrow as the indices. */
FASTPC_INLINE void tally_indices_body(const int32_t *index, int64_t first, int64_t last,
                                      uint32_t width, Tally *tally) {
    int32_t outside = first == 0 && last > 0 && (uint32_t)index[0] >= width, descents = 0;
    for (int64_t k = LARGER(first, 1); k < last; k++) {
        outside += (uint32_t)index[k] >= width;
        descents += index[k] <= index[k - 1];
    }
    tally->outside = outside;
    tally->descents = descents;
}
FASTPC_CLONES(tally_indices,
              (const int32_t *index, int64_t first, int64_t last, uint32_t width, Tally *tally),
              (index, first, last, width, tally))

/* Both are NaN if a value is. */
static void find_extremes(const double *value, int64_t size, double *least, double *greatest) {
    double low[LANES], high[LANES], strays[LANES] = {0};
    for (int lane = 0; lane < LANES; lane++) low[lane] = high[lane] = value[0];
    FOR_LANES(0, size, low[lane] = SMALLER(value[i], low[lane]);
              high[lane] = LARGER(value[i], high[lane]); strays[lane] += value[i] == value[i] ? 0.0 : 1.0;);
    for (int lane = 1; lane < LANES; lane++)
        low[0] = SMALLER(low[lane], low[0]), high[0] = LARGER(high[lane], high[0]);
    *least = LANE_TOTAL(strays) ? NAN : low[0];
    *greatest = LANE_TOTAL(strays) ? NAN : high[0];
}

#endif
