/* Float32 products with a dense matrix, both from one copy whose lines are padded to LANES. */
#ifndef FASTPC_DENSE_PRODUCTS_H
#define FASTPC_DENSE_PRODUCTS_H

#include <string.h>

#include "clones.h"

/* Scaled entries are raised to this, where they still cannot matter but breed no subnormals. */
#define NEGLIGIBLE 1e-15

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

/* out[first..last), four lines at a time; the number of lines is padded too. */
FASTPC_INLINE void multiply_along_body(const float *matrix, int64_t stride, int64_t first,
                                       int64_t last, const float *in, float *out) {
    for (int64_t line = first; line < last; line += 4) {
        const float *row = matrix + line * stride;
        float a[LANES] = {0}, b[LANES] = {0}, c[LANES] = {0}, d[LANES] = {0};
        FOR_LANES(0, stride / LANES * LANES, a[lane] += row[i] * in[i];
                  b[lane] += row[stride + i] * in[i]; c[lane] += row[2 * stride + i] * in[i];
                  d[lane] += row[3 * stride + i] * in[i];);
        out[line] = LANE_TOTAL(a), out[line + 1] = LANE_TOTAL(b);
        out[line + 2] = LANE_TOTAL(c), out[line + 3] = LANE_TOTAL(d);
    }
}
FASTPC_CLONES(multiply_along,
              (const float *matrix, int64_t stride, int64_t first, int64_t last, const float *in,
               float *out),
              (matrix, stride, first, last, in, out))

/* out[first..last) from the `count` lines in `used`, a multiple of four. */
FASTPC_INLINE void multiply_across_body(const float *matrix, int64_t stride, int64_t first,
                                        int64_t last, const int32_t *used, int64_t count,
                                        const float *in, float *__restrict out) {
    memset(out + first, 0, (size_t)(last - first) * sizeof(float));
    for (const int32_t *line = used; line < used + count; line += 4) {
        const float *a = matrix + line[0] * stride, *b = matrix + line[1] * stride;
        const float *c = matrix + line[2] * stride, *d = matrix + line[3] * stride;
        const float u = in[line[0]], v = in[line[1]], w = in[line[2]], z = in[line[3]];
        for (int64_t k = first; k < last; k++)
            out[k] += (a[k] * u + b[k] * v) + (c[k] * w + d[k] * z);
    }
}
FASTPC_CLONES(multiply_across,
              (const float *matrix, int64_t stride, int64_t first, int64_t last,
               const int32_t *used, int64_t count, const float *in, float *out),
              (matrix, stride, first, last, used, count, in, out))

#endif
