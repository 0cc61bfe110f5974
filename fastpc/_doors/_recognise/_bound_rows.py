"""Rows with a single variable, read as its bounds, and the way back to their marginals."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from fastpc._doors._recognise._general import ROUNDING, GeneralLP, Indices, Mask, row_lengths
from fastpc._matrix._residuals import quotients_within
from fastpc._types import Floats


class BoundRows(NamedTuple):
    """Single-variable rows that became a column's tightest bound."""

    row: Indices
    column: Indices
    entry: Floats
    is_upper: Mask

    def priced(self, lp: GeneralLP, marginals: Floats) -> Floats:
        """Each of these rows takes over its bound's marginal, less a rounding margin that keeps
        the column's reduced cost on the right side of zero."""
        if not self.row.size:
            return marginals
        scale = np.abs(lp.cost) + abs(lp.A).T @ abs(marginals)
        margin = 4 * (len(marginals) + 2) * np.finfo(np.float64).eps * scale
        loss = (lp.way * (lp.cost - lp.A.T @ marginals) - margin)[self.column]
        loss = np.where(self.is_upper, np.minimum(loss, 0.0), np.maximum(loss, 0.0))
        return marginals + np.bincount(self.row, lp.way * loss / self.entry, len(marginals))


@dataclass(frozen=True)
class Singles:
    """The rows of `lp` with one nonzero entry."""

    lp: GeneralLP
    row: Indices
    column: Indices
    entry: Floats

    @classmethod
    def of(cls, lp: GeneralLP) -> "Singles":
        single = np.flatnonzero(row_lengths(lp.A) == 1)
        entries = sp.coo_array(lp.A[single], copy=True)
        entries.eliminate_zeros()
        return cls(lp, single[entries.row], entries.col, entries.data)

    def tightened(self, wanted: Mask, *, is_upper: bool) -> tuple[Floats, BoundRows]:
        """The bounds on one side, with those of the wanted columns moved in to satisfy the rows."""
        lp, side = self.lp, 1.0 if is_upper else -1.0
        limit = np.where(side * self.entry > 0, lp.row_upper[self.row], lp.row_lower[self.row])
        useful = np.flatnonzero(wanted[self.column] & np.isfinite(limit))
        row, column, entry = self.row[useful], self.column[useful], self.entry[useful]
        implied = quotients_within(side * np.sign(entry) * limit[useful], side * abs(entry)) + 0.0
        bounds = (lp.upper if is_upper else lp.lower).copy()
        (np.minimum if is_upper else np.maximum).at(bounds, column, implied)
        tight = np.flatnonzero(implied == bounds[column])
        tight = tight[np.unique(column[tight], return_index=True)[1]]
        sides = np.full(len(tight), is_upper)
        return bounds, BoundRows(row[tight], column[tight], entry[tight], sides)


class Folded:
    """`lp` is the given LP with bounds in place of its single-variable rows.

    Only then can a slack be seen to stand in one row, or a whole variable to be binary.
    """

    def __init__(self, given: GeneralLP) -> None:
        self._given = self.lp = given
        singles, wanted = Singles.of(given), np.ones(len(given.cost), dtype=bool)
        if not singles.row.size:
            return
        # Rows that cross, if only by rounding, stay rows: recognition tells the two cases apart.
        for _ in range(2):
            lower, from_below = singles.tightened(wanted, is_upper=False)
            upper, from_above = singles.tightened(wanted, is_upper=True)
            lower = np.maximum(as_meant(lower, given.integrality), given.lower)
            upper = np.minimum(as_meant(upper, given.integrality), given.upper)
            if (lower <= upper).all():
                break
            wanted &= lower <= upper
        self._bound_rows = BoundRows._make(map(np.append, from_below, from_above))
        is_kept = np.ones(len(given.row_lower), dtype=bool)
        is_kept[singles.row[wanted[singles.column]]] = False
        kept = self._kept = np.flatnonzero(is_kept)
        names = given.row_names
        self.lp = replace(
            given,
            A=given.A[kept],
            row_lower=given.row_lower[kept],
            row_upper=given.row_upper[kept],
            lower=lower,
            upper=upper,
            row_names=[str(row) if names is None else names[row] for row in kept.tolist()],
        )

    def lift(self, marginals: Floats) -> Floats:
        """The marginals of the given LP's rows, from those of `lp`'s."""
        if self.lp is self._given:
            return marginals
        lifted = np.zeros(len(self._given.row_lower))
        lifted[self._kept] = marginals
        return self._bound_rows.priced(self._given, lifted)


def as_meant(bounds: Floats, is_whole: Mask | None) -> Floats:
    """A whole x with 0.2 x >= 2.2 may be 11, although the floats' quotient is a little more."""
    if is_whole is None:
        return bounds
    nearest = np.rint(bounds)
    return np.where(is_whole & np.isclose(bounds, nearest, ROUNDING, 0), nearest, bounds)
