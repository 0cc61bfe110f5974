"""Makes nearly feasible vectors of the caller's own problem feasible, by the least of moves."""

import numpy as np

from fastpc._problem._model import Model
from fastpc._types import Floats
from fastpc._verdict._sides import STRICT, Dual, Primal, judge_dual, judge_primal


def mended_primal(model: Model, x: Floats) -> Primal:
    primal = judge_primal(model, x, STRICT)
    if primal.excess is None:
        return primal
    moved = nudged(model, 1 - model.side, x, primal.excess, safe_room(model, x))
    return judge_primal(model, within_bounds(model, moved), STRICT)


def mended_dual(model: Model, y: Floats) -> Dual:
    dual = judge_dual(model, y, STRICT)
    if dual.excess is None:
        return dual
    return judge_dual(model, nudged(model, model.side, y, dual.excess, model.way * y), STRICT)


def safe_room(model: Model, x: Floats) -> Floats:
    """A move of each variable in the direction that helps every row, on its own scale."""
    above_lower = x if model.lower is None else x - model.lower
    if model.kind == "packing":
        return -above_lower
    return above_lower if model.upper is None else np.minimum(above_lower, model.upper - x)


def within_bounds(model: Model, x: Floats) -> Floats:
    return np.clip(x, 0.0 if model.lower is None else model.lower, model.upper)


def nudged(
    model: Model, side: int, vector: Floats, excess: Floats, room: Floats, most: float = np.inf
) -> Floats:
    """Each variable takes the share of its room that its neediest line of `side` asks for.

    A line that would need more than the share `most` asks for nothing.
    """
    matrix = model.matrix
    need = excess + model.margin * matrix.product(side, np.abs(vector))
    asked = need / matrix.product(side, np.abs(room))
    asked = np.where((excess > 0) & (asked <= most), np.minimum(asked, 1.0), 0.0)
    return vector + room * matrix.peaks(1 - side, asked)
