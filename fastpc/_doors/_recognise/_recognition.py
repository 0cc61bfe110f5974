"""A Problem that was found in a general LP, with the way back."""

from dataclasses import dataclass

from fastpc._doors._recognise._bound_rows import BoundRows
from fastpc._doors._recognise._general import Indices
from fastpc._problem._problem import Problem
from fastpc._types import Floats


@dataclass(frozen=True)
class Recognition:
    """A Problem, the LP's row behind each of its rows, and the rows that became its bounds.

    `signs` is -1 for a row that was negated. `b_doubt` is the rounding in what fixed columns took
    out of the limits, if they did.
    """

    problem: Problem
    rows: Indices
    signs: Floats
    bound_rows: BoundRows
    b_doubt: Floats | None
