"""Moves the origin to the lower bounds."""

import numpy as np

from fastpc._matrix._matrix import ROWS
from fastpc._matrix._residuals import residuals
from fastpc._problem._model import Model
from fastpc._problem._tolerances import ROW_TOLERANCE
from fastpc._reduce._faults import LARGEST, SMALLEST, Infeasible
from fastpc._types import Floats, Pair

OVERLOADED = "is violated even with every variable at its lower bound"


class Shift:
    """`model` is the problem in `x - lower`. Raises Infeasible if no x within the bounds will do.

    With `is_safe`, its rows are tightened by all that rounding can cost when the shift is undone.
    Where the lower bounds dwarf `b` that leaves little, and the verdict finds the answer poor.
    """

    def __init__(self, original: Model, lower: Floats, *, is_safe: bool) -> None:
        self._original, self._lower = original, lower
        self._upper = np.full(len(lower), np.inf) if original.upper is None else original.upper
        self._span = self._upper - lower
        if (crossed := self._span < 0).any():
            column = original.label(original.side, int(crossed.argmax()))
            raise Infeasible(f"the lower bound of {column} is above its upper bound")
        size = original.matrix.product(1 - original.side, np.abs(lower))
        if not (size <= LARGEST).all():
            row = original.label(1 - original.side, int(size.argmax()))
            raise ValueError(
                f"the lower bounds add up to over {LARGEST:g} in {row}, so the solution could "
                "overflow; rescale the problem"
            )
        span = None if original.upper is None else self._span
        if original.is_mixed:
            at_least, at_most = self._mixed_limits(original.margin * size * is_safe)
            self.model = original.with_limits(at_most, span, at_least)
            return
        excess, doubt = original.excess(lower)
        safety = original.margin * size + doubt if is_safe else -doubt * (abs(excess) <= doubt)
        if original.kind == "packing":
            self._require(excess, doubt, OVERLOADED)
            # A row left with no room at all could get any dual, and a huge one ruins the bound.
            b = -excess - safety if is_safe else np.maximum(-excess, doubt)
        else:
            b = self._within_reach(np.where(excess + doubt > 0, excess + safety, 0.0))
        self.model = original.with_limits(np.where(b >= SMALLEST, b, 0.0), span)

    def lift(self, x: Floats) -> Floats:
        return np.where(x >= self._span, self._upper, np.minimum(self._lower + x, self._upper))

    def restrict(self, x: Floats) -> Floats:
        return np.clip(x - self._lower, 0.0, self._span)

    def _require(self, excess: Floats, doubt: Floats, fault: str) -> None:
        model = self._original
        if (hopeless := excess > ROW_TOLERANCE * np.abs(model.b) + 2 * doubt).any():
            row = int(hopeless.argmax())
            ray = 1.0 * (np.arange(len(excess)) == row)
            raise Infeasible(f"{model.label(1 - model.side, row)} {fault}", ray)

    def _mixed_limits(self, safety: Floats) -> Pair:
        """A limit that the lower bounds all but meet is met. A narrow range gets no safety."""
        model, rests = self._original, []
        for limit in (model.at_least, model.b):
            finite = np.where(np.isinf(limit), 0.0, limit)
            excess, doubt = residuals(model.matrix, ROWS, self._lower, finite, None, 0)
            doubt += 0.0 if model.b_doubt is None else model.b_doubt
            if limit is model.b:
                self._require(excess, doubt, OVERLOADED)
            is_dust = -excess <= np.maximum(ROW_TOLERANCE * abs(finite), SMALLEST)
            rests.append(np.where(np.isinf(limit), limit.clip(0), np.where(is_dust, 0.0, -excess)))
        low, high = rests
        safety = np.where(
            4 * safety < np.minimum(high - low, np.where(low > 0, low, high)), safety, 0
        )
        return low + safety * (low > 0), high - safety

    def _within_reach(self, demand: Floats) -> Floats:
        """A demand that only rounding puts beyond the upper bounds asks for exactly those."""
        matrix, side, is_bounded = self._original.matrix, self._original.side, self._span < np.inf
        is_capped = matrix.product(1 - side, ~is_bounded) == 0
        reach = matrix.product(1 - side, np.where(is_bounded, self._span, 0.0))
        is_beyond = is_capped & (demand > reach)
        if is_beyond.any():
            excess, doubt = self._original.excess(np.where(is_bounded, self._upper, 0.0))
            self._require(
                np.where(is_beyond, excess, 0.0), doubt, "is not met even at the upper bounds"
            )
        return np.where(is_beyond, reach, demand)
