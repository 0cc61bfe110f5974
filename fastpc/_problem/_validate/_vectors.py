"""Arrays of any kind as plain ones, and vectors."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._matrix._scan import extremes
from fastpc._native._team import Team
from fastpc._types import Floats

CHUNK = 1 << 22  # entries to convert between two looks for Ctrl-C
USUAL_RULE = "finite and non-negative"


def real_array(name: str, given: Any, no_limit: float | None = None) -> np.ndarray:
    """`given` as an array of a real or boolean type, without a copy where possible.

    In a limit, None stands for `no_limit`.
    """
    if type(given) is not np.ndarray:
        if np.ma.isMaskedArray(given):
            raise TypeError(f"{name} is a masked array; fill its masked entries first")
        try:
            given = np.asarray(given.toarray() if sp.issparse(given) else given)
        except ValueError as error:
            raise ValueError(f"{name} is not a rectangular array: {error}") from None
    if given.dtype.kind == "O":
        return _from_objects(name, given, no_limit)
    if given.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {given.dtype}")
    return given


def vector(
    name: str, given: Any, size: int, *, least: float = 0.0, allows_inf: bool = False
) -> Floats:
    """`size` numbers, or one that stands for all. It may be the caller's array.

    `least` is 0, or -inf for numbers of any sign.
    """
    array = real_array(name, given, math.inf if allows_inf else None)
    if array.ndim == 0:
        _check_values(name, floats(array.reshape(1)), least, allows_inf, is_scalar=True)
        return np.full(size, array, np.float64)
    if array.shape != (size,):
        if array.shape not in ((size, 1), (1, size)):
            raise ValueError(f"{name} has shape {array.shape}, but the matrix needs ({size},)")
        array = array.ravel()
    return _check_values(name, floats(array), least, allows_inf, is_scalar=False)


def limits(at_least: Any, at_most: Any, size: int, *, least: float = 0.0) -> tuple[Floats, Floats]:
    """The two limits of mixed rows. `least` is the least that `at_most` may be."""
    low = real_array("at_least", at_least, 0.0)
    is_open = low == -math.inf
    low = vector("at_least", np.where(is_open, 0.0, low), size, least=-math.inf)
    low = np.where(is_open.ravel(), -math.inf, low)
    high = math.inf if at_most is None else at_most
    high = vector("at_most", high, size, least=least, allows_inf=True)
    if (is_crossed := low > high).any():
        at = int(is_crossed.argmax())
        raise ValueError(f"at_least[{at}] is {low[at]}, which is above at_most[{at}], {high[at]}")
    return low, high


def starting_vector(name: str, given: Any, size: int, *, is_signed: bool = False) -> Floats:
    """A start need not be feasible, so its negative entries count as zeros unless `is_signed`."""
    start = vector(name, given, size, least=-math.inf)
    return start if is_signed else np.maximum(start, 0.0)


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


def first_bad(values: Floats, least: float = 0.0, allows_inf: bool = False) -> int:
    is_good = (values >= least) & (values > -math.inf) & (allows_inf | (values < math.inf))
    return int(np.argmin(is_good))


def bad_value(where: str, value: float, rule: str = USUAL_RULE) -> ValueError:
    return ValueError(f"{where} is {value}, but it must be {rule}")


def _from_objects(name: str, array: np.ndarray, no_limit: float | None) -> Floats:
    converted = np.empty(array.shape)
    for position, item in np.ndenumerate(array):
        try:
            if isinstance(item, str | bytes | np.complexfloating):
                raise TypeError
            converted[position] = float(no_limit if item is None else item)  # type: ignore[arg-type]
        except (TypeError, ValueError, OverflowError):
            where = f"{name}{list(position)}" if position else name
            raise TypeError(f"{where} must be a real number, not {item!r:.60}") from None
    return converted


def _check_values(
    name: str, values: Floats, least: float, allows_inf: bool, *, is_scalar: bool
) -> Floats:
    low, high = extremes(values)
    if not (low >= least and low > -math.inf and (allows_inf or high < math.inf)):
        at = first_bad(values, least, allows_inf)
        rules = ("finite", "finite or inf") if least < 0 else (USUAL_RULE, "non-negative")
        rule = rules[allows_inf]
        if allows_inf and math.isnan(values[at]):
            rule += "; pandas makes nan of None, so use fillna(np.inf) for no limit"
        raise bad_value(name if is_scalar else f"{name}[{at}]", values[at], rule)
    return values + 0.0 if low == 0 else values
