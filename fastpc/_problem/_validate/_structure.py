"""The index arrays of sparse matrices, which may be corrupt, unsorted or repeated."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._matrix._scan import ascends
from fastpc._matrix._storage import Storage
from fastpc._matrix._transpose import transposed
from fastpc._native._team import Team
from fastpc._problem._validate._vectors import CHUNK, plain
from fastpc._types import Floats


def sound(name: str, A: Any) -> Any:
    """`A` as CSR or CSC with indices that SciPy's own operations can safely take on trust."""
    A = compressed(name, A, Team())
    count, width = A.shape if A.format == "csr" else A.shape[::-1]
    check_indices(name, A.indices[: checked_starts(name, A, count)[-1]], width)
    return A


def compressed(name: str, A: Any, team: Team) -> Any:
    """`A` as CSR or CSC. SciPy's conversions trust the indices, so those are checked first."""
    if A.format in ("csr", "csc"):
        return A
    if A.format == "bsr":
        checked_starts(name, A, A.shape[0] // A.blocksize[0])
        check_indices(name, A.indices, A.shape[1] // A.blocksize[1])
    elif A.format == "lil" and list(map(len, A.rows)) != list(map(len, A.data)):
        raise ValueError(f"{name} is corrupt: its lists of indices and of values differ in length")
    if A.format != "coo":
        return A.tocsr()
    if not len(A.row) == len(A.col) == len(A.data):
        raise ValueError(f"{name} is corrupt: its row, col and data differ in length")
    check_indices(name, A.row, A.shape[0])
    check_indices(name, A.col, A.shape[1])
    return _from_coordinates(A, team)


def _from_coordinates(A: Any, team: Team) -> Any:
    """CSR. Numbers become float64, so that duplicates add up without overflow. Booleans stay."""
    count, dtype = len(A.data), bool if A.dtype == bool else np.float64
    if not CHUNK // 8 < count < 2**31:
        return sp.coo_array((plain(A.data, dtype, team), (A.row, A.col)), shape=A.shape).tocsr()
    value = plain(A.data, np.float64, team)
    # SciPy's conversion cannot be interrupted. Transposing a line for each entry can.
    start = np.empty(count + 1, np.int64)
    for first in range(0, count + 1, CHUNK):
        start[first : first + CHUNK] = np.arange(first, min(first + CHUNK, count + 1))
        team.pulse()
    rows = transposed(Storage(count, A.shape[0], start, plain(A.row, np.int32, team), value), team)
    for first in range(0, count, CHUNK // 4):
        entries = rows.index[first : first + CHUNK // 4]
        entries[:] = A.col[entries]
        team.pulse()
    value = plain(rows.value, dtype, team)
    return sp.csr_array((value, rows.index, rows.start.astype(np.int32)), shape=A.shape)


def checked_starts(name: str, A: Any, count: int) -> np.ndarray:
    if A.indptr.dtype.kind not in "iu" or A.indices.dtype.kind not in "iu":
        raise TypeError(f"{name} is corrupt: its indptr and indices must be integers")
    start = plain(A.indptr, np.int64, None)
    if start.shape != (count + 1,) or start[0] != 0 or not ascends(start):
        raise ValueError(f"{name} is corrupt: indptr must be {count + 1} offsets, rising from 0")
    is_flat = A.indices.ndim == 1 and (A.data.ndim == 1 or A.format == "bsr")
    if not is_flat or start[-1] > min(len(A.indices), len(A.data)):
        raise ValueError(f"{name} is corrupt: indptr ends at {start[-1]}, beyond indices or data")
    return start


def check_indices(name: str, index: np.ndarray, width: int) -> None:
    if index.size and not 0 <= index.min() <= index.max() < width:
        at = np.argmax((index < 0) | (index >= width))
        raise ValueError(
            f"{name} is corrupt: its index at position {at} is {index[at]}, outside [0, {width})"
        )


def canonical(
    start: np.ndarray, index: np.ndarray, value: Floats, width: int, team: Team
) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Copies with sorted indices, duplicates added up and no zeros, made a few lines at a time."""
    new_start, new_index, new_value = (
        np.zeros_like(start),
        np.empty_like(index),
        np.empty_like(value),
    )
    first = 0
    while first < len(start) - 1:
        last = max(int(np.searchsorted(start, start[first] + CHUNK // 8, "right")) - 1, first + 1)
        entries = slice(start[first], start[last])
        arrays = (
            value[entries].copy(),
            index[entries].copy(),
            start[first : last + 1] - start[first],
        )
        part = sp.csr_array(arrays, shape=(last - first, width))
        part.sum_duplicates()
        part.eliminate_zeros()
        new_start[first + 1 : last + 1] = new_start[first] + part.indptr[1:]
        entries = slice(new_start[first], new_start[last])
        new_index[entries], new_value[entries] = part.indices, part.data
        first = last
        team.pulse()
    return new_start, new_index[: new_start[-1]], new_value[: new_start[-1]]
