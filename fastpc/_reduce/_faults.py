"""Problems that have no solution, or none that float64 can hold."""

from fastpc._types import Floats

# With b, c and each x_j's largest value in this range, no product of three can overflow.
SMALLEST, LARGEST = 1e-90, 1e90


class UncoverableError(Exception):
    """No y within its bounds covers this column: covering is infeasible, packing unbounded."""

    def __init__(self, column: int, is_empty: bool) -> None:
        self.column, self.is_empty = column, is_empty


def check_range(name: str, values: Floats) -> None:
    is_outside = (values > LARGEST) | ((values < SMALLEST) & (values > 0))
    if is_outside.any():
        at = int(is_outside.argmax())
        raise out_of_range(f"{name}[{at}] is {values[at]:g}, but it must be 0 or")


def out_of_range(subject: str) -> ValueError:
    return ValueError(
        f"{subject} between {SMALLEST:g} and {LARGEST:g}, or the solution could overflow or "
        "underflow; rescale the problem"
    )
