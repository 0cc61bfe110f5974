"""The ways in which HiGHS is given a model, one after another until an answer stands."""

from typing import NamedTuple

import numpy as np

from fastpc._problem._model import Model
from fastpc._problem._tolerances import ROW_TOLERANCE
from fastpc._types import Floats, Pair

FAR_BOUND, LEEWAYS = 1e5, (1e-7, 1e-5)
# A (y, x), or else a Farkas ray and None.
Outcome = tuple[Floats, Floats | None]


class Attempt(NamedTuple):
    cost_rank: float  # which cost becomes 1, from the least to the greatest
    solver: str = "simplex"
    leeway: float = 0.0  # the share by which limits are loosened
    is_lenient: bool = False  # HiGHS scales the data itself, and has wider tolerances
    farthest: float = np.inf  # a lower bound beyond so many of its variable's units is left out


def attempts(model: Model, is_large: bool) -> list[Attempt]:
    """The least cost comes first: artificial columns may be many and cost 1e10."""
    ways = [Attempt(0.0, "ipm")] if is_large else []
    ways += [Attempt(0.0), Attempt(0.5), Attempt(1.0), Attempt(0.5, "ipm")]
    if model.lower is not None:
        # Simplex starts at the bounds, and loses its digits on the way back from far ones.
        ways += [Attempt(rank, farthest=FAR_BOUND) for rank in (0.0, 1.0)]
    if model.is_mixed:
        # Rows too nearly feasible for a ray to survive rounding are feasible within the tolerance.
        ways += [Attempt(0.5, leeway=ROW_TOLERANCE), Attempt(0.5, is_lenient=True)]
        ways += [
            Attempt(0.5, leeway=wide, is_lenient=True)
            for wide in LEEWAYS
            if 2 * wide <= model.tolerance
        ]
    return ways


def row_limits(model: Model, leeway: float = 0.0) -> Pair:
    far = np.full(len(model.b), np.inf)
    if not model.is_mixed:
        return (-far, model.b) if model.kind == "packing" else (model.b, far)
    low, high = np.where(model.dual_range()[0] < 0, model.at_least, -far), model.b
    return (low - leeway * abs(low), high + leeway * abs(high)) if leeway else (low, high)
