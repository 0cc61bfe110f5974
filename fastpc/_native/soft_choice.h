/* The smoothing engine's work on one block of groups, which stays in cache.
 *
 * Each column of a group has a slot. A slice is LANES groups of about one size, with their slots
 * interleaved. Entries are those of the shared rows, in any order. */
#ifndef FASTPC_SOFT_CHOICE_H
#define FASTPC_SOFT_CHOICE_H

#include <math.h>
#include <string.h>

#include "clones.h"

#define EMPTY_SLOT -1e6f /* its worth */

typedef struct {
    int64_t count;
    const uint16_t *slot;
    const uint32_t *row;
    const float *value;
} Entries;

typedef struct {
    double best;    /* each group's best profit, or 0 */
    double entropy; /* what the soft maximum adds to that */
    double regret;  /* the profit that the soft choices lose beside the best */
    double worth;   /* of the soft choices, before paying for the shared rows */
} Choices;

/* Neighbouring entries often share a row or a slot. Four distant runs need not wait for each
 * other's stores. */
#define EACH_ENTRY(statement)                                    \
    do {                                                         \
        const Entries e = *entries;                              \
        const int64_t run = e.count / 4;                         \
        for (int64_t first = 0; first < run; first++) {          \
            int64_t k = first;                                   \
            statement, k += run, statement, k += run;            \
            statement, k += run, statement;                      \
        }                                                        \
        for (int64_t k = 4 * run; k < e.count; k++) statement;   \
    } while (0)

FASTPC_INLINE void charge_slots_body(const Entries *entries, const float *price, float *out) {
    EACH_ENTRY(out[e.slot[k]] -= e.value[k] * price[e.row[k]]);
}
FASTPC_CLONES(charge_slots, (const Entries *entries, const float *price, float *out),
              (entries, price, out))

FASTPC_INLINE void load_rows_body(const Entries *entries, const float *amount, int squared,
                                  float *out) {
    if (squared) EACH_ENTRY(out[e.row[k]] += e.value[k] * e.value[k] * amount[e.slot[k]]);
    else EACH_ENTRY(out[e.row[k]] += e.value[k] * amount[e.slot[k]]);
}
FASTPC_CLONES(load_rows, (const Entries *entries, const float *amount, int squared, float *out),
              (entries, amount, squared, out))

/* The worth of the choices once each is divided by the worst `ratio` of its rows, if above 1. */
FASTPC_INLINE void repaired_worth_body(const Entries *entries, const float *ratio, int64_t slots,
                                       const float *worth, const float *choice, float *worst,
                                       double *out) {
    float total[LANES] = {0};
    for (int64_t k = 0; k < slots; k++) worst[k] = 1;
    EACH_ENTRY(worst[e.slot[k]] = LARGER(ratio[e.row[k]], worst[e.slot[k]]));
    FOR_LANES(0, slots, total[lane] += (worth[i] + fabsf(worth[i])) / 2 * choice[i] / worst[i];);
    *out += LANE_TOTAL(total);
}
FASTPC_CLONES(repaired_worth,
              (const Entries *entries, const float *ratio, int64_t slots, const float *worth,
               const float *choice, float *worst, double *out),
              (entries, ratio, slots, worth, choice, worst, out))

/* -|x|, but no less than -40, so that no product with its power becomes subnormal. It compares the
 * bits, since compilers make a branch of a float's comparison with a constant. */
FASTPC_INLINE float modest_exponent(float x) {
    int32_t bits;
    memcpy(&bits, &x, 4);
    bits &= 0x7fffffff;
    bits = SMALLER(bits, 0x42200000);
    memcpy(&x, &bits, 4);
    return -x;
}

/* 2^x for such an exponent, to 2e-7. */
FASTPC_INLINE float power_of_two(float x) {
    const int32_t whole = (int32_t)(x - 0.5f), bits = (whole + 127) << 23;
    const float r = (x - (float)whole) * 0.69314718f;
    const float tail = 1.0f / 24 + r * (1.0f / 120 + r * (1.0f / 720));
    float scale;
    memcpy(&scale, &bits, 4);
    return scale * (1 + r * (1 + r * (0.5f + r * (1.0f / 6 + r * tail))));
}

/* log2(x) for x >= 1, to 2e-7. */
FASTPC_INLINE float logarithm(float x) {
    int32_t bits;
    memcpy(&bits, &x, 4);
    const int32_t whole = (bits - 0x3f3504f3) >> 23; /* leaves a factor around 1 */
    bits -= whole << 23;
    memcpy(&x, &bits, 4);
    const float s = (x - 1) / (x + 1), t = s * s;
    return (float)whole + 2.88539008f * s * (1 + t * (1.0f / 3 + t * (0.2f + t * (1.0f / 7))));
}

#define EACH_LANE(...)                           \
    FASTPC_LANE_LOOP                             \
    for (int lane = 0; lane < LANES; lane++) {   \
        __VA_ARGS__                              \
    }
#define EACH_SLOT(...) \
    for (int64_t at = begin; at < end; at += LANES) EACH_LANE(const int64_t i = at + lane; __VA_ARGS__)

/* Turns profits into the probabilities of a soft maximum, in which choosing nothing has profit 0.
 * A group's temperature is `warmth` times its greatest worth. `bend`, unless NULL, gets each
 * probability's derivative in its own profit. Slots are counted from start[0]. */
FASTPC_INLINE void choose_softly_body(const int64_t *start, int64_t slices, float warmth,
                                      const float *worth, float *choice, float *bend,
                                      Choices *sums) {
    float best[LANES] = {0}, entropy[LANES] = {0}, regret[LANES] = {0}, earned[LANES] = {0};
    for (int64_t slice = 0; slice < slices; slice++) {
        const int64_t begin = start[slice] - start[0], end = start[slice + 1] - start[0];
        float top[LANES], unit[LANES], sharpness[LANES], total[LANES], mean[LANES];
        EACH_LANE(top[lane] = 0, unit[lane] = 1e-20f;)
        EACH_SLOT(top[lane] = LARGER(choice[i], top[lane]); unit[lane] = LARGER(worth[i], unit[lane]);)
        EACH_LANE(unit[lane] *= warmth * 0.69314718f; sharpness[lane] = 1 / unit[lane];
                  const float exponent = modest_exponent(top[lane] * sharpness[lane]);
                  total[lane] = power_of_two(exponent), mean[lane] = total[lane] * exponent;)
        EACH_SLOT(const float exponent = modest_exponent((top[lane] - choice[i]) * sharpness[lane]);
                  const float weight = power_of_two(exponent);
                  total[lane] += weight, mean[lane] += weight * exponent, choice[i] = weight;)
        EACH_LANE(best[lane] += top[lane]; entropy[lane] += unit[lane] * logarithm(total[lane]);
                  total[lane] = 1 / total[lane]; regret[lane] -= unit[lane] * mean[lane] * total[lane];)
        EACH_SLOT(choice[i] *= total[lane]; earned[lane] += choice[i] * (worth[i] + fabsf(worth[i])) / 2;)
        if (bend) EACH_SLOT(bend[i] = choice[i] * (1 - choice[i]) * sharpness[lane] * 0.69314718f;)
    }
    sums->best += LANE_TOTAL(best), sums->entropy += LANE_TOTAL(entropy);
    sums->regret += LANE_TOTAL(regret), sums->worth += LANE_TOTAL(earned);
}
FASTPC_CLONES(choose_softly,
              (const int64_t *start, int64_t slices, float warmth, const float *worth,
               float *choice, float *bend, Choices *sums),
              (start, slices, warmth, worth, choice, bend, sums))

#endif
