"""Offers x with its nearly whole values made whole, since programs floor and ceil them."""

from collections.abc import Iterator

import numpy as np

from fastpc._certify._mending import nudged, safe_room, within_bounds
from fastpc._certify._snapping import snapped
from fastpc._problem._model import Model
from fastpc._types import Floats
from fastpc._verdict._sides import STRICT, VERTEX, Primal, judge_primal

# How near is nearly, relative to the value. An x is accurate to far less than its gap, so only a
# solve to FINE_EPS has values that are meant to be whole and miss by more than margins do.
NEAR_VERTEX, NEAR_COARSE, NEAR_FINE = 1e-9, 1e-6, 1e-3
FINE_EPS = 1e-4
# The most that a fractional value gives up, as a share of itself, to make room for whole ones.
MOST_SACRIFICE = 0.5


def whole_versions(model: Model, x: Floats, eps: float, standard: int) -> Iterator[Primal]:
    """Judged versions of a feasible x, the most whole first."""
    if standard == VERTEX:
        if (whole := snapped(model, x, NEAR_VERTEX)) is not None:
            yield judge_primal(model, whole, VERTEX)
        return
    for nearness in (NEAR_FINE, NEAR_COARSE) if eps <= FINE_EPS else (NEAR_COARSE,):
        if (whole := snapped(model, x, nearness)) is not None:
            yield _made_feasible(model, x, whole)


def _made_feasible(model: Model, original: Floats, x: Floats) -> Primal:
    """A broken row is mended by its fractional values, or else by giving up the fewest whole."""
    for mend in (_by_fractions, _by_one_whole_value, _by_going_back):
        primal = judge_primal(model, x, STRICT, allows_ties=False)
        if primal.excess is None:
            return primal
        x = within_bounds(model, mend(model, original, x, primal.excess))
    return judge_primal(model, x, STRICT)


def _by_fractions(model: Model, original: Floats, x: Floats, excess: Floats) -> Floats:
    room = np.where(x == np.rint(x), 0.0, safe_room(model, x))
    return nudged(model, 1 - model.side, x, excess, room, MOST_SACRIFICE)


def _by_one_whole_value(model: Model, original: Floats, x: Floats, excess: Floats) -> Floats:
    room = np.where(model.way * (x - original) > 0, safe_room(model, x), 0.0)
    strength, strongest = model.matrix.strongest(1 - model.side, np.abs(room))
    is_chosen = np.zeros(len(x), bool)
    is_chosen[strongest[(excess > 0) & (strength > 0)]] = True
    return nudged(model, 1 - model.side, x, excess, room * is_chosen, MOST_SACRIFICE)


def _by_going_back(model: Model, original: Floats, x: Floats, excess: Floats) -> Floats:
    is_involved = model.matrix.peaks(model.side, np.where(excess > 0, 1.0, 0.0)) > 0
    return np.where(is_involved & (model.way * (x - original) > 0), original, x)
