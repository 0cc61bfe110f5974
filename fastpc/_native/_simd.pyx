"""Chooses the vector instructions that the kernels use."""

from libc.stdlib cimport getenv


cdef extern from "cpu.h":
    int fastpc_cpu_level()

LEVELS = ("portable", "avx2", "avx512", "gather")

cdef int best = fastpc_cpu_level()


def available():
    """The names of the levels that this CPU runs, slowest first."""
    return LEVELS[:best + 1]


def level():
    """The index in LEVELS of the best level, or of the one that FASTPC_SIMD forces."""
    cdef const char* forced = getenv("FASTPC_SIMD")
    if forced == NULL or forced[0] == 0:
        return best
    name = forced.decode("utf-8", "replace")
    if name not in available():
        fault = "this CPU lacks" if name in LEVELS else "is unknown"
        raise ValueError(
            f"FASTPC_SIMD is {name!r}, which {fault}; choose from {', '.join(available())}"
        )
    return LEVELS.index(name)
