"""Dense and sparse matrices, without a copy where their arrays are already plain."""

from collections.abc import Mapping, Set, ValuesView
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._matrix._matrix import COLUMNS, ROWS, Matrix
from fastpc._matrix._scan import Survey
from fastpc._matrix._storage import Storage
from fastpc._matrix._transpose import transposed
from fastpc._native._team import Team
from fastpc._problem._validate._structure import (
    canonical,
    check_indices,
    checked_starts,
    compressed,
)
from fastpc._problem._validate._vectors import (
    USUAL_RULE,
    bad_value,
    first_bad,
    floats,
    plain,
    real_array,
)

MAX_SIDE = 2**31 - 128  # indices are 32-bit, and vectors are padded
_CONSTRUCTORS = "fastpc.from_sets takes the members of sets, and fastpc.from_graph takes edges"


def matrix(A: Any, team: Team, *, flips: bool, name: str = "A") -> Matrix:
    """`A`, or its transpose if `flips`."""
    if sp.issparse(A):
        _check_shape(name, A.shape)
        storage, side, survey = _sparse(name, A, team)
    else:
        array = dense_matrix(name, A)
        _check_shape(name, array.shape)
        storage, side, survey = _dense(name, array, team)
    return Matrix(storage, side ^ flips, survey.nonzeros, survey.constant, team)


def signed_matrix(name: str, A: Any) -> Any:
    """Finite entries of any sign, as a float64 ndarray or a CSR or CSC array."""
    if sp.issparse(A):
        _check_shape(name, A.shape)
        storage, side, _ = _sparse(name, A, Team(1), is_signed=True)
        shape = A.shape[side], A.shape[1 - side]
        lines = sp.csr_array((storage.value, storage.index, storage.start), shape=shape)
        return lines if side == ROWS else lines.T
    array = dense_matrix(name, A)
    _check_shape(name, array.shape)
    array = floats(array)
    if not (is_finite := np.isfinite(array)).all():
        row, column = divmod(int(is_finite.argmin()), array.shape[1])
        raise bad_value(f"{name}[{row}, {column}]", array[row, column], "finite")
    return array


def dense_matrix(name: str, A: Any) -> np.ndarray:
    """As `real_array`, but sets and graphs are sent to their own constructors."""
    if type(A) is np.ndarray:
        return real_array(name, A)
    if type(A) is list:
        is_sets = bool(A) and type(A[0]) is not list and isinstance(A[0], Set | Mapping)
    elif any(base.__module__.startswith("networkx.") for base in type(A).__mro__):
        raise TypeError(
            f"{name} must be a matrix, not a graph or its edges; use fastpc.from_graph(graph, "
            "problem), and then fastpc.solve"
        )
    else:
        first = A[0] if isinstance(A, tuple) and A else None
        is_sets = isinstance(A, Set | Mapping | ValuesView) or isinstance(first, Set | Mapping)
    if is_sets:
        raise TypeError(f"{name} must be a matrix, not sets or a mapping; {_CONSTRUCTORS}")
    try:
        return real_array(name, A)
    except ValueError as error:
        raise ValueError(f"{str(error).rstrip('.')}; {_CONSTRUCTORS}") from None


def _check_shape(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise ValueError(f"{name} must have 2 dimensions, but it has shape {shape}")
    if max(shape) > MAX_SIDE:
        raise ValueError(f"{name} has shape {shape}; at most {MAX_SIDE} rows and columns fit")


def _dense(name: str, array: np.ndarray, team: Team) -> tuple[Storage, int, Survey]:
    side = COLUMNS if array.flags.f_contiguous and not array.flags.c_contiguous else ROWS
    lines = plain(array if side == ROWS else array.T, np.float64, team)
    survey = Survey(team, lines)
    if not survey.is_valid:
        values = lines if side == ROWS else lines.T
        row, column = divmod(first_bad(values), array.shape[1])
        raise bad_value(f"{name}[{row}, {column}]", values[row, column])
    return Storage(len(lines), lines.shape[1], None, None, lines.reshape(-1)), side, survey


def _sparse(
    name: str, A: Any, team: Team, *, is_signed: bool = False
) -> tuple[Storage, int, Survey]:
    if A.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {A.dtype}")
    A = compressed(name, A, team)
    side = ROWS if A.format == "csr" else COLUMNS
    count, width = A.shape[side], A.shape[1 - side]
    start = checked_starts(name, A, count)
    index = A.indices[: start[-1]]
    if index.dtype != np.int32:
        check_indices(name, index, width)  # before narrowing hides a fault
    index, value = plain(index, np.int32, team), plain(A.data[: start[-1]], np.float64, team)
    survey = Survey(team, value, index, start, width)
    if not survey.is_in_range:
        check_indices(name, index, width)
    if not survey.is_sorted:  # the quickest way to sort, and either side will do
        flipped = transposed(Storage(count, width, start, index, value), team)
        start, index, value = flipped.start, flipped.index, flipped.value
        side, count, width = 1 - side, width, count
        survey = Survey(team, value, index, start, width)
    if not survey.is_sorted or survey.nonzeros < len(value):
        start, index, value = canonical(start, index, value, width, team)
        if A.dtype == bool:  # true and true make true
            value[:] = 1
        survey = Survey(team, value, index, start, width)
    is_bad = () if survey.is_valid else ~np.isfinite(value) | ((value < 0) & (not is_signed))
    if len(bad := np.flatnonzero(is_bad)):
        places = [np.searchsorted(start, bad, "right") - 1, index[bad]]
        rows, columns = places[side], places[1 - side]
        at = np.lexsort((columns, rows))[0]
        where = f"{name}[{rows[at]}, {columns[at]}]"
        raise bad_value(where, value[bad[at]], "finite" if is_signed else USUAL_RULE)
    is_pattern = survey.constant != 0 and not is_signed
    return Storage(count, width, start, index, None if is_pattern else value), side, survey
