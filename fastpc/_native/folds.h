/* The exact passes over a float64 matrix: sums and maxima of its entries with a vector. */
#ifndef FASTPC_FOLDS_H
#define FASTPC_FOLDS_H

#include "gathered_folds.h"
#include "lines.h"

/* Gathering: out[line] is the fold of the line with `in`. */

FASTPC_INLINE double sparse_sum(const int32_t *index, const double *value, int64_t k, int64_t end,
                                const double *in) {
#define TERM(k) (value ? value[k] * in[index[k]] : in[index[k]])
    double a = 0, b = 0, c = 0, d = 0;
    if (end - k >= 16)
        for (; k + 4 <= end; k += 4)
            a += TERM(k), b += TERM(k + 1), c += TERM(k + 2), d += TERM(k + 3);
    for (; k < end; k++) a += TERM(k);
    return (a + b) + (c + d);
#undef TERM
}

FASTPC_INLINE void plain_sums_body(const Lines *m, Block block, const double *in,
                                   double *__restrict out) {
    const int64_t *start = m->start, width = m->width;
    const int32_t *index = m->index;
    const double *value = m->value;
    for (int64_t place = block.first; place < block.last; place++) {
        const int64_t line = block_line(m, &block, place);
        if (line < 0) continue;
        if (block.listed) {
            const int64_t begin = line_seek(m, line, block.low), end = line_seek(m, line, block.high);
            out[line] = (block.low ? out[line] : 0) + sparse_sum(index, value, begin, end, in);
        } else if (!start) {
            double sum[LANES] = {0};
            FOR_LANES(0, width, sum[lane] += value[line * width + i] * in[i];);
            out[line] = LANE_TOTAL(sum);
        } else if (value) {
            out[line] = sparse_sum(index, value, start[line], start[line + 1], in);
        } else {
            out[line] = sparse_sum(index, NULL, start[line], start[line + 1], in);
        }
    }
}
FASTPC_CLONES(plain_sums, (const Lines *m, Block block, const double *in, double *out),
              (m, block, in, out))

static inline void gather_sums(int level, const Lines *m, Block block, const double *in, double *out) {
    if (block.listed || !gathered_along(level, SUM, m, block, in, NULL, out, NULL))
        plain_sums(level, m, block, in, out);
}

FASTPC_INLINE void sparse_maxima(Fold fold, const Lines *m, const double *value, Block block,
                                 const double *in, const double *wanted, double *out,
                                 int32_t *winner) {
    const int32_t *index = m->index;
    /* Compilers make a branch of a comparison with a zero that they can see. */
    static const volatile double unseen = 0;
    const double zero = unseen;
#define TERM(k) (value ? fold_term(fold, value[k], in[index[k]]) : in[index[k]])
    int32_t lines[LINE_BATCH];
    while (block.first < block.last) {
        for (int n = 0, count = next_lines(m, &block, wanted, lines); n < count; n++) {
            const int64_t line = lines[n], end = m->start[line + 1];
            int64_t k = m->start[line];
            double best = zero, other = zero;
            if (winner) {
                int32_t at = winner[line];
                for (; k < end; k++) {
                    const double term = TERM(k);
                    at ^= (at ^ index[k]) & -(int32_t)(term > best);
                    best = LARGER(term, best);
                }
                winner[line] = at;
            }
            for (; end - k >= 8; k += 4) {
                best = LARGER(TERM(k), best), other = LARGER(TERM(k + 1), other);
                best = LARGER(TERM(k + 2), best), other = LARGER(TERM(k + 3), other);
            }
            for (; k < end; k++) best = LARGER(TERM(k), best);
            out[line] = LARGER(other, best);
        }
    }
#undef TERM
}

FASTPC_INLINE void dense_maxima(Fold fold, const Lines *m, Block block, const double *in,
                                const double *wanted, double *out, int32_t *winner) {
    for (int64_t line = block.first; line < block.last; line++) {
        if (wanted && wanted[line] == 0) continue;
        const double *value = m->value + line * m->width;
        double top[LANES] = {0}, best = 0;
        FOR_LANES(0, m->width, top[lane] = LARGER(fold_term(fold, value[i], in[i]), top[lane]););
        for (int lane = 0; lane < LANES; lane++) best = LARGER(top[lane], best);
        out[line] = best;
        if (winner && best > 0) {
            int64_t k = 0;
            while (k + 1 < m->width && !(fold_term(fold, value[k], in[k]) >= best)) k++;
            winner[line] = (int32_t)k;
        }
    }
}

#define MAXIMA_OF(fold)                                                   \
    if (!m->index) dense_maxima(fold, m, block, in, wanted, out, winner); \
    else sparse_maxima(fold, m, m->value, block, in, wanted, out, winner)

FASTPC_INLINE void plain_maxima_body(Fold fold, const Lines *m, Block block, const double *in,
                                     const double *wanted, double *out, int32_t *winner) {
    if (!m->value || (m->index && fold == PEAK))
        sparse_maxima(PEAK, m, NULL, block, in, wanted, out, winner);
    else if (fold == PEAK) dense_maxima(PEAK, m, block, in, wanted, out, winner);
    else if (fold == PRODUCT) MAXIMA_OF(PRODUCT);
    else MAXIMA_OF(QUOTIENT);
}
FASTPC_CLONES(plain_maxima,
              (Fold fold, const Lines *m, Block block, const double *in, const double *wanted,
               double *out, int32_t *winner),
              (fold, m, block, in, wanted, out, winner))

static inline void gather_maxima(int level, Fold fold, const Lines *m, Block block, const double *in,
                                 const double *wanted, double *out, int32_t *winner) {
    if (!gathered_along(level, fold, m, block, in, wanted, out, winner))
        plain_maxima(level, fold, m, block, in, wanted, out, winner);
}

/* Scattering: each line with a nonzero in[line] is folded into `out`. */

FASTPC_INLINE void scatter_of(Fold fold, const Lines *m, Block block, const double *in,
                              double *__restrict out, int32_t *__restrict winner) {
    const int32_t *index = m->index;
    const double *value = m->value;
    const int is_whole = block.low == 0 && block.high == m->width;
#define FOLD_INTO(at, term)                                                         \
    if (fold == SUM) {                                                              \
        out[at] += term;                                                            \
    } else {                                                                        \
        const double now = term, before = out[at];                                  \
        if (winner) winner[at] ^= (winner[at] ^ line) & -(int32_t)(now > before);   \
        out[at] = LARGER(now, before);                                              \
    }
    int32_t lines[LINE_BATCH];
    while (block.first < block.last) {
        for (int n = 0, count = next_lines(m, &block, in, lines); n < count; n++) {
            const int32_t line = lines[n];
            const double v = in[line];
            const int64_t begin = is_whole ? line_start(m, line) : line_seek(m, line, block.low);
            const int64_t end = is_whole ? line_start(m, line + 1) : line_seek(m, line, block.high);
            if (!index) {
                const double *row = value + line * m->width;
                for (int64_t at = block.low; at < block.high; at++) {
                    FOLD_INTO(at, fold_term(fold, row[at], v))
                }
            } else if (value) {
                for (int64_t k = begin; k < end; k++) {
                    FOLD_INTO(index[k], fold_term(fold, value[k], v))
                }
            } else {
                int64_t k = begin;
                for (; end - begin >= 16 && k + 4 <= end; k += 4) {
                    const int64_t a = index[k], b = index[k + 1], c = index[k + 2], d = index[k + 3];
                    FOLD_INTO(a, v) FOLD_INTO(b, v) FOLD_INTO(c, v) FOLD_INTO(d, v)
                }
                for (; k < end; k++) {
                    FOLD_INTO(index[k], v)
                }
            }
        }
    }
#undef FOLD_INTO
}

FASTPC_INLINE void scatter_body(Fold fold, const Lines *m, Block block, const double *in,
                                double *out, int32_t *winner) {
    if (fold == SUM) scatter_of(SUM, m, block, in, out, NULL);
    else if (fold == QUOTIENT) scatter_of(QUOTIENT, m, block, in, out, winner);
    else if (fold == PRODUCT) scatter_of(PRODUCT, m, block, in, out, winner);
    else scatter_of(PEAK, m, block, in, out, winner);
}
FASTPC_CLONES(scatter,
              (Fold fold, const Lines *m, Block block, const double *in, double *out,
               int32_t *winner),
              (fold, m, block, in, out, winner))

#endif
