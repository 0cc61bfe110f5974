"""This process's peak resident size, on Linux, and how fast it can read memory."""

import ctypes
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np

from bench.timing import median_time

STREAMED_BYTES = 400_000_000


def return_free_memory() -> None:
    """What a generator has freed would otherwise be used again without showing in the peak."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)


def peak_bytes(reset: bool = False) -> int | None:
    try:
        if reset:
            Path("/proc/self/clear_refs").write_text("5")
        peak = re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text())
    except OSError:
        return None
    return 1024 * int(peak[1]) if peak else None


def bytes_a_second(threads: int) -> float:
    shares = np.array_split(np.ones(STREAMED_BYTES // 8), threads)
    with ThreadPoolExecutor(threads) as pool:
        return STREAMED_BYTES / median_time(lambda: list(pool.map(np.max, shares)))[0]
