/* SplitMix64 (Steele, Lea and Flood): one word of state, and any seed is a good one. */
#ifndef FASTPC_RANDOM_H
#define FASTPC_RANDOM_H

#include <stdint.h>
#include <string.h>

static inline uint64_t fastpc_random_bits(uint64_t *state) {
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

/* Uniform on the multiples of 2^-53 in [0, 1). */
static inline double fastpc_uniform(uint64_t *state) {
    return (double)(int64_t)(fastpc_random_bits(state) >> 11) * (1.0 / 9007199254740992.0);
}

/* Fills `out` with an even number of draws that are at least k with probability 2^(-k / period),
 * to single precision. It takes the logarithm by a series, which the compiler can vectorise. */
static inline void fastpc_geometric(int32_t *out, int count, float period, uint64_t *state) {
    const int32_t root_of_half = 0x3f3504f3; /* as the bits of a float */
    uint64_t local = *state;
    for (int k = 0; k < count; k += 2) {
        const uint64_t bits = fastpc_random_bits(&local);
        out[k] = (int32_t)(bits >> 33);
        out[k + 1] = (int32_t)(bits & INT32_MAX);
    }
    *state = local;
    for (int k = 0; k < count; k++) {
        float value = (float)(out[k] | 1);
        int32_t bits;
        memcpy(&bits, &value, sizeof bits);
        const int32_t octaves = (bits - root_of_half) >> 23;
        bits -= octaves << 23; /* leaves a value between the roots of 1/2 and 2 */
        memcpy(&value, &bits, sizeof value);
        const float z = (value - 1) / (value + 1), zz = z * z;
        const float rest = 2.88539008f * z * (1 + zz * (1 / 3.f + zz * (1 / 5.f + zz * (1 / 7.f))));
        out[k] = (int32_t)(((float)(31 - octaves) - rest) * period);
    }
}

#endif
