"""Chooses where to search: the columns that can still help, and a solution's neighbourhoods."""

import numpy as np

from fastpc._engines._whole._host import Guide
from fastpc._engines._whole._lattice import Lattice
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._types import Floats

# Each row that has to be met keeps this many of its best columns, one pass apiece.
PER_ROW = 3
# A variable this near a bound is at it.
NEAR = 1e-3


def core_of(
    lattice: Lattice, guide: Guide, x: Floats | None, size: float, random: np.random.Generator
) -> Lattice:
    """About `size` columns with the least reduced costs, beside those of `guide` and of `x`.

    The others stay at the bound that the dual prefers. None is kept whose reduced cost alone would
    use up all that is between `x` and the dual's value.
    """
    gains, y = lattice.gains(guide.y), guide.y
    preferred = np.where((gains > 0) & (guide.x >= lattice.upper - NEAR), lattice.upper, 0.0)
    is_open = (abs(guide.x - preferred) > NEAR) | ~lattice.is_whole
    loss = np.where(preferred > 0, gains, np.maximum(-gains, 0))
    if x is not None:
        limits = np.where(y > 0, lattice.high, lattice.low)[y != 0]
        is_paid = (gains > 0) & (lattice.upper < np.inf)
        bound = lattice.worth + limits @ y[y != 0] + lattice.upper[is_paid] @ gains[is_paid]
        loss[loss > bound - lattice.value(x)] = np.inf
        is_open |= x != preferred
    scale = np.mean(abs(lattice.profit[is_open])) if is_open.any() else 0.0
    keenness = 1 / ((loss + 1e-3 * (scale or 1)) * random.uniform(1, 1.5, len(loss)))
    keenness[is_open] = 0
    if size < np.count_nonzero(keenness):
        for _ in range(PER_ROW if (lattice.low > 0).any() else 0):
            peaks, best = lattice.matrix.strongest(ROWS, keenness, False)
            best = best[(peaks > 0) & (lattice.low > 0)]
            is_open[best], keenness[best] = True, 0
        is_open[np.argpartition(-keenness, int(size))[: int(size)]] = True
    else:
        is_open |= keenness > 0
    return lattice.part(np.where(is_open, 0.0, preferred), is_open)


def neighbourhood(
    lattice: Lattice, guide: Guide, x: Floats, share: float, random: np.random.Generator
) -> Lattice:
    """Frees this share of the columns of `x`: those that waste most, or those around one."""
    used = np.flatnonzero((x > 0) & lattice.is_whole)
    if not len(used):
        return lattice.part(np.zeros(len(x)))
    if random.random() < 0.5:
        unrest = _nearness(lattice, guide.x + x, used[random.integers(len(used))])
    else:
        unrest = _waste(lattice, guide.y, x)
    unrest = (unrest[used] + 0.05 * (unrest[used].mean() or 1)) * random.exponential(
        size=len(used)
    ) ** 0.7
    freed = used[np.argsort(-unrest, kind="stable")[: max(round(share * len(used)), 2)]]
    base = x * lattice.is_whole
    base[freed] = np.maximum(np.minimum(x, np.floor(guide.x))[freed] - 1, 0)
    return lattice.part(base)


def _waste(lattice: Lattice, y: Floats, x: Floats) -> Floats:
    """Each column's part of the gap: its reduced cost, and its share of its rows' priced slack."""
    activity = lattice.matrix.product(ROWS, x)
    slack = np.where(y != 0, abs(activity - np.where(y > 0, lattice.high, lattice.low)), 0.0)
    per_unit = abs(y) * slack / np.where(activity > 0, activity, 1.0)
    return np.maximum(-lattice.gains(y), 0) + lattice.matrix.product(COLUMNS, per_unit)


def _nearness(lattice: Lattice, used: Floats, seed: int) -> Floats:
    """The chance that a short walk over the rows and the columns in use ends in each column."""
    matrix, chance = lattice.matrix, np.zeros(len(used))
    chance[seed] = 1
    sizes = np.maximum(matrix.product(ROWS, used), 1e-100)
    per_length = 1 / np.maximum(matrix.product(COLUMNS, sizes / sizes), 1e-100)
    for _ in range(4):
        chance = used * matrix.product(COLUMNS, matrix.product(ROWS, chance * per_length) / sizes)
    return chance
