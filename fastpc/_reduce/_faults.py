"""Problems that have no solution, or none that float64 can hold."""

import math

from fastpc._matrix._scan import extremes
from fastpc._native._team import Ending
from fastpc._problem._model import Model
from fastpc._types import Floats

# With b, c and each x_j's largest value in this range, no product of three can overflow.
SMALLEST, LARGEST = 1e-90, 1e90


class NoOptimum(Ending):
    """Any stage of a solve may raise it, once it has a proof. Its text names the cause."""


class Infeasible(NoOptimum):
    """For mixed rows, `ray` is a y that shows it."""

    def __init__(self, cause: str, ray: Floats | None = None) -> None:
        super().__init__(cause)
        self.ray = ray


class Unbounded(NoOptimum):
    pass


class UnboundedIfFeasible(Exception):
    """Mixed rows may have no solution to start from."""


def uncoverable(model: Model, column: int, *, is_empty: bool) -> NoOptimum:
    """What it means for the caller that no y within its bounds covers this column of the matrix."""
    if model.kind == "packing":
        return Unbounded(f"{model.label(model.side, column)} is profitable and nothing limits it")
    fault = (
        "has a demand and nothing covers it" if is_empty else "is not met even at the upper bounds"
    )
    return Infeasible(f"{model.label(1 - model.side, column)} {fault}")


def check_range(name: str, values: Floats) -> None:
    """Of their sizes. An infinite limit is no limit."""
    least, most = extremes(values)
    if SMALLEST <= least <= most <= LARGEST or -LARGEST <= least <= most <= -SMALLEST:
        return
    sizes = abs(values)
    is_outside = ((sizes > LARGEST) & (sizes < math.inf)) | ((sizes < SMALLEST) & (sizes > 0))
    if is_outside.any():
        at = int(is_outside.argmax())
        raise out_of_range(f"{name}[{at}] is {values[at]:g}, but it must be 0 or")


def out_of_range(subject: str) -> ValueError:
    return ValueError(
        f"{subject} between {SMALLEST:g} and {LARGEST:g}, or the solution could overflow or "
        "underflow; rescale the problem"
    )
