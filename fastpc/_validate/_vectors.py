"""Arrays of any kind as plain ones, and vectors."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._matrix._scan import extremes
from fastpc._team import Team
from fastpc._types import Floats

CHUNK = 1 << 22  # entries to convert between two looks for Ctrl-C
USUAL_RULE = "finite and non-negative"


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
        _check_values(name, floats(array.reshape(1)), allows_inf, is_scalar=True)
        return np.full(size, array, np.float64)
    if array.shape != (size,):
        if array.shape not in ((size, 1), (1, size)):
            raise ValueError(f"{name} has shape {array.shape}, but the matrix needs ({size},)")
        array = array.ravel()
    return _check_values(name, floats(array), allows_inf, is_scalar=False)


def starting_vector(name: str, given: Any, size: int) -> Floats:
    """A start need not be feasible, so its negative entries count as zeros."""
    array = real_array(name, given)
    if array.dtype.kind in "if":
        array = np.where(np.isneginf(array), array, np.maximum(array, 0))
    return vector(name, array, size)


def integers(name: str, given: Any) -> np.ndarray:
    """One integer, or any collection of them, as an int64 vector."""
    if isinstance(given, Iterable) and not isinstance(given, np.ndarray | list | tuple):
        given = list(given)
    array = np.atleast_1d(real_array(name, given))
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise TypeError(f"{name} must be a list of integers, not {array.ndim}-D of {array.dtype}")
    return plain(array, np.int64, None)


def floats(array: np.ndarray) -> Floats:
    return plain(array, np.float64, None)


def plain(array: np.ndarray, dtype: type, team: Team | None) -> np.ndarray:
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


def first_bad(values: Floats, allows_inf: bool = False) -> int:
    return int(np.argmin((values >= 0) & (allows_inf | (values < math.inf))))


def bad_value(where: str, value: float, rule: str = USUAL_RULE) -> ValueError:
    return ValueError(f"{where} is {value}, but it must be {rule}")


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


def _check_values(name: str, values: Floats, allows_inf: bool, *, is_scalar: bool) -> Floats:
    least, greatest = extremes(values)
    if not (least >= 0 and (allows_inf or greatest < math.inf)):
        at = first_bad(values, allows_inf)
        rule = "non-negative" if allows_inf else USUAL_RULE
        raise bad_value(name if is_scalar else f"{name}[{at}]", values[at], rule)
    return values + 0.0 if least == 0 else values
