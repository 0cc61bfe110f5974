/* How hard each constraint of one side presses: above 1 it is violated. */
#ifndef FASTPC_PRESSURE_H
#define FASTPC_PRESSURE_H

#include <float.h>

#include "clones.h"

#define IN_USE FLT_MAX /* the pressure of a constraint whose variable is above zero */

/* A variable at its upper bound is out of use too, and its constraint presses the other way.
 * counts[0] is the constraints in use, and counts[1] the others that are violated. */
FASTPC_INLINE void find_pressures_body(int64_t size, const double *above, const double *below,
                                       const double *value, const double *upper,
                                       float *__restrict pressure, int64_t *counts) {
    int32_t used = 0, violated = 0;
    /* Two loops, since one that mixes the widths of its comparisons is not vectorised. */
    for (int64_t k = 0; k < size; k++) {
        const double ratio = SMALLER(above[k] / below[k], 1e30);
        pressure[k] = (float)(value[k] > 0 ? IN_USE : ratio);
    }
    for (int64_t k = 0; upper && k < size; k++)
        if (value[k] >= upper[k]) pressure[k] = (float)SMALLER(below[k] / above[k], 1e30);
    for (int32_t k = 0; k < (int32_t)size; k++) {
        /* A fixed jitter breaks the many ties of unweighted problems. */
        const float jitter = 1 + 1e-14f * (float)(int32_t)((uint32_t)k * 0x9e3779b1u);
        const float own = pressure[k];
        pressure[k] = own * (own < IN_USE ? jitter : 1);
        used += own == IN_USE;
        violated += own > 1;
    }
    violated -= used;
    counts[0] = used, counts[1] = violated;
}
FASTPC_CLONES(find_pressures,
              (int64_t size, const double *above, const double *below, const double *value,
               const double *upper, float *pressure, int64_t *counts),
              (size, above, below, value, upper, pressure, counts))

#if FASTPC_X86
/* Lists whole vectors, and returns the first place that it has left. */
FASTPC_TARGET_AVX512 static int64_t compress_pressing(int64_t size, const float *pressure,
                                                      float threshold, int32_t *out, int64_t *count) {
    __m512i places = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    int64_t first = 0, found = 0;
    for (; first + LANES <= size; first += LANES) {
        const __mmask16 passes = _mm512_cmp_ps_mask(_mm512_loadu_ps(pressure + first),
                                                    _mm512_set1_ps(threshold), _CMP_GE_OQ);
        _mm512_storeu_si512(out + found, _mm512_maskz_compress_epi32(passes, places));
        found += _mm_popcnt_u32(passes);
        places = _mm512_add_epi32(places, _mm512_set1_epi32(LANES));
    }
    *count = found;
    return first;
}
#endif

/* Lists the places whose pressure reaches the threshold, in order. `out` has a spare slot. */
static inline void list_pressing(int level, int64_t size, const float *pressure, float threshold,
                                 int32_t *out, int64_t *count) {
    int64_t first = 0, found = 0;
#if FASTPC_X86
    if (level >= 2) first = compress_pressing(size, pressure, threshold, out, &found);
#endif
    for (; first < size; first += LANES) {
        int any = first + LANES > size;
        if (!any) {
            FASTPC_LANE_LOOP
            for (int lane = 0; lane < LANES; lane++) any |= pressure[first + lane] >= threshold;
        }
        for (int64_t k = first; any && k < SMALLER(first + LANES, size); k++) {
            out[found] = (int32_t)k;
            found += pressure[k] >= threshold;
        }
    }
    *count = found;
}

#endif
