"""Reads a general LP as mixed rows, or says what stands in the way."""

from dataclasses import replace

import numpy as np

from fastpc._doors._recognise._bound_rows import BoundRows, Singles
from fastpc._doors._recognise._general import (
    GeneralLP,
    OutsideOurClass,
    row_extremes,
    scale_rows,
    split_by_sign,
)
from fastpc._doors._recognise._recognition import Recognition
from fastpc._matrix._matrix import ROWS
from fastpc._matrix._residuals import residuals
from fastpc._problem._problem import Problem


def as_mixed(lp: GeneralLP) -> Recognition:
    """Every row and column keeps its place. Fixed columns may have entries of either sign."""
    lp, bound_rows = _with_lower_bounds(lp)
    is_movable = lp.lower < lp.upper
    least, greatest = row_extremes(lp.A)
    if has_both_signs := ((least < 0) & (greatest > 0)).any():
        movable = lp.A[:, np.flatnonzero(is_movable)]
        least, greatest = row_extremes(movable)
        if (is_faulty := (least < 0) & (greatest > 0)).any():
            raise _refusal(lp, int(is_faulty.argmax()))
    signs = np.where(least < 0, -1.0, 1.0)
    A = scale_rows(lp.A, signs)
    at_least = np.where(signs > 0, lp.row_lower, -lp.row_upper) + 0.0
    at_most = np.where(signs > 0, lp.row_upper, -lp.row_lower) + 0.0
    doubt = None
    if has_both_signs:
        A, negated = split_by_sign(A)
        constant, doubt = residuals(negated, ROWS, lp.lower, np.zeros(len(signs)))
        at_least, at_most = at_least + constant, at_most + constant
        sizes = [np.where(np.isinf(limit), 0.0, abs(limit)) for limit in (at_least, at_most)]
        doubt = doubt + (constant != 0) * np.spacing(np.maximum(*sizes))
    if (lp.lower >= 0).all():
        at_least = np.maximum(at_least, np.minimum(at_most, 0))
    problem = Problem(
        "mixed",
        A,
        at_most,
        lp.cost,
        lp.upper if np.isfinite(lp.upper).any() else None,
        lower=lp.lower if lp.lower.any() else None,
        row_names=lp.row_names,
        column_names=lp.column_names,
        offset=float(lp.offset),
        sense=lp.sense,
        integrality=lp.integrality,
        at_least=at_least,
        at_most=at_most,
    )
    return Recognition(problem, np.arange(len(signs)), signs, bound_rows, doubt)


def _with_lower_bounds(lp: GeneralLP) -> tuple[GeneralLP, BoundRows]:
    """A free variable takes the greatest lower bound among the rows in which it stands alone."""
    none = np.zeros(0, np.intp)
    if not (is_free := np.isinf(lp.lower)).any():
        return lp, BoundRows(none, none, np.zeros(0), np.zeros(0, bool))
    lower, rows = Singles.of(lp).tightened(is_free, is_upper=False)
    if np.isinf(lower).any():
        first = int(np.isinf(lower).argmax())
        cause = "is a free variable" if np.isinf(lp.upper[first]) else "has no lower bound"
        raise OutsideOurClass(f"{lp.column(first)} {cause}")
    return replace(lp, lower=lower), rows


def _refusal(lp: GeneralLP, row: int) -> OutsideOurClass:
    values = lp.entries(row)
    first = int(((values < 0) & (lp.lower < lp.upper)).argmax())
    return OutsideOurClass(
        f"{lp.row(row)} has a negative entry ({values[first]:g}, in {lp.column(first)}) "
        "beside positive ones"
    )
