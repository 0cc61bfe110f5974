/* The folds of sparse lines with AVX-512's gather instruction, where that is quick.
 *
 * A mask takes the place of the branch at a short line's end, which cannot be predicted and costs
 * as much as the line. */
#ifndef FASTPC_GATHERED_FOLDS_H
#define FASTPC_GATHERED_FOLDS_H

#include "lines.h"

#define LEAST_GATHERED 3 /* entries in the average line */

#if FASTPC_X86
#define GATHERING FASTPC_TARGET_AVX512 FASTPC_INLINE

GATHERING __mmask8 first_lanes(int64_t count) { return (__mmask8)((1u << SMALLER(count, 8)) - 1); }

/* Those of up to eight entries from k on, and zeros beyond the end. */
GATHERING __m512d gathered_terms(const int32_t *index, const double *value, int64_t k, int64_t end,
                                 const double *in) {
    const __mmask8 mask = first_lanes(end - k);
    const __m256i at = _mm256_maskz_loadu_epi32(mask, index + k);
    const __m512d terms = _mm512_mask_i32gather_pd(_mm512_setzero_pd(), mask, at, in, 8);
    return value ? _mm512_mul_pd(terms, _mm512_maskz_loadu_pd(mask, value + k)) : terms;
}

GATHERING void along_of(int adds, const Lines *m, const double *value, Block block, const double *in,
                        const double *wanted, double *out, int32_t *winner) {
    const int32_t *index = m->index;
    int32_t lines[LINE_BATCH];
    while (block.first < block.last) {
        for (int n = 0, count = next_lines(m, &block, wanted, lines); n < count; n++) {
            const int64_t line = lines[n], begin = m->start[line], end = m->start[line + 1];
            const __m512d first = gathered_terms(index, value, begin, end, in);
            __m512d total = adds ? first : _mm512_max_pd(first, _mm512_setzero_pd());
            for (int64_t k = begin + 8; k < end; k += 8) {
                const __m512d terms = gathered_terms(index, value, k, end, in);
                total = adds ? _mm512_add_pd(terms, total) : _mm512_max_pd(terms, total);
            }
            const double result = adds ? _mm512_reduce_add_pd(total) : _mm512_reduce_max_pd(total);
            out[line] = result;
            if (!winner || !(result > 0)) continue;
            __m512d terms = first;
            int64_t k = begin;
            const __m512d best = _mm512_set1_pd(result);
            unsigned found;
            while (!(found = _mm512_cmp_pd_mask(terms, best, _CMP_EQ_OQ)) && k + 8 < end)
                terms = gathered_terms(index, value, k += 8, end, in);
            if (found) winner[line] = index[k + _tzcnt_u32(found)];
        }
    }
}

FASTPC_TARGET_AVX512 static void along_gathering(Fold fold, const Lines *m, Block block,
                                                 const double *in, const double *wanted,
                                                 double *out, int32_t *winner) {
    if (fold == SUM && m->value) along_of(1, m, m->value, block, in, NULL, out, NULL);
    else if (fold == SUM) along_of(1, m, NULL, block, in, NULL, out, NULL);
    else if (fold == PRODUCT && m->value) along_of(0, m, m->value, block, in, wanted, out, winner);
    else along_of(0, m, NULL, block, in, wanted, out, winner);
}
#endif

/* Returns 0, having done nothing, if the plain loop is the better one. */
static inline int gathered_along(int level, Fold fold, const Lines *m, Block block, const double *in,
                                 const double *wanted, double *out, int32_t *winner) {
#if FASTPC_X86
    if (level == FASTPC_GATHER && fold != QUOTIENT && m->start &&
        m->start[m->count] >= LEAST_GATHERED * m->count) {
        along_gathering(fold, m, block, in, wanted, out, winner);
        return 1;
    }
#endif
    return 0;
}

#endif
