"""Sees a packing, covering or mixed LP in a general one, or says what stands in the way."""

from collections.abc import Sequence
from typing import Any

from fastpc._doors._recognise._general import GeneralLP, OutsideOurClass
from fastpc._doors._recognise._recognition import Recognition
from fastpc._doors._recognise._rewrite import recognise
from fastpc._problem._problem import Problem
from fastpc._types import Floats, Mask, Sense

__all__ = ["GeneralLP", "OutsideOurClass", "Recognition", "recognise", "recognise_problem"]


def recognise_problem(
    A: Any,
    row_lower: Floats,
    row_upper: Floats,
    cost: Floats,
    column_lower: Floats,
    column_upper: Floats,
    *,
    sense: Sense,
    offset: float = 0.0,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
    integrality: Mask | None = None,
) -> Problem:
    """The Problem that optimises `offset + cost·x` over the given rows and bounds.

    Every column keeps its place. Rows that become bounds, or that point the other way and can
    never bind, are left out, and the Problem's notes say so.
    """
    lp = GeneralLP(
        A,
        row_lower,
        row_upper,
        cost,
        column_lower,
        column_upper,
        sense,
        offset,
        row_names,
        column_names,
        integrality,
    )
    return recognise(lp).problem
