"""The rows and columns that HiGHS is given, and how more are admitted."""

import math

import numpy as np

from fastpc._engines._pressures import Pressures
from fastpc._engines._vertex._attempts import row_limits
from fastpc._problem._model import Model
from fastpc._problem._tolerances import ROW_TOLERANCE
from fastpc._types import Floats, Pair

# From this density on, a pivot is so dear that fewer outsiders are admitted.
DENSE, ADMITTED_IF_DENSE = 0.5, 0.25
# Outsiders are admitted if they are within this share of being violated: up to ADMITTED times the
# size of a basis. That counts as at least LEAST_BASIS, and as one for so many entries of the whole.
NEAR, ADMITTED, LEAST_BASIS, ENTRIES_PER_BASIC = 0.02, 2, 50, 4000


def density(model: Model) -> float:
    return model.matrix.nonzeros / max(math.prod(model.matrix.shape), 1)


class Part:
    """All of a model, or else the supports of a good pair and what is nearly tight there.

    Unless the rows are mixed, those supports make the part feasible and bounded.
    """

    def __init__(self, model: Model, guide: Pair | None = None) -> None:
        self.model = model
        self.constraints, self.variables = np.ones(len(model.b), bool), np.ones(len(model.c), bool)
        self._guides_scores: Pair | None = None
        if guide is not None:
            self.constraints, self.variables = guide[0] != 0, guide[1] > 0
            if model.is_mixed:
                self.constraints |= model.at_least == model.b
            self.grow(*guide)

    @property
    def is_whole(self) -> bool:
        return bool(self.constraints.all() and self.variables.all())

    def grow(self, y: Floats, x: Floats | None) -> bool:
        """Admits outsiders to each side where one is broken. Without an x, y is a ray.

        A degenerate vertex lies far out and breaks many. Those that are met first on the way to it
        from the guide matter most.
        """
        model, grew, guides_scores = self.model, False, self._guides_scores
        scores = _violations(model, x), _attractions(model, y, is_ray=x is None)
        self._guides_scores = guides_scores or scores
        sides = (1 - model.side, self.constraints), (model.side, self.variables)
        for at, (side, members) in enumerate(sides):
            score = scores[at]
            is_broken = score > ROW_TOLERANCE
            if guides_scores is not None:
                if not (is_broken & ~members).any():
                    continue
                slack = np.maximum(-guides_scores[at], 0) + NEAR**2
                score = np.where(is_broken, 1 - slack / (slack + score), score)
            # The least of violations must outrank every tie, in float32 too.
            pressure = np.maximum(1 + score + is_broken, 0)
            pressures = Pressures(model.matrix, side, pressure, np.ones(len(score)), 1.0 * members)
            chosen = pressures.choose(self._quota(), 1 - NEAR)
            members[slice(None) if pressures.is_nearly_all(len(chosen)) else chosen] = grew = True
        return grew

    def _quota(self) -> int:
        size = max(min(self.constraints.sum(), self.variables.sum()), LEAST_BASIS)
        if density(self.model) > DENSE:
            return int(ADMITTED_IF_DENSE * size)
        return int(ADMITTED * max(size, self.model.matrix.nonzeros / ENTRIES_PER_BASIC))


def _violations(model: Model, x: Floats | None) -> Floats:
    if x is None:
        return np.full(len(model.b), -1.0)
    activity, (low, high) = model.matrix.product(1 - model.side, x), row_limits(model)
    return np.maximum(_share(low - activity, low), _share(activity - high, high))


def _attractions(model: Model, y: Floats, *, is_ray: bool) -> Floats:
    profit = scale = np.zeros(len(model.c)) if is_ray else model.c
    if model.is_mixed:
        scale = np.maximum(abs(profit), model.matrix.product(model.side, abs(y)))
    attraction = _share(model.way * (profit - model.matrix.product(model.side, y)), scale)
    if model.upper is not None:
        attraction[model.upper == 0] = -1
    return attraction


def _share(part: Floats, whole: Floats) -> Floats:
    is_sized = (whole > 0) & (whole < math.inf)
    return np.divide(part, whole, out=np.where(part > 0, math.inf, -1.0), where=is_sized)
