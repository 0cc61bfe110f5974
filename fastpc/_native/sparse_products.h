/* Float32 products with a sparse matrix, laid out so that no branch depends on a line's length.
 *
 * Lines are sorted by length. A long line is a slice of its own, spread over the eight lanes. The
 * others go eight to a slice, one in each lane. Padding points at a zero past the vector's end. */
#ifndef FASTPC_SPARSE_PRODUCTS_H
#define FASTPC_SPARSE_PRODUCTS_H

#include <string.h>

#include "clones.h"

#define SLICE 8

typedef struct {
    int64_t long_lines;   /* these come first */
    int64_t *start;       /* of each slice, a multiple of SLICE */
    void *index;          /* uint16_t if `narrow`, else uint32_t */
    float *value;         /* NULL if every entry is 1 */
    int narrow;
} Slices;

/* The first line of a slice. */
static inline int64_t slice_line(const Slices *m, int64_t slice) {
    return slice < m->long_lines ? slice : m->long_lines + (slice - m->long_lines) * SLICE;
}

#define SLICE_INDEX(k) (narrow ? ((const uint16_t *)m->index)[k] : ((const uint32_t *)m->index)[k])

FASTPC_INLINE void slices_portable(int narrow, int valued, const Slices *m, int64_t first,
                                   int64_t last, const float *in, float *out) {
    for (int64_t slice = first; slice < last; slice++) {
        float sum[SLICE] = {0};
        for (int64_t k = m->start[slice]; k < m->start[slice + 1]; k += SLICE)
            for (int lane = 0; lane < SLICE; lane++)
                sum[lane] += (valued ? m->value[k + lane] : 1) * in[SLICE_INDEX(k + lane)];
        if (slice >= m->long_lines) memcpy(out + slice_line(m, slice), sum, sizeof sum);
        else out[slice] = ((sum[0] + sum[4]) + (sum[2] + sum[6])) +
                          ((sum[1] + sum[5]) + (sum[3] + sum[7]));
    }
}

#if FASTPC_X86
/* Broadcasts and blends, for processors whose gather instruction is slow. */
#define PICK(at) _mm256_broadcast_ss(in + (at))
#define PICK_TWO(a, b) _mm256_blend_ps(PICK(a), PICK(b), 0xaa)
#define PICK_FOUR(a, b, c, d) _mm256_blend_ps(PICK_TWO(a, b), PICK_TWO(c, d), 0xcc)

FASTPC_TARGET_AVX2 FASTPC_INLINE __m256 pick_eight(int narrow, const void *index, int64_t k,
                                                   const float *in) {
    if (narrow) {
        uint32_t a, b, c, d;
        const uint16_t *at = (const uint16_t *)index + k;
        memcpy(&a, at, 4), memcpy(&b, at + 2, 4), memcpy(&c, at + 4, 4), memcpy(&d, at + 6, 4);
        return _mm256_blend_ps(PICK_FOUR(a & 0xffff, a >> 16, b & 0xffff, b >> 16),
                               PICK_FOUR(c & 0xffff, c >> 16, d & 0xffff, d >> 16), 0xf0);
    }
    uint64_t a, b, c, d;
    const uint32_t *at = (const uint32_t *)index + k;
    memcpy(&a, at, 8), memcpy(&b, at + 2, 8), memcpy(&c, at + 4, 8), memcpy(&d, at + 6, 8);
    return _mm256_blend_ps(PICK_FOUR((uint32_t)a, a >> 32, (uint32_t)b, b >> 32),
                           PICK_FOUR((uint32_t)c, c >> 32, (uint32_t)d, d >> 32), 0xf0);
}

FASTPC_TARGET_AVX2 FASTPC_INLINE __m256 gather_eight(int narrow, const void *index, int64_t k,
                                                     const float *in) {
    const __m256i at =
        narrow ? _mm256_cvtepu16_epi32(_mm_loadu_si128((const void *)((const uint16_t *)index + k)))
               : _mm256_loadu_si256((const void *)((const uint32_t *)index + k));
    return _mm256_i32gather_ps(in, at, 4);
}

FASTPC_TARGET_AVX2 FASTPC_INLINE void slices_avx2(int gathers, int narrow, int valued,
                                                  const Slices *m, int64_t first, int64_t last,
                                                  const float *in, float *out) {
    const Slices own = *m;
    for (int64_t slice = first; slice < last; slice++) {
        __m256 sum = _mm256_setzero_ps();
        for (int64_t k = own.start[slice], end = own.start[slice + 1]; k < end; k += SLICE) {
            const __m256 picked = gathers ? gather_eight(narrow, own.index, k, in)
                                          : pick_eight(narrow, own.index, k, in);
            sum = valued ? _mm256_fmadd_ps(picked, _mm256_loadu_ps(own.value + k), sum)
                         : _mm256_add_ps(picked, sum);
        }
        if (slice >= own.long_lines) {
            _mm256_storeu_ps(out + slice_line(&own, slice), sum);
        } else {
            __m128 half = _mm_add_ps(_mm256_castps256_ps128(sum), _mm256_extractf128_ps(sum, 1));
            half = _mm_add_ps(half, _mm_movehl_ps(half, half));
            _mm_store_ss(out + slice, _mm_add_ss(half, _mm_movehdup_ps(half)));
        }
    }
}
#endif

#define FOR_LAYOUT(kernel)                                        \
    if (m->narrow && m->value) kernel(1, 1, m, first, last, in, out); \
    else if (m->narrow) kernel(1, 0, m, first, last, in, out);    \
    else if (m->value) kernel(0, 1, m, first, last, in, out);     \
    else kernel(0, 0, m, first, last, in, out)

#if FASTPC_X86
#define GATHERED(...) slices_avx2(1, __VA_ARGS__)
#define PICKED(...) slices_avx2(0, __VA_ARGS__)
FASTPC_TARGET_AVX2 static void multiply_slices_avx2(int gathers, const Slices *m, int64_t first,
                                                    int64_t last, const float *in, float *out) {
    if (gathers) {
        FOR_LAYOUT(GATHERED);
    } else {
        FOR_LAYOUT(PICKED);
    }
}
#endif

/* Loads limit this product, so wider registers would not help it. */
static void multiply_slices(int level, const Slices *m, int64_t first, int64_t last,
                            const float *in, float *out) {
#if FASTPC_X86
    if (level > 0) {
        multiply_slices_avx2(level == FASTPC_GATHER, m, first, last, in, out);
        return;
    }
#endif
    FOR_LAYOUT(slices_portable);
}

#endif
