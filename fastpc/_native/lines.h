/* A float64 matrix seen line by line (rows or columns), and the exact passes over it. */
#ifndef FASTPC_LINES_H
#define FASTPC_LINES_H

#include <float.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

#include "clones.h"

/* Sparse lines have sorted indices and positive entries. Dense lines have no `start` or `index`.
 * Sparse lines whose entries are all equal have no `value`: they count as ones here. */
typedef struct {
    int64_t count, width;
    const int64_t *start;
    const int32_t *index;
    const double *value;
} Lines;

/* One line on its own. A dense one may lie across the lines that are held. */
typedef struct {
    int64_t length, stride;
    const int32_t *index;
    const double *value;
    double constant;
} Line;

FASTPC_INLINE int64_t line_position(const Line *line, int64_t k) {
    return line->index ? line->index[k] : k;
}

FASTPC_INLINE double line_entry(const Line *line, int64_t k) {
    return line->value ? line->value[k * line->stride] : line->constant;
}

/* Lines [first, last), and their entries at positions [low, high). Sums and scatters also take
 * those places of a list of lines instead, or leave out lines that are `too_long`, unless that is 0. */
typedef struct {
    int64_t first, last, low, high, too_long;
    const int32_t *listed;
} Block;

/* How a pass combines the entries a of a line with a vector v. */
typedef enum {
    SUM,      /* the sum of a v */
    PEAK,     /* the largest v that meets an entry */
    PRODUCT,  /* the largest a v */
    QUOTIENT, /* the largest v / a, rounded so that a times it is at least v */
} Fold;

FASTPC_INLINE int64_t line_start(const Lines *m, int64_t line) {
    return m->start ? m->start[line] : line * m->width;
}

/* The offset of the line's first entry at or after `position`. */
FASTPC_INLINE int64_t line_seek(const Lines *m, int64_t line, int64_t position) {
    if (!m->start) return line * m->width + position;
    int64_t at = m->start[line], left = m->start[line + 1] - at;
    if (position <= 0 || left == 0) return at;
    if (position >= m->width) return at + left;
    for (; left > 1; left -= left / 2) at += m->index[at + left / 2 - 1] < position ? left / 2 : 0;
    return at + (m->index[at] < position);
}

/* The line at this place of a block, or -1 if it is left out. */
FASTPC_INLINE int64_t block_line(const Lines *m, const Block *block, int64_t place) {
    if (block->listed) return block->listed[place];
    return block->too_long && m->start[place + 1] - m->start[place] >= block->too_long ? -1 : place;
}

#define LINE_BATCH 256

/* Takes a batch off the block, and lists its lines where `chosen` is not zero, or all if that is
 * NULL. No branch depends on which they are, and their entries are fetched ahead. */
FASTPC_INLINE int next_lines(const Lines *m, Block *block, const double *chosen, int32_t *lines) {
    const int64_t first = block->first, last = SMALLER(block->last, first + LINE_BATCH);
    int count = 0;
    if (block->listed || block->too_long || !chosen) {
        for (int64_t place = first; place < last; place++) {
            const int64_t line = block_line(m, block, place);
            lines[count] = (int32_t)line;
            count += line >= 0 && (!chosen || chosen[line] != 0);
        }
    } else {
        for (int64_t line = first; line < last; line++) {
            uint64_t bits;
            memcpy(&bits, chosen + line, 8);
            lines[count] = (int32_t)line;
            count += bits << 1 != 0;
        }
        for (int n = 0; m->index && n < count && 4 * count < LINE_BATCH; n++)
            PREFETCH(m->index + m->start[lines[n]]);
    }
    block->first = last;
    return count;
}

/* Where a shard begins, when the lines are cut into runs of about equal work. */
static inline int64_t lines_cut(const Lines *m, int shard, int shards) {
    const int64_t per_line = 4, total = line_start(m, m->count) + per_line * m->count;
    const int64_t goal = shard == shards ? total : total / shards * shard;
    int64_t low = 0, high = m->count;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (line_start(m, middle) + per_line * middle < goal) low = middle + 1;
        else high = middle;
    }
    return low;
}

FASTPC_INLINE double fold_term(Fold fold, double a, double v) {
    if (fold == PEAK) return a > 0 ? v : 0;
    if (fold != QUOTIENT) return a * v;
    if (!(a > 0 && v > 0)) return 0;
    const double quotient = LARGER(v / a, DBL_MIN);
    return fma(quotient, a, -v) < 0 ? quotient * (1 + 2 * DBL_EPSILON) : quotient;
}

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

FASTPC_INLINE void gather_sums_body(const Lines *m, Block block, const double *in,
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
FASTPC_CLONES(gather_sums, (const Lines *m, Block block, const double *in, double *out),
              (m, block, in, out))

FASTPC_INLINE void gather_maxima_of(Fold fold, const Lines *m, Block block, const double *in,
                                    const double *wanted, double *out, int32_t *winner) {
    const int32_t *index = m->index;
    const double *value = m->value;
#define TERM(k, at) (value ? fold_term(fold, value[k], in[at]) : in[at])
    int32_t lines[LINE_BATCH];
    for (int n = 0, count = 0; n < count || block.first < block.last;) {
        if (n == count) {
            n = 0, count = next_lines(m, &block, wanted, lines);
            continue;
        }
        const int64_t line = lines[n++];
        const int64_t begin = line_start(m, line), end = line_start(m, line + 1);
        double best = 0;
        if (index) {
            double other = 0;
            int64_t k = begin;
            for (; k + 2 <= end; k += 2) {
                best = LARGER(TERM(k, index[k]), best);
                other = LARGER(TERM(k + 1, index[k + 1]), other);
            }
            if (k < end) best = LARGER(TERM(k, index[k]), best);
            best = LARGER(other, best);
        } else {
            double top[LANES] = {0};
            FOR_LANES(0, end - begin,
                      top[lane] = LARGER(fold_term(fold, value[begin + i], in[i]), top[lane]););
            for (int lane = 0; lane < LANES; lane++) best = LARGER(top[lane], best);
        }
        out[line] = best;
        if (winner && best > 0) {
            int64_t k = begin;
            while (k + 1 < end && !(TERM(k, index ? index[k] : k - begin) >= best)) k++;
            winner[line] = (int32_t)(index ? index[k] : k - begin);
        }
    }
#undef TERM
}

FASTPC_INLINE void gather_maxima_body(Fold fold, const Lines *m, Block block, const double *in,
                                      const double *wanted, double *out, int32_t *winner) {
    if (fold == PEAK) gather_maxima_of(PEAK, m, block, in, wanted, out, winner);
    else if (fold == PRODUCT) gather_maxima_of(PRODUCT, m, block, in, wanted, out, winner);
    else gather_maxima_of(QUOTIENT, m, block, in, wanted, out, winner);
}
FASTPC_CLONES(gather_maxima,
              (Fold fold, const Lines *m, Block block, const double *in, const double *wanted,
               double *out, int32_t *winner),
              (fold, m, block, in, wanted, out, winner))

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

FASTPC_INLINE void inner_product_body(const double *a, const double *b, int64_t size, double *out) {
    double sum[LANES] = {0};
    FOR_LANES(0, size, sum[lane] += a[i] * b[i];);
    *out = LANE_TOTAL(sum);
}
FASTPC_CLONES(inner_product, (const double *a, const double *b, int64_t size, double *out),
              (a, b, size, out))

#endif
