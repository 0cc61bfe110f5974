/* SplitMix64 (Steele, Lea and Flood): one word of state, and any seed is a good one. */
#ifndef FASTPC_RANDOM_H
#define FASTPC_RANDOM_H

#include <stdint.h>

/* Uniform on the multiples of 2^-53 in [0, 1). */
static inline double fastpc_uniform(uint64_t *state) {
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    bits ^= bits >> 31;
    return (double)(int64_t)(bits >> 11) * (1.0 / 9007199254740992.0);
}

#endif
