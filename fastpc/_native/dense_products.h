/* Float32 products with a dense matrix, both from one copy whose lines are padded.
 *
 * A matrix that has to stream from memory may be compact: 16-bit multiples of a unit for each line.
 * A word then holds an entry of the line's first half and one of its second, so that no loop mixes
 * widths. */
#ifndef FASTPC_DENSE_PRODUCTS_H
#define FASTPC_DENSE_PRODUCTS_H

#include <string.h>

#include "clones.h"

/* Scaled entries are raised to this, where they still cannot matter but breed no subnormals. */
#define NEGLIGIBLE 1e-15

typedef struct {
    void *words;    /* float, or uint32_t if compact */
    float *unit;    /* of each line if compact, and otherwise NULL */
    int64_t stride; /* words in a line, a multiple of LANES */
} Cells;

FASTPC_INLINE float scaled_entry(double entry, double line_unit, double position_unit) {
    const double scaled = entry * position_unit * line_unit;
    return (float)SMALLER(LARGER(scaled, NEGLIGIBLE), 1 / NEGLIGIBLE);
}

FASTPC_INLINE void scale_line_body(const double *entry, int64_t size, double line_unit,
                                   const double *unit, float *__restrict out) {
    for (int64_t k = 0; k < size; k++) out[k] = scaled_entry(entry[k], line_unit, unit[k]);
}
FASTPC_CLONES(scale_line,
              (const double *entry, int64_t size, double line_unit, const double *unit, float *out),
              (entry, size, line_unit, unit, out))

/* Stores a padded line of floats in a compact matrix. */
FASTPC_INLINE void compact_line_body(const float *entry, const Cells *m, int64_t line) {
    const int64_t half = m->stride;
    uint32_t *__restrict out = (uint32_t *)m->words + line * half;
    float top[LANES] = {0}, largest = (float)NEGLIGIBLE;
    FOR_LANES(0, 2 * half, top[lane] = LARGER(entry[i], top[lane]););
    for (int lane = 0; lane < LANES; lane++) largest = LARGER(top[lane], largest);
    const float per_unit = 65535 / largest;
    for (int64_t k = 0; k < half; k++)
        out[k] = (uint32_t)(int32_t)(entry[k] * per_unit + 0.5f) |
                 (uint32_t)(int32_t)(entry[half + k] * per_unit + 0.5f) << 16;
    m->unit[line] = 1 / per_unit;
}
FASTPC_CLONES(compact_line, (const float *entry, const Cells *m, int64_t line), (entry, m, line))

#define LOW_HALF(word) (float)(int32_t)((word) & 0xffff)
#define HIGH_HALF(word) (float)(int32_t)((word) >> 16)

/* out[first..last), four lines at a time; the number of lines is padded too. */
FASTPC_INLINE void multiply_along_body(const Cells *m, int64_t first, int64_t last,
                                       const float *in, float *out) {
    const int64_t stride = m->stride / LANES * LANES;
#define FOUR_SUMS(term)                                                          \
    FOR_LANES(0, stride, a[lane] += term(i); b[lane] += term(stride + i);        \
              c[lane] += term(2 * stride + i); d[lane] += term(3 * stride + i);)
#define PLAIN(k) row[k] * in[i]
#define COMPACT(k) LOW_HALF(row[k]) * in[i] + HIGH_HALF(row[k]) * in[stride + i]
    for (int64_t line = first; line < last; line += 4) {
        float a[LANES] = {0}, b[LANES] = {0}, c[LANES] = {0}, d[LANES] = {0};
        if (m->unit) {
            const uint32_t *row = (const uint32_t *)m->words + line * stride;
            FOUR_SUMS(COMPACT);
        } else {
            const float *row = (const float *)m->words + line * stride;
            FOUR_SUMS(PLAIN);
        }
        out[line] = LANE_TOTAL(a), out[line + 1] = LANE_TOTAL(b);
        out[line + 2] = LANE_TOTAL(c), out[line + 3] = LANE_TOTAL(d);
        for (int k = 0; k < 4 && m->unit; k++) out[line + k] *= m->unit[line + k];
    }
#undef FOUR_SUMS
#undef PLAIN
#undef COMPACT
}
FASTPC_CLONES(multiply_along,
              (const Cells *m, int64_t first, int64_t last, const float *in, float *out),
              (m, first, last, in, out))

/* The outputs of words [first, last), from the `count` lines in `used`, a multiple of four. */
FASTPC_INLINE void multiply_across_body(const Cells *m, int64_t first, int64_t last,
                                        const int32_t *used, int64_t count, const float *in,
                                        float *out) {
    const int64_t stride = m->stride;
#define FOUR_LINES(type)                                                                    \
    const type *words = (const type *)m->words;                                             \
    const type *a = words + line[0] * stride, *b = words + line[1] * stride;                \
    const type *c = words + line[2] * stride, *d = words + line[3] * stride
#define COMBINED(half) (half(a[k]) * u + half(b[k]) * v) + (half(c[k]) * w + half(d[k]) * z)
    memset(out + first, 0, (size_t)(last - first) * sizeof(float));
    if (m->unit) memset(out + stride + first, 0, (size_t)(last - first) * sizeof(float));
    for (const int32_t *line = used; line < used + count; line += 4) {
        float u = in[line[0]], v = in[line[1]], w = in[line[2]], z = in[line[3]];
        if (m->unit) {
            FOUR_LINES(uint32_t);
            u *= m->unit[line[0]], v *= m->unit[line[1]];
            w *= m->unit[line[2]], z *= m->unit[line[3]];
            FASTPC_INDEPENDENT
            for (int64_t k = first; k < last; k++)
                out[k] += COMBINED(LOW_HALF), out[stride + k] += COMBINED(HIGH_HALF);
        } else {
            FOUR_LINES(float);
            FASTPC_INDEPENDENT
            for (int64_t k = first; k < last; k++) out[k] += COMBINED(+);
        }
    }
#undef FOUR_LINES
#undef COMBINED
}
FASTPC_CLONES(multiply_across,
              (const Cells *m, int64_t first, int64_t last, const int32_t *used, int64_t count,
               const float *in, float *out),
              (m, first, last, used, count, in, out))

#endif
