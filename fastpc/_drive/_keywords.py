"""The options of a solve, as type checkers see them."""

from collections.abc import Callable
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from fastpc._types import Method
from fastpc._verdict._result import Progress


class CommonOptions(TypedDict, total=False):
    """Those that no function names as an argument of its own."""

    eps: float | str
    method: Method
    time_limit: float | None
    x0: ArrayLike | None
    y0: ArrayLike | None
    seed: int | np.random.Generator | None
    threads: int | None
    callback: Callable[[Progress], object] | None
    progress: bool
    integer: bool


class SolveOptions(CommonOptions, total=False):
    """The keyword arguments that every solving function takes."""

    tolerance: float | str | None
