"""Takes out the slack and surplus columns that people add to their rows.

A column that stands in one row, against the sign of the rest, is outside our class. Its row
determines it, so it can be substituted. That adds its cost to every other column of the row, which
would swamp them if it is a prohibitive one: those are left at their lower bounds at first.
"""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from fastpc._doors._recognise._general import GeneralLP, Indices, Mask
from fastpc._types import Floats

# A cost this many times the typical one, for each unit of its row, is meant to be prohibitive.
PROHIBITIVE = 1e3


class Slacks:
    """`lp` has the same rows and columns as the given one, but those taken out are fixed and empty.

    A surplus in an inequality is replaced by that row's slack instead, which takes its place.
    """

    def __init__(self, given: GeneralLP, *, spares_dear: bool = True) -> None:
        self._given = self.lp = given
        row, column, entry, is_against, is_dear = _candidates(given)
        is_spared = is_against & spares_dear & is_dear
        self._spared = column[is_spared]
        is_equality = (given.row_lower == given.row_upper)[row]
        is_taken = (is_against & ~is_spared) | (is_equality & (given.cost[column] == 0))
        # One for each row, and first of all one that is against it.
        order = np.flatnonzero(is_taken)[np.argsort(~is_against[is_taken], kind="stable")]
        chosen = order[np.unique(row[order], return_index=True)[1]]
        self._row, self._column, self._entry = row[chosen], column[chosen], entry[chosen]
        if len(chosen) or len(self._spared):
            self.lp = self._rewritten()

    def lift(self, x: Floats, marginals: Floats) -> tuple[Floats, Floats]:
        """A solution of `lp` and its rows' marginals, as those of the given LP."""
        if self.lp is self._given:
            return x, marginals
        given, row, column = self._given, self._row, self._column
        x, marginals = x.copy(), marginals.copy()
        x[column] = 0
        needed = (self._limit - (given.A @ x)[row]) / self._entry
        x[column] = np.clip(needed, given.lower[column], given.upper[column])
        marginals[row] += self._price
        return x, marginals

    def has_spared_in_vain(self, marginals: Floats) -> bool:
        """Whether a column that was left out would improve on these lifted marginals."""
        given, spared = self._given, self._spared
        return bool((given.way * (given.cost[spared] - given.A[:, spared].T @ marginals) < 0).any())

    @property
    def needs_exact_rows(self) -> bool:
        """Whether a violation would change the objective, or be a share of another limit."""
        given, column = self._given, self._column
        is_bounded = (given.lower[column] != 0) | (given.upper[column] < np.inf)
        return bool((is_bounded | (given.cost[column] != 0)).any())

    @property
    def has_spared(self) -> bool:
        return bool(len(self._spared))

    def _rewritten(self) -> GeneralLP:
        """With s = (limit - rest - t) / entry, where t is the row's slack at that limit."""
        given, row, column, entry = self._given, self._row, self._column, self._entry
        low, high = given.row_lower.copy(), given.row_upper.copy()
        lower, upper = given.lower.copy(), given.upper.copy()
        is_at_most, has_slack = np.isfinite(high[row]), (low != high)[row]
        self._limit = np.where(is_at_most, high[row], low[row])
        self._price = given.cost[column] / entry
        prices = np.zeros(len(low))
        prices[row] = self._price
        cost = given.cost - given.A.T @ prices
        # A slack points the way of the rest of its row, which is against the surplus.
        keeps_slack = has_slack & (self._price != 0)
        factors = np.ones(len(cost))
        factors[column], cost[column] = -1.0 * keeps_slack, given.cost[column] * keeps_slack
        ends = self._limit - entry * lower[column], self._limit - entry * upper[column]
        low[row], high[row] = np.minimum(*ends), np.maximum(*ends)
        is_open = has_slack & ~keeps_slack
        low[row[is_open & is_at_most]], high[row[is_open & ~is_at_most]] = -np.inf, np.inf
        lower[column], upper[column] = 0, np.where(keeps_slack, np.inf, 0)
        upper[self._spared] = lower[self._spared]
        A = given.A @ sp.diags(factors) if sp.issparse(given.A) else given.A * factors
        offset = given.offset + float(self._price @ self._limit)
        return replace(
            given,
            A=A,
            row_lower=low,
            row_upper=high,
            cost=cost,
            lower=lower,
            upper=upper,
            offset=offset,
        )


def _candidates(lp: GeneralLP) -> tuple[Indices, Indices, Floats, Mask, Mask]:
    """The row, column and entry of each column that stands in one row beside others, whether it is
    against them, and whether its cost is prohibitive."""
    A = sp.csr_array(lp.A)
    is_stored = A.data != 0
    lengths = np.bincount(A.indices[is_stored], minlength=A.shape[1])
    is_single = (lengths == 1) & (lp.lower < lp.upper) & np.isfinite(lp.lower)
    if lp.integrality is not None:
        is_single &= ~lp.integrality
    at = np.flatnonzero(is_single[A.indices] & is_stored)
    row, column, entry = np.searchsorted(A.indptr, at, "right") - 1, A.indices[at], A.data[at]
    if not len(at):
        return row, column, entry, np.zeros(0, bool), np.zeros(0, bool)
    # The rest of a row are its other columns or, if it has none, the greater number.
    votes = np.where(is_single, 1 / (len(at) + 1), 1.0) * (lp.lower < lp.upper)
    tally = sp.csr_array((np.sign(A.data), A.indices, A.indptr), shape=A.shape) @ votes
    lean = np.where(abs(tally) > 0.5 / (len(at) + 1), np.sign(tally), 1.0)[row]
    cost = lp.way * lp.cost[column]
    low, high = lp.row_lower[row], lp.row_upper[row]
    is_relief = np.where(
        entry < 0, np.isinf(low) & (high < np.inf), np.isinf(high) & (low > -np.inf)
    )
    is_against = (lean * entry < 0) & ((low == high) | (is_relief & (cost >= 0)))
    sums = np.bincount(A.indices, abs(A.data), A.shape[1])
    is_usual = (lp.cost != 0) & (lengths > 1)
    typical = np.median(abs(lp.cost[is_usual]) / sums[is_usual]) if is_usual.any() else np.inf
    is_dear = cost / abs(entry) > PROHIBITIVE * typical
    has_company = np.diff(A.indptr)[row] > 1
    return tuple(each[has_company] for each in (row, column, entry, is_against, is_dear))
