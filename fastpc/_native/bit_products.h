/* Products with a 0/1 matrix held as bits.
 *
 * The vector is rounded to integers and cut into groups of four. A group's 16 subset sums fit 14
 * bits, and are kept as two tables of 7-bit digits, so one byte shuffle looks up a digit for 32 or
 * 64 lines at once. The sums are integers: every instruction set gives the same bits.
 *
 * The matrix is bytes[block of 64 lines][octet of 8 positions][line in the block]. */
#ifndef FASTPC_BIT_PRODUCTS_H
#define FASTPC_BIT_PRODUCTS_H

#include <math.h>
#include <string.h>

#include "clones.h"

#define BLOCK 64
#define LARGEST_SUM 16379 /* under 2^14 even if all four round up */
#define OCTETS_PER_FLUSH 256 /* an octet adds at most 254 to a 16-bit counter */

typedef struct {
    uint8_t *digits; /* for each group, 16 low digits and 16 high ones */
    float unit;      /* of the integers */
    int64_t bias;    /* added to every line's sum, to keep the tables non-negative */
} Tables;

FASTPC_INLINE void make_tables_body(const float *__restrict in, int64_t octets,
                                    int32_t *__restrict whole, Tables *tables) {
    static const int16_t has[4][16] = {{0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1, 0, -1},
                                       {0, 0, -1, -1, 0, 0, -1, -1, 0, 0, -1, -1, 0, 0, -1, -1},
                                       {0, 0, 0, 0, -1, -1, -1, -1, 0, 0, 0, 0, -1, -1, -1, -1},
                                       {0, 0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1, -1}};
    uint8_t *__restrict digits = tables->digits;
    float top[LANES] = {0}, span = 0;
    FOR_LANES(0, 2 * octets,
        const float *v = in + 4 * i;
        const float size = (fabsf(v[0]) + fabsf(v[1])) + (fabsf(v[2]) + fabsf(v[3]));
        top[lane] = LARGER(size, top[lane]);
    );
    for (int lane = 0; lane < LANES; lane++) span = LARGER(top[lane], span);
    const float scale = span > 1e-30f ? LARGEST_SUM / span : 0;
    for (int64_t k = 0; k < 8 * octets; k++) {
        const float scaled = in[k] * scale; /* NaN only if the iteration has diverged */
        const float rounded = scaled + copysignf(0.5f, scaled);
        whole[k] = (int32_t)(fabsf(scaled) <= LARGEST_SUM + 1 ? rounded : 0);
    }
    int64_t bias = 0;
    for (int64_t group = 0; group < 2 * octets; group++) {
        const int32_t *w = whole + 4 * group;
        const int16_t a = (int16_t)w[0], b = (int16_t)w[1], c = (int16_t)w[2], d = (int16_t)w[3];
        const int16_t lift =
            (int16_t)-(SMALLER(a, 0) + SMALLER(b, 0) + SMALLER(c, 0) + SMALLER(d, 0));
        bias += lift;
        FASTPC_LANE_LOOP
        for (int subset = 0; subset < 16; subset++) {
            const uint16_t sum = (uint16_t)(lift + (a & has[0][subset]) + (b & has[1][subset]) +
                                            (c & has[2][subset]) + (d & has[3][subset]));
            digits[32 * group + subset] = (uint8_t)(sum & 127);
            digits[32 * group + 16 + subset] = (uint8_t)(sum >> 7);
        }
    }
    tables->unit = span / LARGEST_SUM;
    tables->bias = bias;
}
FASTPC_CLONES(make_tables, (const float *in, int64_t octets, int32_t *whole, Tables *tables),
              (in, octets, whole, tables))

/* Each kernel sums a block's digits into sums[digit][parity of the line][line / 2]. */
typedef uint16_t DigitSums[2][2][BLOCK / 2];

static void sum_digits_portable(const uint8_t *bytes, const uint8_t *digits, int64_t octets,
                                DigitSums sums) {
    for (int line = 0; line < BLOCK; line++) {
        unsigned low = 0, high = 0;
        for (int64_t octet = 0; octet < octets; octet++) {
            const uint8_t *table = digits + 64 * octet, byte = bytes[BLOCK * octet + line];
            low += table[byte & 15] + table[32 + (byte >> 4)];
            high += table[16 + (byte & 15)] + table[48 + (byte >> 4)];
        }
        sums[0][line & 1][line / 2] = (uint16_t)low;
        sums[1][line & 1][line / 2] = (uint16_t)high;
    }
}

/* Adding two bytes as one 16-bit number gives even + 256 odd; the odd are summed apart as well. */
#define ADD_DIGITS(V, bits, byte, both, odd)                                                       \
    do {                                                                                           \
        const __m##bits##i first = V##_and_si##bits(byte, V##_set1_epi8(15));                      \
        const __m##bits##i second = V##_and_si##bits(V##_srli_epi16(byte, 4), V##_set1_epi8(15));  \
        for (int digit = 0; digit < 2; digit++) {                                                  \
            const __m##bits##i sum = V##_add_epi8(V##_shuffle_epi8(table[digit], first),           \
                                                  V##_shuffle_epi8(table[2 + digit], second));     \
            both[digit] = V##_add_epi16(both[digit], sum);                                         \
            odd[digit] = V##_add_epi16(odd[digit], V##_srli_epi16(sum, 8));                        \
        }                                                                                          \
    } while (0)

#define STORE_DIGITS(V, bits, both, odd, at)                                                       \
    for (int digit = 0; digit < 2; digit++) {                                                      \
        V##_storeu_si##bits((__m##bits##i *)&sums[digit][0][at],                                   \
                            V##_sub_epi16(both[digit], V##_slli_epi16(odd[digit], 8)));            \
        V##_storeu_si##bits((__m##bits##i *)&sums[digit][1][at], odd[digit]);                      \
    }

#if FASTPC_X86
#define DIGIT_TABLE(k) _mm_loadu_si128((const __m128i *)(digits + 64 * octet + 16 * (k)))

FASTPC_TARGET_AVX2 static void sum_digits_avx2(const uint8_t *bytes, const uint8_t *digits,
                                               int64_t octets, DigitSums sums) {
    const __m256i zero = _mm256_setzero_si256();
    for (int half = 0; half < 2; half++) {
        __m256i both[2] = {zero, zero}, odd[2] = {zero, zero}, table[4];
        for (int64_t octet = 0; octet < octets; octet++) {
            const __m256i *block = (const __m256i *)(bytes + BLOCK * octet);
            const __m256i byte = _mm256_loadu_si256(block + half);
            for (int k = 0; k < 4; k++) table[k] = _mm256_broadcastsi128_si256(DIGIT_TABLE(k));
            ADD_DIGITS(_mm256, 256, byte, both, odd);
        }
        STORE_DIGITS(_mm256, 256, both, odd, 16 * half)
    }
}

FASTPC_TARGET_AVX512 static void sum_digits_avx512(const uint8_t *bytes, const uint8_t *digits,
                                                   int64_t octets, DigitSums sums) {
    const __m512i zero = _mm512_setzero_si512();
    __m512i both[2] = {zero, zero}, odd[2] = {zero, zero}, table[4];
    for (int64_t octet = 0; octet < octets; octet++) {
        const __m512i byte = _mm512_loadu_si512((const __m512i *)(bytes + BLOCK * octet));
        for (int k = 0; k < 4; k++) table[k] = _mm512_broadcast_i32x4(DIGIT_TABLE(k));
        ADD_DIGITS(_mm512, 512, byte, both, odd);
    }
    STORE_DIGITS(_mm512, 512, both, odd, 0)
}
#endif

FASTPC_INLINE void add_digit_sums_body(DigitSums sums, double *__restrict total) {
    for (int pair = 0; pair < BLOCK / 2; pair++) {
        total[2 * pair] += sums[0][0][pair] + 128 * sums[1][0][pair];
        total[2 * pair + 1] += sums[0][1][pair] + 128 * sums[1][1][pair];
    }
}
FASTPC_CLONES(add_digit_sums, (DigitSums sums, double *total), (sums, total))

/* out[0..64) for one block. */
static void multiply_block(int level, const uint8_t *bytes, int64_t octets, const Tables *tables,
                           float *out) {
    double total[BLOCK];
    for (int line = 0; line < BLOCK; line++) total[line] = -(double)tables->bias;
    for (int64_t first = 0; first < octets; first += OCTETS_PER_FLUSH) {
        DigitSums sums;
        void (*kernel)(const uint8_t *, const uint8_t *, int64_t, DigitSums) = sum_digits_portable;
#if FASTPC_X86
        if (level > 0) kernel = level >= 2 ? sum_digits_avx512 : sum_digits_avx2;
#endif
        kernel(bytes + BLOCK * first, tables->digits + 64 * first,
               SMALLER(octets - first, OCTETS_PER_FLUSH), sums);
        add_digit_sums(level, sums, total);
    }
    const float unit = tables->unit;
    for (int line = 0; line < BLOCK; line++) out[line] = (float)total[line] * unit;
}

/* Writes the 8 x 8 bits of eight bytes, transposed. */
static inline void transpose_bits(const uint8_t *in, uint8_t *out) {
    uint64_t x = 0, swap;
    for (int k = 0; k < 8; k++) x |= (uint64_t)in[k] << 8 * k;
    swap = (x ^ x >> 7) & 0x00aa00aa00aa00aaull, x ^= swap ^ swap << 7;
    swap = (x ^ x >> 14) & 0x0000cccc0000ccccull, x ^= swap ^ swap << 14;
    swap = (x ^ x >> 28) & 0x00000000f0f0f0f0ull, x ^= swap ^ swap << 28;
    for (int k = 0; k < 8; k++) out[k] = (uint8_t)(x >> 8 * k);
}

#endif
