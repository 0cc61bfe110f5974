"""Rows that hold although rounding leaves them no margin."""

import numpy as np

from fastpc._problem._model import Model
from fastpc._problem._tolerances import ROW_TOLERANCE
from fastpc._types import Floats, Indices, Mask, Pair


@np.errstate(all="ignore")
def hold_as_ties(model: Model, x: Floats, rows: Indices) -> Mask:
    """Which of these rows x meets all the same."""
    is_held = np.zeros(len(rows), bool)
    for holds in (_by_a_worse_point, _at_the_bounds, _by_one_term, _at_no_cost):
        is_held |= holds(model, x)[rows]
        if model.matrix.team.all(is_held.all()):
            break
    return is_held


@np.errstate(all="ignore")
def shortfalls(model: Model, y: Floats) -> Floats:
    """By how much the bounds miss each priced row. A tie is let off that, so the bound is too."""
    return np.maximum(_least_excess(model)[0], 0) if y.any() else np.zeros(len(y))


def _least_excess(model: Model) -> Pair:
    """Of each row within the bounds, or -inf if there is no least, and its doubt."""
    best = model.lower if model.kind == "packing" else model.upper
    if best is None:
        return np.full(len(model.b), -np.inf), np.zeros(len(model.b))
    least, doubt = model.excess(np.where(np.isinf(best), 0.0, best))
    if model.matrix.team.any(np.isinf(best).any()):
        least[model.matrix.product(1 - model.side, np.isinf(best)) > 0] = -np.inf
    return least, doubt


def _by_a_worse_point(model: Model, x: Floats) -> Mask:
    """Rounding is monotone, so x meets each row that a worse point with exact sums meets."""
    worse = [np.ceil(x)] if model.kind == "packing" else [np.floor(x)]
    if model.kind == "covering" and model.lower is not None:
        worse.append(model.lower)
    return np.any([np.add(*model.excess(point)) <= 0 for point in worse], axis=0)


def _at_the_bounds(model: Model, x: Floats) -> Mask:
    """A row that has no slack even at the bounds holds to a tolerance."""
    least, doubt = _least_excess(model)
    allowed = ROW_TOLERANCE * np.abs(model.b) + 2 * doubt
    is_tied = least >= -allowed
    if not model.matrix.team.any(is_tied.any()):
        return is_tied
    return is_tied & (model.excess(x)[0] <= allowed)


def _by_one_term(model: Model, x: Floats) -> Mask:
    """Nor can further terms undo one that covers a row alone."""
    if model.kind == "packing" or model.matrix.team.any((x < 0).any()):
        return np.zeros(len(model.b), bool)
    is_enough = x >= model.matrix.quotients(model.side, np.maximum(model.b, 0))
    return model.matrix.product(1 - model.side, is_enough) > 0


def _at_no_cost(model: Model, x: Floats) -> Mask:
    """A margin here would cost something where the optimum costs nothing."""
    if model.kind == "packing" or model.lower is not None:
        return np.zeros(len(model.b), bool)
    return model.callers_product(x * (model.c == 0)) >= model.b
