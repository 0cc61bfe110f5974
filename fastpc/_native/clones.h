/* Compiles one plain C loop for each instruction set, and picks among them at run time. */
#ifndef FASTPC_CLONES_H
#define FASTPC_CLONES_H

#include <stdint.h>

#include "cpu.h"

#ifdef _MSC_VER
#define FASTPC_INLINE static __forceinline
#if FASTPC_X86
#define PREFETCH(address) _mm_prefetch((const char *)(address), _MM_HINT_T0)
#else
#define PREFETCH(address) (void)(address)
#endif
#else
#define FASTPC_INLINE static inline __attribute__((always_inline))
#define PREFETCH(address) __builtin_prefetch(address)
#endif

#define FASTPC_UNWRAP(...) __VA_ARGS__

/* Given name_body(parameters), defines name(level, parameters). */
#define FASTPC_CLONES(name, parameters, arguments)                                           \
    FASTPC_TARGET_AVX2 static inline void name##_avx2 parameters { name##_body arguments; }  \
    FASTPC_TARGET_AVX512 static inline void name##_avx512 parameters {                       \
        name##_body arguments;                                                               \
    }                                                                                        \
    static inline void name(int level, FASTPC_UNWRAP parameters) {                           \
        if (level >= 2) name##_avx512 arguments;                                             \
        else if (level == 1) name##_avx2 arguments;                                          \
        else name##_body arguments;                                                          \
    }

/* Compilers may not reorder a floating-point sum, so a loop that is to be vectorised keeps
 * LANES partial sums. Runs the statements for each i in [first, last), with its `lane`. */
#define LANES 16
#if defined(__GNUC__) && !defined(__clang__)
#define FASTPC_INDEPENDENT _Pragma("GCC ivdep")
#define FASTPC_LANE_LOOP FASTPC_INDEPENDENT _Pragma("GCC unroll 4")
#elif defined(__clang__)
#define FASTPC_INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#define FASTPC_LANE_LOOP FASTPC_INDEPENDENT
#else
#define FASTPC_INDEPENDENT __pragma(loop(ivdep))
#define FASTPC_LANE_LOOP FASTPC_INDEPENDENT
#endif
#define FOR_LANES(first, last, ...)                          \
    do {                                                     \
        int64_t base = (first);                              \
        for (; base + LANES <= (last); base += LANES) {      \
            FASTPC_LANE_LOOP                                 \
            for (int lane = 0; lane < LANES; lane++) {       \
                const int64_t i = base + lane;               \
                __VA_ARGS__                                  \
            }                                                \
        }                                                    \
        for (int lane = 0; lane < (last) - base; lane++) {   \
            const int64_t i = base + lane;                   \
            __VA_ARGS__                                      \
        }                                                    \
    } while (0)

/* The pairwise total of LANES partial sums. */
#define LANE_QUAD(s, k) (((s)[k] + (s)[k + 8]) + ((s)[k + 4] + (s)[k + 12]))
#define LANE_TOTAL(s) ((LANE_QUAD(s, 0) + LANE_QUAD(s, 2)) + (LANE_QUAD(s, 1) + LANE_QUAD(s, 3)))

/* Each gives its second argument if the first is NaN, as the vector instructions do. */
#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define SMALLER(a, b) ((a) < (b) ? (a) : (b))

#endif
