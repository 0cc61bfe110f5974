/* The vector work of the gradient engine, for variables [first, last) of one side.
 *
 * Within an epoch a variable is center + value. Only the small part is iterated, so float32
 * reaches any accuracy. Both sides ascend: the gradient is c - M'y for x, and M x - b for y. */
#ifndef FASTPC_PDHG_H
#define FASTPC_PDHG_H

#include <float.h>
#include <math.h>

#include "clones.h"

typedef struct {
    double *center, *limit; /* limit, like upper, is NULL without upper bounds */
    float *value;
    float *point;         /* the value before projection: all the state that an epoch needs */
    float *product;       /* of the matrix with the other side's value */
    float *slope;         /* the gradient at the center */
    float *lower, *upper; /* bounds on the value */
    float *least;         /* the least that a signed variable may be; NULL if that is zero */
    float *zero;          /* the value at which the variable is zero: `lower`, unless it is signed */
    float *target;        /* b or c, or what stands for its size */
    float *prior;         /* a variable's likely size, from the data alone */
    float *weight;        /* its likely size, given the iterates */
    float *normal;        /* the product with the other side's weights */
    float *step;          /* weight / normal */
    float *probe;         /* the power iteration's vector */
    float sign;           /* of the product in the gradient */
} Side;

/* What the kernels add up. Each sets the fields that its comment names. */
typedef struct {
    double level;     /* normal . value, or normal . probe */
    double give;      /* minus the derivative of the level in the shift */
    double residual;  /* the squared fixed-point residual, in the metric of the steps */
    double moved;     /* the squared distance from the center, likewise */
    double loss;      /* a first-order estimate of the objective that repair would lose */
    double objective; /* target . |amount|, or target . weight */
    double mass;      /* normal . weight */
    double norm;      /* of the probe, squared */
} Sums;

static inline void add_sums(Sums *total, const Sums *part) {
    total->level += part->level, total->give += part->give;
    total->residual += part->residual, total->moved += part->moved;
    total->loss += part->loss, total->objective += part->objective;
    total->mass += part->mass, total->norm += part->norm;
}

#define SPAN const Side *side, int64_t first, int64_t last
#define CLAMPED(v) (boxed ? SMALLER(LARGER(v, s.lower[i]), s.upper[i]) : LARGER(v, s.lower[i]))
/* Compiles the statements twice. A test of the pointer in the loop becomes a masked load from
 * address zero, which is very slow. */
#define BOXED_OR_NOT(...)                 \
    if (s.upper) {                        \
        const int boxed = 1;              \
        __VA_ARGS__;                      \
    } else {                              \
        const int boxed = 0;              \
        __VA_ARGS__;                      \
    }
#define EACH(...)                                     \
    FASTPC_INDEPENDENT                                \
    for (int64_t i = first; i < last; i++) {          \
        __VA_ARGS__                                   \
    }

/* One reflected Halpern step towards the center, which is its anchor. */
FASTPC_INLINE void take_step_body(SPAN, float keep, float slope_gain, float product_gain) {
    const Side s = *side;
    BOXED_OR_NOT(EACH(
        const float point = keep * (2 * s.value[i] - s.point[i]) +
                            s.step[i] * (slope_gain * s.slope[i] + product_gain * s.product[i]);
        s.point[i] = point;
        s.value[i] = CLAMPED(point);
    ))
}
FASTPC_CLONES(take_step, (SPAN, float keep, float slope_gain, float product_gain),
              (side, first, last, keep, slope_gain, product_gain))

/* Projects point - shift * weight. Sums: level, give. */
FASTPC_INLINE void project_body(SPAN, float shift, Sums *sums) {
    const Side s = *side;
    float level[LANES] = {0}, give[LANES] = {0};
    BOXED_OR_NOT(FOR_LANES(first, last,
        const float free = s.point[i] - shift * s.weight[i];
        const float value = CLAMPED(free), mass = s.normal[i] * s.weight[i];
        s.value[i] = value;
        level[lane] += s.normal[i] * value;
        give[lane] += value == free ? mass : 0;
    ))
    sums->level = LANE_TOTAL(level), sums->give = LANE_TOTAL(give);
}
FASTPC_CLONES(project, (SPAN, float shift, Sums *sums), (side, first, last, shift, sums))

/* Sums: residual, moved, loss, objective. */
FASTPC_INLINE void measure_body(SPAN, float stride, float size, Sums *sums) {
    const Side s = *side;
    float residual[LANES] = {0}, moved[LANES] = {0}, loss[LANES] = {0}, objective[LANES] = {0};
    BOXED_OR_NOT(FOR_LANES(first, last,
        const float gradient = s.slope[i] + s.sign * s.product[i];
        const float value = s.value[i], amount = value - s.zero[i], metric = 1 / s.step[i];
        const float off = value + stride * s.step[i] * gradient - s.point[i];
        const float likely = size * s.weight[i];
        const float rise = boxed ? SMALLER(s.upper[i] - value, LARGER(-amount, likely)) : likely;
        const float fall = SMALLER(value - s.lower[i], LARGER(amount, likely));
        residual[lane] += off * metric * off;
        moved[lane] += value * metric * value;
        loss[lane] += LARGER(rise * gradient, -fall * gradient);
        objective[lane] += s.target[i] * fabsf(amount);
    ))
    sums->residual = LANE_TOTAL(residual), sums->moved = LANE_TOTAL(moved);
    sums->loss = LANE_TOTAL(loss), sums->objective = LANE_TOTAL(objective);
}
FASTPC_CLONES(measure, (SPAN, float stride, float size, Sums *sums),
              (side, first, last, stride, size, sums))

/* center + value, exactly at a bound when the value is. */
FASTPC_INLINE double present_amount(const Side *s, int64_t i, int boxed) {
    const double value = s->value[i], sum = s->center[i] + value;
    const double amount = fabs(sum) * (value > s->lower[i]);
    if (!boxed) return amount;
    const double limit = s->limit[i];
    return value < s->upper[i] ? SMALLER(amount, limit) : limit;
}

FASTPC_INLINE double signed_amount(const Side *s, int64_t i) {
    const double value = s->value[i], least = s->least[i], limit = s->limit[i];
    const double amount = value > s->lower[i] ? LARGER(s->center[i] + value, least) : least;
    return value < s->upper[i] ? SMALLER(amount, limit) : limit;
}

FASTPC_INLINE void list_amounts_body(const Side *side, int64_t last, double unit, double *out) {
    const Side s = *side;
    const int64_t first = 0;
    if (s.least) {
        EACH(out[i] = signed_amount(&s, i) * unit;)
    } else BOXED_OR_NOT(EACH(out[i] = present_amount(&s, i, boxed) * unit;))
}
FASTPC_CLONES(list_amounts, (const Side *side, int64_t last, double unit, double *out),
              (side, last, unit, out))

/* Begins an epoch: at the present point if `moves`, or else at the same center again. */
FASTPC_INLINE void recenter_body(SPAN, int moves) {
    const Side s = *side;
    if (moves) {
        if (s.least) {
            EACH(s.center[i] = signed_amount(&s, i);)
        } else BOXED_OR_NOT(EACH(s.center[i] = present_amount(&s, i, boxed);))
        EACH(s.slope[i] += s.sign * s.product[i];)
    }
    EACH(s.zero[i] = (float)-s.center[i]; s.value[i] = s.point[i] = s.product[i] = 0;)
    if (s.least) EACH(s.lower[i] = (float)(s.least[i] - s.center[i]);)
    if (s.upper) EACH(s.upper[i] = (float)(s.limit[i] - s.center[i]);)
}
FASTPC_CLONES(recenter, (SPAN, int moves), (side, first, last, moves))

/* The geometric mean of the prior and the center's distance from zero or its upper bound, above a
 * floor. That is `idle_floor` for a variable that its slope holds at a bound. Sums: objective. */
FASTPC_INLINE void reweigh_body(SPAN, float per_center, float floor, float idle_floor,
                                Sums *sums) {
    const Side s = *side;
    float total[LANES] = {0};
    BOXED_OR_NOT(FOR_LANES(first, last,
        const float below = -s.lower[i], above = boxed ? s.upper[i] : FLT_MAX;
        const float room = s.slope[i] > 0 ? above : below;
        const float least = room > 0 ? floor : idle_floor;
        const float distance = SMALLER(fabsf(s.zero[i]), above);
        const float weight = sqrtf(s.prior[i] * (least * s.prior[i] + per_center * distance));
        s.weight[i] = weight;
        total[lane] += s.target[i] * weight;
    ))
    sums->objective = LANE_TOTAL(total);
}
FASTPC_CLONES(reweigh, (SPAN, float per_center, float floor, float idle_floor, Sums *sums),
              (side, first, last, per_center, floor, idle_floor, sums))

/* Given the product in `normal`. With these steps the matrix has norm 1 (Schur's test), and its
 * top singular vectors are the weights. Sums: mass. */
FASTPC_INLINE void set_steps_body(SPAN, float least_per_target, Sums *sums) {
    const Side s = *side;
    float total[LANES] = {0};
    FOR_LANES(first, last,
              const float normal = LARGER(s.normal[i], least_per_target * s.target[i] + 1e-20f);
              s.normal[i] = normal; s.step[i] = s.weight[i] / normal;
              total[lane] += normal * s.weight[i];);
    sums->mass = LANE_TOTAL(total);
}
FASTPC_CLONES(set_steps, (SPAN, float least_per_target, Sums *sums),
              (side, first, last, least_per_target, sums))

/* Half a power iteration, given the product in `probe`, on the variables that can move and with
 * the top singular direction taken out. Sums: norm, level. */
FASTPC_INLINE void deflate_body(SPAN, float along_top, float scale, Sums *sums) {
    const Side s = *side;
    float norm[LANES] = {0}, level[LANES] = {0};
    FOR_LANES(first, last, const float image = scale * (s.probe[i] - along_top * s.normal[i]);
              const float free = ((s.lower[i] < 0) | (s.slope[i] > 0)) ? image : 0;
              const float probe = s.step[i] * free; s.probe[i] = probe;
              norm[lane] += probe * free; level[lane] += probe * s.normal[i];);
    sums->norm = LANE_TOTAL(norm), sums->level = LANE_TOTAL(level);
}
FASTPC_CLONES(deflate, (SPAN, float along_top, float scale, Sums *sums),
              (side, first, last, along_top, scale, sums))

#endif
