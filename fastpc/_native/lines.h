/* A float64 matrix seen line by line (rows or columns), and what the passes over it share. */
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

FASTPC_INLINE void inner_product_body(const double *a, const double *b, int64_t size, double *out) {
    double sum[LANES] = {0};
    FOR_LANES(0, size, sum[lane] += a[i] * b[i];);
    *out = LANE_TOTAL(sum);
}
FASTPC_CLONES(inner_product, (const double *a, const double *b, int64_t size, double *out),
              (a, b, size, out))

#endif
