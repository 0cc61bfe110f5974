/* The inner loops of the coupling engine. Every vector level gives the same bits.
 *
 * A constraint's count is base + tally. An increment touches only the one-byte tally, which is
 * set so that it reaches FASTPC_ALARM when the constraint next needs attention. Tallies come in
 * whole blocks. A block's mask is FASTPC_LANES bytes: bit k of byte b stands for tally
 * k * FASTPC_LANES + b, so that one shift lines the mask up with a vector of tallies.
 */
#ifndef FASTPC_COUPLING_H
#define FASTPC_COUPLING_H

#include <stdint.h>
#include <string.h>

#include "clones.h"

enum { FASTPC_ALARM = 128, FASTPC_LANES = 32, FASTPC_BLOCK = 8 * FASTPC_LANES };

typedef struct {
    int32_t index;
    float value;
} fastpc_entry;

typedef struct {
    int64_t *base;
    uint8_t *tally;
    int32_t *alarms; /* the constraints whose tally has reached FASTPC_ALARM */
    int64_t size, alarm_count, increments;
    int simd;
} fastpc_counters;

/* The bucket of a positive value in the pseudo-sort: its biased binary exponent. */
static inline int fastpc_octave(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (int)(bits >> 23);
}

static inline float fastpc_octave_start(int octave) {
    const uint32_t bits = (uint32_t)octave << 23;
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Rounds up to a power of two. Zero stays zero. */
static inline float fastpc_ceiling(float value) {
    const int octave = fastpc_octave(value);
    return fastpc_octave_start(octave + (value > fastpc_octave_start(octave)));
}

/* Increments the entries of a pseudo-sorted list that reach the threshold. Returns how many
 * entries it had to read. */
static inline int64_t fastpc_add_list(fastpc_counters *counters, const fastpc_entry *entries,
                                      int64_t length, float threshold) {
    const float stop = fastpc_octave_start(fastpc_octave(threshold));
    uint8_t *tally = counters->tally;
    int32_t *alarm = counters->alarms;
    int64_t read = 0, increments = 0;
    for (; read < length && entries[read].value >= stop; read++) {
        const int32_t index = entries[read].index;
        const int hit = entries[read].value >= threshold;
        increments += hit;
        if ((tally[index] += (uint8_t)hit) & FASTPC_ALARM) *alarm++ = index;
    }
    counters->alarm_count = alarm - counters->alarms;
    counters->increments += increments;
    return read;
}

static inline void fastpc_set_mask_bit(uint8_t *mask, uint32_t index, int bit) {
    uint8_t *byte = mask + index / FASTPC_BLOCK * FASTPC_LANES + index % FASTPC_LANES;
    const unsigned shift = index / FASTPC_LANES % 8;
    *byte = (uint8_t)((*byte & ~(1u << shift)) | (unsigned)bit << shift);
}

/* Appends the alarms among tallies start .. end, eight at a time. */
static inline int32_t *fastpc_list_alarms(const uint8_t *tally, int64_t start, int64_t end,
                                          int32_t *alarm) {
    for (; start < end; start += 8) {
        uint64_t word;
        memcpy(&word, tally + start, sizeof word);
        if (!(word & UINT64_C(0x8080808080808080))) continue;
        for (int64_t index = start; index < start + 8; index++) {
            *alarm = (int32_t)index;
            alarm += tally[index] / FASTPC_ALARM;
        }
    }
    return alarm;
}

static inline void fastpc_add_mask_portable(fastpc_counters *counters, const uint8_t *mask) {
    const int64_t size = counters->size;
    uint8_t *tally = counters->tally;
    int32_t *alarm = counters->alarms;
    for (int64_t start = 0; start < size; start += FASTPC_BLOCK, mask += FASTPC_LANES) {
        uint64_t bits[FASTPC_LANES / 8], words[FASTPC_LANES / 8], seen = 0;
        memcpy(bits, mask, sizeof bits);
        for (int k = 0; k < 8; k++) {
            memcpy(words, tally + start + k * FASTPC_LANES, sizeof words);
            for (int w = 0; w < FASTPC_LANES / 8; w++)
                seen |= words[w] += bits[w] >> k & UINT64_C(0x0101010101010101);
            memcpy(tally + start + k * FASTPC_LANES, words, sizeof words);
        }
        if (seen & UINT64_C(0x8080808080808080))
            alarm = fastpc_list_alarms(tally, start, start + FASTPC_BLOCK, alarm);
    }
    counters->alarm_count = alarm - counters->alarms;
}

/* How a count maps to a weight, 2^(sign * (count - offset) / period), and when it is final. */
typedef struct {
    int64_t offset, goal;
    int32_t period, sign;
} fastpc_schedule;

/* How many counts the weight is short of its bound, 2^level. Negative if it has outgrown it. */
FASTPC_INLINE int64_t fastpc_slack(fastpc_schedule schedule, int64_t count, int32_t level) {
    return level * schedule.period - schedule.sign * (count - schedule.offset);
}

/* The tally that raises an alarm when the count reaches the goal or the weight passes its bound.
 * Past the goal, alarms come every FASTPC_ALARM increments, however often the tally is set. */
FASTPC_INLINE int64_t fastpc_tally(fastpc_schedule schedule, int64_t count, int32_t level) {
    const int64_t slack = fastpc_slack(schedule, count, level);
    const int64_t to_goal = schedule.goal - 1 - count;
    int64_t room = to_goal < FASTPC_ALARM ? to_goal & (FASTPC_ALARM - 1) : FASTPC_ALARM - 1;
    room = schedule.sign > 0 && slack < room ? slack : room;
    return slack < 0 ? FASTPC_ALARM : FASTPC_ALARM - 1 - room;
}

FASTPC_INLINE void fastpc_sweep_signed(fastpc_counters *counters, fastpc_schedule *schedule,
                                        const int32_t *__restrict levels, const int32_t sign) {
    int64_t *__restrict base = counters->base;
    uint8_t *__restrict tally = counters->tally;
    const int64_t size = counters->size;
    int64_t lead = INT64_MIN;
    for (int64_t k = 0; k < size; k++) {
        const int64_t exponent = sign * (base[k] += tally[k]);
        lead = exponent > lead ? exponent : lead;
    }
    schedule->offset = sign * lead;
    const fastpc_schedule moved = {schedule->offset, schedule->goal, schedule->period, sign};
    for (int64_t k = 0; k < size; k++) {
        const int64_t fresh = fastpc_tally(moved, base[k], levels[k]);
        base[k] -= fresh;
        tally[k] = (uint8_t)fresh;
    }
    counters->alarm_count = fastpc_list_alarms(tally, 0, size, counters->alarms) - counters->alarms;
}

/* A constant sign lets the compiler vectorise both loops. */
FASTPC_INLINE void fastpc_sweep_portable(fastpc_counters *counters, fastpc_schedule *schedule,
                                          const int32_t *levels) {
    if (schedule->sign > 0)
        fastpc_sweep_signed(counters, schedule, levels, 1);
    else
        fastpc_sweep_signed(counters, schedule, levels, -1);
}

#if FASTPC_X86
FASTPC_TARGET_AVX2 static inline void fastpc_sweep_avx2(fastpc_counters *counters,
                                                        fastpc_schedule *schedule,
                                                        const int32_t *levels) {
    fastpc_sweep_portable(counters, schedule, levels);
}

FASTPC_TARGET_AVX2 static inline void fastpc_add_mask_avx2(fastpc_counters *counters,
                                                           const uint8_t *mask) {
    const int64_t size = counters->size;
    const __m256i ones = _mm256_set1_epi8(1);
    __m256i *tally = (__m256i *)counters->tally;
    int32_t *alarm = counters->alarms;
    for (int64_t start = 0; start < size; start += FASTPC_BLOCK, mask += FASTPC_LANES, tally += 8) {
        __m256i bits = _mm256_loadu_si256((const __m256i *)mask), seen = _mm256_setzero_si256();
        for (int k = 0; k < 8; k++, bits = _mm256_srli_epi64(bits, 1)) {
            const __m256i sum =
                _mm256_add_epi8(_mm256_loadu_si256(tally + k), _mm256_and_si256(bits, ones));
            _mm256_storeu_si256(tally + k, sum);
            seen = _mm256_or_si256(seen, sum);
        }
        if (!_mm256_movemask_epi8(seen)) continue;
        for (int k = 0; k < 8; k++) {
            uint32_t lanes = (uint32_t)_mm256_movemask_epi8(_mm256_loadu_si256(tally + k));
            for (; lanes; lanes &= lanes - 1)
                *alarm++ = (int32_t)(start + k * FASTPC_LANES + _tzcnt_u32(lanes));
        }
    }
    counters->alarm_count = alarm - counters->alarms;
}
#endif

/* Increments the tallies whose bit is set. */
static inline void fastpc_add_mask(fastpc_counters *counters, const uint8_t *mask) {
#if FASTPC_X86
    if (counters->simd) {
        fastpc_add_mask_avx2(counters, mask);
        return;
    }
#endif
    fastpc_add_mask_portable(counters, mask);
}

/* Moves the offset to the count of the heaviest constraint and sets every tally afresh. */
static inline void fastpc_sweep(fastpc_counters *counters, fastpc_schedule *schedule,
                                const int32_t *levels) {
#if FASTPC_X86
    if (counters->simd) {
        fastpc_sweep_avx2(counters, schedule, levels);
        return;
    }
#endif
    fastpc_sweep_portable(counters, schedule, levels);
}

#endif
