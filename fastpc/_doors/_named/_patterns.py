"""Matrices of zeros and ones, from lists of positions."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fastpc._types import Indices

# Lists longer than this are sorted sooner by transposing twice than by comparing.
_LONG_LIST = 32
REPEATED_MEMBERS = "some members are repeated within a set, and count once"


def pattern_of_lists(indices: Indices, starts: NDArray[Any], width: int) -> Any:
    """A row for each list, which takes over `indices`.

    Booleans are an eighth of the memory to move about, and a repeated one stays true.
    """
    if starts[-1] < 2**31:
        starts = starts.astype(np.int32)
    present = np.ones(len(indices), np.bool_)
    pattern = sp.csr_array((present, indices, starts), shape=(len(starts) - 1, width))
    if len(indices) > _LONG_LIST * len(starts) and not pattern.has_sorted_indices:
        return pattern.tocsc().tocsr()
    return pattern


def ones_at(pattern: Any) -> Any:
    """The canonical float64 matrix of a CSR or CSC pattern."""
    pattern.sum_duplicates()
    A = type(pattern)((np.ones(pattern.nnz), pattern.indices, pattern.indptr), shape=pattern.shape)
    A.has_canonical_format = True
    return A
