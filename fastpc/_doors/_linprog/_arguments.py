"""Reads `linprog`'s arguments. Whatever is irregular is declined, so the errors are SciPy's."""

from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._doors._general import INFINITE, Declined
from fastpc._doors._recognise import GeneralLP, OutsideOurClass
from fastpc._doors._recognise._general import as_rows
from fastpc._types import Floats, Mask


def as_general_lp(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> GeneralLP:
    """The LP that the arguments describe, with the equalities last."""
    try:
        cost = as_vector(c, np.size(c))
        n = len(cost)
        if n == 0:
            raise ValueError("no variables")
        A, equal = _as_matrix(A_ub, n), _as_matrix(A_eq, n)
        limits = as_vector([] if b_ub is None else b_ub, A.shape[0])
        sums = as_vector([] if b_eq is None else b_eq, equal.shape[0])
        if len(sums):
            A = _stacked(A, equal) if len(limits) else equal
        lower, upper = _as_bounds(bounds, n)
    except (TypeError, ValueError):
        raise Declined("its arguments are irregular") from None
    try:
        low = np.append(np.full(len(limits), -np.inf), sums)
        return GeneralLP(A, low, np.append(limits, sums), cost, lower, upper, "min")
    except OutsideOurClass:
        raise Declined("a bound is infinite on the wrong side") from None


def is_valid_option(name: str, value: Any) -> bool:
    """False for the values of a shared option at which SciPy warns, and goes on without it."""
    if name == "time_limit":
        return not (isinstance(value, Real) and float(value) < 0)
    return value is None or isinstance(value, bool)


def as_vector(given: Any, size: int) -> Floats:
    """`size` finite numbers, from an array with at most one long axis."""
    try:
        vector = np.atleast_1d(np.asarray(given, dtype=np.float64).squeeze())
    except (TypeError, ValueError):
        raise Declined("a vector is not numeric") from None
    if vector.shape != (size,) or not np.isfinite(vector).all():
        raise Declined("a vector is not finite or of the wrong shape")
    return vector


def _as_matrix(given: Any, columns: int) -> Any:
    if given is None:
        return np.zeros((0, columns))
    matrix = given if sp.issparse(given) else np.asarray(given, dtype=np.float64)
    if matrix.shape[1:] != (columns,):
        raise ValueError("wrong shape")
    return matrix


def _stacked(*blocks: Any) -> Any:
    if not any(map(sp.issparse, blocks)):
        return np.vstack(blocks)
    return sp.vstack(
        [as_rows(sp.csr_array(block) if not sp.issparse(block) else block) for block in blocks],
        "csr",
    )


def _as_bounds(given: Any, columns: int) -> tuple[Floats, Floats]:
    pairs = np.atleast_2d(np.asarray([] if given is None else given, dtype=np.float64))
    if pairs.shape == (1, 0):
        pairs = np.array([[0.0, np.inf]])
    if pairs.shape in ((1, 2), (2, 1)):
        pairs = np.broadcast_to(pairs.reshape(1, 2), (columns, 2))
    if pairs.shape != (columns, 2):
        raise ValueError("wrong shape")
    # None has become NaN, which fails both comparisons.
    lower, upper = pairs.T
    return np.where(lower > -INFINITE, lower, -np.inf), np.where(upper < INFINITE, upper, np.inf)


def as_marks(integrality: Any, size: int) -> Mask | None:
    if not np.any(integrality):
        return None
    marks = np.asarray(integrality)
    if marks.shape not in ((), (1,), (size,)) or not np.isin(marks, (0, 1)).all():
        raise Declined("it has semi-continuous variables, or an irregular integrality")
    return np.broadcast_to(marks == 1, size).copy()
