"""Rewrites a general LP as an equivalent packing or covering one, or else a mixed one."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from fastpc._doors._recognise._bound_rows import BoundRows, as_meant
from fastpc._doors._recognise._general import (
    ROUNDING,
    GeneralLP,
    Indices,
    Mask,
    Sides,
    row_lengths,
    scale_rows,
    split_by_sign,
)
from fastpc._doors._recognise._mixed import as_mixed
from fastpc._doors._recognise._recognition import Recognition
from fastpc._matrix._matrix import ROWS
from fastpc._matrix._residuals import quotients_within, residuals
from fastpc._problem._problem import Problem
from fastpc._types import Floats, Kind


def recognise(lp: GeneralLP) -> Recognition:
    """As plain packing or covering if it can be, since those have the stronger promise."""
    if not (is_unused := _unused_without_lower_bound(lp)).any():
        return _recognise(lp)
    value = np.minimum(np.floor(lp.upper), 0.0)  # whole, in case it has to be
    lower, upper = (np.where(is_unused, value, bound) for bound in (lp.lower, lp.upper))
    found = _recognise(replace(lp, lower=lower, upper=upper))
    note = _note(int(is_unused.sum()), "column", "with no lower bound, cost or entry: fixed")
    return replace(found, problem=replace(found.problem, notes=(note, *found.problem.notes)))


def _unused_without_lower_bound(lp: GeneralLP) -> Mask:
    found = np.isinf(lp.lower) & (lp.cost == 0)
    return found & (row_lengths(lp.A.T) == 0) if found.any() else found


def _note(count: int, noun: str, what: str) -> str:
    return f"{count} {noun}{'s' if count > 1 else ''} {what}"


def _recognise(lp: GeneralLP) -> Recognition:
    sides, cost = Sides.of(lp), lp.way * lp.cost
    closer = _closer_kind(lp, sides, cost)
    kinds: list[Kind] = [closer, "covering" if closer == "packing" else "packing"]
    for kind in [] if _is_plainly_mixed(lp) else kinds:
        if (found := _Rewrite(lp, sides, cost, kind).run()) is not None:
            return found
    return as_mixed(lp)


def _is_plainly_mixed(lp: GeneralLP) -> bool:
    """A quick proof of it: both sides of an equality can bind, and no row stands for a bound."""
    for row in np.flatnonzero((lp.row_lower == lp.row_upper) & (lp.row_lower != 0))[:1]:
        entries = lp.entries(row)
        used = np.flatnonzero(entries)
        with np.errstate(all="ignore"):
            shares = entries[used] * lp.upper[used] / lp.row_lower[row]
        if (shares >= 0).all() and shares.sum() > 2 and not lp.lower[used].any():
            return bool((row_lengths(lp.A) > 1).all())
    return False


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
        self.wrong_cost = self.way * cost > 0
        # For each column's lower and upper bound, the row that set it and that row's entry.
        self.bound_row = np.zeros((2, len(cost)), dtype=np.intp)
        self.bound_entry = np.zeros((2, len(cost)))
        self.changes: Counter[tuple[str, str]] = Counter()

    def run(self) -> Recognition | None:
        # Sides that fit stay rows, unless they are what keeps an awkward column from being fixed.
        for suspects in (self.misfit, np.ones_like(self.misfit)):
            if self._fits():
                break
            self._read_single_variable_rows(np.flatnonzero(self.kept & suspects))
            self._drop_sides_that_cannot_bind(np.flatnonzero(self.kept & suspects))
            self._pin(self.wrong_cost | self._columns_with(-self.way))
        else:
            if not self._fits():
                return None
        found = np.nonzero(self.bound_entry)
        bound_rows = BoundRows(
            self.bound_row[found], found[1], self.bound_entry[found], found[0] == 1
        )
        rows = self.sides.row[self.kept]
        signs = self.way * self.sides.sign[self.kept]
        A, b, b_doubt = self._rows(rows, signs)
        return Recognition(self._problem(rows, A, b), rows, signs, bound_rows, b_doubt)

    def _read_single_variable_rows(self, suspects: Indices) -> None:
        if not suspects.size:
            return
        single = suspects[row_lengths(self.lp.A[self.sides.row[suspects]]) == 1]
        entries = self.sides.entries(self.lp.A, single)
        row, column, entry = self.sides.row[single], entries.col, entries.data
        bound = quotients_within(self.sides.limit[single], entry)
        if self.lp.integrality is not None:
            bound = as_meant(bound, self.lp.integrality[column])
        caps = entry > 0
        np.minimum.at(self.upper, column[caps], bound[caps])
        np.maximum.at(self.lower, column[~caps], bound[~caps])
        tight = bound == np.where(caps, self.upper[column], self.lower[column])
        place = caps[tight].astype(np.intp), column[tight]
        self.bound_row[place], self.bound_entry[place] = (
            row[tight],
            (entry * self.sides.sign[single])[tight],
        )

        crossed = column[self.lower[column] > self.upper[column]]
        by_rounding = crossed[np.isclose(self.lower[crossed], self.upper[crossed], ROUNDING, 0)]
        self.lower[by_rounding] = self.upper[by_rounding]
        self.kept[single] = False
        self.changes["single-variable row", "read as bounds"] += len(np.unique(row))

    def _drop_sides_that_cannot_bind(self, suspects: Indices) -> None:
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
        if self.lp.integrality is not None:  # which must stay possible
            is_whole = (np.floor(self.lower) == self.lower) & (np.floor(self.upper) == self.upper)
            awkward &= is_whole | ~self.lp.integrality
        down = awkward & (self.cost >= 0) & np.isfinite(self.lower)
        if down.any():
            down &= ~self._columns_with(-1.0)
        up = awkward & (self.cost <= 0) & np.isfinite(self.upper) & ~down
        if up.any():
            up &= ~self._columns_with(1.0)
        self.upper[down], self.lower[up] = self.lower[down], self.upper[up]
        self.changes["column", "can never help: fixed at the lower bound"] += int(down.sum())
        self.changes["column", "can never hurt: fixed at the upper bound"] += int(up.sum())

    def _fits(self) -> bool:
        """Whatever has the wrong sign is in a fixed column, and every column has a lower bound."""
        is_movable = self.lower < self.upper
        if (np.isinf(self.lower) | (self.wrong_cost & is_movable)).any():
            return False
        suspects = np.flatnonzero(self.kept & self.misfit)
        if not suspects.size:
            return True
        entries = self.sides.entries(self.lp.A, suspects)
        return not (is_movable[entries.col] & (self.way * entries.data < 0)).any()

    def _rows(self, rows: Indices, signs: Floats) -> tuple[Any, Floats, Floats | None]:
        """What is still of the wrong sign belongs to fixed columns, so it is a constant."""
        lp, lower, doubt = self.lp, self.lower, None
        A = scale_rows(lp.A if self._are_all(rows) else lp.A[rows], signs)
        b = self.way * self.sides.limit[self.kept] + 0.0
        if (self.kept & self.misfit).any():
            A, negated = split_by_sign(A)
            b, doubt = residuals(negated, ROWS, lower, -b)
            is_dust = (self.way * b < 0) & (
                np.abs(b) <= ROUNDING * negated.product(ROWS, abs(lower))
            )
            b, doubt = np.where(is_dust, 0.0, b), doubt + np.abs(b) * is_dust
        if self.kind == "covering" and (lower >= 0).all():
            doubt = None if doubt is None else doubt * (b + doubt > 0)
            b = np.maximum(b, 0)
        return A, b, doubt

    def _are_all(self, rows: Indices) -> bool:
        return np.array_equal(rows, np.arange(self.lp.A.shape[0]))

    def _problem(self, rows: Indices, A: Any, b: Floats) -> Problem:
        lp, lower, upper, wrong_cost = self.lp, self.lower, self.upper, self.wrong_cost
        row_names = lp.row_names
        if not self._are_all(rows):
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
            integrality=lp.integrality,
            notes=tuple(_note(count, *change) for change, count in self.changes.items() if count),
        )
