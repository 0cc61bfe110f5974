/* Which vector instructions this CPU runs, and how to compile one function for them. */
#ifndef FASTPC_CPU_H
#define FASTPC_CPU_H

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#define FASTPC_X86 1
#include <immintrin.h>
#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif
#else
#define FASTPC_X86 0
#endif

/* MSVC takes any intrinsic in any function; GCC and Clang must be told. */
#if FASTPC_X86 && (defined(__GNUC__) || defined(__clang__))
#define FASTPC_TARGET_AVX2 __attribute__((target("avx2,fma,bmi,popcnt")))
#define FASTPC_TARGET_AVX512 \
    __attribute__((target("avx2,fma,bmi,popcnt,avx512f,avx512bw,avx512vl,avx512dq")))
#else
#define FASTPC_TARGET_AVX2
#define FASTPC_TARGET_AVX512
#endif

#if FASTPC_X86
typedef struct {
    unsigned eax, ebx, ecx, edx;
} fastpc_cpu_leaf;

static inline fastpc_cpu_leaf fastpc_cpuid_part(unsigned number, unsigned part) {
    fastpc_cpu_leaf leaf;
#ifdef _MSC_VER
    __cpuidex((int *)&leaf, (int)number, (int)part);
#else
    __cpuid_count(number, part, leaf.eax, leaf.ebx, leaf.ecx, leaf.edx);
#endif
    return leaf;
}

static inline fastpc_cpu_leaf fastpc_cpuid(unsigned number) { return fastpc_cpuid_part(number, 0); }

/* The register sets that the operating system saves (XCR0). Needs OSXSAVE. */
static inline unsigned fastpc_saved_registers(void) {
#if defined(__GNUC__) || defined(__clang__)
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
#else
    return (unsigned)_xgetbv(0);
#endif
}
#endif

/* AVX-512 with a quick gather instruction. That is slower than plain loads on AMD's processors, and
 * far slower on those of Intel's that have the Downfall microcode, all of which lack AVX-VNNI. */
#define FASTPC_GATHER 3

/* 0 portable, 1 AVX2, 2 AVX-512, or FASTPC_GATHER. CPUID traps in a virtual machine: ask once. */
static inline int fastpc_cpu_level(void) {
#if FASTPC_X86
    const unsigned fma_popcnt_osxsave_avx = 1u << 12 | 1u << 23 | 1u << 27 | 1u << 28;
    const unsigned bmi_avx2 = 1u << 3 | 1u << 5;
    const unsigned avx512_f_dq_bw_vl = 1u << 16 | 1u << 17 | 1u << 30 | 1u << 31;
    const unsigned ymm = 0x06, zmm = 0xe6, avx_vnni = 1u << 4, intel = 0x756e6547; /* "Genu" */
    const fastpc_cpu_leaf maker = fastpc_cpuid(0);
    if (maker.eax < 7) return 0;
    if (~fastpc_cpuid(1).ecx & fma_popcnt_osxsave_avx) return 0;
    const unsigned saved = fastpc_saved_registers(), features = fastpc_cpuid(7).ebx;
    if (~saved & ymm || ~features & bmi_avx2) return 0;
    if (~saved & zmm || ~features & avx512_f_dq_bw_vl) return 1;
    return maker.ebx == intel && fastpc_cpuid_part(7, 1).eax & avx_vnni ? FASTPC_GATHER : 2;
#else
    return 0;
#endif
}

#endif
