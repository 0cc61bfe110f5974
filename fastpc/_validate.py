"""Turns the caller's arrays into float64 data that the compiled code can trust."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._matrix._matrix import COLUMNS, ROWS, Matrix
from fastpc._matrix._scan import Survey, ascends, extremes
from fastpc._matrix._storage import Storage
from fastpc._team import Team
from fastpc._types import Floats

MAX_SIDE = 2**31 - 128  # indices are 32-bit, and vectors are padded
CHUNK = 1 << 22  # entries to convert between two looks for Ctrl-C


def real_array(name: str, given: Any) -> np.ndarray:
    """`given` as an array of a real or boolean type, without a copy where possible."""
    if type(given) is not np.ndarray:
        if np.ma.isMaskedArray(given):
            raise TypeError(f"{name} is a masked array; fill its masked entries first")
        try:
            given = np.asarray(given.toarray() if sp.issparse(given) else given)
        except ValueError as error:
            raise ValueError(f"{name} is not a rectangular array: {error}") from None
    if given.dtype.kind == "O":
        return _from_objects(name, given)
    if given.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {given.dtype}")
    return given


def vector(name: str, given: Any, size: int, *, allows_inf: bool = False) -> Floats:
    """`size` non-negative numbers, or one that stands for all. It may be the caller's array."""
    array = real_array(name, given)
    if array.ndim == 0:
        _check_values(name, _floats(array.reshape(1)), allows_inf, is_scalar=True)
        return np.full(size, array, np.float64)
    if array.shape != (size,):
        if array.shape not in ((size, 1), (1, size)):
            raise ValueError(f"{name} has shape {array.shape}, but the matrix needs ({size},)")
        array = array.ravel()
    return _check_values(name, _floats(array), allows_inf, is_scalar=False)


def integers(name: str, given: Any) -> np.ndarray:
    """One integer, or any collection of them, as an int64 vector."""
    if isinstance(given, Iterable) and not isinstance(given, np.ndarray | list | tuple):
        given = list(given)
    array = np.atleast_1d(real_array(name, given))
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise TypeError(f"{name} must be a list of integers, not {array.ndim}-D of {array.dtype}")
    return _plain(array, np.int64, None)


def starting_vector(name: str, given: Any, size: int) -> Floats | None:
    """A start need not be feasible, so its negative entries count as zeros."""
    if given is None:
        return None
    array = real_array(name, given)
    if array.dtype.kind in "if":
        array = np.where(np.isneginf(array), array, np.maximum(array, 0))
    return vector(name, array, size)


def matrix(A: Any, team: Team, *, transposed: bool, name: str = "A") -> tuple[Matrix, int]:
    """`A` or its transpose, and the most terms that the caller's product adds up in one sum."""
    if sp.issparse(A):
        _check_shape(name, A.shape)
        storage, side, survey = _sparse(name, A, team)
        terms = min(A.nnz, max(A.shape) + max(A.nnz - survey.nonzeros, 0))
    else:
        array = real_array(name, A)
        _check_shape(name, array.shape)
        storage, side, survey = _dense(name, array, team)
        terms = max(array.shape)
    return Matrix(storage, side ^ transposed, survey.nonzeros, survey.constant, team), terms


def signed_matrix(name: str, A: Any) -> Any:
    """Finite entries of any sign, as a float64 ndarray or a CSR or CSC array."""
    if sp.issparse(A):
        _check_shape(name, A.shape)
        storage, side, _ = _sparse(name, A, Team(1), is_signed=True)
        shape = A.shape[side], A.shape[1 - side]
        lines = sp.csr_array((storage.value, storage.index, storage.start), shape=shape)
        return lines if side == ROWS else lines.T
    array = real_array(name, A)
    _check_shape(name, array.shape)
    array = _floats(array)
    if not (is_finite := np.isfinite(array)).all():
        row, column = divmod(int(is_finite.argmin()), array.shape[1])
        raise ValueError(f"{name}[{row}, {column}] is {array[row, column]}, but it must be finite")
    return array


def _from_objects(name: str, array: np.ndarray) -> Floats:
    converted = np.empty(array.shape)
    for position, item in np.ndenumerate(array):
        try:
            if isinstance(item, str | bytes | np.complexfloating):
                raise TypeError
            converted[position] = float(item)
        except (TypeError, ValueError, OverflowError):
            where = f"{name}{list(position)}" if position else name
            raise TypeError(f"{where} must be a real number, not {item!r:.60}") from None
    return converted


def _floats(array: np.ndarray) -> Floats:
    return _plain(array, np.float64, None)


def _plain(array: np.ndarray, dtype: type, team: Team | None) -> np.ndarray:
    """The array itself if the compiled code can read it as `dtype`, and otherwise a copy."""
    flags = array.flags
    if array.dtype == dtype and flags.c_contiguous and flags.aligned:
        return array
    out: np.ndarray = np.empty(array.shape, dtype)
    step = max(CHUNK * len(array) // max(array.size, 1), 1)
    with np.errstate(over="ignore"):
        for first in range(0, len(array), step):
            out[first : first + step] = array[first : first + step]
            if team:
                team.pulse()
    return out


def _check_values(name: str, values: Floats, allows_inf: bool, *, is_scalar: bool) -> Floats:
    least, greatest = extremes(values)
    if not (least >= 0 and (allows_inf or greatest < math.inf)):
        at = _first_bad(values, allows_inf)
        raise _bad_value(name if is_scalar else f"{name}[{at}]", values[at], allows_inf)
    return values + 0.0 if least == 0 else values  # adding zero turns -0.0 into 0.0


def _first_bad(values: Floats, allows_inf: bool = False) -> int:
    return int(np.argmin((values >= 0) & (allows_inf | (values < math.inf))))


def _bad_value(where: str, value: float, allows_inf: bool = False) -> ValueError:
    rule = "non-negative" if allows_inf else "finite and non-negative"
    return ValueError(f"{where} is {value}, but it must be {rule}")


def _check_shape(name: str, shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise ValueError(f"{name} must have 2 dimensions, but it has shape {shape}")
    if max(shape) > MAX_SIDE:
        raise ValueError(f"{name} has shape {shape}; at most {MAX_SIDE} rows and columns fit")


def _dense(name: str, array: np.ndarray, team: Team) -> tuple[Storage, int, Survey]:
    side = COLUMNS if array.flags.f_contiguous and not array.flags.c_contiguous else ROWS
    lines = _plain(array if side == ROWS else array.T, np.float64, team)
    survey = Survey(team, lines)
    if not survey.is_valid:
        values = lines if side == ROWS else lines.T
        row, column = divmod(_first_bad(values), array.shape[1])
        raise _bad_value(f"{name}[{row}, {column}]", values[row, column])
    return Storage(*lines.shape, None, None, lines.reshape(-1)), side, survey


def _sparse(
    name: str, A: Any, team: Team, *, is_signed: bool = False
) -> tuple[Storage, int, Survey]:
    if A.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {A.dtype}")
    if A.format not in ("csr", "csc"):
        A = compressed(name, A)
    side = ROWS if A.format == "csr" else COLUMNS
    count, width = A.shape[side], A.shape[1 - side]
    start = _checked_starts(name, A, count)
    index = _narrowed(name, A.indices[: start[-1]], width, team)
    value = _plain(A.data[: start[-1]], np.float64, team)
    survey = Survey(team, value, index, start, width)
    if not survey.is_in_range:
        raise _bad_index(name, index, width)
    if not survey.is_sorted or survey.nonzeros < len(value):
        start, index, value = _canonical(start, index, value, width, team)
        survey = Survey(team, value, index, start, width)
    is_bad = () if survey.is_valid else ~np.isfinite(value) | ((value < 0) & (not is_signed))
    if len(bad := np.flatnonzero(is_bad)):
        places = [np.searchsorted(start, bad, "right") - 1, index[bad]]
        rows, columns = places[side], places[1 - side]
        at = np.lexsort((columns, rows))[0]
        rule = "finite" if is_signed else "finite and non-negative"
        raise ValueError(f"{name}[{rows[at]}, {columns[at]}] is {value[bad[at]]}, but it must be {rule}")
    is_pattern = survey.constant != 0 and not is_signed
    return Storage(count, width, start, index, None if is_pattern else value), side, survey


def compressed(name: str, A: Any) -> Any:
    """Any other sparse format as CSR. SciPy's conversions trust the indices, so they go first."""
    if A.format == "bsr":
        _checked_starts(name, A, A.shape[0] // A.blocksize[0])
        _check_indices(name, A.indices, A.shape[1] // A.blocksize[1])
    elif A.format == "lil" and list(map(len, A.rows)) != list(map(len, A.data)):
        raise ValueError(f"{name} is corrupt: its lists of indices and of values differ in length")
    if A.format != "coo":
        return A.tocsr()
    if not len(A.row) == len(A.col) == len(A.data):
        raise ValueError(f"{name} is corrupt: its row, col and data differ in length")
    _check_indices(name, A.row, A.shape[0])
    _check_indices(name, A.col, A.shape[1])
    # Duplicates add up in float64, as they do in a product, and not in a type that overflows.
    return sp.coo_array((_floats(A.data), (A.row, A.col)), shape=A.shape).tocsr()


def _checked_starts(name: str, A: Any, count: int) -> np.ndarray:
    if A.indptr.dtype.kind not in "iu" or A.indices.dtype.kind not in "iu":
        raise TypeError(f"{name} is corrupt: its indptr and indices must be integers")
    start = _plain(A.indptr, np.int64, None)
    if start.shape != (count + 1,) or start[0] != 0 or not ascends(start):
        raise ValueError(f"{name} is corrupt: indptr must be {count + 1} offsets, rising from 0")
    is_flat = A.indices.ndim == 1 and (A.data.ndim == 1 or A.format == "bsr")
    if not is_flat or start[-1] > min(len(A.indices), len(A.data)):
        raise ValueError(f"{name} is corrupt: indptr ends at {start[-1]}, beyond indices or data")
    return start


def _narrowed(name: str, index: np.ndarray, width: int, team: Team) -> np.ndarray:
    if index.dtype != np.int32:
        _check_indices(name, index, width)
    return _plain(index, np.int32, team)


def _check_indices(name: str, index: np.ndarray, width: int) -> None:
    if index.size and not 0 <= index.min() <= index.max() < width:
        raise _bad_index(name, index, width)


def _bad_index(name: str, index: np.ndarray, width: int) -> ValueError:
    at = np.argmax((index < 0) | (index >= width))
    return ValueError(
        f"{name} is corrupt: its index at position {at} is {index[at]}, outside [0, {width})"
    )


def _canonical(
    start: np.ndarray, index: np.ndarray, value: Floats, width: int, team: Team
) -> tuple[np.ndarray, np.ndarray, Floats]:
    """Copies with sorted indices, duplicates added up and no zeros, made a few lines at a time."""
    new_start, new_index, new_value = np.zeros_like(start), np.empty_like(index), np.empty_like(value)
    first = 0
    while first < len(start) - 1:
        last = max(int(np.searchsorted(start, start[first] + CHUNK // 8, "right")) - 1, first + 1)
        entries = slice(start[first], start[last])
        arrays = value[entries].copy(), index[entries].copy(), start[first : last + 1] - start[first]
        part = sp.csr_array(arrays, shape=(last - first, width))
        part.sum_duplicates()
        part.eliminate_zeros()
        new_start[first + 1 : last + 1] = new_start[first] + part.indptr[1:]
        entries = slice(new_start[first], new_start[last])
        new_index[entries], new_value[entries] = part.indices, part.data
        first = last
        team.pulse()
    return new_start, new_index[: new_start[-1]], new_value[: new_start[-1]]
