/* Copies a float64 matrix's lines into the slices of sparse_products.h. */
#ifndef FASTPC_SPARSE_LAYOUT_H
#define FASTPC_SPARSE_LAYOUT_H

#include "dense_products.h"
#include "lines.h"
#include "sparse_products.h"

typedef struct {
    Lines lines;
    int64_t line_stride, position_stride; /* of dense lines, which may be held by the other side */
    int64_t count, width;
    double constant;                         /* the entries, if `lines` has no values */
    const int32_t *order, *place;            /* the line of each rank; the rank of each position */
    const double *line_unit, *position_unit; /* scale the entries, if the slices have values */
} Source;

#define LOOKAHEAD 8

/* Writes the line of this rank to every step-th slot of [at, end), and pads the rest. */
FASTPC_INLINE void copy_line(int narrow, int valued, const Source *s, const Slices *m, int64_t rank,
                             int64_t at, int64_t end, int step) {
#define PUT(position, entry)                                     \
    do {                                                         \
        if (narrow) ((uint16_t *)m->index)[at] = (uint16_t)(position); \
        else ((uint32_t *)m->index)[at] = (uint32_t)(position);  \
        if (valued) m->value[at] = entry;                        \
        at += step;                                              \
    } while (0)
    const Lines *from = &s->lines;
    if (rank < s->count) {
        const int64_t line = s->order[rank];
        const double unit = valued ? s->line_unit[line] : 1;
        if (from->index) {
            if (rank + LOOKAHEAD < s->count)
                PREFETCH(from->index + from->start[s->order[rank + LOOKAHEAD]]);
            for (int64_t k = from->start[line], last = from->start[line + 1]; k < last; k++)
                PUT(s->place[from->index[k]],
                    scaled_entry(from->value ? from->value[k] : s->constant, unit,
                                 s->position_unit[from->index[k]]));
        } else {
            for (int64_t k = 0; k < s->width && at < end; k++) {
                const double entry = from->value[line * s->line_stride + k * s->position_stride];
                if (entry != 0) PUT(s->place[k], scaled_entry(entry, unit, s->position_unit[k]));
            }
        }
    }
    while (at < end) PUT(s->width, 0);
#undef PUT
}

FASTPC_INLINE void fill_slices_of(int narrow, int valued, const Source *source,
                                  const Slices *slices, int64_t first, int64_t last) {
    const Source s = *source;
    const Slices m = *slices;
    for (int64_t slice = first; slice < last; slice++) {
        const int64_t at = m.start[slice], end = m.start[slice + 1];
        if (slice < m.long_lines) copy_line(narrow, valued, &s, &m, slice, at, end, 1);
        else
            for (int lane = 0; lane < SLICE; lane++)
                copy_line(narrow, valued, &s, &m, slice_line(&m, slice) + lane, at + lane, end,
                          SLICE);
    }
}

FASTPC_INLINE void fill_slices_body(const Source *s, const Slices *m, int64_t first, int64_t last) {
    if (m->narrow && m->value) fill_slices_of(1, 1, s, m, first, last);
    else if (m->narrow) fill_slices_of(1, 0, s, m, first, last);
    else if (m->value) fill_slices_of(0, 1, s, m, first, last);
    else fill_slices_of(0, 0, s, m, first, last);
}
FASTPC_CLONES(fill_slices, (const Source *s, const Slices *m, int64_t first, int64_t last),
              (s, m, first, last))

#endif
