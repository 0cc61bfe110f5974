"""Rewrites a general LP as an equivalent packing or covering one."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from fastpc._problem import TOLERANCE, Problem
from fastpc._recognise._general import (
    GeneralLP,
    Indices,
    Mask,
    NotPackingOrCovering,
    Sides,
    row_lengths,
    scale_rows,
)
from fastpc._types import Floats, Kind


@dataclass(frozen=True)
class BoundRows:
    """Single-variable rows that became a column's tightest bound: `entry * x[column] <= ...`."""

    row: Indices
    column: Indices
    entry: Floats


@dataclass(frozen=True)
class Recognition:
    """A Problem, the LP's row behind each of its rows, and the rows that became its bounds."""

    problem: Problem
    rows: Indices
    bound_rows: BoundRows | None


def recognise(lp: GeneralLP) -> Recognition:
    """Tries both kinds. A refusal is explained in terms of the kind that `lp` is closer to."""
    sides = Sides.of(lp)
    cost = lp.cost if lp.sense == "min" else -lp.cost
    closer = _closer_kind(lp, sides, cost)
    try:
        return _Rewrite(lp, sides, cost, closer).run()
    except NotPackingOrCovering as refusal:
        try:
            return _Rewrite(lp, sides, cost, "covering" if closer == "packing" else "packing").run()
        except NotPackingOrCovering:
            raise refusal from None


def _closer_kind(lp: GeneralLP, sides: Sides, cost: Floats) -> Kind:
    packs = sides.has_positive & ~sides.has_negative
    covers = sides.has_negative & ~sides.has_positive
    if packs.any() and covers.any():
        telling = row_lengths(lp.A)[sides.row] > 1
        packs, covers = packs & telling, covers & telling & (sides.limit < 0)
    lead = packs.sum() - covers.sum() or (cost < 0).sum() - (cost > 0).sum()
    return "packing" if lead > 0 else "covering"


class _Rewrite:
    """One attempt to read an LP as one kind. Only what does not fit the kind is touched."""

    def __init__(self, lp: GeneralLP, sides: Sides, cost: Floats, kind: Kind) -> None:
        self.lp, self.sides, self.kind = lp, sides, kind
        self.cost = cost  # minimised
        # The sign that the sides' entries should have, and the costs should not.
        self.way = 1.0 if kind == "packing" else -1.0
        self.misfit = sides.has_negative if kind == "packing" else sides.has_positive
        self.kept = np.ones(len(sides.row), dtype=bool)
        self.lower, self.upper = lp.lower.copy(), lp.upper.copy()
        self.bound_rows: BoundRows | None = None
        self.changes: Counter[tuple[str, str]] = Counter()

    def run(self) -> Recognition:
        wrong_cost = self.way * self.cost > 0
        wrong_entries = np.zeros_like(wrong_cost)
        if self.misfit.any() or wrong_cost.any() or np.isinf(self.lower).any():
            self._read_single_variable_rows()
            # Fixing columns can leave more rows unable to bind, and that frees more columns.
            for _ in range(2):
                self._drop_sides_that_cannot_bind()
                self._pin(wrong_cost | self._columns_with(-self.way))
            self._refuse_rows()
            self._refuse_columns(wrong_cost)
            wrong_entries = self._columns_with(-self.way)
        problem = self._problem(wrong_cost, wrong_entries)
        return Recognition(problem, self.sides.row[self.kept], self.bound_rows)

    def _read_single_variable_rows(self) -> None:
        """Turns into bounds those that point the other way, or bound a free variable."""
        if not (self.misfit.any() or np.isinf(self.lower).any()):
            return
        single = np.flatnonzero(row_lengths(self.lp.A)[self.sides.row] == 1)
        entries = self.sides.entries(self.lp.A, single)
        wanted = self.misfit[single] | np.isinf(self.lower[entries.col])
        single, column, entry = single[wanted], entries.col[wanted], entries.data[wanted]
        limit = self.sides.limit[single]
        with np.errstate(over="ignore"):
            bound = limit / entry
        # A variable at its bound must satisfy the row as float64 evaluates it.
        bound = np.where(entry * bound > limit, np.nextafter(bound, -entry * np.inf), bound)
        caps = entry > 0
        np.minimum.at(self.upper, column[caps], bound[caps])
        np.maximum.at(self.lower, column[~caps], bound[~caps])
        tight = np.flatnonzero(bound == np.where(caps, self.upper[column], self.lower[column]))
        tight = tight[
            np.unique(2 * column[tight].astype(np.intp) + caps[tight], return_index=True)[1]
        ]
        self.bound_rows = BoundRows(self.sides.row[single[tight]], column[tight], entry[tight])

        crossed = column[self.lower[column] > self.upper[column]]
        by_rounding = crossed[np.isclose(self.lower[crossed], self.upper[crossed], TOLERANCE, 0)]
        self.lower[by_rounding] = self.upper[by_rounding]
        self.kept[single] = False
        self.changes["single-variable row", "read as bounds"] += len(
            np.unique(self.sides.row[single])
        )

    def _drop_sides_that_cannot_bind(self) -> None:
        suspects = np.flatnonzero(self.kept & self.misfit)
        if not suspects.size:
            return
        entries = self.sides.entries(self.lp.A, suspects)
        worst = np.where(entries.data > 0, self.upper[entries.col], self.lower[entries.col])
        with np.errstate(over="ignore"):
            greatest = np.bincount(entries.row, entries.data * worst, len(suspects))
        idle = suspects[greatest <= self.sides.limit[suspects]]
        self.kept[idle] = False
        left_out = np.setdiff1d(self.sides.row[idle], self.sides.row[self.kept])
        self.changes["row", "can never bind: left out"] += len(left_out)

    def _columns_with(self, sign: float) -> Mask:
        """The columns with an entry of this sign in a kept side."""
        has = self.sides.has_positive if sign > 0 else self.sides.has_negative
        found = np.zeros(len(self.cost), dtype=bool)
        if (chosen := np.flatnonzero(self.kept & has)).size:
            entries = self.sides.entries(self.lp.A, chosen)
            found[entries.col[sign * entries.data > 0]] = True
        return found

    def _pin(self, awkward: Mask) -> None:
        """Fixes each awkward column at a bound that both the objective and all rows prefer."""
        awkward = awkward & (self.lower < self.upper)
        down = awkward & (self.cost >= 0) & np.isfinite(self.lower)
        if down.any():
            down &= ~self._columns_with(-1.0)
        up = awkward & (self.cost <= 0) & np.isfinite(self.upper) & ~down
        if up.any():
            up &= ~self._columns_with(1.0)
        self.upper[down], self.lower[up] = self.lower[down], self.upper[up]
        self.changes["column", "can never help: fixed at the lower bound"] += int(down.sum())
        self.changes["column", "can never hurt: fixed at the upper bound"] += int(up.sum())

    def _refuse_rows(self) -> None:
        lp = self.lp
        suspects = np.flatnonzero(self.kept & self.misfit)
        if not suspects.size:
            return
        entries = self.sides.entries(lp.A, suspects)
        movable = (self.lower < self.upper)[entries.col]
        offending = entries.row[movable & (self.way * entries.data < 0)]
        if not offending.size:
            return
        side = suspects[offending[0]]
        row = int(self.sides.row[side])
        own = movable & (entries.row == offending[0])
        values, columns = self.sides.sign[side] * entries.data[own], entries.col[own]
        if lp.row_lower[row] == lp.row_upper[row]:
            cause = "is an equality"
        elif values.min() < 0 < values.max():
            first = int((values < 0).argmax())
            cause = (
                f"has a negative entry ({values[first]:g}, in {lp.column(columns[first])}) "
                "beside positive ones"
            )
        elif np.count_nonzero(self.sides.row[self.kept] == row) == 2:
            cause = f"is a range ({lp.row_lower[row]:g} to {lp.row_upper[row]:g})"
        else:
            other = "covering" if self.kind == "packing" else "packing"
            cause = f"is a {other} row mixed into a {self.kind} problem"
        raise NotPackingOrCovering(f"{lp.row(row)} {cause}")

    def _refuse_columns(self, wrong_cost: Mask) -> None:
        offending = np.isinf(self.lower) | (wrong_cost & (self.lower < self.upper))
        if not offending.any():
            return
        column = int(offending.argmax())
        if np.isfinite(self.lower[column]):
            cause = (
                f"has a cost of the wrong sign ({self.lp.cost[column]:g}) and no upper bound, "
                "so the LP is unbounded if it is feasible"
            )
        elif np.isinf(self.upper[column]):
            cause = "is a free variable"
        else:
            cause = "has no lower bound"
        raise NotPackingOrCovering(f"{self.lp.column(column)} {cause}")

    def _problem(self, wrong_cost: Mask, wrong_entries: Mask) -> Problem:
        """What is still of the wrong sign belongs to fixed columns, so it is a constant."""
        lp, lower, upper = self.lp, self.lower, self.upper
        rows = self.sides.row[self.kept]
        all_rows = np.array_equal(rows, np.arange(lp.A.shape[0]))
        A = scale_rows(lp.A if all_rows else lp.A[rows], self.way * self.sides.sign[self.kept])
        b = self.way * self.sides.limit[self.kept] + 0.0
        if wrong_entries.any():
            positive = A.maximum(0) if sp.issparse(A) else np.maximum(A, 0)
            A, b = positive, b - (A - positive) @ lower
        if self.kind == "covering" and (lower >= 0).all():
            b = np.maximum(b, 0)
        row_names = lp.row_names
        if not all_rows:
            row_names = [str(row) if lp.row_names is None else lp.row_names[row] for row in rows]
        return Problem(
            self.kind,
            A,
            b,
            np.where(wrong_cost, 0.0, np.abs(self.cost)),
            upper if np.isfinite(upper).any() else None,
            lower=lower if lower.any() else None,
            row_names=row_names,
            column_names=lp.column_names,
            offset=float(lp.offset + lp.cost[wrong_cost] @ lower[wrong_cost]),
            sense=lp.sense,
            notes=tuple(
                f"{count} {noun}{'s' if count > 1 else ''} {what}"
                for (noun, what), count in self.changes.items()
                if count
            ),
        )
