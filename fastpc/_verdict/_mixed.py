"""Sums whose terms can cancel, and rows that need only nearly hold."""

import numpy as np

from fastpc._matrix._matrix import ROWS
from fastpc._matrix._residuals import residuals
from fastpc._problem._model import Model
from fastpc._types import Floats, Pair

ULP = 2.0**-52


def violation_of(model: Model, x: Floats) -> float:
    """The most by which x misses a limit, as a share of it. For 0, as one of the terms."""
    matrix = model.matrix
    if model.lower is None:
        activity = size = matrix.product(ROWS, x)
    else:
        activity = residuals(matrix, ROWS, x, np.zeros(len(model.b)), None, 0)[0]
        size = matrix.product(ROWS, abs(x))
    limit = np.minimum(np.maximum(activity, model.at_least), model.b)
    is_missed = limit != activity
    shares = abs(activity - limit)[is_missed] / np.where(limit != 0, abs(limit), size)[is_missed]
    return float(shares.max(initial=0.0))


def has_allowed_signs(model: Model, y: Floats) -> bool:
    return bool(np.isfinite(y).all() and np.isfinite(model.limits_at(y)).all())


def column_residuals(model: Model, y: Floats) -> Pair:
    """Aᵀy - c and its doubt. Without lower bounds, a plain sum will do where the sign is clear."""
    matrix, side = model.matrix, model.side
    if model.lower is not None:
        return residuals(matrix, side, y, model.c, None, model.rounded_entries)
    residual = matrix.product(side, y) - model.c
    doubt = model.margin * matrix.product(side, abs(y))
    close = np.flatnonzero(~(residual * (1 - 2 * ULP) >= doubt)).astype(np.int32)
    if len(close):
        residual[close], doubt[close] = residuals(
            matrix, side, y, model.c, close, model.rounded_entries
        )
    return residual, doubt
